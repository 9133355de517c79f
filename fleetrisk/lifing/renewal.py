"""Failures in a place where each failed part gives way to a new one."""

import numpy as np

from fleetrisk.arrays import Floats


def repeats(first: Floats, later: Floats) -> tuple[Floats, Floats]:
    """The expected failures after the first; and the whole count's mean less its variance.

    Rows are equal steps of time, and columns are places. `first` is the chance of a failure by
    each step's end. `later` is a new part's, by each step's middle.
    """
    mean = _renewed(first, later)
    return mean - first, mean**2 - 2 * _renewed(mean - first, later)


def _renewed(start: Floats, later: Floats) -> Floats:
    """The m for which m(t) = start(t) + the integral of later(t - s) dm(s)."""
    steps, total = np.zeros_like(start), np.zeros(start.shape[1])
    lasts = np.maximum(1 - later[0], 1e-3)
    for step in range(len(start)):
        carried = np.einsum("ij,ij->j", steps[:step], later[step:0:-1])
        steps[step] = (start[step] + carried - total) / lasts
        total += steps[step]
    return np.cumsum(steps, axis=0)
