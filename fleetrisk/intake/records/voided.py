"""Legs that a flying log lists, and marks as voided, cancelled or deleted."""

import re

import numpy as np

from fleetrisk.arrays import Bools
from fleetrisk.errors import counted, listed
from fleetrisk.intake.languages import in_english
from fleetrisk.intake.layout.flying_columns import CYCLES_FLOWN
from fleetrisk.intake.measures import spaced
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import Cells, Misunderstood, plain, shown
from fleetrisk.intake.wording.remarks import VOID_MARKS
from fleetrisk.model.records import Cell

_ROW = r"(?:flight|flt|leg|sector|record|row|entry|log)"
_HEADING_OF_MARKS = (
    rf"(?:is )?(?:{_ROW} )?(?:{VOID_MARKS})(?: (?:{_ROW}|flag|ind|indicator|yn|yes no))*"
)
_HEADING_OF_STATES = rf"(?:{_ROW} )?(?:status|state)"
_YES = rf"y|yes|true|t|x|1(?:\.0+)?|si|sim|ja|{VOID_MARKS}"
_NO = r"|-+|n|no|false|f|0(?:\.0+)?"


def leave_out_voided(draft: Draft) -> None:
    for place, heading in enumerate(draft.layout.headings):
        # A profile may have spoken for the column already.
        if place in draft.used_places or place in draft.layout.left_out:
            continue
        said = spaced(heading).lower().rstrip("? ")
        if re.fullmatch(_HEADING_OF_MARKS, said):
            is_void = _says(draft.at(place), _YES)
            _refuse_unclear_marks(draft, place, is_void)
        elif re.fullmatch(_HEADING_OF_STATES, said):
            is_void = _says(draft.peek(place), VOID_MARKS)
        else:
            continue
        if is_void.any():
            _leave_out(draft, is_void, heading)


def _says(cells: Cells, pattern: str) -> Bools:
    texts = [in_english(plain(text)) for text in cells.texts.to_pylist()]
    return cells.rows_with(np.array([bool(re.fullmatch(pattern, t.lower())) for t in texts]))


def _refuse_unclear_marks(draft: Draft, place: int, is_void: Bools) -> None:
    cells, heading = draft.peek(place), draft.layout.headings[place]
    is_unclear = ~is_void & ~_says(cells, _NO)
    # In a day's summary, 1 may be the number of flights that were cancelled beside those flown.
    for other, role in draft.layout.flying.items():
        if role.endswith(CYCLES_FLOWN):
            is_several = draft.read(draft.peek(other), Cell.CYCLES)[0] > 1
            is_unclear |= is_void & cells.where(r"\d") & is_several
    if is_unclear.any():
        record = int(is_unclear.argmax())
        raise Misunderstood(
            f"{shown(cells[record])} does not plainly say whether this row was flown",
            "write yes for a row that was not flown and no for one that was, or give the marks"
            " of those not flown under leave_out in a profile",
            draft.row_number(record),
            heading,
        )


def _leave_out(draft: Draft, is_void: Bools, heading: str) -> None:
    rows = [str(draft.row_number(record)) for record in np.flatnonzero(is_void).tolist()]
    draft.skipped += [f"row {row}: not flown, by {heading} (voided)" for row in rows]
    draft.warnings.append(
        f"it marks {counted(len(rows), 'leg')} as not flown under {heading}. Left out: row"
        f" {listed(rows)}."
    )
    kept = np.flatnonzero(~is_void)
    draft.positions = draft.positions[kept]
    draft.cells = {name: cells.only(kept) for name, cells in draft.cells.items()}
