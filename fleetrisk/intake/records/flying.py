"""Hours, cycles and dates of flying, from whichever columns a log has for them."""

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats
from fleetrisk.errors import counted, listed
from fleetrisk.intake.layout.flying_columns import flying_role, is_in_minutes
from fleetrisk.intake.layout.stations import are_sides
from fleetrisk.intake.measures import spaced, tags_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import blanked, first_known
from fleetrisk.intake.records.flying_dates import read_period
from fleetrisk.intake.records.flying_hours import minutes_beside, read_hours, with_minutes
from fleetrisk.intake.records.flying_roles import (
    HOURS_IN_A_DAY,
    HOURS_IN_A_YEAR,
    Amounts,
    highest,
    logbook_total,
    owners_of,
    place_of,
    places_of,
    settle_roles,
)
from fleetrisk.intake.records.voided import leave_out_voided
from fleetrisk.intake.sheet import DASHES, Misunderstood
from fleetrisk.model.records import Cell

_MOST_CYCLES_A_FLIGHT = 5
# More than this under a logbook's "Total landings" is a total since new.
_MOST_LANDINGS_IN_A_ROW = 50


def read_flying(draft: Draft) -> None:
    leave_out_voided(draft)
    _refuse_sides_as_engines(draft)
    settle_roles(draft)
    read_period(draft)
    if draft.layout.kind == "readings":
        _read_totals(draft)
    else:
        read_hours(draft)
        _read_cycles(draft)
        _prefer_engines_cycles(draft)


def _refuse_sides_as_engines(draft: Draft) -> None:
    place = draft.layout.places.get("engine")
    if place is None or place in draft.layout.certain:
        return
    if are_sides(draft.cells["engine"].texts.to_pylist()):
        raise Misunderstood(
            f"{draft.layout.headings[place]!r} gives the engines' positions, and not their serials",
            "write each engine's serial in place of its position",
            draft.header_row,
            "engine",
        )


def _read_totals(draft: Draft) -> None:
    for name, bare in (("tsn", ("hours",)), ("csn", ("cycles", "landings"))):
        roles = [f"{owner} {name}" for owner in owners_of(draft)]
        roles += [f"{owner} {bare[0]}" for owner in owners_of(draft)]
        # Beside a total, a bare "Cycles" is the day's.
        has_totals = any(role.endswith(("tsn", "csn")) for role in draft.layout.flying.values())
        roles += () if has_totals else bare
        if name not in draft.cells and (place := place_of(draft, name, *roles)) is not None:
            draft.take(name, place)
            has_minutes = name == "tsn" and minutes_beside(draft, place) is not None
            if has_minutes and (hours := with_minutes(draft, place)):
                draft.put(name, hours[0], hours[2], hours[1])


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
    cycles = logbook_total(draft, "own csn", _MOST_LANDINGS_IN_A_ROW)
    is_landings = cycles is not None and "cyc" not in spaced(draft.layout.headings[cycles]).lower()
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
    whole = places_of(draft, "landings")
    if (total := logbook_total(draft, "own csn", _MOST_LANDINGS_IN_A_ROW)) is not None:
        whole.append(total)
    groups = [
        *([place] for place in whole),
        places_of(draft, "some landings"),
        places_of(draft, "take-offs"),
    ]
    # Each is a count of the same flights, and a pilot logs only those that he or she flew.
    if most := highest([count for places in groups if (count := added_up(draft, places))]):
        values, faults, origin = most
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


def _prefer_engines_cycles(draft: Draft) -> None:
    """An engine may count more cycles than its aircraft has landings, and its own count holds."""
    layout = draft.layout
    named = layout.places.get("cycles")
    if "cycles" in draft.options.set or (
        named is not None and flying_role(layout.headings[named], None) != "positioned cycles"
    ):
        return
    positioned = places_of(draft, "positioned cycles") + ([] if named is None else [named])
    # A bare "Engine cycles" may be the flight's or a total. Its size shows which.
    unpositioned = places_of(draft, "engine cycles") + [
        place
        for place in places_of(draft, "engine csn")
        if "total" not in tags_of(layout.headings[place])
    ]
    places = [place for place in unpositioned if place not in draft.used_places] or positioned
    if not places:
        return
    counted_so_far = _so_far(draft, "cycles", Cell.CYCLES)
    counts = [
        count
        for place in places
        if _is_of_the_flight(draft, place, counted_so_far) and (count := added_up(draft, [place]))
    ]
    if not (most := highest(counts)):
        return
    values, faults, origin = most
    # One position's count says nothing of the other engines, which may have made every flight.
    is_partial = np.isnan([count for count, _, _ in counts]).any(axis=0) | (len(counts) == 1)
    is_partial &= places is positioned
    is_lacking = np.where(is_partial, ~(values >= counted_so_far), ~(values > 0))
    if (is_lacking := is_lacking & (counted_so_far >= 0)).any():
        values = np.where(is_lacking, counted_so_far, values)
        origin += f", else {draft.origins['cycles']}"
    draft.put("cycles", values, origin, faults)
    if places is positioned:
        draft.warnings.append(
            f"it gives engines' cycles by position, with no serials, so {most[2]} was counted for"
            " every engine of the aircraft."
        )


def _so_far(draft: Draft, name: str, cell: Cell) -> Floats:
    """The figures that the draft has under this name, or NaN."""
    if name not in draft.cells:
        return np.full(len(draft.positions), np.nan)
    cells = draft.cells[name]
    if name in draft.parsed:
        values = draft.parsed[name].values.cast(pa.float64()).to_numpy(zero_copy_only=False)
        return np.asarray(values[cells.index])
    return draft.read(cells, cell)[0]


def _is_of_the_flight(draft: Draft, place: int, landings: Floats) -> bool:
    """Whether a column of an engine's cycles is the row's own count, and not a running total."""
    cycles = draft.read(draft.peek(place), Cell.CYCLES)[0]
    flights = first_known(landings, 2 * _so_far(draft, "hours", Cell.HOURS))
    is_total = cycles > _MOST_CYCLES_A_FLIGHT * (flights + 2)
    if is_total.any() and (~is_total & (cycles > 0)).any():
        heading = draft.layout.headings[place]
        raise Misunderstood(
            f"{heading!r} holds a flight's cycles in some rows, and too many for one in others",
            "correct the row. Only if the column is a running total, name it with --ignore",
            draft.row_number(int(is_total.argmax())),
            heading,
        )
    return not is_total.any()
