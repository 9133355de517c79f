"""Tables of test data, field data or deliveries, read by the same rules as records."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fleetrisk.arrays import Bools, Floats
from fleetrisk.errors import FleetRiskError, Problem, counted, listed
from fleetrisk.intake import limits
from fleetrisk.intake.cells.dates import read_dates
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.cells.words import read_words
from fleetrisk.intake.formats.opening import sheets_of
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import NUMBER, Cells, Unreadable, column_letter, plain, text_of
from fleetrisk.model.records import Cell

Data = str | Path | Mapping[str, Sequence[Any] | NDArray[Any]]
# In brackets after a heading, these change nothing in how its column is read.
_NOTE = r"\s*[(\[](?:days|weeks|months|years|miles|km|min|minutes|f/s|f or s)[)\]]$"


@dataclass(frozen=True)
class Wanted:
    """A column of numbers, or of words or dates (as days from 1970) that stand for them.

    With no default, it must be given. Headings are in order of preference.
    """

    headings: tuple[str, ...]
    default: float | None = None
    words: Mapping[str, int] | None = None
    cell: Cell = Cell.AMOUNT
    # Cells that stand for a blank.
    blanks: tuple[str, ...] = ()
    # For `read_as`, if its name does not say enough; and the words that a fault suggests.
    meaning: str | None = None
    offered: tuple[str, ...] = ()


class Sample:
    """Its columns as floats. `require` gathers faults, and `refuse_faults` raises them together."""

    def __init__(
        self,
        data: Data,
        wanted: Mapping[str, Wanted],
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> None:
        known = {heading for column in wanted.values() for heading in column.headings}
        self._open(data, known, decimal, date_order)
        for name, column in wanted.items():
            self.take(name, column)

    def _open(
        self, data: Data, known: Collection[str], decimal: str | None, date_order: str | None = None
    ) -> None:
        self._problems: list[Problem] = []
        self._as_cells: dict[int, Cells] = {}
        self._taken: dict[int, str] = {}
        self.columns: dict[str, Floats] = {}
        # By name, as the file has them.
        self.headings: dict[str, str] = {}
        self.cautions: list[str] = []
        self._label = "data" if isinstance(data, Mapping) else str(data)
        self._options, self._commas = Options(decimal=decimal, date_order=date_order), True
        try:
            if isinstance(data, Mapping):
                self._from_columns(data)
            else:
                self._from_file(Path(data), known)
        except Unreadable as error:
            self.refuse(error.cause, error.fix, error.row, error.column)
        except OSError as error:
            raise FleetRiskError(f"{data} cannot be read: {error.strerror}.") from None
        if not len(self):
            self.refuse("it has no rows", "add the data")

    def __len__(self) -> int:
        return len(self._rows)

    def _from_columns(self, data: Mapping[str, Any]) -> None:
        self._header, self._given = list(map(str, data)), list(data.values())
        if len({len(values) for values in self._given}) > 1:
            raise Unreadable("its columns differ in length", "give each a value for every row")
        self._rows = np.arange(len(self._given[0]) if data else 0) + 1

    def _from_file(self, path: Path, known: Collection[str]) -> None:
        if path.stat().st_size > limits.FILE_BYTES:
            raise Unreadable("it is over the size limit", "group equal rows with a count")
        notes: list[str] = []
        sheets = sheets_of(path, self._options.encoding, notes)
        self.cautions += [f"{path}: {note.rstrip('.')}." for note in notes]
        if len(sheets) != 1:
            raise Unreadable(f"it has {counted(len(sheets), 'sheet')} with data", "give it one")
        (sheet,) = sheets
        lines = sheet.top_rows()
        header = max(lines, key=lambda line: _likeness_to_header(line, known))
        top = lines.index(header)
        is_filled = np.any([~column.blank() for column in sheet.columns], axis=0)
        positions = np.flatnonzero(is_filled[top + 1 :]) + top + 1
        self._rows, self._commas = positions + sheet.first_row, sheet.comma_separated
        if sheet.widths is not None:
            fits = sheet.widths[positions] <= sheet.widths[top]
            self.require(
                fits, None, "the row has more cells than the header", "quote or remove them"
            )
        self._given = [column.only(positions) for column in sheet.columns]
        self._header = [
            plain(heading) or ("" if cells.blank().all() else f"column {column_letter(place)}")
            for place, (heading, cells) in enumerate(zip(header, self._given, strict=True))
        ]

    def _place(self, headings: Sequence[str]) -> int | None:
        keys = list(map(_key, self._header))
        found = next((heading for heading in headings if heading in keys), None)
        if found is None:
            return None
        if keys.count(found) > 1:
            self.refuse(f"two columns are headed {self._header[keys.index(found)]}", "rename one")
        return keys.index(found)

    def has(self, headings: Sequence[str]) -> bool:
        return self._place(headings) is not None

    def heading_of(self, name: str) -> str:
        return _key(self.headings.get(name, ""))

    def _cells(self, place: int) -> Cells:
        if place not in self._as_cells:
            self._as_cells[place] = _cells_of(self._given[place])
        return self._as_cells[place]

    def distinct(self, headings: Sequence[str]) -> set[str]:
        """What a column holds, in lower case."""
        if (place := self._place(headings)) is None:
            return set()
        cells = self._cells(place)
        used = cells.texts.filter(np.bincount(cells.index, minlength=len(cells.texts)) > 0)
        return {re.sub(r"[\s_]", "-", plain(text).lower()) for text in used.to_pylist()}

    def labels(self, heading: str, meaning: str | None = None) -> np.ndarray:
        """A column as text. With a `meaning`, it counts as read."""
        if (place := self._place([_key(heading)])) is None:
            self._lacks(heading, "name one of those")
        if meaning:
            self._taken.setdefault(place, meaning)
        cells = self._cells(place)
        return np.array(list(map(plain, cells.texts.to_pylist())), object)[cells.index]

    def take(self, name: str, column: Wanted) -> Floats:
        self.columns[name] = np.full(len(self), np.nan)
        if (place := self._place(column.headings)) is not None:
            self.headings[name], self._taken[place] = self._header[place], column.meaning or name
            self._fill(name, place, column)
        elif column.default is None:
            self._lacks(name, f"head one {name}")
        values = self.columns[name]
        self.require(~np.isinf(values), name, "it is infinite", "give a number")
        if column.default is None:
            self.require(~np.isnan(values), name, "it is blank", "give a value")
        else:
            values[np.isnan(values)] = column.default
        return values

    def _lacks(self, name: str, fix: str) -> NoReturn:
        have = listed(filter(None, self._header), 30)
        self.refuse(f"it has no column {name}, only {have}", fix, column=name)

    def _fill(self, name: str, place: int, column: Wanted) -> None:
        given = self._given[place]
        if isinstance(given, Cells) or column.words or column.blanks or column.cell is Cell.DAY:
            self._read(name, self._cells(place), column, self._options, self._commas)
            return
        try:
            self.columns[name] = np.array(given, dtype=float)
        except (TypeError, ValueError):
            self.refuse("its values are of the wrong kind", "check them", column=name)

    def _read(
        self, name: str, cells: Cells, column: Wanted, options: Options, commas: bool
    ) -> None:
        texts = cells.texts
        if column.blanks:
            folded = pc.utf8_lower(pc.utf8_ltrim(texts, NUMBER))
            texts = pc.if_else(pc.is_in(folded, pa.array(column.blanks)), "", texts)
        if column.words:
            offered = column.offered or tuple(word for word in column.words if not word.isdigit())
            parsed = read_words(texts, dict(column.words), offered, pa.float64())
        elif column.cell is Cell.DAY:
            parsed = read_dates(texts, options.date_order)
            parsed.values = parsed.values.cast(pa.int32())
        else:
            parsed = read_numbers(texts, column.cell, options, commas)
        values = parsed.values.cast(pa.float64()).to_numpy(zero_copy_only=False)
        self.columns[name] = values[cells.index]
        for place, fault in list(parsed.faults.items())[: limits.PROBLEMS_PER_FILE]:
            self.require(cells.index != place, name, fault.cause, fault.fix)

    @property
    def left_out(self) -> list[str]:
        return [
            name for place, name in enumerate(self._header) if name and place not in self._taken
        ]

    def account(self, warnings: Sequence[str] = ()) -> dict[str, list[str]]:
        """For a result: how each column was read, those that were not, and the warnings."""
        unread = [f"Not read, and so left out: {', '.join(self.left_out)}."] * bool(self.left_out)
        return {
            "read_as": [f"{self._header[p]}: {said}" for p, said in sorted(self._taken.items())],
            "columns_left_out": self.left_out,
            "warnings": [*unread, *self.cautions, *warnings],
        }

    def require(self, holds: Bools, column: str | None, cause: str, fix: str) -> None:
        faulty = {problem.row for problem in self._problems if problem.column == column}
        rows = self._rows[~holds][: max(limits.PROBLEMS_PER_FILE - len(self._problems), 0)].tolist()
        self._problems += [
            Problem(self._label, row, column, cause, fix) for row in rows if row not in faulty
        ]

    def require_positive(self, *names: str) -> None:
        for name in names:
            self.require(self.columns[name] > 0, name, "it is not above 0", "correct it")

    def refuse(
        self, cause: str, fix: str, row: int | None = None, column: str | None = None
    ) -> NoReturn:
        self._problems.append(Problem(self._label, row, column, cause, fix))
        raise self._refusal()

    def refuse_faults(self) -> None:
        if self._problems:
            raise self._refusal()

    def _refusal(self) -> FleetRiskError:
        ordered = sorted(self._problems, key=lambda problem: problem.row or 0)
        return FleetRiskError("\n  ".join(["The data were refused.", *map(str, ordered)]))


def _cells_of(values: Any) -> Cells:
    if isinstance(values, Cells):
        return values
    try:
        coded = pa.array(values, from_pandas=True).dictionary_encode(null_encoding="encode")
    except (TypeError, ValueError, NotImplementedError):
        return Cells.of(list(map(text_of, values)))
    texts = pa.array(map(text_of, coded.dictionary.to_pylist()), pa.string())
    return Cells(texts, coded.indices.to_numpy())


def _likeness_to_header(line: list[str], known: Collection[str]) -> tuple[bool, int]:
    """A row of data may hold words that are headings too, such as "failed"."""
    matches = sum(_key(cell) in known for cell in line)
    has_number = any(re.fullmatch(r"[-\d.,]+", plain(cell)) for cell in line)
    return matches > 1 or (matches > 0 and not has_number), matches - has_number


def _key(heading: str) -> str:
    return squashed(re.sub(_NOTE, "", heading, flags=re.IGNORECASE))
