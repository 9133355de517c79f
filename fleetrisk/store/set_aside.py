"""Files that were refused whole and set aside, so that the rest of their batch could be stored.

None of such a file's records is kept: only why it was refused, and the words and dates in it.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fleetrisk.model.tables import Source, content_schema
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.readings import rows_schema

SQL = Scripts(__file__, "set_aside.sql")


@dataclass(frozen=True)
class SetAside:
    file: int
    batch: int
    path: str
    # None for a file that is empty or could not be opened, which only its path tells from others.
    sha256: str | None
    is_waiting: bool
    # Whether a person retracted it, as opposed to a later file mending it.
    is_dismissed: bool


def ever_set_aside(session: Session) -> list[SetAside]:
    return [SetAside(**record) for record in session.records(SQL["ever"])]


def words_of(session: Session, file: int) -> list[str]:
    return str(session.value(SQL["words"], file=file)).split("\n")


def dates_of(session: Session, file: int) -> set[frozenset[dt.date]]:
    """For each date in the file, the days that it may mean."""
    lines = session.value(SQL["dates"], file=file).splitlines()
    return {frozenset(map(dt.date.fromisoformat, line.split())) for line in lines}


def put_aside(
    session: Session,
    path: str,
    sha256: str | None,
    cause: str,
    problem: str,
    words: list[str],
    dates: Iterable[frozenset[dt.date]],
) -> int:
    """Gives the number that the file has in the store."""
    file = int(session.value(SQL["add_file"], path=path, sha256=sha256))
    lines = sorted(" ".join(map(str, sorted(days))) for days in dates)
    contents = {"words": "\n".join(words), "dates": "\n".join(lines)}
    session.run(SQL["add"], file=file, cause=cause, problem=problem, **contents)
    return file


def mark_mended(session: Session, file: int, by_file: int) -> None:
    """Retracting the batch of `by_file` undoes it."""
    session.run(SQL["mark_mended"], file=file, by_file=by_file)


def rows_awaiting_a_file(session: Session) -> Iterator[Source]:
    """The rows in quarantine that may have lacked only what a file set aside would have given."""
    for file, path, sheet, kind in session.rows(SQL["files_awaiting"]):
        schema = rows_schema(kind)
        cells = ", ".join(f"""content ->> '{n}' AS "{n}\"""" for n in content_schema(kind).names)
        rows = session.table(SQL["rows_awaiting"].format(kind=kind, cells=cells), number=file)
        yield Source(path, sheet, kind, rows.select(schema.names).cast(schema))
