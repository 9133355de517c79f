"""Cracks gathered into classes, so that a part's hazard need not be summed over every crack.

A class has the fractures of all its cracks, and their mean chance of a miss. Classes are split
until that gives the whole sum for each of many made-up histories of inspection. The same classes
then serve every part, so one more clear inspection can only lower its hazard.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from fleetrisk.arrays import Floats, Ints

Singles = NDArray[np.float32]
_HISTORIES, _AGES, _LEFT = 768, 32, 64
_MOST_INSPECTIONS = 100
# In no history do the classes' errors, taken without their signs, sum to more of its hazard.
_TOLERANCE = 0.02
_TINY = 1e-30
_CRACKS_AT_ONCE = 4000
# So few cracks are left as they are.
_FEW = 100


@dataclass(frozen=True)
class Histories:
    """Ages and lives left are shares of the service life."""

    # In pairs, just either side of each age.
    ends: Floats
    left: Floats
    # For each history: the number of its age, and its count of inspections by method and life left.
    age: Ints
    inspections: Floats

    @staticmethod
    @cache
    def drawn(methods: int) -> Histories:
        """Runs of inspections at even gaps, from one to very many, lately or long ago."""
        chance = np.random.default_rng(0)
        ages = np.linspace(0.15, 1, _AGES) ** 2
        left = np.linspace(0, 1, _LEFT) ** 2
        age = np.arange(_HISTORIES) % _AGES
        inspections = np.zeros((_HISTORIES, methods, _LEFT))
        for counts, now in zip(inspections, ages[age], strict=True) if methods else ():
            first = chance.integers(methods)
            for method in {first, *np.flatnonzero(chance.random(methods) < 0.3)}:
                count = round(_MOST_INSPECTIONS ** chance.random())
                latest = now * chance.random() ** 3
                earliest = now - (now - latest) * chance.random() ** 2
                since = np.linspace(latest, earliest, count, endpoint=False)
                np.add.at(counts[method], np.abs(since[:, None] - left).argmin(axis=1), 1)
        ends = np.outer(ages, [0.98, 1.02]).ravel()
        return Histories(ends, left, age, inspections.reshape(_HISTORIES, -1))

    def log_missed(self, missed: Floats | Singles) -> Floats:
        """[crack, history]: the chance that all of its inspections miss."""
        return np.asarray(np.log(missed + _TINY) @ self.inspections.T)


@dataclass(frozen=True)
class Classes:
    # [class, crack]: the weight of each crack in its class's mean.
    shares: csc_array[np.float64]
    # Makes up for the most by which the sum fell short in any history. A lone crack needs none.
    margin: Floats


@dataclass(frozen=True)
class _Class:
    cracks: Ints
    # As shares of each history's hazard.
    exact: Floats
    error: Floats


def classify(histories: Histories, rates: Floats, missed: Singles) -> Classes:
    """From each crack's rate of failure at each age, and its misses by method and life left."""
    if len(rates) <= _FEW:
        return Classes(csc_array(np.eye(len(rates))), np.ones(len(rates)))
    rates = np.maximum(rates, 0) + _TINY * max(rates.max(), 1e-200)

    def lots(cracks: Ints) -> list[Ints]:
        return np.array_split(cracks, len(cracks) // _CRACKS_AT_ONCE + 1)

    def hazards(cracks: Ints) -> Floats:
        return np.exp(histories.log_missed(missed[cracks])) * rates[cracks][:, histories.age]

    def summed(cracks: Ints) -> Floats:
        return np.asarray(sum(hazards(lot).sum(axis=0) for lot in lots(cracks)))

    everyone = np.arange(len(rates))
    whole = np.maximum(summed(everyone), 1e-290)
    # A rare crack that is fast or hidden carries nearly all the risk that inspections leave.
    weight = np.concatenate([(hazards(lot) / whole).mean(axis=1) for lot in lots(everyone)]) + _TINY

    def surveyed(cracks: Ints, exact: Floats) -> _Class:
        mean = weight[cracks] @ missed[cracks] / weight[cracks].sum()
        ours = np.exp(histories.log_missed(mean)) * rates[cracks].sum(axis=0)[histories.age]
        return _Class(cracks, exact, (ours / whole - exact) * (len(cracks) > 1))

    def halves(parent: _Class, history: int) -> list[_Class]:
        """Cut by the chance that this history misses them, or else by when they would fail."""
        cracks = parent.cracks
        key = np.log(missed[cracks] + _TINY) @ histories.inspections[history]
        own = rates[cracks, histories.age[history]]
        pull = own * (np.exp(key - key.max()) + _TINY)
        pull = pull / pull.sum() + own / own.sum() + weight[cracks] / weight[cracks].sum()
        is_low = key < np.average(key, weights=pull)
        if is_low.all() or not is_low.any():
            is_low = np.argsort(np.argsort(own)) < len(cracks) // 2
        fewer, more = sorted((cracks[is_low], cracks[~is_low]), key=len)
        exact = summed(fewer) / whole
        return [surveyed(fewer, exact), surveyed(more, parent.exact - exact)]

    classes = [surveyed(everyone, summed(everyone) / whole)]
    while (errors := np.abs([each.error for each in classes])).sum(axis=0).max() > _TOLERANCE:
        history = int(errors.sum(axis=0).argmax())
        classes += halves(classes.pop(errors[:, history].argmax()), history)

    sizes = np.array([len(each.cracks) for each in classes])
    shares = np.concatenate([weight[c.cracks] / weight[c.cracks].sum() for c in classes])
    places = np.repeat(np.arange(len(classes)), sizes), np.concatenate([c.cracks for c in classes])
    shortfall = max(-np.sum([each.error for each in classes], axis=0).min(), 0)
    return Classes(csc_array((shares, places)), np.where(sizes > 1, 1 / (1 - shortfall), 1))
