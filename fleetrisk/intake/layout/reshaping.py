"""Bringing each part onto one row, and each of its figures into a cell of its own.

Rows keep their positions, so that a problem still names the row that the user sees.
"""

import re

from fleetrisk.intake.cells.numbers import UNKNOWN
from fleetrisk.intake.layout.columns import Heading, is_description
from fleetrisk.intake.layout.grid import (
    Grid,
    absorb,
    first_rows,
    paired_headings,
    put,
    rating_column,
    unit_named,
)
from fleetrisk.intake.layout.header import is_figure, is_header_of_limits, is_heading
from fleetrisk.intake.layout.identities import (
    drop_row_numbers,
    is_identifier,
    lift_identities,
    split_identities,
)
from fleetrisk.intake.layout.tasks import is_other_task, keep_life_tasks, other_task_in, report_task
from fleetrisk.intake.measures import measure_of, spaced, tags_of
from fleetrisk.intake.sheet import DASHES, plain

_WITH_UNIT = re.compile(r"[-(]?\d[\d.,:' ]*\)?[\s/]*([^\W\d_]+)\.?(?: *\(.*%\))?")


def reshape(grid: Grid) -> None:
    drop_row_numbers(grid)
    split_identities(grid)
    lift_identities(grid)
    _lift_descriptions(grid)
    _drop_lists_of_units(grid)
    _split_pairs(grid)
    _lift_requirements(grid)
    keep_life_tasks(grid)
    _name_time_by_limit(grid)
    _split_shared_cells(grid)
    _split_units(grid)
    _gather_rows(grid)


def _lift_descriptions(grid: Grid) -> None:
    """Some systems print each part's description, and notes on it, on a row below its numbers."""
    serial, number = grid.place("serial"), grid.place("part_number")
    if serial is None or number is None:
        return
    parts = [
        p for p in grid.body if all(is_identifier(grid.rows[p][at]) for at in (serial, number))
    ]
    body = set(grid.body)
    lines = {p: list(filter(None, grid.rows[p + 1])) for p in parts if p + 1 in body}
    notes = {
        position: cells
        for position, cells in lines.items()
        if cells
        and re.search(r"[^\W\d]{3}", cells[0])
        and not any(is_figure(cell) or _WITH_UNIT.fullmatch(cell) for cell in cells)
        and sum(map(is_heading, cells)) < 2
        # A part whose numbers and figures are all unknown is still a part.
        and not any(cell.upper() in UNKNOWN for cell in cells)
        and not any(is_identifier(grid.rows[position + 1][at]) for at in (serial, number))
    }
    # A line below only some of the parts is a banner over the next.
    if len(notes) < len(parts) or any("module" in tags_of(cells[0]) for cells in notes.values()):
        return
    is_described = any(is_description(heading.text) for heading in grid.headings)
    for position, cells in notes.items():
        if not is_described and ":" not in cells[0]:
            grid.rows[position][grid.column("description")] = cells.pop(0)
        if cells:
            grid.rows[position][grid.column("Remarks on the next row")] = "; ".join(cells)
        grid.rows[position + 1][:] = [""] * len(grid.headings)


def _drop_lists_of_units(grid: Grid) -> None:
    """A heading that ends "Days/FH/FC" only lists the units that its cells or rows may have."""
    has_unit_column = _unit_column(grid) is not None
    for place, heading in enumerate(grid.headings):
        found = re.fullmatch(r"(.+?)[ (]+(\w+(?: ?/ ?\w+)+)\)?", heading.text)
        if place in grid.fixed or not found or not all(map(unit_named, found[2].split("/"))):
            continue
        cells = grid.cells(place)
        if has_unit_column or 2 * sum(bool(_unit_in(cell)) for cell in cells) > len(cells):
            grid.headings[place] = Heading((found[1],))
            grid.is_changed = True


def _unit_in(cell: str) -> str | None:
    found = _WITH_UNIT.fullmatch(cell)
    return unit_named(found[1]) if found else None


def _name_time_by_limit(grid: Grid) -> None:
    """Beside a "Hard Time" of 8000FC, the "Total Time" and the "Used Time" are in cycles too."""
    tags = {place: tags_of(heading.text) for place, heading in enumerate(grid.headings)}
    measures = {place: m for place in grid.figure_places() if (m := grid.measure(place))}
    timed = [
        place
        for place in measures
        if "time" in spaced(grid.headings[place].text).lower()
        and not tags[place] & {"hours", "cycles"}
    ]
    is_any_unit = any(measures[place].role in ("limit", "remaining") for place in timed)
    has_cycles = any(m.role == "used" and "cycles" in tags[p] for p, m in measures.items())
    limits = [p for p in tags if (measure := grid.measure(p)) and measure.role == "limit"]
    for position in grid.body if is_any_unit and not has_cycles else ():
        row = grid.rows[position]
        units = {unit for place in limits if (unit := _unit_in(row[place]))}
        for place in timed if len(units) == 1 else ():
            if is_figure(row[place]) and ":" not in row[place]:
                row[place] = f"{plain(row[place])} {min(units)}"
                grid.is_changed = True


def _split_pairs(grid: Grid) -> None:
    for place in grid.figure_places():
        if names := paired_headings(grid.headings[place].text):
            cells = {position: grid.rows[position][place] for position in grid.body}
            grid.retire(place)
            for position, cell in cells.items():
                pieces = re.split(r"\s*(?:(?<![Nn])/|\n)\s*", cell)
                # A lone figure could be either, so it is left for the reader of numbers to refuse.
                lone = f"{plain(cell)} /" if is_figure(cell) and cell not in DASHES else cell
                for name, piece in zip(
                    names, pieces if len(pieces) == 2 else [lone] * 2, strict=True
                ):
                    grid.rows[position][grid.column(name)] = piece


def _lift_requirements(grid: Grid) -> None:
    """A small table of limits, with a header of its own, under each part's row."""
    serial = grid.place("serial")
    inner: list[str] = []
    part = None
    for position in grid.body if serial is not None else ():
        row = list(grid.rows[position])
        filled = [cell for cell in row if cell]
        if is_header_of_limits(row):
            inner = row
        elif (
            inner
            and part is not None
            and (units := list(filter(None, map(unit_named, filled[:3]))))
        ):
            is_life = not any(map(is_other_task, filled))
            for name, cell in zip(inner, row, strict=False):
                if cell and is_life and measure_of(name) and units[0] != "Days":
                    put(grid, part, grid.column(name, units[0]), cell)
        else:
            part = position if serial is not None and row[serial] else part
            continue
        grid.rows[position][:] = [""] * len(grid.rows[position])
        grid.is_changed = True


def _split_shared_cells(grid: Grid) -> None:
    """A cell with a figure in each unit, as in 18000 FH / 12000 FC."""
    for place in grid.figure_places():
        heading = grid.headings[place]
        pieces = {
            position: re.split(r"(?<=[^\W\d])\s*[/\s;,]\s*(?=\d)", grid.rows[position][place])
            for position in grid.body
            if grid.rows[position][place] not in DASHES
        }
        is_shared = any(len(each) > 1 for each in pieces.values())
        have_units = all(_unit_in(piece) for each in pieces.values() for piece in each)
        if is_shared and have_units and not tags_of(heading.text) & {"hours", "cycles"}:
            grid.retire(place)
            for position, each in pieces.items():
                for piece in each:
                    put(grid, position, grid.column(*heading.lines, str(_unit_in(piece))), piece)


def _split_units(grid: Grid) -> None:
    """A column whose cells say their own unit, as in 20,000 CYC and 5000 HRS."""
    for place in grid.figure_places():
        heading = grid.headings[place]
        units = {p: unit for p in grid.body if (unit := _unit_in(grid.rows[p][place]))}
        measure = measure_of(heading.text)
        is_taken_for_hours = bool(units) and measure is not None and measure.unit == "hours"
        is_all_cycles = set(units.values()) <= {"Cycles"} and not is_taken_for_hours
        if is_all_cycles or tags_of(heading.text) & {"hours", "cycles"}:
            continue
        usual = "Hours" if is_taken_for_hours else "Cycles"
        cells = {position: grid.rows[position][place] for position in grid.body}
        grid.retire(place)
        for position, cell in cells.items():
            if cell:
                grid.rows[position][grid.column(*heading.lines, units.get(position, usual))] = cell


def _gather_rows(grid: Grid) -> None:
    """Further rows of a part, one for each unit or rating, become further columns."""
    serial, number = grid.place("serial"), grid.place("part_number")
    if serial is None or number is None:
        return
    figures = grid.figure_places()
    key = _unit_column(grid)
    is_by_unit = key is not None
    owners = first_rows(grid, serial, number)
    if key is None and (key := rating_column(grid, owners)) is None:
        _gather_loose_rows(grid, owners, figures)
        return
    qualifiers = {
        position: (unit_named(cell) if is_by_unit else f"rating {plain(cell)}")
        for position in owners
        if (cell := grid.rows[position][key])
    }
    tasks = {
        position: task
        for position, owner in owners.items()
        if (task := other_task_in(grid, position, owner, is_of_a_rating=not is_by_unit))
    }
    for position, task in tasks.items():
        if position in qualifiers:
            report_task(grid, position, task)
    for place in figures:
        heading = grid.headings[place]
        measure = measure_of(heading.text)
        is_own = measure and (
            measure.unit and not _is_time_in_any_unit(grid, place, owners)
            if is_by_unit
            else measure.is_total and not measure.is_rated
        )
        if place == key or is_own:
            continue
        cells = {p: grid.rows[p][place] for p in owners}
        grid.retire(place)
        for position, cell in cells.items():
            qualifier = qualifiers.get(position, "Cycles" if is_by_unit else "")
            if cell and qualifier != "Days" and position not in tasks:
                put(grid, owners[position], grid.column(*heading.lines, qualifier or ""), cell)
    grid.retire(key)
    for position, owner in owners.items():
        if position != owner and position in qualifiers:
            absorb(grid, position, owner, figures)


def _is_time_in_any_unit(grid: Grid, place: int, owners: dict[int, int]) -> bool:
    """A "Time" or "TSN" with another figure in each of a part's rows is in that row's unit."""
    figures = {(owner, grid.rows[position][place]) for position, owner in owners.items()}
    parts = [owner for owner, cell in figures if cell not in DASHES]
    return "cycles" not in tags_of(grid.headings[place].text) and len(set(parts)) < len(parts)


def _unit_column(grid: Grid) -> int | None:
    for place in range(len(grid.headings)):
        units = [unit_named(cell) for cell in grid.cells(place)]
        is_named = spaced(grid.headings[place].text).lower() in ("unit", "units", "uom", "dim")
        is_varied = (
            {"Cycles", "Hours"} <= set(units)
            or any(len(c) > 2 for c in grid.cells(place))
            or is_named
        )
        if (
            units
            and all(units)
            and "Cycles" in units
            and is_varied
            and place not in grid.fixed
            and "rated" not in tags_of(grid.headings[place].text)
        ):
            return place
    return None


def _gather_loose_rows(grid: Grid, owners: dict[int, int], figures: list[int]) -> None:
    """A row of nothing but figures fills the gaps in its part's row."""
    for position, owner in owners.items():
        row = grid.rows[position]
        filled = [place for place, cell in enumerate(row) if cell]
        is_loose = (
            position != owner
            and filled
            and all(place in figures or _unit_in(row[place]) for place in filled)
        )
        if (
            is_loose
            and position - owner < 3
            and not any(
                grid.rows[owner][p] or (is_heading(row[p]) and not re.match(r"\W?\d", row[p]))
                for p in filled
                if p in figures
            )
        ):
            absorb(grid, position, owner, figures)
