"""The cheapest completion."""
