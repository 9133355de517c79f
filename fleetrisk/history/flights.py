"""One partition's usage rows, as arrays in order of engine and time."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints, begins_run
from fleetrisk.columns import Columns, array_of
from fleetrisk.history.clock import DAY, Clock
from fleetrisk.history.days import day_key, engine_of
from fleetrisk.history.prices import MOMENT_BITS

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


def texts_in(column: pa.ChunkedArray) -> set[str]:
    found = (c.dictionary if pa.types.is_dictionary(c.type) else c.unique() for c in column.chunks)
    return {text for each in found for text in each.drop_null().to_pylist()}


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
    day = clock.whole_days(table["date"])
    # A flight with no time comes at the end of its day, after that day's inspections.
    moment = clock.start(day) + (DAY - 1)
    if table["time"].null_count < len(table):
        micros = array_of(pc.fill_null(table["time"].cast(pa.int64()), (DAY - 1) * 10**6))
        moment += micros // 10**6 - (DAY - 1)
    rows = _in_order(engine, moment)
    hours, cycles = (_millionths(table[name])[rows] for name in ("hours", "cycles"))
    engine, day = engine[rows], day[rows]
    first_day, is_stated = day.copy(), np.zeros(len(rows), dtype=bool)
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


def _in_order(engine: Ints, moment: Ints) -> Ints:
    """The rows that have an engine. Sorting numbers is several times as quick as ranking them,
    so where there is room each row's own number is packed in below its key."""
    since = moment - moment.min(initial=1 << MOMENT_BITS)
    moment_bits, row_bits = int(since.max(initial=0)).bit_length(), len(moment).bit_length()
    is_present = np.bincount(engine + 1) > 0
    keys = (np.cumsum(is_present) - 1)[engine + 1] << moment_bits | since
    if int(keys.max(initial=0)).bit_length() + row_bits > 63:
        rows = np.argsort(keys, kind="stable")
    else:
        rows = np.sort(keys << row_bits | np.arange(len(keys))) & ((1 << row_bits) - 1)
    return rows[np.count_nonzero(engine < 0) :]


def day_totals(flights: Flights, by_aircraft: Bools) -> DayTotals:
    keys = day_key(flights.engine, flights.day)
    has_periods = (flights.first_day < flights.day).any()
    starts = day_key(flights.engine, flights.first_day) if has_periods else keys
    is_first = begins_run(keys)
    if is_first.all():
        return DayTotals(keys, starts, flights.hours, flights.cycles, ~is_first)
    firsts = np.flatnonzero(is_first)
    lasts = np.append(firsts[1:], len(keys)) - 1

    def summed(values: Ints | Bools) -> Ints:
        return np.asarray(np.diff(np.cumsum(values)[lasts], prepend=0))

    passed_down = summed(by_aircraft)
    return DayTotals(
        keys[firsts],
        np.minimum.reduceat(starts, firsts),
        summed(flights.hours),
        summed(flights.cycles),
        (passed_down > 0) & (passed_down <= lasts - firsts),
    )


def _millionths(column: pa.ChunkedArray) -> Ints:
    """A decimal of six places holds them already, in the low half of its sixteen bytes."""
    halves = [
        np.frombuffer(chunk.buffers()[1], np.int64, 2 * len(chunk), 16 * chunk.offset)[::2]
        for chunk in column.chunks
        if len(chunk)
    ]
    return np.concatenate([np.zeros(0, np.int64), *halves])
