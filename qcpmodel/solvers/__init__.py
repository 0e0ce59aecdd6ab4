"""The registry of solvers, and the portfolio that runs them side by side."""
