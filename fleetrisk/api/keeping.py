"""Taking records in, the daily job, and the upkeep of the store."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetrisk.api.base import OnStore, explained, warned
from fleetrisk.arguments import (
    PathLike,
    date_of,
    names_of,
    paths_of,
    require_at_least,
    require_whole,
)
from fleetrisk.errors import FleetRiskError
from fleetrisk.store.runs import prune

if TYPE_CHECKING:
    import pyarrow as pa


class Keeping(OnStore):
    assess: Callable[..., dict[str, Any]]

    @explained
    def ingest(
        self,
        *paths: PathLike | Iterable[PathLike],
        kind: str | None = None,
        set: Mapping[str, object] | None = None,
        profile: PathLike | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        na: str | None = None,
        ignore: Iterable[str] = (),
        correct: bool = False,
        quarantine: bool = False,
        dry_run: bool = False,
    ) -> dict[str, Any]:
        """Store files and folders as one batch, or raise `BatchRefused` and store nothing."""
        from fleetrisk.ingestion import Request, ingest
        from fleetrisk.intake.options import Options

        values = {name: str(value) for name, value in (set or {}).items()}
        request = Request(
            Options(kind, values, date_order, decimal, encoding, na, names_of(ignore)),
            None if profile is None else str(profile),
            correct,
            quarantine,
            dry_run,
        )
        return warned(ingest(self._folder, paths_of(paths), request, self._progress))

    @explained
    def daily(
        self,
        inbox: PathLike,
        *,
        as_of: dt.date | str | None = None,
        reports: PathLike | None = None,
        profile: PathLike | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        na: str | None = None,
        ignore: Iterable[str] = (),
        quarantine: bool = False,
        keep: int | None = None,
        **computing: Any,
    ) -> dict[str, Any]:
        """Ingest the inbox's new files, assess, and write the reports. Safe to run again.

        With `keep`, only that many runs and days of reports are kept afterwards.
        `computing` takes the arguments of `assess` that say where to compute.
        """
        from fleetrisk.daily import prune_reports, write_reports
        from fleetrisk.ingestion import Request, read_delivery, store_delivery
        from fleetrisk.ingestion.new_release import ReleaseCheck
        from fleetrisk.intake.options import Options

        require_whole(1, 10**6, keep=keep)
        day = date_of(as_of)
        target = Path(reports) if reports else self.path / "reports"
        request = Request(
            Options(None, {}, date_order, decimal, encoding, na, names_of(ignore)),
            None if profile is None else str(profile),
            quarantine=quarantine,
            only_unseen=True,
            leave=(target,),
        )
        delivery = read_delivery(self._folder, [Path(inbox)], request, self._progress)
        ingested = store_delivery(self._folder, delivery, request, self._progress)
        check = ReleaseCheck(self._folder)
        differing = check.run(delivery.passed_over, self._progress)
        # The records that were read are not needed in memory during the assessment.
        del delivery
        notices = [each.pop("notice") for each in differing]
        ingested["warnings"] += notices
        warned(ingested)
        assessed = self.assess(day, **computing)
        written = write_reports(self._folder, assessed["run"], target, notices)
        # Only now, so that a job which crashed before its reports says it again.
        check.note_as_told()
        if keep is not None:
            # A later job on this date compares with that run again.
            runs = prune(self._folder, keep, spare=[written["reports_since_run"]])
            written["pruned"] = {"runs": runs, "reports": prune_reports(target, keep, day)}
        return {"ingest": ingested, "assess": assessed, **written, "read_differently": differing}

    @explained
    def draft_catalogue(self) -> str:
        """A catalogue, as TOML, of the limits that sheets give for part numbers in no type."""
        from fleetrisk.store.catalogue_draft import draft_catalogue
        from fleetrisk.store.events import open_events

        with open_events(self._folder, "draft-catalogue") as events:
            return draft_catalogue(events)

    @explained
    def store_log(self) -> pa.Table:
        """The batches, oldest first."""
        from fleetrisk.store.events import open_events

        with open_events(self._folder, "store log") as events:
            return events.log()

    @explained
    def store_quarantine(self) -> pa.Table:
        """The files that are set aside, which have no `row`, and the rows that await repair."""
        from fleetrisk.store.events import open_events

        with open_events(self._folder, "store quarantine") as events:
            return events.quarantined()

    @explained
    def store_layouts(self) -> pa.Table:
        """The layouts that the store remembers. `headings` and `meanings` are JSON."""
        from fleetrisk.store.events import open_events
        from fleetrisk.store.remembered import list_layouts

        with open_events(self._folder, "store layouts") as events:
            return list_layouts(events.session)

    @explained
    def store_retract(
        self,
        batch: int | None = None,
        *,
        reason: str,
        record_id: str | None = None,
        file: str | None = None,
        row: int | None = None,
        layout: int | None = None,
    ) -> dict[str, Any]:
        """Withdraw a batch; a record by `record_id`; or all that a `row` of a batch or file gave.

        With `file` and no `row`, dismiss a file that is set aside, or withdraw one that is stored
        in `batch`. With `layout`, forget a layout.
        If a crack, a rejection, a failure or a scrapping is withdrawn, `warnings` says so.
        """
        from fleetrisk.store.events import open_events
        from fleetrisk.store.retraction import retract, retract_layout

        if layout is not None and (batch, record_id, file, row) != (None, None, None, None):
            raise FleetRiskError("Name one thing to retract: give --layout alone.")
        with open_events(self._folder, "store retract", write=True) as events:
            if layout is not None:
                return retract_layout(events, reason, layout)
            return retract(events, reason, batch, record_id, file, row)

    @explained
    def store_verify(self) -> dict[str, Any]:
        """Check the hash chain and every run. `damage` says what is wrong, and the way back."""
        from fleetrisk.store.verification import verify

        verdict = verify(self._folder, self._progress)
        found = [str(each) for each in (*verdict.events, *verdict.runs.values())]
        head: dict[str, Any] = {"batches": None, "hash": None}
        if verdict.hashes is not None:
            last = max(verdict.hashes, default=0)
            head = {"batches": last, "hash": verdict.hashes.get(last, "")}
        return {"ok": not found, **head, "damage": found}

    @explained
    def store_backup(self, destination: PathLike) -> None:
        """Copy the store to a new folder, which is then a store itself, and verify the copy."""
        from fleetrisk.store.copies import back_up

        back_up(self._folder, Path(destination), self._progress)

    @explained
    def store_export(self, destination: PathLike) -> dict[str, int]:
        """Write the records that count as plain files. Gives the number in each."""
        from fleetrisk.store.copies import export
        from fleetrisk.store.events import open_events

        with open_events(self._folder, "store export") as events:
            return export(events, Path(destination))

    @explained
    def store_prune(self, keep: int) -> list[int]:
        """Delete all but the latest `keep` runs, and give their numbers. No event is touched."""
        require_at_least(1, keep=keep)
        return prune(self._folder, keep)
