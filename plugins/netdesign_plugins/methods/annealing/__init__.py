"""Simulated annealing on the link weights, with hardware sized as it goes."""
