"""The share failed by each age with no distribution assumed, for a probability plot."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.lifing.censored import Mixtures

_ROUNDS = 2000


def share_failed(low: Floats, high: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Ages, and the share failed by each: Kaplan and Meier's estimate, or else Turnbull's."""
    ages = np.unique(high[np.isfinite(high)])
    # A failure between low and high is at one of ages[first:end], or later than them all.
    first = np.where(
        low == high, np.searchsorted(ages, low), np.searchsorted(ages, low, side="right")
    )
    end = np.searchsorted(ages, high) + 1
    size = len(ages) + 2
    if ((low == high) | np.isinf(high)).all():
        failed = np.bincount(first, weight * (low == high), size)[: len(ages)]
        gone = np.cumsum(np.bincount(np.where(low == high, end, first), weight, size))[: len(ages)]
        return ages, 1 - np.cumprod(1 - failed / (weight.sum() - gone))

    mass = np.full(len(ages) + 1, 1 / (len(ages) + 1))
    for _ in range(_ROUNDS):
        total = np.concatenate([[0], np.cumsum(mass)])
        claim = weight / (total[end] - total[first]) / weight.sum()
        factor = np.cumsum(np.bincount(first, claim, size) - np.bincount(end, claim, size))[:-1]
        mass *= factor
        if np.abs(mass * (factor - 1)).max() < 1e-9:
            break
    return ages, np.cumsum(mass)[:-1]


def share_failed_in_bands(
    mixtures: Mixtures, edges: Floats, fitted: Callable[[Floats], Floats]
) -> Floats:
    """By each of the `edges`, under late entry or missed cracks.

    Each band's share is free. The fit says only how it is spread within the band, and stands
    where the sample is silent.
    """
    bounds = np.concatenate([[0], fitted(edges), [1]])
    low, high = fitted(mixtures.low), fitted(mixtures.high)
    mass = np.maximum(np.diff(bounds), 1e-300)
    covered = np.array(
        [
            np.bincount(mixtures.unit, mixtures.share * (high.clip(*band) - low.clip(*band)))
            for band in pairwise(bounds)
        ]
    )
    covered = covered / mass[:, None]
    seen, given = mixtures.weight.clip(0), (-mixtures.weight).clip(0)
    for _ in range(_ROUNDS // 10):
        chance = np.maximum(mass @ covered, 1e-200)
        asked = covered @ (given / chance) + mixtures.weight.sum()
        mass *= np.divide(covered @ (seen / chance), asked, out=np.ones(len(mass)), where=asked > 0)
        mass /= mass.sum()
    return np.cumsum(mass)[:-1]
