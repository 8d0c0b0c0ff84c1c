"""Find and read the dates of a table."""
