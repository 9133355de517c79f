"""Finding the header among title lines, and what the title block says."""

import itertools
import re
from dataclasses import dataclass, field

from fleetrisk.errors import listed
from fleetrisk.intake.headings import (
    column_in,
    column_named,
    is_unit,
    kind_of,
    qualifies_counter,
    rating_column,
)
from fleetrisk.intake.sheet import DATE, NUMBER, Sheet, Unreadable, plain

_SEARCHED_ROWS = 60
_DEEPEST_HEADER = 3
_COUNTERS = {"tsn", "csn", "hours", "cycles", "life_used", "csli", "date", "serial", "part_number"}
_TITLE_KEYS = {"date", "engine", "aircraft", "tsn", "csn", "mission"}


class NoHeader(Unreadable):
    """Nothing in the sheet looks like a table of records."""


@dataclass
class Layout:
    kind: str
    # Positions in the sheet of the header's first and last lines.
    top: int
    bottom: int
    headings: list[str]
    places: dict[str, int] = field(default_factory=dict)
    # The place of each ("used" or "limit", rating).
    ratings: dict[tuple[str, str], int] = field(default_factory=dict)
    repeated: dict[str, list[str]] = field(default_factory=dict)

    @property
    def score(self) -> int:
        return len(self.places) + len(self.ratings)


@dataclass(frozen=True)
class TitleValue:
    text: str
    position: int


def find_layout(sheet: Sheet, kind: str | None) -> Layout:
    rows = [sheet.row(position) for position in range(min(len(sheet), _SEARCHED_ROWS))]
    best: Layout | None = None
    for bottom, row in enumerate(rows):
        if not _may_be_header(row, lowest=True):
            continue
        top = bottom
        while top > 0 and bottom - top + 1 < _DEEPEST_HEADER and _may_be_header(rows[top - 1]):
            top -= 1
        layout = _interpret(rows[top : bottom + 1], top, kind)
        if layout and (best is None or layout.score > best.score):
            best = layout
    if best is None or best.score < (1 if kind else 2):
        first = next((row for row in rows if any(row)), [])
        raise NoHeader(
            f"no header names a kind of record (the first row has {listed(map(plain, first))})",
            "head the columns as in docs/records.md, or map them with --profile",
            sheet.first_row + rows.index(first) if first else None,
        )
    if best.bottom + 1 < len(rows) and _is_units(rows[best.bottom + 1]):
        best.bottom += 1
    return best


def _is_units(row: list[str]) -> bool:
    return any(row) and all(is_unit(cell) for cell in row if cell)


def _may_be_header(row: list[str], *, lowest: bool = False) -> bool:
    filled = [cell for cell in row if cell]
    numbers = sum(bool(re.fullmatch(rf"[{NUMBER}{DATE}].*|[\d\W]*\d[\d\W]*", c)) for c in filled)
    if lowest:
        return len(filled) > 2 * numbers
    # A lone cell at the left is a title, and "key: value" belongs to the title block.
    is_title = len(filled) == 1 and bool(row[0])
    is_block = any(re.search(r":(?!mm)", cell) for cell in filled) or _pairs_of(row)
    return bool(filled) and not (numbers or is_title or is_block)


def _pairs_of(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return any(
        column_named(key) in ("engine", "aircraft", "date") and re.search(r"\d", value)
        for key, value in itertools.pairwise(filled)
    )


def _readings(lines: list[list[str]]) -> list[list[str]]:
    """For each column, the ways to read its heading, the fullest of its own words first."""
    spread = [list(line) for line in lines]
    for line in spread[:-1]:
        # A merged cell has its text at its left edge alone.
        for place in range(1, len(line)):
            line[place] = line[place] or line[place - 1]
    readings = []
    for place in range(len(lines[0])):
        own = [plain(line[place]) for line in lines if line[place]]
        wide = [plain(line[place]) for line in spread if line[place]] if own else []
        ways = [own, wide, own[-2:], wide[-2:]]
        # "CSN" under "At installation" is not the CSN.
        if not qualifies_counter(" ".join(wide)) or column_named(own[-1]) not in _COUNTERS:
            ways += [own[-1:], own[:2]]
        if own and (is_unit(own[-1]) and len(own) > 1):
            ways.append(own[:-1])
        readings.append([" ".join(" ".join(way).split()) for way in ways])
    return readings


def _interpret(lines: list[list[str]], top: int, kind: str | None) -> Layout | None:
    readings = _readings(lines)
    named = {next(filter(None, map(column_named, ways)), "") for ways in readings}
    if (kind := kind or kind_of(named)) is None:
        return None
    layout = Layout(kind, top, top + len(lines) - 1, [ways[0] for ways in readings])
    for place, ways in enumerate(readings):
        name = next((found for way in ways[:4] if (found := column_in(kind, way))), None)
        rating = next(filter(None, map(rating_column, ways[1::2][:2] + ways[:1])), None)
        if name is None and rating and kind == "parts":
            if rating in layout.ratings:
                layout.repeated[" ".join(rating)] = [ways[0], ways[0]]
            layout.ratings[rating] = place
            continue
        # "Engine" over "TSN" is the engine's, even where the record has no such column.
        if name is None and not any(_is_of_another(column_named(way)) for way in ways[:1]):
            name = next((found for way in ways[4:] if (found := column_in(kind, way))), None)
        if name in layout.places:
            first = layout.headings[layout.places[name]]
            layout.repeated.setdefault(name, [first]).append(ways[0])
        elif name:
            layout.places[name] = place
    return layout


def _is_of_another(name: str | None) -> bool:
    return name is not None and name.startswith(("engine", "aircraft", "module"))


def title_block(sheet: Sheet, layout: Layout) -> dict[str, TitleValue]:
    """The engine's data above the header, written as `key: value` or as a key beside its value."""
    values: dict[str, TitleValue] = {}
    for position in range(layout.top):
        cells = sheet.row(position)
        for place, cell in enumerate(cells):
            key, _, text = (piece.strip() for piece in cell.partition(":"))
            name = (column_named(key) or "").removeprefix("engine_")
            if name not in _TITLE_KEYS:
                continue
            text = text or next(filter(None, cells[place + 1 : place + 3]), "")
            if not text or text.endswith(":") or column_named(text.partition(":")[0]):
                continue
            if name in values and values[name].text != text:
                raise Unreadable(
                    f"the title block gives {name} twice: {plain(values[name].text)!r}"
                    f" and {plain(text)!r}",
                    "delete or relabel the one that does not apply",
                    sheet.first_row + position,
                    name,
                )
            values[name] = TitleValue(text, position)
    return values
