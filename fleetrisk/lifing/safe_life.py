"""Risk of burst for a part with a declared safe life (Boyd-Lee, section 5.5)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from fleetrisk.arrays import Floats, Ints
from fleetrisk.lifing.curves import log_age
from fleetrisk.lifing.scatter import LOG_SQRT_TWO_PI, QUANTILE_SIGMAS, log_deviation, safety_factor


@dataclass(frozen=True)
class LognormalCurves:
    """A lognormal life with these moments of its log. Inspections earn no credit."""

    mean: float
    deviation: float

    @property
    def rises_until(self) -> float:
        # The hazard rises at least as long as the density does.
        return math.exp(self.mean - self.deviation**2)

    @property
    def range_end(self) -> float:
        # By here 749 parts in 750 have burst, and a lognormal hazard soon begins to fall.
        return math.exp(self.mean + QUANTILE_SIGMAS * self.deviation)

    def share_by(self, age: Floats) -> Floats:
        return np.asarray(ndtr(self._standardised(age)))

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        z = self._standardised(age)
        log_density = -0.5 * z * z - LOG_SQRT_TWO_PI - math.log(self.deviation) - log_age(age)
        return np.asarray(log_density - log_ndtr(-z))

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        return np.asarray(log_ndtr(-self._standardised(start)) - log_ndtr(-self._standardised(end)))

    def _standardised(self, age: Floats) -> Floats:
        return (log_age(age) - self.mean) / self.deviation


def first_crack_curves(safe_life: float, tests: int, scatter: float) -> LognormalCurves:
    """Life to first crack, with the sampling error of its mean."""
    median = safe_life * safety_factor(scatter, tests)
    return LognormalCurves(math.log(median), log_deviation(scatter) * math.sqrt(1 + 1 / tests))


def burst_curves(
    safe_life: float, tests: int, scatter: float, dysfunction_scatter: float, ratio: float
) -> LognormalCurves:
    """Life to burst in reference cycles: equation 16, with its misprint corrected.

    `ratio` is propagation life over initiation life, both in reference cycles of initiation.
    """
    median = safe_life * safety_factor(scatter, tests) * (1 + ratio)
    sampling_variance = log_deviation(scatter) ** 2 / tests
    variance = log_deviation(dysfunction_scatter) ** 2 + sampling_variance
    return LognormalCurves(math.log(median), math.sqrt(variance))
