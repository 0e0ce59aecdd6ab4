"""From rows of cells to a problem."""
