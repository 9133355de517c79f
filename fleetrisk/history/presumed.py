"""Flying that no record gives, and that parts are presumed to have done."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, pairs, sum_by
from fleetrisk.columns import Columns
from fleetrisk.history.clock import MILLION, Clock
from fleetrisk.history.days import Days, day_key
from fleetrisk.history.expected_usage import Basis, Users
from fleetrisk.history.fleet import Fleetwide
from fleetrisk.history.logged_counters import Floors
from fleetrisk.history.marks import Legs
from fleetrisk.history.prices import Prices


@dataclass(frozen=True)
class Presumed(Columns):
    # In service and not reported, whether or not there is a usage to presume.
    days: Floats
    hours: Floats
    cycles: Floats
    life: Floats
    # Some of its hours were recorded with no cycles; or its cycles with no hours.
    lacks_cycles: Bools
    lacks_hours: Bools

    @property
    def nothing(self) -> "Presumed":
        none = np.zeros(len(self))
        return replace(self, hours=none, cycles=none, life=none)


class Unrecorded:
    """Asks the engines' feeds about the days that each part spent on them."""

    def __init__(
        self, clock: Clock, fleet: Fleetwide, legs: Legs, users: Users, prices: Sequence[Prices]
    ) -> None:
        self._clock, self._fleet, self._legs = clock, fleet, legs
        self._users, self._prices = users, prices

    def _runs(self, parts: Ints, first_day: Floats) -> tuple[Ints, Ints, Ints, Ints]:
        """For each of these parts and its legs: which of them, the leg, and the days from then."""
        legs, clock = self._legs, self._clock
        row, leg = pairs(parts, legs.part, len(self._users))
        first = np.fmax(clock.day_of(legs.opens[leg]), first_day[row])
        end = np.minimum(clock.day_of(legs.closes[leg]), 1)
        return row, leg, day_key(legs.engine[leg], first), day_key(legs.engine[leg], end)

    def touches(self, days: Days, parts: Ints, first_day: Floats) -> Bools:
        if not len(days):
            return np.zeros(len(parts), dtype=bool)
        row, _, start, end = self._runs(parts, first_day)
        return sum_by(row, days.count(start, end), len(parts)) > 0

    def beyond_floors(
        self, presumed: Presumed, first_day: Floats, floors: Floors, raised_by: Floats
    ) -> Presumed:
        """What is still to be presumed of every part, once logs have raised some counters.

        A rise is flying that was presumed before its day, as far as that goes, and must not count
        twice. No more than the rise is taken off, so a log never leaves a part with less.
        """
        rows = np.flatnonzero((raised_by > 0) & (floors.day >= first_day[floors.part]))
        if not len(rows):
            return presumed
        floors, rises = floors[rows], raised_by[rows] / MILLION
        later = self.presumed(floors.part, floors.day.astype(float))
        hours, cycles, life = presumed.hours.copy(), presumed.cycles.copy(), presumed.life.copy()
        for row, part in enumerate(floors.part.tolist()):
            left, after = (
                (hours, later.hours) if floors.is_of_hours[row] else (cycles, later.cycles)
            )
            shown = min(rises[row], max(left[part] - after[row], 0))
            left[part] -= shown
            life[part] = max(life[part] - shown * floors.life_per_unit[row], later.life[row])
        return replace(presumed, hours=hours, cycles=cycles, life=life)

    def presumed(self, parts: Ints, first_day: Floats) -> Presumed:
        feeds = self._fleet.feeds
        row, leg, start, end = self._runs(parts, first_day)
        days = feeds.unreported.count(start, end)
        bare_hours, bare_cycles = (
            b.total(start, end) for b in (feeds.bare_hours, feeds.bare_cycles)
        )
        some = np.flatnonzero((days > 0) | (bare_hours > 0) | (bare_cycles > 0))
        row, days, bare_hours, bare_cycles = (
            row[some],
            days[some],
            bare_hours[some],
            bare_cycles[some],
        )

        legs = self._legs[leg[some]]
        users = replace(self._users[legs.part], engine=legs.engine, pricing=legs.pricing)
        usage = self._fleet.usages.so_far(users, self._prices)
        # What one counter lost is so many days' worth, by what the other shows.
        with np.errstate(divide="ignore", invalid="ignore"):
            of_cycles, of_hours = (
                (days + np.nan_to_num(bare / pace, posinf=0)) * (usage.basis != Basis.NONE)
                for bare, pace in ((bare_hours, usage.hours), (bare_cycles, usage.cycles))
            )

        def total(amounts: Floats | Ints) -> Floats:
            return sum_by(row, np.rint(np.nan_to_num(amounts) * 1e6), len(parts)) / 1e6

        return Presumed(
            total(days),
            total(of_hours * usage.hours),
            total(of_cycles * usage.cycles),
            total(of_hours * usage.life_by_hours + of_cycles * usage.life_by_counts),
            total(bare_hours) > 0,
            total(bare_cycles) > 0,
        )
