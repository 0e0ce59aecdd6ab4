"""From text to rows of cells: one file a form."""
