"""Risk and limits for the parts of one type, all at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, expand
from fleetrisk.assess.context import YEAR_DAYS
from fleetrisk.assess.pricing import Columns
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.flying import (
    Ageing,
    chance_of,
    hours_to_range_end,
    hours_to_risk,
)
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.base import FeatureModel

FIGURES = (
    "risk_per_efh",
    "annual_risk",
    "accrued_risk",
    "hours_to_life",
    "hours_to_hard_time",
    "hours_to_risk",
    "inspection_helps",
    "hours_to_range_end",
)
# Less than this is the root finder's rounding, not flying that an inspection bought.
_LEAST_PURCHASE = 0.1


@dataclass(frozen=True)
class FeatureRisk:
    """For the parts numbered in `parts`."""

    feature: str
    model: str
    parts: Ints
    risk_per_efh: Floats
    annual_risk: Floats


class TypeAssessment:
    """`parts` and `inspections` hold this type's rows alone; NaN is unknown, going in and out."""

    def __init__(self, part_type: PartType, parts: Columns, inspections: Columns) -> None:
        self._type, self._parts = part_type, parts
        self._count = len(parts["life_used"])
        plan = part_type.inspection
        methods = sorted(plan.pod) if plan else []
        self._pods = [plan.pod[method] for method in methods] if plan else []
        self._plan_method = methods.index(plan.method) if plan and plan.method in methods else None
        self._credits = [self._credited(f, inspections, methods) for f in part_type.hazards]
        self.figures = {name: np.full(self._count, np.nan) for name in FIGURES}
        self.features: list[FeatureRisk] = []

        clocks = {"life_used", *(feature.clock for feature in part_type.hazards)}
        aged = np.all([~np.isnan(parts[clock]) for clock in clocks], axis=0)
        self.age_known: Bools = aged & ~(part_type.needs_csli & np.isnan(parts["csli"]))

        self._limits()
        flies_on = self.age_known & parts["is_sound"] & ~np.isnan(parts["hours_per_day"])
        if flies_on.any():
            self._ahead(np.flatnonzero(flies_on))
        if aged.any():
            self._past_year(np.flatnonzero(aged))

    def _credited(self, feature: FeatureModel, rows: Columns, methods: list[str]) -> Inspections:
        method = np.full(len(rows["part"]), -1)
        for number, name in enumerate(methods):
            method[rows["method"] == name] = number
        age = rows[feature.clock]
        covers = (rows["feature"] == "") | (rows["feature"] == feature.name)
        kept = np.flatnonzero(covers & (method >= 0) & ~np.isnan(age))
        # One look, recorded twice on a day, earns its credit once.
        kept = kept[np.lexsort((age[kept], method[kept], rows["day"][kept], rows["part"][kept]))]
        keys = (rows["part"][kept], rows["day"][kept], method[kept])
        kept = kept[np.any([begins_run(key) for key in keys], axis=0)]
        return Inspections.of(self._count, rows["part"][kept], age[kept], method[kept])

    def _limits(self) -> None:
        for name, limit, counter, rate in (
            ("hours_to_life", self._parts["life_limit"], "life_used", "life_per_day"),
            ("hours_to_hard_time", self._parts["hard_time"], "csli", "cycles_per_day"),
        ):
            left = limit - self._parts[counter]
            with np.errstate(divide="ignore", invalid="ignore"):
                hours = left / self._parts[rate] * self._parts["hours_per_day"]
            self.figures[name] = np.where(left <= 0, 0, np.where(np.isnan(limit), np.inf, hours))

    def _ageing(self, rows: Ints, inspected_after: Floats | None = None) -> Iterator[Ageing]:
        """As the parts are; or just after one more inspection, this many hours from now."""
        exchange_rate = self._parts["life_per_day"][rows] / self._parts["hours_per_day"][rows]
        for feature, credits in zip(self._type.hazards, self._credits, strict=True):
            per_hour = exchange_rate if feature.clock == "life_used" else np.ones(len(rows))
            age, inspections = self._parts[feature.clock][rows], credits.select(rows)
            if inspected_after is not None and self._plan_method is not None:
                age = age + per_hour * inspected_after
                inspections = inspections.with_another(age, self._plan_method)
            yield Ageing(feature.curves(inspections, self._pods), age, per_hour)

    def _ahead(self, rows: Ints) -> None:
        features = list(self._ageing(rows))
        everyone, now = np.arange(len(rows)), np.zeros(len(rows))
        year = YEAR_DAYS * self._parts["hours_per_day"][rows]
        hazards = np.zeros(len(rows))
        for entry, feature in zip(self._type.hazards, features, strict=True):
            risk = np.exp(feature.log_risk(everyone, now))
            hazard = feature.cumulative_hazard(year)
            hazards += hazard
            self.features.append(
                FeatureRisk(entry.name, entry.model, rows, risk, chance_of(hazard))
            )
        self.figures["risk_per_efh"][rows] = np.sum([f.risk_per_efh for f in self.features], axis=0)
        self.figures["annual_risk"][rows] = chance_of(hazards)
        self.figures["hours_to_range_end"][rows] = hours_to_range_end(features)

        life = self.figures["hours_to_life"][rows]
        hours = hours_to_risk(features, self._type.risk_limit, life)
        self.figures["hours_to_risk"][rows] = hours
        reached = np.isfinite(hours)
        self.figures["inspection_helps"][rows] = 0
        if self._type.inspection and self._plan_method is not None and reached.any():
            needed = max(self._type.inspection.min_interval, _LEAST_PURCHASE)
            after = list(self._ageing(rows[reached], hours[reached]))
            again = hours_to_risk(after, self._type.risk_limit, np.full(reached.sum(), needed))
            # No inspection extends the life limit.
            left = life[reached] - hours[reached]
            self.figures["inspection_helps"][rows[reached]] = np.minimum(again, left) >= needed

    def _past_year(self, rows: Ints) -> None:
        """Each stretch between inspections is reckoned with what was known at its start."""
        hazard = np.zeros(len(rows))
        for feature, credits in zip(self._type.hazards, self._credits, strict=True):
            own = credits.select(rows)
            now = self._parts[feature.clock][rows]
            then = self._parts[f"{feature.clock}_a_year_ago"][rows]
            place, part = expand(np.zeros(len(rows), np.int64), own.count + 1)
            ages = np.append(own.age, 0)
            following = own.start[part] + place
            start = np.maximum(np.where(place > 0, ages[following - 1], 0), then[part])
            end = np.where(place < own.count[part], ages[following], now[part])
            flown = np.flatnonzero(end > start)
            if len(flown):
                curves = feature.curves(own.select(part[flown], place[flown]), self._pods)
                stretches = curves.cumulative_hazard(
                    np.arange(len(flown)), start[flown], end[flown]
                )
                hazard += np.bincount(part[flown], stretches, len(rows))
        has_flown = self._parts["life_used"][rows] > self._parts["life_used_a_year_ago"][rows]
        self.figures["accrued_risk"][rows] = np.where(
            has_flown | (hazard > 0), chance_of(hazard), 0
        )
