"""The parts that each directive names, by part number and serial."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.findings.tables import by_cause
from fleetrisk.history.catalogue import Catalogued, Issued
from fleetrisk.model.directive import Directive
from fleetrisk.model.serials import Serial, SerialRange


@dataclass(frozen=True)
class Names(Columns):
    """Each part number that a part has had."""

    part: Ints
    part_number: np.ndarray
    serial: np.ndarray
    is_current: Bools
    type: Ints


@dataclass(frozen=True)
class Subjects(Columns):
    """In order of part and directive."""

    part: Ints
    directive: Ints
    # In cycles.
    threshold: Floats
    # How it is named: one of BASES.
    basis: Ints


BASES = ("its serial is listed", "its serial is in a range", "its part number is listed")
_LISTED, _IN_RANGE, _BY_NUMBER = range(3)
_DOUBTS = pa.schema(
    {"part": pa.int64(), "date": pa.date32(), "file": pa.int32(), "row": pa.int64()}
    | dict.fromkeys(("cause", "name", "other_number"), pa.string())
)


def subjects_of(catalogue: Catalogued, names: Names) -> tuple[Subjects, pa.Table]:
    """And the findings on those that may or may not be meant."""
    search = _Search(catalogue, names)
    none = np.zeros(0, np.int64)
    found = [Subjects(none, none, np.zeros(0), none)]
    for number, issued in enumerate(catalogue.directives):
        found += search.subjects(number, issued)
    every = Subjects.joined(found)
    every = every[np.lexsort((every.basis, every.threshold, every.directive, every.part))]
    _, firsts = np.unique(
        every.part * len(catalogue.directives) + every.directive, return_index=True
    )
    return every[firsts], by_cause(pa.Table.from_pylist(search.doubts, _DOUBTS))


def blanket_directives(catalogue: Catalogued) -> list[dict[str, str]]:
    """The part types whose replacements a directive would reach too."""
    return [
        {"part_type": entry.name, "directive": directive.name}
        for directive, *_ in catalogue.directives
        for entry in catalogue.in_force
        if directive.covers_every_serial and set(entry.part_numbers) & set(directive.part_numbers)
    ]


class _Search:
    def __init__(self, catalogue: Catalogued, names: Names) -> None:
        self._names, self.doubts = names, list[dict[str, object]]()
        self._types = {
            n: t for t, entry in enumerate(catalogue.in_force) for n in entry.part_numbers
        }
        self._serial = cache(lambda row: Serial.of(names.serial[row]))
        self._rows = cache(lambda number: np.flatnonzero(names.part_number == number))

    def subjects(self, number: int, issued: Issued) -> Iterator[Subjects]:
        directive, names = issued.directive, self._names
        excepted = _spellings(directive.except_serials or ())

        def kept(rows: Sequence[int] | Ints, csn: float | None, basis: int) -> Subjects:
            if excepted:
                rows = [row for row in rows if excepted.isdisjoint(self._spelt(row))]
            part = names.part[np.array(rows, dtype=np.int64)]
            threshold = np.full(len(part), csn, dtype=float)
            return Subjects(part, np.full(len(part), number), threshold, np.full(len(part), basis))

        listed = _listed(directive)
        reached = [kept([row], csn, _LISTED) for row, csn in self._on_list(listed)]
        for part_number in directive.part_numbers:
            rows = self._rows(part_number)
            if directive.covers_every_serial:
                # A new number takes a part out of a directive on a number, but not off a list.
                reached.append(kept(rows[names.is_current[rows]], directive.csn, _BY_NUMBER))
            elif directive.serial_ranges:
                sure, doubtful = self._in_ranges(directive, rows)
                reached += [kept(each, directive.csn, _IN_RANGE) for each in (sure, doubtful)]
                is_listed = listed.get(part_number, {}).keys() | excepted
                for row in (r for r in doubtful if is_listed.isdisjoint(self._spelt(r))):
                    self._doubt("range_is_doubtful", issued, row)
        yield from reached

        named = {part for each in reached for part in each.part.tolist()} if listed else set()
        for part_number, serials in listed.items():
            for row in np.flatnonzero(names.type == self._types.get(part_number, -1)).tolist():
                spelt = self._spelt(row)
                is_open = names.part[row] not in named and excepted.isdisjoint(spelt)
                if is_open and not serials.keys().isdisjoint(spelt):
                    self._doubt("listed_under_other_number", issued, row, part_number)

    def _spelt(self, row: int) -> tuple[str, str]:
        serial = self._serial(row)
        return serial.natural, serial.joined

    def _on_list(
        self, listed: dict[str, dict[str, float | None]]
    ) -> Iterator[tuple[int, float | None]]:
        for part_number, serials in listed.items():
            for row in self._rows(part_number).tolist():
                yield from ((row, serials[s]) for s in self._spelt(row) if s in serials)

    def _in_ranges(self, directive: Directive, rows: Ints) -> tuple[list[int], list[int]]:
        ranges = [SerialRange.of(*ends) for ends in directive.serial_ranges]
        sure, doubtful = [], []
        for row in rows.tolist():
            readings = [each.readings(self._serial(row)) for each in ranges]
            if any(map(all, readings)):
                sure.append(row)
            elif any(map(any, readings)):
                doubtful.append(row)
        return sure, doubtful

    def _doubt(self, cause: str, issued: Issued, row: int, other_number: str | None = None) -> None:
        about = {"name": issued.directive.name, "date": issued.directive.effective}
        place = {"part": self._names.part[row], "file": issued.file, "row": issued.row}
        self.doubts.append({"cause": cause, "other_number": other_number, **about, **place})


def _spellings(serials: Sequence[str]) -> set[str]:
    return {spelt for each in map(Serial.of, serials) for spelt in (each.natural, each.joined)}


def _listed(directive: Directive) -> dict[str, dict[str, float | None]]:
    """By part number and spelling of the serial: the threshold."""
    rows = [(n, s, directive.csn) for n in directive.part_numbers for s in directive.serials]
    rows += [
        (p.part_number, p.serial, directive.csn if p.csn is None else p.csn)
        for p in directive.parts
    ]
    listed: dict[str, dict[str, float | None]] = {}
    # The lowest threshold is written last.
    for number, serial, csn in sorted(rows, key=lambda row: -np.inf if row[2] is None else -row[2]):
        listed.setdefault(number, {}).update(dict.fromkeys(_spellings([serial]), csn))
    return listed
