"""Other people's MiniZinc models: from FlatZinc to a Latin square with rules."""
