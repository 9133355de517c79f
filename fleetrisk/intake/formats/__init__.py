"""File formats → grids of text."""
