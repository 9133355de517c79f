"""A grid of text cells: what every file format is turned into before anything is understood."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fleetrisk.arrays import Bools, Ints
from fleetrisk.intake import limits

# Private-use prefixes for cells that the file itself typed, so no local convention applies.
NUMBER, DATE = "\ue000", "\ue001"
# Cells of a workbook that hold no value to be trusted.
ERROR_CELL, UNCALCULATED_CELL, WILD_CELL = "#ERROR!", "#UNCALCULATED!", "#OUTOFRANGE!"
DASHES = ("", "-", "--", "---", "\u2013", "\u2014")
_FEW = 8
_SEARCHED_ROWS = 60
_PADDING = " \t\r\n\u00a0\u2007\u202f\u200b\ufeff\u3000"


class Unreadable(Exception):
    """A fault that stops a whole file or sheet from being read."""

    def __init__(
        self, cause: str, fix: str, row: int | None = None, column: str | None = None
    ) -> None:
        super().__init__(cause)
        self.cause, self.fix, self.row, self.column = cause, fix, row, column


class Misunderstood(Unreadable):
    """The fault lies in what the columns mean, so a profile could settle it."""


def plain(text: str) -> str:
    return text.lstrip(NUMBER + DATE)


def shown(text: str) -> str:
    text = plain(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def text_of(value: object) -> str:
    """A typed cell as text."""
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float() if value.is_integer() and abs(value) < 1e15:
            return NUMBER + str(int(value))
        case int() | float() | Decimal():
            return NUMBER + str(value)
        case dt.datetime():
            time = value.replace(tzinfo=None).isoformat(" ", "seconds")
            return DATE + time.removesuffix(" 00:00:00")
        case dt.date():
            return DATE + value.isoformat()
        case dt.time():
            return value.isoformat("seconds")
        case dt.timedelta():
            minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
            sign = "-" if value < dt.timedelta(0) else ""
            return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case bytes():
            return value.decode("utf-8", "replace")
    return str(value)


def to_mask(flags: pa.Array) -> Bools:
    return np.asarray(pc.fill_null(flags, False).to_numpy(zero_copy_only=False))


@dataclass(frozen=True)
class Cells:
    """One column: its distinct texts, and which of them each row holds.

    Reading and checking touch each distinct text once, however many rows there are.
    """

    texts: pa.Array
    index: NDArray[np.int32]

    @classmethod
    def of(cls, column: pa.Array | pa.ChunkedArray | Sequence[str]) -> Cells:
        if not isinstance(column, pa.Array | pa.ChunkedArray):
            column = pa.array(column, pa.string())
        coded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
        if isinstance(coded, pa.ChunkedArray):
            coded = coded.combine_chunks()
        return cls(pc.utf8_trim(coded.dictionary, _PADDING), coded.indices.to_numpy())

    @classmethod
    def constant(cls, text: str, rows: int) -> Cells:
        return cls(pa.array([text.strip()]), np.zeros(rows, dtype=np.int32))

    def __getitem__(self, position: int) -> str:
        return str(self.texts[int(self.index[position])].as_py())

    def column(self) -> pa.Array:
        return self.texts.take(self.index)

    def rows_with(self, texts: Bools) -> Bools:
        """The rows that hold one of the marked texts."""
        marked = np.flatnonzero(texts).astype(np.int32)
        if len(marked) > _FEW:
            return texts[self.index]
        # Comparing is many times quicker than looking up.
        rows = np.zeros(len(self.index), dtype=bool)
        for place in marked:
            rows |= self.index == place
        return rows

    def where(self, pattern: str, *, matches: bool = True) -> Bools:
        found = pc.match_substring_regex(self.texts, pattern, ignore_case=True)
        return self.rows_with(to_mask(found) == matches)

    def blank(self) -> Bools:
        return self.rows_with(to_mask(pc.equal(self.texts, "")))

    def only(self, positions: Ints) -> Cells:
        """These rows, in order. A text that the others alone held is no longer evidence."""
        is_unbroken = len(positions) and positions[-1] - positions[0] == len(positions) - 1
        index = self.index[slice(positions[0], positions[-1] + 1) if is_unbroken else positions]
        used = np.zeros(len(self.texts), dtype=bool)
        used[index] = True
        return Cells(pc.if_else(used, self.texts, ""), index)


@dataclass(frozen=True)
class Note:
    """Free text that a person sees beside the grid: a comment, a text box or a stamp's words."""

    # The sheet position of the row that it is attached to, if there is one.
    position: int | None
    # As a message names it, such as "the comment on cell F6" or "a note on page 2".
    where: str
    text: str


@dataclass(frozen=True)
class Sheet:
    """Position 0 is row `first_row` of the file."""

    name: str | None
    columns: list[Cells]
    # How many cells each row really had, where that varies.
    widths: Ints | None = None
    # Commas part the cells, so by custom a point marks the decimals.
    comma_separated: bool = False
    first_row: int = 1
    # The place, and first and last position, of each cell that is merged down several rows.
    merged: Sequence[tuple[int, int, int]] = ()
    # The position, and first and last place, of each cell that is merged across several columns.
    spans: Sequence[tuple[int, int, int]] = ()
    notes: Sequence[Note] = ()

    @classmethod
    def of_rows(
        cls,
        name: str | None,
        rows: Iterable[Sequence[str]],
        *,
        ragged: bool = False,
        comma_separated: bool = False,
        first_row: int = 1,
    ) -> Sheet:
        chunks: list[list[pa.Array]] = []
        widths: list[int] = []
        pending: list[Sequence[str]] = []

        def flush() -> None:
            for _ in range(len(chunks), max(map(len, pending), default=0)):
                chunks.append([pa.repeat("", len(widths) - len(pending))])
            if len(chunks) * len(widths) > limits.ROWS * 10:
                raise Unreadable("it has too many cells", "split the file")
            for place, column in enumerate(chunks):
                cells = [row[place] if place < len(row) else "" for row in pending]
                column.append(pa.array(cells, pa.string()))
            pending.clear()

        for row in rows:
            require_few_columns(len(row), len(widths) + first_row)
            pending.append(row)
            widths.append(len(row))
            if len(pending) == 50_000:
                flush()
        flush()
        columns = [Cells.of(pa.chunked_array(column)) for column in chunks]
        return cls(name, columns, np.array(widths) if ragged else None, comma_separated, first_row)

    def __len__(self) -> int:
        return len(self.columns[0].index) if self.columns else 0

    def unmerged(self, place: int) -> Cells:
        cells = self.columns[place]
        spans = [
            (first, last) for at, first, last in self.merged if at == place and first < len(self)
        ]
        index = cells.index.copy() if spans else cells.index
        for first, last in spans:
            index[first : last + 1] = index[first]
        return Cells(cells.texts, index)

    def row(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]

    def rows(self, stop: int | None = None) -> list[list[str]]:
        texts = [column.texts.take(column.index[:stop]).to_pylist() for column in self.columns]
        return [list(row) for row in zip(*texts, strict=True)]

    def top_rows(self) -> list[list[str]]:
        """The rows among which a header is looked for."""
        return self.rows(_SEARCHED_ROWS)

    def rewritten(self, rows: Iterable[Sequence[str]]) -> Sheet:
        """Other cells at the same positions."""
        return replace(self, columns=Sheet.of_rows(None, rows).columns, widths=None)


def require_few_columns(count: int, row: int | None = None) -> None:
    if count > limits.COLUMNS:
        raise Unreadable(
            f"it has {count:,} columns, and the limit is {limits.COLUMNS}",
            "delete the columns that are not needed",
            row,
        )


def column_letter(place: int) -> str:
    """As a spreadsheet names it, counting from 0."""
    return (column_letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
