"""A table of parts whose cells are being moved about, before its columns are named."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from fleetrisk.intake.languages import in_english
from fleetrisk.intake.layout.columns import LIFE_COLUMNS, Heading
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.measures import Measure, measure_of, tags_of
from fleetrisk.intake.sheet import DASHES, Misunderstood, plain

# What a profile or the user says of some columns. None leaves one out.
Pins = dict[int, str | Measure | None]
_UNITS = {
    "Cycles": r"c|cyc?s?|(?:fl\w+ |engine )?cycles?|e?fc|enc|landings?|ldgs?|afl|csn",
    "Hours": r"h|hrs?|(?:fl\w+ |engine )?(?:hours?|hrs)|e?fh|tsn",
    "Days": r"d|(?:\w+ )?days?(?: \(\w+\))?|dys?|date|calendar|months?|m|mo|mos|mths?|years?|yrs?",
}


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str | None:
    said = in_english(text).strip(". ")
    units = (unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, said, re.IGNORECASE))
    return next(units, None)


@dataclass
class Grid:
    """A table's headings, and the rows that `body` lists, rewritten in place."""

    headings: list[Heading]
    rows: Rows
    body: list[int]
    first_row: int
    # Columns that a profile or the user has spoken for.
    fixed: Pins
    is_changed: bool = False
    # A line on each row whose figures were passed over.
    skipped: list[str] = field(default_factory=list)

    def column(self, *lines: str) -> int:
        """The place of an added column with this heading."""
        heading = Heading(lines)
        if heading not in self.headings:
            self.headings.append(heading)
            for row in self.rows:
                row.append("")
        self.is_changed = True
        return self.headings.index(heading)

    def retire(self, place: int) -> None:
        self.headings[place] = Heading(())
        for position in self.body:
            self.rows[position][place] = ""

    def place(self, name: str) -> int | None:
        pinned = [place for place, meaning in self.fixed.items() if meaning == name]
        named = [p for p, h in enumerate(self.headings) if h.name == name and p not in self.fixed]
        return next(iter(pinned + named), None)

    def measure(self, place: int) -> Measure | None:
        """What the column measures, by a profile or else by its heading."""
        if place not in self.fixed:
            return measure_of(self.headings[place].text)
        meaning = self.fixed[place]
        return LIFE_COLUMNS.get(meaning) if isinstance(meaning, str) else meaning

    def cells(self, place: int) -> list[str]:
        return [
            cell for position in self.body if (cell := self.rows[position][place]) not in DASHES
        ]

    def figure_places(self) -> list[int]:
        return [
            place
            for place, heading in enumerate(self.headings)
            if place not in self.fixed
            and heading.lines
            and (measure_of(heading.text) or paired_headings(heading.text))
        ]


def paired_headings(heading: str) -> list[str]:
    """The two headings in "TSN / CSN" or "Limit (Hours / Cycles)"."""
    found = re.fullmatch(r"(.*?)([A-Za-z.]{2,}) ?/ ?([A-Za-z.]{2,})(.*)", in_english(heading))
    if not found:
        return []
    first, second = (tags_of(found[n]) & {"hours", "cycles", "time"} for n in (2, 3))
    return (
        [found[1] + found[n] + found[4] for n in (2, 3)]
        if first and second and first != second
        else []
    )


def first_rows(grid: Grid, serial: int, number: int) -> dict[int, int]:
    """For each row, the first row of the part that it goes on from."""
    owners = {}
    owner = None
    for position in grid.body:
        row = grid.rows[position]
        if (row[serial] or row[number]) and (
            owner is None or any(row[p] not in ("", grid.rows[owner][p]) for p in (serial, number))
        ):
            owner = position
        if owner is not None and any(row):
            owners[position] = owner
    return owners


def rating_column(grid: Grid, owners: dict[int, int]) -> int | None:
    """The column that gives a part's further rows other ratings than its first row has."""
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


def absorb(grid: Grid, position: int, owner: int, figures: list[int]) -> None:
    row = grid.rows[position]
    for place in figures:
        if row[place]:
            put(grid, owner, place, row[place])
    row[:] = [""] * len(row)
    grid.is_changed = True


def put(grid: Grid, position: int, place: int, cell: str) -> None:
    held = grid.rows[position][place]
    if held not in DASHES and cell not in (held, *DASHES):
        raise Misunderstood(
            f"the part's rows give {grid.headings[place].text!r} twice: {plain(held)!r} and"
            f" {plain(cell)!r}",
            "delete the row of any inspection or overhaul. Of two life limits, keep the lower",
            grid.first_row + position,
        )
    grid.rows[position][place] = cell if held in DASHES else held
