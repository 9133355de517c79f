"""What the store holds of each file, as it was read when it came.

The readers change between releases, so the same bytes may give other records today.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import PureWindowsPath

import pyarrow as pa

from fleetrisk.model.tables import Source, content_schema
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.layout import EVENT_KINDS, column_list

SQL = Scripts(__file__, "readings.sql")
# Two files that give the same flying tell of the same flights, so a new reading of either stands
# for both. Any other record stays for as long as one file still gives it.
_FLYING = ("usage", "readings")


@dataclass(frozen=True)
class StoredFile:
    """One table of records from one file or sheet, in a batch that stands."""

    file: int
    batch: int
    path: str
    sheet: str | None
    kind: str
    sha256: str
    options: str
    bytes: int | None
    format: int | None
    # The version of the code whose reading this is.
    read_by: str


@dataclass(frozen=True)
class HeldRow:
    """A row that went into quarantine when its file was read."""

    sheet: str | None
    kind: str
    row: int
    is_waiting: bool
    # Whether a cell of it could not be read, as opposed to disagreeing with the store.
    was_unreadable: bool


@dataclass(frozen=True)
class Reading:
    """Every time that the same bytes were stored for the same purpose, oldest first."""

    files: list[StoredFile]

    @property
    def last(self) -> StoredFile:
        return self.files[-1]

    @property
    def batch(self) -> int:
        """The batch that first stored the file as it now stands."""
        return min(each.batch for each in self.files if each.read_by == self.last.read_by)

    @property
    def in_force(self) -> list[StoredFile]:
        """The tables of its latest sending, which hold or repeat all that it gives."""
        latest = (self.last.batch, self.last.path)
        return [each for each in self.files if (each.batch, each.path) == latest]

    @property
    def numbers(self) -> list[int]:
        return [each.file for each in self.files]


@cache
def purpose_of(options: str) -> str:
    """The options under which one file can rightly be stored twice, as for two engines."""
    given = json.loads(options)
    profile = PureWindowsPath(given.get("profile", "")).stem
    purpose = [given.get("kind"), given.get("set"), sorted(given.get("ignore", ())), profile]
    return json.dumps(purpose, sort_keys=True)


def standing_readings(session: Session) -> list[Reading]:
    """Those that have been neither retracted nor replaced."""
    grouped: dict[tuple[str, str], list[StoredFile]] = {}
    for record in session.records(SQL["standing_files"]):
        file = StoredFile(**record)
        grouped.setdefault((file.sha256, purpose_of(file.options)), []).append(file)
    return [Reading(files) for files in grouped.values()]


def rows_schema(kind: str) -> pa.Schema:
    return pa.schema([("row", pa.int64()), *content_schema(kind)])


def as_stored(session: Session, reading: Reading, path: str) -> list[Source]:
    """The rows as they were read then, under the name that the file has now."""
    sources = []
    for stored in reading.in_force:
        schema = rows_schema(stored.kind)
        script = SQL["rows_as_read"].format(kind=stored.kind, columns=column_list(schema.names[1:]))
        rows = session.table(script, number=stored.file).cast(schema)
        sources.append(Source(path, stored.sheet, stored.kind, rows, sha256=stored.sha256))
    return sources


def held_rows_of(session: Session, reading: Reading) -> list[HeldRow]:
    return [HeldRow(*row) for row in session.rows(SQL["rows_held"], numbers=reading.numbers)]


def count_withdrawn(session: Session, reading: Reading) -> int:
    """Its records that have since been retracted, or replaced by a correction."""
    return sum(
        session.value(SQL["count_withdrawn"].format(kind=stored.kind), number=stored.file)
        for stored in reading.in_force
    )


def places_of(session: Session, reading: Reading, all_replaced: Sequence[Reading]) -> pa.Table:
    """(file, row) of each record that goes when the reading is replaced, and its row there."""
    replaced = [number for each in all_replaced for number in each.numbers]
    return _places(session, reading, replaced, shared_kinds=_FLYING)


def places_given(session: Session, reading: Reading, *, by_it_alone: bool) -> pa.Table:
    """(file, row) of each record that the reading gives; or of those that no other file does."""
    shared_kinds = () if by_it_alone else (*EVENT_KINDS, "quarantine")
    places = _places(session, reading, reading.numbers, shared_kinds)
    return places.group_by(["file", "row"]).aggregate([])


def _places(
    session: Session, reading: Reading, replaced: list[int], shared_kinds: Sequence[str]
) -> pa.Table:
    """A record of one of the `shared_kinds` is among them even if another file gives it too."""
    tables = [
        session.table(
            SQL["places"].format(kind=kind),
            numbers=reading.numbers,
            replaced=replaced,
            is_flying=kind in shared_kinds,
        )
        for kind in dict.fromkeys([*(file.kind for file in reading.files), "quarantine"])
    ]
    return pa.concat_tables(tables)


def mark_replaced(session: Session, reading: Reading, by_file: int | None) -> None:
    """Retracting the batch of `by_file` undoes it. With None, nothing takes the reading's place."""
    session.run(SQL["mark_replaced"], numbers=reading.numbers, by_file=by_file)


def unmatched(session: Session, kind: str, ours: pa.Table, theirs: pa.Table) -> pa.Table:
    """Our rows that they lack, whatever the order. Equal rows count apart only as flights."""
    names = content_schema(kind).names
    # The log's own words for a verdict change no figure, and nor does a new estimate of hours
    # count as another flight.
    compared = [
        "if(estimated, NULL, hours)" if name == "hours" else f'"{name}"'
        for name in names
        if name != "findings"
    ]
    session.attach(our_rows=ours, their_rows=theirs)
    script = SQL["unmatched"].format(compared=", ".join(compared), equal_rows_count=kind == "usage")
    return session.table(script)
