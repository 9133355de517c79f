"""A part's counters at each of its marks, from its sheets, logs, flying and inspections.

Each turn handles the next mark of every part at once. Counters are whole millionths, which floats
hold exactly; NaN is unknown.
"""

from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, least_by
from fleetrisk.columns import Columns
from fleetrisk.history.logged_counters import Floors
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
    # It is the fitting that opens the part's history, and no sheet.
    is_fitting: Bools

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
    # For each floor: the most that the history allowed, and by how much it raised its counter.
    allowed: Floats
    raised_by: Floats


def replay_counters(
    marks: Marks, flown: Floats, sheets: Balances, floors: Floors, resets_above: Floats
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
    awaited = _awaited(sheets, said, parts)
    allowed, raised_by = np.zeros((2, len(floors)))
    first_floor, floors_at_most = marks.of(At.FLOOR).start, flown[:, marks.of(At.FLOOR_AT_MOST)]
    # The part of each CSLI that only a log's counters show. It must not earn a reset.
    logged_csli = np.zeros(parts)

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
        if awaited.any():
            _settle_awaited(balance, sheets[rows], stated, awaited)
        offset[:, part] = balance - flown[:, rows]
        logged_csli[part[stated[CSN] >= least[CSN]]] = 0
        known = first_known[:, part]
        first_known[:, part] = np.where(np.isnan(known), balance, known)
        is_open[part] = True

        if len(floors):
            rows = turn[marks.kind[turn] == At.FLOOR]
            floor, part = rows - first_floor, marks.part[rows]
            counter = np.where(floors.is_of_hours[floor], TSN, CSN)
            allowed[floor] = offset[counter, part] + floors_at_most[counter, floor]
            shortfall = floors.stated[floor] - at_marks[counter, rows]
            gain = raised_by[floor] = np.where(floors.stated[floor] > allowed[floor], shortfall, 0)
            offset[counter, part] += gain
            offset[np.where(counter == TSN, TSLI, CSLI), part] += gain
            offset[LIFE, part] += np.rint(gain * floors.life_per_unit[floor])
            logged_csli[part] += gain * (counter == CSN)

        rows = turn[(marks.kind[turn] == At.INSPECTION) & is_open[marks.part[turn]]]
        rows = rows[np.isfinite(resets_above[rows - first_look])]
        offset[TSLI, marks.part[rows]] = -flown[TSN, rows]
        # An unknown CSLI is at least what has been flown since the opening.
        csli = np.where(np.isnan(at_marks[CSLI, rows]), flown[CSN, rows], at_marks[CSLI, rows])
        rows = rows[csli - logged_csli[marks.part[rows]] > resets_above[rows - first_look]]
        logged_csli[marks.part[rows]] = 0
        offset[CSLI, marks.part[rows]] = -flown[CSN, rows]
        resets[rows - first_look] = True
    return Replayed(at_marks, first_known, resets, allowed, raised_by)


def _awaited(sheets: Balances, said: Floats, parts: int) -> Bools:
    """By counter and part: whether its first sheet states what a fitting could only assume.

    A fitting gives no life used, CSLI or TSLI. For a used part they would be taken from its CSN and
    TSN, and as the higher figures they would then stand against the true ones on its sheet.
    """
    awaited = np.zeros((len(COUNTERS), parts), dtype=bool)
    is_used = sheets.is_fitting & (np.fmax(sheets.csn, sheets.tsn) > 0)
    if is_used.any():
        rows = np.flatnonzero(~sheets.is_fitting & np.isin(sheets.part, sheets.part[is_used]))
        first_day = least_by(sheets.part[rows], sheets.day[rows], parts)
        rows = rows[sheets.day[rows] == first_day[sheets.part[rows]]]
        for counter in (LIFE, CSLI, TSLI):
            awaited[counter, sheets.part[rows[~np.isnan(said[counter, rows])]]] = True
    return awaited


def _settle_awaited(balance: Floats, sheets: Balances, stated: Floats, awaited: Bools) -> None:
    """Awaited counters are unknown at the fitting. At the sheet they gain the flying it lacks."""
    lacking = np.nan_to_num(balance - stated)
    life = priced(lacking[TSN], sheets.per_hour) + priced(lacking[CSN], sheets.per_cycle)
    for counter, gain in ((LIFE, np.rint(life)), (CSLI, lacking[CSN]), (TSLI, lacking[TSN])):
        is_awaited = awaited[counter, sheets.part]
        is_given = is_awaited & ~np.isnan(stated[counter])
        balance[counter, is_awaited & sheets.is_fitting] = np.nan
        balance[counter, is_given] = np.fmax(balance[counter], stated[counter] + gain)[is_given]
        awaited[counter, sheets.part[is_given]] = False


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
