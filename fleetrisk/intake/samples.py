"""Tables of test data, field data or deliveries, read by the same rules as records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fleetrisk.arrays import Bools
from fleetrisk.errors import FleetRiskError, Problem, counted, listed
from fleetrisk.intake import limits
from fleetrisk.intake.cells.dates import read_dates
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.cells.words import read_words
from fleetrisk.intake.formats.opening import sheets_of
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Cells, Sheet, Unreadable, plain, text_of
from fleetrisk.model.records import Cell

Data = str | Path | Mapping[str, Sequence[Any] | NDArray[Any]]


@dataclass(frozen=True)
class Wanted:
    """A column of numbers, or of words or dates (as days from 1970) that stand for them.

    With no default, it must be given.
    """

    headings: tuple[str, ...]
    default: float | None = None
    words: Mapping[str, int] | None = None
    cell: Cell = Cell.AMOUNT


class Sample:
    """Its columns as floats. `require` gathers faults, and `refuse_faults` raises them together."""

    def __init__(
        self,
        data: Data,
        wanted: Mapping[str, Wanted],
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> None:
        self._problems: list[Problem] = []
        self.columns: dict[str, NDArray[np.float64]] = {}
        self.headings: dict[str, str] = {}
        self._label = "data" if isinstance(data, Mapping) else str(data)
        try:
            if isinstance(data, Mapping):
                self._from_columns(data, wanted)
            else:
                self._from_file(Path(data), wanted, Options(decimal=decimal, date_order=date_order))
            if not len(self._rows):
                raise Unreadable("it has no rows", "add the data")
        except Unreadable as error:
            self._problems.append(
                Problem(self._label, error.row, error.column, error.cause, error.fix)
            )
            self.refuse_faults()
        except OSError as error:
            raise FleetRiskError(f"{data} cannot be read: {error.strerror}.") from None
        for name, column in wanted.items():
            values = self.columns.setdefault(name, np.full(len(self._rows), np.nan))
            if column.default is None:
                self.require(~np.isnan(values), name, "it is blank", "give a value")
            else:
                values[np.isnan(values)] = column.default
            self.require(~np.isinf(values), name, "it is infinite", "give a number")

    def _from_columns(self, data: Mapping[str, Any], wanted: Mapping[str, Wanted]) -> None:
        places = _places(list(data), wanted)
        given = {name: list(data.values())[place] for name, place in places.items()}
        if len({len(values) for values in given.values()}) > 1:
            raise Unreadable("its columns differ in length", "give each a value for every row")
        self._rows = np.arange(len(next(iter(given.values())))) + 1
        for name, values in given.items():
            try:
                if wanted[name].words or wanted[name].cell is Cell.DAY:
                    coded = pa.array(values).dictionary_encode(null_encoding="encode")
                    texts = pa.array(map(text_of, coded.dictionary.to_pylist()), pa.string())
                    self._read(
                        name, Cells(texts, coded.indices.to_numpy()), wanted[name], Options(), True
                    )
                else:
                    self.columns[name] = np.array(values, dtype=float)
            except (TypeError, ValueError):
                raise Unreadable(
                    "its values are of the wrong kind", "check them", None, name
                ) from None

    def _from_file(self, path: Path, wanted: Mapping[str, Wanted], options: Options) -> None:
        if path.stat().st_size > limits.FILE_BYTES:
            raise Unreadable("it is over the size limit", "group equal rows with a count")
        sheets = sheets_of(path, options.encoding, [])
        if len(sheets) != 1:
            raise Unreadable(f"it has {counted(len(sheets), 'sheet')} with data", "give it one")
        (sheet,) = sheets
        known = {heading for column in wanted.values() for heading in column.headings}
        lines = sheet.top_rows()
        header = max(lines, key=lambda line: sum(squashed(cell) in known for cell in line))
        top = lines.index(header)
        is_filled = np.any([~column.blank() for column in sheet.columns], axis=0)
        positions = np.flatnonzero(is_filled[top + 1 :]) + top + 1
        self._rows = positions + sheet.first_row
        self._check_widths(sheet, top, positions)
        for name, place in _places(header, wanted).items():
            self.headings[name] = squashed(header[place])
            cells = sheet.columns[place].only(positions)
            self._read(name, cells, wanted[name], options, sheet.comma_separated)

    def _check_widths(self, sheet: Sheet, top: int, positions: NDArray[np.int64]) -> None:
        if sheet.widths is not None:
            fits = sheet.widths[positions] <= sheet.widths[top]
            self.require(
                fits, None, "the row has more cells than the header", "quote or remove them"
            )

    def _read(
        self, name: str, cells: Cells, column: Wanted, options: Options, commas: bool
    ) -> None:
        if column.words:
            offered = tuple(word for word in column.words if not word.isdigit())
            parsed = read_words(cells.texts, dict(column.words), offered, pa.float64())
        elif column.cell is Cell.DAY:
            parsed = read_dates(cells.texts, options.date_order)
            parsed.values = parsed.values.cast(pa.int32())
        else:
            parsed = read_numbers(cells.texts, column.cell, options, commas)
        values = parsed.values.cast(pa.float64()).to_numpy(zero_copy_only=False)
        self.columns[name] = values[cells.index]
        for place, fault in list(parsed.faults.items())[: limits.PROBLEMS_PER_FILE]:
            self.require(cells.index != place, name, fault.cause, fault.fix)

    def require(self, holds: Bools, column: str | None, cause: str, fix: str) -> None:
        faulty = {problem.row for problem in self._problems if problem.column == column}
        rows = self._rows[~holds][: max(limits.PROBLEMS_PER_FILE - len(self._problems), 0)].tolist()
        self._problems += [
            Problem(self._label, row, column, cause, fix) for row in rows if row not in faulty
        ]

    def require_positive(self, *names: str) -> None:
        for name in names:
            self.require(self.columns[name] > 0, name, "it is not above 0", "correct it")

    def refuse_faults(self) -> None:
        if self._problems:
            ordered = sorted(self._problems, key=lambda problem: problem.row or 0)
            raise FleetRiskError("\n  ".join(["The data were refused.", *map(str, ordered)]))


def _places(header: list[str], wanted: Mapping[str, Wanted]) -> dict[str, int]:
    places = {}
    for name, column in wanted.items():
        # The first heading that the file has, in the order of preference.
        matches = next(
            filter(
                None,
                (
                    [p for p, cell in enumerate(header) if squashed(cell) == h]
                    for h in column.headings
                ),
            ),
            [],
        )
        if len(matches) > 1:
            raise Unreadable(f"two columns are headed {plain(header[matches[0]])}", "rename one")
        if matches:
            places[name] = matches[0]
        elif column.default is None:
            have = listed(filter(None, map(plain, header)))
            raise Unreadable(
                f"it has no column {name}, only {have}", f"head one {name}", None, name
            )
    return places
