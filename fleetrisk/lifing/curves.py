"""What every failure model offers, and what it is told about each part."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from fleetrisk.arrays import Floats, Ints, expand, in_order, starts_of

# Ages are raised to this so that a new part has a logarithm.
YOUNGEST = 1e-9


@dataclass(frozen=True)
class Inspections:
    """Clear inspections of many parts. Part i has `count[i]` of them from `start[i]`, in age order.

    `method` indexes the list of PODs that a model is built with, so a model can read a POD as one
    probability or as a curve of crack size.
    """

    start: Ints
    count: Ints
    age: Floats
    method: Ints

    @classmethod
    def of(cls, parts: int, part: Ints, age: Floats, method: Ints) -> Inspections:
        """From one row an inspection, in any order."""
        order, count = in_order(part, age, method), np.bincount(part, minlength=parts)
        return cls(starts_of(count), count, age[order], method[order])

    @classmethod
    def none(cls, parts: int) -> Inspections:
        return cls.of(parts, np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))

    def select(self, parts: Ints, count: Ints | None = None) -> Inspections:
        """These parts alone, each with only its first `count` inspections if that is given."""
        return replace(
            self, start=self.start[parts], count=self.count[parts] if count is None else count
        )

    def with_another(self, age: Floats, method: int) -> Inspections:
        """As if every part passed one more inspection, at these ages."""
        parts = len(self.count)
        rows, part = expand(self.start, self.count)
        return Inspections.of(
            parts,
            np.concatenate([part, np.arange(parts)]),
            np.concatenate([self.age[rows], age]),
            np.concatenate([self.method[rows], np.full(parts, method)]),
        )

    def stretches(self, start: Floats, end: Floats) -> tuple[Ints, Inspections, Floats, Floats]:
        """Each part's flying between two ages, cut at its inspections.

        For each piece: its part, the inspections that came before it, and its first and last age.
        """
        place, part = expand(np.zeros(len(self.count), np.int64), self.count + 1)
        ages, following = np.append(self.age, 0), self.start[part] + place
        first = np.maximum(np.where(place > 0, ages[following - 1], 0), start[part])
        last = np.minimum(np.where(place < self.count[part], ages[following], np.inf), end[part])
        flown = np.flatnonzero(last > first)
        return part[flown], self.select(part[flown], place[flown]), first[flown], last[flown]


class HazardCurves(Protocol):
    """One way of failing, for many parts. Ages are in the model's own unit.

    `parts` numbers the parts as the `Inspections` did, and may repeat. A part's figure must not
    depend on which other parts share the call.
    """

    @property
    def rises_until(self) -> float:
        """No part's hazard falls before this age."""

    @property
    def range_end(self) -> float:
        """From this age the model says nothing useful, and a part counts as over its limit."""

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        """Log of the chance of failure per unit of age, given survival so far. Always finite."""

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        """The hazard integrated between two ages, with no inspection in between."""


@runtime_checkable
class HasCeiling(Protocol):
    """Curves that may fall at any age can offer this, to spare a search its small steps."""

    def ceiling(self) -> HazardCurves:
        """Curves that never fall, and are never below these."""


@runtime_checkable
class Forgets(Protocol):
    """Curves whose past need not all count against a part."""

    def remembered_from(self, parts: Ints) -> Floats:
        """The age before which a hazard over the limit is no longer held against each part."""


def log_age(age: Floats) -> Floats:
    return np.log(np.maximum(age, YOUNGEST))
