"""A part's counters at each of its marks, from its sheets, its flying and its inspections.

Each turn handles the next mark of every part at once. Counters are whole millionths, which floats
hold exactly; NaN is unknown.
"""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.assess.marks import INSPECTION, NOW, SHEET, Marks
from fleetrisk.assess.pricing import Columns

COUNTERS = ("tsn", "csn", "life_used", "csli")
TSN, CSN, LIFE, CSLI = range(4)


@dataclass(frozen=True)
class Replayed:
    # One row a counter, one column a mark. At a sheet or inspection: just before it takes effect.
    at_marks: Floats
    # One row a counter, one column a part: the first value that was known.
    first_known: Floats
    resets_csli: Bools


def replay_counters(
    marks: Marks, flown: Floats, at_most: Floats, sheets: Columns, resets_above: Floats
) -> Replayed:
    """`flown` and `at_most` count from the opening balance, as `Marks.totals` gives them."""
    flown, at_most = flown[[TSN, CSN, LIFE, CSN]], at_most[[TSN, CSN, LIFE, CSN]]
    parts = len(marks.of_kind(NOW))
    # A counter is its offset plus what has been flown.
    offset = np.full((len(COUNTERS), parts), np.nan)
    first_known = offset.copy()
    is_open = np.zeros(parts, dtype=bool)
    at_marks = np.empty_like(flown)
    resets = np.zeros(len(resets_above), dtype=bool)

    for turn in marks.turns():
        at_marks[:, turn] = offset[:, marks.part[turn]] + flown[:, turn]

        rows = turn[marks.kind[turn] == SHEET]
        part = marks.part[rows]
        number = marks.number[rows]
        # Between two meter readings, a sheet may rightly say anything from the one to the other.
        least, most = at_marks[:, rows], offset[:, part] + at_most[:, number]
        stated = np.array([sheets[name][number] for name in COUNTERS], dtype=float)
        agrees = (stated >= least) & (stated <= most)
        at_marks[:, rows] = np.where(agrees, stated, least)
        balance = _balance(sheets, number, np.where(agrees, least, stated), least)
        offset[:, part] = balance - flown[:, rows]
        known = first_known[:, part]
        first_known[:, part] = np.where(np.isnan(known), balance, known)
        is_open[part] = True

        rows = turn[(marks.kind[turn] == INSPECTION) & is_open[marks.part[turn]]]
        # An unknown CSLI is at least what has been flown since the opening.
        csli = np.where(np.isnan(at_marks[CSLI, rows]), flown[CSN, rows], at_marks[CSLI, rows])
        rows = rows[csli > resets_above[marks.number[rows]]]
        offset[CSLI, marks.part[rows]] = -flown[CSN, rows]
        resets[marks.number[rows]] = True
    return Replayed(at_marks, first_known, resets)


def _balance(sheets: Columns, rows: Ints, stated: Floats, replayed: Floats) -> Floats:
    """The higher of what a sheet says and what the history says."""
    balance: Floats = np.fmax(stated, replayed)
    unrecorded = np.nan_to_num(balance - replayed)
    per_hour, per_cycle = sheets["per_hour"][rows], sheets["per_cycle"][rows]

    def priced(counters: Floats) -> Floats:
        # A counter that the rate does not use need not be known.
        by_hours = np.where(per_hour == 0, 0, counters[TSN] * per_hour)
        return np.asarray(
            np.rint(by_hours + np.where(per_cycle == 0, 0, counters[CSN] * per_cycle))
        )

    derived = np.where(sheets["may_derive"][rows], priced(balance), np.nan)
    implied_life = np.where(np.isnan(replayed[LIFE]), derived, replayed[LIFE] + priced(unrecorded))
    implied_csli = np.where(
        np.isnan(replayed[CSLI]), balance[CSN], replayed[CSLI] + unrecorded[CSN]
    )
    balance[LIFE] = np.where(np.isnan(stated[LIFE]), implied_life, balance[LIFE])
    balance[CSLI] = np.where(np.isnan(stated[CSLI]), implied_csli, balance[CSLI])
    return balance
