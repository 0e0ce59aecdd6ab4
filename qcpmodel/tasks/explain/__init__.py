"""Why a square has no completion."""
