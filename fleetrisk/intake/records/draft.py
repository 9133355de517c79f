"""A sheet's records with their columns named and their cells still unread."""

from __future__ import annotations

from dataclasses import dataclass, field

from fleetrisk.arrays import Ints
from fleetrisk.errors import nearest
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout.body import record_rows
from fleetrisk.intake.layout.header import Layout
from fleetrisk.intake.layout.title_block import TitleValue
from fleetrisk.intake.sheet import Cells, Sheet, Unreadable, column_letter, plain
from fleetrisk.model.records import Cell, columns_of

_LABELS = (Cell.TEXT, Cell.CHOICE, Cell.MOMENT, Cell.DAY)


@dataclass
class Draft:
    sheet: Sheet
    layout: Layout
    # The sheet's positions that hold records.
    positions: Ints
    cells: dict[str, Cells] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    # For a column that one cell or option fills: the row that holds it, if any.
    shared: dict[str, int | None] = field(default_factory=dict)
    used_places: set[int] = field(default_factory=set)
    skipped: list[str] = field(default_factory=list)
    hours_divisor: float = 1.0

    @property
    def header_row(self) -> int | None:
        return self.sheet.first_row + self.layout.top or None

    def at(self, place: int) -> Cells:
        self.used_places.add(place)
        return self.sheet.columns[place].only(self.positions)

    def take(self, name: str, place: int) -> None:
        # A name or date in a merged cell holds for each of its rows. An amount would be repeated.
        is_label = any(c.name == name and c.cell in _LABELS for c in columns_of(self.layout.kind))
        self.used_places.add(place)
        column = self.sheet.unmerged(place) if is_label else self.sheet.columns[place]
        self.cells[name] = column.only(self.positions)
        self.origins[name] = self.layout.headings[place]

    def fill(self, name: str, text: str, origin: str, row: int | None = None) -> None:
        self.cells[name] = Cells.constant(text, len(self.positions))
        self.origins[name] = f"{plain(text)} ({origin})"
        self.shared[name] = row

    def fill_from_title(self, name: str, value: TitleValue) -> None:
        self.fill(name, value.text, "title block", self.sheet.first_row + value.position)

    def ignored_columns(self) -> list[str]:
        """Refuse one that is nearly the name of an absent column: its data would be lost."""
        absent = [c.name for c in columns_of(self.layout.kind) if c.name not in self.cells]
        ignored = []
        for place, heading in enumerate(self.layout.headings):
            if place in self.used_places:
                continue
            if heading and (meant := nearest(squashed(heading), absent, cutoff=0.85)):
                raise Unreadable(
                    f"the heading {heading!r} is not known, but is much like {meant}",
                    f"rename it {meant}, or to something unlike it if it is something else",
                    self.header_row,
                    heading,
                )
            if heading or not self.sheet.columns[place].blank()[self.positions].all():
                ignored.append(heading or f"column {column_letter(place)}")
        return ignored


def draft_of(sheet: Sheet, layout: Layout) -> Draft:
    positions, skipped = record_rows(sheet, layout)
    return Draft(sheet, layout, positions, skipped=skipped)
