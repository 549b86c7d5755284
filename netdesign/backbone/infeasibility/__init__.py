"""Why no design exists, in a planner's words."""
