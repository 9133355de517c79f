"""Crack growth by Paris' law, da/dN = C (Y stress sqrt(pi a)) ** m, at a constant geometry factor.

Lengths are in metres and stresses in MPa. `progress` is the integral of a ** (-m/2): each cycle
adds to it an amount that does not depend on the crack's length.
"""

import math

import numpy as np
from scipy.special import boxcox, inv_boxcox

from fleetrisk.arrays import Floats


def progress_per_cycle(
    c: float, m: float, geometry: Floats | float, stress: Floats | float
) -> Floats:
    return np.asarray(c * (geometry * np.asarray(stress) * math.sqrt(math.pi)) ** m)


def progress(m: float, start: Floats | float, end: Floats | float) -> Floats:
    power = 1 - m / 2
    return np.asarray(np.power(start, power) * boxcox(np.divide(end, start), power))


def length_after(m: float, start: Floats | float, gained: Floats | float) -> Floats:
    """Infinite if the crack runs away first; zero if, going backwards, it vanishes first."""
    power = 1 - m / 2
    ratio = inv_boxcox(np.divide(gained, np.power(start, power)), power)
    return np.asarray(start * np.where(np.isnan(ratio), np.inf if power < 0 else 0, ratio))


def length_at_toughness(toughness: float, geometry: float, stress: float) -> float:
    return (toughness / (geometry * stress)) ** 2 / math.pi
