"""The search for one completion of each class."""
