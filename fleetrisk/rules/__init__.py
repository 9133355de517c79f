"""The rulebook: a part's condition → its limits and due items, now and after flying or work."""
