"""Names, numbers, tables and SymPy formulas in; plain text, HTML and LaTeX out.

This is the lowest layer and knows nothing of models, so any result may use it to display itself.
"""
