"""From a Problem to the models that solvers take."""
