"""Burst as crack initiation plus propagation, with credit for inspections.

Boyd-Lee, sections 5.2 to 5.6.3. Equations 10 and 11 make an inspected part a mixture of cohorts:
for each clear inspection, one in which that is the latest that would have found a crack, and one
in which none would have. Every weight is positive, so the sums lose no precision.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr

from fleetrisk.arrays import Floats, Ints, expand, starts_of
from fleetrisk.lifing.burst_integrals import Integral, JointLives, log_integral
from fleetrisk.lifing.curves import Inspections, log_age
from fleetrisk.lifing.safe_life import first_crack_curves
from fleetrisk.lifing.scatter import QUANTILE_SIGMAS, log_deviation

# Full dependence at equal scatters leaves no distribution to integrate over.
_FULLEST_DEPENDENCE = 1 - 1e-9
_LOG_HALF = math.log(0.5)


def joint_lives(
    safe_life: float,
    tests: int,
    scatter: float,
    propagation_scatter: float,
    ratio: float,
    dependence: float,
) -> JointLives:
    """`ratio` is median propagation life over median initiation life, in the same cycles."""
    initiation, propagation = log_deviation(scatter), log_deviation(propagation_scatter)
    dependence = min(dependence, _FULLEST_DEPENDENCE)
    first_crack = first_crack_curves(safe_life, tests, scatter)
    # The sampling error moves both lives together, so it cancels from their ratio.
    return JointLives(
        mean=first_crack.mean,
        deviation=first_crack.deviation,
        ratio_mean=math.log(ratio),
        ratio_deviation=math.sqrt(
            (initiation - propagation) ** 2 + 2 * (1 - dependence) * initiation * propagation
        ),
        covariance=initiation * (dependence * propagation - initiation),
    )


class InspectedCurves:
    """Hazard per reference cycle. `pods` is the chance that each method finds a crack."""

    def __init__(self, lives: JointLives, inspections: Inspections, pods: Sequence[float]) -> None:
        self._lives = lives
        counts = inspections.count + 1
        starts = starts_of(counts)
        log_n = np.full(counts.sum(), -np.inf)
        weight = np.empty(counts.sum())
        missed = np.ones(len(counts))
        for back in range(int(inspections.count.max(initial=0))):
            parts = np.flatnonzero(inspections.count > back)
            place = inspections.count[parts] - back
            rows, cohorts = inspections.start[parts] + place - 1, starts[parts] + place
            pod = np.asarray(pods)[inspections.method[rows]]
            log_n[cohorts] = log_age(inspections.age[rows])
            weight[cohorts] = missed[parts] * pod
            missed[parts] *= 1 - pod
        weight[starts] = missed

        kept = weight > 0
        owners = np.repeat(np.arange(len(counts)), counts)
        self._count = np.bincount(owners[kept], minlength=len(counts))
        self._start = starts_of(self._count)
        self._log_n = log_n[kept]
        self._log_weight = np.log(weight[kept])
        self._log_uncracked = log_ndtr(-lives.initiation_z(self._log_n))

    @property
    def rises_until(self) -> float:
        # Short of the uninspected density's peak; an inspection only moves failures later.
        return math.exp(self._lives.log_burst_age(-2.0 - self._lives.burst_deviation))

    @property
    def range_end(self) -> float:
        return math.exp(self._lives.log_burst_age(QUANTILE_SIGMAS))

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        cohorts, owners = expand(self._start[parts], self._count[parts])
        log_t = log_age(age)[owners]
        density = log_integral(self._lives, Integral.DENSITY, log_t, self._log_n[cohorts])
        _, survived = self._log_failed_and_survived(cohorts, log_t)
        return self._mix(parts, cohorts, density) - self._mix(parts, cohorts, survived)

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        cohorts, owners = expand(self._start[parts], self._count[parts])
        failed_before, before, failed_after, after = (
            self._mix(parts, cohorts, logs)
            for age in (start, end)
            for logs in self._log_failed_and_survived(cohorts, log_age(age)[owners])
        )
        # Difference the failures while they are the smaller side, then the survivors.
        young = failed_after < after
        chance = np.exp(np.minimum(failed_after - before, 0)) * -np.expm1(
            np.minimum(failed_before - failed_after, 0)
        )
        return np.where(
            young, -np.log1p(-np.where(young, chance, 0)), np.maximum(before - after, 0)
        )

    def _log_failed_and_survived(self, cohorts: Ints, log_t: Floats) -> tuple[Floats, Floats]:
        log_n, uncracked = self._log_n[cohorts], self._log_uncracked[cohorts]
        failed = log_integral(self._lives, Integral.FAILED, log_t, log_n)
        share = np.minimum(failed - uncracked, _LOG_HALF)
        survived = uncracked + np.log1p(-np.exp(share))
        mostly_failed = share == _LOG_HALF
        if mostly_failed.any():
            survived[mostly_failed] = log_integral(
                self._lives, Integral.SURVIVED, log_t[mostly_failed], log_n[mostly_failed]
            )
        return failed, survived

    def _mix(self, parts: Ints, cohorts: Ints, logs: Floats) -> Floats:
        """Log of each part's weighted sum over its cohorts."""
        terms = logs + self._log_weight[cohorts]
        return np.logaddexp.reduceat(terms, starts_of(self._count[parts]))
