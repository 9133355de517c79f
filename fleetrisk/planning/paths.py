"""The ways of taking each affected part through the horizon: the solver chooses one a part.

A path is the part's work on some of its engine's shop dates, with the days that the engine is
then out of service for it and the risk that it carries. Doing nothing is always a path.
"""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from fleetrisk.arrays import Bools, Floats, Ints, place_in_run
from fleetrisk.columns import Columns
from fleetrisk.planning.diary import Diary, Reach
from fleetrisk.planning.following import Stops, follow
from fleetrisk.planning.parts import Parts
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.directives import Depth
from fleetrisk.rules.hazard import Hazard
from fleetrisk.rules.lines import Line

NOTHING, INSPECT, REPLACE = range(3)
# Shared among the parts, for each further piece of work. Single pieces of work are all offered.
_PATHS_AT_A_DEPTH, _LEAST_FOR_A_PART = 6000, 30
_RISK_DEGREE = 6


@dataclass(frozen=True)
class Paths(Columns):
    """One row a path. Columns go by the engine's shop dates; in `idle`, the horizon follows."""

    row: Ints
    work: NDArray[np.int8]
    # Where that work needs a visit to be added.
    adds: Bools
    # Days out of service before each date, in all; and those that no other stop could save.
    idle: Ints
    firm: Ints
    # What it leaves for after the horizon: the rest of a visit, or a whole one.
    tail: Ints
    risk: Floats
    # Where a visit for another part would leave a directive on this one overdue.
    bars: Bools
    # Where it keeps the engine stopped past that date.
    holds: Bools

    @property
    def days_out(self) -> Ints:
        return self.idle[:, -1] + self.tail


@dataclass(frozen=True)
class _Branches(Columns):
    """Paths as far as their latest work."""

    work: NDArray[np.int8]
    start: Ints
    flown: Ints
    risk: Floats
    # The first date by which no directive awaits a visit.
    settled: Ints
    # How many dates its work lies from the dates on which it fell due.
    strays: Ints


class Choices:
    """`dates` has a row of shop dates for each engine, padded with the day after the horizon."""

    def __init__(self, parts: Parts, diary: Diary) -> None:
        self._parts, self._diary = parts, diary
        cohorts = [diary.readied(each, np.zeros(len(each), np.int64)) for each in diary.cohorts]
        is_short = np.zeros(len(parts), dtype=bool)
        # Of each part: the least depth of visit that a directive awaits. Infinite if none.
        self.awaited_depth = np.full(len(parts), np.inf)
        for cohort in cohorts:
            rows = cohort.row
            reach = diary.reach(cohort, np.zeros(len(cohort), np.int64))
            is_short[rows] = reach.position < diary.position(diary.engine_of[rows], diary.horizon)
            self.awaited_depth[rows] = cohort.awaiting(diary.horizon).depth
        self.engines = np.unique(diary.engine_of[is_short])
        # Work that a directive calls for may open a further module.
        self.is_affected = is_short | (
            (self.awaited_depth == Depth.ENGINE) & np.isin(diary.engine_of, self.engines)
        )
        self.is_affected |= (self.awaited_depth == Depth.MODULE) & np.isin(
            diary.module_of, diary.module_of[self.is_affected]
        )
        self.warnings: list[str] = []
        self.is_exhaustive = True
        self.spares_needed = Counter[str]()

        affected = [c[np.flatnonzero(self.is_affected[c.row])] for c in cohorts]
        affected = [cohort for cohort in affected if len(cohort)]
        self.dates = self._shop_dates(affected)
        # What a visit that is added on each date takes of the days before the next.
        following = np.pad(self.dates[:, 1:], [(0, 0), (0, 1)], constant_values=diary.horizon + 1)
        engines = self.engines[:, None]
        back = np.minimum(self.dates + diary.terms.turnaround, following)
        self.shop_days = diary.position(engines, back - 1) - diary.position(engines, self.dates - 1)
        self._is_planned = self._planned_dates()
        self.paths: Paths | None = None
        if found := [paths for cohort in affected for paths in self._paths_of(cohort)]:
            paths = Paths.joined(found)
            self.paths = self._with_other_parts(paths[np.argsort(paths.row, kind="stable")])

    def place_of(self, rows: Ints) -> Ints:
        """Of these parts' engines, among the affected ones."""
        return np.searchsorted(self.engines, self._diary.engine_of[rows])

    def _shop_dates(self, affected: list[Condition]) -> Ints:
        """The first of each month, and the day of each delivery, directive and planned visit."""
        terms, beyond = self._diary.terms, self._diary.horizon + 1
        common = {*terms.months.first_days.tolist()}
        names = (cohort.now.part_type.name for cohort in affected)
        common.update(*(np.flatnonzero(terms.deliveries[name]).tolist() for name in names))
        begins = np.concatenate(
            [np.zeros(0), *(each.directives.counts_from.ravel() for each in affected)]
        )
        common.update(begins[(begins > 0) & (begins < beyond)].astype(int).tolist())
        own: dict[int, set[int]] = {}
        for engine, day in zip(*self._diary.planned, strict=True):
            own.setdefault(engine, set()).add(min(day, beyond))
        rows = [sorted(common | own.get(engine, set())) for engine in self.engines]
        width = max(map(len, rows), default=1)
        padded = [row + [beyond] * (width - len(row)) for row in rows]
        return np.array(padded, dtype=np.int64).reshape(-1, width)

    def _planned_dates(self) -> dict[int, Bools]:
        """By part: the dates on which a planned visit has its module open."""
        exposures, planned = self._parts.exposures, dict[int, Bools]()
        for at in np.flatnonzero(self.is_affected[exposures.part]):
            row, dates = exposures.part[at], self.dates[self.place_of(exposures.part[at])]
            is_open = (dates >= exposures.began[at]) & (dates <= max(exposures.ends[at], 1))
            planned[row] = planned.get(row, False) | is_open
        return planned

    def _may_replace(self, cohort: Condition) -> Bools:
        """No part is thrown away that one inspection would take through the horizon."""
        count = len(self._parts)
        inspections, spares = np.zeros((2, count), np.int64)
        for stretch in follow(cohort, Stops.joined([]), self._diary.horizon):
            inspections[stretch.parts.row] += stretch.inspects
            spares[stretch.parts.row] += stretch.replaces
        self.spares_needed[cohort.now.part_type.name] += int(spares.sum())
        may = (spares > 0) | (inspections > 1)
        may[cohort.row] |= cohort.awaiting(self._diary.horizon).removal
        plan = cohort.now.part_type.inspection
        if plan and plan.hard_time and plan.soft_time and not plan.early_reset:
            too_close = plan.hard_time - plan.soft_time <= cohort.cycles_per_day
            may[cohort.row] |= too_close
            self.warnings += [
                f"{cohort.now.part_type.name} stops at its hard time before it has passed its soft"
                " time, so no inspection resets its CSLI. Set early_reset, or a lower soft_time."
            ] * bool(too_close.any())
        return np.asarray(may)

    def _paths_of(self, cohort: Condition) -> list[Paths]:
        diary, count, width = self._diary, len(cohort), self.dates.shape[1]
        rows, zeros = cohort.row, np.zeros(count, np.int64)
        dates = self.dates[self.place_of(rows)]
        ends = np.column_stack([dates - 1, zeros + diary.horizon])
        edges = diary.position(diary.engine_of[rows, None], ends)
        is_planned = np.array([self._is_planned.get(row, np.zeros(width, bool)) for row in rows])
        may_replace = self._may_replace(cohort)[rows]
        # A date after the horizon, or before any spare, is no use.
        has_spare = np.cumsum(diary.terms.deliveries[cohort.now.part_type.name]) > 0
        offered = {
            INSPECT: dates <= diary.horizon,
            REPLACE: np.append(has_spare, False)[dates] & may_replace[:, None],
        }

        # By date: whether a visit counts for a directive, and the last date then left for its work.
        awaited = cohort.awaiting(diary.horizon)
        first_day, last_day = awaited.first_day, awaited.soonest
        counts = dates >= first_day[:, None]
        in_time = np.maximum(
            (dates <= last_day[:, None]).sum(axis=1, keepdims=True) - 1, np.arange(width)
        )

        parts = cohort
        reach = first_reach = diary.reach(parts, zeros)
        settled = np.where(awaited.any, width, 0)
        nothing = np.zeros((count, width), np.int8)
        branches = _Branches(nothing, zeros, edges * 0, np.zeros(count), settled, zeros)
        found = []
        while len(parts):
            own = np.searchsorted(rows, parts.row)
            days = np.maximum(np.minimum(reach.position, edges[own, -1]) - branches.start, 0)
            ended = self._flown_on(parts, branches, edges[own], days)
            is_stopped = reach.position < edges[own, -1]
            overhang = np.maximum(branches.start - edges[own, -1], 0)
            idle = edges[own] - ended.flown
            found.append(
                Paths(
                    rows[own],
                    branches.work,
                    (branches.work > NOTHING) & ~is_planned[own],
                    idle,
                    idle - _waiting(branches.work, edges[own], first_reach[own]),
                    np.where(is_stopped, diary.terms.turnaround, overhang),
                    ended.risk,
                    counts[own] & (branches.settled[:, None] > in_time[own]),
                    (np.diff(ended.flown) == 0) & (np.diff(edges[own]) > 0) & (branches.work == 0),
                )
            )

            is_open = is_stopped | (branches.settled == width)
            parent, date, kind, strays = self._next_work(
                own, parts, branches, reach, is_open, edges[own, :-1], is_planned[own], offered
            )
            own, before = own[parent], reach[parent]
            parts, branches = parts[parent], branches[parent]
            days = np.minimum(before.position, edges[own, date]) - branches.start
            left = before.position - branches.start - days
            branches = self._flown_on(parts, branches, edges[own], days)
            day = dates[own, date]
            parts = parts.flown(days).on(day).inspected(kind == INSPECT, day)
            parts = parts.replaced(kind == REPLACE, day)
            parts = parts.visited(np.full(len(parts), Depth.PIECE_PART), day)
            start = diary.resumes(diary.engine_of[rows[own]], day, ~is_planned[own, date])
            parts = diary.readied(parts, start)
            reach = diary.reach(parts, start)
            settles = (branches.settled == width) & ~parts.awaiting(diary.horizon).any
            branches.work[np.arange(len(parts)), date] = kind
            settled = np.where(settles, date, branches.settled)
            branches = replace(branches, start=start, settled=settled, strays=strays)

            kept = np.flatnonzero(
                (kind == REPLACE) | settles | _helps(parts, before, reach, start, left, diary)
            )
            parts, branches, reach = parts[kept], branches[kept], reach[kept]
        return found

    def _flown_on(
        self, parts: Condition, branches: _Branches, edges: Ints, days: Ints
    ) -> _Branches:
        flown = branches.flown + np.clip(edges - branches.start[:, None], 0, days[:, None])
        return replace(branches, flown=flown, risk=branches.risk + Hazard(parts).over(days))

    def _next_work(
        self,
        own: Ints,
        parts: Condition,
        branches: _Branches,
        reach: Reach,
        is_open: Bools,
        edges: Ints,
        is_planned: Bools,
        offered: dict[int, Bools],
    ) -> tuple[Ints, Ints, Ints, Ints]:
        """Each branch, date and kind of work to try next, and how far that path then strays."""
        has_worked = np.count_nonzero(branches.work, axis=1) > 0
        # A part flies between one piece of work and the next.
        flies = np.minimum(edges, reach.position[:, None]) > branches.start[:, None]
        is_later = (flies | ~has_worked[:, None]) & is_open[:, None]
        inspectable = (reach.limit >= Line.RISK) | (reach.position > reach.strict)
        inspectable |= parts.awaiting(self._diary.horizon).inspection
        possible = np.stack(
            [
                is_later & offered[INSPECT][own] & inspectable[:, None],
                is_later & offered[REPLACE][own],
            ]
        )
        kind, parent, date = np.nonzero(possible)
        due = (edges <= reach.position[:, None]).sum(axis=1) - 1
        strays = branches.strays[parent] + np.abs(date - due[parent]) * ~is_planned[parent, date]
        order = np.lexsort((strays, own[parent]))
        if has_worked.any():
            most = max(_PATHS_AT_A_DEPTH // int(self.is_affected.sum()), _LEAST_FOR_A_PART)
            is_near = place_in_run(own[parent][order]) < most
            self.is_exhaustive &= bool(is_near.all())
            order = order[is_near]
        return parent[order], date[order], kind[order] + INSPECT, strays[order]

    def _with_other_parts(self, paths: Paths) -> Paths:
        """Adds the risk of the engine's other parts, which is smooth in the days that it flies."""
        nodes = chebyshev.chebpts2(_RISK_DEGREE + 1)
        longest = self._diary.position(self.engines, self._diary.horizon)
        sums = np.zeros((len(nodes), len(self.engines)))
        is_other = np.isin(self._diary.engine_of, self.engines) & ~self.is_affected
        for cohort in self._diary.cohorts:
            others = cohort[np.flatnonzero(is_other[cohort.row])]
            place, hazard = self.place_of(others.row), Hazard(others)
            for total, node in zip(sums, nodes, strict=True):
                total += np.bincount(
                    place, hazard.over(longest[place] * (node + 1) / 2), len(total)
                )
        place = self.place_of(paths.row)
        share = 1 - paths.idle[:, -1] / np.maximum(longest[place], 1)
        series = chebyshev.chebfit(nodes, sums, _RISK_DEGREE)[:, place]
        others_risk = np.maximum(chebyshev.chebval(2 * share - 1, series, tensor=False), 0)
        sharing = np.bincount(self.place_of(np.flatnonzero(self.is_affected)))[place]
        return replace(paths, risk=paths.risk + others_risk / sharing)


def _waiting(work: NDArray[np.int8], edges: Ints, first: Reach) -> Ints:
    """Days stopped for want of life, before the first work. An earlier stop puts them off."""
    worked = np.column_stack([work > NOTHING, np.ones(len(work), dtype=bool)]).argmax(axis=1)
    until = np.minimum(edges[np.arange(len(work)), worked], first.by_date)
    return np.asarray(np.maximum(np.minimum(edges, until[:, None]) - first.position[:, None], 0))


def _helps(
    parts: Condition, before: Reach, after: Reach, start: Ints, left: Ints, diary: Diary
) -> Bools:
    """Whether an inspection bought flying, and for a risk limit at least `min_interval` of it."""
    bought, plan = after.position - start, parts.now.part_type.inspection
    least = np.where(before.limit == Line.RISK, plan.min_interval if plan else 0, 0)
    is_enough = ~((bought + 1) * parts.hours_per_day < least)
    return np.asarray(((bought > left) & is_enough) | (after.position == diary.never))
