"""The integrals of the initiation-propagation model, for parts known uncracked at one age.

With initiation life Ni, burst life T = Ni + Np, an age t and an earlier age n:

    DENSITY     d/dt P(Ni > n, T <= t)
    FAILED      P(Ni > n, T <= t)
    SURVIVED    P(Ni > n, T > t)

Each runs over initiation ages x from t down to n. Written in z, the standardised log of
(t - x) / x, the integrands are close to normal curves for any dependence, and n enters only as
the upper limit. So one running sum along z gives a whole row of a table in (ln t, z).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

import numpy as np
from scipy.ndimage import map_coordinates, spline_filter
from scipy.special import expit, log_ndtr

from fleetrisk.arrays import Floats
from fleetrisk.lifing.scatter import LOG_SQRT_TWO_PI

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_STEPS_PER_WIDTH = 3.0
# The table spans these standard deviations of burst life. Below it, risks are under 1e-28.
_TABLE_FROM, _TABLE_TO = -11.0, 4.0
# Spare rows and columns, in which the spline's edge error dies away.
_MARGIN = 12
_LARGEST_TABLE = 2_000_000
_CELLS_AT_ONCE = 200_000
_TAIL_SIGMAS = 8.0
# In logs: a term this far below another changes no digit of their sum.
_NEGLIGIBLE = 40.0


class Integral(Enum):
    DENSITY = auto()
    FAILED = auto()
    SURVIVED = auto()


@dataclass(frozen=True)
class JointLives:
    """The joint normal distribution of ln Ni and R = ln(Np / Ni)."""

    mean: float
    deviation: float
    ratio_mean: float
    ratio_deviation: float
    covariance: float

    @property
    def slope(self) -> float:
        """Of R on ln Ni."""
        return self.covariance / self.deviation**2

    @property
    def residual(self) -> float:
        """Standard deviation of R given Ni."""
        return math.sqrt(self.ratio_deviation**2 - self.slope * self.covariance)

    @property
    def z_width(self) -> float:
        """The least distance in z over which an integrand changes shape."""
        sharpness = math.hypot(1 / self.deviation, max(1, 1 + self.slope) / self.residual)
        return min(1 / (self.ratio_deviation * sharpness), 1 / self.ratio_deviation, 1.0)

    @property
    def age_width(self) -> float:
        """The same along ln t."""
        return 1 / math.hypot(1 / self.deviation, self.slope / self.residual)

    @property
    def burst_mean(self) -> float:
        """Of ln T, linearised about the medians. The true ln T is never below the linear one."""
        return self.mean + float(np.logaddexp(0, self.ratio_mean))

    @property
    def burst_deviation(self) -> float:
        share = float(expit(self.ratio_mean))
        return math.sqrt(
            self.deviation**2 + 2 * share * self.covariance + (share * self.ratio_deviation) ** 2
        )

    def log_burst_age(self, sigmas: float) -> float:
        return self.burst_mean + sigmas * self.burst_deviation

    def initiation_z(self, log_age: Floats) -> Floats:
        return (log_age - self.mean) / self.deviation

    def log_initiation_age(self, log_t: Floats, z: Floats) -> Floats:
        return log_t - np.logaddexp(0, self.ratio_mean + self.ratio_deviation * z)

    def z_reach(self, log_t: Floats) -> Floats:
        """Beyond this on either side, z holds nothing that matters."""
        return np.maximum(self.initiation_z(log_t), -_TABLE_FROM) + _TAIL_SIGMAS


class Integrals:
    """At some ages. For a part never inspected, `log_n` is minus infinity."""

    def __init__(self, lives: JointLives, log_t: Floats, log_n: Floats) -> None:
        self._lives, self._log_t, self._log_n = lives, log_t, log_n
        with np.errstate(divide="ignore"):
            log_ratio = np.log(np.expm1(np.maximum(log_t - log_n, 0)))
        self._z = (log_ratio - lives.ratio_mean) / lives.ratio_deviation
        # Younger than the table: carry its first row down along a normal tail.
        self._row = np.maximum(log_t, lives.log_burst_age(_TABLE_FROM))
        sigmas = np.minimum((log_t - lives.burst_mean) / lives.burst_deviation, _TABLE_FROM)
        self._decay: Floats = 0.5 * (_TABLE_FROM**2 - sigmas**2)

    def log(self, integral: Integral) -> Floats:
        lives, row, last = self._lives, self._row, self._lives.log_burst_age(_TABLE_TO)
        table = _table(lives, integral)
        beyond = np.flatnonzero(row > last) if table else np.arange(len(row))
        reach = lives.z_reach(np.array([last]))
        result = np.empty(len(row))
        if table:
            result = table.at(np.minimum(row, last), np.clip(self._z, -reach[0], reach[0]))
        if len(beyond):
            reach = np.repeat(reach, len(row))
            own = reach[beyond] = lives.z_reach(row[beyond])
            upper = np.clip(self._z[beyond], -own, own)
            result[beyond] = _integrate_each(lives, integral, row[beyond], upper)

        if integral is Integral.DENSITY:
            return result + self._decay - self._log_t
        if integral is Integral.SURVIVED:
            return result
        result += self._decay
        # Every crack that began earlier than z can reach has burst by now.
        latest = lives.initiation_z(lives.log_initiation_age(self._log_t, reach))
        matters = np.minimum(latest, 0) ** 2 < 2 * (_NEGLIGIBLE - result)
        if len(rows := np.flatnonzero(matters & (self._z > reach))):
            early = _log_normal_between(lives.initiation_z(self._log_n[rows]), latest[rows])
            result[rows] = np.logaddexp(result[rows], early)
        return result


def _log_normal_between(low: Floats, high: Floats) -> Floats:
    """ln(Phi(high) - Phi(low)), or minus infinity where that is not positive."""
    result = np.full(len(low), -np.inf)
    some = high > low
    flip = low[some] > 0
    smaller = log_ndtr(np.where(flip, -high[some], low[some]))
    larger = log_ndtr(np.where(flip, -low[some], high[some]))
    with np.errstate(divide="ignore"):
        result[some] = larger + np.log(-np.expm1(smaller - larger))
    return result


def _log_integrand(lives: JointLives, integral: Integral, log_t: Floats, z: Floats) -> Floats:
    log_x = lives.log_initiation_age(log_t, z)
    a = lives.initiation_z(log_x)
    b = (lives.ratio_deviation * z - lives.slope * (log_x - lives.mean)) / lives.residual
    initiation = -0.5 * a * a + (
        math.log(lives.ratio_deviation / lives.deviation) - LOG_SQRT_TWO_PI
    )
    if integral is Integral.DENSITY:
        return initiation - 0.5 * b * b - (LOG_SQRT_TWO_PI + math.log(lives.residual))
    jacobian = -np.logaddexp(0, -lives.ratio_mean - lives.ratio_deviation * z)
    return np.asarray(initiation + jacobian + log_ndtr(b if integral is Integral.FAILED else -b))


def _running_integral(lives: JointLives, integral: Integral, log_t: Floats, z: Floats) -> Floats:
    """The log integral up to each z. `log_t` is a column, and each row of `z` ascends."""
    half = np.diff(z, axis=1) / 2
    middle = z[:, :-1] + half
    cells = np.log(half) + np.logaddexp.reduce(
        [
            _log_integrand(lives, integral, log_t, middle + node * half) + math.log(weight)
            for node, weight in zip(_NODES, _WEIGHTS, strict=True)
        ]
    )
    if integral is Integral.SURVIVED:
        # A crack that began later than z can reach has not burst yet.
        first = log_ndtr(-lives.initiation_z(lives.log_initiation_age(log_t, z[:, :1])))
    else:
        first = 2 * cells[:, :1] - cells[:, 1:2]
    return np.asarray(np.logaddexp.accumulate(np.hstack([first, cells]), axis=1))


def _integrate_each(lives: JointLives, integral: Integral, log_t: Floats, upper: Floats) -> Floats:
    """The same integral without the table, for the few ages beyond it."""
    result = np.empty(len(log_t))
    reach = lives.z_reach(log_t)
    # Integrands steepen in the far tail. Powers of two keep the groups few.
    steps = 2 * reach / lives.z_width * np.maximum(_STEPS_PER_WIDTH, reach / _TAIL_SIGMAS)
    cells = 2 ** np.ceil(np.log2(np.minimum(steps, _CELLS_AT_ONCE))).astype(np.int64)
    for count in np.unique(cells):
        group = np.flatnonzero(cells == count)
        for rows in np.array_split(group, math.ceil(len(group) / (1 + _CELLS_AT_ONCE // count))):
            # The steps close up toward the upper limit, where an inspection may cut a steep slope.
            back = (np.arange(count, -1, -1) / count) ** 2
            z = upper[rows, None] - (upper[rows, None] + reach[rows, None] + 1) * back
            result[rows] = _running_integral(lives, integral, log_t[rows, None], z)[:, -1]
    return result


@dataclass(frozen=True)
class _Table:
    first_row: float
    row_step: float
    first_z: float
    z_step: float
    coefficients: Floats

    def at(self, log_t: Floats, z: Floats) -> Floats:
        where = [(log_t - self.first_row) / self.row_step, (z - self.first_z) / self.z_step]
        return np.asarray(map_coordinates(self.coefficients, where, prefilter=False, mode="mirror"))


@lru_cache(maxsize=512)
def _table(lives: JointLives, integral: Integral) -> _Table | None:
    """None where the integrands are so sharp that a fine enough table would be too large."""
    first, last = lives.log_burst_age(_TABLE_FROM), lives.log_burst_age(_TABLE_TO)
    reach = float(lives.z_reach(np.array([last]))[0])
    row_step, z_step = lives.age_width / _STEPS_PER_WIDTH, lives.z_width / _STEPS_PER_WIDTH
    if (last - first) / row_step * 2 * reach / z_step > _LARGEST_TABLE:
        return None
    rows = np.arange(first - _MARGIN * row_step, last + _MARGIN * row_step, row_step)
    z = np.arange(-reach - _MARGIN * z_step, reach + _MARGIN * z_step, z_step)
    values = _running_integral(lives, integral, rows[:, None], z[None, :])
    return _Table(rows[0], row_step, z[0], z_step, spline_filter(values, mode="mirror"))
