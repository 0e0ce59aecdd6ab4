"""Outside solvers, each run in a process that can be killed, and the cross-check."""
