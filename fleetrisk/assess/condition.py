"""Parts of one type as they stand, and as they would after more flying or an inspection."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, begins_run
from fleetrisk.assess.pricing import Columns
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.flying import Ageing, hours_to_risk
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.pod import Pod

# Less than this is the root finder's rounding, not flying that an inspection bought.
_LEAST_PURCHASE = 0.1
_PACES = {"life_used": "life_per_day", "tsn": "hours_per_day", "csli": "cycles_per_day"}


@dataclass(frozen=True)
class Condition:
    """`parts` has the counters, the usage per day, `life_limit` and `hard_time`. NaN is unknown."""

    part_type: PartType
    parts: Columns
    # The clear inspections that earn credit, for each of the part type's hazards.
    credits: list[Inspections]

    @classmethod
    def of(cls, part_type: PartType, parts: Columns, inspections: Columns) -> Condition:
        count, methods = len(parts["life_used"]), list(_pods(part_type))
        credits = [_credited(count, each, inspections, methods) for each in part_type.hazards]
        return cls(part_type, parts, credits)

    def __len__(self) -> int:
        return len(self.parts["life_used"])

    @property
    def pods(self) -> list[Pod]:
        return list(_pods(self.part_type).values())

    @property
    def plan_method(self) -> int | None:
        """Its place among the PODs, if it has one."""
        plan, methods = self.part_type.inspection, list(_pods(self.part_type))
        return methods.index(plan.method) if plan and plan.method in methods else None

    def select(self, rows: Ints) -> Condition:
        parts = {name: values[rows] for name, values in self.parts.items()}
        return Condition(self.part_type, parts, [each.select(rows) for each in self.credits])

    def having(self, **columns: Floats | Bools | Ints) -> Condition:
        return replace(self, parts=self.parts | columns)

    def after(self, days: Floats) -> Condition:
        """Of flying. A counter with no known pace stands still, and so stays past any limit."""
        added = {name: np.nan_to_num(self.parts[pace]) * days for name, pace in _PACES.items()}
        return self.having(**{name: self.parts[name] + added[name] for name in _PACES})

    def inspected(self, chosen: Bools) -> Condition:
        """The chosen parts are found clear by the plan's method."""
        if (plan := self.part_type.inspection) is None or not chosen.any():
            return self
        csli, credits = self.parts["csli"], self.credits
        resets = plan.early_reset or plan.soft_time is None or csli > plan.soft_time
        if (method := self.plan_method) is not None:
            everyone = np.arange(len(self))
            # The others' new entry sorts last, and is then left off.
            credits = [
                each.with_another(
                    np.where(chosen, self.parts[feature.clock], np.inf), method
                ).select(everyone, each.count + chosen)
                for feature, each in zip(self.part_type.hazards, credits, strict=True)
            ]
        return replace(self.having(csli=np.where(chosen & resets, 0, csli)), credits=credits)

    def renewed(self, chosen: Bools) -> Condition:
        """The chosen parts give way to new ones."""
        new = dict.fromkeys(_PACES, 0.0) | {"life_limit": self.part_type.life_limit or np.nan}
        columns = {name: np.where(chosen, value, self.parts[name]) for name, value in new.items()}
        credits = [replace(each, count=each.count * ~chosen) for each in self.credits]
        return replace(self.having(**columns), credits=credits)

    def ageing(self) -> list[Ageing]:
        return [
            Ageing(
                feature.curves(credits, self.pods),
                self.parts[feature.clock],
                self.parts[_PACES[feature.clock]] / self.parts["hours_per_day"],
            )
            for feature, credits in zip(self.part_type.hazards, self.credits, strict=True)
        ]

    def hours_to_life(self) -> Floats:
        return self._hours_until("life_limit", "life_used")

    def hours_to_hard_time(self) -> Floats:
        return self._hours_until("hard_time", "csli")

    def _hours_until(self, limit: str, counter: str) -> Floats:
        left = self.parts[limit] - self.parts[counter]
        with np.errstate(divide="ignore", invalid="ignore"):
            hours = left / self.parts[_PACES[counter]] * self.parts["hours_per_day"]
        return np.where(left <= 0, 0, np.where(np.isnan(self.parts[limit]), np.inf, hours))

    def inspection_helps(self, least_hours: Floats | float = _LEAST_PURCHASE) -> Bools:
        """Whether, at the risk limit, the plan's inspection would buy enough to be worth doing."""
        if self.part_type.inspection is None or self.plan_method is None or not len(self):
            return np.zeros(len(self), dtype=bool)
        needed = np.maximum(np.full(len(self), self.part_type.inspection.min_interval), least_hours)
        after = self.inspected(np.ones(len(self), dtype=bool))
        again = hours_to_risk(after.ageing(), self.part_type.most_risk, needed)
        # No inspection extends the life limit.
        return np.asarray(np.minimum(again, self.hours_to_life()) >= needed)


def _pods(part_type: PartType) -> dict[str, Pod]:
    return dict(sorted(part_type.inspection.pod.items())) if part_type.inspection else {}


def _credited(count: int, feature: FeatureModel, rows: Columns, methods: list[str]) -> Inspections:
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
    return Inspections.of(count, rows["part"][kept], age[kept], method[kept])
