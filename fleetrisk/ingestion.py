"""One ingest: read the files, sift them against the store, and append them as one batch."""

import datetime as dt
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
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
from fleetrisk.store.events import Events, create_tables, open_events
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.references import References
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


def ingest(
    folder: StoreFolder, paths: Iterable[Path], request: Request, progress: Progress
) -> dict[str, Any]:
    if folder.exists():
        folder.about()
    intake = _read(folder, list(paths), request, progress)
    if folder.exists():
        with open_events(folder, "ingest", write=not request.dry_run) as events:
            return _Batch(events, intake, request, progress).run()

    # A first batch is tried on an empty database in memory unless it is already known to be bad,
    # so that a dry run or a refused file leaves no store behind.
    is_bad = intake.problems or any(source.problems for source in intake.sources)
    if request.dry_run or (is_bad and not (request.quarantine and not intake.problems)):
        with Session(connect()) as session:
            create_tables(session)
            return _Batch(Events(folder, session), intake, request, progress).run()
    folder.create()
    with open_events(folder, "ingest", write=True) as events:
        return _Batch(events, intake, request, progress).run()


def _read(folder: StoreFolder, paths: list[Path], request: Request, progress: Progress) -> Intake:
    intake = Intake()
    profile_path = find_profile(request.profile) if request.profile else None
    profile = load_profile(profile_path) if profile_path else None
    own = [folder.runs, folder.path / "reports", folder.path]
    files = find_files(paths, intake, [*own, *request.leave, *filter(None, [profile_path])])
    if request.only_unseen and folder.exists():
        with open_events(folder, "daily") as events:
            seen = events.digests_seen()
        standing = {path: seen.get(digest_of(path)) for path in files}
        if retracted := [str(path) for path in files if standing[path]]:
            intake.warnings.append(f"Not read again, as they were retracted: {listed(retracted)}.")
        files = [path for path in files if standing[path] is None]
    elif not files and not intake.problems:
        raise FleetRiskError(
            f"There are no record files in {listed(map(str, paths))}. They end in .csv, .tsv,"
            " .xlsx, .xls, .ods, .jsonl, .parquet or, for the catalogue, .toml."
        )
    read_files(files, request.options, profile, intake, progress)
    return intake


class _Batch:
    def __init__(
        self, events: Events, intake: Intake, request: Request, progress: Progress
    ) -> None:
        self._events, self._intake = events, intake
        self._request, self._progress = request, progress
        self._sifter = Sifter(events, intake.sources, request.correct)
        self._sources = self._sifter.sources

    def run(self) -> dict[str, Any]:
        self._progress("Checking against the store", 0, 1)
        references = self._check()
        session = self._events.session
        holding = held_rows.Holding(session, self._sources)
        summaries = self._summaries()
        files = self._files(summaries)
        repairs = held_rows.find_repairs(session, files, set(holding.repeats.values()))
        added = sum(summary["added"] for summary in summaries)
        warnings = [
            *self._intake.warnings,
            *(warning for source in self._sources.values() for warning in source.warnings),
            *self._withdrawn_again(),
            *self._sifter.catalogue_replacements(),
            *references.loose_ends(dt.date.today()),
        ]

        batch = None
        if (added or holding.rows) and not self._request.dry_run:
            self._progress("Storing", 0, 1)
            with self._events.appending("ingest") as batch:
                self._sifter.insert(files)
                held_rows.release(session, repairs)
                holding.insert(self._sifter.kinds)
        return {
            "batch": batch,
            "dry_run": self._request.dry_run,
            "added": added,
            "already_known": sum(summary["already_known"] for summary in summaries),
            "quarantined": sum(summary["quarantined"] for summary in summaries),
            "repaired": len(repairs),
            "files": summaries,
            "problems": [asdict(p) for source in self._sources.values() for p in source.problems],
            "warnings": warnings,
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
            known = repeats.get(file, (0, 0))[0]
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
        options = {**asdict(self._request.options), "profile": self._request.profile}
        sources = self._sources.values()
        text = {
            "path": [source.path for source in sources],
            "sheet": [source.sheet for source in sources],
            "kind": [source.kind for source in sources],
            "sha256": [source.sha256 for source in sources],
            "options": [json.dumps({k: v for k, v in options.items() if v})] * len(sources),
        }
        numbers = {
            "file": list(self._sources),
            "rows_read": [summary["rows"] for summary in summaries],
            "rows_added": [summary["added"] for summary in summaries],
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


def _sample(source: Source) -> list[dict[str, Any]]:
    rows = pa.Table.from_pylist(source.table.slice(0, _SAMPLE_ROWS).to_pylist())
    shown = [
        name
        for name in rows.column_names
        if name != "entry" and (name in source.origins or rows[name].null_count < len(rows))
    ]
    return list(rows.select(shown).to_pylist())
