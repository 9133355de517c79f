"""A table's records with their columns named and their cells still unread."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Floats, Ints
from fleetrisk.errors import nearest
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.cells.parsed import BadCell, Parsed
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout.columns import INCIDENTAL, LIFE_COLUMNS, Layout
from fleetrisk.intake.layout.labels import Entry
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.measures import tags_of
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Cells, Misunderstood, Sheet, column_letter, plain
from fleetrisk.model.records import Cell, columns_of
from fleetrisk.model.tables import DECIMAL

_LABELS = (Cell.TEXT, Cell.CHOICE, Cell.MOMENT, Cell.DAY, Cell.PROSE)
# A heading that is nearly one of these is left to the words that it is made of.
_NEVER_MISSPELT = {*INCIDENTAL, *LIFE_COLUMNS, "doubt", "findings"} - {"csn", "tsn"}
_SAMPLED_TEXTS = 200


def sample_of(cells: Cells) -> list[str]:
    """Enough of a column's different texts to show what it holds, without the blank one."""
    return [text for text in cells.texts[:_SAMPLED_TEXTS].to_pylist() if text]


@dataclass
class Draft:
    sheet: Sheet
    layout: Layout
    # The sheet's positions that hold records.
    positions: Ints
    options: Options
    title: Title = field(default_factory=Title)
    skipped: list[str] = field(default_factory=list)
    cells: dict[str, Cells] = field(default_factory=dict)
    # The values of columns that had to be read early, or were worked out.
    parsed: dict[str, Parsed] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    # For a column that one cell or option fills: the row that holds it, if any.
    shared: dict[str, int | None] = field(default_factory=dict)
    used_places: set[int] = field(default_factory=set)
    # Columns whose unreadable cells are reported, and left blank.
    lenient: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    hours_divisor: float = 1.0
    # The decimal mark that the sheet as a whole shows.
    mark: str | None = None
    # By column and record: what a reader found wrong with a cell that it left blank.
    faults: dict[str, dict[int, BadCell]] = field(default_factory=dict)
    # Columns of remarks; and the position and place of each cell whose news the records carry.
    read_in_part: set[int] = field(default_factory=set)
    heeded: set[tuple[int, int]] = field(default_factory=set)
    # The positions of records that were left out on purpose.
    left_out_rows: list[int] = field(default_factory=list)
    # A log's date may come from a title block or an option, and yet differ from row to row.
    is_dated_by_title: bool = False

    @property
    def header_row(self) -> int | None:
        return self.sheet.first_row + self.layout.top or None

    def row_number(self, record: int) -> int:
        return self.sheet.first_row + int(self.positions[record])

    def peek(self, place: int) -> Cells:
        return self.sheet.columns[place].only(self.positions)

    def at(self, place: int) -> Cells:
        self.used_places.add(place)
        return self.peek(place)

    def take(self, name: str, place: int) -> None:
        # A name or date in a merged cell holds for each of its rows. An amount would be repeated.
        is_label = any(c.name == name and c.cell in _LABELS for c in columns_of(self.layout.kind))
        self.used_places.add(place)
        column = self.sheet.unmerged(place) if is_label else self.sheet.columns[place]
        self.cells[name] = column.only(self.positions)
        self.origins[name] = self.layout.headings[place]
        if name in INCIDENTAL and place not in self.layout.certain:
            self.lenient.add(name)

    def fill(self, name: str, text: str, origin: str, row: int | None = None) -> None:
        self.cells[name] = Cells.constant(text, len(self.positions))
        self.origins[name] = f"{plain(text)} ({origin})"
        self.shared[name] = row

    def fill_from_title(self, name: str, value: Entry) -> None:
        self.fill(name, value.text, "title block", self.title.first_row + value.position)

    def read(self, cells: Cells, cell: Cell) -> tuple[Floats, dict[int, BadCell]]:
        """Each record's number, or NaN; and the fault of each record that has one."""
        parsed = read_numbers(
            cells.texts, cell, self.options, self.sheet.comma_separated, self.mark
        )
        values = parsed.values.cast(pa.float64()).to_numpy(zero_copy_only=False)[cells.index]
        faulty = np.flatnonzero(np.isin(cells.index, list(parsed.faults))).tolist()
        return values, {record: parsed.faults[int(cells.index[record])] for record in faulty}

    def put(
        self, name: str, values: Floats, origin: str, faults: dict[int, BadCell] | None = None
    ) -> None:
        """A column of numbers that were worked out."""
        coded = pa.array(np.round(values, 6) + 0.0, from_pandas=True).dictionary_encode(
            null_encoding="encode"
        )
        index = coded.indices.to_numpy().copy()
        faults = faults or {}
        count = len(coded.dictionary)
        index[list(faults)] = np.arange(count, count + len(faults))
        numbers = pa.concat_arrays([coded.dictionary, pa.nulls(len(faults), pa.float64())])
        texts = pa.concat_arrays(
            [pc.fill_null(coded.dictionary.cast(pa.string()), ""), pa.repeat("?", len(faults))]
        )
        self.cells[name] = Cells(texts, index)
        self.parsed[name] = Parsed(numbers.cast(DECIMAL), dict(enumerate(faults.values(), count)))
        self.origins[name] = origin
        self.shared.pop(name, None)

    def ignored_columns(self) -> list[str]:
        """Refuse one that is nearly the name of an absent column: its data would be lost."""
        names = [column.name for column in columns_of(self.layout.kind)]
        absent = [name for name in names if name not in self.cells and name not in _NEVER_MISSPELT]
        ignored = []
        for place, heading in enumerate(self.layout.headings):
            if place in self.used_places:
                continue
            is_understood = (
                place in self.layout.left_out | self.layout.understood
                or "other" in tags_of(heading)
                or place in self.layout.flying
            )
            if (
                heading
                and not is_understood
                and (meant := nearest(squashed(heading), absent, cutoff=0.85))
            ):
                raise Misunderstood(
                    f"the heading {heading!r} is not known, but is much like {meant}",
                    f"rename it {meant}, or name it with --ignore if it is something else",
                    self.header_row,
                    heading,
                )
            if heading or not self.sheet.columns[place].blank()[self.positions].all():
                ignored.append(heading or f"column {column_letter(place)}")
        return ignored
