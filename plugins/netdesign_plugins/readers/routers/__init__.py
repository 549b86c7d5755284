"""What routers print: link-state databases and interface listings, from a terminal's log to a scenario."""
