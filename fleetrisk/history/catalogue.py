"""The catalogue over time: which type each part number has been, under what revision and rates."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from fleetrisk.history.clock import Clock
from fleetrisk.model.catalogue import Catalogue, PartType
from fleetrisk.model.directive import Directive
from fleetrisk.model.limits import Limits
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "catalogue.sql")
_Value = TypeVar("_Value")
_TERMS = {
    pa.int64(): "type allowed_cracked",
    pa.string(): "part_type module method attachments_feature",
    pa.float64(): "risk_limit soft_time hard_time soft_hours hard_hours exempt_cycles resets_above"
    " max_crack_mm tolerant_life earliest_crack",
    pa.list_(pa.string()): "trusted_methods features",
    # The dates from which its limits take the place of those on earlier records.
    pa.date32(): "life_revised hours_revised",
}
_PLACE = {pa.date32(): "date", pa.int32(): "file", pa.int64(): "row"}


class Entry(NamedTuple):
    """A revision of a part type."""

    day: float
    part_type: PartType
    file: int
    row: int


class Rate(NamedTuple):
    per_hour: float
    per_cycle: float
    # The row that set it.
    file: int | None = None
    row: int | None = None


class Issued(NamedTuple):
    directive: Directive
    file: int
    row: int


@dataclass(frozen=True)
class Lineage:
    """What some part numbers have in common."""

    # The type that has them from each day on. None while no type does.
    types: tuple[tuple[float, str | None], ...] = ((-np.inf, None),)
    # Entries of other types that listed them until they were replaced: the day, and which entry.
    replaced: tuple[tuple[float, int], ...] = ()

    def type_on(self, day: float) -> str | None:
        return latest(self.types, day)


def latest(dated: Sequence[tuple[float, _Value]], day: float) -> _Value | None:
    place = bisect.bisect_right(dated, day, key=lambda each: each[0])
    return dated[place - 1][1] if place else None


class Catalogued:
    """As it was known to a run."""

    def __init__(self, session: Session, clock: Clock) -> None:
        self.clock = clock
        self._entries: dict[str, list[tuple[float, Entry]]] = defaultdict(list)
        self.replaced: list[Entry] = []
        self.directives: list[Issued] = []
        rules: list[Catalogue] = []
        for text, is_type, replaced_on, file, row in session.rows(SQL["entries"]):
            if is_type:
                entry = PartType.model_validate_json(text)
                if replaced_on is not None:
                    self.replaced.append(Entry(replaced_on, entry, file, row))
                    continue
                day = clock.day(entry.effective)
                self._entries[entry.name].append((day, Entry(day, entry, file, row)))
            elif replaced_on is None:
                rules.append(Catalogue.model_validate_json(text))
                # One that is yet to take effect must be planned for too.
                standing = (d for d in rules[-1].directive if not d.ends or d.ends > clock.as_of)
                self.directives += [Issued(directive, file, row) for directive in standing]
        limits = [each for rule in rules for each in rule.limits]
        self.limits = [Limits(), *(each for each in limits if each.start <= clock.as_of)][-1]
        self.later_limits = [each for each in limits if each.start > clock.as_of]
        self.engine_models = [each for rule in rules for each in rule.engine_model]
        self.aircraft_models = [each for rule in rules for each in rule.aircraft_model]

        self.rates: dict[tuple[str, str | None], list[tuple[float, Rate]]] = {}
        for name, mission, day, *rate in session.rows(SQL["rates"]):
            self.rates.setdefault((name, mission), []).append((day, Rate(*rate)))

        # What `Prices` has worked out, since every partition asks the same.
        self.rates_found: dict[object, Rate] = {}

        self.in_force = [entry.part_type for entry in self._in_force(0)]
        self.lineages, self.lineage_of = self._trace_numbers()
        session.attach(part_numbers=self.part_numbers())
        self.logged_types = session.table(SQL["logged_types"])
        # A type's number is its place here. After the catalogue's come those that sheets describe.
        described = (name for (name,) in session.rows(SQL["described_types"]))
        self.part_types = [*self.in_force, *map(PartType.described, described)]
        in_sheets = {name for (name,) in session.rows(SQL["ratings"])}
        self.ratings = sorted(in_sheets.union(*(e.rating_limits or () for e in self.every_entry)))
        self.counters = sorted({name for e in self.every_entry for name in e.per_counter or ()})

    @property
    def no_type(self) -> int:
        """The number of the type of a part that has none."""
        return len(self.part_types)

    @property
    def every_entry(self) -> list[PartType]:
        return [entry.part_type for entries in self._entries.values() for _, entry in entries]

    @cached_property
    def revision_days(self) -> list[float]:
        return sorted({-np.inf, *(day for each in self._entries.values() for day, _ in each)})

    def entry(self, name: str | None, day: float) -> Entry | None:
        """The first revision also prices whatever was flown before it."""
        entries = self._entries.get(name or "")
        return (latest(entries, day) or entries[0][1]) if entries else None

    def entry_of(self, lineage: Lineage, day: float) -> Entry | None:
        return self.entry(lineage.type_on(day), day)

    def change_days(self, lineage: Lineage) -> list[float]:
        """The days from which its type, revision or any of its rates is another."""
        names = {name for _, name in lineage.types}
        names |= {self.replaced[place].part_type.name for _, place in lineage.replaced}
        dated = [self._entries.get(name or "", []) for name in names]
        days = {day for each in (lineage.types, lineage.replaced, *dated) for day, _ in each}
        return sorted(
            days.union(
                *([d for d, _ in rates] for key, rates in self.rates.items() if key[0] in names)
            )
        )

    def ahead(self, lineage: Lineage) -> list[tuple[float, Entry]]:
        """Each day to come on which something changes for it, and the revision then. A part number
        that a revision drops keeps the limits that it had."""
        found, name = [], lineage.type_on(0)
        for day in filter(lambda day: day > 0, self.change_days(lineage)):
            name = lineage.type_on(day) or name
            if entry := self.entry(name, day):
                found.append((day, entry))
        return found

    def first_rated(self) -> dict[str, float]:
        """The day from which each mission has a price."""
        days: dict[str, float] = {}
        for (_, mission), ((day, _), *_) in self.rates.items():
            if mission and day <= 0:
                days[mission] = min(day, days.get(mission, day))
        return days | dict.fromkeys(self.ratings, -np.inf)

    def _in_force(self, day: float) -> list[Entry]:
        entries = (latest(self._entries[name], day) for name in sorted(self._entries))
        return [entry for entry in entries if entry]

    def _trace_numbers(self) -> tuple[list[Lineage], dict[str, int]]:
        owners = {
            day: {
                n: e.part_type.name for e in self._in_force(day) for n in e.part_type.part_numbers
            }
            for day in self.revision_days
        }
        places, lineage_of = {Lineage(): 0}, {}
        for number in sorted({number for each in owners.values() for number in each}):
            types: list[tuple[float, str | None]] = []
            for day, owner in owners.items():
                if not types or types[-1][1] != owner.get(number):
                    types.append((day, owner.get(number)))
            if types[0][1] is None and types[1][0] <= 0:
                types[:2] = [(-np.inf, types[1][1])]
            replaced = sorted(
                (day, place)
                for place, (day, entry, *_) in enumerate(self.replaced)
                if number in entry.part_numbers and all(entry.name != name for _, name in types)
            )
            lineage = Lineage(tuple(types), tuple(replaced))
            lineage_of[number] = places.setdefault(lineage, len(places))
        return list(places), lineage_of

    def part_numbers(self) -> pa.Table:
        """`type` is null for a number that no type has on the run's date."""
        types = {n: place for place, entry in enumerate(self.in_force) for n in entry.part_numbers}
        return pa.table(
            {
                "part_number": pa.array(self.lineage_of, pa.string()),
                "lineage": pa.array(self.lineage_of.values(), pa.int64()),
                "type": pa.array(map(types.get, self.lineage_of), pa.int64()),
            }
        )

    def types(self) -> pa.Table:
        """A row for each type's number."""
        rows = [_terms(*numbered) for numbered in enumerate(self.part_types)]
        return _table([*rows, {"type": self.no_type}], _TERMS)

    def revisions(self) -> pa.Table:
        """Those that led up to the types in force, each from its `date`."""
        rows = []
        for number, part_type in enumerate(self.in_force):
            past = [entry for day, entry in self._entries[part_type.name] if day <= 0]
            days = np.array([-np.inf, *(entry.day for entry in past[1:])])
            dates = self.clock.dates(self.clock.day_of(self.clock.start(days))).to_pylist()
            for date, (_, entry, file, row) in zip(dates, past, strict=True):
                rows.append(_terms(number, entry) | {"date": date, "file": file, "row": row})
        return _table(rows, _TERMS, _PLACE)


def _terms(number: int, entry: PartType) -> dict[str, object]:
    terms: dict[str, object] = {"type": number, "part_type": entry.name, "module": entry.module}
    terms |= {"risk_limit": entry.risk_limit if entry.hazards else None}
    terms |= {"features": [feature.name for feature in entry.hazards]}
    terms |= {"life_revised": entry.effective if entry.reference_life else None}
    terms |= {"hours_revised": entry.effective if entry.hours_limit else None}
    if plan := entry.inspection:
        terms |= dict(plan) | {"trusted_methods": plan.trusted_methods}
        terms |= {"resets_above": plan.resets_above}
    if rule := entry.attachments:
        terms |= {"attachments_feature": rule.name, "allowed_cracked": rule.allowed}
        terms |= {"max_crack_mm": rule.max_crack_mm, "tolerant_life": rule.life}
        terms |= {"earliest_crack": rule.threshold / rule.factor}
    return terms


def _table(rows: list[dict[str, object]], *columns: dict[pa.DataType, str]) -> pa.Table:
    fields = [
        (name, kind) for each in columns for kind, names in each.items() for name in names.split()
    ]
    return pa.Table.from_pylist(rows, pa.schema(fields))
