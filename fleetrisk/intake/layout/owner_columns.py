"""A title block may give the airframe, each engine and the APU a column, with labels beside."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.intake.layout.labels import Entry, label_of, paired
from fleetrisk.intake.layout.stations import station_in, without_station
from fleetrisk.intake.measures import spaced, tags_of

_AIRCRAFT = r"airframe|aircraft|ac"
_ENGINE = r"engine|eng"
_OTHER = r"apu|prop(?:eller)?(?: \w+)*|\w+ gear"
_OF_THE_AIRCRAFT = {
    "serial": "msn",
    "model": "aircraft type",
    "tsn": "aircraft tsn",
    "csn": "aircraft csn",
}


def owner_columns(rows: list[list[str]]) -> tuple[list[Entry], list[list[str]]]:
    """What such tables say, and the rows with those tables blanked."""
    entries: list[Entry] = []
    rest = [list(row) for row in rows]
    for top, row in enumerate(rows):
        owners = _owners(row)
        for position in range(top + 1, len(rows)) if owners else ():
            line, first = rows[position], min(owners)
            side = max((place for place in range(first) if line[place]), default=None)
            if side is None or not (label := _label(line[side])):
                break
            for place, owner in owners.items():
                entries += (
                    replace(entry, position=position, place=place, label_place=place)
                    for entry in _said_of(owner, label, line[place])
                )
                rest[top][place] = rest[position][place] = rest[position][side] = ""
    return entries, rest


def _owners(row: list[str]) -> dict[int, str]:
    """The cells of a row that names an engine and something else, and has no values."""
    names = {place: without_station(cell)[0] for place, cell in enumerate(row) if cell and place}
    pattern = f"{_AIRCRAFT}|{_ENGINE}|{_OTHER}"
    is_owners = len(names) > 1 and all(re.fullmatch(pattern, name) for name in names.values())
    has_engine = any(re.fullmatch(_ENGINE, name) for name in names.values())
    return {place: row[place] for place in names} if is_owners and has_engine else {}


def _label(text: str) -> Entry | None:
    """In such a table, bare hours and cycles are totals."""
    is_bare = re.fullmatch(r"hours|hrs|cycles|landings", spaced(text).lower())
    label = label_of(f"total {text}" if is_bare else text)
    return label or (Entry("other") if tags_of(text) else None)


def _said_of(owner: str, label: Entry, value: str) -> Iterator[Entry]:
    name = without_station(owner)[0]
    if re.fullmatch(_AIRCRAFT, name) and label.name in _OF_THE_AIRCRAFT:
        yield from paired([Entry(_OF_THE_AIRCRAFT[label.name])], value)
    elif re.fullmatch(_ENGINE, name):
        meaning = "engine" if label.name == "serial" else label.name
        rank = label.rank if meaning == "date" else 0
        yield from paired([Entry(meaning, rank=rank, station=station_in(owner))], value)
