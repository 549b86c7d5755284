"""What all solvers share: the clock, the incumbent and bound, the kernel cache and the adapter to SCIP."""
