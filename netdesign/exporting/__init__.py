"""The exporter kind of plugin, and what the core does for it: metric ranges, roll-out steps and safe file names."""
