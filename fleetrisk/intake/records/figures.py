"""The columns of figures in a table of parts, read as numbers and sorted by what they measure."""

import itertools
import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats
from fleetrisk.intake.cells.numbers import NOT_APPLICABLE
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.measures import Measure, Moment, Role, Unit, is_rating_code, spaced, tags_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import DASHES, Cells, Misunderstood, to_mask
from fleetrisk.model.records import Cell


@dataclass(frozen=True, eq=False)
class Figures:
    """One column. `values` is NaN where a cell is blank, a marker or at fault."""

    place: int
    heading: str
    measure: Measure
    cells: Cells
    values: Floats
    faults: dict[int, BadCell]
    # How well its heading fits its role: 0 is best. From VAGUE on, only arithmetic can show it.
    rank: int
    rating: str | None = None


VAGUE = 3


def cell_for(measure: Measure) -> Cell:
    is_hours = measure.unit == "hours"
    if measure.role == "limit":
        return Cell.LIMIT_HOURS if is_hours else Cell.LIMIT_CYCLES
    if measure.role == "remaining":
        return Cell.REMAINDER
    return (
        Cell.AMOUNT
        if measure.role == "factor"
        else Cell.TOTAL_HOURS
        if is_hours
        else Cell.TOTAL_CYCLES
    )


def blanked(cells: Cells, markers: set[str]) -> Cells:
    is_marker = to_mask(pc.is_in(pc.utf8_upper(cells.texts), pc.cast(list(markers), "string")))
    return Cells(pc.if_else(is_marker, "", cells.texts), cells.index)


class Columns:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        measures = {
            p: m for p, m in draft.layout.measures.items() if m.moment != "other" and not m.counter
        }
        ratings = _ratings(measures)
        self.all = [self._read(p, m, ratings.get(p)) for p, m in measures.items()]

    def _read(self, place: int, measure: Measure, rating: str | None) -> Figures:
        draft = self._draft
        cells, heading = draft.peek(place), draft.layout.headings[place]
        is_life = measure.role in ("limit", "remaining", "due", "factor")
        markers = {*DASHES, *(NOT_APPLICABLE if is_life else ())}
        values, faults = draft.read(blanked(cells, markers), cell_for(measure))
        if measure.role == "factor":
            values = np.where(values == 0, np.nan, values)
        is_bare = (
            measure.role == "used"
            and measure.moment == "now"
            and (not measure.is_total or measure.is_rated)
        )
        is_anothers = measure.role != "used" and measure.owner in ("engine", "aircraft", "module")
        rank = VAGUE if measure.rest and not rating else 1 + (is_bare or is_anothers)
        if rank == VAGUE and re.search(r"(?i)\bt?tsn\b|since new", spaced(heading)):
            # Hours seldom have a sum to prove them, and other words cannot make them a rating's.
            # But one figure for every part may be the total of whatever holds them.
            is_own = (
                measure.unit == "hours" and measure.role == "used" and len(set(cells.column())) > 1
            )
            rank = VAGUE - is_own
        # A threshold is more often an inspection's than a life's.
        rank = VAGUE if "threshold" in heading.lower() else rank
        rank = 0 if place in draft.layout.certain else rank
        return Figures(place, heading, measure, cells, values, faults, rank, rating)

    def of(
        self, role: Role, unit: Unit = "cycles", moment: Moment = "now", owner: str = "part"
    ) -> list[Figures]:
        """The columns without a rating that may have this meaning, the likeliest first."""
        found = [
            column
            for column in self.all
            if (column.measure.role, column.measure.moment) == (role, moment)
            and (column.measure.unit or "cycles") == unit
            and column.rating is None
            and (role != "used" or (column.measure.owner or "part") == owner)
            and (
                column.rank == 0
                or column.measure.is_total
                or not np.isnan(column.values).all()
                or _are_numbers(column)
            )
        ]
        return sorted(found, key=lambda column: column.rank)

    def of_other_work(self, role: Role, unit: Unit) -> list[Figures]:
        """The columns that count from a fitting, an inspection or an overhaul, and not from new."""
        layout = self._draft.layout
        measures = dict(layout.measures)
        if (place := layout.places.get("csli" if unit == "cycles" else "tsli")) is not None:
            measures[place] = Measure("used", unit, moment="other")
        return [
            self._read(place, measure, None)
            for place, measure in measures.items()
            if (measure.role, measure.unit or "cycles") == (role, unit)
            and measure.moment in ("other", "since fit")
        ]

    def rated(self, role: Role) -> dict[str, Figures]:
        found: dict[str, Figures] = {}
        for column in self.all:
            if (
                column.rating
                and column.measure.role == role
                and (first := found.setdefault(column.rating, column)) is not column
                and role != "remaining"
            ):
                raise twice(self._draft, f"{role} at rating {column.rating}", [first, column])
        return found

    def count_in_hours(self, columns: list[Figures]) -> None:
        for column in columns:
            self.all[self.all.index(column)] = self._read(
                column.place, replace(column.measure, unit="hours"), None
            )

    def settle_time_used(self) -> None:
        """Alone, "Time used" may be in any unit. Beside "Cycles used" it is in hours."""
        counts = self.of("used")
        tags = [tags_of(count.heading) for count in counts]
        self.count_in_hours(
            [
                count
                for count, own in zip(counts, tags, strict=True)
                if count.measure.unit is None
                and "time" in own
                and (own - {"time"}) | {"cycles"} in tags
            ]
        )

    def settle_engines_counts(self) -> None:
        """A column of "APU cycles since new" may be each part's own count, in that unit.

        It is so if the part has no other, and every part's limit less that count is its remainder.
        The hours that are headed alike are then the part's too.
        """
        if self.of("used") or self.rated("used"):
            return
        for count, limit, left in itertools.product(
            self.of("used", owner="engine"), self.of("limit"), self.of("remaining")
        ):
            worked = limit.values - count.values
            is_told = ~np.isnan(worked + left.values)
            if is_told.any() and agrees(worked, left.values, 1.0)[is_told].all():
                hours = [] if self.of("used", "hours") else self.of("used", "hours", owner="engine")
                for column in (count, *hours):
                    own = replace(column, measure=replace(column.measure, owner=None))
                    self.all[self.all.index(column)] = own
                return


def _are_numbers(column: Figures) -> bool:
    return bool(column.faults) and bool(column.cells.where(r"^\W?\d[\d.,' ]*$").any())


def twice(draft: Draft, name: str, columns: list[Figures]) -> Misunderstood:
    return Misunderstood(
        f"more than one heading means {name}: {', '.join(column.heading for column in columns)}",
        "name the right one in a profile, or rename those that do not",
        draft.header_row,
        name,
    )


def _ratings(measures: dict[int, Measure]) -> dict[int, str]:
    """Any word may stand beside "cycles". It is a rating if it has a limit too, or is a code."""
    named = {
        place: measure
        for place, measure in measures.items()
        if measure.rest
        and measure.unit != "hours"
        and measure.moment == "now"
        and measure.role in ("used", "limit", "remaining")
        and measure.owner not in ("aircraft", "module")
        and not (measure.owner == "engine" and measure.role == "used" and not measure.is_rated)
    }
    spelling: dict[str, str] = {}
    for measure in sorted(named.values(), key=lambda m: (m.role != "used", m.role != "limit")):
        spelling.setdefault(squashed(measure.rest), measure.rest)
    used, limited = (
        {squashed(m.rest) for m in named.values() if m.role == role} for role in ("used", "limit")
    )
    # "CFM56-7B24" over the limits is "7B24" over the cycles.
    for long in limited - used:
        short = [
            s
            for s in used - limited
            if re.search(r"\d", s) and (long.endswith(s) or s.endswith(long))
        ]
        if len(short) == 1:
            spelling[long] = spelling[short[0]]
    ratings = {
        spelling[key]
        for measure in named.values()
        if (key := squashed(measure.rest)) in used & limited
        or (measure.role != "remaining" and (measure.is_rated or is_rating_code(measure.rest)))
        or (
            key in limited
            and len(limited) > 1
            and any(m.role == "remaining" and m.rest == measure.rest for m in named.values())
        )
    }
    if len(ratings) == 1 and not used and not re.search(r"\d", next(iter(ratings))):
        return {}
    return {
        p: spelling[squashed(m.rest)]
        for p, m in named.items()
        if spelling[squashed(m.rest)] in ratings
    }


def agrees(worked: Floats, printed: Floats, tolerance: Floats | float) -> Bools:
    """Within rounding, or with 0 printed for a part that is past its limit."""
    is_spent = (printed == 0) & (worked < 0)
    return np.asarray((np.abs(worked - printed) <= tolerance) | is_spent)


def first_known(*columns: Floats) -> Floats:
    result = columns[0]
    for column in columns[1:]:
        result = np.where(np.isnan(result), column, result)
    return result
