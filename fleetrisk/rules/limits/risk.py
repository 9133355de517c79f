"""The risk limit: where a part's hazard per flying hour first reaches its type's `risk_limit`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.lifing.curves import HazardCurves
from fleetrisk.lifing.flying import hours_to_risk
from fleetrisk.rules.condition import Condition, Revision
from fleetrisk.rules.limit import Limit, Unit
from fleetrisk.rules.limits import life
from fleetrisk.rules.lines import Line

# Less than this is the root finder's rounding, not flying that an inspection bought.
_LEAST_PURCHASE = 0.1


def limits(parts: Condition, revision: Revision) -> Iterator[Limit]:
    if revision.part_type.hazards:
        yield Limit(Line.RISK, Unit.RISK, revision.days_to_risk, revision.part_type.most_risk)


def searched(parts: Condition, within: Floats | None = None) -> Condition:
    """With `days_to_risk` found wherever it is not known, as far as these days of flying or else
    as far as the life limit. The search is costly, so `flown` carries its result along."""

    def revised(place: int, revision: Revision) -> Revision:
        rows = np.flatnonzero(np.isnan(revision.days_to_risk) & parts.is_assessed)
        if not (len(rows) and revision.part_type.hazards):
            return revision
        some, days = parts[rows], revision.days_to_risk.copy()
        own = some.revisions[place]
        reach = _days_in_force(some, own) if within is None else within[rows]
        days[rows] = days_to_risk(some, own, own.part_type.most_risk, reach)
        return replace(revision, days_to_risk=days)

    return replace(
        parts, revisions=tuple(map(revised, *zip(*enumerate(parts.revisions), strict=True)))
    )


def days_to_risk(parts: Condition, revision: Revision, limit: float, within: Floats) -> Floats:
    """Of flying. Infinite if it is not reached within these days."""
    lead, pace, features = revision.lead(parts.day), parts.hours_per_day, parts.ageing(revision)
    if (parts.risk_share < 1).any():
        features = [replace(f, curves=_Raised(f.curves, parts.risk_share)) for f in features]
    hours = hours_to_risk(features, limit, np.maximum(within - lead, 0) * pace)
    return np.where(hours > 0, lead + hours / pace, 0)


def inspection_helps(parts: Condition, least_hours: Floats | float = _LEAST_PURCHASE) -> Bools:
    """Whether, at the risk limit, the plan's inspection would buy enough to be worth doing."""
    helps = np.zeros(len(parts), dtype=bool)
    for place, revision in enumerate(parts.revisions):
        plan, rows = revision.part_type.inspection, np.flatnonzero(revision.is_in_force(parts.day))
        if plan is None or revision.plan_method is None or not len(rows):
            continue
        hours = np.maximum(np.broadcast_to(least_hours, len(parts))[rows], plan.min_interval)
        after = parts[rows].credited(np.ones(len(rows), dtype=bool))
        own, needed = after.revisions[place], hours / after.hours_per_day
        again = days_to_risk(after, own, own.part_type.most_risk, needed)
        helps[rows] = np.minimum(again, _days_to_life(after, own)) >= needed
    return helps


def _days_to_life(parts: Condition, revision: Revision) -> Floats:
    ends = (np.fmax(e.flying_days, e.first_day - parts.day) for e in life.limits(parts, revision))
    days = np.array(list(ends))
    return np.asarray(np.where(days >= 0, days, np.inf).min(axis=0))


def _days_in_force(parts: Condition, revision: Revision) -> Floats:
    if np.isfinite(revision.last_day):
        return revision.last_day - parts.day
    return _days_to_life(parts, revision)


@dataclass(frozen=True)
class _Raised:
    """A hazard over each part's share of the limit, which then stands for the whole limit."""

    curves: HazardCurves
    share: Floats

    @property
    def rises_until(self) -> float:
        return self.curves.rises_until

    @property
    def range_end(self) -> float:
        return self.curves.range_end

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        return self.curves.log_hazard(parts, age) - np.log(self.share[parts])

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        return self.curves.cumulative_hazard(parts, start, end) / self.share[parts]
