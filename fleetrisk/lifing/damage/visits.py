"""The flights between shop visits that expose a part, and the inspections that they bring."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammainc, gammaln

from fleetrisk.arrays import Bools, Floats
from fleetrisk.lifing.empirical import share_failed

# The chance left to an interval longer than any in a list, when real ones are held against it.
_LEAST_SURVIVAL = 1e-3


@dataclass(frozen=True)
class WeibullIntervals:
    shape: float
    scale: float
    has_steps = False

    def mean_up_to(self, flights: Floats) -> Floats:
        """The mean of the interval, cut off at each number of flights."""
        whole = self.scale * np.exp(gammaln(1 + 1 / self.shape))
        share = gammainc(1 / self.shape, self.cumulative_hazard(flights))
        return np.asarray(whole * share)

    def cumulative_hazard(self, flights: Floats) -> Floats:
        return np.asarray((flights / self.scale) ** self.shape)

    def draw(self, chance: np.random.Generator, count: int) -> Floats:
        return self.scale * chance.weibull(self.shape, count)


@dataclass(frozen=True, eq=False)
class ListedIntervals:
    """Rising lengths, and the share of intervals within each. Any share left over never ends."""

    lengths: Floats
    within: Floats
    has_steps = True

    @classmethod
    def of(cls, lengths: Floats, has_ended: Bools) -> ListedIntervals:
        """Kaplan and Meier's estimate, which counts the intervals that are still running."""
        ends = np.where(has_ended, lengths, np.inf)
        return cls(*share_failed(lengths, ends, np.ones(len(lengths))))

    def mean_up_to(self, flights: Floats) -> Floats:
        lengths = np.concatenate([[0], self.lengths, [self.lengths[-1] + flights.max() + 1]])
        areas = np.diff(lengths) * (1 - np.append(0, self.within))
        return np.asarray(np.interp(flights, lengths, np.append(0, np.cumsum(areas))))

    def cumulative_hazard(self, flights: Floats) -> Floats:
        shorter = np.append(0, self.within)[np.searchsorted(self.lengths, flights)]
        return np.asarray(-np.log(np.maximum(1 - shorter, _LEAST_SURVIVAL)))

    def draw(self, chance: np.random.Generator, count: int) -> Floats:
        return np.append(self.lengths, np.inf)[np.searchsorted(self.within, chance.random(count))]


Intervals = WeibullIntervals | ListedIntervals


def inspection_gaps(
    intervals: Intervals, soft_time: float, share: float, step: float, steps: int
) -> Floats:
    """The chance that the next inspection comes 0, 1 ... steps after the last, or after new.

    It is at the first visit past the soft time that takes the part in.
    """
    times = np.linspace(0, step * steps, steps + 1)
    # Each interval is shared between the two nearest steps, which keeps its mean.
    longer = np.diff(intervals.mean_up_to(times)) / step
    visit = np.append(0, np.maximum(-np.diff(longer), 0))
    at_once = 1 - longer[0]
    # A visit exactly at the soft time calls for nothing, even when it is shared with a later step.
    past = (times[:-1] - soft_time) / step - intervals.has_steps
    taken = share * (np.clip(past, 0, 1) if soft_time else np.ones(steps))
    gaps, passed = np.zeros(steps), np.zeros(steps)
    # A visit that passes the part over may be followed by more within the same step.
    repeats = 1 / (1 - at_once * (1 - taken))
    gaps[0], passed[0] = at_once * taken[0] * repeats[0], repeats[0]
    for now in range(1, steps):
        arriving = passed[:now] @ visit[now:0:-1] * repeats[now]
        gaps[now], passed[now] = arriving * taken[now], arriving * (1 - taken[now])
    return gaps


def missed_throughout(gaps: Floats, missed: Floats) -> Floats:
    """The chance that every inspection misses a crack that fails in the middle of each step.

    `missed` is [step, crack]: the chance that one does, with that long left.
    """
    none = np.maximum(1 - np.cumsum(gaps), 0)
    # By the steps left now, and those left at the next inspection.
    moves = sliding_window_view(np.append(gaps[::-1], np.zeros(len(gaps) - 1)), len(gaps))[::-1]
    result, onward = np.empty_like(missed), np.empty_like(missed)
    # Inspections may repeat within one step.
    repeats = 1 / (1 - gaps[0] * missed)
    # Steps nearer together than the least gap do not depend on each other.
    least = max(int(np.append(gaps, 1).nonzero()[0][0]), 1)
    for first in range(0, len(gaps), least):
        left = slice(first, first + least)
        later = moves[left, :first].copy() @ onward[:first]
        result[left] = (none[left, None] + later) * repeats[left]
        onward[left] = result[left] * missed[left]
    return result
