"""Files in; checked Arrow tables and a list of problems out."""
