"""The way from today's weights to a design's, one link at a time."""
