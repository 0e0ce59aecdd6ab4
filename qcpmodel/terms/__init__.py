"""Integer terms over the lines of a square, their tables and their values."""
