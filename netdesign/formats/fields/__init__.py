"""What the headings, numbers and units of tables and graphs mean."""
