"""Sifting the files of one ingest against the store, and appending them as one batch."""

import datetime as dt
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from fleetrisk.errors import BatchRefused, Problem, counted
from fleetrisk.ingestion.delivery import Delivery
from fleetrisk.ingestion.request import Request
from fleetrisk.intake.files import Intake
from fleetrisk.model.tables import CATALOGUE, Source
from fleetrisk.progress import Progress
from fleetrisk.store import quarantine as held_rows
from fleetrisk.store.events import Events
from fleetrisk.store.folder import FORMAT
from fleetrisk.store.references import References
from fleetrisk.store.remembered import NewLayouts
from fleetrisk.store.returning import Returning, StoredFile
from fleetrisk.store.revisions import Revisions
from fleetrisk.store.sifting import Fault, Sifter

_SAMPLE_ROWS = 5
_MOST_SIFTINGS = 20


class Batch:
    def __init__(
        self, events: Events, delivery: Delivery, request: Request, progress: Progress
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
