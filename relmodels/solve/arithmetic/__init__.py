"""Numbers in and numbers out: floats of any size, fractions and rational functions.

``arrays`` gives them one set of operations, so that one elimination serves them all.
"""
