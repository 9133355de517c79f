"""The hard time: the cycles, hours or days since inspection at which a part must be inspected."""

from collections.abc import Iterator

from fleetrisk.rules.condition import Condition, Revision
from fleetrisk.rules.limit import Limit, Unit, days_to_use
from fleetrisk.rules.lines import Line


def limits(parts: Condition, revision: Revision) -> Iterator[Limit]:
    if (plan := revision.part_type.inspection) is None:
        return
    if cycles := plan.hard_time:
        days = days_to_use(cycles - parts.csli, parts.cycles_per_day)
        yield Limit(Line.HARD_TIME, Unit.CYCLES, days, cycles)
    if hours := plan.hard_hours:
        days = days_to_use(hours - parts.tsli, parts.hours_per_day)
        yield Limit(Line.HARD_TIME, Unit.HOURS, days, hours)
    if plan.hard_days:
        yield Limit.on(Line.HARD_TIME, parts.interval_began + plan.hard_days, plan.hard_days)
