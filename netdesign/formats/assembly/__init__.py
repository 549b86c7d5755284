"""From the drafts of several files to one scenario."""
