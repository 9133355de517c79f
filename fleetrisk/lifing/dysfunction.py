"""Life to burst as initiation plus propagation (Boyd-Lee, sections 4.2, 4.3, 5.3 and 5.6)."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr

from fleetrisk.arrays import Floats
from fleetrisk.lifing.burst_integrals import JointLives
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.flying import Ageing, hours_to_risk
from fleetrisk.lifing.initiation_propagation import InspectedCurves, joint_lives
from fleetrisk.lifing.scatter import QUANTILE_SIGMAS

USABLE_SHARE = 2 / 3
MOST_INSPECTIONS = 100


def hours_to_use(
    cycles: float, first_crack: float, initiation_rate: float, propagation_rate: float
) -> float:
    """Cycles up to the first crack go at one exchange rate, and those after it at the other."""
    return (
        min(cycles, first_crack) / initiation_rate + max(cycles - first_crack, 0) / propagation_rate
    )


def dependent_scatter(scatter: float, propagation_scatter: float, ratio: float) -> float:
    """The scatter factor of burst life if the two lives are wholly dependent."""
    first, growth = math.sqrt(scatter), math.sqrt(propagation_scatter)
    return (first + ratio * growth) / (1 / first + ratio / growth)


def combined_scatter(
    scatter: float, propagation_scatter: float, ratio: float, dependence: float
) -> float:
    """The ratio of burst life's +3 and -3 sigma quantiles, by exact convolution."""
    if dependence > 0.9999:
        return dependent_scatter(scatter, propagation_scatter, ratio)
    sampled = joint_lives(1, 1, scatter, propagation_scatter, ratio, dependence)
    # The population's own scatter, without the sampling error that doubles one test's variance.
    lives = replace(sampled, deviation=sampled.deviation / math.sqrt(2))
    curves = _inspected_at(lives, np.zeros(0), 0)

    def log_quantile(sigmas: float) -> float:
        def excess(log_age: float) -> float:
            ages = np.array([0.0]), np.array([math.exp(log_age)])
            return float(curves.cumulative_hazard(np.array([0]), *ages)[0] + log_ndtr(-sigmas))

        widest = math.log(max(scatter, propagation_scatter))
        return float(brentq(excess, lives.burst_mean - widest, lives.burst_mean + widest))

    return math.exp(log_quantile(QUANTILE_SIGMAS) - log_quantile(-QUANTILE_SIGMAS))


def _inspected_at(lives: JointLives, ages: Floats, pod: float) -> InspectedCurves:
    zeros = np.zeros(len(ages), np.int64)
    return InspectedCurves(lives, Inspections.of(1, zeros, ages, zeros), [pod])


def risk_governed_hours(
    lives: JointLives, rate: float, pod: float, limit: float, least: float
) -> tuple[list[float], bool]:
    """The hours at which the risk limit is met, with an inspection at each but the last.

    Also whether the last is the economic limit, where an inspection would buy under `least` hours.
    Intervals lengthen again among old parts, so the search ends at the median life to first crack.
    """
    times: list[float] = []
    while True:
        now = times[-1] if times else 0.0
        curves = _inspected_at(lives, rate * np.array(times), pod)
        ageing = Ageing(curves, np.array([rate * now]), np.array([rate]))
        interval = float(hours_to_risk([ageing], limit, np.array([np.inf]))[0])
        if times and (
            interval < least or rate * now > math.exp(lives.mean) or len(times) > MOST_INSPECTIONS
        ):
            return times, interval < least
        times.append(now + interval)


def half_propagation_hours(lives: JointLives, rate: float) -> float:
    """The fixed interval of damage tolerance: half the median propagation life."""
    return 0.5 * math.exp(lives.mean + lives.ratio_mean) / rate


def risk_under_schedule(
    lives: JointLives, rate: float, pod: float, inspections: Floats, hours: Floats
) -> Floats:
    """Risk per hour at each of `hours`, with the inspections made before it."""
    zeros = np.zeros(len(inspections), np.int64)
    history = Inspections.of(1, zeros, rate * inspections, zeros)
    made = history.select(np.zeros(len(hours), np.int64), np.searchsorted(inspections, hours))
    ageing = Ageing(InspectedCurves(lives, made, [pod]), rate * hours, np.full(len(hours), rate))
    return np.exp(ageing.log_risk(np.arange(len(hours)), np.zeros(len(hours))))
