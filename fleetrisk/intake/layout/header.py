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

_DEEPEST_HEADER = 3
_COUNTERS = {"tsn", "csn", "hours", "cycles", "life_used", "csli", "date", "serial", "part_number"}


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
        # A disc sheet's title block can look like a table of readings.
        is_disc_sheet = {"part_number", "serial"} <= self.places.keys()
        return len(self.places) + len(self.ratings) + 4 * is_disc_sheet


def find_layout(sheet: Sheet, kind: str | None) -> Layout:
    rows = sheet.top_rows()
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


@dataclass(frozen=True)
class _Heading:
    """The ways to read one column's heading, the fullest first."""

    text: str
    whole: list[str]
    # Single lines of it, tried only if no whole reading is known.
    partial: list[str]

    @property
    def name(self) -> str | None:
        return next(filter(None, map(column_named, self.whole + self.partial)), None)


def _headings(lines: list[list[str]]) -> list[_Heading]:
    spread = [list(line) for line in lines]
    for line in spread[:-1]:
        # A merged cell has its text at its left edge alone.
        for place in range(1, len(line)):
            line[place] = line[place] or line[place - 1]

    def joined(*ways: list[str]) -> list[str]:
        return [" ".join(" ".join(way).split()) for way in ways]

    headings = []
    for place in range(len(lines[0])):
        own = [plain(line[place]) for line in lines if line[place]]
        wide = [plain(line[place]) for line in spread if line[place]] if own else []
        whole, partial = [own, wide, own[-2:], wide[-2:]], [own[-1:], own[:2]]
        if len(own) > 1 and is_unit(own[-1]):
            partial.append(own[:-1])
        is_counter = any(column_named(text) in _COUNTERS for text in joined(*partial))
        if is_counter and qualifies_counter(" ".join(wide)):
            # "CSN" under "At installation" is not the CSN.
            whole, partial = [wide, wide[-2:]] if len(own) == 1 else whole, []
        elif (column_named(" ".join(own)) or "").startswith(("engine", "aircraft", "module")):
            # Nor is "TSN" under "Engine" the part's, though the record has no such column.
            partial = []
        headings.append(_Heading(joined(whole[0])[0], joined(*whole), joined(*partial)))
    return headings


def _interpret(lines: list[list[str]], top: int, kind: str | None) -> Layout | None:
    headings = _headings(lines)
    if (kind := kind or kind_of({heading.name or "" for heading in headings})) is None:
        return None
    layout = Layout(kind, top, top + len(lines) - 1, [heading.text for heading in headings])
    ratings = _rating_columns(headings) if kind == "parts" else {}
    for place, heading in enumerate(headings):
        if rating := ratings.get(place):
            if layout.ratings.setdefault(rating, place) != place:
                layout.repeated[" ".join(rating)] = [heading.text] * 2
            continue
        names = (column_in(kind, way) for way in heading.whole + heading.partial)
        name = next(filter(None, names), None)
        if name and (first := layout.places.setdefault(name, place)) != place:
            layout.repeated.setdefault(name, [layout.headings[first]]).append(heading.text)
    if kind == "readings":
        _drop_totals_of_others(layout)
    return layout


def _drop_totals_of_others(layout: Layout) -> None:
    """An aircraft's totals are not its engine's, nor the other way round."""
    owner = next((name for name in ("engine", "aircraft") if name in layout.places), None)
    for counter in {"tsn", "csn"} & layout.places.keys():
        named = column_named(layout.headings[layout.places[counter]]) or ""
        if owner and "_" in named and not named.startswith(owner):
            del layout.places[counter]


def _rating_columns(headings: list[_Heading]) -> dict[int, tuple[str, str]]:
    """Any word may stand beside "cycles". It is a rating if it has a limit, or is a code."""
    found = {
        place: rating
        for place, heading in enumerate(headings)
        if not any(column_in("parts", way) for way in heading.whole)
        and (rating := next(filter(None, map(rating_column, heading.whole)), None))
    }
    used, limited = (
        {name for role, name in found.values() if role == r} for r in ("used", "limit")
    )
    coded = {name for name in used | limited if re.fullmatch(r"\w{1,2}|\S*\d\S*", name)}
    ratings = (used & limited) | coded if used & (limited | coded) else set()
    return {place: rating for place, rating in found.items() if rating[1] in ratings}
