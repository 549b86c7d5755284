"""Tiny networks and all their designs, against which the rows of plugins are checked."""
