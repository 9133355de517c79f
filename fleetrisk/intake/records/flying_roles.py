"""Finding the columns of a flying log by the part that each plays."""

import re
from dataclasses import replace

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.layout.flying_columns import is_in_minutes
from fleetrisk.intake.measures import spaced
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import NUMBER
from fleetrisk.model.records import Cell

HOURS_IN_A_DAY, HOURS_IN_A_YEAR = 24, 8784
Amounts = tuple[Floats, dict[int, BadCell], str]


def places_of(draft: Draft, role: str) -> list[int]:
    return [place for place, played in draft.layout.flying.items() if played == role]


def place_of(draft: Draft, name: str, *roles: str) -> int | None:
    """The column with the first of these roles that any has. Hours come before minutes."""
    headings = draft.layout.headings
    found = [places for role in roles if (places := places_of(draft, role))]
    in_hours = [[p for p in places if not is_in_minutes(headings[p])] for places in found]
    places = next(filter(None, in_hours + found), [])
    named = [place for place in places if draft.layout.stacks[place].name == name]
    if len(places := named or places) > 1:
        draft.layout.repeated[name] = [headings[place] for place in places]
    return places[0] if places else None


def settle_roles(draft: Draft) -> None:
    """A column headed "Ldg" or "T/O" may hold a time of day or a count. Its cells show which."""
    roles = dict(draft.layout.flying)
    for time, count in (("landing", "landings"), ("take-off", "take-offs")):
        for place in places_of(draft, time):
            if draft.peek(place).where(rf"^{NUMBER}?(?:\d?\d|-*)$").all():
                roles[place] = count
    for place in places_of(draft, "take-off"):
        # With no time of landing, "Airborne time" is how long and not when.
        if "airborne" in draft.layout.headings[place].lower() and "landing" not in roles.values():
            roles[place] = "air time"
    for place in places_of(draft, "minutes"):
        # "MM" is the month, unless it follows the hours.
        is_initial = spaced(draft.layout.headings[place]).lower() in ("m", "mm")
        if is_initial and not roles.get(place - 1, "").endswith(("hours", "time")):
            is_named = place - 1 == draft.layout.places.get("hours")
            roles[place] = "minutes" if is_named else "month"
    draft.layout = replace(draft.layout, flying=roles)


def owners_of(draft: Draft) -> tuple[str, ...]:
    """Whose figures the rows' subject takes. An aircraft's totals are not its engine's."""
    given = {*draft.cells, *draft.options.set}
    for named in (given, {name for name in ("engine", "aircraft") if draft.title.candidates(name)}):
        for owner in ("engine", "aircraft"):
            if owner in named:
                return (owner, "own")
    return ("own", "engine", "aircraft")


def logbook_total(draft: Draft, role: str, most: float) -> int | None:
    """A logbook's "Total time" is one flight's. Its size tells it from a total since new."""
    for place in places_of(draft, role):
        heading = draft.layout.headings[place]
        is_since_new = re.search(r"(?i)sn\b|since", spaced(heading))
        if not is_since_new and not (draft.read(draft.peek(place), Cell.HOURS)[0] > most).any():
            return place
    return None


def highest(columns: list[Amounts]) -> Amounts | None:
    """For each row, the most that any of these columns gives."""
    if len(columns) < 2:
        return columns[0] if columns else None
    faults = {record: fault for _, faulty, _ in columns for record, fault in faulty.items()}
    origin = "the most of " + ", ".join(origin for _, _, origin in columns)
    return np.fmax.reduce([values for values, _, _ in columns]), faults, origin
