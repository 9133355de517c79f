"""Sifting the files of one ingest against the store, and appending them as one batch."""

import datetime as dt
from dataclasses import asdict, replace
from typing import Any

import pyarrow as pa

from fleetrisk.errors import BatchRefused, Problem, counted
from fleetrisk.ingestion.delivery import Delivery
from fleetrisk.ingestion.offers import Offer
from fleetrisk.ingestion.request import Request
from fleetrisk.ingestion.setting_aside import SettingAside
from fleetrisk.model.tables import CATALOGUE, Source
from fleetrisk.progress import Progress
from fleetrisk.store import quarantine as held_rows
from fleetrisk.store.events import Events
from fleetrisk.store.folder import FORMAT
from fleetrisk.store.layout import schemas
from fleetrisk.store.readings import Reading, StoredFile, mark_replaced, places_of
from fleetrisk.store.references import References
from fleetrisk.store.remembered import NewLayouts
from fleetrisk.store.retraction import condemning, no_longer_condemned
from fleetrisk.store.returning import Returning
from fleetrisk.store.revisions import Revisions
from fleetrisk.store.sifting import Fault, Sifter

_SAMPLE_ROWS = 5
_MOST_SIFTINGS = 20


class FilesRefused(BatchRefused):
    """Faults that no single row can be held for. Without these files, the batch may go in."""

    def __init__(self, problems: list[Problem], by_file: dict[str, list[Problem]]) -> None:
        super().__init__(problems)
        self.by_file = by_file


class Batch:
    """One attempt at storing a delivery, of which the files in `refused` are set aside."""

    def __init__(
        self,
        events: Events,
        delivery: Delivery,
        offers: list[Offer],
        refused: list[Offer],
        request: Request,
        progress: Progress,
    ) -> None:
        self._events, self._delivery, self._offers = events, delivery, offers
        self._refused, self._request, self._progress = refused, request, progress
        self._problems = delivery.problems + [
            problem for offer in offers if offer.refusal for problem in offer.arrival.problems
        ]
        tables = [(offer, table) for offer in offers for table in offer.tables]
        self._sifter = Sifter(events, [_copy(table.source) for _, table in tables], request.correct)
        self._sources = self._sifter.sources
        # By the number that each table will have in the store.
        self._offer_of = {file: each[0] for file, each in zip(self._sources, tables, strict=True)}
        self._tried_again = {
            (file, row)
            for file, (_, table) in zip(self._sources, tables, strict=True)
            for row in table.tried_again
        }
        self._still_held: set[tuple[int, int]] = set()
        # Rows whose only fault is that they name something which the store lacks.
        self._unplaced: set[tuple[int, int]] = set()
        self._replaced = self._replace_earlier_readings()
        self._completed = self._replace_cut_rows()

    def _replace_earlier_readings(self) -> list[tuple[Reading, int]]:
        """Gives each reading that is replaced, and the first of the tables that replace it."""
        replaced: dict[int, tuple[Reading, int]] = {}
        for file, offer in self._offer_of.items():
            for reading in offer.replaces:
                replaced.setdefault(reading.last.file, (reading, file))
        every = [reading for reading, _ in replaced.values()]
        for reading, file in replaced.values():
            self._sifter.replace_reading(file, places_of(self._events.session, reading, every))
        return list(replaced.values())

    def _replace_cut_rows(self) -> list[tuple[int, StoredFile, int]]:
        returning = Returning(self._events.session, self._request.options_as_stored)
        completed = []
        for file, source in self._sources.items():
            offer = self._offer_of[file]
            if source.kind == CATALOGUE or offer.standing or not offer.arrival.digest:
                continue
            for earlier, row in returning.cut_rows(source):
                completed.append((file, earlier, row))
                place = {"file": [earlier.file], "row": [row], "by_row": [row]}
                self._sifter.replace_reading(file, pa.table(place))
        return completed

    def check(self) -> SettingAside:
        """Raises `BatchRefused` unless the batch can be stored."""
        self._progress("Checking against the store", 0, 1)
        self._references = self._sift()
        arrived = {file: offer for file, offer in self._offer_of.items() if offer.arrival.digest}
        once_each = {offer.arrival.name: file for file, offer in reversed(arrived.items())}
        stored = {file: arrived[file] for file in once_each.values()}
        self._aside = SettingAside(self._events.session, self._refused, stored, self._request)
        return self._aside

    def store(self) -> dict[str, Any]:
        """After `check`. Gives the summary, and stores nothing in a dry run."""
        session, references, aside = self._events.session, self._references, self._aside
        awaiting = self._unplaced if aside.leaves_any_waiting else set()
        holding = held_rows.Holding(session, self._sources, awaiting)
        # A faulty row that comes again only repeats the held one, which must then stay.
        self._sifter.spare(holding.repeats.values())
        summaries = self._summaries()
        files = self._files(summaries)
        repairs = held_rows.find_repairs(session, files, set(holding.repeats.values()))
        layouts = NewLayouts(session, self._sources)
        added = sum(summary["added"] for summary in summaries)
        revisions = Revisions(self._events) if CATALOGUE in self._sifter.kinds else None
        warnings = [
            *self._delivery.warnings,
            *(warning for offer in self._offers for warning in offer.warnings),
            *(warning for source in self._sources.values() for warning in source.warnings),
            *aside.warnings,
            *self._withdrawn_again(),
            *self._saying_more(),
            *self._cut_rows_replaced(),
            *self._no_longer_condemned(),
            *self._sifter.catalogue_replacements(),
            *references.loose_ends(dt.date.today()),
            *(revisions.warnings() if revisions else ()),
        ]

        batch = None
        corrected = any(summary["corrected"] for summary in summaries)
        has_news = added or corrected or holding.rows or layouts.described or self._replaced
        if (has_news or aside.has_news) and not self._request.dry_run:
            self._progress("Storing", 0, 1)
            with self._events.appending("ingest") as batch:
                self._sifter.insert(files)
                held_rows.release(session, repairs)
                holding.insert(self._sifter.kinds)
                layouts.insert()
                aside.insert()
                for reading, file in self._replaced:
                    mark_replaced(session, reading, file)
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
            "set_aside": aside.described,
            "mended": aside.mended,
        }

    def _sift(self) -> References:
        """Sift until no row is at fault, since setting one aside can expose another."""
        sifter, sources = self._sifter, self._sources
        sifter.reject((file, row) for file, source in sources.items() for row in source.faults)
        unlisted = any(p.row is None for source in sources.values() for p in source.problems)
        faults: list[Fault] = []
        for _ in range(_MOST_SIFTINGS):
            if unlisted:
                break
            sifter.sift()
            references = References(self._events, sources)
            clashes = list(sifter.clashes())
            unplaced = list(references.faults(not self._problems))
            faults = [*clashes, *unplaced]
            for fault in faults:
                self._note(fault)
            self._unplaced |= _places(unplaced) - _places(clashes)
            if not self._may_go_on():
                break
            if not faults:
                return references
            sifter.reject(_places(faults))
        raise self._refusal({fault.file for fault in faults})

    def _refusal(self, last_at_fault: set[int]) -> BatchRefused:
        faulty = {file: source for file, source in self._sources.items() if source.problems}
        problems = [*self._problems, *(p for source in faulty.values() for p in source.problems)]
        if self._problems or not self._request.quarantine:
            return BatchRefused(problems)
        # A catalogue is taken whole or not at all. Any other file has too many faults to sift.
        catalogues = [file for file, source in faulty.items() if source.kind == CATALOGUE]
        by_file: dict[str, list[Problem]] = {}
        for file in catalogues or sorted(last_at_fault & faulty.keys()):
            by_file.setdefault(faulty[file].path, []).extend(faulty[file].problems)
        return FilesRefused(problems, by_file) if by_file else BatchRefused(problems)

    def _note(self, fault: Fault) -> None:
        source = self._sources[fault.file]
        if (fault.file, fault.row) in self._tried_again:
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
        return not self._problems and (can_hold or not faulty)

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
        rows = []
        for (file, source), summary in zip(self._sources.items(), summaries, strict=True):
            arrival, standing = self._offer_of[file].arrival, self._offer_of[file].standing
            rows.append(
                {
                    "file": file,
                    "path": source.path,
                    "sheet": source.sheet,
                    "kind": source.kind,
                    "sha256": arrival.digest,
                    "bytes": arrival.length,
                    "rows_read": summary["rows"],
                    "rows_added": summary["added"],
                    "options": standing.options if standing else self._request.options_as_stored,
                    "format": standing.format if standing else FORMAT,
                    "read_by": standing.read_by if standing else None,
                }
            )
        return pa.Table.from_pylist(rows, schemas()["files"]).drop_columns("batch")

    def _no_longer_condemned(self) -> list[str]:
        if not self._replaced:
            return []
        session = self._events.session
        return no_longer_condemned(condemning(session, "live") - condemning(session, "after"))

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


def _places(faults: list[Fault]) -> set[tuple[int, int]]:
    return {(fault.file, fault.row) for fault in faults}


def _copy(source: Source) -> Source:
    """The faults that one attempt finds must not carry over to the next."""
    faults = {row: set(columns) for row, columns in source.faults.items()}
    return replace(source, problems=list(source.problems), faults=faults)


def _sample(source: Source) -> list[dict[str, Any]]:
    rows = pa.Table.from_pylist(source.table.slice(0, _SAMPLE_ROWS).to_pylist())
    shown = [
        name
        for name in rows.column_names
        if name != "entry" and (name in source.origins or rows[name].null_count < len(rows))
    ]
    return list(rows.select(shown).to_pylist())
