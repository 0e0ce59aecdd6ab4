"""Solvers that use a design's structure: formulas, assumed symmetries and transversals."""
