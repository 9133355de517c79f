"""Every limit that stops a part. A new kind is a new file, whose function joins `KINDS`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.rules.condition import Condition, Revision
from fleetrisk.rules.limit import Limit, Unit
from fleetrisk.rules.limits import hard_time, life, risk
from fleetrisk.rules.lines import Line

Kind = Callable[[Condition, Revision], Iterator[Limit]]
KINDS: tuple[Kind, ...] = (life.limits, risk.limits, hard_time.limits)


def under_each_revision(parts: Condition, *kinds: Kind) -> Iterator[Limit]:
    for revision in parts.revisions:
        for kind in kinds:
            for limit in kind(parts, revision):
                first_day = np.maximum(limit.first_day, revision.first_day)
                yield replace(limit, first_day=first_day, last_day=revision.last_day)


@dataclass(frozen=True)
class Limits:
    """In the due list's order. Arrays have a row for each limit, and a column for each part."""

    parts: Condition
    each: list[Limit]

    @classmethod
    def of(cls, parts: Condition) -> Limits:
        crack = Limit(Line.CRACK, Unit.DAYS, np.where(parts.is_unfit, 0, np.inf), np.nan)
        limits = [crack, *under_each_revision(parts, *KINDS), *parts.directives.limits(parts.pace)]
        return cls(parts, sorted(limits, key=lambda limit: limit.line))

    @cached_property
    def lines(self) -> Ints:
        return np.array([limit.line for limit in self.each], dtype=np.int64)

    def in_unit(self, unit: Unit) -> Bools:
        return np.array([limit.unit == unit for limit in self.each], dtype=bool)

    def _stacked(self, rows: list[Floats | float], if_none: float) -> Floats:
        table = np.empty((len(rows), len(self.parts)))
        for place, row in enumerate(rows):
            table[place] = row
        table[np.isnan(table)] = if_none
        return table

    @cached_property
    def values(self) -> Floats:
        return self._stacked([limit.value for limit in self.each], np.nan)

    @cached_property
    def first_day(self) -> Floats:
        return self._stacked([limit.first_day for limit in self.each], -np.inf)

    @cached_property
    def last_day(self) -> Floats:
        return self._stacked([limit.last_day for limit in self.each], np.inf)

    @cached_property
    def _flying_days(self) -> Floats:
        return self._stacked([limit.flying_days for limit in self.each], np.inf)

    def flying_days(self, flies: Bools | bool) -> Floats:
        """A part that does not fly reaches only what it has reached, or what has a date."""
        return np.where((self._flying_days > 0) & np.logical_not(flies), np.inf, self._flying_days)

    def reached(self, flies: Bools | bool) -> Floats:
        """When each binds, if the parts that fly do so every day. Infinite for never."""
        when = np.maximum(self.parts.day + self.flying_days(flies), self.first_day)
        return np.where(when * (1 - 1e-12) > self.last_day, np.inf, when)
