"""Files in, declarations and printed values out; and results in, files out."""
