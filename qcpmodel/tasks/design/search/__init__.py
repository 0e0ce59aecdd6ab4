"""Rows that balance pairs of symbols, or come as near to it as we can find."""
