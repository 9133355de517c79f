"""Finding the columns of a flying log by the part that each plays."""

import re

from fleetrisk.arrays import Floats
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.records.draft import Draft
from fleetrisk.model.records import Cell

HOURS_IN_A_DAY, HOURS_IN_A_YEAR = 24, 8784
Amounts = tuple[Floats, dict[int, BadCell], str]


def places_of(draft: Draft, role: str) -> list[int]:
    return [place for place, played in draft.layout.flying.items() if played == role]


def place_of(draft: Draft, name: str, *roles: str) -> int | None:
    """The column with the first of these roles that any has."""
    places = next(filter(None, (places_of(draft, role) for role in roles)), [])
    named = [place for place in places if draft.layout.stacks[place].name == name]
    if len(places := named or places) > 1:
        draft.layout.repeated[name] = [draft.layout.headings[place] for place in places]
    return places[0] if places else None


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
        is_since_new = re.search(r"(?i)sn\b|since", draft.layout.headings[place])
        if not is_since_new and not (draft.read(draft.peek(place), Cell.HOURS)[0] > most).any():
            return place
    return None
