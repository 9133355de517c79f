"""The two-parameter Weibull life."""

import math
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.lifing.curves import log_age

# exp() of this is still a number, and is certain failure many times over.
_LARGEST_LOG = 600.0


@dataclass(frozen=True)
class WeibullCurves:
    """Survival is exp(-(age / scale) ** shape). Inspections earn no credit."""

    shape: float
    scale: float

    @property
    def rises_until(self) -> float:
        return math.inf if self.shape >= 1 else 0.0

    @property
    def range_end(self) -> float:
        return math.inf

    def share_by(self, age: Floats) -> Floats:
        return -np.expm1(-self.cumulative_hazard(np.arange(len(age)), np.zeros(len(age)), age))

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        if self.shape < 1:
            # Infinite at zero: a new part gets the mean hazard of its first cycle.
            age = np.maximum(age, self.shape ** (1 / (1 - self.shape)))
        relative_age = log_age(age) - math.log(self.scale)
        return math.log(self.shape / self.scale) + (self.shape - 1) * relative_age

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            log_ratio = np.log(start) - log_age(end)
        since_new = np.minimum(self.shape * (log_age(end) - math.log(self.scale)), _LARGEST_LOG)
        return np.asarray(np.exp(since_new) * -np.expm1(self.shape * log_ratio))
