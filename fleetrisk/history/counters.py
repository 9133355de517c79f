"""A part's counters at each of its marks, from its sheets, its flying and its inspections.

Each turn handles the next mark of every part at once. Counters are whole millionths, which floats
hold exactly; NaN is unknown.
"""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.history.marks import At, Marks
from fleetrisk.history.prices import priced

COUNTERS = ("tsn", "csn", "life_used", "csli", "tsli")
TSN, CSN, LIFE, CSLI, TSLI = range(5)
# What flying adds to each counter.
_GAINS = [TSN, CSN, LIFE, CSN, TSN]


@dataclass(frozen=True)
class Balances(Columns):
    """What each sheet says of a part, and the rate for whatever it leaves to be worked out."""

    part: Ints
    day: Ints
    tsn: Floats
    csn: Floats
    life_used: Floats
    csli: Floats
    tsli: Floats
    per_hour: Floats
    per_cycle: Floats
    # Whether life used may be taken from tsn and csn alone.
    may_derive: Bools

    @property
    def gives_life(self) -> Bools:
        derived = priced(self.tsn, self.per_hour) + priced(self.csn, self.per_cycle)
        return ~np.isnan(self.life_used) | (self.may_derive & ~np.isnan(derived))


@dataclass(frozen=True)
class Replayed:
    # One row a counter, one column a mark. At a sheet or inspection: just before it takes effect.
    at_marks: Floats
    # One row a counter, one column a part: the first value that was known.
    first_known: Floats
    resets_csli: Bools


def replay_counters(
    marks: Marks, flown: Floats, sheets: Balances, resets_above: Floats
) -> Replayed:
    """`flown` has the hours, cycles and life between a part's opening balance and each mark.

    An inspection resets CSLI above `resets_above`, and TSLI unless that is infinite.
    """
    flown = flown[_GAINS]
    at_most, first_look = flown[:, marks.of(At.SHEET_AT_MOST)], marks.of(At.INSPECTION).start
    parts = len(marks.part[marks.of(At.NOW)])
    # A counter is its offset plus what has been flown.
    offset = np.full((len(COUNTERS), parts), np.nan)
    first_known = offset.copy()
    is_open = np.zeros(parts, dtype=bool)
    at_marks = np.empty_like(flown)
    resets = np.zeros(len(resets_above), dtype=bool)
    said = np.array([getattr(sheets, name) for name in COUNTERS])

    # Two sheets of one day are taken in order of content, since files have no order.
    repeats = np.bincount(sheets.part, minlength=parts)[sheets.part] > 1
    by_content = np.flatnonzero(repeats)[np.lexsort(said[::-1, repeats])]
    for turn in marks.turns(np.append(np.flatnonzero(~repeats), by_content)):
        at_marks[:, turn] = offset[:, marks.part[turn]] + flown[:, turn]

        rows = turn[marks.kind[turn] == At.SHEET]
        part, stated = marks.part[rows], said[:, rows]
        # Between two meter readings, a sheet may rightly say anything from the one to the other.
        least, most = at_marks[:, rows], offset[:, part] + at_most[:, rows]
        agrees = (stated >= least) & (stated <= most)
        at_marks[:, rows] = np.where(agrees, stated, least)
        balance = _balance(sheets[rows], np.where(agrees, least, stated), least)
        offset[:, part] = balance - flown[:, rows]
        known = first_known[:, part]
        first_known[:, part] = np.where(np.isnan(known), balance, known)
        is_open[part] = True

        rows = turn[(marks.kind[turn] == At.INSPECTION) & is_open[marks.part[turn]]]
        rows = rows[np.isfinite(resets_above[rows - first_look])]
        offset[TSLI, marks.part[rows]] = -flown[TSN, rows]
        # An unknown CSLI is at least what has been flown since the opening.
        csli = np.where(np.isnan(at_marks[CSLI, rows]), flown[CSN, rows], at_marks[CSLI, rows])
        rows = rows[csli > resets_above[rows - first_look]]
        offset[CSLI, marks.part[rows]] = -flown[CSN, rows]
        resets[rows - first_look] = True
    return Replayed(at_marks, first_known, resets)


def _balance(sheets: Balances, stated: Floats, replayed: Floats) -> Floats:
    """The higher of what a sheet says and what the history says."""
    balance: Floats = np.fmax(stated, replayed)
    unrecorded = np.nan_to_num(balance - replayed)

    def life(counters: Floats) -> Floats:
        return np.rint(
            priced(counters[TSN], sheets.per_hour) + priced(counters[CSN], sheets.per_cycle)
        )

    for counter, from_new, gained in (
        (LIFE, np.where(sheets.may_derive, life(balance), np.nan), life(unrecorded)),
        (CSLI, balance[CSN], unrecorded[CSN]),
        (TSLI, balance[TSN], unrecorded[TSN]),
    ):
        implied = np.where(np.isnan(replayed[counter]), from_new, replayed[counter] + gained)
        balance[counter] = np.where(np.isnan(stated[counter]), implied, balance[counter])
    return balance
