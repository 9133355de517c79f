"""A grid → its tables: headers, title blocks and the rows that are records."""
