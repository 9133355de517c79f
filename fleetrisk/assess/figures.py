"""Each part's status, next limit, risk and due items, as the rulebook gives them."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.history.parts import Counters
from fleetrisk.lifing.flying import chance_of
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.due import Exposures, due_days
from fleetrisk.rules.hazard import Hazard
from fleetrisk.rules.limit import YEAR_DAYS, Unit, day_during
from fleetrisk.rules.limits import Limits, risk
from fleetrisk.rules.lines import MANDATORY, OPTIONAL, Line

UNITS = list(Unit)
# Of limits that are reached together, the first of these is named.
_NAMED_FIRST = [Line.LIFE, Line.RISK, Line.HARD_TIME, Line.ORDERED_REMOVAL, Line.ORDERED_INSPECTION]


class Status(IntEnum):
    OK = 0
    OVER_LIMIT = 1
    UNKNOWN = 2
    CRACKED = 3
    SCRAPPED = 4
    DEPARTED = 5


@dataclass(frozen=True)
class Figures(Columns):
    """NaN is unknown or never; a line or a unit of -1 is none."""

    row: Ints
    status: Ints
    life_limit: Floats
    hours_limit: Floats
    days_to_risk: Floats
    # To its first limit under the revision in force, and which that is.
    hours: Floats
    cycles: Floats
    line: Ints
    unit: Ints
    # The same with the revisions to come. With no usage, the days only rank it.
    days: Floats
    hours_ahead: Floats
    cycles_ahead: Floats
    limit_day: Floats
    is_revised: Bools
    # Its earliest mandatory item and its earliest other one, so that a report can apply any window.
    mandatory_line: Ints
    mandatory_day: Floats
    other_line: Ints
    other_day: Floats


@dataclass(frozen=True)
class Risks(Columns):
    row: Ints
    per_hour: Floats
    annual: Floats
    accrued: Floats
    is_beyond_model: Bools
    inspection_helps: Bools


@dataclass(frozen=True)
class Items(Columns):
    """Each part's limits, and what else falls due."""

    part: Ints
    line: Ints
    unit: Ints
    value: Floats
    hours: Floats
    day: Floats


@dataclass(frozen=True)
class FeatureRisks(Columns):
    part: Ints
    # Its place among its type's hazards.
    feature: Ints
    risk_per_efh: Floats
    annual_risk: Floats


@dataclass(frozen=True)
class _Margin:
    """To each part's first limit. `limit` is its row among the limits."""

    limit: Ints
    days: Floats
    hours: Floats
    cycles: Floats
    line: Ints
    unit: Ints


class Judged:
    """One cohort, against its limits.

    Its risks, and what it has left, are by the revision in force. Its dates and due items take in
    each revision that is stored for a later day.
    """

    def __init__(self, parts: Condition, is_installed: Bools, exposures: Exposures) -> None:
        self._in_force = in_force = risk.searched(parts.unrevised())
        now = replace(parts.now, days_to_risk=in_force.now.days_to_risk)
        self.parts = parts = risk.searched(replace(parts, revisions=(now, *parts.revisions[1:])))
        self._limits = limits = Limits.of(parts)
        self._flies = is_installed & parts.has_usage
        self._days, self._dated = _days_to_each(limits), limits.reached(self._flies)
        is_over = self._days.min(axis=0) == 0
        lacks_figure = bool(parts.now.part_type.hazards) & ~parts.is_assessed
        self._status = np.select(
            [parts.is_unfit, ~parts.is_known, is_over, lacks_figure],
            [Status.CRACKED, Status.UNKNOWN, Status.OVER_LIMIT, Status.UNKNOWN],
            Status.OK,
        )
        self._due = due_days(limits, is_installed, self._status == Status.UNKNOWN, exposures)

    def figures(self) -> Figures:
        parts = self.parts
        ahead = in_force = self._margin(self._limits, self._days)
        if len(parts.revisions) > 1:
            limits = Limits.of(self._in_force)
            in_force = self._margin(limits, _days_to_each(limits))
        dated = day_during(self._dated[ahead.limit, np.arange(len(parts))])
        return Figures(
            parts.row,
            self._status,
            parts.now.life_limit,
            parts.now.hours_limit,
            parts.now.days_to_risk,
            in_force.hours,
            in_force.cycles,
            in_force.line,
            in_force.unit,
            ahead.days,
            ahead.hours,
            ahead.cycles,
            np.where(np.isnan(ahead.days), np.nan, dated),
            np.nan_to_num(ahead.days, nan=-1).round(3)
            != np.nan_to_num(in_force.days, nan=-1).round(3),
            *self._earliest(MANDATORY),
            *self._earliest(OPTIONAL),
        )

    def _margin(self, limits: Limits, days_to_each: Floats) -> _Margin:
        parts = self.parts
        order = np.argsort([_rank(line) for line in limits.lines], kind="stable")
        first = order[days_to_each[order].argmin(axis=0)]
        days = days_to_each[first, np.arange(len(parts))]
        is_told = np.isfinite(days) & (
            (self._status <= Status.OVER_LIMIT) | ((days == 0) & ~parts.is_unfit)
        )
        days = np.where(is_told, days, np.nan)

        def left(unit: Unit, pace: Floats) -> Floats:
            """With no usage, only a limit in that very unit says how many are left."""
            own = days
            if not parts.has_usage.all():
                own = limits.flying_days(True)[limits.in_unit(unit)].min(axis=0, initial=np.inf)
            amount = np.where(parts.has_usage, days, own) * np.where(pace > 0, pace, np.nan)
            return np.where(days == 0, 0, np.where(is_told & np.isfinite(amount), amount, np.nan))

        units = np.array([UNITS.index(each.unit) for each in limits.each])
        return _Margin(
            first,
            days,
            left(Unit.HOURS, parts.hours_per_day),
            left(Unit.CYCLES, parts.cycles_per_day),
            np.where(is_told, limits.lines[first], -1),
            np.where(is_told, units[first], -1),
        )

    def _earliest(self, lines: list[Line]) -> tuple[Ints, Floats]:
        days = self._due[lines]
        day = days.min(axis=0)
        return np.where(np.isfinite(day), np.array(lines)[days.argmin(axis=0)], -1), day

    def items(self) -> Items:
        parts, limits, everyone = self.parts, self._limits, np.arange(len(self.parts))
        found, kinds = [], dict.fromkeys((each.line, each.unit) for each in limits.each)
        for line, unit in (kind for kind in kinds if kind[0] != Line.CRACK):
            # Under several revisions or directives, the one that is reached first stands for all.
            rows = np.flatnonzero((limits.lines == line) & limits.in_unit(unit))
            first = rows[self._days[rows].argmin(axis=0)]
            days, value = self._days[first, everyone], limits.values[first, everyone]
            pace = np.where(parts.has_usage | (unit == Unit.HOURS), parts.hours_per_day, np.nan)
            hours = np.where(days == 0, 0, np.where(np.isfinite(days), days * pace, np.nan))
            day = np.where(
                np.isfinite(self._due[line]), day_during(self._dated[first, everyone]), np.inf
            )
            lines, units = (np.full(len(parts), code) for code in (line, UNITS.index(unit)))
            found.append(
                Items(parts.row, lines, units, value, hours, day)[
                    np.isfinite(days) | ~np.isnan(value)
                ]
            )
        for line in (line for line in Line if line > Line.ORDERED_INSPECTION):
            rows = np.flatnonzero(np.isfinite(self._due[line]))
            none = np.full(len(rows), np.nan)
            found.append(
                Items(
                    parts.row[rows],
                    rows * 0 + line,
                    rows * 0 - 1,
                    none,
                    none,
                    self._due[line, rows],
                )
            )
        return Items.joined(found)

    def risks(self, a_year_ago: Counters) -> tuple[Risks, list[FeatureRisks]]:
        parts, hazard = self.parts, Hazard(self._in_force)
        rows, hazards = hazard.rows, parts.now.part_type.hazards
        per_hour, annual = np.full((2, len(parts)), np.nan)
        features = []
        if len(rows):
            now = hazard.per_hour_by_feature(np.zeros(len(parts)))
            year = hazard.by_feature(np.full(len(parts), float(YEAR_DAYS)))
            per_hour[rows], annual[rows] = (
                np.sum(now, axis=0),
                chance_of(np.sum(year, axis=0)[rows]),
            )
            features = [
                FeatureRisks(parts.row[rows], rows * 0 + place, each, chance_of(year[place][rows]))
                for place, each in enumerate(now)
            ]

        helps = np.zeros(len(parts), dtype=bool)
        days = self._days[self._limits.lines == Line.RISK].min(axis=0, initial=np.inf)
        if len(reached := np.flatnonzero(np.isfinite(days))):
            helps[reached] = risk.inspection_helps(parts[reached].flown(days[reached]))
        accrued = _accrued(parts, a_year_ago) if hazards else per_hour
        return Risks(
            parts.row, per_hour, annual, accrued, hazard.is_beyond_model(), helps
        ), features


def _days_to_each(limits: Limits) -> Floats:
    days = limits.reached(True)
    days[limits.lines == Line.CRACK] = np.inf
    return days


def _rank(line: int) -> int:
    return _NAMED_FIRST.index(Line(line)) if line in _NAMED_FIRST else len(_NAMED_FIRST)


def _accrued(parts: Condition, a_year_ago: Counters) -> Floats:
    """The past year's risk. Each stretch between inspections is reckoned with what was known at
    its start."""
    revision = parts.now
    clocks = {
        "life_used": (a_year_ago.life_used, revision.life_used),
        "tsn": (a_year_ago.tsn, parts.tsn),
    }
    needed = {"life_used", *(feature.clock for feature in revision.part_type.hazards)}
    rows = np.flatnonzero(~np.isnan([clocks[name][1] for name in needed]).any(axis=0))
    hazard, pods = np.zeros(len(rows)), list(revision.pods.values())
    for feature, credits in zip(revision.part_type.hazards, revision.credits, strict=True):
        then, now = (each[rows] for each in clocks[feature.clock])
        part, known, start, end = credits.select(rows).stretches(then, now)
        if len(part):
            each = feature.curves(known, pods).cumulative_hazard(np.arange(len(part)), start, end)
            hazard += np.bincount(part, each, len(rows))
    accrued = np.full(len(parts), np.nan)
    has_flown = revision.life_used[rows] > a_year_ago.life_used[rows]
    accrued[rows] = np.where(has_flown | (hazard > 0), chance_of(hazard), 0)
    return accrued
