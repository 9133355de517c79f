"""Where each of many functions rises through zero, in as few evaluations as possible.

A log hazard is close to a parabola in log age, so Muller's method needs about three. SciPy's
`find_root` needs about nine, since it starts afresh at both ends and then bisects.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.columns import Columns

# From a value this near zero, one more step is taken on trust.
_NEAR_ZERO = 1e-5
# After so many steps, every other one halves the bracket.
_TRUSTED_STEPS = 4


@dataclass(frozen=True)
class Brackets(Columns):
    """Each function is negative at `low`, and is not at `high`."""

    row: Ints
    low: Floats
    high: Floats
    at_low: Floats
    at_high: Floats


def crossings(function: Callable[[Floats, Ints], Floats], given: Brackets, width: float) -> Floats:
    """`function` takes points and their rows. At a jump, the answer is up to `width` early."""
    result, left = np.empty(len(given)), np.arange(len(given))
    low, high = given.low, given.high
    x0, f0, x1, f1 = low, given.at_low, high, given.at_high
    x2, steps = low + (high - low) * f0 / (f0 - f1), 0
    while len(left):
        f2, steps = function(x2, given.row[left]), steps + 1
        low, high = np.where(f2 < 0, x2, low), np.where(f2 < 0, high, x2)
        with np.errstate(all="ignore"):
            slope = (f2 - f1) / (x2 - x1)
            bend = (slope - (f1 - f0) / (x1 - x0)) / (x2 - x0)
            slope += bend * (x2 - x1)
            following = x2 - 2 * f2 / (slope + np.sqrt(slope * slope - 4 * bend * f2))
        is_inside, is_near = (following > low) & (following < high), np.abs(f2) < _NEAR_ZERO
        result[left] = np.where(is_near, np.where(is_inside, following, x2), low)
        halves = ~is_inside | (steps > _TRUSTED_STEPS and steps % 2 == 1)
        following = np.where(halves, (low + high) / 2, following)
        on = np.flatnonzero(~is_near & (high - low > width))
        left, low, high = left[on], low[on], high[on]
        x0, f0, x1, f1, x2 = x1[on], f1[on], x2[on], f2[on], following[on]
    return result
