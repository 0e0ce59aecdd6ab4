"""Problems, their rules in positions, settings and results."""
