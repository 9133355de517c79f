"""Risk per hour over the life of one part, or of its type."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.lifing.flying import hours_to_range_end
from fleetrisk.planning.parts import Parts
from fleetrisk.rules.hazard import Hazard
from fleetrisk.rules.limit import YEAR_DAYS
from fleetrisk.rules.limits import Limits

_POINTS = 120


def risk_curve(parts: Parts) -> dict[str, Any] | None:
    """Hours count from the as-of date. None for a part with no figure, or beyond its model.

    The past is laid out at today's exchange rate, each point with the inspections made by then.
    """
    if not parts.cohorts or not parts.figures.is_assessed[0]:
        return None
    (part,) = parts.cohorts
    pace, ageing = float(part.hours_per_day[0]), part.ageing(part.now)
    looks = [
        (credits.age[: credits.count[0]] - feature.age[0]) / feature.per_hour[0]
        for credits, feature in zip(part.now.credits, ageing, strict=True)
    ]
    inspections = np.unique(np.concatenate(looks).round(6))
    flown = min(float(feature.age[0] / feature.per_hour[0]) for feature in ageing)
    limit = float(Limits.of(part).reached(True).min()) * pace
    ahead = max(YEAR_DAYS * pace, 1.2 * limit if np.isfinite(limit) else flown)
    # Past a model's range its hazard may fall.
    ahead = min(ahead, float(hours_to_range_end(ageing)[0]))
    if ahead == 0:
        return None

    # A point on each side of an inspection shows its drop.
    edges = np.concatenate([inspections - 1e-3, inspections + 1e-3, [0]])
    hours = np.union1d(np.linspace(-flown, ahead, _POINTS)[1:], edges[edges >= -flown])
    points = part[np.zeros(len(hours), dtype=np.int64)]
    known = [
        replace(credits, count=np.searchsorted(own, hours + 1e-6))
        for credits, own in zip(points.now.credits, looks, strict=True)
    ]
    revisions = (replace(points.now, credits=tuple(known)), *points.revisions[1:])
    risks = Hazard(replace(points, revisions=revisions)).per_hour(hours / pace)
    return {
        "points": pa.table({"hours": hours, "risk_per_efh": risks}),
        "inspection_hours": inspections.tolist(),
        "risk_limit": part.now.part_type.risk_limit,
    }


def type_curve(parts: Parts, reach: float) -> dict[str, Any] | None:
    """Risk per hour by life used, of a new part that flies as this one and is never inspected."""
    (part,) = parts.cohorts
    new = replace(part, revisions=(part.now,)).replaced(np.ones(1, dtype=bool), np.zeros(1))
    pace, life_per_day = float(new.hours_per_day[0]), float(new.now.life_per_day[0])
    if not (new.is_assessed[0] and life_per_day > 0):
        return None
    in_range = float(hours_to_range_end(new.ageing(new.now))[0]) / pace
    days = np.linspace(0, min(reach / life_per_day, in_range), _POINTS)[1:]
    risks = Hazard(new[np.zeros(len(days), dtype=np.int64)]).per_hour(days)
    return {
        "points": pa.table({"age": days * life_per_day, "risk_per_efh": risks}),
        "exchange_rate": life_per_day / pace,
    }
