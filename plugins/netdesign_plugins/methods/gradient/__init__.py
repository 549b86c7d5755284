"""Gradient descent on all link weights at once, for networks that are too large to anneal."""
