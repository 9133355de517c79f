"""DuckDB sessions that run named scripts from the package's .sql files."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from fleetrisk.errors import FleetRiskError

if TYPE_CHECKING:
    import pyarrow as pa

_OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}


class Scripts:
    """The sections of one .sql file, each headed `-- name: x`."""

    def __init__(self, module_file: str, name: str) -> None:
        self._path = Path(module_file).with_name(name)

    def __getitem__(self, section: str) -> str:
        return _sections(self._path)[section]


@cache
def _sections(path: Path) -> dict[str, str]:
    pieces = re.split(r"^-- name: (\w+)\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return dict(zip(pieces[1::2], pieces[2::2], strict=True))


def literal_path(path: Path) -> str:
    """A path that DuckDB will not read as a pattern."""
    return re.sub(r"([\[*?])", r"[\1]", str(path.absolute()))


def require_usable(database: Path, *, to_write: bool) -> None:
    """DuckDB takes a backslash for a slash, and puts its log before the path's first "?"."""
    path = database.resolve()
    for mark in "\\?" if to_write else "\\":
        if any(mark in name for name in path.parts[1:]):
            raise FleetRiskError(
                f"The database cannot be kept in {path.parent}, because that path has a '{mark}'."
                " Rename the folder, or name another with --store."
            )


def connect(
    database: Path | None = None, *, read_only: bool = False, **settings: str
) -> duckdb.DuckDBPyConnection:
    if database:
        require_usable(database, to_write=not read_only)
    name = str(database.absolute()) if database else ":memory:"
    return duckdb.connect(name, read_only=read_only, config={**_OFFLINE, **settings})


@cache
def _scratch_database() -> duckdb.DuckDBPyConnection:
    return connect(temp_directory="")


def scratch() -> duckdb.DuckDBPyConnection:
    """A connection for TEMP objects alone. A database of its own would take 30 ms to start."""
    try:
        return _scratch_database().cursor().execute("SELECT 1")
    except duckdb.FatalException:
        # After such an error, DuckDB refuses all further use of that database.
        _scratch_database.cache_clear()
        return _scratch_database().cursor()


class Session:
    """One connection, which it closes. Values reach a script as `$name`, never as SQL text."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        self._bound: set[str] = set()
        self.run("SET enable_progress_bar = false")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def bind(self, **values: object) -> None:
        """Give values to every later script, and to the views and macros that it makes."""
        for name, value in values.items():
            self._connection.execute(f"SET VARIABLE {name} = $value", {"value": value})
            self._bound.add(name)

    def bind_each(self, name: str, values: Iterable[object]) -> str:
        """The text for an IN list. DuckDB can skip rows on that, but not on a list's contents."""
        named = {f"{name}_{place}": value for place, value in enumerate(values)}
        self.bind(**named)
        return ", ".join(f"${each}" for each in named) or "NULL"

    def attach(self, **tables: pa.Table) -> None:
        for name, table in tables.items():
            self._connection.register(name, table)

    def is_empty(self, table: str) -> bool:
        return not self.rows(f"SELECT 1 FROM {table} LIMIT 1")

    def _last(self, script: str, values: dict[str, object]) -> duckdb.Statement:
        """Run all but the script's last statement, which alone takes `values`."""
        # A view or macro cannot hold a parameter, but it can read a variable.
        variables = self._bound - values.keys()
        script = re.sub(
            r"\$(\w+)", lambda m: f"getvariable('{m[1]}')" if m[1] in variables else m[0], script
        )
        *earlier, last = self._connection.extract_statements(script)
        for statement in earlier:
            self._connection.execute(statement).fetchall()
        return last

    def run(self, script: str, **values: object) -> None:
        self.rows(script, **values)

    def rows(self, script: str, **values: object) -> list[tuple[Any, ...]]:
        return self._connection.execute(self._last(script, values), values or None).fetchall()

    def value(self, script: str, **values: object) -> Any:
        return self.rows(script, **values)[0][0]

    def records(self, script: str, **values: object) -> list[dict[str, Any]]:
        result = self._connection.execute(self._last(script, values), values or None)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def table(self, script: str, **values: object) -> pa.Table:
        query = self._connection.sql(self._last(script, values), params=values or None)
        return query.to_arrow_table()

    def chunks(self, script: str, **values: object) -> Generator[pa.RecordBatch]:
        query = self._connection.sql(self._last(script, values), params=values or None)
        with query.to_arrow_reader(250_000) as reader:
            yield from reader
