"""Burst as crack initiation plus propagation, with credit for inspections.

Boyd-Lee, sections 5.2 to 5.6.3. Equations 10 and 11 make an inspected part a mixture of cohorts:
for each clear inspection, one in which that is the latest that would have found a crack, and one
in which none would have. Every weight is positive, so the sums lose no precision.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, expand, starts_of
from fleetrisk.lifing.burst_integrals import Integral, Integrals, JointLives
from fleetrisk.lifing.curves import Inspections, log_age
from fleetrisk.lifing.safe_life import first_crack_curves
from fleetrisk.lifing.scatter import QUANTILE_SIGMAS, log_deviation

# Full dependence at equal scatters leaves no distribution to integrate over.
_FULLEST_DEPENDENCE = 1 - 1e-9
_LOG_HALF = math.log(0.5)
# A smaller sum may have lost terms that are too small for a float.
_LEAST_SUM = 1e-280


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
        self._owners = owners[kept]

    @property
    def rises_until(self) -> float:
        # Short of the uninspected density's peak; an inspection only moves failures later.
        return math.exp(self._lives.log_burst_age(-2.0 - self._lives.burst_deviation))

    @property
    def range_end(self) -> float:
        return math.exp(self._lives.log_burst_age(QUANTILE_SIGMAS))

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        mixture = self._at(parts, age)
        return mixture.log(Integral.DENSITY) - self._log_failed_and_survived(parts, age, mixture)[1]

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        # A forecast asks for each part from one start to many ends.
        is_new = begins_run(parts) | begins_run(start)
        failed_before, before = (
            each[np.cumsum(is_new) - 1]
            for each in self._log_failed_and_survived(parts[is_new], start[is_new])
        )
        failed_after, after = self._log_failed_and_survived(parts, end)
        # Difference the failures while they are the smaller side, then the survivors.
        young = failed_after < after
        chance = np.exp(np.minimum(failed_after - before, 0)) * -np.expm1(
            np.minimum(failed_before - failed_after, 0)
        )
        return np.where(
            young, -np.log1p(-np.where(young, chance, 0)), np.maximum(before - after, 0)
        )

    def _at(self, parts: Ints, age: Floats) -> _Mixture:
        cohorts, owners = expand(self._start[parts], self._count[parts])
        integrals = Integrals(self._lives, log_age(age)[owners], self._log_n[cohorts])
        return _Mixture(integrals, self._log_weight[cohorts], owners)

    @cached_property
    def _log_uncracked(self) -> Floats:
        """For each part, the share that its inspections would have passed."""
        each = log_ndtr(-self._lives.initiation_z(self._log_n))
        return _log_sums(each + self._log_weight, self._owners)

    def _log_failed_and_survived(
        self, parts: Ints, age: Floats, mixture: _Mixture | None = None
    ) -> tuple[Floats, Floats]:
        failed = (mixture or self._at(parts, age)).log(Integral.FAILED)
        uncracked = self._log_uncracked[parts]
        survived, mostly_failed = _log_rest(uncracked, failed)
        if len(old := np.flatnonzero(mostly_failed)):
            survived[old] = self._log_survived_by_cohort(parts[old], age[old])
        return failed, survived

    def _log_survived_by_cohort(self, parts: Ints, age: Floats) -> Floats:
        """Each cohort's survivors are integrated only where they are its smaller side."""
        cohorts, owners = expand(self._start[parts], self._count[parts])
        lives, log_t, log_n = self._lives, log_age(age)[owners], self._log_n[cohorts]
        failed = Integrals(lives, log_t, log_n).log(Integral.FAILED)
        survived, few = _log_rest(log_ndtr(-lives.initiation_z(log_n)), failed)
        survived[few] = Integrals(lives, log_t[few], log_n[few]).log(Integral.SURVIVED)
        return _log_sums(survived + self._log_weight[cohorts], owners)


@dataclass(frozen=True)
class _Mixture:
    """The cohorts of some parts, each at its part's age."""

    integrals: Integrals
    log_weight: Floats
    owners: Ints

    def log(self, integral: Integral) -> Floats:
        return _log_sums(self.integrals.log(integral) + self.log_weight, self.owners)


def _log_rest(whole: Floats, taken: Floats) -> tuple[Floats, Bools]:
    """The difference, in logs; and where half or more is taken, so that it would lose digits."""
    share = np.minimum(taken - whole, _LOG_HALF)
    return whole + np.log1p(-np.exp(share)), share == _LOG_HALF


def _log_sums(logs: Floats, owners: Ints) -> Floats:
    """For each owner, in order. Adding in logs is slow, and only a very small sum needs it."""
    sums = np.bincount(owners, np.exp(logs))
    result: Floats = np.log(np.maximum(sums, _LEAST_SUM))
    if (is_small := sums < _LEAST_SUM).any():
        rows = np.flatnonzero(is_small[owners])
        firsts = np.flatnonzero(begins_run(owners[rows]))
        result[is_small] = np.logaddexp.reduceat(logs[rows], firsts)
    return result
