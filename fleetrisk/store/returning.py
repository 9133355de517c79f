"""Files that were stored while they were still being copied, and have come back whole."""

import hashlib
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path, PureWindowsPath

from fleetrisk.model.tables import Source
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.readings import StoredFile, purpose_of, standing_readings

SQL = Scripts(__file__, "returning.sql")
_CHUNK = 1 << 20


class Returning:
    """The stored files that were read with the options of the batch in hand."""

    def __init__(self, session: Session, options: str) -> None:
        self._session = session
        readings = standing_readings(session)
        alike = [each for each in readings if purpose_of(each.last.options) == purpose_of(options)]
        self._files = sorted((f for each in alike for f in each.files), key=lambda f: f.file)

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
            lengths.update(_within_line(path, last_row(self._session, namesakes[-1])))
        beginnings = digests_of_beginnings(path, lengths, in_mid_line=True)
        for file in others:
            if file.sha256 in beginnings:
                row = last_row(self._session, file)
                script = SQL["still_counts"].format(kind=file.kind)
                if self._session.value(script, number=file.file, row=row):
                    yield file, row


def last_row(session: Session, file: StoredFile) -> int:
    return int(session.value(SQL["last_row"].format(kind=file.kind), number=file.file))


def _within_line(path: Path, line: int) -> range:
    with path.open("rb") as file:
        start = sum(map(len, itertools.islice(file, max(line - 1, 0))))
        return range(start + 1, start + len(file.readline(_CHUNK)))


def digests_of_beginnings(path: Path, lengths: Iterable[int], *, in_mid_line: bool) -> set[str]:
    """Of the file's first bytes, for each length that ends in mid-line, or else at a break."""

    def is_wanted(length: int) -> bool:
        file.seek(length - 1)
        around = file.read(2)
        return len(around) == 2 and (b"\n" in around or b"\r" in around) != in_mid_line

    digest, found = hashlib.sha256(), set()
    with path.open("rb") as file:
        cuts = sorted(filter(is_wanted, lengths))
        file.seek(0)
        for length in cuts:
            while chunk := file.read(min(length - file.tell(), _CHUNK)):
                digest.update(chunk)
            found.add(digest.hexdigest())
    return found
