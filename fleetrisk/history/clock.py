"""Time in a run, and the session in which a partition works.

Arrays count days from the run's date, which is day 0. A moment is in seconds from 1900.
"""

import datetime as dt
from dataclasses import dataclass
from functools import cache

import duckdb
import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats, Ints
from fleetrisk.sql import Scripts, Session, connect
from fleetrisk.store.spelling import SPELLING

_SQL = Scripts(__file__, "clock.sql")
DAY = 86_400
MILLION = 1e6
_BEGINNING = dt.date(1900, 1, 1)
_EPOCH = dt.date(1970, 1, 1)
_LAST_DATE = dt.date(9909, 12, 31)


def _macros() -> str:
    return _SQL["macros"] + SPELLING["macros"]


@cache
def _workbench() -> duckdb.DuckDBPyConnection:
    """Partitions keep to temporary tables of their own, and reuse this database's memory.

    It has one thread, since Dask decides how many partitions run at once.
    """
    database = connect(threads="1", temp_directory="")
    with Session(database.cursor()) as session:
        session.run(_macros().replace(" TEMP ", " "))
    return database


@dataclass(frozen=True)
class Clock:
    as_of: dt.date

    def day(self, date: dt.date | None) -> float:
        """No date is the beginning of time."""
        return -np.inf if date is None else (date - self.as_of).days

    def days(self, dates: pa.ChunkedArray | pa.Array) -> Floats:
        """NaN for null."""
        since = np.asarray(dates.cast(pa.int32()).to_numpy(zero_copy_only=False), dtype=float)
        return np.asarray(since - (self.as_of - _EPOCH).days)

    def whole_days(self, dates: pa.ChunkedArray) -> Ints:
        """Of dates that are all known."""
        since = dates.cast(pa.int32()).to_numpy()
        return np.asarray(since, np.int64) - (self.as_of - _EPOCH).days

    def start(self, days: Ints | Floats | float) -> Ints:
        """The moment at which each day begins."""
        since = np.maximum(np.add(days, (self.as_of - _BEGINNING).days), 0)
        return np.asarray(since).astype(np.int64, copy=False) * DAY

    def day_of(self, moments: Ints) -> Ints:
        return moments // DAY - (self.as_of - _BEGINNING).days

    def dates(self, days: Floats | Ints) -> pa.Array:
        """Null for a day that is unknown, or never comes."""
        is_real = np.abs(days) <= (_LAST_DATE - self.as_of).days
        since = np.where(is_real, days, 0).astype(np.int32) + (self.as_of - _EPOCH).days
        return pa.array(since, pa.date32(), mask=~is_real)

    def prepare(self, session: Session) -> None:
        """One that is not on the workbench."""
        session.bind(as_of=self.as_of)
        session.run(_macros())

    def session(self, **tables: pa.Table) -> Session:
        session = Session(_workbench().cursor())
        session.bind(as_of=self.as_of)
        session.attach(**tables)
        return session
