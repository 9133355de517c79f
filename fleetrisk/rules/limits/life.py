"""The life limit: in reference cycles, in hours, and in calendar time. Nothing extends it."""

from collections.abc import Iterator

import numpy as np

from fleetrisk.rules.condition import Condition, Revision
from fleetrisk.rules.limit import Limit, Unit, days_to_use
from fleetrisk.rules.lines import Line


def limits(parts: Condition, revision: Revision) -> Iterator[Limit]:
    yield Limit(Line.LIFE, Unit.CYCLES, revision.days_to_life(parts.day), revision.life_limit)
    if not np.isnan(hours := revision.hours_limit).all():
        days = days_to_use(hours - parts.tsn, parts.hours_per_day)
        yield Limit(Line.LIFE, Unit.HOURS, days, hours)
    if calendar := revision.part_type.days_limit:
        yield Limit.on(Line.LIFE, parts.new_on + calendar, calendar)
