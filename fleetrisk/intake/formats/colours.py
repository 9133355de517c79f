"""Colours, as a person sees them on the page."""

import re
from typing import Any

# Red, green and blue, from 0 to 1.
Colour = tuple[float, ...]
WHITE: Colour = (1.0, 1.0, 1.0)
BLACK: Colour = (0.0, 0.0, 0.0)
# Colours that are closer than this in red, green and blue look the same.
_SAME_COLOUR = 0.03


def colour_of(components: Any) -> Colour | None:
    """From grey, RGB or CMYK."""
    match components:
        case int() | float():
            return (float(components),) * 3
        case [int() | float() as grey]:
            return (float(grey),) * 3
        case [_, _, _] if all(isinstance(each, int | float) for each in components):
            return tuple(map(float, components))
        case [*inks, int() | float() as black] if len(inks) == 3:
            return tuple((1 - ink) * (1 - black) for ink in inks)
    return None


def colour_named(code: str | None) -> Colour | None:
    """From the hexadecimal digits that end a code, as in `#ff0000` or `FFFF0000`."""
    found = re.search(r"(?i)[\da-f]{6}$", code or "")
    return tuple(part / 255 for part in bytes.fromhex(found[0])) if found else None


def lightness(colour: Colour) -> float:
    return 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2]


def look_alike(one: Colour | None, other: Colour | None) -> bool:
    if one is None or other is None:
        return False
    return all(abs(a - b) < _SAME_COLOUR for a, b in zip(one, other, strict=True))
