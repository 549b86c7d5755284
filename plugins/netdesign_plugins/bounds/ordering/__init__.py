"""The proof of the least cost under ECMP on a handful of routers, by the order of their paths."""
