"""Hours, cycles and dates of flying, from whichever columns a log has for them."""

import numpy as np

from fleetrisk.errors import counted, listed
from fleetrisk.intake.layout.flying_columns import is_in_minutes
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import blanked
from fleetrisk.intake.records.flying_dates import read_period
from fleetrisk.intake.records.flying_hours import read_hours
from fleetrisk.intake.records.flying_roles import (
    HOURS_IN_A_DAY,
    HOURS_IN_A_YEAR,
    Amounts,
    logbook_total,
    owners_of,
    place_of,
    places_of,
)
from fleetrisk.intake.sheet import DASHES
from fleetrisk.model.records import Cell


def read_flying(draft: Draft) -> None:
    read_period(draft)
    if draft.layout.kind == "readings":
        _read_totals(draft)
    else:
        read_hours(draft)
        _read_cycles(draft)


def _read_totals(draft: Draft) -> None:
    for name, bare in (("tsn", ("hours",)), ("csn", ("cycles", "landings"))):
        roles = [f"{owner} {name}" for owner in owners_of(draft)]
        roles += [f"{owner} {bare[0]}" for owner in owners_of(draft)]
        # Beside a total, a bare "Cycles" is the day's.
        has_totals = any(role.endswith(("tsn", "csn")) for role in draft.layout.flying.values())
        roles += () if has_totals else bare
        if name not in draft.cells and (place := place_of(draft, name, *roles)) is not None:
            draft.take(name, place)


def kind_by_size(draft: Draft) -> str:
    """Flying or running totals, where the headings could mean either and the figures cannot."""
    layout = draft.layout
    if layout.kind == "readings":
        return "usage" if _is_logbook(draft) else "readings"
    is_named = {"engine", "aircraft"} & layout.places.keys() or "date" in layout.places
    if layout.kind == "usage" and is_named and not layout.is_plain:
        for role, most in (("hours", HOURS_IN_A_YEAR), ("aircraft hours", 31 * HOURS_IN_A_DAY)):
            for place in places_of(draft, role)[:1]:
                hours = draft.read(draft.peek(place), Cell.TOTAL_HOURS)[0]
                is_total = (
                    len(hours)
                    and (hours > most).all()
                    and not is_in_minutes(layout.headings[place])
                )
                return "readings" if is_total else "usage"
    return layout.kind


def _is_logbook(draft: Draft) -> bool:
    """Whether columns such as "Total time" and "Total landings" are of single flights."""
    cycles = logbook_total(draft, "own csn", 50)
    is_landings = cycles is not None and "cyc" not in draft.layout.headings[cycles].lower()
    return is_landings and logbook_total(draft, "own tsn", HOURS_IN_A_DAY) is not None


def added_up(draft: Draft, places: list[int], cell: Cell = Cell.CYCLES) -> Amounts | None:
    """The sum of these columns. It is blank only where they all are."""
    if not places:
        return None
    columns = [draft.read(blanked(draft.at(place), set(DASHES)), cell) for place in places]
    stack = np.array([values for values, _ in columns])
    total = np.where(np.isnan(stack).all(axis=0), np.nan, np.nansum(stack, axis=0))
    faults = {record: fault for _, faulty in columns for record, fault in faulty.items()}
    return total, faults, " + ".join(draft.layout.headings[place] for place in places)


def _read_cycles(draft: Draft) -> None:
    if "cycles" in draft.cells or (
        "cycles" in draft.options.set and not places_of(draft, "cycles")
    ):
        return
    if (
        own := place_of(
            draft, "cycles", "cycles", f"{owners_of(draft)[0]} cycles", "aircraft cycles"
        )
    ) is not None:
        draft.take("cycles", own)
        return
    whole = [
        *places_of(draft, "landings"),
        *filter(lambda p: p is not None, [logbook_total(draft, "own csn", 50)]),
    ]
    groups = [
        *([p] for p in whole if p is not None),
        places_of(draft, "some landings"),
        places_of(draft, "take-offs"),
    ]
    # Each is a count of the same flights, and a pilot logs only those that he or she flew.
    if counts := [count for places in groups if (count := added_up(draft, places))]:
        values = np.fmax.reduce([count[0] for count in counts])
        faults = {record: fault for count in counts for record, fault in count[1].items()}
        origin = (
            counts[0][2] if len(counts) == 1 else "the most of " + ", ".join(c[2] for c in counts)
        )
        hours = (
            draft.read(draft.cells["hours"], Cell.HOURS)[0] if "hours" in draft.cells else values
        )
        if unlanded := np.flatnonzero((values == 0) & (hours > 0)).tolist():
            values[unlanded] = 1
            rows = listed(str(draft.row_number(record)) for record in unlanded)
            draft.warnings.append(
                f"{counted(len(unlanded), 'flight')} with no landing logged counted one cycle"
                f" each: row {rows}."
            )
        draft.put("cycles", values, origin, faults)
    elif any(
        places_of(draft, a) and places_of(draft, b)
        for a, b in (("take-off", "landing"), ("gate out", "gate in"))
    ):
        draft.fill("cycles", "1", "each row is a flight")
