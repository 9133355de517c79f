"""Forms with a column to each engine or month, turned into tables with a row to each."""

import re
from dataclasses import replace

import numpy as np

from fleetrisk.intake.cells.dates import is_date, month_of
from fleetrisk.intake.layout.columns import Heading, interpret
from fleetrisk.intake.layout.flying_columns import flying_role
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.layout.labels import label_of
from fleetrisk.intake.layout.stations import station_in, without_station
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.sheet import DASHES, Sheet

_COUNTS = ("hours", "cycles", "tsn", "csn", "time", "landings")
# A label's position and place, and the cells to its right by their places.
_Line = tuple[int, str, dict[int, str]]


def sideways_tables(sheet: Sheet, rows: Rows, title: Title, kind: str | None) -> list[Table]:
    """A form with its labels down the side. Each column of figures is a record."""
    blocks: list[list[_Line]] = [[]]
    periods: _Line | None = None
    # The columns of the aircraft and the APU, beside those of the engines.
    others: set[int] = set()
    for position, row in enumerate(rows):
        filled = {place: cell for place, cell in enumerate(row) if cell not in DASHES}
        dates = {p: c for p, c in filled.items() if is_date(c) or month_of(c)}
        if len(dates) > 1 and len(dates) >= len(filled) - 1:
            periods = (
                position,
                "date"
                if all(map(is_date, dates.values())) and "month" not in row[0].lower()
                else "month",
                dates,
            )
        if not filled or dates:
            continue
        if len(filled) > 1 and any(
            re.match(r"(?i)eng", cell) and station_in(cell) for cell in filled.values()
        ):
            others = {
                p
                for p, cell in filled.items()
                if re.match(r"(?i)air(?:craft|frame)|a/c|apu|\w*gear", cell)
            }
        filled = {place: cell for place, cell in filled.items() if place not in others} or {0: ""}
        label = filled.pop(min(filled))
        name = _name(label)
        if name is None or (
            not all(re.search(r"\d", cell) for cell in filled.values()) and name != "aircraft"
        ):
            if (
                re.match(r"(?i)(?:engines?|apu|aircraft|airframe|landing gears?)\b", label)
                and name is None
            ):
                blocks.append([])
            continue
        if name in [earlier for _, earlier, _ in blocks[-1]] or (
            name == "engine" and _has_counts(blocks[-1])
        ):
            blocks.append([])
        blocks[-1].append((position, name, filled))

    counted = [block for block in blocks if _has_counts(block)]
    of_engines = [block for block in counted if any(name == "engine" for _, name, _ in block)]
    # Where engines have figures of their own, the aircraft's and the landing gear's add nothing.
    chosen = of_engines or (counted if len(counted) == 1 else [])
    return [table for block in chosen for table in _records(sheet, block, periods, title, kind)]


def _name(label: str) -> str | None:
    entry = label_of(label)
    if entry and entry.name in ("engine", "serial", "engine or model"):
        return "engine"
    role = flying_role(label, Heading((label,)).name)
    return label if role and (role.endswith(_COUNTS) or role.startswith("counter")) else None


def _has_counts(block: list[_Line]) -> bool:
    return sum(name != "engine" and bool(cells) for _, name, cells in block) > 1


def _records(
    sheet: Sheet, block: list[_Line], periods: _Line | None, title: Title, kind: str | None
) -> list[Table]:
    if not periods and len({len(cells) for _, _, cells in block}) == 1:
        # Names set to the left and figures set to the right may not line up in a PDF.
        block = [(at, name, dict(enumerate(cells.values()))) for at, name, cells in block]
    places = sorted({place for _, name, cells in block if name != "engine" for place in cells})
    lines = [*block, periods] if periods and set(places) <= periods[2].keys() else block
    tables = []
    for place in places:
        cells = [
            next(iter(cells.values()))
            if periods and name == "engine" and len(cells) == 1
            else cells.get(place, "")
            for _, name, cells in lines
        ]
        names = [name for _, name, _ in lines]
        turned = Sheet.of_rows(
            sheet.name,
            [names, cells],
            comma_separated=sheet.comma_separated,
            first_row=sheet.first_row + block[0][0] - 1,
        )
        for each in [kind] if kind else ["usage", "readings"]:
            layout = interpret([Heading((name,)) for name in names], 0, 0, each)
            assert layout is not None
            counts = [role for role in layout.flying.values() if role.endswith(_COUNTS)]
            if (
                kind
                or sum(role.endswith(("tsn", "csn")) == (each == "readings") for role in counts) > 1
            ):
                tables.append(Table(turned, layout, np.array([1]), title))
    return tables


def _as_flown(table: Table, place: int, said: str) -> str:
    """In a log, "Eng 1 Hours" are the day's if they are few, and else a total."""
    found = re.fullmatch(r"eng(?:ine)? (hours|hrs|cycles|cyc)", said)
    is_large = (
        found
        and table.sheet.columns[place].only(table.positions).where(r"^\W?\d[,.' ]?\d{3}").any()
    )
    return f"engine {found[1]} flown" if found and not is_large else said


def by_station(table: Table) -> list[Table]:
    """A log with columns such as "Eng 1 S/N" and "Eng 2 Cycles" makes a table for each engine."""
    split = [without_station(heading) for heading in table.layout.headings]
    stations = sorted(
        {
            s
            for said, s in split
            if s and (label := label_of(said)) and label.name in ("engine", "engine or model")
        }
    )
    split = [(_as_flown(table, place, said), own) for place, (said, own) in enumerate(split)]
    titled = {block.station(): block for block in table.title.by_engine().values()}
    stations = stations or sorted({s for _, s in split if s and s in titled})
    tables: list[Table] = []
    for station in stations:
        headings = [
            Heading((said,) if own == station else (text,) if own is None and text else ())
            for text, (said, own) in zip(table.layout.headings, split, strict=True)
        ]
        layout = interpret(headings, table.layout.top, table.layout.bottom, None)
        if layout is None or layout.kind not in ("usage", "readings"):
            return [table]
        layout.headings = table.layout.headings
        title = titled.get(station, table.title)
        tables.append(
            replace(table, layout=layout, title=title, skipped=[] if tables else table.skipped)
        )
    return tables or [table]
