"""Each part's entry, inspections and end, from a run's tables."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns, array_of
from fleetrisk.lifing.service_records import Looks, Service
from fleetrisk.model.catalogue import PartType
from fleetrisk.rules.excess import is_complete, pods_of
from fleetrisk.runs.results import DATES, LAYOUTS
from fleetrisk.sql import Scripts, Session, connect, literal_path

SQL = Scripts(__file__, "evidence.sql")


@dataclass(frozen=True)
class Standing(Columns):
    """As a `Service` has them; and the day of each part's first sheet."""

    entry: Floats
    opened: Floats
    since_inspected: Floats
    age: Floats
    has_failed: Bools
    failed_at: Floats

    def service(self, part_type: PartType, looks: Looks) -> Service:
        """An inspection on the day of the first sheet is at that sheet's life."""
        is_at_entry = np.isnan(looks.age) & (looks.day == self.opened[looks.part])
        ages = np.where(is_at_entry, self.entry[looks.part], looks.age)
        looks = replace(looks, age=ages, pod=pods_of(part_type, looks.method))
        is_cracked = np.bincount(looks.part[~looks.is_clear], minlength=len(self)) > 0
        service = Service(
            self.entry,
            self.since_inspected,
            self.age,
            self.has_failed,
            self.failed_at,
            is_cracked,
            looks.up_to_first_event(self.failed_at),
        )
        return service.from_new() if is_complete(part_type) else service


@dataclass(frozen=True)
class TypeRecords:
    """`parts` has a row for each of the `service`'s, as the section of that name gives it."""

    part_type: PartType
    service: Service
    parts: pa.Table

    def __getitem__(self, name: str) -> np.ndarray:
        return array_of(self.parts[name])

    def hours(self, parts: Ints, life: Floats) -> Floats:
        """Since new: in proportion up to its first sheet, and from then to now."""
        entry, age, first, now = (
            self[name][parts] for name in ("entry", "age", "first_tsn", "tsn")
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            later = first + (now - first) * (life - entry) / (age - entry)
            earlier = first * np.nan_to_num(life / entry)
        return np.asarray(np.where(life > entry, later, earlier), float)


class FieldRecords(Session):
    def __init__(self, run: Path, as_of: dt.date) -> None:
        super().__init__(connect(temp_directory=""))
        self.as_of, self.has_entries = as_of, (run / "entries").is_dir()
        self.bind(run=literal_path(run), piece="*.parquet", as_of=as_of)
        self.run(LAYOUTS["files"] + DATES["macros"])
        self.run(SQL["entries" if self.has_entries else "entries_derived"])

    def _choose(self, part_type: PartType) -> None:
        self.bind(part_type=part_type.name)
        self.run(SQL["choose"])

    def of(self, part_type: PartType) -> TypeRecords:
        self._choose(part_type)
        parts, looks = self.table(SQL["parts"]), Looks.of(self.table(SQL["looks"]))
        return TypeRecords(part_type, Standing.of(parts).service(part_type, looks), parts)

    def missions(self, part_type: PartType) -> dict[str, Floats]:
        """Each one's share of each part's flying."""
        self._choose(part_type)
        count, flown = self.value("SELECT count(*) FROM chosen"), self.table(SQL["missions"])
        part, names, share = (array_of(flown[name]) for name in ("part", "mission", "share"))
        return {
            name: np.bincount(part[names == name], share[names == name], count).astype(float)
            for name in dict.fromkeys(names)
        }

    def rejections(self, part_type: PartType, after: dt.date = dt.date.min) -> int:
        return int(self.value(SQL["rejections"], name=part_type.name, after=after))

    def first_sheet(self) -> dt.date:
        day: dt.date = self.value(SQL["first_sheet"])
        return day

    def types_with_events(self) -> set[str]:
        return {name for (name,) in self.rows(SQL["types_with_events"])}
