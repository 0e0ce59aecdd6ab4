"""Randomized plans for experiments."""
