"""A safe life from spin tests that ended in a crack (finite) or were stopped first (run-outs).

Boyd-Lee, sections 3 and 4.1. The scatter is assumed known, so only the mean is estimated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtrc, log_ndtr

from fleetrisk.arrays import Floats
from fleetrisk.lifing.scatter import log_deviation, safety_factor

_DOUBT = 0.05


@dataclass(frozen=True)
class SafeLifeEstimate:
    safe_life: float
    # The number of finite tests that would pin the mean down at least as well, and at least one.
    tests: int


def log_likelihood(
    log_means: Floats, failed: Sequence[float], runout: Sequence[float], scatter: float
) -> Floats:
    """A density for each failure and a survival for each run-out."""
    deviation = log_deviation(scatter)
    finite, stopped = (
        (np.log(lives)[:, None] - log_means) / deviation for lives in (failed, runout)
    )
    return np.asarray(-0.5 * (finite**2).sum(axis=0) + log_ndtr(-stopped).sum(axis=0))


@lru_cache(maxsize=256)
def estimate_safe_life(
    failed: tuple[float, ...], runout: tuple[float, ...], scatter: float
) -> SafeLifeEstimate:
    if not runout:
        mean = math.exp(np.mean(np.log(failed)))
        return SafeLifeEstimate(mean / safety_factor(scatter, len(failed)), len(failed))
    logs, reach = np.log([*failed, *runout]), 8 * log_deviation(scatter)
    low, high = logs.min() - reach, logs.max() + reach

    def likelihood(log_mean: float) -> float:
        return float(log_likelihood(np.array([log_mean]), failed, runout, scatter)[0])

    if not failed:
        # Equation 6: the mean at which the tests had a 5% chance of all surviving.
        bound = brentq(lambda log_mean: likelihood(log_mean) - math.log(_DOUBT), low, high)
        return SafeLifeEstimate(math.exp(bound) / math.sqrt(scatter), 1)

    # The paper prints no rule for a mixed sample. This one, the 5% point of the normalised
    # likelihood, gives every row of its Tables 1 to 3.
    peak = minimize_scalar(lambda log_mean: -likelihood(log_mean), bounds=(low, high)).x
    means = peak + np.linspace(-1, 1, 8001) * reach / math.sqrt(len(failed))
    weight = np.exp(log_likelihood(means, failed, runout, scatter) - likelihood(peak))
    cumulative = cumulative_trapezoid(weight, means, initial=0)
    bound = float(np.interp(_DOUBT * cumulative[-1], cumulative, means))
    variance = float(np.cov(means, aweights=weight, ddof=0))
    tests = max(int(log_deviation(scatter) ** 2 / variance), len(failed))
    return SafeLifeEstimate(math.exp(bound) / math.sqrt(scatter), tests)


def scatter_check(
    failed: Sequence[float], runout: Sequence[float], scatter: float
) -> tuple[float, int, float] | None:
    """Chi-squared for the sample against the assumed scatter, its degrees of freedom and p-value.

    A run-out could have failed at any later life, so it adds the least that it could, and one that
    adds nothing is left out. None if the sample cannot show any scatter.
    """
    finite, stopped = np.log(failed), np.log(runout)
    if not len(finite):
        return None
    # The best mean is that of the failures and of the run-outs above it.
    kept = list(finite)
    for life in sorted(stopped, reverse=True):
        if life > np.mean(kept):
            kept.append(life)
    if not (freedom := len(kept) - 1):
        return None
    statistic = float(np.var(kept) * len(kept)) / log_deviation(scatter) ** 2
    return statistic, freedom, float(chdtrc(freedom, statistic))
