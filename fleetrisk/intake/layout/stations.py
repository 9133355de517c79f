"""An engine's position on its aircraft, as headings, labels and cells give it."""

import re

from fleetrisk.intake.measures import spaced

_POSITION = (
    r"(?:(?<=engine)|(?<=eng)|(?<=esn)|(?<=position)|(?<=pos)) ?(?:no )?([1-4])\b"
    r"|^no ([1-4])(?= eng)|\b(lh|rh|left|right)(?: hand)?(?= eng)"
)
_SIDES = {"lh": "1", "left": "1", "l": "1", "rh": "2", "right": "2", "r": "2"}


def station_in(text: str) -> str | None:
    """An engine's position on the aircraft, from "2", "#2", "RH" or "Engine 2"."""
    found = re.fullmatch(
        r"(?:(?:engine|eng|position|pos|no) ?)*([1-4]|lh|rh|l|r|left"
        r"|right)(?: hand)?(?: engine| eng)?",
        spaced(text).lower(),
    )
    return found and _SIDES.get(found[1], found[1])


def without_station(text: str) -> tuple[str, str | None]:
    said = spaced(text).lower()
    found = re.search(_POSITION, said)
    station = next(filter(None, found.groups())) if found else None
    return " ".join(re.sub(_POSITION, " ", said).split()), station and _SIDES.get(station, station)
