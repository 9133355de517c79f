"""Each engine's days: which of them it could fly, and how far its parts' limits let it.

A *position* counts the days that an engine could have flown so far, leaving out its planned
visits. Stops and added visits are spans of positions.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.planning.parts import Parts
from fleetrisk.planning.terms import Terms
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.limit import Unit, day_during
from fleetrisk.rules.limits import Limits, risk
from fleetrisk.rules.lines import Line


@dataclass(frozen=True)
class Reach(Columns):
    """For some parts: the position at which each stops its engine, and the `Line` that does."""

    position: Ints
    limit: Ints
    # The same with no concession.
    strict: Ints
    strict_limit: Ints
    # Where a date stops it, however little the engine has flown.
    by_date: Ints


class Diary:
    def __init__(self, parts: Parts, cohorts: list[Condition], terms: Terms) -> None:
        self.terms, self.horizon = terms, terms.months.horizon
        self.cohorts = cohorts
        # The last two are of each part, by its row.
        self.engines, self.engine_of, self.module_of = parts.places

        visits = parts.visits
        engine = pc.index_in(pa.array(visits.engine, pa.string()), self.engines).to_numpy()
        # Work at a visit that is open today is dated day 1.
        first, last = np.maximum(visits.began, 1), np.maximum(visits.ends, 1)
        self.planned = engine.astype(np.int64), first
        # Engines with no planned visit share row 0.
        visited, rows = np.unique(engine, return_inverse=True)
        self._row = np.zeros(len(self.engines), np.int64)
        self._row[visited] = 1 + np.arange(len(visited))
        self._last_day = self.horizon + terms.turnaround
        is_free = np.ones((len(visited) + 1, self._last_day + 1), dtype=bool)
        is_free[:, 0] = False
        for row, begins, ends in zip(rows + 1, first, last, strict=True):
            is_free[row, begins : ends + 1] = False
        self._positions = np.cumsum(is_free, axis=1)
        self.never = self._last_day + 1

    def position(self, engine: Ints, day: Ints | int) -> Ints:
        """At the end of that day."""
        return np.asarray(self._positions[self._row[engine], np.clip(day, 0, self._last_day)])

    def day_after(self, engine: Ints, position: Ints) -> Ints:
        """The day on which the engine would next fly."""
        width, row = self._last_day + 1, self._row[engine]
        keys = self._positions + (width + 1) * np.arange(len(self._positions))[:, None]
        return np.searchsorted(keys.ravel(), position + (width + 1) * row, "right") - width * row

    def resumes(self, engine: Ints, day: Ints, is_added: Bools) -> Ints:
        """After work on that day."""
        return self.position(engine, day - 1 + is_added * self.terms.turnaround)

    def readied(self, parts: Condition, start: Ints) -> Condition:
        return risk.searched(parts, (self.never - start).astype(float))

    def reach(self, parts: Condition, start: Ints) -> Reach:
        """For `readied` parts that fly from these positions."""
        engine, limits = self.engine_of[parts.row], Limits.of(parts)
        flying, lines = limits.flying_days(parts.has_usage), limits.lines

        def before(days: Floats) -> Ints:
            day = np.clip(days, 0, self.never).astype(np.int64)
            return np.where(day < self.never, self.position(engine, day - 1), self.never)

        ends = np.maximum(self._flying(start, flying), before(limits.first_day))
        ends[ends >= before(limits.last_day + 1)] = self.never
        strict, strict_limit = ends.min(axis=0), lines[ends.argmin(axis=0)]
        is_date = (limits.in_unit(Unit.DAYS) & (lines != Line.CRACK))[:, None]
        dated = np.where(is_date | ((flying == 0) & (limits.first_day > 0)), ends, self.never).min(
            axis=0
        )

        if (concession := self.terms.concessions.get(parts.now.part_type.name)) is not None:
            until = self.position(engine, concession.last_day)
            waived = ((lines == Line.LIFE) & limits.in_unit(Unit.CYCLES)) | (lines == Line.RISK)
            # A life that a sheet or cracked attachments have shortened is not the one conceded.
            own_life = parts.now.life_limit < (parts.now.part_type.reference_life or np.inf)
            uses = (ends[waived].min(axis=0) < until) & parts.is_assessed & ~own_life
            rows = np.flatnonzero(uses & (start < until))
            some, within = parts[rows], (until - start)[rows] + 1.0
            days = [
                np.maximum(
                    risk.days_to_risk(some, each, concession.risk, within), each.lead(some.day)
                )
                for each in some.revisions
                if each.part_type.hazards and len(rows)
            ]
            conceded = np.minimum(
                self._flying(start[rows], np.min(days or [within], axis=0)), until[rows]
            )
            for limit in np.flatnonzero(waived):
                ends[limit, rows] = np.maximum(ends[limit, rows], conceded)
            dated[rows] = ends.min(axis=0)[rows]
        return Reach(ends.min(axis=0), lines[ends.argmin(axis=0)], strict, strict_limit, dated)

    def _flying(self, start: Ints, days: Floats) -> Ints:
        """An engine does not fly on the day during which it would reach a limit."""
        whole = day_during(np.minimum(days, self.never + 1)).astype(np.int64) - 1
        return np.minimum(start + np.maximum(whole, 0), self.never)
