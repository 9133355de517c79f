"""Array types, and helpers for ragged data kept in flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def places_of(rows: Ints | Bools) -> Ints:
    return np.flatnonzero(rows) if rows.dtype == bool else np.asarray(rows, np.int64)


def extended(first: NDArray[Any], more: NDArray[Any]) -> NDArray[Any]:
    """Not a copy, if there is no more."""
    return np.append(first, more) if len(more) else first


def starts_of(counts: Ints) -> Ints:
    """Where each run begins when runs of these lengths are laid end to end."""
    return np.cumsum(counts) - counts


def expand(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every index in each range start..start+count, and the number of the range that holds it."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (starts - starts_of(counts))[owners], owners


def in_order(first: Ints, *others: Ints | Floats) -> Ints:
    """The rows by these keys. Where the first key leaves the rest in order, they need no sort."""
    order = np.argsort(first, kind="stable")
    is_tied = ~begins_run(first[order])[1:]
    for key in others:
        earlier, later = key[order[:-1]], key[order[1:]]
        if (is_tied & ~(earlier <= later)).any():
            return np.lexsort((*others[::-1], first))
        is_tied &= earlier == later
    return order


def begins_run(keys: Ints | Floats | Bools) -> Bools:
    """True where a key differs from the one before it."""
    first = np.ones(len(keys), dtype=bool)
    first[1:] = keys[1:] != keys[:-1]
    return first


def least_of_run(keys: Ints, values: Ints) -> Ints:
    """For each item, the least value in its run of equal keys."""
    first = begins_run(keys)
    return np.take(np.minimum.reduceat(values, np.flatnonzero(first)), np.cumsum(first) - 1)


def place_in_run(keys: Ints) -> Ints:
    """0, 1, 2 ... along each run of equal keys."""
    places = np.arange(len(keys))
    return places - least_of_run(keys, places)


def stepped(steps: Ints, values: Ints, keys: Ints) -> Ints:
    """The value of the last step at or before each key. No key is before the first step."""
    if (keys[1:] < keys[:-1]).any():
        return values[np.searchsorted(steps, keys, "right") - 1]
    return np.repeat(values, np.diff(np.searchsorted(keys, steps), append=len(keys)))


def greatest_by(groups: Ints, values: Floats | Ints, count: int) -> Floats:
    """For each of `count` groups. NaN where a group has no value."""
    greatest = np.full(count, np.nan)
    np.fmax.at(greatest, groups, values.astype(float))
    return greatest


def least_by(groups: Ints, values: Floats | Ints, count: int) -> Floats:
    return -greatest_by(groups, -values, count)


def sum_by(groups: Ints, values: Floats | Ints | Bools, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(float)


def rows_by(groups: Ints, count: int) -> list[Ints]:
    """The rows of each of `count` groups, in their own order."""
    order = np.argsort(groups.astype(np.min_scalar_type(count)), kind="stable")
    return np.split(order, np.cumsum(np.bincount(groups, minlength=count))[:-1])


def pairs(left: Ints, right: Ints, count: int) -> tuple[Ints, Ints]:
    """Every row of `left` with every row of `right` that has its key. `right` is in order."""
    counts = np.bincount(right, minlength=count)
    matches, rows = expand(starts_of(counts)[left], counts[left])
    return rows, matches
