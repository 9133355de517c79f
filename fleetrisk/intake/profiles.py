"""Mapping profiles: how to read one source system's export."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import Field

from fleetrisk.arrays import Bools
from fleetrisk.errors import BatchRefused, FleetRiskError, Problem, counted, listed, nearest
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.headings import column_in, squashed
from fleetrisk.intake.layout.header import Layout, NoHeader
from fleetrisk.intake.options import Options
from fleetrisk.intake.records.draft import Draft, draft_of
from fleetrisk.intake.sheet import DATE, NUMBER, Cells, Sheet, Unreadable, plain, to_mask
from fleetrisk.intake.toml_files import read_toml
from fleetrisk.model.entries import Entry, Name
from fleetrisk.model.records import KINDS, Cell, columns_of

# One heading, or several of which the file has one.
Heading = Name | list[Name]
_PER_HOUR = {"hours": 1.0, "minutes": 60.0, "seconds": 3600.0, "tenths": 10.0}


class SplitDate(Entry):
    year: Heading
    month: Heading
    day: Heading
    hhmm: Heading | None = Field(None, description="A time such as 1623 or 16:23")


class Rows(Entry):
    """The rows that have one of these values in this column."""

    column: Heading
    values: list[str]


class Estimate(Rows):
    """In these rows, blank hours take the longest among rows with the same `like`."""

    like: Heading


class Units(Entry):
    hours: Literal["hours", "minutes", "seconds", "tenths"] = "hours"


class Profile(Entry):
    """How to read one source system's export."""

    kind: Name
    columns: dict[str, Heading] = Field({}, description="The source's heading for each column")
    date: SplitDate | None = None
    units: Units = Units()
    set: dict[str, str] = Field({}, description="Values for columns that the source lacks")
    leave_out: list[Rows] = Field([])
    estimate_hours: Estimate | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    na: Literal["unknown", "no-limit", "not-authorised"] | None = None


def shipped_profiles() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # An installed package carries a copy; a source tree has them beside it.
    installed = package / "profiles"
    folder = installed if installed.is_dir() else package.parent / "ingest" / "profiles"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_profile(name: str) -> Path:
    shipped = shipped_profiles()
    path = Path(name) if Path(name).is_file() else shipped.get(name)
    if path is None:
        raise FleetRiskError(
            f"There is no profile {name!r}. Give a TOML file's path, or one of: {listed(shipped)}."
        )
    return path


def load_profile(path: Path) -> Profile:
    profile, problems, _ = read_toml(path, Profile)
    if profile is None:
        raise BatchRefused(problems)
    if profile.kind not in KINDS:
        cause = f"{profile.kind!r} is not a kind of record"
        raise BatchRefused([Problem(str(path), None, "kind", cause, f"use {listed(KINDS)}")])
    known = [column.name for column in columns_of(profile.kind)]
    for name in [*profile.columns, *profile.set]:
        if name not in known:
            fix = f"use {nearest(name, known) or listed(known)}"
            problems.append(Problem(str(path), None, name, f"{profile.kind} has no {name}", fix))
    if problems:
        raise BatchRefused(problems)
    return profile


def profiled_draft(sheet: Sheet, profile: Profile, options: Options) -> Draft:
    layout = _layout(sheet, profile)
    draft = draft_of(sheet, layout)
    for rule in profile.leave_out:
        left_out = _selected(draft, rule)
        if left_out.any():
            heading = layout.headings[_place(layout, rule.column)]
            draft.skipped.append(f"{counted(int(left_out.sum()), 'row')} left out by {heading}")
            draft.positions = draft.positions[~left_out]
    for name, place in layout.places.items():
        draft.take(name, place)
    if profile.date:
        draft.cells["date"] = _joined_date(draft, profile.date)
        draft.origins["date"] = "year, month and day"
    draft.hours_divisor = _PER_HOUR[profile.units.hours]
    if profile.estimate_hours and "hours" in draft.cells:
        _estimate_hours(draft, profile.estimate_hours, options)
    return draft


def _spellings(heading: Heading) -> list[str]:
    return [heading] if isinstance(heading, str) else heading


def _find(headings: list[str], heading: Heading) -> int | None:
    # Punctuation counts first, so that "Hours" and "Hours (h)" can be told apart.
    for form in (str.casefold, squashed):
        wanted = set(map(form, _spellings(heading)))
        if places := [place for place, text in enumerate(headings) if form(text) in wanted]:
            return places[0]
    return None


def _place(layout: Layout, heading: Heading) -> int:
    place = _find(layout.headings, heading)
    if place is None:
        raise Unreadable(
            f"the profile needs a column {' or '.join(_spellings(heading))}, and there is none",
            "check that this is the right profile for the file",
        )
    return place


def _layout(sheet: Sheet, profile: Profile) -> Layout:
    rows = [list(map(plain, row)) for row in sheet.top_rows()]

    def score(row: list[str]) -> int:
        mapped = sum(_find(row, heading) is not None for heading in profile.columns.values())
        return 2 * mapped + sum(column_in(profile.kind, cell) is not None for cell in row)

    header = max(rows, key=score)
    if score(header) == 0:
        raise NoHeader("no row has the profile's headings", "check that this is the right profile")
    layout = Layout(profile.kind, rows.index(header), rows.index(header), header)
    layout.places = {name: _place(layout, heading) for name, heading in profile.columns.items()}
    for place, heading in enumerate(header):
        name = column_in(profile.kind, heading)
        if name is None or name in profile.columns or (name == "date" and profile.date):
            continue
        if name in layout.places:
            layout.repeated[name] = [header[layout.places[name]], heading]
        elif place not in layout.places.values():
            layout.places[name] = place
    return layout


def _texts(draft: Draft, heading: Heading) -> pa.Array:
    return pc.utf8_ltrim(draft.at(_place(draft.layout, heading)).column(), NUMBER + DATE)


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
    alike = draft.at(_place(draft.layout, rule.like))
    longest = np.full(len(alike.texts), np.nan)
    np.fmax.at(longest, alike.index, hours)
    longest[np.isnan(longest)] = np.nanmax(hours)
    estimates = pa.array([f"{NUMBER}{value}" for value in longest]).take(alike.index)
    draft.cells["hours"] = Cells.of(pc.if_else(wanted, estimates, cells.column()))
    draft.cells["estimated"] = Cells.of(pc.if_else(wanted, "yes", ""))
    draft.origins["estimated"] = counted(int(wanted.sum()), "row") + " with no hours"
