"""How many of a fleet fail, where each part has a chance of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, logit

from fleetrisk.arrays import Floats

# The counts looked at reach this many deviations, and this many failures more, from the mean.
_DEVIATIONS, _MARGIN = 8, 12
# A frequency at which the characteristic function is below exp(-this) adds nothing.
_FADED = 40.0
# Chances under the first of these share a class. The others' classes are even in log odds.
_SMALL, _SURE, _CLASSES = 1e-3, 1 - 1e-4, 128
# A doubtful model is tried at these normal deviates of its slope, and of its level.
DEVIATES = np.linspace(-3, 3, 5)
_BETWEEN, _DRAWS = np.linspace(-3, 3, 41), 1000


@dataclass(frozen=True)
class Count:
    """Parts that fail once at most, and Poisson failures that come singly or in pairs."""

    # For each class of like chances: how many, their sum, and the sum of their squares.
    classes: Floats
    singles: float = 0
    pairs: float = 0

    @classmethod
    def of(cls, chances: Floats, singles: float = 0, pairs: float = 0) -> Count:
        is_small = chances < _SMALL
        small, large = chances[is_small], chances[~is_small]
        along = (logit(np.minimum(large, _SURE)) - logit(_SMALL)) / (logit(_SURE) - logit(_SMALL))
        place = 1 + (along * (_CLASSES - 2)).astype(np.int64)
        classes = np.array([np.bincount(place, large**n, _CLASSES) for n in range(3)], float)
        classes[:, 0] = len(small), small.sum(), np.square(small).sum()
        return cls(classes, singles, pairs)

    def __add__(self, other: Count) -> Count:
        return Count(
            self.classes + other.classes, self.singles + other.singles, self.pairs + other.pairs
        )

    @property
    def mean(self) -> float:
        return float(self.classes[1].sum()) + self.singles + 2 * self.pairs

    @property
    def narrowing(self) -> float:
        """The mean less the variance."""
        return float(self.classes[2].sum()) - 2 * self.pairs

    def interval(self, confidence: float) -> tuple[int, int]:
        """Equal-tailed, by inverting the characteristic function.

        A class stands as two chances that have its mean and variance.
        """
        variance = max(self.mean - self.narrowing, 0)
        reach = _DEVIATIONS * math.sqrt(variance) + _MARGIN
        least = max(math.floor(self.mean - reach), 0)
        size = math.ceil(self.mean + reach) - least + 1
        angles = 2 * np.pi * np.arange(size // 2 + 1) / size
        angles = angles[(variance - 4 * self.pairs) * (1 - np.cos(angles)) < _FADED]
        step = np.exp(-1j * angles)

        count, total, squares = self.classes[:, self.classes[0] > 0]
        centre, halves = total / count, count // 2
        spread = np.sqrt((squares - total * centre).clip(0) / np.maximum(2 * halves, 1))
        chances = np.concatenate([centre - spread, centre + spread, centre])
        powers = np.concatenate([halves, halves, count % 2])
        spectrum = np.prod((1 - np.outer(1 - step, chances)) ** powers, axis=1)
        spectrum *= np.exp(self.singles * (step - 1) + self.pairs * (step**2 - 1))
        cumulative = np.cumsum(np.fft.irfft(spectrum * np.exp(1j * angles * least), size))
        tail = (1 - confidence) / 2
        low, high = (least + int(np.argmax(cumulative >= level)) for level in (tail, 1 - tail))
        return low, high

    def interval_under(self, doubts: Sequence[Doubt], confidence: float) -> tuple[int, int]:
        """With the doubtful models drawn independently. Each draw's count is taken as the binomial
        that has its mean and variance."""
        chance = np.random.default_rng(0)
        shifts = sum(chance.permutation(doubt.shifts()) for doubt in doubts)
        mean, narrowing = np.maximum(np.array([self.mean, self.narrowing]) + shifts, 1e-100).T
        each = (narrowing / mean).clip(1e-7, 1)
        trials = mean / each

        def quantile(level: float) -> int:
            low, high = 0, math.ceil(mean.max() + _DEVIATIONS * mean.max() ** 0.5 + _MARGIN)
            while low < high:
                most = (low + high) // 2
                rest = trials - most
                more = betainc(most + 1, rest[rest > 0], each[rest > 0]).sum() / len(mean)
                low, high = (low, most) if 1 - more >= level else (most + 1, high)
            return low

        return quantile((1 - confidence) / 2), quantile((1 + confidence) / 2)


@dataclass(frozen=True)
class Doubt:
    """The `mean` and `narrowing` of the parts that share a fitted model: as it was fitted, and at
    each of the DEVIATES of its slope and then of its level."""

    fitted: Floats
    varied: Floats

    def shifts(self) -> Floats:
        """Equally likely changes in the two."""
        from scipy.interpolate import PchipInterpolator

        logs = np.log(np.maximum(self.varied, 1e-100))
        for axis in (0, 1):
            logs = PchipInterpolator(DEVIATES, logs, axis)(_BETWEEN)
        values = np.exp(logs).reshape(-1, 2)
        order = np.argsort(values[:, 0], kind="stable")
        weights = np.exp(-np.add.outer(_BETWEEN**2, _BETWEEN**2) / 2).ravel()[order]
        drawn = np.searchsorted(
            np.cumsum(weights), (np.arange(_DRAWS) + 0.5) / _DRAWS * weights.sum()
        )
        return np.asarray(values[order[drawn]] - self.fitted)
