"""Uniform draws. An engine here prepares a `Sampler`, which can then draw any number."""
