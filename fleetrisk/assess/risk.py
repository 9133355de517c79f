"""Risk and limits for the parts of one type, all at once."""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, expand
from fleetrisk.assess.condition import Condition
from fleetrisk.assess.context import YEAR_DAYS
from fleetrisk.assess.pricing import Columns
from fleetrisk.lifing.flying import (
    chance_of,
    hours_to_range_end,
    hours_to_risk,
)
from fleetrisk.model.catalogue import PartType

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
        self._condition = Condition.of(part_type, parts, inspections)
        self.figures = {name: np.full(len(self._condition), np.nan) for name in FIGURES}
        self.features: list[FeatureRisk] = []

        clocks = {"life_used", *(feature.clock for feature in part_type.hazards)}
        aged = np.all([~np.isnan(parts[clock]) for clock in clocks], axis=0)
        self.age_known: Bools = aged & ~(part_type.needs_csli & np.isnan(parts["csli"]))

        self.figures["hours_to_life"] = self._condition.hours_to_life()
        self.figures["hours_to_hard_time"] = self._condition.hours_to_hard_time()
        flies_on = self.age_known & parts["is_sound"] & ~np.isnan(parts["hours_per_day"])
        if flies_on.any():
            self._ahead(np.flatnonzero(flies_on))
        if aged.any():
            self._past_year(np.flatnonzero(aged))

    def _ahead(self, rows: Ints) -> None:
        condition = self._condition.select(rows)
        features = condition.ageing()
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
        hours = hours_to_risk(features, self._type.most_risk, life)
        self.figures["hours_to_risk"][rows] = hours
        reached = np.flatnonzero(np.isfinite(hours))
        days = hours / condition.parts["hours_per_day"]
        at_limit = condition.select(reached).after(days[reached])
        self.figures["inspection_helps"][rows] = 0
        self.figures["inspection_helps"][rows[reached]] = at_limit.inspection_helps()

    def _past_year(self, rows: Ints) -> None:
        """Each stretch between inspections is reckoned with what was known at its start."""
        hazard, pods = np.zeros(len(rows)), self._condition.pods
        for feature, credits in zip(self._type.hazards, self._condition.credits, strict=True):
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
                curves = feature.curves(own.select(part[flown], place[flown]), pods)
                stretches = curves.cumulative_hazard(
                    np.arange(len(flown)), start[flown], end[flown]
                )
                hazard += np.bincount(part[flown], stretches, len(rows))
        has_flown = self._parts["life_used"][rows] > self._parts["life_used_a_year_ago"][rows]
        self.figures["accrued_risk"][rows] = np.where(
            has_flown | (hazard > 0), chance_of(hazard), 0
        )
