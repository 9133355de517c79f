"""Growth laws, and the stress cycles of a flight that drive them."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
import rainflow

from fleetrisk.arrays import Floats

# The log of 1 - R for a ripple too small to matter.
_SMALLEST_LOG_RANGE = -30.0
# With more kinds of cycle than this, their sum is tabulated.
_FEW_CYCLES = 6
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Law:
    """Paris' law at one temperature. Log C is straight in log(1 - R), as in Walker's equation."""

    exponent: float
    log_ranges: Floats
    log_coefficients: Floats
    threshold: float
    toughness: float

    @classmethod
    def of(
        cls, by_ratio: Mapping[float, float], m: float, walker: float, limits: tuple[float, float]
    ) -> Law:
        """Below the lowest ratio the whole range counts. Above the highest, `walker` applies."""
        ratios = sorted(by_ratio, reverse=True)
        x, y = [math.log1p(-r) for r in ratios], [math.log(by_ratio[r]) for r in ratios]
        beyond = y[0] + m * (walker - 1) * (_SMALLEST_LOG_RANGE - x[0])
        return cls(m, np.array([_SMALLEST_LOG_RANGE, *x]), np.array([beyond, *y]), *limits)

    def log_coefficient(self, log_range: Floats | float) -> Floats:
        return np.asarray(np.interp(log_range, self.log_ranges, self.log_coefficients))

    def towards(self, other: Law, share: float) -> Law:
        """The log of the growth rate is interpolated."""

        def between(name: str) -> float:
            return float((1 - share) * getattr(self, name) + share * getattr(other, name))

        x = np.union1d(self.log_ranges, other.log_ranges)
        y = (1 - share) * self.log_coefficient(x) + share * other.log_coefficient(x)
        return Law(between("exponent"), x, y, between("threshold"), between("toughness"))


class Material:
    def __init__(self, laws: Mapping[float, Law]) -> None:
        self._known, self._laws = sorted(laws), dict(laws)

    def at(self, temperature: float) -> Law:
        if temperature not in self._laws:
            above = next(known for known in self._known if known > temperature)
            below = self._known[self._known.index(above) - 1]
            share = (temperature - below) / (above - below)
            self._laws[temperature] = self._laws[below].towards(self._laws[above], share)
        return self._laws[temperature]

    def toughness(self, temperatures: Floats) -> Floats:
        return np.interp(temperatures, self._known, [self._laws[t].toughness for t in self._known])

    def turning_points(self, low: float, high: float) -> list[float]:
        """The temperatures in this range at which growth or toughness can be at its worst."""
        return [low, *(known for known in self._known if low < known < high), high]


@dataclass(frozen=True)
class Cycle:
    """Loads are multiples of the stress profile. The worst of `laws` applies."""

    low: float
    high: float
    laws: tuple[Law, ...]

    @property
    def onset(self) -> float:
        """The stress intensity at unit load that brings it to the threshold."""
        return min(law.threshold for law in self.laws) / (self.high - self.low)

    def growth(self, k: Floats, residual: Floats | None, *, gated: bool) -> Floats:
        span = np.abs(k) * (self.high - self.low) + _TINY
        log_span = np.log(span)
        peak: Floats | float
        log_range: Floats | float
        if residual is None and k.min() >= 0:
            peak, log_range = self.high, math.log((self.high - self.low) / max(self.high, _TINY))
        else:
            peak = np.maximum(k * self.high, k * self.low) + (0 if residual is None else residual)
            log_range = log_span - np.log(np.maximum(peak, _TINY))
        rates = []
        for law in self.laws:
            rate = np.exp(law.log_coefficient(log_range) + law.exponent * log_span)
            rates.append(rate * ((span > law.threshold) & (peak > 0)) if gated else rate)
        return reduce(np.maximum, rates)


def count_cycles(
    loads: Sequence[float], temperatures: Sequence[float], material: Material
) -> dict[Cycle, float]:
    """One flight's rainflow count. Flights repeat, so it starts at the peak and every cycle closes.

    AC 33.70-2, chapter 2, 2c(4)(d): a cycle takes the more life-limiting of the temperature at its
    own peak stress and the highest of the flight. A peak that is held has all its temperatures.
    """
    peak = int(np.argmax(loads))
    order = [*range(peak, len(loads)), *range(peak + 1)]
    hottest = material.at(max(temperatures))
    held: list[list[float]] = []
    for _, run in itertools.groupby(zip(loads, temperatures, strict=True), lambda point: point[0]):
        own = [temperature for _, temperature in run]
        held += [material.turning_points(min(own), max(own))] * len(own)
    counts: dict[Cycle, float] = defaultdict(float)
    for span, _, count, *ends in rainflow.extract_cycles([loads[place] for place in order]):
        if span > 0:
            low, high = sorted((order[end] for end in ends), key=loads.__getitem__)
            laws = tuple(dict.fromkeys([*map(material.at, held[high]), hottest]))
            counts[Cycle(loads[low], loads[high], laws)] += count
    return counts


def loaded_points(
    loads: Sequence[float], temperatures: Sequence[float], material: Material
) -> list[tuple[float, float]]:
    """The loads and toughnesses at which a flight could first break a crack.

    Both are straight between its points and the tables' temperatures, so those are all to check.
    """
    load, heat = np.array(loads), np.array(temperatures)
    for known in material.turning_points(heat.min(), heat.max())[1:-1]:
        steps = np.flatnonzero((heat[:-1] - known) * (heat[1:] - known) < 0)
        share = (known - heat[steps]) / np.diff(heat)[steps]
        load = np.insert(load, steps + 1, load[steps] + share * np.diff(load)[steps])
        heat = np.insert(heat, steps + 1, known)
    toughness = material.toughness(heat)
    kept = []
    for signed in (load, -load):
        # A point matters only if its load passes that of every point that is less tough.
        order = np.lexsort((-signed, toughness))
        passed = np.maximum.accumulate(np.append(0, signed[order]))[:-1]
        kept += order[signed[order] > passed].tolist()
    return list(zip(load[kept].tolist(), toughness[kept].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Loading:
    """The cycles of the average flight. No cycle retards another."""

    cycles: Mapping[Cycle, float]
    # Loads with their toughness. One that is no peak may still break a crack, if it is colder.
    points: Sequence[tuple[float, float]] = ()

    @cached_property
    def _first(self) -> Cycle:
        """The first to grow a crack."""
        return min(self.cycles, key=lambda c: (c.high <= 0, c.onset, c.low - c.high))

    @cached_property
    def _extremes(self) -> dict[float, tuple[float, float]]:
        """The lowest and highest load that meet each toughness."""
        found: dict[float, tuple[float, float]] = {}
        ends = [
            (load, min(law.toughness for law in cycle.laws))
            for cycle in self.cycles
            for load in (cycle.low, cycle.high)
        ]
        for load, toughness in (*ends, *self.points):
            low, high = found.get(toughness, (load, load))
            found[toughness] = min(low, load), max(high, load)
        return found

    @property
    def peak(self) -> float:
        return max(cycle.high for cycle in self.cycles)

    def toughened(self, factor: float) -> Loading:
        def changed(cycle: Cycle) -> Cycle:
            laws = (replace(law, toughness=law.toughness * factor) for law in cycle.laws)
            return replace(cycle, laws=tuple(laws))

        points = [(load, toughness * factor) for load, toughness in self.points]
        return Loading({changed(cycle): count for cycle, count in self.cycles.items()}, points)

    def rate(self, k: Floats, residual: Floats | None) -> Floats:
        """Growth in a flight. The first cycle is never gated: `margins` says where it stops."""
        if len(self.cycles) > _FEW_CYCLES and residual is None and k.min() > 0:
            return np.exp(np.interp(np.log(k), *self._table))
        return self._summed(k, residual)

    def _summed(self, k: Floats, residual: Floats | None) -> Floats:
        total = np.zeros(())
        for cycle, count in self.cycles.items():
            total = total + count * cycle.growth(k, residual, gated=cycle is not self._first)
        return total

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        log_k = np.linspace(-14, 10, 6000)
        return log_k, np.log(self._summed(np.exp(log_k), None))

    def margins(self, k: Floats, residual: Floats | None) -> tuple[Floats, Floats]:
        """At the worse tip: K over the toughness, and a figure that is positive if it grows."""
        if residual is None and k.min() >= 0:
            worse = np.maximum(k[0], k[1])
            severest = max(high / toughness for toughness, (_, high) in self._extremes.items())
            return worse * severest, worse - self._first.onset
        share = opening = np.full((), -np.inf)
        for toughness, (low, high) in self._extremes.items():
            peak = np.maximum(k * high, k * low) + (0 if residual is None else residual)
            share, opening = np.maximum(share, peak / toughness), np.maximum(opening, peak)
        return share.max(axis=0), np.minimum(np.abs(k) - self._first.onset, opening).max(axis=0)


def initiation_rate(cycles: Mapping[Cycle, float], exponent: float) -> float:
    """Reference cycles a flight by Miner's rule, with Smith, Watson and Topper's mean stress."""
    return math.fsum(
        count * (max(cycle.high, 0) * (cycle.high - cycle.low)) ** (exponent / 2)
        for cycle, count in cycles.items()
    )


def propagation_rate(cycles: Mapping[Cycle, float], reference: Law) -> float:
    """Growth in a flight over that in a reference cycle, at half the toughness; no threshold."""
    k = np.array([reference.toughness / 2])
    flight = sum(
        n * cycle.growth(k, None, gated=False) for cycle, n in cycles.items() if cycle.high > 0
    )
    return float((flight / Cycle(0, 1, (reference,)).growth(k, None, gated=False))[0])
