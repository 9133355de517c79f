"""The spares that could take each place in an engine."""

from collections.abc import Collection
from typing import Any

import numpy as np

from fleetrisk.planning.parts import Parts
from fleetrisk.planning.workscope import able_spares, build_of

_NAMES = ("part_number", "serial", "module_serial", "method", "flags")


def spares_for(
    parts: Parts, serials: Collection[str | None], goal: float | None, days: int
) -> list[dict[str, Any]]:
    """A row for each of these places and each spare that would last there, the oldest first.

    It must last `goal` flight cycles, or else these days of flying. A vacant place has no serial.
    """
    names = parts.names.to_pylist()
    is_spare = np.array([not (each["listed_under"] or each["is_banned"]) for each in names], bool)
    spares = [cohort[is_spare[cohort.row] & cohort.is_known] for cohort in parts.cohorts]
    found = []
    for cohort in parts.cohorts:
        for at, row in enumerate(cohort.row):
            own = names[row]
            is_wanted = own["serial"] in serials or own["status"] == "scrapped"
            if not (own["listed_under"] and is_wanted):
                continue
            place = cohort[np.array([at])]
            cycles = max(days, 1) * float(place.cycles_per_day[0]) if goal is None else goal
            # With no pace to try it at, no spare can be said to last.
            if not np.isfinite(cycles + place.now.life_per_day[0]):
                continue
            build = build_of(parts.visits[parts.visits.engine == own["listed_under"]], cycles, days)
            for key, able in able_spares(parts, spares, build.begun(place), build).items():
                found += [
                    {name: names[each][name] for name in _NAMES}
                    | {"for_serial": own["serial"], "part_type": own["part_type"]}
                    | {"needs_inspection": key == "spares_if_inspected"}
                    for each in able
                ]
    return found
