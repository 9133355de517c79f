"""The product's hazards against adaptive quadrature, over every range that the catalogue allows."""

import math

import numpy as np
from pydantic import TypeAdapter

from fleetrisk.lifing.curves import Inspections
from fleetrisk.model.features import Feature
from tests.support import quadrature

SMALLEST_RISK = 1e-13


def _random_feature(chance):
    def within(low, high):
        """Log-uniform, with each end taken one time in eight."""
        inside = math.exp(chance.uniform(math.log(low), math.log(high)))
        return float(chance.choice([low, high, *[inside] * 6]))

    model = chance.choice(["weibull", "safe-life", *["initiation-propagation"] * 6])
    if model == "weibull":
        return {"model": "weibull", "shape": within(0.05, 100), "scale": within(1e3, 1e6)}
    feature = {
        "model": str(model),
        "safe_life": within(1e2, 1e6),
        "tests": round(within(1, 1000)),
        "scatter": within(1.1, 100),
        "propagation_ratio": within(0.001, 100),
        "propagation_rate_ratio": within(0.1, 100),
    }
    if model == "safe-life":
        return feature | {"dysfunction_scatter": within(1.1, 100)}
    dependence = float(chance.choice([0, 1, *chance.uniform(0, 1, 4)]))
    feature["propagation_scatter"] = within(1.1, 100)
    # The quadrature cannot take the one case with no spread left; a test has its closed form.
    is_degenerate = dependence == 1 and feature["propagation_scatter"] == feature["scatter"]
    return feature | {"dependence": 0.999 if is_degenerate else dependence}


def worst_error(features, seed=0):
    """The largest relative error in risk per hour or per year, its case, and the cases compared."""
    chance = np.random.default_rng(seed)
    errors = []
    for _ in range(features):
        feature = _random_feature(chance)
        entry = TypeAdapter(Feature).validate_python({"name": "f", **feature})
        life = feature.get("safe_life") or feature["scale"]
        none = Inspections.none(1)
        end = min(entry.curves(none, []).range_end, 1e8) if "tests" in feature else 1.02 * life
        spread = math.log(end / life) if "tests" in feature else 20 / feature["shape"]
        ages = [*(end * np.exp(-chance.uniform(0, min(1.2 * spread, 6), 4))), life * 100]
        for age in ages[: 5 if "tests" in feature else 4]:
            count = chance.integers(0, 4)
            at = np.sort(age * np.minimum(chance.uniform(0.3, 1.1, count), 1))
            pods = chance.choice([0.3, 0.9, 1.0], count)
            looks, later = (
                list(zip(at, pods, strict=True)),
                age * (1 + 10 ** chance.uniform(-3, -0.3)),
            )
            curves = entry.curves(
                Inspections.of(1, np.zeros(count, int), at, np.arange(count)), pods
            )
            one, now = np.array([0]), np.array([age])
            ours = curves.cumulative_hazard(one, now, np.array([later]))[0]
            theirs = quadrature.cumulative_hazard(feature, age, later, looks)
            for pair in (
                (math.exp(curves.log_hazard(one, now)[0]), quadrature.hazard(feature, age, looks)),
                (-math.expm1(-ours), -math.expm1(-theirs)),
            ):
                if max(pair) > SMALLEST_RISK:
                    errors.append((abs(pair[0] - pair[1]) / max(pair), (feature, age, looks, pair)))
    return *max(errors, key=lambda error: error[0]), len(errors)
