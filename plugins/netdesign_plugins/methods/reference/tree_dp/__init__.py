"""A dynamic program over a tree decomposition. docs/methods.md gives its states and recurrence."""
