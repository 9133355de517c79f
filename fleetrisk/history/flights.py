"""One partition's usage rows, as arrays in order of engine and time."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints, begins_run
from fleetrisk.columns import Columns, array_of
from fleetrisk.history.clock import DAY, Clock
from fleetrisk.history.days import day_key, engine_of

DAY_OF_FLYING = 24 * 10**6
_MONTH_DAYS = 31


@dataclass(frozen=True)
class Flights(Columns):
    """Amounts are in millionths."""

    # Its row in the partition's table.
    row: Ints
    engine: Ints
    day: Ints
    # Its first day, if it is a period's total; else its own.
    first_day: Ints
    moment: Ints
    hours: Ints
    cycles: Ints


@dataclass(frozen=True)
class DayTotals(Columns):
    key: Ints
    # Of the first day that they cover.
    start: Ints
    hours: Ints
    cycles: Ints
    has_both_feeds: Bools


def places_in(names: pa.Array, column: pa.ChunkedArray) -> Ints:
    """Of each text among the names; -1 for any other, and for null."""
    places = [np.zeros(0, np.int64)]
    for chunk in column.chunks:
        coded = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
        found = np.append(array_of(pc.fill_null(pc.index_in(coded.dictionary, names), -1)), -1)
        places.append(found[pc.fill_null(coded.indices, -1).to_numpy()])
    return np.concatenate(places)


def flights_in(table: pa.Table, engine: Ints, clock: Clock, tracked_since: Floats) -> Flights:
    """Those of the numbered engines. `tracked_since` is each one's first day with parts."""
    day = clock.days(table["date"]).astype(np.int64)
    # A flight with no time comes at the end of its day, after that day's inspections.
    micros = array_of(pc.fill_null(table["time"].cast(pa.int64()), (DAY - 1) * 10**6))
    moment = clock.start(day) + micros // 10**6
    rows = np.flatnonzero(engine >= 0)
    rows = rows[np.argsort((engine << 35 | moment)[rows], kind="stable")]
    hours, cycles = (_millionths(table[name])[rows] for name in ("hours", "cycles"))
    engine, day, first_day = engine[rows], day[rows], day[rows]
    is_stated = np.zeros(len(rows), dtype=bool)
    if table["period_start"].null_count < len(table):
        stated = clock.days(table["period_start"])[rows]
        first_day, is_stated = np.fmin(stated, day).astype(np.int64), ~np.isnan(stated)

    # More hours than a day has are a total for the time since the record before.
    if len(long := np.flatnonzero((hours > DAY_OF_FLYING) & ~is_stated)):
        keys = day_key(engine, day)
        before = np.searchsorted(keys, keys[long]) - 1
        first = np.fmax(day[long] - _MONTH_DAYS + 1, tracked_since[engine[long]])
        follows = (before >= 0) & (engine_of(keys[before]) == engine[long])
        first_day[long] = np.minimum(np.where(follows, day[before] + 1, first), day[long])
    return Flights(rows, engine, day, first_day, moment[rows], hours, cycles)


def day_totals(flights: Flights, by_aircraft: Bools) -> DayTotals:
    keys = day_key(flights.engine, flights.day)
    firsts = np.flatnonzero(begins_run(keys))

    def summed(values: Ints | Bools) -> Ints:
        return np.add.reduceat(values, firsts, dtype=np.int64)

    passed_down = summed(by_aircraft)
    return DayTotals(
        keys[firsts],
        keys[firsts] - np.maximum.reduceat(flights.day - flights.first_day, firsts),
        summed(flights.hours),
        summed(flights.cycles),
        (passed_down > 0) & (passed_down < np.diff(firsts, append=len(keys))),
    )


def _millionths(column: pa.ChunkedArray) -> Ints:
    """A decimal of six places holds them already, in the low half of its sixteen bytes."""
    halves = [
        np.frombuffer(chunk.buffers()[1], np.int64, 2 * len(chunk), 16 * chunk.offset)[::2]
        for chunk in column.chunks
        if len(chunk)
    ]
    return np.concatenate([np.zeros(0, np.int64), *halves])
