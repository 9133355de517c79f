"""A crack in a blade under a random load spectrum (Tomaszek, Żurek and Jasztal). Ages are hours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import log_ndtr, ndtr

from fleetrisk.arrays import Floats, Ints
from fleetrisk.lifing import paris
from fleetrisk.lifing.curves import YOUNGEST
from fleetrisk.lifing.scatter import LOG_SQRT_TWO_PI, QUANTILE_SIGMAS

Form = Literal["corrected", "paper"]


@dataclass(frozen=True)
class BladeCrack:
    """`drift` and `spread` are the mean and variance that an hour adds to Paris' progress."""

    exponent: float
    initial: float
    drift: float
    spread: float

    @classmethod
    def under(
        cls,
        stresses: Sequence[float],
        shares: Sequence[float],
        cycles_per_hour: float,
        paris_c: float,
        paris_m: float,
        geometry: float,
        initial: float,
    ) -> "BladeCrack":
        steps = paris.progress_per_cycle(paris_c, paris_m, geometry, np.array(stresses))
        drift, spread = (cycles_per_hour * float(np.dot(shares, steps**n)) for n in (1, 2))
        return cls(paris_m, initial, drift, spread)

    def progress_to(self, length: Floats | float) -> Floats:
        return paris.progress(self.exponent, self.initial, length)

    def mean_length(self, hours: Floats | float) -> Floats:
        """Equation 16."""
        return paris.length_after(self.exponent, self.initial, self.drift * np.asarray(hours))

    def paper_variance(self, hours: Floats) -> Floats:
        """Equation 24. It leaves out that an early lead in growth compounds."""
        power = 1 + self.exponent / 2
        grown = self.mean_length(hours) ** power - self.initial**power
        return np.asarray(self.spread / self.drift * grown / power)

    def sigmas_past(
        self, length: Floats | float, hours: Floats, form: Form = "corrected"
    ) -> Floats:
        """How many standard deviations the crack is expected to be beyond this length."""
        hours = np.maximum(hours, YOUNGEST)
        if form == "corrected":
            return np.asarray(
                (self.drift * hours - self.progress_to(length)) / np.sqrt(self.spread * hours)
            )
        mean = self.mean_length(hours)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(
                np.isinf(mean), np.inf, (mean - length) / np.sqrt(self.paper_variance(hours))
            )

    def chance_past(self, length: float, hours: Floats, form: Form = "corrected") -> Floats:
        """Equations 29 and 30, with the initial length that they leave out."""
        return np.asarray(ndtr(self.sigmas_past(length, hours, form)))

    def length_density(self, lengths: Floats, hours: float, form: Form = "corrected") -> Floats:
        at = np.array([hours])
        if form == "paper":
            deviation = np.sqrt(self.paper_variance(at))
        else:
            deviation = np.sqrt(self.spread * at) * lengths ** (self.exponent / 2)
        z = self.sigmas_past(lengths, at, form)
        return np.asarray(np.exp(-0.5 * z * z - LOG_SQRT_TWO_PI) / deviation)

    def hours_at_sigmas(self, length: float, sigmas: float) -> float:
        """The inverse of `sigmas_past`, in the corrected form."""
        half = sigmas * math.sqrt(self.spread) / (2 * self.drift)
        return (half + math.sqrt(half**2 + float(self.progress_to(length)) / self.drift)) ** 2


def with_ingestion(fatigue: Floats, hours: Floats, per_hour: float, fatal_share: float) -> Floats:
    """Equation 1, with foreign objects arriving at random, and never less than fatigue alone."""
    ingested = -np.expm1(-per_hour * hours)
    return np.asarray(np.maximum((1 - ingested) * fatigue + ingested * fatal_share, fatigue))


@dataclass(frozen=True)
class BladeCurves:
    """Failure is the crack passing `length`, or a fatal ingestion.

    The two hazards add. Equation 1 would have a blade that survives an ingestion never crack.
    """

    crack: BladeCrack
    length: float
    fatal_per_hour: float

    @property
    def rises_until(self) -> float:
        return self.crack.hours_at_sigmas(self.length, 0)

    @property
    def range_end(self) -> float:
        return self.crack.hours_at_sigmas(self.length, QUANTILE_SIGMAS)

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        crack, hours = self.crack, np.maximum(age, YOUNGEST)
        z = crack.sigmas_past(self.length, hours)
        pace = (crack.drift * hours + crack.progress_to(self.length)) / (
            2 * hours * np.sqrt(crack.spread * hours)
        )
        # Far past the mean the normal hazard is z itself, and the exact form loses its digits.
        normal = np.where(
            z > 1e4, np.log(np.maximum(z, 1)), -0.5 * z * z - LOG_SQRT_TWO_PI - log_ndtr(-z)
        )
        ingestion = math.log(self.fatal_per_hour) if self.fatal_per_hour else -math.inf
        return np.asarray(np.logaddexp(normal + np.log(pace), ingestion))

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        before, after = (
            log_ndtr(-self.crack.sigmas_past(self.length, age)) for age in (start, end)
        )
        return np.asarray(before - after + self.fatal_per_hour * (end - start))
