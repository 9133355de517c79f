"""Records as Arrow tables: the form in which intake hands them to the store."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, field

import pyarrow as pa

from fleetrisk.errors import Problem
from fleetrisk.model.catalogue import Catalogue
from fleetrisk.model.entries import Entry
from fleetrisk.model.records import Cell, columns_of

# Counters are exact, so that their sums never depend on the order of adding.
DECIMAL = pa.decimal128(18, 6)

CELL_TYPES = {
    Cell.TEXT: pa.string(),
    Cell.CHOICE: pa.string(),
    Cell.MOMENT: pa.date32(),
    Cell.DAY: pa.date32(),
    Cell.HOURS: DECIMAL,
    Cell.CYCLES: DECIMAL,
    Cell.TOTAL_HOURS: DECIMAL,
    Cell.TOTAL_CYCLES: DECIMAL,
    Cell.AMOUNT: DECIMAL,
    Cell.FLAG: pa.bool_(),
    Cell.RATINGS: pa.string(),
    Cell.LIMIT_HOURS: DECIMAL,
    Cell.LIMIT_CYCLES: DECIMAL,
    Cell.REMAINDER: DECIMAL,
    Cell.COUNTERS: pa.string(),
    Cell.PROSE: pa.string(),
    Cell.WHOLE: pa.int32(),
    Cell.RATE: pa.float64(),
}

CATALOGUE = "catalogue"
_CATALOGUE_FIELDS = [("name", pa.string()), ("effective", pa.date32()), ("entry", pa.string())]


def content_schema(kind: str) -> pa.Schema:
    """What an event says, apart from where it came from."""
    if kind == CATALOGUE:
        return pa.schema(_CATALOGUE_FIELDS)
    fields = []
    for column in columns_of(kind):
        fields.append((column.name, CELL_TYPES[column.cell]))
        if column.cell is Cell.MOMENT:
            fields.append(("time", pa.time64("us")))
    return pa.schema(fields)


def catalogue_table(catalogue: Catalogue, line_of: Callable[[str, int], int | None]) -> pa.Table:
    """A row an entry, at the line on which it begins. Defaults are written out, to stay as read.

    A later row with the same name and date replaces an earlier one.
    """
    rows: dict[int, dict[str, object]] = {}

    def add(key: str, place: int, name: str, effective: dt.date | None, entry: Entry) -> None:
        row = line_of(key, place) or max(rows, default=0) + 1
        while row in rows:
            row += 1
        text = entry.model_dump_json(exclude_none=True)
        text = text if key == "part_type" else f'{{"{key}":[{text}]}}'
        rows[row] = {"row": row, "name": name, "effective": effective, "entry": text}

    for place, part_type in enumerate(catalogue.part_type):
        add("part_type", place, part_type.name, part_type.effective, part_type)
    for place, directive in enumerate(catalogue.directive):
        add("directive", place, f"[[directive]] {directive.name}", None, directive)
    for place, limits in enumerate(catalogue.limits):
        add("limits", place, "[[limits]]", limits.effective, limits)
    for key in ("engine_model", "aircraft_model"):
        for place, model in enumerate(getattr(catalogue, key)):
            add(key, place, f"[[{key}]] {model.name}", None, model)
    schema = pa.schema([("row", pa.int64()), *_CATALOGUE_FIELDS])
    return pa.Table.from_pylist([rows[row] for row in sorted(rows)], schema)


@dataclass(frozen=True)
class TaughtLayout:
    """What a person has said that the columns of a file mean."""

    kind: str
    # A JSON list of the file's headings, by which a later file is known to have this layout.
    headings: str
    # A JSON object, shaped as a mapping profile.
    meanings: str


@dataclass(frozen=True)
class RememberedLayout:
    """A taught layout that the store holds. Users name it by its number."""

    number: int
    batch: int
    kind: str
    headings: str
    meanings: str


@dataclass
class Source:
    """The records of one kind that one file, or one sheet of a workbook, holds.

    `table` has a `row` column, then the kind's content, dictionary-encoded. A row with a problem
    is in it too, with nulls for the cells that could not be read.
    """

    path: str
    sheet: str | None
    kind: str
    table: pa.Table
    # A row's cells as they were written, by heading.
    written: Callable[[int], dict[str, str]] = lambda row: {}
    problems: list[Problem] = field(default_factory=list)
    # The columns of each faulty row that are in doubt; None for the row as a whole.
    faults: dict[int, set[str | None]] = field(default_factory=dict)
    # Where each column came from, and what was passed over.
    origins: dict[str, str] = field(default_factory=dict)
    ignored_columns: list[str] = field(default_factory=list)
    skipped_rows: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sha256: str = ""
    # Set if a profile said how to read it, so that the store can remember that.
    taught: TaughtLayout | None = None

    @property
    def label(self) -> str:
        return label_of(self.path, self.sheet)


def label_of(path: str, sheet: str | None) -> str:
    return path if sheet is None else f"{path} [{sheet}]"
