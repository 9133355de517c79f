"""Hours that are recorded with no cycles, or cycles with no hours."""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, sum_by
from fleetrisk.columns import Columns
from fleetrisk.history.clock import MILLION
from fleetrisk.history.days import Days, Spread, engine_of

# A ground run, or a flight across midnight, lacks less than this.
_LEAST_LOST = 2


@dataclass(frozen=True)
class Counted(Columns):
    """Days of usage and meters' spans: what one counter gained, and what the other did."""

    start: Ints
    end: Ints
    known: Ints
    other: Ints
    is_usage: Bools


@dataclass(frozen=True)
class OtherMeter(Columns):
    """The spans between readings of the other counter, in order."""

    start: Ints
    end: Ints
    flown: Ints


@dataclass(frozen=True)
class Stuck:
    # Of the known counter, in whole units.
    bare: Spread
    # By engine: the usual amount of the other for each of the known. NaN if it has never had any.
    usual: Floats


def stuck(records: Counted, meter: OtherMeter, engines: int) -> Stuck:
    rows = np.flatnonzero((records.known > 0) & (records.other == 0))
    if not len(rows):
        return Stuck(Spread(rows, rows, np.zeros(0)), np.full(engines, np.nan))
    bare, moving, logged = records[rows], meter[meter.flown > 0], records[records.other > 0]
    length = bare.end - bare.start
    is_stuck = Days.of(moving.start, moving.end).count(bare.start, bare.end) < length
    # A meter's rise with no reading at all of the other counter is another fault.
    is_read = Days.of(meter.start, meter.end).count(bare.start, bare.end) > 0
    usage = logged[logged.is_usage]
    is_logged = Days.of(usage.start, usage.end).count(bare.start, bare.end) > 0
    bare = bare[is_stuck & (bare.is_usage | (is_read & ~is_logged))]
    bare = bare[np.argsort(bare.start, kind="stable")]

    def by_engine(some: Counted, amounts: Ints) -> Floats:
        return sum_by(engine_of(some.start), amounts, engines)

    sound = by_engine(records, records.known) - by_engine(bare, bare.known)
    other = by_engine(records, records.other)
    usual = np.divide(other, sound, out=np.full(engines, np.nan), where=(sound > 0) & (other > 0))

    # One run lasts until the other counter next moves.
    moves = np.searchsorted(np.sort(logged.start), bare.start, "right")
    firsts = np.flatnonzero(begins_run(moves) | begins_run(engine_of(bare.start)))
    start, end = bare.start[firsts], np.maximum.reduceat(bare.end, firsts)
    amount, rate = np.add.reduceat(bare.known, firsts), usual[engine_of(start)]

    # A meter that then leaps ahead had only been read wrongly.
    following = np.searchsorted(moving.end, end, "right")
    leap_start, leap_end, leap = (np.append(each, 0)[following] for each in vars(moving).values())
    known = records[records.known > 0]
    known = known[np.argsort(known.end, kind="stable")]
    running = np.append(0, np.cumsum(known.known))
    since, until = (running[np.searchsorted(known.end, e, "right")] for e in (leap_start, leap_end))
    has_leapt = (engine_of(leap_end) == engine_of(start)) & (
        leap >= rate * (until - since + amount / 2)
    )

    kept = ~has_leapt & (amount * np.nan_to_num(rate, nan=1) >= _LEAST_LOST * MILLION)
    return Stuck(Spread(start[kept], end[kept], amount[kept] / MILLION), usual)
