"""The usage that a part is expected to see: its engine's own, else an assumption."""

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.assess.meter import AVERAGING_UNIT, PER_DAY
from fleetrisk.assess.pricing import Columns
from fleetrisk.model.catalogue import PartType

# The order of preference. Results name them; the last is "none".
ENGINE, CATALOGUE, FLEET_AVERAGE, UNKNOWN = range(4)


def expected_usage(
    part_types: tuple[PartType, ...], types: Ints, own: Floats, rates: Columns, fleet: Columns
) -> tuple[Floats, Ints]:
    """Hours, cycles and life per day (one row each), and which source gave them."""
    assumed = np.full((len(PER_DAY), len(part_types) + 1), np.nan)
    source = np.full(len(part_types) + 1, UNKNOWN)
    assumed[:, fleet["type"]] = [
        fleet[name] * AVERAGING_UNIT / fleet["engines"] for name in PER_DAY
    ]
    source[fleet["type"]] = FLEET_AVERAGE
    for number, part_type in enumerate(part_types):
        if usage := _from_catalogue(
            part_type, rates["per_hour"][number], rates["per_cycle"][number]
        ):
            assumed[:, number], source[number] = usage, CATALOGUE
    has_own = ~np.isnan(own[0])
    return np.where(has_own, own, assumed[:, types]), np.where(has_own, ENGINE, source[types])


def _from_catalogue(
    part_type: PartType, per_hour: float, per_cycle: float
) -> tuple[float, float, float] | None:
    hours, cycles = part_type.hours_per_day, part_type.cycles_per_day
    counts_cycles = per_cycle > 0 or part_type.needs_csli
    if hours is None or (cycles is None and counts_cycles):
        return None
    return hours, np.nan if cycles is None else cycles, hours * per_hour + (cycles or 0) * per_cycle
