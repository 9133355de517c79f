"""A list searched, sorted and cut into pages. Its rows come from the reports' own queries."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fleetrisk.errors import FleetRiskError
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts, Session, scratch
from fleetrisk.store.runs import Run

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "paging.sql")
_idle: deque[Results] = deque(maxlen=1)


@dataclass(frozen=True)
class View:
    """Which rows of a list to show. With no `size`, all that match."""

    search: str = ""
    # The value that each of these columns must have.
    only: Mapping[str, str] = field(default_factory=dict)
    sort: str | None = None
    descending: bool = False
    page: int = 1
    size: int | None = None
    # Reading only these is quicker. With none, every column is given.
    columns: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    rows: pa.Table
    number: int
    last: int
    # How many rows come before this page's.
    offset: int
    # Rows of each label (a status, say): in the whole list, and among those that match.
    totals: dict[str, int]
    matches: dict[str, int]

    @property
    def total(self) -> int:
        return sum(self.totals.values())

    @property
    def matched(self) -> int:
        return sum(self.matches.values())


@dataclass(frozen=True)
class _Shape:
    label: str
    searched: str
    # Columns that settle the order of equal rows, so that none falls between two pages.
    ties: str
    is_doubtful: str = "true"


_HAS_NO_FIGURE = "status IN ('cracked', 'unknown')"
_PARTS = _Shape(
    "status",
    "serial, part_number, part_type, engine, last_engine, aircraft, module_serial",
    "part_number, serial",
    f"({_HAS_NO_FIGURE} OR (status = 'over-limit' AND risk_per_efh IS NULL))",
)
_SHAPES = {
    "parts": _PARTS,
    "near_limit": _PARTS,
    "due": _Shape("priority", _PARTS.searched, _PARTS.ties, _HAS_NO_FIGURE),
    "check": _Shape(
        "finding",
        "finding, serial, part_number, module_serial, engine, aircraft, detail, file",
        "finding, date, serial, detail",
        "false",
    ),
    "engines": _Shape("status", "engine, aircraft", "engine", _HAS_NO_FIGURE),
    "part_types": _Shape("status", "part_type", "part_type", "false"),
    "quarantine": _Shape("kind", "file, kind, problem, cells", "batch, file, row", "false"),
    "usage": _Shape("basis", "file", "date"),
    "batches": _Shape("action", "batch, recorded_by, files, reason, hash", "batch", "false"),
}


@contextmanager
def kept_open(run: Run) -> Iterator[Results]:
    """Opening a run takes a third of a page's time, so the next page is lent the same session."""
    results = None
    with suppress(IndexError):
        results = _idle.pop()
    if results is None or results.published != run:
        results = Results(run)
    yield results
    _idle.append(results)


def page_of_report(results: Results, name: str, view: View, **window: object) -> Page:
    """`window` has the values that the report's query takes, such as `days`."""
    results.bind(**{"cycles": None, **window})
    query = _as_subquery(results.query(name))
    # DuckDB would sort every row in the report's order before counting them or sorting afresh.
    unordered = query.rpartition("\nORDER BY")[0] or query
    return _page(results, query, unordered, _SHAPES[name], view)


def page_of_table(table: pa.Table, name: str, view: View) -> Page:
    with Session(scratch()) as session:
        session.attach(listed=table)
        return _page(session, "FROM listed", "FROM listed", _SHAPES[name], view)


def _as_subquery(script: str) -> str:
    return script.rstrip().removesuffix(";") + "\n"


def _column(name: str) -> str:
    if not (name.isascii() and name.isidentifier()):
        raise FleetRiskError(f"There is no column {name!r}.")
    return f'"{name}"'


def _wanted(session: Session, shape: _Shape, view: View) -> str:
    words = {f"word_{place}": word for place, word in enumerate(view.search.split())}
    values = {_column(name): f"$only_{name}" for name in view.only}
    session.bind(**words, **{f"only_{name}": value for name, value in view.only.items()})
    conditions = [
        *(SQL["has_word"].format(columns=shape.searched, word=f"${name}") for name in words),
        *(f"{column} = {value}" for column, value in values.items()),
    ]
    return " AND ".join(conditions) or "true"


def _page(session: Session, ordered: str, unordered: str, shape: _Shape, view: View) -> Page:
    wanted, order = _wanted(session, shape, view), ""
    if view.sort:
        order = SQL["sorted"].format(
            column=_column(view.sort),
            direction="DESC" if view.descending else "ASC",
            is_doubtful=shape.is_doubtful,
            ties=shape.ties,
        )

    columns = ", ".join(map(_column, dict.fromkeys(view.columns))) or "*"

    def rows_from(offset: int) -> pa.Table:
        window = f"LIMIT {view.size:d} OFFSET {offset:d}" if view.size else ""
        source = unordered if order else ordered
        return session.table(
            SQL["page"].format(
                columns=columns, rows=source, wanted=wanted, order=order, window=window
            )
        )

    def tally(source: str, condition: str = "true") -> dict[str, int]:
        return dict(
            session.rows(SQL["tally"].format(label=shape.label, rows=source, wanted=condition))
        )

    offset = (view.page - 1) * (view.size or 0)
    rows = rows_from(offset)
    if view.size is None or (offset == 0 and len(rows) < view.size):
        # These are all that match, which spares a second search of the run.
        session.attach(found=rows)
        matches = tally("FROM found")
    else:
        matches = tally(unordered, wanted)
    totals = matches if wanted == "true" else tally(unordered)

    last = max(math.ceil(sum(matches.values()) / view.size), 1) if view.size else 1
    if view.size and view.page > last:
        offset = (last - 1) * view.size
        rows = rows_from(offset)
    return Page(rows, min(view.page, last), last, offset, totals, matches)
