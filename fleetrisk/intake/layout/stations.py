"""An engine's position on its aircraft, as headings, labels and cells give it."""

import re

from fleetrisk.intake.measures import spaced

_SIDE = r"lh|rh|left|right"
_POSITION = (
    r"(?:(?<=engine)|(?<=eng)|(?<=esn)|(?<=position)|(?<=pos)) ?(?:no )?([1-4])\b"
    rf"|(?:^no |^|(?<= no ))([1-4])(?= eng)|\b({_SIDE}|l|r)(?: hand)?(?= eng)"
    r"|(?:(?<=\bengine )|(?<=\beng ))(lh|rh|l|r)\b"
)
_SIDES = {"lh": "1", "left": "1", "l": "1", "rh": "2", "right": "2", "r": "2"}


def station_in(text: str) -> str | None:
    """An engine's position on the aircraft, from "2", "#2", "RH", "Engine 2" or "2-ENG"."""
    found = re.fullmatch(
        rf"(?:(?:engine|eng|position|pos|no|number)[ -]?)*0?([1-4]|{_SIDE}|l|r)(?: hand)?"
        r"(?:[ -]?(?:engine|eng))?",
        spaced(text).lower(),
    )
    return found and _SIDES.get(found[1], found[1])


def names_an_engine(text: str) -> bool:
    return "eng" in spaced(text).lower()


def are_sides(cells: list[str]) -> bool:
    """Whether cells such as LH and #2 can only be positions. An engine might be named "ENG1"."""
    filled = [cell for cell in cells if cell]
    pattern = rf"{_SIDE}|l|r|no [1-4]"
    return bool(filled) and all(re.fullmatch(pattern, spaced(cell).lower()) for cell in filled)


def station_hinted(text: str) -> str | None:
    """A position that may be an engine's, in a system's code too: "E2", or Airbus's "1000EM2"."""
    coded = re.fullmatch(r"(?:e|pp|\d+em)[ -]?([1-4])", spaced(text).lower())
    return coded[1] if coded else station_in(text)


def without_station(text: str) -> tuple[str, str | None]:
    said = spaced(text).lower()
    # "E2 cycles" and "LH cycles" are short for the second and the left engine's.
    said = re.sub(r"^(?:e([1-4])|(lh|rh))(?= (?:cyc|fc|h|fh|[tc]sn|sn))", r"engine \1\2", said)
    said = re.sub(r"^(lh|rh) (?=esn|inst)(?:e(sn))?", r"engine \1 \2", said)
    found = re.search(_POSITION, said)
    station = next(filter(None, found.groups())) if found else None
    return " ".join(re.sub(_POSITION, " ", said).split()), station and _SIDES.get(station, station)
