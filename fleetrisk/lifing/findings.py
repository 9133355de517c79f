"""How many cracks a run of inspections should have found."""

from collections.abc import Callable

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, place_in_run
from fleetrisk.lifing.service_records import Service


def chances_of_finding(part: Ints, cracked_by: Floats, pod: Floats) -> Floats:
    """For each inspection, given that the part's earlier ones were clear.

    Rows are in order of part and then age. `cracked_by` is the share of parts cracked by that age.
    """
    chances = np.empty(len(part))
    # Of all parts, the share that is cracked and has been missed so far.
    missed = np.zeros(len(part))
    place = place_in_run(part)
    for turn in range(int(place.max(initial=-1)) + 1):
        rows = np.flatnonzero(place == turn)
        hidden = cracked_by[rows] + (missed[rows - 1] - cracked_by[rows - 1] if turn else 0)
        chances[rows] = pod[rows] * hidden / np.maximum(hidden + 1 - cracked_by[rows], 1e-300)
        missed[rows] = hidden * (1 - pod[rows])
    return chances


def chances_since_entry(
    service: Service, cracked_by: Callable[[Floats], Floats], covers: Bools | bool = True
) -> Floats:
    """For each look. Those from before a part's entry make a run of their own, from new."""
    looks, is_before = service.looks, service.is_before_entry
    before = cracked_by(np.where(is_before, 0, service.sound_at[looks.part]))
    by_then = np.maximum(before, cracked_by(looks.age))
    share = np.where(by_then < 1, (by_then - before) / np.maximum(1 - before, 1e-300), 1)
    return chances_of_finding(2 * looks.part + ~is_before, share, looks.pod * covers)
