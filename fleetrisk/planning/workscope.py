"""What an engine's parts need if it is to run for a build goal, and the spares that would do."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats, Ints
from fleetrisk.planning.parts import Parts, Visits
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.directives import Depth
from fleetrisk.rules.limit import Unit
from fleetrisk.rules.limits import Limits, risk
from fleetrisk.rules.lines import ITEMS, Line, reason_of

_GOALS = pa.schema(
    dict.fromkeys(
        ("part_number", "serial", "engine", "part_type", "for_goal", "goal_reason"), pa.string()
    )
    | {"lasts_cycles": pa.float64()}
    | dict.fromkeys(("spares", "spares_if_inspected"), pa.list_(pa.string()))
)


@dataclass(frozen=True)
class _Build:
    """One engine's: the days on which it enters and leaves the shop, and its later visits."""

    goal: float
    enters: float
    leaves: float
    later: Visits

    def begun(self, parts: Condition) -> Condition:
        """A new build opens the engine's modules, whether or not the visit is on record."""
        day = np.full(len(parts), self.enters)
        return (
            parts.flown(day)
            .visited(np.full(len(parts), Depth.MODULE), day)
            .on(day * 0 + self.leaves)
        )

    def inspected(self, parts: Condition) -> Condition:
        return parts.inspected(np.ones(len(parts), dtype=bool), np.full(len(parts), self.enters))

    def cycles_left(self, parts: Condition) -> tuple[Floats, Ints]:
        """Until the first limit, and which that is. NaN where days cannot be turned into cycles."""
        pace = np.where(parts.cycles_per_day > 0, parts.cycles_per_day, np.nan)
        limits = Limits.of(risk.searched(parts, np.nan_to_num(self.goal / pace) + 1))
        until = np.clip(limits.first_day, parts.day, 1e7)
        in_shop = (
            np.clip(until[..., None], self.later.began, self.later.ends + 1) - self.later.began
        )
        days = np.maximum(limits.flying_days(True), until - parts.day - in_shop.sum(axis=-1))
        days[np.isinf(limits.reached(True))] = np.inf
        # With no usage, only limits in cycles can be told in cycles.
        untold = (
            np.isfinite(days)
            & (days > 0)
            & ~limits.in_unit(Unit.CYCLES)[:, None]
            & ~parts.has_usage
        )
        days[untold] = np.inf
        cycles = np.where(days.min(axis=0) == 0, 0, (days.min(axis=0) * pace).round(9))
        return np.where(untold.any(axis=0) & (cycles > self.goal), np.nan, cycles), limits.lines[
            days.argmin(axis=0)
        ]


def shortfalls(parts: Parts, goal: float, within_days: int) -> pa.Table:
    """A row for each of the engines' parts that is not known to last `goal` flight cycles.

    They count from the end of an engine's first visit within these days, or else from now.
    """
    names = parts.names.to_pylist()
    under = np.array([each["listed_under"] or "" for each in names], dtype=object)
    is_spare = (under == "") & ~np.array([each["is_banned"] for each in names], dtype=bool)
    spares = [cohort[is_spare[cohort.row] & cohort.is_known] for cohort in parts.cohorts]
    found = []
    for engine in sorted(set(under) - {""}):
        build = build_of(parts.visits[parts.visits.engine == engine], goal, within_days)
        for cohort in (each for each in parts.cohorts if (under[each.row] == engine).any()):
            fitted = build.begun(cohort[under[cohort.row] == engine])
            lasts, limit = build.cycles_left(fitted)
            then, limit_then = build.cycles_left(build.inspected(fitted))
            for place, row in enumerate(fitted.row):
                is_known = fitted.is_known[place] and not np.isnan(lasts[place])
                if is_known and lasts[place] > goal:
                    continue
                entry: dict[str, Any] = {"for_goal": "review", "goal_reason": "unknown"}
                if is_known and then[place] > goal:
                    entry = {"for_goal": "inspect", "goal_reason": ITEMS[Line(limit[place])].reason}
                elif is_known or then[place] == 0:
                    entry = {
                        "for_goal": "retire",
                        "goal_reason": reason_of(limit_then[place], names[row]["flags"]),
                    }
                    for key, able in able_spares(
                        parts, spares, fitted[np.array([place])], build
                    ).items():
                        entry[key] = [_label(names[each], names[row]) for each in able]
                entry["lasts_cycles"] = lasts[place] if is_known or lasts[place] == 0 else None
                if names[row]["status"] in ("missing", "scrapped"):
                    entry |= {
                        "part_number": None,
                        "serial": None,
                        "for_goal": "fit",
                        "goal_reason": "missing",
                    }
                found.append(names[row] | entry)
    return pa.Table.from_pylist(found, _GOALS)


def build_of(visits: Visits, goal: float, within_days: int) -> _Build:
    visits = visits[np.argsort(visits.began)]
    if not (len(visits) and visits.began[0] <= within_days):
        enters = leaves = 0
    else:
        enters, leaves = max(visits.began[0], 0), visits.ends[0]
        for began, ends in zip(visits.began, visits.ends, strict=True):
            leaves = max(leaves, ends) if began <= leaves else leaves
    later = visits[visits.began > leaves]
    # Visits that overlap take their days once.
    began = np.maximum(
        later.began, np.append(0, np.maximum.accumulate(later.ends)[:-1] + 1)[: len(later)]
    )
    later = replace(later, began=began)[began <= later.ends]
    # No engine flies on the day that a date stops it.
    return _Build(goal, float(enters), float(leaves + (leaves > enters)), later)


def able_spares(
    parts: Parts, cohorts: list[Condition], place: Condition, build: _Build
) -> dict[str, Ints]:
    """At the engine's own usage. Those with least life left come first, to keep the best."""
    figures, (row,) = parts.figures, place.row
    as_is, if_inspected = np.zeros((2, len(parts)), dtype=bool)
    for spares in (
        each for each in cohorts if len(each) and figures.type[each.row[0]] == figures.type[row]
    ):
        harsher = np.fmax(
            figures.harshest_rate[spares.row] / (figures.harshest_rate[row] or np.nan), 1
        )
        scale = place.now.life_per_day * harsher / spares.now.life_per_day
        everywhere = place[np.zeros(len(spares), np.int64)]
        fitted = replace(
            spares,
            day=everywhere.day,
            hours_per_day=everywhere.hours_per_day,
            cycles_per_day=everywhere.cycles_per_day,
            has_usage=everywhere.has_usage,
            revisions=tuple(
                replace(
                    each,
                    life_per_day=each.life_per_day * scale,
                    life_per_day_before=each.life_per_day_before * scale,
                    days_to_risk=each.days_to_risk * np.nan,
                )
                for each in spares.revisions
            ),
        )
        as_is[spares.row] = (build.cycles_left(fitted)[0] > build.goal) & ~figures.is_due[
            spares.row
        ]
        if_inspected[spares.row] = build.cycles_left(build.inspected(fitted))[0] > build.goal
    order = np.argsort(-figures.life_used, kind="stable")
    return {
        "spares": order[as_is[order]],
        "spares_if_inspected": order[(if_inspected & ~as_is)[order]],
    }


def _label(spare: dict[str, str], part: dict[str, str]) -> str:
    number = "" if spare["part_number"] == part["part_number"] else f"{spare['part_number']} "
    place = f" (in module {spare['module_serial']})" if spare["module_serial"] else ""
    flags = [flag for flag in spare["flags"] if flag not in ("assumed-usage", "relative-risk")]
    return f"{number}{spare['serial']}{place}" + f" [{', '.join(flags)}]" * bool(flags)
