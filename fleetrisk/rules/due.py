"""The due list's rules: the table in docs/results.md. `lines.py` says what each line asks for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.rules.condition import Condition, Revision
from fleetrisk.rules.limit import Limit, Unit, day_during
from fleetrisk.rules.limits import Limits, risk, under_each_revision
from fleetrisk.rules.lines import ITEMS, Line

NOT_DUE = 0


@dataclass(frozen=True)
class Exposures(Columns):
    """The times, now or to come, at which a part's module is available."""

    part: Ints
    began: Ints
    in_pieces: Bools


def due_days(
    limits: Limits, is_installed: Bools, is_unknown: Bools, exposures: Exposures
) -> Floats:
    """The day on which each line (a row) falls due for each part (a column). Infinite for never."""
    parts, flies = limits.parts, is_installed & limits.parts.has_usage
    days = np.full((len(Line) + 1, len(parts)), np.inf)
    # Lines 1 and 3 to 7: a crack, and the limits. A risk is one of flying, which no spare does.
    for line, reached in zip(limits.lines, limits.reached(flies), strict=True):
        days[line] = np.minimum(days[line], day_during(reached))
    days[Line.RISK, ~is_installed] = np.inf
    days[Line.UNKNOWN, is_installed & is_unknown] = 0
    # Lines 8, 9 and 11.
    day = np.maximum(exposures.began, 0).astype(float)
    lines = when_exposed(parts[exposures.part], day, exposures)
    np.minimum.at(days, (lines, exposures.part), day)
    # Line 10.
    for passed in Limits(parts, list(under_each_revision(parts, _soft_time))).reached(flies):
        days[Line.NEXT_EXPOSURE] = np.minimum(days[Line.NEXT_EXPOSURE], passed)
    days[Line.NEXT_EXPOSURE, ~is_installed] = np.inf
    days[NOT_DUE] = np.inf
    return days


def when_exposed(parts: Condition, days: Floats, exposures: Exposures) -> Ints:
    """The line that falls due for each part whose module is available after these days' flying."""
    later, lines = parts.flown(days), np.full(len(parts), NOT_DUE)
    # Where the flying to come is not known, a planned visit is taken to find the part due.
    is_lost = (days > 0) & ~(parts.has_usage & (parts.cycles_per_day >= 0))
    csli = np.where(is_lost | np.isnan(later.csli), np.inf, later.csli)
    for revision in parts.revisions:
        if (plan := revision.part_type.inspection) is None:
            continue
        is_owed = ~(parts.inspected_on >= exposures.began) & (csli > plan.exempt_cycles)
        is_past = (csli > _or_never(plan.soft_time)) | (later.tsli > _or_never(plan.soft_hours))
        is_past |= later.day - later.interval_began > _or_never(plan.soft_days)
        line = np.select(
            [is_owed & exposures.in_pieces, is_past, is_owed],
            [Line.OPPORTUNITY, Line.SOFT_TIME, Line.DISCRETIONARY],
            NOT_DUE,
        )
        lines = np.where(revision.is_in_force(later.day), line, lines)
    return lines


def must_retire(parts: Condition, lines: Ints) -> Bools:
    """For parts that stand at these limits, in a plan or forecast. There an inspection stops an
    engine, so it must buy a day's flying, and must follow some."""
    retire = np.isin(lines, [line for line, item in ITEMS.items() if item.action == "retire"])
    at_risk = parts[rows := np.flatnonzero(lines == Line.RISK)]
    retire[rows] = ~(risk.inspection_helps(at_risk, at_risk.hours_per_day) & at_risk.has_flown)
    return retire


def _soft_time(parts: Condition, revision: Revision) -> Iterator[Limit]:
    """Passing it takes more than it, so that falls on the day after it is met."""
    if (plan := revision.part_type.inspection) is None:
        return
    for unit, limit, counter, pace in (
        (Unit.CYCLES, plan.soft_time, parts.csli, parts.cycles_per_day),
        (Unit.HOURS, plan.soft_hours, parts.tsli, parts.hours_per_day),
    ):
        if limit is not None:
            with np.errstate(divide="ignore", invalid="ignore"):
                days = np.where(counter > limit, 0, np.floor((limit - counter) / pace) + 1)
            yield Limit(Line.NEXT_EXPOSURE, unit, days, limit)
    if plan.soft_days:
        day = parts.interval_began + plan.soft_days + 1
        yield Limit.on(Line.NEXT_EXPOSURE, day, plan.soft_days)


def _or_never(limit: float | None) -> float:
    return np.inf if limit is None else limit
