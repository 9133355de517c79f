"""The event database. Rows are only ever inserted, a batch at a time."""

from __future__ import annotations

import datetime as dt
import json
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pyarrow as pa

from fleetrisk.errors import FleetRiskError
from fleetrisk.model.catalogue import Catalogue, PartType
from fleetrisk.sql import Scripts, Session, connect
from fleetrisk.store.chain import batch_digests, link
from fleetrisk.store.folder import (
    RESTORE,
    REWRITE_HEAD,
    StoreDamaged,
    StoreFolder,
    log,
    now,
    sync,
    write_json,
)
from fleetrisk.store.layout import (
    EVENT_KINDS,
    column_list,
    create_tables,
    schemas,
    show_as_upgraded,
    upgrade,
)
from fleetrisk.store.locks import is_read_only
from fleetrisk.store.runs import run_numbers
from fleetrisk.version import code_version

SQL = Scripts(__file__, "events.sql")
_MEMORY = "1500MB"
# DuckDB has one class of error for a full disk, a held lock and a broken file.
_LOCKED = re.compile(r"\block\b|different configuration|another process|already open", re.I)
_REFUSED = re.compile(r"permission|denied|read-only file|no space|too large|quota", re.I)
_BROKEN = re.compile(r"corrupt|checksum|not read (enough|all) bytes|not a valid|serializ", re.I)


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
        for kind in (*EVENT_KINDS, "quarantine", "set_aside"):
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
                    f"Nothing was known at {moment:%Y-%m-%d %H:%M:%S} UTC. A time with no zone is"
                    " this machine's; 'fleetrisk store log' has each batch's time in UTC."
                )
            if known_at.tzinfo is None and known_at != moment:
                log.warning(
                    f"{known_at:%Y-%m-%d %H:%M:%S} is taken as this machine's time, which is"
                    f" {moment:%Y-%m-%d %H:%M:%S} UTC and gives batch {batch}. For a time from"
                    " the log, end it with UTC."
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
        return "".join(found for (found,) in self.session.rows(SQL["hash_of"], number=batch))

    def revisions(self, prefix: str = "live") -> list[Revision]:
        rows = self.session.rows(SQL["catalogue"].format(prefix=prefix))
        return [Revision(PartType.model_validate_json(entry), *place) for entry, *place in rows]

    def catalogue(self, prefix: str = "live") -> Catalogue:
        """Every entry that counts, each name's oldest revision first. It may have none."""
        whole = Catalogue.model_construct(part_type=[r.part_type for r in self.revisions(prefix)])
        for (text,) in self.session.rows(SQL["rules"].format(prefix=prefix)):
            for key, entries in Catalogue.model_validate_json(text):
                getattr(whole, key).extend(entries)
        return whole

    def log(self) -> pa.Table:
        return in_utc(self.session.table(SQL["log"]))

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


def in_utc(table: pa.Table) -> pa.Table:
    """The table with its `recorded_at` marked as UTC, which the database keeps with no zone."""
    times = table["recorded_at"].cast(pa.timestamp("us", "UTC"))
    return table.set_column(table.column_names.index("recorded_at"), "recorded_at", times)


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
    with folder.lock(purpose), ExitStack() as stack:
        if not folder.events.exists():
            _create(folder)
        if scratch is None and is_read_only(folder.path):
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="fleetrisk-")))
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
            if insist_whole:
                require_head(events)
                _require_every_row(events)
            try:
                yield events
            finally:
                _settle_head(folder, events)
        except (duckdb.Error, OSError) as error:
            if _says(_BROKEN, error, folder):
                raise _broken(folder, error) from None
            raise
        finally:
            with suppress(duckdb.Error):
                session.close()


def _says(pattern: re.Pattern[str], error: Exception, folder: StoreFolder) -> bool:
    """In its own words: the store's path may have any."""
    text = str(error)
    for path in (folder.path.resolve(), folder.path.absolute()):
        text = text.replace(str(path), "")
    return bool(pattern.search(text))


def _broken(folder: StoreFolder, error: Exception) -> StoreDamaged:
    return StoreDamaged(f"{folder.events} is damaged ({str(error).splitlines()[0]}).", RESTORE)


def _connect(folder: StoreFolder, write: bool, settings: dict[str, str]) -> Session:
    try:
        return Session(connect(folder.events, read_only=not write, **settings))
    except (duckdb.Error, UnicodeDecodeError) as error:
        if _says(_LOCKED, error, folder):
            raise FleetRiskError(
                f"Another program has {folder.events} open. Close it and try again. ({error})"
            ) from None
        if _says(_REFUSED, error, folder):
            raise
        raise _broken(folder, error) from None


def require_head(events: Events) -> None:
    """The database must have the batch that head.json names."""
    folder, head = events.folder, events.folder.head()
    _require_batches(folder, events.last_batch)
    if head["batch"] and not head.get("pending") and events.hash_of(head["batch"]) != head["hash"]:
        raise StoreDamaged(
            f"The chain is not the one recorded in {folder.head_file}.",
            f"If only that file was changed: {REWRITE_HEAD} If not: {RESTORE}",
        )


def _require_batches(folder: StoreFolder, last_batch: int) -> None:
    head = folder.head()
    if head["batch"] - bool(head.get("pending")) > last_batch:
        raise StoreDamaged(
            f"The store has had {head['batch']} batches, but {folder.events} holds {last_batch}.",
            RESTORE,
        )


def _require_every_row(events: Events) -> None:
    """Counting is quick enough for every command. Only `verify` hashes."""
    sealed: Counter[str] = Counter()
    for (digests,) in events.session.rows(SQL["digests"]):
        with suppress(ValueError, TypeError, AttributeError):
            sealed.update({table: rows for table, (rows, _) in json.loads(digests).items()})
    for table in schemas().keys() - {"store", "batches"}:
        if (rows := events.session.value(SQL["count"].format(table=table))) != sealed[table]:
            raise StoreDamaged(
                f"{events.folder.events} is damaged: {sealed[table]:,} rows of {table} were stored,"
                f" and {rows:,} are there now.",
                RESTORE,
            )


def _settle_head(folder: StoreFolder, events: Events) -> None:
    # If this fails the head stays pending, which errs toward a warning.
    with suppress(OSError, StoreDamaged):
        head = folder.head()
        is_pending = head.get("pending") and head["batch"] <= events.last_batch + 1
        if is_pending or head["batch"] < events.last_batch:
            write_json(folder.head_file, {"batch": events.last_batch, "hash": events.last_hash})


def _create(folder: StoreFolder) -> None:
    _require_batches(folder, 0)
    if run_numbers(folder):
        raise StoreDamaged(f"{folder.events} is missing.", RESTORE)
    draft = folder.path / ".events.new"
    for leftover in folder.path.glob(f"{draft.name}*"):
        leftover.unlink()
    with Session(connect(draft)) as session:
        create_tables(session)
        session.run("CHECKPOINT")
    draft.replace(folder.events)
    sync(folder.path)
