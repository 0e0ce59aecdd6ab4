"""Complete search by backtracking."""
