"""What lies ahead of parts: their next limit, the risk on the way, and what shop work does.

A part's clocks run in days of flying. A directive's date runs in days since the as-of date.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.assess.condition import Condition
from fleetrisk.lifing.flying import hours_to_risk
from fleetrisk.planning import orders


class Limit(IntEnum):
    """In the order in which the due list settles ties."""

    CRACK = 0
    LIFE = 1
    REMOVAL_ORDER = 2
    RISK = 3
    HARD_TIME = 4
    INSPECTION_ORDER = 5


REASONS = np.array(["crack", "life", "directive", "risk", "hard-time", "directive"])


@dataclass(frozen=True)
class Limits:
    """One row for each `Limit` and one column a part. Infinite where there is none."""

    flying_days: Floats
    dates: Floats


def flown(parts: Condition, days: Floats) -> Condition:
    left = np.maximum(parts.parts["days_to_risk"] - days, 0)
    return orders.flown(parts.after(days), days).having(days_to_risk=left)


def inspected(parts: Condition, chosen: Bools, day: Floats | Ints) -> Condition:
    """Once opened, a part gets the plan's inspection and each that a directive asks of it."""
    columns, is_new = parts.parts, chosen & _has_flown(parts)
    earns_credit = is_new & (parts.plan_method is not None)
    return orders.inspected(parts.inspected(is_new), chosen, day).having(
        inspected_day=np.where(chosen, day, columns["inspected_day"]),
        inspected_life=np.where(chosen, columns["life_used"], columns["inspected_life"]),
        days_to_risk=np.where(earns_credit, np.nan, columns["days_to_risk"]),
    )


def _has_flown(parts: Condition) -> Bools:
    """Since its last inspection. Without that, another is no new evidence."""
    is_fresh = parts.parts["life_used"] <= parts.parts["inspected_life"]
    return np.asarray(~is_fresh | (parts.hours_to_hard_time() == 0))


def replaced(parts: Condition, chosen: Bools, day: Floats | Ints) -> Condition:
    columns = parts.parts
    return orders.cleared(parts.renewed(chosen), chosen).having(
        inspected_day=np.where(chosen, day, columns["inspected_day"]),
        inspected_life=np.where(chosen, np.nan, columns["inspected_life"]),
        days_to_risk=np.where(chosen, np.nan, columns["days_to_risk"]),
        is_unfit=columns["is_unfit"] & ~chosen,
        is_assessed=np.where(chosen, ~np.isnan(columns["life_per_day"]), columns["is_assessed"]),
    )


def days_to_risk(parts: Condition, limit: float, within: Floats) -> Floats:
    pace = parts.parts["hours_per_day"]
    return hours_to_risk(parts.ageing(), limit, np.maximum(within, 0) * pace) / pace


def with_risk_limit(parts: Condition, within: Floats) -> Condition:
    """Finds it again for those whose history has changed, as far as these days of flying."""
    days = parts.parts["days_to_risk"].copy()
    if len(rows := np.flatnonzero(np.isnan(days) & parts.parts["is_assessed"])):
        days[rows] = days_to_risk(parts.select(rows), parts.part_type.most_risk, within[rows])
    return parts.having(days_to_risk=days)


def limits_of(parts: Condition) -> Limits:
    columns = parts.parts
    days = np.full((len(Limit), len(parts)), np.nan)
    dates = days.copy()
    days[Limit.CRACK, columns["is_unfit"]] = 0
    days[Limit.RISK] = columns["days_to_risk"]
    for limit, hours in (
        (Limit.LIFE, parts.hours_to_life()),
        (Limit.HARD_TIME, parts.hours_to_hard_time()),
    ):
        days[limit] = np.where(hours == 0, 0, hours / columns["hours_per_day"])
    for limit in (Limit.REMOVAL_ORDER, Limit.INSPECTION_ORDER):
        days[limit], dates[limit] = orders.deadlines(parts, retire=limit == Limit.REMOVAL_ORDER)
    return Limits(*(np.where(np.isnan(each), np.inf, each) for each in (days, dates)))


def must_retire(parts: Condition, limit: Ints) -> Bools:
    """For parts that stand at these limits. An inspection must buy at least a day's flying."""
    retire = limit <= Limit.REMOVAL_ORDER
    at_risk = parts.select(rows := np.flatnonzero(limit == Limit.RISK))
    retire[rows] = ~(at_risk.inspection_helps(at_risk.parts["hours_per_day"]) & _has_flown(at_risk))
    return np.asarray(retire)


def due_when_exposed(parts: Condition, began: Ints, in_pieces: Bools) -> tuple[Bools, Bools]:
    """At a visit that makes the module available: due as an opportunity; due by the soft time."""
    if (plan := parts.part_type.inspection) is None:
        return np.zeros(len(parts), dtype=bool), np.zeros(len(parts), dtype=bool)
    csli = np.nan_to_num(parts.parts["csli"], nan=np.inf)
    is_owed = ~(parts.parts["inspected_day"] >= began)
    soft_time = np.inf if plan.soft_time is None else plan.soft_time
    return is_owed & in_pieces & (csli > plan.exempt_cycles), is_owed & (csli > soft_time)


class Hazard:
    """Of flying on with nothing done. A part with no figure adds none, and is reported apart."""

    def __init__(self, parts: Condition) -> None:
        self._rows = np.flatnonzero(parts.parts["is_assessed"])
        assessed = parts.select(self._rows)
        self._features, self._pace = assessed.ageing(), assessed.parts["hours_per_day"]

    def over(self, days: Floats) -> Floats:
        """Cumulative, over these days of flying."""
        hazard = np.zeros(len(days))
        if len(flying := np.flatnonzero(days[self._rows] > 0)):
            rows = self._rows[flying]
            hours = days[rows] * self._pace[flying]
            for each in self._features:
                ages = each.age[flying], each.age_after(flying, hours)
                hazard[rows] += each.curves.cumulative_hazard(flying, *ages)
        return hazard

    def per_hour(self, days: Floats) -> Floats:
        """After these days of flying. NaN for a part with no figure."""
        risk = np.full(len(days), np.nan)
        if len(everyone := np.arange(len(self._rows))):
            hours = days[self._rows] * self._pace
            risk[self._rows] = sum(np.exp(f.log_risk(everyone, hours)) for f in self._features)
        return risk
