"""Texts → values: numbers, dates, names and ratings as people write them."""
