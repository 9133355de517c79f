"""Flying a day, by lane."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.history.prices import Lane, Prices, priced


@dataclass(frozen=True)
class Mix(Columns):
    """A row for each engine or assumption, and a column for each lane."""

    hours: Floats
    # In a named counter's lane, its counts.
    cycles: Floats
    lanes: tuple[Lane, ...]

    @classmethod
    def plain(cls, hours: Floats, cycles: Floats) -> Mix:
        """With no mission or rating."""
        return cls(hours[:, None], cycles[:, None], (Lane(),))

    @classmethod
    def stacked(cls, mixes: Sequence[Mix]) -> Mix:
        lanes = tuple(sorted({Lane(), *(lane for each in mixes for lane in each.lanes)}))
        alike = [each._moved(each.lanes, lanes) for each in mixes]
        return cls(np.vstack([m.hours for m in alike]), np.vstack([m.cycles for m in alike]), lanes)

    def _moved(self, targets: Sequence[Lane], lanes: tuple[Lane, ...]) -> Mix:
        hours, cycles = np.zeros((2, len(self), len(lanes)))
        for place, target in enumerate(targets):
            hours[:, lanes.index(target)] += self.hours[:, place]
            cycles[:, lanes.index(target)] += self.cycles[:, place]
        return Mix(hours, cycles, lanes)

    def with_lane(self, lane: Lane, hours: Floats, cycles: Floats) -> Mix:
        both = np.column_stack([self.hours, hours]), np.column_stack([self.cycles, cycles])
        return Mix(*both, (*self.lanes, lane))

    def at_rating(self, rating: str) -> Mix:
        targets = [lane if lane.counter else lane._replace(rating=rating) for lane in self.lanes]
        return self._moved(targets, tuple(sorted(set(targets))))

    def scaled(self, hours: Floats, cycles: Floats) -> Mix:
        return Mix(self.hours * hours[:, None], self.cycles * cycles[:, None], self.lanes)

    def remixed(self, shares: Mapping[Lane, float]) -> Mix:
        """With these shares of the flying in these lanes. The others divide the rest as they do
        now; with none of them flown, flying with no mission takes it."""
        lanes = tuple(sorted({Lane(), *self.lanes, *shares}))
        wide = self._moved(self.lanes, lanes)
        is_flying = np.array([not lane.counter for lane in lanes])
        stated = np.array([shares.get(lane, 0) for lane in lanes])
        is_other = is_flying & [
            lane not in shares and (not lane.mission or Lane(lane.mission) not in shares)
            for lane in lanes
        ]

        def shared(flown: Floats) -> Floats:
            others = np.where(is_other, flown, 0)
            others[:, 0] += _sum(others) == 0
            rest = max(1 - stated.sum(), 0) * others / _sum(others)[:, None]
            return np.where(is_flying, (rest + stated) * _sum(flown * is_flying)[:, None], flown)

        return Mix(shared(wide.hours), shared(wide.cycles), lanes)

    def totals(self) -> tuple[Floats, Floats]:
        """Hours and flight cycles."""
        return _sum(self.hours), _sum(self.cycles[:, [not lane.counter for lane in self.lanes]])

    def life(
        self, rows: Ints, prices: Sequence[Prices], pricing: Ints, day: float
    ) -> tuple[Floats, Floats]:
        """For these rows, each under its own prices: the life used by hours, and by counts."""
        by_hours, by_counts = np.zeros((2, len(rows)))
        used = np.flatnonzero(np.bincount(pricing, minlength=1)).tolist()
        for place, lane in enumerate(self.lanes):
            hours, cycles = self.hours[rows, place], self.cycles[rows, place]
            if hours.any() or cycles.any():
                rates = np.zeros((2, len(prices)))
                for each in used:
                    rates[:, each] = prices[each].rate(lane, day)[:2]
                by_hours += priced(hours, rates[0, pricing])
                by_counts += priced(cycles, rates[1, pricing])
        return by_hours, by_counts


def _sum(table: Floats) -> Floats:
    """Lane by lane, so that lanes with no flying change no last digit."""
    return np.asarray(sum(table.T, np.zeros(len(table))))
