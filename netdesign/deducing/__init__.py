"""A traffic matrix from the counters of links, and a proved range for the worst utilization."""
