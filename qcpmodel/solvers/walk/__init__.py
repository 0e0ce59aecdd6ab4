"""Local search on partial squares."""
