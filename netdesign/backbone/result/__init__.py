"""From the best solution to the plan that a planner reads."""
