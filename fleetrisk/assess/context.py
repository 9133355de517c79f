"""What every partition is told about the run, and the session in which it works."""

import datetime as dt
from dataclasses import dataclass
from functools import cache
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fleetrisk.model.catalogue import PartType
from fleetrisk.runs.results import DATES
from fleetrisk.sql import Scripts, Session, connect

_TIME = Scripts(__file__, "time.sql")

DAY = 86_400
YEAR_DAYS = 365
MILLION = 1e6


@cache
def _workbench() -> duckdb.DuckDBPyConnection:
    """Partitions keep to temporary tables of their own, and reuse this database's memory.

    It has one thread, since Dask decides how many partitions run at once.
    """
    return connect(threads="1", temp_directory="")


@dataclass(frozen=True)
class Context:
    as_of: dt.date
    # In force on that date. A part type's number is its place here; one more stands for "none".
    part_types: tuple[PartType, ...]
    part_buckets: int
    engine_buckets: int
    # Expected usage is multiplied by this.
    utilisation: float

    def prepare(self, session: Session) -> None:
        session.bind(
            as_of=self.as_of,
            utilisation=self.utilisation,
            no_type=len(self.part_types),
            part_buckets=self.part_buckets,
            engine_buckets=self.engine_buckets,
        )
        session.run(DATES["macros"])
        session.run(_TIME["macros"])

    def session(self, tables: dict[str, pa.Table]) -> Session:
        session = Session(_workbench().cursor())
        self.prepare(session)
        session.attach(**tables)
        return session

    @property
    def end(self) -> int:
        """The moment at which the as-of date ends."""
        return ((self.as_of - dt.date(1900, 1, 1)).days + 1) * DAY


def arrays_of(table: pa.Table) -> dict[str, NDArray[Any]]:
    """A null in a numeric column becomes NaN."""
    return {name: np.asarray(table[name].to_numpy()) for name in table.column_names}


def widened(table: pa.Table, more: pa.Table) -> pa.Table:
    """Side by side, row for row; a column of `more` replaces one of the same name."""
    columns = {name: each[name] for each in (table, more) for name in each.column_names}
    return pa.table(columns)


def table_of(**columns: NDArray[Any]) -> pa.Table:
    """NaN becomes null."""
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})
