"""Bringing each part onto one row, and each of its figures into a cell of its own.

Rows keep their positions, so that a problem still names the row that the user sees.
"""

import re

from fleetrisk.intake.layout.columns import identities_in
from fleetrisk.intake.layout.grid import Grid, absorb, first_rows, paired_headings, put
from fleetrisk.intake.layout.header import is_figure, is_heading
from fleetrisk.intake.measures import measure_of, spaced, tags_of
from fleetrisk.intake.sheet import DASHES, Misunderstood, plain

_UNITS = {
    "Cycles": r"c|cyc?s?|(?:fl\w+ |engine )?cycles?|e?fc|landings?|ldgs?|csn",
    "Hours": r"h|hrs?|(?:fl\w+ |engine )?hours?|e?fh|tsn",
    "Days": r"d|days?|dy|date|calendar|months?|m|mo|years?",
}
_WITH_UNIT = re.compile(r"[-(]?\d[\d.,:' ]*\)?[\s/]*([A-Za-z]+)\.?(?: *\(.*%\))?")
_IDENTIFIER = r"\S*\d\S*"
_NOT_A_LIFE = r"(?i)overhaul|\binsp|restor|\bcheck|\btest|\bsoft|borescope|\bovh"


def _unit(text: str) -> str | None:
    return next(
        (u for u, p in _UNITS.items() if re.fullmatch(p, text.strip(". "), re.IGNORECASE)), None
    )


def reshape(grid: Grid) -> None:
    _split_identities(grid)
    _split_pairs(grid)
    _lift_requirements(grid)
    _split_units(grid)
    _gather_rows(grid)


def _split_identities(grid: Grid) -> None:
    """P/N and S/N in one cell, or one above the other in one column."""
    if grid.place("serial") is not None and grid.place("part_number") is not None:
        return
    for place, heading in enumerate(grid.headings):
        order = identities_in(heading.text)
        split = {p: _identities(grid.rows[p][place], order) for p in grid.body}
        found = {position: values for position, values in split.items() if values}
        if place in grid.fixed or not (
            order
            or (grid.place("serial") is None and found and 2 * len(found) >= len(grid.cells(place)))
        ):
            continue
        if not found:
            found = _stacked_identities(grid, place, order)
        kept = {p: grid.rows[p][place] for p in grid.body if p not in found}
        grid.retire(place)
        for position, values in found.items():
            for name, text in values.items():
                grid.rows[position][grid.column(name)] = text
        for position, text in kept.items():
            if text:
                name = "part_number" if re.fullmatch(_IDENTIFIER, text) else "description"
                grid.rows[position][grid.column(name)] = text
        return


def _identities(cell: str, order: list[str]) -> dict[str, str]:
    labelled = re.fullmatch(
        r"(?is)(.*?)\bP/?N\b[ :.#]*(\S+?)[\s,;/]+S/?N\b[ :.#]*([^\s,;()]+)(.*)", cell
    )
    if labelled:
        words = f"{labelled[1]} {labelled[4]}".strip(" ,;()-\n")
        return {"part_number": labelled[2], "serial": labelled[3]} | (
            {"description": words} if words else {}
        )
    stroke = r"\s+[/|]\s+|\s*\n\s*" + (r"|\s*/\s*|\s+" if order and cell.count("/") < 2 else "")
    found = re.fullmatch(
        rf"(?s)(?:(\D\S*(?: \S+)*?)\s+)??([^\s/]*\d\S*?)(?:{stroke})([^\s/(]\S*)(?:\s+(.*))?", cell
    )
    if (
        not found
        or not re.search(r"\d", found[3])
        or (not order and is_figure(found[2] + found[3]))
    ):
        return {}
    names = [name for name in order if name != "description"] or ["part_number", "serial"]
    words = " ".join(filter(None, found.group(1, 4))).strip(" /-")
    words = words[1:-1] if words.startswith("(") and words.endswith(")") else words
    return dict(zip(names, found.group(2, 3), strict=True)) | (
        {"description": words} if words else {}
    )


def _stacked_identities(grid: Grid, place: int, order: list[str]) -> dict[int, dict[str, str]]:
    names = [name for name in order if name != "description"]
    filled = [p for p in grid.body if re.fullmatch(_IDENTIFIER, grid.rows[p][place])]
    pairs = list(zip(filled[::2], filled[1::2], strict=False))
    # Each pair must be set off from the next, or two parts' numbers could pass for one part.
    others = [at for at in range(len(grid.headings)) if at != place]
    is_led = any(all(grid.rows[a][at] and not grid.rows[b][at] for a, b in pairs) for at in others)
    if len(filled) % 2 or not is_led or any(below != above + 1 for above, below in pairs):
        raise Misunderstood(
            f"the column {grid.headings[place].text!r} does not give a part number and a serial"
            " for each part",
            "write them as P/N / S/N in one cell, or give each a column",
            grid.first_row + (filled or grid.body or [0])[-1],
        )
    found = {}
    for above, below in pairs:
        found[above] = dict(
            zip(names, (grid.rows[above][place], grid.rows[below][place]), strict=True)
        )
        grid.rows[below][place] = ""
    return found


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
        roles = {
            m.role for cell in filled if not re.search(r"\d", cell) and (m := measure_of(cell))
        }
        if {"limit", "remaining"} <= roles and len(filled) > 3 and not any(map(is_figure, filled)):
            inner = row
        elif inner and part is not None and (units := list(filter(None, map(_unit, filled[:3])))):
            is_life = not re.search(_NOT_A_LIFE, " ".join(filled))
            for name, cell in zip(inner, row, strict=False):
                if cell and is_life and measure_of(name) and units[0] != "Days":
                    put(grid, part, grid.column(name, units[0]), cell)
        else:
            part = position if serial is not None and row[serial] else part
            continue
        grid.rows[position][:] = [""] * len(grid.rows[position])
        grid.is_changed = True


def _split_units(grid: Grid) -> None:
    """A column whose cells say their own unit, as in 20,000 CYC and 5000 HRS."""
    for place in grid.figure_places():
        heading = grid.headings[place]
        units = {
            position: unit
            for position in grid.body
            if (found := _WITH_UNIT.fullmatch(grid.rows[position][place]))
            and (unit := _unit(found[1]))
        }
        if set(units.values()) <= {"Cycles"} or tags_of(heading.text) & {"hours", "cycles"}:
            continue
        cells = {position: grid.rows[position][place] for position in grid.body}
        grid.retire(place)
        for position, cell in cells.items():
            if cell:
                grid.rows[position][grid.column(*heading.lines, units.get(position, "Cycles"))] = (
                    cell
                )


def _gather_rows(grid: Grid) -> None:
    """Further rows of a part, one for each unit or rating, become further columns."""
    serial, number = grid.place("serial"), grid.place("part_number")
    if serial is None or number is None:
        return
    figures = grid.figure_places()
    key = _unit_column(grid)
    is_by_unit = key is not None
    owners = first_rows(grid, serial, number)
    if key is None and (key := _rating_column(grid, owners)) is None:
        _gather_loose_rows(grid, owners, figures)
        return
    qualifiers = {
        position: (_unit(cell) if is_by_unit else f"rating {plain(cell)}")
        for position in owners
        if (cell := grid.rows[position][key])
    }
    for place in figures:
        heading = grid.headings[place]
        measure = measure_of(heading.text)
        is_own = measure and (
            measure.unit if is_by_unit else measure.is_total and not measure.is_rated
        )
        if place == key or is_own:
            continue
        cells = {p: grid.rows[p][place] for p in owners}
        grid.retire(place)
        for position, cell in cells.items():
            qualifier = qualifiers.get(position, "Cycles" if is_by_unit else "")
            is_task = position != owners[position] and re.search(
                _NOT_A_LIFE, " ".join(grid.rows[position])
            )
            if cell and qualifier != "Days" and not is_task:
                put(grid, owners[position], grid.column(*heading.lines, qualifier or ""), cell)
    grid.retire(key)
    for position, owner in owners.items():
        if position != owner and position in qualifiers:
            absorb(grid, position, owner, figures)


def _unit_column(grid: Grid) -> int | None:
    for place in range(len(grid.headings)):
        units = [_unit(cell) for cell in grid.cells(place)]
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


def _rating_column(grid: Grid, owners: dict[int, int]) -> int | None:
    for place, heading in enumerate(grid.headings):
        names_ratings = "rated" in tags_of(heading.text) and not tags_of(heading.text) & {
            "cycles",
            "hours",
            "total",
        }
        if (
            names_ratings
            and heading.name != "ratings"
            and place not in grid.fixed
            and any(
                p != owner and grid.rows[p][place] not in ("", grid.rows[owner][place])
                for p, owner in owners.items()
            )
        ):
            return place
    return None


def _gather_loose_rows(grid: Grid, owners: dict[int, int], figures: list[int]) -> None:
    """A row of nothing but figures fills the gaps in its part's row."""
    for position, owner in owners.items():
        row = grid.rows[position]
        filled = [place for place, cell in enumerate(row) if cell]
        is_loose = position != owner and filled and all(place in figures for place in filled)
        if (
            is_loose
            and position - owner < 3
            and not any(
                grid.rows[owner][p] or (is_heading(row[p]) and not re.match(r"\W?\d", row[p]))
                for p in filled
            )
        ):
            absorb(grid, position, owner, figures)
