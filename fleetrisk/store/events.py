"""The event database. Rows are only ever inserted, a batch at a time."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from fleetrisk.errors import FleetRiskError
from fleetrisk.model.catalogue import PartType
from fleetrisk.sql import Scripts, Session, connect
from fleetrisk.store.chain import batch_digests, link
from fleetrisk.store.folder import StoreFolder, now, sync, write_json
from fleetrisk.store.layout import (
    EVENT_KINDS,
    column_list,
    create_tables,
    schemas,
    show_as_upgraded,
    upgrade,
)
from fleetrisk.version import code_version

SQL = Scripts(__file__, "events.sql")
_MEMORY = "1500MB"


@dataclass(frozen=True)
class Revision:
    part_type: PartType
    file: int
    row: int


class Events:
    """An open event database. The `live_<kind>` views hold the records that count."""

    def __init__(self, folder: StoreFolder, session: Session) -> None:
        self.folder, self.session = folder, session
        self.last_batch, self.last_hash = (session.rows(SQL["last_batch"]) or [(0, "")])[0]
        session.bind(known=self.last_batch)
        session.run(SQL["views"])
        layout = schemas()
        for kind in (*EVENT_KINDS, "quarantine"):
            # An upgraded table has its columns in another order than a new one.
            columns = column_list(layout[kind].names)
            session.run(SQL["kind_views"].format(kind=kind, columns=columns))
        session.run(SQL["held_view"])
        session.run(SQL["meter_points"].format(prefix="live"))

    def look_back(self, known_at: int | dt.datetime) -> int:
        """Have the views show only what was known after this batch, or at this time."""
        if isinstance(known_at, dt.datetime):
            moment = known_at.astimezone(dt.UTC).replace(tzinfo=None)
            batch = int(self.session.value(SQL["batch_at"], moment=moment))
            if batch == 0:
                raise FleetRiskError(
                    f"Nothing was known at {known_at}. 'fleetrisk store log' has each batch's time."
                )
        else:
            batch = self.require_batch(known_at)
        self.session.bind(known=batch)
        return batch

    def require_batch(self, batch: int) -> int:
        if not 1 <= batch <= self.last_batch:
            raise FleetRiskError(
                f"There is no batch {batch}; the store has {self.last_batch}."
                " 'fleetrisk store log' lists them."
            )
        return batch

    def hash_of(self, batch: int) -> str:
        return str(self.session.value(SQL["hash_of"], number=batch))

    def revisions(self, prefix: str = "live") -> list[Revision]:
        rows = self.session.rows(SQL["catalogue"].format(prefix=prefix))
        return [Revision(PartType.model_validate_json(entry), *place) for entry, *place in rows]

    def log(self) -> pa.Table:
        table = self.session.table(SQL["log"])
        times = table["recorded_at"].cast(pa.timestamp("us", "UTC"))
        return table.set_column(table.column_names.index("recorded_at"), "recorded_at", times)

    def quarantined(self) -> pa.Table:
        return self.session.table(SQL["quarantined"])

    def digests_seen(self) -> dict[str, bool]:
        """The SHA-256 of each file ever stored, and whether it now stands retracted."""
        return dict(self.session.rows(SQL["digests_seen"]))

    @contextmanager
    def appending(
        self, action: str, reason: str | None = None, retracts: int | None = None
    ) -> Iterator[int]:
        """One transaction. Scripts insert with `$batch`; the batch is sealed on the way out."""
        batch = self.last_batch + 1
        self.session.bind(batch=batch)
        self.session.run("BEGIN")
        yield batch
        entry = {
            "batch": batch,
            "recorded_at": now().replace(tzinfo=None),
            "recorded_by": self.folder.actor,
            "action": action,
            "reason": reason,
            "retracts": retracts,
            "code_version": code_version(),
            "digests": json.dumps(batch_digests(self.session, EVENT_KINDS, batch)),
        }
        head = {"batch": batch, "hash": link(self.last_hash, entry)}
        self.session.run(SQL["add_batch"], **entry, hash=head["hash"])
        write_json(self.folder.head_file, {**head, "pending": True})
        self.session.run("COMMIT")
        self.last_batch, self.last_hash = batch, head["hash"]
        self.session.bind(known=batch)


@contextmanager
def open_events(
    folder: StoreFolder,
    purpose: str,
    *,
    write: bool = False,
    scratch: Path | None = None,
    insist_whole: bool = True,
) -> Iterator[Events]:
    folder.about()
    with folder.lock(purpose):
        if not folder.events.exists():
            _create(folder)
        settings = {"memory_limit": _MEMORY}
        if scratch:
            settings["temp_directory"] = str(scratch.absolute())
        if write:
            # Tidying up is left to the close, so that a full disk cannot fail a durable commit.
            settings["checkpoint_threshold"] = "1TB"
        session = _connect(folder, write, settings)
        try:
            if write:
                upgrade(folder, session)
            else:
                show_as_upgraded(session)
            events = Events(folder, session)
            if insist_whole and (missing := lost_batches(folder, events.last_batch)):
                raise FleetRiskError(missing)
            try:
                yield events
            finally:
                _settle_head(folder, events)
        finally:
            with suppress(duckdb.Error):
                session.close()


def _connect(folder: StoreFolder, write: bool, settings: dict[str, str]) -> Session:
    try:
        return Session(connect(folder.events, read_only=not write, **settings))
    except duckdb.Error as error:
        if "lock" in str(error).lower() or "different configuration" in str(error):
            raise FleetRiskError(
                f"Another program has {folder.events} open. Close it and try again. ({error})"
            ) from None
        raise FleetRiskError(
            f"{folder.events} cannot be opened. If the disk is not full, restore it from a"
            f" backup. ({error})"
        ) from None


def lost_batches(folder: StoreFolder, last_batch: int) -> str | None:
    head = folder.head()
    if head["batch"] - bool(head.get("pending")) <= last_batch:
        return None
    return (
        f"The store has had {head['batch']} batches, but {folder.events} holds {last_batch}."
        " Restore the whole store from a backup."
    )


def _settle_head(folder: StoreFolder, events: Events) -> None:
    if folder.head().get("pending") or folder.head()["batch"] < events.last_batch:
        # If this fails the head stays pending, which errs toward a warning.
        with suppress(OSError):
            write_json(folder.head_file, {"batch": events.last_batch, "hash": events.last_hash})


def _create(folder: StoreFolder) -> None:
    if missing := lost_batches(folder, 0):
        raise FleetRiskError(missing)
    draft = folder.path / ".events.new"
    for leftover in folder.path.glob(f"{draft.name}*"):
        leftover.unlink()
    with Session(connect(draft)) as session:
        create_tables(session)
        session.run("CHECKPOINT")
    draft.replace(folder.events)
    sync(folder.path)
