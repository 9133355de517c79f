"""A sheet's records with their columns named and their cells still unread."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from fleetrisk.arrays import Bools, Ints
from fleetrisk.errors import nearest
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout import Layout, TitleValue
from fleetrisk.intake.sheet import Cells, Sheet, Unreadable, column_letter, plain
from fleetrisk.model.records import columns_of

_SUBTOTAL = r"^(?:(?:grand|sub|module|engine)[ -]?)?totals?\b|\blimiter\b|\blimiting part\b"
_SECTION = r"\b(?:module|section)\b"
_KEYS = ("date", "serial", "part_number")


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
        self.cells[name] = self.at(place)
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
    """Leave out blank rows, and say which headings, subtotals and repeated headers are left out."""
    filled = np.zeros(len(sheet), dtype=np.int16)
    for column in sheet.columns:
        filled += ~column.blank()
    body = filled > 0
    body[: layout.bottom + 1] = False
    draft = Draft(sheet, layout, np.flatnonzero(body))

    header = [sheet.row(position) for position in range(layout.top, layout.bottom + 1)]
    for position in np.flatnonzero(body & _lacks_key(sheet, layout, header)).tolist():
        row = sheet.row(position)
        if why := _why_skipped(row, layout, header):
            body[position] = False
            label = plain(next(filter(None, row)))[:60]
            draft.skipped.append(f"row {sheet.first_row + position}: {label} ({why})")
    if draft.skipped:
        draft.positions = np.flatnonzero(body)
    return draft


def _lacks_key(sheet: Sheet, layout: Layout, header: list[list[str]]) -> Bools:
    """Rows worth a closer look: a record has digits in its date, and has both its identifiers."""
    keys = [name for name in _KEYS if name in layout.places] or list(layout.places)[:1]
    doubtful = np.zeros(len(sheet), dtype=bool)
    for name in keys:
        column = sheet.columns[layout.places[name]]
        doubtful |= column.where(r"\d", matches=False) | column.where(_SUBTOTAL)
    return doubtful


def _why_skipped(row: list[str], layout: Layout, header: list[list[str]]) -> str | None:
    if row in header:
        return "repeated header"
    filled = [cell for cell in row if cell]
    keys = [row[layout.places[name]] for name in _KEYS if name in layout.places]
    labels = [cell for cell in filled if re.search(_SUBTOTAL, cell, re.IGNORECASE)]
    if labels and all(not key or key in labels for key in keys):
        return "subtotal"
    # A limiter line often repeats the limiting part's numbers, so it is told by its first cell.
    if labels == filled[:1] and re.fullmatch(r"(?:\w+ )?limiter:?", labels[0], re.IGNORECASE):
        return "subtotal" if not all(keys) else None
    known = [row[place] for place in (*layout.places.values(), *layout.ratings.values())]
    if not any(known) and re.search(_SECTION, filled[0], re.IGNORECASE):
        return "heading"
    if len(filled) == 1 and re.search(r"[^\W\d]{3}", filled[0]):
        # A lone identifier or date is a record that lost its other cells, not a heading.
        in_known_column = row.index(filled[0]) in layout.places.values()
        is_wordy = len(re.findall(r"[^\W\d]{3,}", filled[0])) > 1 or not re.search(r"\d", filled[0])
        if is_wordy or not in_known_column:
            return "heading"
    return None
