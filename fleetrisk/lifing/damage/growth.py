"""Crack size against the flights left to fracture, for many cracks at once.

A crack keeps its shape and grows at the mean rate of its two tips, which gives it the area that it
would have if each grew alone. It fails when either tip reaches the toughness, or when it leaves the
range of its solution or of its stress profile.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.errors import FleetRiskError
from fleetrisk.lifing.damage.intensity import STEEP, VERY_STEEP, Cracks, Section, intensities
from fleetrisk.lifing.damage.loading import Loading

SMALLEST_CRACK = 1e-6
_SLOWEST = 1e-40
# So small a power of the size is its logarithm.
_STRAIGHT = 1e-9
# Curves are laid end to end this far apart in log life, so that one call reads them all.
_ROW_SPACING = 256.0
_POINTS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Driven:
    """Cracks with their stress intensities at unit load, on a grid of sizes for each."""

    cracks: Cracks
    log_size: Floats
    applied: Floats
    residual: Floats | None

    @classmethod
    def of(cls, sections: Sequence[Section], cracks: Cracks, steps: int) -> Driven:
        # Two runs of sizes meet where an embedded crack opens or one breaks through: K jumps there.
        is_embedded = cracks.centre > 0
        breaks = (cracks.straight_from > 0) & np.isfinite(cracks.straight_from)
        meeting = np.where(breaks, cracks.straight_from, cracks.largest / 3)
        meeting = np.log(np.where(is_embedded, cracks.opens_at, meeting))[:, None]
        first, second = _runs(steps)
        smallest = np.minimum(np.log(SMALLEST_CRACK), meeting - 1)
        log_size = meeting + np.hstack(
            [(smallest - meeting) * first, (np.log(cracks.largest)[:, None] - meeting) * second]
        )
        log_size[breaks, len(first) - 1 : len(first) + 1] += [-_STRAIGHT, _STRAIGHT]
        is_buried = is_embedded[:, None] & (np.arange(steps) < len(first))
        steepest = max(each.steepness for each in sections)
        points = max(
            steps // 10,
            96 if steepest > VERY_STEEP else 16 if steepest > STEEP else 6,
            16 * any(each.along for each in sections),
            32 * any(each.residual.any() for each in sections),
        )
        pieces = math.ceil(log_size.size * points / _POINTS_AT_ONCE)
        found = [
            intensities(
                sections, cracks.take(rows), np.exp(log_size[rows]), is_buried[rows], points
            )
            for rows in np.array_split(np.arange(len(log_size)), pieces)
        ]
        locked = [residual for _, residual in found if residual is not None]
        applied = np.hstack([each for each, _ in found])
        return cls(cracks, log_size, applied, np.hstack(locked) if locked else None)

    def grown(self, loading: Loading, rows: Ints, stress: Floats, residual: Floats) -> Growth:
        """These rows, with the applied and residual stresses scaled by these factors."""
        locked = None if self.residual is None else self.residual[:, rows] * residual[:, None]
        applied = self.applied[:, rows] * stress[:, None]
        return Growth(self.cracks.take(rows), self.log_size[rows], loading, applied, locked)


@cache
def _runs(steps: int) -> tuple[Floats, Floats]:
    """Small cracks follow a power law, so both runs close up toward where they meet."""
    return np.linspace(1, 0, steps - steps // 4) ** 1.6, np.linspace(0, 1, steps // 4) ** 1.4


class Growth:
    """Between the sizes of its grid, the rate is a power of the size and is integrated exactly."""

    def __init__(
        self, cracks: Cracks, grid: Floats, loading: Loading, k: Floats, residual: Floats | None
    ) -> None:
        self.cracks, self._rows = cracks, np.arange(len(grid))
        rate = loading.rate(k, residual)
        # The log of flights for each unit of log size.
        pace = grid - np.log((rate[0] + rate[1]) / 2 + _SLOWEST)
        share, drive = loading.margins(k, residual)
        if not (np.isfinite(pace).all() and np.isfinite(share).all()):
            raise FleetRiskError("A crack's growth is not a number. Check the stresses and sizes.")
        columns, last = np.arange(grid.shape[1]), grid.shape[1] - 1

        is_critical = share >= 1
        self.leaves_range: Bools = np.asarray(~is_critical.any(axis=1))
        end = np.where(self.leaves_range, last + 1, is_critical.argmax(axis=1))
        excess = np.log(np.maximum(share, _SLOWEST))
        self.log_critical, end_pace = self._crossing(end - 1, excess, grid, pace, _STRAIGHT)
        is_still = (drive <= 0) & (columns < end[:, None])
        self.has_floor: Bools = np.asarray(is_still.any(axis=1))
        still = np.where(self.has_floor, last - is_still[:, ::-1].argmax(axis=1), -1)
        floor, floor_pace = self._crossing(still, drive, grid, pace, 0.5)
        # A smaller crack stops growing before it fails.
        self.log_floor: Floats = np.minimum(floor, self.log_critical)

        self._log_size = np.clip(grid, self.log_floor[:, None], self.log_critical[:, None])
        pace = np.where(columns <= still[:, None], floor_pace[:, None], pace)
        self._pace = np.where(columns >= end[:, None], end_pace[:, None], pace)
        steps = _flights(np.diff(self._log_size), self._pace[:, :-1], self._pace[:, 1:])
        self._left: Floats = np.zeros(grid.shape)
        np.cumsum(steps[:, ::-1], axis=1, out=self._left[:, -2::-1])
        # With this added, log life is nearly straight in log size right up to fracture.
        self._shift = np.exp(np.minimum(end_pace, 25))[:, None]

    def _crossing(
        self, before: Ints, values: Floats, grid: Floats, pace: Floats, power: float
    ) -> tuple[Floats, Floats]:
        """The log size and pace at which `values`, straight in this power of the size, rises
        through zero just after the place `before`."""
        ends = (
            self._rows,
            np.array([np.maximum(before, 0), np.minimum(before + 1, len(grid[0]) - 1)]),
        )
        (below, above), (small, large), (slow, fast) = values[ends], grid[ends], pace[ends]
        share = np.minimum(np.abs(below) / np.maximum(above - below, _SLOWEST), 1)
        step = power * (large - small) + _SLOWEST
        share = np.log1p(share * np.expm1(step)) / step
        return small + share * (large - small), slow + share * (fast - slow)

    @cached_property
    def _by_life(self) -> tuple[Floats, Floats, Floats]:
        lives = np.log1p(self._left[:, ::-1] / self._shift)
        laid = lives + self._rows[:, None] * _ROW_SPACING
        return laid.ravel(), self._log_size[:, ::-1].ravel(), lives[:, -1:]

    @property
    def longest_life(self) -> Floats:
        """Of the smallest crack that is followed."""
        return self._left[:, 0]

    def log_size_at(self, flights_left: Floats, rows: Ints | None = None) -> Floats:
        """The smallest crack that fails within each number of flights: [crack, flights]."""
        laid, log_size, longest = self._by_life
        rows = self._rows if rows is None else rows
        wanted = np.minimum(np.log1p(flights_left / self._shift[rows]), longest[rows])
        return np.asarray(np.interp(wanted + rows[:, None] * _ROW_SPACING, laid, log_size))

    def life(self, size: Floats) -> Floats:
        """Flights to fracture from sizes given as [crack, size]. Infinite if it stops growing."""
        if not (np.isfinite(size) & (size > 0)).all():
            raise FleetRiskError("A crack's size must be a number above 0.")
        given, rows, steps = np.log(size), self._rows[:, None], self._left.shape[1]
        log_size = np.clip(given, self._log_size[:, :1], self._log_size[:, -1:])
        laid = (self._log_size + rows * _ROW_SPACING).ravel()
        above = np.searchsorted(laid, log_size + rows * _ROW_SPACING) - rows * steps
        above = np.clip(above, 1, steps - 1)
        top, top_pace = self._log_size[rows, above], self._pace[rows, above]
        step = np.maximum(top - self._log_size[rows, above - 1], _SLOWEST)
        pace = top_pace + (self._pace[rows, above - 1] - top_pace) * (top - log_size) / step
        life = self._left[rows, above] + _flights(top - log_size, pace, top_pace)
        return np.where(self.has_floor[:, None] & (given < self.log_floor[:, None]), np.inf, life)


def _flights(step: Floats, start_pace: Floats, end_pace: Floats) -> Floats:
    change = np.abs(start_pace - end_pace) + 1e-300
    return step * np.exp(np.maximum(start_pace, end_pace)) * (-np.expm1(-change) / change)
