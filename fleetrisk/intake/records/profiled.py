"""Reading a sheet as a mapping profile says."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools
from fleetrisk.errors import counted
from fleetrisk.intake import limits
from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout import columns
from fleetrisk.intake.layout.columns import Layout, interpret
from fleetrisk.intake.layout.grid import Pins
from fleetrisk.intake.layout.header import (
    NoHeader,
    find_headers,
    flattened,
    header_top,
    is_figure,
)
from fleetrisk.intake.layout.header import Rows as Lines
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.tables import find_tables
from fleetrisk.intake.measures import Measure, Role
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Estimate, Heading, Profile, Rows, SplitDate
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.flying import added_up
from fleetrisk.intake.sheet import (
    DATE,
    NUMBER,
    Cells,
    Misunderstood,
    Sheet,
    column_letter,
    plain,
    to_mask,
)
from fleetrisk.model.records import Cell

_PER_HOUR = {"hours": 1.0, "minutes": 60.0, "seconds": 3600.0, "tenths": 10.0}
_ROLES: tuple[Role, ...] = ("used", "limit", "remaining")
Stacks = list[columns.Heading]


def _searched_rows(sheet: Sheet) -> Lines:
    return sheet.rows() if len(sheet) <= limits.FREE_FORM_ROWS else sheet.top_rows()


def profiled_header(sheet: Sheet, profile: Profile) -> Layout:
    return _header(sheet, _searched_rows(sheet), profile)


def profiled_tables(
    sheet: Sheet, profile: Profile, options: Options
) -> tuple[list[Table], list[str]]:
    """The tables, and the headings that the profile was found to be for."""
    rows = _searched_rows(sheet)
    header = _header(sheet, rows, profile)
    repeats = [
        each
        for each in find_headers(rows, sheet.spans, profile.kind)
        if each.top > header.bottom and each.headings == header.headings
    ]
    headings = list(header.headings)
    tables = find_tables(sheet, options, [header, *repeats], lambda stacks: _pins(stacks, profile))
    return tables, headings


def _pins(stacks: Stacks, profile: Profile) -> Pins:
    pins: Pins = {place: None for each in profile.ignore for place in places_of(stacks, each)}
    if profile.date:
        pins |= {place: None for place, stack in enumerate(stacks) if stack.name == "date"}
    named = {name: heading for name, heading in profile.columns.items() if name != "verdict"}
    pins |= {place_of(stacks, heading): name for name, heading in named.items()}
    for rating, of_rating in profile.ratings.items():
        for role in _ROLES:
            if (heading := getattr(of_rating, role)) is not None:
                pins[place_of(stacks, heading)] = Measure(
                    role, "cycles", rest=rating, is_rated=True
                )
    return pins


def apply_profile(draft: Draft, profile: Profile) -> None:
    layout = draft.layout
    for rule in profile.leave_out:
        left_out = _selected(draft, rule)
        if left_out.any():
            heading = layout.headings[place_of(layout.stacks, rule.column)]
            draft.skipped.append(f"{counted(int(left_out.sum()), 'row')} left out by {heading}")
            draft.positions = draft.positions[~left_out]
    for name, heading_of in profile.columns.items():
        # One column may serve for two.
        if layout.kind != "parts":
            draft.take(name, place_of(layout.stacks, heading_of))
    if profile.date:
        draft.cells["date"] = _joined_date(draft, profile.date)
        draft.origins["date"] = "year, month and day"
    draft.hours_divisor = _PER_HOUR[profile.units.hours]
    for name, headings in profile.add_up.items():
        _add_up(draft, name, headings)
    if profile.estimate_hours and "hours" in draft.cells:
        _estimate_hours(draft, profile.estimate_hours, draft.options)


def _add_up(draft: Draft, name: str, headings: list[Heading]) -> None:
    least, stacks = draft.options.set.get(name), draft.layout.stacks
    cell, divisor = (Cell.HOURS, draft.hours_divisor) if name == "hours" else (Cell.CYCLES, 1)
    places = [
        place_of(stacks, each) for each in headings if least is None or places_of(stacks, each)
    ]
    if total := added_up(draft, places, cell):
        values, faults, origin = total
        floor = draft.read(Cells.constant(least or "", len(values)), cell)[0]
        draft.put(name, np.fmax(values, floor) / divisor, origin, faults)
        others = {key: text for key, text in draft.options.set.items() if key != name}
        draft.options = replace(draft.options, set=others)


def _spellings(heading: Heading) -> list[str]:
    if isinstance(heading, int):
        return [f"{heading} ({column_letter(heading - 1)})"]
    return [heading] if isinstance(heading, str) else heading


def places_of(stacks: Stacks, heading: Heading) -> list[int]:
    """The columns with this full name, or else with it as their last line."""
    if isinstance(heading, int):
        return [heading - 1] if heading <= len(stacks) else []
    for texts in ([s.text for s in stacks], ["".join(s.lines[-1:]) for s in stacks]):
        # Punctuation counts first, so that "Hours" and "Hours (h)" can be told apart.
        for form in (str.casefold, squashed):
            for wanted in map(form, _spellings(heading)):
                if places := [p for p, text in enumerate(texts) if text and form(text) == wanted]:
                    return places
    return []


def place_of(stacks: Stacks, heading: Heading) -> int:
    places = places_of(stacks, heading)
    name = " or ".join(_spellings(heading))
    if not places:
        raise Misunderstood(
            f"the profile needs a column {name}, and there is none",
            "check that this is the right profile for the file",
        )
    if len(places) > 1:
        which = " or ".join(f"{place + 1} ({stacks[place].text})" for place in places)
        raise Misunderstood(
            f"the profile names the column {name}, and there are {len(places)}",
            f"give its full name or its position: {which}",
        )
    return places[0]


def _header(sheet: Sheet, rows: Lines, profile: Profile) -> Layout:
    wanted = [*profile.columns.values(), *(h for each in profile.add_up.values() for h in each)]
    wanted += [h for r in profile.ratings.values() for role in _ROLES if (h := getattr(r, role))]
    named = [heading for heading in wanted if not isinstance(heading, int)]

    def at(top: int, bottom: int) -> Layout:
        lines = flattened(rows, top, bottom, sheet.spans) if bottom >= 0 else []
        layout = interpret(lines or [columns.Heading(())] * len(rows[0]), top, bottom, profile.kind)
        assert layout is not None
        return layout

    def ending_at(bottom: int) -> Layout:
        return at(header_top(rows, bottom), bottom) if bottom >= 0 else at(0, -1)

    if profile.first_row:
        return ending_at(min(profile.first_row - sheet.first_row, len(rows)) - 1)
    candidates = find_headers(rows[:60], sheet.spans, profile.kind)
    if named:
        candidates += [ending_at(bottom) for bottom in range(min(len(rows), 60))]

    def merit(layout: Layout) -> tuple[int, int]:
        return sum(bool(places_of(layout.stacks, heading)) for heading in named), layout.score

    best = max(candidates, key=merit, default=None)
    if wanted and not named:
        places = [heading - 1 for heading in wanted if isinstance(heading, int)]
        start = best.bottom + 1 if best and best.score > 2 else 0
        first = next((p for p in range(start, len(rows)) if _holds_figures(rows[p], places)), None)
        if first is not None:
            return best if best and start else ending_at(first - 1)
    if best is None or merit(best) == (0, 0):
        raise NoHeader("no row has the profile's headings", "check that this is the right profile")
    return best


def _holds_figures(row: list[str], places: list[int]) -> bool:
    """The first row that does is the first record, sound or not."""
    cells = [row[place] for place in places if place < len(row) and row[place]]
    is_dense = 2 * len(cells) > len(places)
    return is_dense and any(is_figure(c) or is_date(c) or re.match(r"\d", plain(c)) for c in cells)


def _texts(draft: Draft, heading: Heading) -> pa.Array:
    return pc.utf8_ltrim(draft.at(place_of(draft.layout.stacks, heading)).column(), NUMBER + DATE)


def _selected(draft: Draft, rows: Rows) -> Bools:
    values = pa.array([value.lower() for value in rows.values], pa.string())
    return to_mask(pc.is_in(pc.utf8_lower(_texts(draft, rows.column)), values))


def _joined_date(draft: Draft, date: SplitDate) -> Cells:
    pieces = [_texts(draft, heading) for heading in (date.year, date.month, date.day)]
    joined = pc.binary_join_element_wise(*pieces, "-")
    if date.hhmm:
        time = _texts(draft, date.hhmm)
        clock = pc.replace_substring_regex(pc.utf8_lpad(time, 4, "0"), r"^(\d\d)(\d\d)$", r"\1:\2")
        joined = pc.if_else(
            pc.equal(time, ""), joined, pc.binary_join_element_wise(joined, clock, " ")
        )
    return Cells.of(joined)


def _estimate_hours(draft: Draft, rule: Estimate, options: Options) -> None:
    cells = draft.cells["hours"]
    wanted = cells.blank() & _selected(draft, rule)
    parsed = read_numbers(cells.texts, Cell.HOURS, options, draft.sheet.comma_separated)
    hours = parsed.values.cast(pa.float64()).to_numpy(zero_copy_only=False)[cells.index]
    if not wanted.any() or np.isnan(hours).all():
        return
    alike = draft.at(place_of(draft.layout.stacks, rule.like))
    longest = np.full(len(alike.texts), np.nan)
    np.fmax.at(longest, alike.index, hours)
    longest[np.isnan(longest)] = np.nanmax(hours)
    estimates = pa.array([f"{NUMBER}{value}" for value in longest]).take(alike.index)
    draft.cells["hours"] = Cells.of(pc.if_else(wanted, estimates, cells.column()))
    draft.cells["estimated"] = Cells.of(pc.if_else(wanted, "yes", ""))
    draft.origins["estimated"] = counted(int(wanted.sum()), "row") + " with no hours"
