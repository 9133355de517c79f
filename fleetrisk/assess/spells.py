"""The fleet's real intervals between shop visits, beside assumed ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from fleetrisk.arrays import Bools, Floats
from fleetrisk.columns import array_of
from fleetrisk.lifing.damage.visits import Intervals, ListedIntervals
from fleetrisk.model.catalogue import PartType
from fleetrisk.runs.visits import Visits


@dataclass(frozen=True)
class Comparison:
    """Visits that happened, those that the assumed intervals expect, and the chance of so few."""

    visits: int
    expected: float
    p_value: float


@dataclass(frozen=True)
class Spells:
    """Stretches of flying. One with no known start, or no end yet, is part of a longer interval."""

    engines: int
    hours: Floats
    cycles: Floats
    has_start: Bools
    has_ended: Bools

    @classmethod
    def of(cls, visits: Visits, part_type: PartType) -> Spells:
        spells = visits.spells(part_type)
        columns = {name: array_of(spells[name]) for name in spells.column_names}
        return cls(len(set(columns.pop("engine"))), **columns)

    @property
    def is_whole(self) -> Bools:
        return self.has_start & self.has_ended

    def severity(self, part_type: PartType, life_per_flight: float) -> float:
        """A study's flights in one flight cycle, at the catalogue's default rate; never under 1."""
        hours_per_cycle = self.hours.sum() / max(self.cycles.sum(), 1e-9)
        life = part_type.per_cycle + part_type.per_hour * hours_per_cycle
        return max(float(life) / life_per_flight, 1.0)

    def estimate(self, severity: float) -> ListedIntervals:
        """A spell with no known start counts only if it is longer than any whole one."""
        kept = self.has_start | (self.cycles > self.cycles[self.is_whole].max())
        return ListedIntervals.of(self.cycles[kept] * severity, self.is_whole[kept])

    def against(self, assumed: Intervals, severity: float) -> Comparison:
        """The one-sample log-rank test.

        A spell with no known start looks shorter than it was, and could mask the others. So they
        are also tested without it, and the worse result stands.
        """
        hazard = assumed.cumulative_hazard(self.cycles * severity)
        tests = []
        for kept in (np.ones(len(hazard), dtype=bool), self.has_start):
            visits, expected = int(self.has_ended[kept].sum()), float(hazard[kept].sum())
            tests.append(Comparison(visits, expected, float(pdtr(visits, expected))))
        return min(tests, key=lambda test: test.p_value)
