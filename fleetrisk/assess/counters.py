"""A part's counters at each of its marks, from its sheets, its flying and its inspections.

Each turn handles the next mark of every part at once. Counters are whole millionths, which floats
hold exactly; NaN is unknown.
"""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, place_in_run
from fleetrisk.assess.pricing import Columns

SHEET, YEAR_AGO, CRACK, VISIT, INSPECTION, NOW = range(6)
COUNTERS = ("tsn", "csn", "life_used", "csli")
TSN, CSN, LIFE, CSLI = range(4)


@dataclass(frozen=True)
class Replayed:
    # One row a counter. At a sheet or an inspection: just before it takes effect.
    at_marks: Floats
    # One row a counter, one column a part: the first value that was known.
    first_known: Floats
    resets_csli: Bools


def replay_counters(marks: Columns, flown: Floats, parts: int) -> Replayed:
    """`flown` has the hours, cycles and life flown from the opening balance up to each mark."""
    flown = flown[[TSN, CSN, LIFE, CSN]]
    # A counter is its offset plus what has been flown.
    offset = np.full((len(COUNTERS), parts), np.nan)
    first_known = offset.copy()
    is_open = np.zeros(parts, dtype=bool)
    at_marks = np.empty_like(flown)
    resets = np.zeros(len(marks["part"]), dtype=bool)

    turn = place_in_run(marks["part"])
    order = np.argsort(turn, kind="stable")
    for rows in np.split(order, np.cumsum(np.bincount(turn))[:-1]):
        at_marks[:, rows] = offset[:, marks["part"][rows]] + flown[:, rows]

        sheets = rows[marks["kind"][rows] == SHEET]
        part = marks["part"][sheets]
        balance = _balance(marks, sheets, at_marks[:, sheets])
        offset[:, part] = balance - flown[:, sheets]
        first_known[:, part] = np.where(
            np.isnan(first_known[:, part]), balance, first_known[:, part]
        )
        is_open[part] = True

        rows = rows[marks["is_plan_method"][rows] & is_open[marks["part"][rows]]]
        # An unknown CSLI is at least what has been flown since the opening.
        csli = np.where(np.isnan(at_marks[CSLI, rows]), flown[CSN, rows], at_marks[CSLI, rows])
        rows = rows[csli > marks["resets_above"][rows]]
        offset[CSLI, marks["part"][rows]] = -flown[CSN, rows]
        resets[rows] = True
    return Replayed(at_marks, first_known, resets)


def _balance(marks: Columns, sheets: Ints, replayed: Floats) -> Floats:
    """The higher of what a sheet says and what the history says."""
    stated = np.array([marks[name][sheets] for name in COUNTERS], dtype=float)
    balance: Floats = np.fmax(stated, replayed)
    unrecorded = np.nan_to_num(balance - replayed)
    per_hour, per_cycle = marks["per_hour"][sheets], marks["per_cycle"][sheets]

    def priced(counters: Floats) -> Floats:
        # A counter that the rate does not use need not be known.
        by_hours = np.where(per_hour == 0, 0, counters[TSN] * per_hour)
        return np.asarray(
            np.rint(by_hours + np.where(per_cycle == 0, 0, counters[CSN] * per_cycle))
        )

    derived = np.where(marks["may_derive"][sheets], priced(balance), np.nan)
    implied_life = np.where(np.isnan(replayed[LIFE]), derived, replayed[LIFE] + priced(unrecorded))
    implied_csli = np.where(
        np.isnan(replayed[CSLI]), balance[CSN], replayed[CSLI] + unrecorded[CSN]
    )
    balance[LIFE] = np.where(np.isnan(stated[LIFE]), implied_life, balance[LIFE])
    balance[CSLI] = np.where(np.isnan(stated[CSLI]), implied_csli, balance[CSLI])
    return balance
