"""Our own solvers. Policy is here; the inner loops are in the kernel."""
