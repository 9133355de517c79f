"""What an engineer would write: one part at a time, with quad and brentq.

It is given each part's counters, so it does none of the replay that `assess` must.
"""

import itertools
import math

from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import lognorm, weibull_min


def density_and_survival(feature, age, inspections):
    if feature["model"] == "weibull":
        shape, scale = feature["shape"], feature["scale"]
        return weibull_min.pdf(age, shape, scale=scale), weibull_min.sf(age, shape, scale=scale)
    first, growth = math.log(6) / 6, math.log(4) / 6
    sampling = first**2 / feature["tests"]
    median = feature["safe_life"] * math.exp(first * (3 + 1.645 / math.sqrt(feature["tests"])))
    if feature["model"] == "safe-life":
        spread, scale = math.sqrt((math.log(5) / 6) ** 2 + sampling), 1.2 * median
        return lognorm.pdf(age, spread, scale=scale), lognorm.sf(age, spread, scale=scale)

    spread, shared = math.sqrt(first**2 + sampling), 0.5 * first * growth + sampling
    given = math.sqrt(growth**2 + sampling - (shared / spread) ** 2)

    def integrand(x, of_growth):
        scale = 0.2 * median * (x / median) ** (shared / spread**2)
        return lognorm.pdf(x, spread, scale=median) * of_growth(age - x, given, scale=scale)

    density, survival = 0, lognorm.sf(age, spread, scale=median)
    for low, high in itertools.pairwise([0, *(at for at, _ in inspections), age]):
        weight = math.prod(1 - pod for at, pod in inspections if at >= high)
        density += weight * quad(integrand, low, high, (lognorm.pdf,), epsabs=0, epsrel=1e-3)[0]
        survival += weight * quad(integrand, low, high, (lognorm.sf,), epsabs=0, epsrel=1e-3)[0]
    return density, survival


def assess_part(part_type, life, rate, hours_per_day, inspections):
    """Risk per hour, annual risk, and hours to the risk or life limit."""

    def terms(hours):
        age = max(life + rate * hours, 1)
        return [density_and_survival(feature, age, inspections) for feature in part_type["feature"]]

    def excess(hours):
        return rate * sum(density / survival for density, survival in terms(hours)) - limit

    limit, now = part_type["risk_limit"], terms(0)
    risk = rate * sum(density / survival for density, survival in now)
    year = zip(now, terms(365 * hours_per_day), strict=True)
    annual = 1 - math.prod(after[1] / before[1] for before, after in year)
    hours = max(part_type["life_limit"] - life, 0) / rate
    if risk >= limit:
        hours = 0
    elif excess(hours) > 0:
        hours = brentq(excess, 0, hours, xtol=0.1)
    return risk, annual, hours
