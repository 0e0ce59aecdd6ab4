"""The largest extension: filling as many holes as possible."""
