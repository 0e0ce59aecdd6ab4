"""The parts of a proof: its formula, and the lemmas that come before a search."""
