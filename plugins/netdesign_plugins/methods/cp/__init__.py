"""Proofs by propagation, in CP-SAT."""
