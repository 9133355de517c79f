"""A censored Weibull fit of 100,000 simulated units, here and in surpyval."""

import math
import statistics
import sys
import timeit

import numpy as np

from fleetrisk import life

ROWS = 100_000


def seconds_of_both(late_entry=False):
    """Ours includes checking the data and the confidence bounds."""
    import surpyval

    chance = np.random.default_rng(0)
    entry = chance.uniform(0, 6000, ROWS) * late_entry
    lives = 9000 * ((entry / 9000) ** 2.5 + chance.exponential(size=ROWS)) ** (1 / 2.5)
    ages = entry + chance.uniform(100, 9000, ROWS)
    age, censored = np.minimum(lives, ages), lives > ages
    data = {"age": age, "status": np.where(censored, "censored", "failed")}
    data |= {"entry": entry} if late_entry else {}
    given = {"x": age, "c": censored.astype(int)} | ({"tl": entry} if late_entry else {})
    fits = (lambda: life.fit(data), lambda: surpyval.Weibull.fit(**given))

    ours, theirs = (fit() for fit in fits)
    for mine, other in zip((ours["scale"], ours["shape"]), theirs.params, strict=True):
        if not math.isclose(mine, other, rel_tol=5e-5):
            sys.exit(f"The fits differ within four digits: {mine} and {other}")
    return [statistics.median(timeit.repeat(fit, number=1, repeat=5)) for fit in fits]
