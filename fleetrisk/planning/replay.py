"""A plan flown through, engine by engine. Every figure that a plan shows comes from here.

An engine stops whenever one of its parts would reach a limit, whatever the solver expected.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetrisk.arrays import Bools, Ints, begins_run, place_in_run
from fleetrisk.columns import Columns
from fleetrisk.planning.diary import Diary, Reach
from fleetrisk.planning.parts import Parts
from fleetrisk.planning.paths import INSPECT, NOTHING, REPLACE
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.directives import Depth
from fleetrisk.rules.due import Exposures, must_retire, when_exposed
from fleetrisk.rules.hazard import Hazard
from fleetrisk.rules.lines import MANDATORY, Line

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Work(Columns):
    """One entry for each part and day."""

    row: Ints
    day: Ints
    kind: Ints
    is_added: Bools


@dataclass(frozen=True)
class _Leg:
    """By engine: its flying up to its next shop date, or to the horizon."""

    day: Ints
    start: Ints
    end: Ints
    stop: Ints


class Replay:
    def __init__(self, parts: Parts, diary: Diary, work: Work, sums_risks: bool) -> None:
        self._parts, self._diary, self._work = parts, diary, work
        self.actions: Rows = []
        self.stops: Rows = []
        self.conceded: Rows = []
        self.risk_by_month = np.zeros(len(diary.terms.months))
        self.shop_days = 0
        # Parts that fly with no figure for their risk; and those that cannot be held to limits.
        self.unassessed, self.unchecked = np.zeros((2, len(parts)), dtype=bool)
        engines = np.arange(len(diary.engines))
        # The last day on which each engine flies; 0 if it never does.
        self.last_flight = np.zeros(len(engines), np.int64)
        # The highest sum of its parts' risks per hour that each engine flies at, in each month.
        self.engine_risk = np.zeros((len(diary.terms.months) * sums_risks, len(engines)))
        self._has_conceded = np.zeros(len(parts), dtype=bool)

        cohorts, start = diary.cohorts, np.zeros(len(engines), np.int64)
        for day in self._shop_days():
            cohorts = [c[np.flatnonzero(day[self._engine(c)] > 0)] for c in cohorts]
            cohorts = [diary.readied(c, start[self._engine(c)]) for c in cohorts if len(c)]
            reaches = [diary.reach(c, start[self._engine(c)]) for c in cohorts]
            end = diary.position(engines, day - 1)
            leg = _Leg(day, start, end, np.maximum(end, start))
            for cohort, reach in zip(cohorts, reaches, strict=True):
                np.minimum.at(leg.stop, self._engine(cohort), reach.position)
            flying = np.flatnonzero(leg.stop > start)
            self.last_flight[flying] = diary.day_after(flying, leg.stop[flying] - 1)

            is_added = np.zeros(len(engines), dtype=bool)
            today = work[work.day == day[diary.engine_of[work.row]]]
            is_added[diary.engine_of[today.row[today.is_added]]] = True
            self._leg_risk = np.zeros_like(self.engine_risk)
            cohorts = [
                self._serviced(self._flown(cohort, reach, leg), reach, leg, today, is_added)
                for cohort, reach in zip(cohorts, reaches, strict=True)
            ]
            self.engine_risk = np.maximum(self.engine_risk, self._leg_risk)
            start = np.maximum(diary.resumes(engines, day, is_added), start)
            last = diary.position(engines, diary.horizon)
            in_shop = np.minimum(start, last) - np.minimum(np.maximum(end, leg.start), last)
            self.shop_days += int(in_shop[is_added].sum())

        # Of the parts that stop an engine on one day, the first by its limit is named.
        self.stops.sort(key=lambda stop: (stop["first_day"], stop["limit"], stop["row"]))
        named: dict[tuple[int, int], dict[str, Any]] = {}
        for stop in self.stops:
            named.setdefault((stop["engine"], stop["first_day"]), stop)
        self.stops = list(named.values())

    @property
    def grounded_days(self) -> int:
        return sum(stop["days"] for stop in self.stops)

    def _engine(self, parts: Condition) -> Ints:
        return np.asarray(self._diary.engine_of[parts.row])

    def _shop_days(self) -> Ints:
        """Every engine's first, then its second, and so on. Its last is after the horizon."""
        diary, exposures = self._diary, self._parts.exposures
        count, beyond = len(diary.engines), diary.horizon + 1
        rows = np.concatenate([self._work.row, exposures.part])
        days = np.concatenate([self._work.day, np.clip(exposures.began, 1, beyond)])
        keys = np.append(diary.engine_of[rows] << 32 | days, np.arange(count) << 32 | beyond)
        keys = np.sort(keys)
        keys = keys[begins_run(keys)]
        turn = place_in_run(keys >> 32) if count else keys
        table = np.zeros((turn.max(initial=-1) + 1, count), np.int64)
        table[turn, keys >> 32] = keys & 0xFFFFFFFF
        return table

    def _flown(self, parts: Condition, reach: Reach, leg: _Leg) -> Condition:
        diary, rows, engine = self._diary, parts.row, self._engine(parts)
        start, stop = leg.start[engine], leg.stop[engine]
        hazard, before, so_far = Hazard(parts), start * 0, np.zeros(len(parts))
        for month, last_day in enumerate(diary.terms.months.last_days):
            days = np.clip(diary.position(engine, last_day), start, stop) - start
            now = np.where(days > before, hazard.over(days * (days > before)), so_far)
            self.risk_by_month[month] += np.maximum(now - so_far, 0).sum()
            if len(self._leg_risk) and (days > before).any():
                peak = np.fmax(hazard.per_hour(before), hazard.per_hour(days))
                np.add.at(self._leg_risk[month], engine, np.nan_to_num(peak) * (days > before))
            before, so_far = days, now
        self.unassessed[rows] |= ~parts.is_assessed & (stop > start)
        self.unchecked[rows] |= ~(parts.is_known & parts.has_usage) & (stop > start)
        parts = parts.flown(stop - start)

        if len(at := np.flatnonzero(stop > reach.strict)):
            self._has_conceded[rows[at]] = True
            self.conceded += _rows(
                row=rows[at],
                first_day=diary.day_after(engine[at], reach.strict[at]),
                last_day=diary.day_after(engine[at], stop[at] - 1),
                days=(stop - reach.strict)[at],
                **_standing(parts[at]),
            )
        if len(at := np.flatnonzero((reach.position == stop) & (stop < leg.end[engine]))):
            first_day = diary.day_after(engine[at], stop[at])
            self.stops += _rows(
                row=rows[at],
                engine=engine[at],
                first_day=first_day,
                last_day=leg.day[engine[at]] - 1,
                days=leg.end[engine[at]] - stop[at],
                limit=reach.limit[at],
                retires=must_retire(parts[at].on(first_day), reach.limit[at]),
                has_conceded=self._has_conceded[rows[at]],
            )
        return parts

    def _serviced(
        self, parts: Condition, reach: Reach, leg: _Leg, today: Work, is_added: Bools
    ) -> Condition:
        """The planned work, and the inspections that opening a module makes mandatory."""
        diary, exposures, count = self._diary, self._parts.exposures, len(self._parts)
        kind, began = np.zeros(count, np.int64), np.full(count, diary.never)
        in_pieces, at_planned = np.zeros((2, count), dtype=bool)
        kind[today.row] = today.kind
        day_of = leg.day[diary.engine_of]
        opened = np.isin(diary.module_of, diary.module_of[today.row[today.is_added]])
        began[opened] = day_of[opened]
        now = np.flatnonzero(np.maximum(exposures.began, 1) == day_of[exposures.part])
        began[exposures.part[now]] = exposures.began[now]
        in_pieces[exposures.part[now[exposures.in_pieces[now]]]] = True
        at_planned[exposures.part[now]] = True
        at_planned[today.row] = ~today.is_added

        rows, engine = parts.row, self._engine(parts)
        day, kind = leg.day[engine], kind[rows]
        parts = parts.on(day)
        exposed = when_exposed(
            parts, np.zeros(len(day)), Exposures(rows, began[rows], in_pieces[rows])
        )
        is_extra = (kind == NOTHING) & np.isin(exposed, MANDATORY) & (began[rows] <= diary.horizon)
        at = np.flatnonzero((kind != NOTHING) | is_extra)
        kind[is_extra] = INSPECT
        is_ordered = parts.awaiting(diary.horizon).any & (reach.strict == diary.never)
        lines = np.select(
            [is_extra, is_ordered], [exposed, Line.ORDERED_INSPECTION], reach.strict_limit
        )
        has_date = (reach.strict < diary.position(engine, diary.horizon)) & ~is_extra
        limit_day = np.where(reach.strict > 0, diary.day_after(engine, reach.strict), 0)
        self.actions += _rows(
            row=rows[at],
            day=day[at],
            retires=kind[at] == REPLACE,
            limit=lines[at],
            is_added=~at_planned[rows[at]],
            limit_day=np.where(has_date, limit_day, -1)[at],
            has_conceded=self._has_conceded[rows[at]],
            **_standing(parts[at]),
        )
        self._has_conceded[rows[kind == REPLACE]] = False
        parts = parts.inspected(kind == INSPECT, day).replaced(kind == REPLACE, day)
        depth = np.select(
            [kind != NOTHING, opened[rows], is_added[engine]],
            [Depth.PIECE_PART, Depth.MODULE, Depth.ENGINE],
        )
        return parts.visited(depth, day)


def _standing(parts: Condition) -> dict[str, Any]:
    return {
        "life_used": parts.now.life_used,
        "life_remaining": parts.now.life_limit - parts.now.life_used,
        "risk_per_efh": Hazard(parts).per_hour(np.zeros(len(parts))),
    }


def _rows(**columns: Any) -> Rows:
    """NaN becomes None."""
    lists = ([None if v != v else v for v in values.tolist()] for values in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
