"""Other people's solvers, and the child processes in which they can be killed."""
