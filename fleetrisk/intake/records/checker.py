"""A draft → its records, checked column by column."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fleetrisk.arrays import Bools
from fleetrisk.errors import Problem, counted, listed
from fleetrisk.intake import limits
from fleetrisk.intake.cells.dates import is_date, order_shown_by, read_dates
from fleetrisk.intake.cells.numbers import read_numbers
from fleetrisk.intake.cells.parsed import Parsed
from fleetrisk.intake.cells.ratings import read_counters, read_ratings
from fleetrisk.intake.cells.words import read_choices, read_flags, read_identifiers, read_prose
from fleetrisk.intake.logs.headings import Field, field_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.rules import breaches
from fleetrisk.intake.sheet import (
    NUMBER,
    Cells,
    Misunderstood,
    Unreadable,
    column_letter,
    plain,
    to_mask,
)
from fleetrisk.model.records import Cell, Column, columns_of
from fleetrisk.model.tables import DECIMAL, Source, content_schema

# What a sheet may lack, and the user can know without it.
_MAY_BE_SET = ("date", "engine", "aircraft")


def checked(path: str, draft: Draft) -> Source:
    return _Checker(path, draft).source()


def _has_dates_of_fitting(draft: Draft) -> bool:
    return Field("date", "on") in map(field_of, draft.layout.headings)


def _coded(values: pa.Array, index: NDArray[np.int32]) -> pa.Array:
    """Each distinct value is held once, however many rows have it."""
    return pa.DictionaryArray.from_arrays(index, values, safe=False)


class _Checker:
    def __init__(self, path: str, draft: Draft) -> None:
        self._draft, self._options = draft, draft.options
        self._rows = draft.positions + draft.sheet.first_row
        self._unlisted = 0
        self._source = Source(
            path,
            draft.sheet.name,
            draft.layout.kind,
            None,
            self._written,
            skipped_rows=draft.skipped,
        )

    def source(self) -> Source:
        draft, source = self._draft, self._source
        values = {}
        self._check_header()
        source.origins, source.ignored_columns = draft.origins, draft.ignored_columns()
        source.warnings += [f"{source.label}: {warning}" for warning in draft.warnings]
        self._sound = self._check_shape()

        given = {}
        self._report_faults_of_reader()
        for column in columns_of(source.kind):
            if column.name in draft.cells:
                cells = draft.cells[column.name]
                parsed = draft.parsed.get(column.name) or self._parse(column, cells)
                values.update(self._spread(column, cells, parsed))
                given[column.name] = ~cells.blank()
            if column.name in draft.faults:
                given[column.name] = given.get(column.name, False) | self._faulted(column.name)
        table = {"row": pa.array(self._rows)}
        first = np.zeros(len(self._rows), dtype=np.int32)
        for field in content_schema(source.kind):
            table[field.name] = values.get(field.name, _coded(pa.nulls(1, field.type), first))
        source.table = pa.table(table)

        for breach in breaches(source.kind, source.table, given):
            self._report(breach.rows & self._sound, breach.column, breach.cause, breach.fix)
        if source.kind == "parts" and draft.origins.get("engine") != "engine":
            placed = [given[name] for name in ("engine", "module_serial") if name in given]
            if spares := len(self._rows) - int(np.any(placed, axis=0).sum()):
                source.warnings.append(
                    f"{source.label}: no engine was found for {counted(spares, 'part')}. Such a"
                    " part stays where other records put it, and with none it is taken to be off"
                    " the engine. If that is wrong, retract the batch and ingest it with"
                    " --set engine=..."
                )
        if self._unlisted:
            cause = f"it has {self._unlisted:,} more problems than are listed"
            source.problems.append(Problem(source.label, None, None, cause, "mend these first"))
        return source

    def _report_faults_of_reader(self) -> None:
        for name, faults in self._draft.faults.items():
            for place in self._listable(self._faulted(name) & self._sound):
                self._add(place, name, faults[place].cause, faults[place].fix)

    def _faulted(self, name: str) -> Bools:
        rows = np.zeros(len(self._rows), dtype=bool)
        rows[list(self._draft.faults.get(name, ()))] = True
        return rows

    def _written(self, row: int) -> dict[str, str]:
        draft = self._draft
        cells = draft.sheet.row(row - draft.sheet.first_row)
        headings = [*draft.layout.headings, *[""] * len(cells)]
        written = {name: plain(draft.cells[name][0]) for name in draft.shared}
        for place, cell in enumerate(cells):
            if cell:
                name = headings[place]
                name = name if name and name not in written else f"column {column_letter(place)}"
                written[name] = plain(cell)[: limits.FIELD_CHARACTERS]
        return written

    def _check_header(self) -> None:
        draft = self._draft
        for name, headings in draft.layout.repeated.items():
            cause = f"more than one heading means {name}: {listed(headings)}"
            raise Misunderstood(
                cause,
                "name the right one in a profile, or rename those that do not",
                draft.header_row,
                name,
            )
        kind = draft.layout.kind
        missing = [
            column.name
            for column in columns_of(kind)
            if not column.may_be_absent and column.name not in draft.cells
        ]
        # Hours may be absent from parts, and ratings add up to a csn. One total makes a reading.
        if kind == "parts":
            missing = [
                n
                for n in missing
                if n != "tsn"
                and not (
                    n == "csn"
                    and ("ratings" in draft.cells or {"hours_limit", "tsn"} <= draft.cells.keys())
                )
            ]
        elif kind == "readings" and {"csn", "tsn"} & draft.cells.keys():
            missing = [name for name in missing if name not in ("csn", "tsn")]
        if missing:
            is_settable = missing[0] in _MAY_BE_SET and len(missing) == 1
            fix = (
                f"if it is the same for every row, give --set {missing[0]}=...; else " * is_settable
            )
            if (kind, missing) == ("parts", ["date"]) and _has_dates_of_fitting(draft):
                fix = (
                    "if its counters are those at each fitting, give --kind movements. Only if"
                    " they all stood on one later day, give --set date=...; else "
                )
            raise Misunderstood(
                f"it looks like {kind}, but has no column for {listed(missing)}",
                fix + "add or rename the column, or name it in a profile",
                draft.header_row,
                missing[0],
            )

    def _check_shape(self) -> Bools:
        """Which rows have their cells under the right headings, and none too long."""
        draft = self._draft
        sound = np.ones(len(self._rows), dtype=bool)
        for place, cells in enumerate(draft.sheet.columns[: len(draft.layout.headings)]):
            too_long = to_mask(pc.greater(pc.utf8_length(cells.texts), limits.FIELD_CHARACTERS))
            if too_long.any():
                rows = too_long[cells.index[draft.positions]]
                cause = f"the cell is over the limit of {limits.FIELD_CHARACTERS:,} characters"
                self._report(rows, draft.layout.headings[place], cause, "shorten it")
                sound &= ~rows
        if draft.sheet.widths is None or not draft.layout.headings:
            return sound
        widths = draft.sheet.widths[draft.positions]
        expected = int(draft.sheet.widths[draft.layout.top : draft.layout.bottom + 1].max())
        needed = max(draft.used_places, default=-1) + 1
        # Some programs end every row with one delimiter more than the header has.
        if (widths == expected + 1).all() and len(widths) > 1:
            expected += int(draft.sheet.columns[expected].blank()[draft.positions].all())
        for width in np.unique(widths[(widths > expected) | (widths < needed)]).tolist():
            cause = f"the row has {width} cells and the header has {expected}"
            fix = "quote any cell that holds the delimiter, and give every column a cell"
            self._report(widths == width, None, cause, fix)
            sound &= widths != width
        return sound

    def _parse(self, column: Column, cells: Cells) -> Parsed:
        match column.cell:
            case Cell.TEXT:
                if column.name != "rating" and pc.any(pc.starts_with(cells.texts, NUMBER)).as_py():
                    self._source.warnings.append(
                        f"{self._source.label}: {column.name} is stored as numbers, so any leading"
                        " zeros are gone. If it has some, format the column as text."
                    )
                return read_identifiers(cells.texts, may_be_blank=column.may_be_blank)
            case Cell.PROSE:
                return read_prose(cells.texts)
            case Cell.COUNTERS:
                return read_counters(cells.texts)
            case Cell.CHOICE:
                return read_choices(cells.texts, column.choices)
            case Cell.FLAG:
                return read_flags(cells.texts)
            case Cell.RATINGS:
                return read_ratings(cells.texts)
            case Cell.MOMENT | Cell.DAY:
                return self._parse_dates(column, cells)
        parsed = read_numbers(
            cells.texts,
            column.cell,
            self._options,
            self._draft.sheet.comma_separated,
            self._draft.mark,
        )
        if column.cell in (Cell.HOURS, Cell.TOTAL_HOURS) and self._draft.hours_divisor != 1:
            # Hours and minutes, as in 2:30, say their own unit.
            divisor = np.where(
                to_mask(pc.match_substring(cells.texts, ":")), 1, self._draft.hours_divisor
            )
            parsed.values = pc.divide(parsed.values.cast(pa.float64()), divisor).cast(DECIMAL)
        return parsed

    def _parse_dates(self, column: Column, cells: Cells) -> Parsed:
        draft, order = self._draft, self._options.date_order
        parsed = read_dates(cells.texts, order)
        if parsed.faults and not order:
            # The other dates of the title block, or of the period, may show which comes first.
            others = [draft.cells[n].texts for n in ("date", "period_start") if n in draft.cells]
            texts = [text for each in others for text in each[:1000].to_pylist()]
            texts += [entry.text for entry in draft.title.entries] * (column.name in draft.shared)
            if order := order_shown_by(filter(is_date, texts)):
                return read_dates(cells.texts, order)
        return parsed

    def _spread(self, column: Column, cells: Cells, parsed: Parsed) -> dict[str, pa.Array]:
        """From distinct texts back to rows, reporting each row that has a fault."""
        name = column.name
        if name in self._draft.lenient and parsed.faults:
            self._source.warnings.append(
                f"{self._source.label}: some cells under {self._draft.origins[name]} were left"
                f" blank, as {next(iter(parsed.faults.values())).cause}."
            )
            parsed.faults = {}
        if name in self._draft.shared and parsed.faults:
            fault = parsed.faults[0]
            raise Unreadable(fault.cause, fault.fix, self._draft.shared[name], name)
        if parsed.faults:
            faulty = np.zeros(len(cells.texts), dtype=bool)
            faulty[list(parsed.faults)] = True
            for place in self._listable(cells.rows_with(faulty) & self._sound):
                fault = parsed.faults[int(cells.index[place])]
                self._add(place, name, fault.cause, fault.fix)
        if not column.may_be_blank:
            blank = cells.blank() & self._sound & ~self._faulted(name)
            self._report(blank, name, "it is blank", f"give the {name}")
        values = {name: _coded(parsed.values, cells.index)}
        if column.cell is Cell.MOMENT and parsed.times is not None:
            values["time"] = _coded(parsed.times, cells.index)
        return values

    def _listable(self, rows: Bools) -> list[int]:
        places = np.flatnonzero(rows)
        room = limits.PROBLEMS_PER_FILE - len(self._source.problems)
        self._unlisted += max(len(places) - room, 0)
        return list(places[:room].tolist())

    def _report(self, rows: Bools, column: str | None, cause: str, fix: str) -> None:
        for place in self._listable(rows):
            self._add(place, column, cause, fix)

    def _add(self, place: int, column: str | None, cause: str, fix: str) -> None:
        row = int(self._rows[place])
        self._source.faults.setdefault(row, set()).add(column)
        self._source.problems.append(Problem(self._source.label, row, column, cause, fix))
