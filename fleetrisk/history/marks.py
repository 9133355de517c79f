"""Marks: the moments at which a part's counters are needed, and the flying to ask for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fleetrisk.arrays import Ints, pairs, place_in_run
from fleetrisk.columns import Columns


class At(IntEnum):
    """In their order at one moment: a day's sheet comes before the next day's visit."""

    SHEET = 0
    YEAR_AGO = 1
    CRACK = 2
    VISIT = 3
    INSPECTION = 4
    NOW = 5
    DIRECTIVE = 6
    REVISION = 7
    # Between two readings: the most that may have been flown by a sheet's day.
    SHEET_AT_MOST = 8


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

    def __init__(self, by_kind: Mapping[At, Moments]) -> None:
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
        times = self.part[rows] << 38 | self._all.moment[rows] << 3 | self.kind[rows]
        in_time = rows[np.argsort(times, kind="stable")]
        turn = place_in_run(self.part[in_time])
        ordered = in_time[np.argsort(turn.astype(np.min_scalar_type(turn.max())), kind="stable")]
        return np.split(ordered, np.cumsum(np.bincount(turn))[:-1])

    def asked(self, legs: Legs) -> tuple[Ints, Ints]:
        """Each mark with each leg that began before it, in order of engine."""
        mark, leg = pairs(self.part, legs.part, len(self.part[self.of(At.NOW)]))
        moment, kind = self._all.moment[mark], self.kind[mark]
        reach = np.where(kind == At.SHEET_AT_MOST, moment, self._all.cut[mark])
        kept = (kind == At.NOW) | ((moment > legs.opening[leg]) & (reach > legs.fitted[leg]))
        mark, leg = mark[kept], leg[kept]
        engine = legs.engine[leg]
        order = np.argsort(engine.astype(np.min_scalar_type(engine.max(initial=0))), kind="stable")
        return mark[order], leg[order]

    def requests(self, mark: Ints, legs: Legs) -> Requests:
        """For these marks, each with its leg."""
        moment, is_bound = self._all.moment[mark], self.kind[mark] == At.SHEET_AT_MOST
        return Requests(
            legs.engine,
            legs.pricing,
            legs.opens,
            np.minimum(legs.closes, moment),
            legs.gap_opens,
            legs.gap_floor,
            np.where(is_bound, np.minimum(legs.gap_closes, moment), legs.gap_closes),
            self._all.cut[mark],
        )
