"""A censored Weibull fit of 100,000 simulated units, here and in surpyval."""

import math
import statistics
import sys
import timeit

import numpy as np

from fleetrisk import life

ROWS = 100_000


def seconds_of_both():
    """Ours includes checking the data and the confidence bounds."""
    import surpyval

    chance = np.random.default_rng(0)
    lives, ages = 9000 * chance.weibull(2.5, ROWS), chance.uniform(100, 9000, ROWS)
    age, censored = np.minimum(lives, ages), lives > ages
    data = {"age": age, "status": np.where(censored, "censored", "failed")}
    fits = (lambda: life.fit(data), lambda: surpyval.Weibull.fit(x=age, c=censored.astype(int)))

    ours, theirs = (fit() for fit in fits)
    for mine, other in zip((ours["scale"], ours["shape"]), theirs.params, strict=True):
        if not math.isclose(mine, other, rel_tol=5e-5):
            sys.exit(f"The fits differ within four digits: {mine} and {other}")
    return [statistics.median(timeit.repeat(fit, number=1, repeat=5)) for fit in fits]
