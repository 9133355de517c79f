"""Files that the store has met before, and that now read differently.

Either format 1 stored the very same file, and the readers have changed since; or the file was
stored while it was still being copied, and has come back whole.
"""

import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.model.tables import Source, content_schema
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.layout import column_list

SQL = Scripts(__file__, "returning.sql")
_CHUNK = 1 << 20


@dataclass(frozen=True)
class StoredFile:
    """One kind of record from one file or sheet, in a batch that stands."""

    file: int
    batch: int
    path: str
    sheet: str | None
    kind: str
    sha256: str
    options: str
    bytes: int | None
    format: int | None


def format_1_digests(session: Session) -> set[str]:
    return {digest for (digest,) in session.rows(SQL["format_1_digests"])}


def _subject(options: str) -> list[object]:
    """The options under which one file can rightly be stored twice, as for two engines."""
    given = json.loads(options)
    profile = PureWindowsPath(given.get("profile", "")).stem
    return [given.get("kind"), given.get("set"), sorted(given.get("ignore", ())), profile]


class Returning:
    """The stored files that were read with the options of the batch in hand."""

    def __init__(self, session: Session, options: str) -> None:
        self._session = session
        files = [StoredFile(**record) for record in session.records(SQL["standing_files"])]
        alike = {o for o in {f.options for f in files} if _subject(o) == _subject(options)}
        self._files = [file for file in files if file.options in alike]

    def format_1_reading(self, digest: str) -> list[StoredFile]:
        """Nothing, if the file has been read afresh since."""
        same = [file for file in self._files if file.sha256 == digest]
        if not same or any(file.format for file in same):
            return []
        return list({(file.sheet, file.kind): file for file in reversed(same)}.values())[::-1]

    def as_stored(self, stored: StoredFile, path: str, fresh: Source | None) -> tuple[Source, bool]:
        """The rows as they were read then, and whether the fresh reading agrees.

        If it does, the rows still in quarantine are tried again: what they lacked may have come.
        """
        session = self._session
        schema = pa.schema([("row", pa.int64()), *content_schema(stored.kind)])
        script = SQL["rows_as_read"].format(kind=stored.kind, columns=column_list(schema.names[1:]))
        rows = session.table(script, number=stored.file).cast(schema)
        source = Source(path, stored.sheet, stored.kind, rows, sha256=stored.sha256)
        if fresh is None:
            return source, False
        is_waiting = dict(session.rows(SQL["rows_held"], number=stored.file))
        table = fresh.table.cast(schema)
        if not table.filter(pc.invert(_among(table, is_waiting))).equals(rows):
            return source, False
        again = [row for row, waits in is_waiting.items() if waits and row not in fresh.faults]
        source.table = pa.concat_tables([rows, table.filter(_among(table, again))]).sort_by("row")
        return source, True

    def places_of(self, stored: list[StoredFile]) -> pa.Table:
        """(file, row) of each record that the file gave or repeated, and its row there."""
        kinds = dict.fromkeys([*(file.kind for file in stored), "quarantine"])
        numbers = [file.file for file in stored]
        tables = [self._session.table(SQL["places"].format(kind=k), numbers=numbers) for k in kinds]
        return pa.concat_tables(tables)

    def cut_rows(self, source: Source) -> Iterator[tuple[StoredFile, int]]:
        """The last row of each stored file that is this one's beginning, and ends in mid-line."""
        path = Path(source.path)
        if source.sheet is not None or path.suffix.lower() == ".parquet" or not path.is_file():
            return
        others = [f for f in self._files if f.kind == source.kind and f.sha256 != source.sha256]
        lengths = {file.bytes for file in others if file.bytes}
        # With no length on record, the latest file of this name may end anywhere in its last line.
        namesakes = [file for file in others if PureWindowsPath(file.path).name == path.name]
        if namesakes and namesakes[-1].bytes is None:
            lengths.update(_within_line(path, self._last_row(namesakes[-1])))
        beginnings = _digests_of_beginnings(path, lengths)
        for file in others:
            if file.sha256 in beginnings:
                row = self._last_row(file)
                script = SQL["still_counts"].format(kind=file.kind)
                if self._session.value(script, number=file.file, row=row):
                    yield file, row

    def _last_row(self, file: StoredFile) -> int:
        return int(self._session.value(SQL["last_row"].format(kind=file.kind), number=file.file))


def _among(table: pa.Table, rows: Iterable[int]) -> pa.Array:
    return pc.is_in(table["row"], pa.array(list(rows), pa.int64()))


def _within_line(path: Path, line: int) -> range:
    with path.open("rb") as file:
        start = sum(map(len, itertools.islice(file, max(line - 1, 0))))
        return range(start + 1, start + len(file.readline(_CHUNK)))


def _digests_of_beginnings(path: Path, lengths: Iterable[int]) -> set[str]:
    """Of the file's first bytes, for each length that stops short of a line's end."""

    def is_in_mid_line(length: int) -> bool:
        file.seek(length - 1)
        around = file.read(2)
        return len(around) == 2 and b"\n" not in around and b"\r" not in around

    digest, found = hashlib.sha256(), set()
    with path.open("rb") as file:
        cuts = sorted(filter(is_in_mid_line, lengths))
        file.seek(0)
        for length in cuts:
            while chunk := file.read(min(length - file.tell(), _CHUNK)):
                digest.update(chunk)
            found.add(digest.hexdigest())
    return found
