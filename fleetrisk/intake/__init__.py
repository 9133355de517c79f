"""Files in; checked Arrow tables and a list of problems out.

`formats` turns a file into grids, `layout` finds their tables, `cells` reads values, `records`
makes checked records of a table, and `files` gathers them into a batch. `logs` reads changes,
inspections and visits, by the phrases in `wording`. `unread` searches what a reading leaves.
"""
