"""Formulas, transversals, assumed symmetries and short proofs."""
