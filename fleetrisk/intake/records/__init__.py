"""A table → checked records."""
