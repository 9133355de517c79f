"""The events, cut into partitions. Most of a large cut is taken over from the run before.

A cut is a *base*, as of some batch and date, and the rows that have come or come due since. The
base's files pass from run to run as hard links, for as long as nothing has changed what they hold.
"""

import datetime as dt
import hashlib
import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from fleetrisk.compute.runners import signature
from fleetrisk.sql import Scripts
from fleetrisk.store import run_files
from fleetrisk.store.events import Events
from fleetrisk.store.runs import Run

SQL = Scripts(__file__, "cuts.sql")
# Fewer rows are cut afresh in no time.
LEAST_KEPT = 50_000
# With more than this share of later rows, the next run makes a new base.
_MOST_SINCE = 0.2


@dataclass(frozen=True)
class _Source:
    kind: str
    # Where its files go, and what a task knows them as.
    cut: str
    # Columns that many fleets never fill. A file leaves out any that is blank throughout.
    rare: str = ""


_FLIGHTS = _Source("usage", "flights", "time mission estimated counters period_start")
_SOURCES = {
    "aircraft_flights": _FLIGHTS,
    "own_flights": _FLIGHTS,
    "sheets": _Source(
        "parts",
        "sheets",
        "life_used tsli ratings description life_limit hours_limit life_remaining cycle_factor"
        " counters reference doubt date_new last_inspected",
    ),
    "part_movements": _Source("movements", "part_movements"),
    "inspections": _Source("inspections", "inspections"),
    "held_parts": _Source("known_held", "held_parts"),
}


@dataclass(frozen=True)
class Cut:
    """One kind of record, in files by partition."""

    empty: pa.Table
    files: dict[int, list[Path]]


@dataclass(frozen=True)
class Cutter:
    events: Events
    batch: int
    as_of: dt.date
    earlier: Run | None
    run: Path
    scratch: Path

    @property
    def partitions_before(self) -> list[int]:
        """Of parts and of engines, in a run that has cuts to take over. Otherwise zeros."""
        about = self.earlier.about if self.earlier else {}
        return list((about.get("bases") and about.get("partitions")) or [0, 0])

    def cut(self, terms: str) -> tuple[dict[str, Cut], dict[str, Any]]:
        """And what run.json says of the bases. `terms` has all else that decides what a row
        becomes: the numbers of partitions, and changes of name."""
        sizes = {kind: self._size(kind) for kind in {each.kind for each in _SOURCES.values()}}
        bases = {}
        cuts: dict[str, tuple[Path, str]] = {}
        for name, source in _SOURCES.items():
            is_kept = sizes[source.kind] >= LEAST_KEPT and source.kind != "known_held"
            # The flights stay in the run whatever their number, since `part` traces them.
            folder = (self.run if is_kept or source.cut == "flights" else self.scratch) / source.cut
            if is_kept and (base := self._take_over(name, terms, folder)):
                since = self._write(name, folder, "later", base)
                bases[name] = base if since <= _MOST_SINCE * base["rows"] else None
            elif sizes[source.kind]:
                rows = self._write(name, folder, "base", None)
                if is_kept:
                    bases[name] = self._base(name, terms, self.batch, self.as_of, rows)
            cuts.setdefault(source.cut, (folder, name))
        return (
            {cut: self._found(name, folder) for cut, (folder, name) in cuts.items()},
            {name: base for name, base in bases.items() if base},
        )

    def _size(self, kind: str) -> int:
        return int(self.events.session.value(SQL["size"].format(kind=kind)))

    def _base(self, name: str, terms: str, batch: int, as_of: dt.date, rows: int) -> dict[str, Any]:
        """Its digest is of what is known now about the rows up to that batch and date."""
        session = self.events.session
        facts = [signature(), terms, self.events.hash_of(batch)]
        facts += map(str, session.rows(SQL["withdrawn"], kind=_SOURCES[name].kind, batch=batch))
        if name == "aircraft_flights":
            facts += map(str, session.rows(SQL["wings"], day=as_of))
        digest = hashlib.sha256(repr(facts).encode()).hexdigest()
        return {"batch": batch, "as_of": as_of.isoformat(), "rows": rows, "digest": digest}

    def _take_over(self, name: str, terms: str, folder: Path) -> dict[str, Any] | None:
        if not (self.earlier and (base := self.earlier.about.get("bases", {}).get(name))):
            return None
        batch, as_of = base["batch"], dt.date.fromisoformat(base["as_of"])
        if batch > self.batch or as_of > self.as_of:
            return None
        if self._base(name, terms, batch, as_of, base["rows"]) != base:
            return None
        linked = []
        try:
            for path in run_files.checked(self.earlier.path, f"{folder.name}/*/{name}-base-*"):
                linked.append(folder / path.parent.name / path.name)
                _link(path, linked[-1])
        except OSError:
            # That run is damaged, or has just been pruned.
            for path in linked:
                path.unlink(missing_ok=True)
            return None
        return dict(base)

    def _write(self, name: str, folder: Path, piece: str, base: dict[str, Any] | None) -> int:
        session = self.events.session
        if base:
            session.bind(base_batch=base["batch"], base_date=dt.date.fromisoformat(base["as_of"]))
        rows = SQL[name].format(wanted=SQL["since_base"] if base else "true")
        columns = "*"
        if not base and (blank := self._blank(_SOURCES[name])):
            columns += f" EXCLUDE ({', '.join(blank)})"
        script = SQL["cut"].format(columns=columns, rows=rows, pattern=f"{name}-{piece}-{{i}}")
        return int(session.value(script, folder=str(folder.absolute())))

    def _blank(self, source: _Source) -> list[str]:
        if not (names := source.rare.split()) or self._size(source.kind) < LEAST_KEPT:
            return []
        script = SQL["values_in"].format(names="', '".join(names), kind=source.kind)
        return [name for name, count in self.events.session.records(script)[0].items() if not count]

    def _found(self, name: str, folder: Path) -> Cut:
        files: dict[int, list[Path]] = {}
        for path in sorted(folder.glob("bucket=*/*.parquet")):
            files.setdefault(int(path.parent.name.partition("=")[2]), []).append(path)
        rows = SQL[name].format(wanted="false")
        return Cut(self.events.session.table(SQL["columns"].format(rows=rows)), files)


def _link(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        # Another disk, or one that has no hard links.
        shutil.copyfile(source, target)
