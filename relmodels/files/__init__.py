"""Files in, declarations and printed values out; and results in, files out.

``modelfile`` reads and writes models, and ``tables`` is the way into the readers of printed values.
"""
