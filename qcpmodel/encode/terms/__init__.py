"""The lowering of terms, and their MiniZinc text."""
