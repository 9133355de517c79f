"""Paris' constants from measured crack lengths.

The law is integrated and fitted to the cycles, since rates taken from the readings would magnify
their noise. Specimens share an exponent, and each has a coefficient of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from fleetrisk.arrays import Floats

EXPONENTS = (1.0, 12.0)
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(32)
# The range of stress intensity at each length.
Intensity = Callable[[Floats], Floats]


def unit_lives(intensity: Intensity, m: float, start: Floats | float, end: Floats) -> Floats:
    """The cycles from one length to another, if the coefficient were 1."""
    half = np.log(end / start)[:, None] / 2
    lengths = end[:, None] * np.exp(half * (_POINTS - 1))
    return np.asarray((half * lengths / intensity(lengths) ** m) @ _WEIGHTS)


@dataclass(frozen=True)
class Specimen:
    """Readings in order, with the cycles counted from the first."""

    cycles: Floats
    lengths: Floats

    def fitted(self, intensity: Intensity, m: float) -> tuple[float, float]:
        """Its coefficient, and its sum of squared errors as shares of its last reading's cycles."""
        lives = unit_lives(intensity, m, self.lengths[0], self.lengths)
        coefficient = (lives @ lives) / (lives @ self.cycles)
        errors = (lives / coefficient - self.cycles) / self.cycles[-1]
        return float(coefficient), float(errors @ errors)


def exponent(specimens: Sequence[Specimen], intensity: Intensity) -> float | None:
    """None if the readings do not fix one that a metal could have."""
    if max(len(np.unique(each.lengths)) for each in specimens) < 3:
        return None
    found = minimize_scalar(
        lambda m: sum(each.fitted(intensity, m)[1] for each in specimens),
        bounds=EXPONENTS,
        method="bounded",
        options={"xatol": 1e-7},
    )
    return float(found.x) if EXPONENTS[0] + 1e-3 < found.x < EXPONENTS[1] - 1e-3 else None
