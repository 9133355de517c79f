"""Sets of days, for many engines at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrisk.arrays import Floats, Ints

# Further from the run's date than any record.
FAR = 1 << 18
_DAY_BITS = 20


def day_key(engine: Ints, day: Ints | Floats | int) -> Ints:
    """One number that orders every engine's days."""
    keys = (engine << _DAY_BITS) + np.clip(day, -FAR, FAR).astype(np.int64, copy=False)
    keys += 2 * FAR
    return np.asarray(keys)


def engine_of(keys: Ints) -> Ints:
    return keys >> _DAY_BITS


def day_in(keys: Ints) -> Ints:
    return (keys & ((1 << _DAY_BITS) - 1)) - 2 * FAR


@dataclass(frozen=True)
class Days:
    """Unbroken runs, in order: from the key in `starts` up to, and without, that in `ends`."""

    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, starts: Ints, ends: Ints) -> Days:
        """From runs that may be empty, overlap or come in any order."""
        if not ((ends > starts).all() and (starts[1:] >= ends[:-1]).all()):
            kept = np.flatnonzero(ends > starts)
            kept = kept[np.argsort(starts[kept], kind="stable")]
            starts, ends = starts[kept], np.maximum.accumulate(ends[kept])
        breaks = np.flatnonzero(starts[1:] > ends[:-1])
        return cls(np.append(starts[:1], starts[breaks + 1]), np.append(ends[breaks], ends[-1:]))

    @classmethod
    def each(cls, keys: Ints) -> Days:
        return cls.of(keys, keys + 1)

    @classmethod
    def between(cls, engine: Ints, first: Ints | Floats, last: Ints | Floats) -> Days:
        return cls.of(day_key(engine, first), day_key(engine, last) + 1)

    @classmethod
    def joined(cls, sets: Sequence[Days]) -> Days:
        starts, ends = zip(*((each.starts, each.ends) for each in sets), strict=True)
        return cls.of(np.concatenate(starts), np.concatenate(ends))

    def __len__(self) -> int:
        return len(self.starts)

    def __or__(self, other: Days) -> Days:
        return Days.joined([self, other])

    def __invert__(self) -> Days:
        return Days.of(np.append(0, self.ends), np.append(self.starts, 1 << 62))

    def __sub__(self, other: Days) -> Days:
        return ~(~self | other) if len(self) and len(other) else self

    def only(self, chosen: np.ndarray) -> Days:
        return Days(self.starts[chosen], self.ends[chosen])

    @cached_property
    def _running(self) -> Ints:
        return np.append(0, np.cumsum(self.ends - self.starts))

    def _before(self, keys: Ints) -> Ints:
        runs = np.searchsorted(self.starts, keys)
        return np.asarray(self._running[runs] - np.maximum(np.append(0, self.ends)[runs] - keys, 0))

    def count(self, starts: Ints, ends: Ints) -> Ints:
        """How many of these days fall in each run."""
        if not len(self):
            return np.zeros(len(starts), np.int64)
        return np.asarray(np.maximum(self._before(ends) - self._before(starts), 0))


@dataclass(frozen=True)
class Spread:
    """Amounts that are each spread evenly over a run of days. The runs do not overlap."""

    starts: Ints
    ends: Ints
    amounts: Floats

    @classmethod
    def joined(cls, pieces: Sequence[Spread]) -> Spread:
        starts, ends, amounts = map(
            np.concatenate, zip(*(vars(p).values() for p in pieces), strict=True)
        )
        order = np.argsort(starts)
        return cls(starts[order], ends[order], amounts[order])

    def total(self, starts: Ints, ends: Ints) -> Floats:
        """What falls in each run."""
        if not len(self.starts):
            return np.zeros(len(starts))
        edges = np.column_stack([self.starts, self.ends]).ravel()
        running = np.repeat(np.append(0, np.cumsum(self.amounts)), 2)[1:-1]
        totals = np.interp(ends, edges, running) - np.interp(starts, edges, running)
        return np.asarray(np.maximum(totals, 0))
