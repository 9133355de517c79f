"""The search of what a reading leaves unread, for anything that would change a part's records.

A file is of a kind only if that kind accounts for it. `columns` searches beside the records, `rows`
searches around them, and `search` refuses the file for what they find.
"""
