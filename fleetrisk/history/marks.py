"""Marks: the moments at which a part's counters are needed, and the flying to ask for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fleetrisk.arrays import Bools, Ints, pairs, place_in_run
from fleetrisk.columns import Columns
from fleetrisk.history.clock import DAY

# A cut so many seconds on takes in the whole of any meter's span.
EVER = 1 << 33


class At(IntEnum):
    """In their order at one moment: a day's sheet comes before the next day's visit."""

    SHEET = 0
    YEAR_AGO = 1
    CRACK = 2
    # A log's counter, with the least that the part had flown by then.
    FLOOR = 3
    VISIT = 4
    INSPECTION = 5
    NOW = 6
    DIRECTIVE = 7
    REVISION = 8
    # Between two readings: the most that may have been flown by a sheet's day, or by a log's.
    SHEET_AT_MOST = 9
    FLOOR_AT_MOST = 10


@dataclass(frozen=True)
class Moments(Columns):
    part: Ints
    moment: Ints
    # Flying that is known only from a meter is before the mark if its span ends by this.
    cut: Ints


@dataclass(frozen=True)
class Legs(Columns):
    """A stay under one price, in order of part. The `gap_` ends are for a meter's spans."""

    part: Ints
    stay: Ints
    engine: Ints
    pricing: Ints
    # The moments of the part's first balance, and of the day on which it was fitted.
    opening: Ints
    fitted: Ints
    opens: Ints
    closes: Ints
    gap_opens: Ints
    gap_floor: Ints
    gap_closes: Ints


@dataclass(frozen=True)
class Requests(Columns):
    """Spans of one engine's flying."""

    engine: Ints
    pricing: Ints
    opens: Ints
    closes: Ints
    gap_opens: Ints
    gap_floor: Ints
    gap_closes: Ints
    cut: Ints


class Marks:
    """A partition's marks, held by kind and then in the order of that kind's own table."""

    def __init__(
        self, by_kind: Mapping[At, Moments], is_of_movement: Bools, is_early: Bools
    ) -> None:
        """For each floor: whether a movement gives it, and whether it comes before any balance."""
        self._is_of_movement, self._is_early = is_of_movement, is_early
        self._all = Moments.joined([by_kind[kind] for kind in At])
        counts = [len(by_kind[kind]) for kind in At]
        self._edges = np.append(0, np.cumsum(counts))
        self.part, self.kind = self._all.part, np.repeat(np.array(At, dtype=np.int8), counts)

    def __len__(self) -> int:
        return len(self.part)

    def of(self, kind: At) -> slice:
        return slice(self._edges[kind], self._edges[kind + 1])

    def turns(self, sheet_order: Ints) -> list[Ints]:
        """Every part's first mark, then every part's second, and so on.

        `sheet_order` settles which of two sheets of one day is first.
        """
        rest = np.arange(self._edges[At.SHEET + 1], self._edges[At.SHEET_AT_MOST])
        rows = np.append(sheet_order, rest)
        times = self.part[rows] << 38 | self._all.moment[rows] << 4 | self.kind[rows]
        in_time = rows[np.argsort(times, kind="stable")]
        turn = place_in_run(self.part[in_time])
        smallest = np.min_scalar_type(turn.max(initial=0))
        ordered = in_time[np.argsort(turn.astype(smallest), kind="stable")]
        return np.split(ordered, np.cumsum(np.bincount(turn))[:-1])

    def asked(self, legs: Legs) -> tuple[Ints, Ints]:
        """Each mark with each leg that began before it, in order of engine."""
        mark, leg = pairs(self.part, legs.part, len(self.part[self.of(At.NOW)]))
        moment, kind = self._all.moment[mark], self.kind[mark]
        reach = np.where(kind >= At.SHEET_AT_MOST, moment, self._all.cut[mark])
        kept = (kind == At.NOW) | ((moment > legs.opening[leg]) & (reach > legs.fitted[leg]))
        if len(self._is_early):
            kept = self._kept_for_floors(kept, mark, legs[leg])
        mark, leg = mark[kept], leg[kept]
        engine = legs.engine[leg]
        order = np.argsort(engine.astype(np.min_scalar_type(engine.max(initial=0))), kind="stable")
        return mark[order], leg[order]

    def _kept_for_floors(self, kept: Bools, mark: Ints, legs: Legs) -> Bools:
        """A movement's counters hold no flying of a stay that begins that day and goes on."""
        rows = np.flatnonzero(self.kind[mark] == At.FLOOR_AT_MOST)
        floor, end_of_day = mark[rows] - self._edges[At.FLOOR_AT_MOST], self._all.moment[mark[rows]]
        is_next_stay = (legs.fitted[rows] == end_of_day - DAY) & (legs.closes[rows] > end_of_day)
        kept[rows] &= ~(is_next_stay & self._is_of_movement[floor] & ~self._is_early[floor])
        return kept | self._ends_on_floors_day(mark, legs)

    def _ends_on_floors_day(self, mark: Ints, legs: Legs) -> Bools:
        """All of a stay that has ended by a log's day comes before that log's counters."""
        rows = np.flatnonzero(self.kind[mark] == At.FLOOR)
        is_early = self._is_early[mark[rows] - self._edges[At.FLOOR]]
        has_ended = np.zeros(len(mark), dtype=bool)
        has_ended[rows] = (legs.closes[rows] <= self._all.moment[mark[rows]] + DAY) & ~is_early
        return has_ended

    def requests(self, mark: Ints, legs: Legs) -> Requests:
        """For these marks, each with its leg."""
        moment, cut = self._all.moment[mark], self._all.cut[mark]
        is_bound = self.kind[mark] >= At.SHEET_AT_MOST
        if len(self._is_early):
            has_ended = self._ends_on_floors_day(mark, legs)
            moment, cut = moment + DAY * has_ended, cut + EVER * has_ended
        return Requests(
            legs.engine,
            legs.pricing,
            legs.opens,
            np.minimum(legs.closes, moment),
            legs.gap_opens,
            legs.gap_floor,
            np.where(is_bound, np.minimum(legs.gap_closes, moment), legs.gap_closes),
            cut,
        )
