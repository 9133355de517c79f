"""Each engine's days: which it was in service, and which of those no record speaks for.

docs/records.md has the rules, under "Flying that is not reported".
"""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import (
    Bools,
    Floats,
    Ints,
    begins_run,
    expand,
    extended,
    greatest_by,
    least_by,
)
from fleetrisk.columns import Columns
from fleetrisk.history.days import FAR, Days, day_in, day_key, engine_of
from fleetrisk.rules.limit import YEAR_DAYS

# A feed is quiet after three of its usual intervals, within these many days.
_INTERVALS, _SOONEST_QUIET, _LATEST_QUIET = 3, 14, 45
# Longer than this, days that are reported as not flown are out of service.
_LONGEST_IDLE = 14
_ENOUGH_RECORDS = 3


@dataclass(frozen=True)
class Reports(Columns):
    """Days that records speak for, from the key in `start` up to that in `end`.

    They are a day of usage, a period's total, or the time between two readings.
    """

    start: Ints
    end: Ints
    # Whether the engine moved then, and whether these are the only record of that flying.
    has_flown: Bools
    is_sole_record: Bools
    # A day's usage rows, which do not say what time they cover.
    is_day: Bools


@dataclass(frozen=True)
class Absences(Columns):
    """Times out of service by the visits and movements, from `first_day` up to `end_day`."""

    engine: Ints
    first_day: Ints
    end_day: Ints
    # Flying after this day ends it early.
    flying_after: Ints
    is_visit: Bools


class Service:
    def __init__(
        self, engines: Ints, count: int, reports: Reports, baselines: Ints, absences: Absences
    ) -> None:
        """For these of `count` engines. `baselines` has the day of each meter's first reading."""
        self._count = count
        moving = reports.where(reports.has_flown)
        flying = moving.where(moving.is_sole_record)
        if (flying.start[1:] < flying.start[:-1]).any():
            flying = flying[np.argsort(flying.start, kind="stable")]
        self._records = _distinct(extended(reports.end - 1, baselines))
        self.last_record = self._latest(self._records)
        # The latest day from which it is sure to have flown.
        self.last_flown = self._latest(flying.start)
        moved = Days.of(moving.start, moving.end)
        still = reports[~reports.has_flown]
        # A baseline reading's own day does not count.
        firsts = extended(reports.start, baselines + 1)
        self.began = least_by(engine_of(firsts), day_in(firsts), count)

        self.absences, self.ends = absences, _ends(absences, flying)
        absent = Days.of(day_key(absences.engine, absences.first_day), self.ends)
        idle = Days.of(_idle_from(still, self._records), still.end) - moved
        out = absent | idle.only(idle.ends - idle.starts > _LONGEST_IDLE)
        # Recorded flying was on some day, though every day that it could have been is out.
        first, end = (np.searchsorted(flying.start, each) for each in (out.starts, out.ends))
        rows, spell = expand(first, end - first)
        inside = flying[rows[flying.end[rows] <= out.ends[spell]]]
        self.out = out - Days.of(inside.start, inside.end)

        reported = moved | idle
        heard = reported | Days.each(baselines)
        self.holes = self._holes(heard)
        since = np.nan_to_num(self.last_record[engines] + 1, nan=-FAR)
        self.unreported = (self.holes | Days.between(engines, since, engines * 0)) - self.out
        self._uncounted = self.out | self.holes | (Days.each(baselines) - reported)

    def _latest(self, keys: Ints) -> Floats:
        """For each engine, among keys that are in order."""
        ends = np.searchsorted(keys, day_key(np.arange(self._count), FAR) + 1, "right")
        keys = keys[ends[ends > 0] - 1]
        return greatest_by(engine_of(keys), day_in(keys), self._count)

    def in_service(self, starts: Ints, ends: Ints) -> Ints:
        return _less(self.out, starts, ends)

    def in_window(self, starts: Ints, ends: Ints) -> Ints:
        """Of these days, those that an engine's expected usage is taken over."""
        first, last = self.window
        engine = engine_of(starts)
        starts = np.maximum(starts, day_key(engine, first[engine]))
        ends = np.minimum(ends, day_key(engine, last[engine] + 1))
        return _less(self._uncounted, starts, ends)

    @property
    def window(self) -> tuple[Floats, Floats]:
        """By engine: the year that ends on its last record, or the time since its first."""
        last = np.nan_to_num(self.last_record, nan=-FAR)
        return np.fmax(last - YEAR_DAYS + 1, self.began), last

    def is_in_shop(self) -> Bools:
        """On the run's date, and not flying."""
        today = day_key(self.absences.engine, 0)
        covers = self.absences.is_visit & (self.absences.first_day <= 0) & (self.ends > today)
        engine = self.absences.engine
        has_left = (self.last_flown[engine] > self.absences.first_day) & (self.ends > today + 1)
        return np.bincount(engine[covers & ~has_left], minlength=self._count) > 0

    def patience(self, last: Ints) -> Floats:
        """How many silent days in service, after the record of each of these days, are too many."""
        records = self._records_in(last - YEAR_DAYS + 1, last + 1)
        days = np.minimum(day_in(last) - self.began[engine_of(last)] + 1, YEAR_DAYS)
        return _patience(np.where(days > 0, days / np.maximum(records, 1), np.nan))

    def patience_from(self, first: Ints) -> Floats:
        """The same, by the year of records from each of these days."""
        return _patience(self._interval(first, first + YEAR_DAYS))

    def _records_in(self, starts: Ints, ends: Ints) -> Ints:
        return np.searchsorted(self._records, ends) - np.searchsorted(self._records, starts)

    def _interval(self, starts: Ints, ends: Ints) -> Floats:
        """The mean time between records. NaN with fewer than two."""
        first, end = (np.searchsorted(self._records, keys) for keys in (starts, ends))
        records = np.append(self._records, 0)
        gaps = np.where(end - first > 1, end - first - 1, np.nan)
        return np.asarray((records[end - 1] - records[first]) / gaps)

    def _holes(self, heard: Days) -> Days:
        starts, ends = heard.ends[:-1], heard.starts[1:]
        gaps = Days(starts, ends).only(
            (engine_of(starts) == engine_of(ends)) & (ends - starts > _SOONEST_QUIET)
        )
        year_before = gaps.starts - YEAR_DAYS
        # A feed's first records do not yet show how often it speaks, so its later ones must.
        usual = np.fmax(
            self._interval(year_before, gaps.starts),
            self._interval(gaps.ends, gaps.ends + YEAR_DAYS),
        )
        is_young = self._records_in(year_before, gaps.starts) < _ENOUGH_RECORDS
        patience = np.where(is_young, _patience(usual), self.patience(gaps.starts - 1))
        return gaps.only(self.in_service(gaps.starts, gaps.ends) > patience)


def _distinct(keys: Ints) -> Ints:
    """In order."""
    if (keys[1:] > keys[:-1]).all():
        return keys
    keys = np.sort(keys, kind="stable")
    return keys[begins_run(keys)]


def _less(days: Days, starts: Ints, ends: Ints) -> Ints:
    """The length of each run, without these days."""
    return np.asarray(np.maximum(ends - starts, 0) - days.count(starts, ends))


def _patience(interval: Floats) -> Floats:
    days = np.nan_to_num(_INTERVALS * interval, nan=_LATEST_QUIET)
    return np.asarray(np.clip(days, _SOONEST_QUIET, _LATEST_QUIET))


def _ends(absences: Absences, flying: Reports) -> Ints:
    """Each ends as recorded, or with the first flying that can only have been inside it."""
    after = day_key(absences.engine, absences.flying_after)
    following = np.searchsorted(flying.start, after, "right")
    ends = day_key(absences.engine, absences.end_day)
    rows = np.flatnonzero(following < len(flying))
    rows = rows[flying.end[following[rows]] <= ends[rows]]
    ends[rows] = flying.start[following[rows]]
    return ends


def _idle_from(still: Reports, records: Ints) -> Ints:
    """A row of zeros says that the engine has not flown since the record before it, unless its
    feed has been giving such a row for each idle day."""
    starts = still.start.copy()
    zeros = np.flatnonzero(still.is_day)
    zeros = zeros[np.argsort(starts[zeros])]
    keys = starts[zeros]
    place = np.searchsorted(records, keys)
    before = np.where(place > 0, records[place - 1], -1)
    dailies = np.append(-1, keys[before == keys - 1])
    is_daily = engine_of(dailies[np.searchsorted(dailies, keys) - 1]) == engine_of(keys)
    reaches_back = (engine_of(before) == engine_of(keys)) & ~is_daily
    starts[zeros[reaches_back]] = before[reaches_back] + 1
    return starts
