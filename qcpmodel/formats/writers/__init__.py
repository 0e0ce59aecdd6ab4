"""From problems and squares to text and files."""
