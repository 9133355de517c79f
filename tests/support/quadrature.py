"""The failure models as docs/methods.md states them, by adaptive quadrature, one part at a time.

Shares no code with the product: it integrates over initiation age, not over the life ratio.
"""

import itertools
import math

import numpy as np
from scipy.integrate import quad
from scipy.special import log_ndtr

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def median_initiation(feature):
    sigma = math.log(feature.get("scatter", 6)) / 6
    return feature["safe_life"] * math.exp(sigma * (3 + 1.645 / math.sqrt(feature["tests"])))


def life_ratio(feature):
    return feature.get("propagation_ratio", 0.5) / feature.get("propagation_rate_ratio", 2.5)


def log_terms(feature, t, inspections=()):
    """Logs of the failure density, chance of having failed and chance of survival at age t.

    `inspections` are (age, POD) pairs.
    """
    t = max(t, 1e-9)
    if feature["model"] == "weibull":
        shape, scale = feature["shape"], feature["scale"]
        total = (t / scale) ** shape
        density = math.log(shape / scale) + (shape - 1) * math.log(t / scale) - total
        return density, math.log(-math.expm1(-total)), -total
    if feature["model"] == "safe-life":
        sampling = (math.log(feature.get("scatter", 6)) / 6) ** 2 / feature["tests"]
        s = math.sqrt((math.log(feature.get("dysfunction_scatter", 5)) / 6) ** 2 + sampling)
        z = math.log(t / (median_initiation(feature) * (1 + life_ratio(feature)))) / s
        return -z * z / 2 - LOG_ROOT_2PI - math.log(s * t), log_ndtr(z), log_ndtr(-z)
    return _two_stage(feature, t, inspections)


def _two_stage(feature, t, inspections):
    si = math.log(feature.get("scatter", 6)) / 6
    sp = math.log(feature.get("propagation_scatter", 4)) / 6
    sampling = si**2 / feature["tests"]
    vi, vp = si**2 + sampling, sp**2 + sampling
    cov = feature.get("dependence", 0.5) * si * sp + sampling
    mi = math.log(median_initiation(feature))
    mp = mi + math.log(life_ratio(feature))
    given = math.sqrt(vp - cov**2 / vi)

    def logs(u):
        # x = t / (1 + exp(-u)) spreads out both ends of 0..t.
        log_x, log_rest = math.log(t) - np.logaddexp(0, -u), math.log(t) - np.logaddexp(0, u)
        log_fi = -((log_x - mi) ** 2) / (2 * vi) - LOG_ROOT_2PI - math.log(vi) / 2 - log_x
        z = (log_rest - mp - cov / vi * (log_x - mi)) / given
        base = log_fi + log_x + log_rest - math.log(t)
        log_fp = -z * z / 2 - LOG_ROOT_2PI - math.log(given) - log_rest
        return base + log_fp, base + log_ndtr(z), base + log_ndtr(-z)

    def to_u(age):
        return 40.0 if age >= t else -40.0 if age <= 0 else math.log(age / (t - age))

    totals = [-math.inf, -math.inf, log_ndtr(-(math.log(t) - mi) / math.sqrt(vi))]
    for low, high in itertools.pairwise(sorted({0, t, *(age for age, _ in inspections)})):
        weight = math.prod(1 - pod for age, pod in inspections if age >= high)
        if weight == 0:
            continue
        grid = np.linspace(to_u(low), to_u(high), 8001)
        ridge = grid[logs(grid)[0].argmax()] + np.array([-0.3, -0.03, 0, 0.03, 0.3])
        for term, values in enumerate(logs(grid)):
            peak = values.max()
            wide = np.flatnonzero(values > peak - 40)
            a, b = grid[max(wide[0] - 1, 0)], grid[min(wide[-1] + 1, len(grid) - 1)]
            area = quad(
                lambda u, term=term, peak=peak: math.exp(min(logs(u)[term] - peak, 300)),
                a,
                b,
                points=[*np.linspace(a, b, 8)[1:-1], *ridge[(ridge > a) & (ridge < b)]],
                epsabs=0,
                epsrel=1e-6,
                limit=400,
                full_output=True,
            )[0]
            if area > 0:
                totals[term] = np.logaddexp(totals[term], math.log(weight * area) + peak)
    return tuple(totals)


def hazard(feature, t, inspections=()):
    density, _, survived = log_terms(feature, t, inspections)
    return math.exp(density - survived)


def cumulative_hazard(feature, start, end, inspections=()):
    _, failed_before, before = log_terms(feature, start, inspections)
    _, failed_after, after = log_terms(feature, end, inspections)
    if failed_after > after:
        return before - after
    return -math.log1p(math.exp(failed_before - before) - math.exp(failed_after - before))
