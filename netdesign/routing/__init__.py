"""From weights to paths and loads, and from paths back to weights or to a conflict."""
