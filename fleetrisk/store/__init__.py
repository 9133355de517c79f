"""The store: a folder with the append-only events and the published runs."""
