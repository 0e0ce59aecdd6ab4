"""How many completions there are: exactly, or by estimate."""
