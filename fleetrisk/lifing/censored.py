"""Maximum likelihood for a location-scale model with censored observations.

An observation y is standardised as z = slope * y - location, where the location may be linear in a
covariate. In those parameters the log-likelihood is concave, so Newton's method finds its one
maximum, or shows that it has none. Late entry and mixtures can bend it the other way, and there
each step is turned uphill.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, log_expit, log_ndtr, logit, ndtri

from fleetrisk.arrays import Bools, Floats, Ints, begins_run
from fleetrisk.lifing.scatter import LOG_SQRT_TWO_PI

Curve = Callable[[Floats], Floats]
_MOST_STEPS = 100
# A profile that has not fallen far enough this many standard errors out never will.
_FURTHEST_ERRORS = 200
# The relative standard error of about a thousand exact failures.
_SHARP_SLOPE = 0.03
# Where a unit's log chance of reaching its entry is below this, the sums have lost their digits.
_UNREACHED = -1e6
# No family has any share beyond this z.
_FAR = 700.0


class NoMaximum(Exception):
    """The likelihood goes on rising toward a limit, so the sample fixes no estimate."""


@dataclass(frozen=True)
class Family:
    log_density: Curve
    # The first and second derivatives of the log density.
    score: Curve
    curvature: Curve
    log_below: Curve
    log_above: Curve
    quantile: Curve


def _exp(z: Floats) -> Floats:
    return np.exp(np.minimum(z, 300))


NORMAL = Family(
    lambda z: -0.5 * z * z - LOG_SQRT_TWO_PI,
    lambda z: -z,
    lambda z: np.full_like(z, -1),
    log_ndtr,
    lambda z: log_ndtr(-z),
    ndtri,
)
LOGISTIC = Family(
    lambda z: log_expit(z) + log_expit(-z),
    lambda z: 1 - 2 * expit(z),
    lambda z: -2 * expit(z) * expit(-z),
    log_expit,
    lambda z: log_expit(-z),
    logit,
)
# The log of a Weibull life.
SMALLEST_EXTREME = Family(
    lambda z: z - _exp(z),
    lambda z: 1 - _exp(z),
    lambda z: -_exp(z),
    lambda z: np.where(z < -30, z, np.log(-np.expm1(-_exp(np.maximum(z, -30))))),
    lambda z: -_exp(z),
    lambda share: np.log(-np.log1p(-share)),
)


@dataclass(frozen=True)
class Mixtures:
    """A unit's chance is the sum, over its rows, of `share` times that of lying in their span.

    Rows are in order of unit. A unit of negative `weight` is a condition, which divides.
    """

    unit: Ints
    low: Floats
    high: Floats
    share: Floats
    weight: Floats


class Likelihood:
    """Each y lies from `low` to `high`: equal if it is exact, infinite on a censored side.

    It is known to be above `entry`, or it would not be in the sample.
    Parameters are (slope, location) or, with a covariate, (slope, intercept, gradient).
    """

    def __init__(
        self,
        family: Family,
        low: Floats,
        high: Floats,
        weight: Floats,
        covariate: Floats | None = None,
        *,
        entry: Floats | None = None,
    ) -> None:
        self.family = family
        self._mixtures: Mixtures | None = None
        self._penalty = 0.0
        others = [np.ones(len(low))] if covariate is None else [np.ones(len(low)), covariate]

        def group(rows: Bools, *ends: Floats) -> tuple[Floats, list[Floats]]:
            at = np.flatnonzero(rows)
            return weight[at], [np.array([end[at], *(-x[at] for x in others)]) for end in ends]

        self._exact = group(low == high, low)
        self._above = group(np.isinf(high), low)
        self._below = group(np.isinf(low), high)
        self._between = group(np.isfinite(high - low) & (low < high), low, high)
        entry = np.full(len(low), -np.inf) if entry is None else entry
        late, designs = group(np.isfinite(entry), entry)
        self._entered, self._last_entry = (-late, designs), float(entry.max(initial=-np.inf))
        self._start = _start(low, high, len(others) - 1)

    @classmethod
    def of_mixtures(cls, family: Family, mixtures: Mixtures) -> "Likelihood":
        likelihood = cls(family, *np.zeros((3, 0)))
        likelihood._mixtures, likelihood._start = mixtures, _start(mixtures.low, mixtures.high, 0)
        conditions = mixtures.low[mixtures.weight[mixtures.unit] < 0]
        likelihood._last_entry = float(conditions.max(initial=-np.inf))
        return likelihood

    def penalised(self, penalty: float) -> "Likelihood":
        """Divided by the slope to this power."""
        likelihood = copy.copy(self)
        likelihood._penalty = penalty
        return likelihood

    def at(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and its Hessian."""
        family = self.family
        value, gradient, hessian = 0.0, np.zeros(len(theta)), np.zeros((len(theta), len(theta)))

        def add(weight: Floats, design: Floats, first: Floats, second: Floats) -> None:
            gradient[:] += design @ (weight * first)
            hessian[:] += (design * (weight * second)) @ design.T

        weight, (design,) = self._exact
        if len(weight):
            z = theta @ design
            value += float(weight @ family.log_density(z))
            add(weight, design, family.score(z), family.curvature(z))
        if count := weight.sum() - self._penalty:
            value += count * math.log(theta[0])
            gradient[0] += count / theta[0]
            hessian[0, 0] -= count / theta[0] ** 2

        for (weight, designs), signs in (
            (self._above, [-1]),
            (self._entered, [-1]),
            (self._below, [1]),
            (self._between, [-1, 1]),
        ):
            if not len(weight):
                continue
            ends = [theta @ design for design in designs]
            log_chance = self._log_chance(ends, signs)
            value += float(weight @ log_chance)
            firsts = [
                sign * _exp(family.log_density(z) - log_chance)
                for z, sign in zip(ends, signs, strict=True)
            ]
            for design, z, first in zip(designs, ends, firsts, strict=True):
                add(weight, design, first, first * (family.score(z) - first))
            if len(ends) == 2:
                cross = (designs[0] * (weight * firsts[0] * firsts[1])) @ designs[1].T
                hessian -= cross + cross.T
        if self._mixtures:
            value += self._add_mixtures(self._mixtures, theta, gradient, hessian)
        if math.isfinite(self._last_entry):
            reached = family.log_above(np.array(theta[0] * self._last_entry - theta[1]))
            value = value if reached > _UNREACHED else -1e100
        return float(value), gradient, hessian

    def _add_mixtures(
        self, mixed: Mixtures, theta: Floats, gradient: Floats, hessian: Floats
    ) -> float:
        """Adds to the two derivatives, and gives the value."""
        family, firsts = self.family, np.flatnonzero(begins_run(mixed.unit))
        ends = [np.clip(theta[0] * y - theta[1], -_FAR, _FAR) for y in (mixed.low, mixed.high)]
        log_share = np.log(mixed.share)
        terms = np.fmax(log_share + self._log_chance(ends, [-1, 1]), -np.inf)
        log_chance = np.logaddexp.reduceat(terms, firsts)
        scores = np.zeros((2, len(firsts)))
        for sign, y, z in zip((-1, 1), (mixed.low, mixed.high), ends, strict=True):
            design = np.array([np.where(np.isinf(y), 0, y), np.full(len(y), -1)])
            first = sign * _exp(family.log_density(z) + log_share - log_chance[mixed.unit])
            scores += np.add.reduceat(design * first, firsts, axis=1)
            hessian += (design * (mixed.weight[mixed.unit] * first * family.score(z))) @ design.T
        gradient += scores @ mixed.weight
        hessian -= (scores * mixed.weight) @ scores.T
        return float(mixed.weight @ log_chance)

    def _log_chance(self, ends: list[Floats], signs: list[int]) -> Floats:
        family = self.family
        if len(ends) == 1:
            return (family.log_below if signs[0] > 0 else family.log_above)(ends[0])
        # Take the difference in whichever tail keeps its digits.
        low, high = ends
        larger = np.where(low > 0, family.log_above(low), family.log_below(high))
        smaller = np.where(low > 0, family.log_above(high), family.log_below(low))
        return np.asarray(larger + np.log(-np.expm1(smaller - larger)))

    def maximum(
        self, start: Floats | None = None, along: Floats | None = None
    ) -> tuple[Floats, float, Floats]:
        """The best parameters, with their log-likelihood and Hessian; `along` one line if given."""
        theta = self._start if start is None else start
        basis = np.eye(len(theta)) if along is None else along[:, None]
        with np.errstate(all="ignore"):
            value, gradient, hessian = self.at(theta)
            for _ in range(_MOST_STEPS):
                try:
                    bends, axes = np.linalg.eigh(-basis.T @ hessian @ basis)
                except np.linalg.LinAlgError:
                    break
                step = basis @ axes @ (axes.T @ basis.T @ gradient / np.abs(bends))
                if not np.isfinite(step).all():
                    break
                if np.abs(step).max() < 1e-8 * (1 + np.abs(theta).max()) and bends.min() > 0:
                    return theta, value, hessian
                for size in 0.5 ** np.arange(60):
                    trial = theta + size * step
                    if trial[0] > 0 and (found := self.at(trial))[0] >= value - 1e-12 * abs(value):
                        theta, (value, gradient, hessian) = trial, found
                        break
                else:
                    break
        raise NoMaximum


def _start(low: Floats, high: Floats, covariates: int) -> Floats:
    finite = np.concatenate([low[np.isfinite(low)], high[np.isfinite(high)]])
    if not len(finite):
        return np.ones(2 + covariates)
    spread = max(float(np.ptp(finite)) / 4, 1e-3)
    return np.asarray(np.array([1, float(finite.mean()), *[0] * covariates]) / spread)


def fit_location(
    likelihood: Likelihood, slope: float, reach: tuple[float, float], sigmas: float
) -> list[float | None]:
    """At a known slope: the best location within `reach`, and its likelihood-ratio bounds."""

    def at(location: float) -> tuple[float, Floats, Floats]:
        with np.errstate(all="ignore"):
            return likelihood.at(np.array([slope, location]))

    best = float(brentq(lambda location: at(location)[1][1], *reach))

    def spare(location: float) -> float:
        return at(location)[0] - at(best)[0] + sigmas**2 / 2

    return [best, *(brentq(spare, end, best) if spare(end) < 0 else None for end in reach)]


class Fit:
    """The maximum of a likelihood with no covariate, and confidence bounds from it.

    A bound is `sigmas` standard normal deviates out, by likelihood ratio; or, if `may_approximate`
    and the slope is well determined, by the quicker normal approximation. It is None where the
    sample sets none.
    """

    def __init__(self, likelihood: Likelihood, *, may_approximate: bool = False) -> None:
        self._likelihood = likelihood
        self._theta, self.log_likelihood, hessian = likelihood.maximum()
        self.slope, self.location = map(float, self._theta)
        self._covariance = np.linalg.inv(-hessian)
        self.by_ratio = not (may_approximate and self.slope_error < _SHARP_SLOPE)

    @property
    def slope_error(self) -> float:
        """As a share of the slope."""
        return math.sqrt(self._covariance[0, 0]) / self.slope

    @property
    def pivot(self) -> tuple[float, float]:
        """The y at which z is independent of the slope, and the standard error of z there."""
        (slope, both), (_, location) = self._covariance
        return both / slope, math.sqrt(max(location - both**2 / slope, 0))

    def corrected(self, penalty: float) -> tuple[float, float] | None:
        """The slope and location under a penalty on the slope, which few failures overstate."""
        if not self.by_ratio:
            slope, location = self._theta - self._covariance[0] * penalty / self.slope
            return float(slope), float(location)
        try:
            slope, location = self._likelihood.penalised(penalty).maximum(self._theta)[0]
        except NoMaximum:
            return None
        return float(slope), float(location)

    def z_bound(self, y: float, sigmas: float) -> float | None:
        gradient, best = np.array([y, -1]), self.slope * y - self.location
        error = math.sqrt(gradient @ self._covariance @ gradient)
        drift = float(self._covariance[0] @ gradient) / error**2

        def profile(z: float) -> float:
            slope = max(self.slope + drift * (z - best), self.slope / 20)
            return self._likelihood.maximum(np.array([slope, slope * y - z]), np.array([1, y]))[1]

        return self._bound(best, error, sigmas, profile)

    def quantile(self, share: float) -> float:
        return (self.location + self._z(share)) / self.slope

    def _z(self, share: float) -> float:
        return float(self._likelihood.family.quantile(np.array(share)))

    def quantile_bound(self, share: float, sigmas: float) -> float | None:
        y, z = self.quantile(share), self._z(share)
        gradient = np.array([-y, 1]) / self.slope

        def profile(at: float) -> float:
            # Start where the data's centre keeps its z, so that the first step is finite.
            slope = self.slope / (1 + abs(at - y) * self.slope)
            return self._likelihood.maximum(np.array([slope, slope * at - z]), np.array([1, at]))[1]

        return self._bound(y, math.sqrt(gradient @ self._covariance @ gradient), sigmas, profile)

    def slope_bound(self, sigmas: float) -> float | None:
        def profile(log_slope: float) -> float:
            slope = math.exp(min(log_slope, 50))
            drift = self._covariance[0, 1] / self._covariance[0, 0]
            start = np.array([slope, self.location + drift * (slope - self.slope)])
            return self._likelihood.maximum(start, np.array([0.0, 1.0]))[1]

        bound = self._bound(math.log(self.slope), self.slope_error, sigmas, profile)
        return None if bound is None else math.exp(bound)

    def _bound(
        self, estimate: float, error: float, sigmas: float, profile: Callable[[float], float]
    ) -> float | None:
        if not self.by_ratio:
            return estimate + sigmas * error

        def spare(errors: float) -> float:
            return profile(estimate + errors * error) - self.log_likelihood + sigmas**2 / 2

        near, far = 0.0, sigmas
        try:
            while spare(far) > 0:
                near, far = far, 1.5 * far
                if abs(far) > _FURTHEST_ERRORS:
                    return None
            return estimate + error * float(brentq(spare, near, far, xtol=1e-8))
        except NoMaximum:
            return None
