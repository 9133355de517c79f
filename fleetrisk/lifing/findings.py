"""How many cracks a run of inspections should have found."""

import numpy as np

from fleetrisk.arrays import Floats, Ints, place_in_run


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
