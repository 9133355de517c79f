"""A sheet's limits by rating, as the store keeps them."""

BARRED = "not-authorised"


def limits_by_rating(text: str) -> dict[str, float | None]:
    """From "B=24900; C=not-authorised; D=": 0 where it is barred, and None with no limit."""
    items = (item.rpartition("=") for item in text.split("; ") if item)
    return {name: 0 if n == BARRED else float(n) if n else None for name, _, n in items}
