"""Pictures of problems and squares."""
