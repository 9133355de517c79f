"""One ingest: read the files, sift them against the store, and append them as one batch."""

import datetime as dt
import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa

from fleetrisk.errors import BatchRefused, FleetRiskError, Problem, counted, listed
from fleetrisk.intake.files import Intake, digest_of, find_files, read_files
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import find_profile, load_profile
from fleetrisk.model.tables import CATALOGUE, Source
from fleetrisk.progress import Progress
from fleetrisk.sql import Session, connect
from fleetrisk.store import quarantine as held_rows
from fleetrisk.store.events import Events, open_events
from fleetrisk.store.folder import FORMAT, StoreFolder
from fleetrisk.store.layout import create_tables
from fleetrisk.store.references import References
from fleetrisk.store.remembered import NewLayouts, live_layouts
from fleetrisk.store.returning import Returning, StoredFile, format_1_digests
from fleetrisk.store.revisions import Revisions
from fleetrisk.store.sifting import Fault, Sifter

_SAMPLE_ROWS = 5
_MOST_SIFTINGS = 20


@dataclass(frozen=True)
class Request:
    options: Options
    profile: str | None = None
    correct: bool = False
    quarantine: bool = False
    dry_run: bool = False
    # For an inbox: files already stored are not read again, and it may be empty.
    only_unseen: bool = False
    leave: tuple[Path, ...] = ()

    @property
    def options_as_stored(self) -> str:
        options = {**asdict(self.options), "profile": self.profile}
        return json.dumps({name: value for name, value in options.items() if value})


@dataclass
class _Delivery:
    intake: Intake = field(default_factory=Intake)
    # Files that format 1 stored, by path and SHA-256. Each is read apart, since what today's
    # readers make of it may not count.
    old: dict[tuple[str, str], Intake] = field(default_factory=dict)
    # The length of each file that did not grow while the batch was read.
    lengths: dict[str, int] = field(default_factory=dict)


def ingest(
    folder: StoreFolder, paths: Iterable[Path], request: Request, progress: Progress
) -> dict[str, Any]:
    if folder.exists():
        folder.about()
    delivery = _read(folder, list(paths), request, progress)
    intake = delivery.intake
    if folder.exists():
        with open_events(folder, "ingest", write=not request.dry_run) as events:
            return _Batch(events, delivery, request, progress).run()

    # A first batch is tried on an empty database in memory unless it is already known to be bad,
    # so that a dry run or a refused file leaves no store behind.
    is_bad = intake.problems or any(source.problems for source in intake.sources)
    if request.dry_run or (is_bad and not (request.quarantine and not intake.problems)):
        with Session(connect()) as session:
            create_tables(session)
            return _Batch(Events(folder, session), delivery, request, progress).run()
    folder.create()
    with open_events(folder, "ingest", write=True) as events:
        return _Batch(events, delivery, request, progress).run()


def _read(
    folder: StoreFolder, paths: list[Path], request: Request, progress: Progress
) -> _Delivery:
    delivery = _Delivery()
    intake = delivery.intake
    profile_path = find_profile(request.profile) if request.profile else None
    profile = load_profile(profile_path) if profile_path else None
    own = [folder.runs, folder.path / "reports", folder.path]
    files = find_files(paths, intake, [*own, *request.leave, *filter(None, [profile_path])])
    if folder.exists():
        with open_events(folder, "daily" if request.only_unseen else "ingest") as events:
            intake.layouts = live_layouts(events.session)
            seen = events.digests_seen()
    if request.only_unseen and folder.exists():
        standing = {path: seen.get(digest_of(path)) for path in files}
        if retracted := [str(path) for path in files if standing[path]]:
            intake.warnings.append(f"Not read again, as they were retracted: {listed(retracted)}.")
        files = [path for path in files if standing[path] is None]
    elif not files and not intake.problems:
        raise FleetRiskError(
            f"There are no record files in {listed(map(str, paths))}. They end in .csv, .tsv,"
            " .xlsx, .xls, .ods, .pdf, .jsonl, .parquet or, for the catalogue, .toml."
        )
    before = _lengths(files)
    if files and folder.exists() and folder.began_in_format_1() and not request.only_unseen:
        with open_events(folder, "ingest") as events:
            old = format_1_digests(events.session)
        digests = {path: digest_of(path) for path in files if os.access(path, os.R_OK)}
        for path in filter(lambda path: digests[path] in old, digests):
            apart = delivery.old[_name(path), digests[path]] = Intake(layouts=intake.layouts)
            read_files([path], request.options, profile, apart, progress)
        files = [path for path in files if digests.get(path) not in old]
    read_files(files, request.options, profile, intake, progress)
    delivery.lengths = dict(before.items() & _lengths(files).items())
    return delivery


def _name(path: Path) -> str:
    return str(path).encode(errors="replace").decode()


def _lengths(files: list[Path]) -> dict[str, int]:
    return {_name(path): path.stat().st_size for path in files if path.is_file()}


class _Batch:
    def __init__(
        self, events: Events, delivery: _Delivery, request: Request, progress: Progress
    ) -> None:
        self._events, self._intake, self._lengths = events, delivery.intake, delivery.lengths
        self._request, self._progress = request, progress
        self._returning = Returning(events.session, request.options_as_stored)
        # By SHA-256: the files that stand as format 1 read them, and those read afresh.
        self._kept: set[str] = set()
        self._reread: dict[str, list[StoredFile]] = {}
        for (path, digest), reading in delivery.old.items():
            self._take_old_file(path, digest, reading)
        self._sifter = Sifter(events, self._intake.sources, request.correct)
        self._sources = self._sifter.sources
        self._still_held: set[tuple[int, int]] = set()
        self._completed: list[tuple[int, StoredFile, int]] = []
        self._replace_earlier_readings()

    def _take_old_file(self, path: str, digest: str, reading: Intake) -> None:
        intake, stored = self._intake, self._returning.format_1_reading(digest)
        if not stored or self._request.correct:
            self._reread[digest] = stored
            intake.sources += reading.sources
            intake.problems += reading.problems
            intake.warnings += reading.warnings
            return
        self._kept.add(digest)
        fresh = {(source.sheet, source.kind): source for source in reading.sources}
        compared = [
            self._returning.as_stored(each, path, fresh.pop((each.sheet, each.kind), None))
            for each in stored
        ]
        intake.sources += [source for source, _ in compared]
        if reading.problems or fresh or not all(agrees for _, agrees in compared):
            intake.warnings.append(
                f"{path} was stored in batch {stored[0].batch} by an earlier release, and that"
                " reading stands. This release reads it differently: give --correct to read it"
                " afresh and replace the earlier reading."
            )

    def _replace_earlier_readings(self) -> None:
        for file, source in self._sources.items():
            if source.kind == CATALOGUE or source.sha256 in self._kept:
                continue
            if stored := self._reread.pop(source.sha256, None):
                self._sifter.replace_reading(file, self._returning.places_of(stored))
            for earlier, row in self._returning.cut_rows(source):
                self._completed.append((file, earlier, row))
                place = {"file": [earlier.file], "row": [row], "by_row": [row]}
                self._sifter.replace_reading(file, pa.table(place))

    def run(self) -> dict[str, Any]:
        self._progress("Checking against the store", 0, 1)
        references = self._check()
        session = self._events.session
        holding = held_rows.Holding(session, self._sources)
        summaries = self._summaries()
        files = self._files(summaries)
        repairs = held_rows.find_repairs(session, files, set(holding.repeats.values()))
        layouts = NewLayouts(session, self._sources)
        added = sum(summary["added"] for summary in summaries)
        revisions = Revisions(self._events) if CATALOGUE in self._sifter.kinds else None
        warnings = [
            *self._intake.warnings,
            *(warning for source in self._sources.values() for warning in source.warnings),
            *self._withdrawn_again(),
            *self._saying_more(),
            *self._cut_rows_replaced(),
            *self._sifter.catalogue_replacements(),
            *references.loose_ends(dt.date.today()),
            *(revisions.warnings() if revisions else ()),
        ]

        batch = None
        corrected = any(summary["corrected"] for summary in summaries)
        if (added or corrected or holding.rows or layouts.described) and not self._request.dry_run:
            self._progress("Storing", 0, 1)
            with self._events.appending("ingest") as batch:
                self._sifter.insert(files)
                held_rows.release(session, repairs)
                holding.insert(self._sifter.kinds)
                layouts.insert()
        return {
            "batch": batch,
            "dry_run": self._request.dry_run,
            "added": added,
            "already_known": sum(summary["already_known"] for summary in summaries),
            "quarantined": sum(summary["quarantined"] for summary in summaries),
            "repaired": len(repairs),
            "files": summaries,
            "problems": [asdict(p) for source in self._sources.values() for p in source.problems],
            "revisions": revisions.described() if revisions else [],
            "warnings": warnings,
            "layouts": layouts.described,
        }

    def _check(self) -> References:
        """Sift until no row is at fault, since setting one aside can expose another."""
        sifter, sources = self._sifter, self._sources
        sifter.reject((file, row) for file, source in sources.items() for row in source.faults)
        unlisted = any(p.row is None for source in sources.values() for p in source.problems)
        for _ in range(_MOST_SIFTINGS):
            if unlisted:
                break
            sifter.sift()
            references = References(self._events, sources)
            faults = [*sifter.clashes(), *references.faults(not self._intake.problems)]
            for fault in faults:
                self._note(fault)
            if not self._may_go_on():
                break
            if not faults:
                return references
            sifter.reject((fault.file, fault.row) for fault in faults)
        problems = [problem for source in sources.values() for problem in source.problems]
        raise BatchRefused([*self._intake.problems, *problems])

    def _note(self, fault: Fault) -> None:
        source = self._sources[fault.file]
        if source.sha256 in self._kept:
            # The row is in quarantine already, and stays there.
            self._still_held.add((fault.file, fault.row))
            return
        source.faults.setdefault(fault.row, set()).add(fault.column)
        source.problems.append(
            Problem(source.label, fault.row, fault.column, fault.cause, fault.fix)
        )

    def _may_go_on(self) -> bool:
        faulty = {source.kind for source in self._sources.values() if source.problems}
        can_hold = self._request.quarantine and CATALOGUE not in faulty
        return not self._intake.problems and (can_hold or not faulty)

    def _summaries(self) -> list[dict[str, Any]]:
        repeats, replaced = self._sifter.repeat_counts(), self._sifter.replacement_counts()
        summaries = []
        for file, source in self._sources.items():
            known = repeats.get(file, (0, 0))[0] + sum(at == file for at, _ in self._still_held)
            summary = {
                "file": source.label,
                "kind": source.kind,
                "rows": len(source.table),
                "added": len(source.table) - known - len(source.faults),
                "already_known": known,
                "corrected": replaced.get(file, 0),
                "quarantined": len(source.faults),
                "columns": source.origins,
                "ignored_columns": source.ignored_columns,
                "skipped_rows": source.skipped_rows,
            }
            if self._request.dry_run:
                summary["sample"] = _sample(source)
            summaries.append(summary)
        return summaries

    def _files(self, summaries: list[dict[str, Any]]) -> pa.Table:
        sources = self._sources.values()
        text = {
            "path": [source.path for source in sources],
            "sheet": [source.sheet for source in sources],
            "kind": [source.kind for source in sources],
            "sha256": [source.sha256 for source in sources],
            "options": [self._request.options_as_stored] * len(sources),
        }
        numbers = {
            "file": list(self._sources),
            "rows_read": [summary["rows"] for summary in summaries],
            "rows_added": [summary["added"] for summary in summaries],
            "bytes": [self._lengths.get(source.path) for source in sources],
            "format": [None if source.sha256 in self._kept else FORMAT for source in sources],
        }
        return pa.table(
            {name: pa.array(values, pa.string()) for name, values in text.items()}
            | {name: pa.array(values, pa.int64()) for name, values in numbers.items()}
        )

    def _withdrawn_again(self) -> list[str]:
        return [
            f"{self._sources[file].label}: {counted(count, 'record')} that had been retracted or"
            " replaced came again, and did not count. Give --correct to bring them back."
            for file, (_, count) in sorted(self._sifter.repeat_counts().items())
            if count
        ]

    def _saying_more(self) -> list[str]:
        return [
            f"{self._sources[file].label}: {counted(count, 'record')} that an earlier release"
            " stored came again with more columns, which were left. Give --correct to take them."
            for file, count in self._sifter.fuller_counts().items()
        ]

    def _cut_rows_replaced(self) -> list[str]:
        return [
            f"{self._sources[file].label} completes {earlier.path} of batch {earlier.batch}, which"
            f" was cut short in row {row}. The whole row replaces the cut one."
            for file, earlier, row in self._completed
            if self._sifter.supersedes(earlier.file, row)
        ]


def _sample(source: Source) -> list[dict[str, Any]]:
    rows = pa.Table.from_pylist(source.table.slice(0, _SAMPLE_ROWS).to_pylist())
    shown = [
        name
        for name in rows.column_names
        if name != "entry" and (name in source.origins or rows[name].null_count < len(rows))
    ]
    return list(rows.select(shown).to_pylist())
