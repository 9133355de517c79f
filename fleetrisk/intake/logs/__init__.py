"""Logs of changes, inspections and shop visits, as operators keep them.

`headings` says what a column holds, `tables` finds a log in a sheet, and `forms` says which form of
log it is. A reader for each form turns its rows into records, which `drafts` hands to the checker.
"""
