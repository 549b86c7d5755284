"""The mixed-integer model of a design, and what makes it smaller or safer to solve."""
