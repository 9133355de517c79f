"""Refusing a reading for what it leaves unread, unless the user has said to pass that over."""

from collections.abc import Iterator, Mapping

import numpy as np

from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.tables import ignored_places
from fleetrisk.intake.options import Options
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import Misunderstood, Sheet, Unreadable, plain
from fleetrisk.intake.unread.columns import unread_columns
from fleetrisk.intake.unread.other_tabs import OtherTabs
from fleetrisk.intake.unread.rows import Surroundings, unread_notes, unread_rows
from fleetrisk.intake.unread.sighting import Sighting, warning_of_ignoring
from fleetrisk.intake.wording.remarks import UNFITNESS, Event
from fleetrisk.intake.wording.verdicts import UNFIT_VERDICTS
from fleetrisk.model.tables import Source

_GRAVE = (*UNFITNESS, Event.LIFE_CUT)


def require_accounted_for(
    sheet: Sheet,
    drafts: list[Draft],
    options: Options,
    words: Mapping[str, str],
    is_recalled: bool = False,
) -> list[str]:
    """Gives a warning for each crack, rejection or cut in life that the user has ignored.

    `is_recalled` says that the drafts were made by a remembered layout.
    """
    # What was said of earlier files was said before anyone saw this one's cells.
    is_unseen = is_recalled or options.is_standing
    never_left_out = _GRAVE if is_unseen else (Event.CRACK,)
    sightings, passed_over = [], []
    for sighting, is_left_out in _beside_the_records(drafts, words):
        if not is_left_out or sighting.event in never_left_out:
            sightings.append(sighting)
        else:
            passed_over.append(sighting)
    sightings += _around_the_records(sheet, drafts)
    _refuse_unless_ignored(sightings, drafts, options)
    grave = [each for each in (*sightings, *passed_over) if each.event in _GRAVE]
    return list(dict.fromkeys(map(warning_of_ignoring, grave)))


def require_no_news(tab: Sheet, sources: list[Source], options: Options) -> None:
    """For a tab with no table. It may repeat that a part of the workbook's `sources` is unfit."""
    others = OtherTabs(tab, sources)
    news = [each for each in _around_the_records(tab, []) if not others.have_told(each)]
    _refuse_unless_ignored([*news, *others.news_of_their_parts()], [], options)


def _refuse_unless_ignored(
    sightings: list[Sighting], drafts: list[Draft], options: Options
) -> None:
    for sighting in sorted(sightings, key=lambda each: each.event is not Event.CRACK):
        may_be_ignored = not (options.is_standing and sighting.event in _GRAVE)
        if not (may_be_ignored and _is_ignored(sighting, drafts, options)):
            refusal = Unreadable if sighting.place is None else Misunderstood
            column = None if sighting.place is None else sighting.handle
            raise refusal(sighting.cause, sighting.fix, sighting.row, column)


def _is_ignored(sighting: Sighting, drafts: list[Draft], options: Options) -> bool:
    if sighting.handle.casefold() in map(str.casefold, options.ignore):
        return True
    return sighting.place is not None and any(
        sighting.place in ignored_places([Heading((h,)) for h in d.layout.headings], options.ignore)
        for d in drafts
    )


def _beside_the_records(
    drafts: list[Draft], words: Mapping[str, str]
) -> Iterator[tuple[Sighting, bool]]:
    """Each with whether a person has left its column out."""
    for draft in drafts:
        of_its_table = [each for each in drafts if each.layout.top == draft.layout.top]
        for sighting in unread_columns(draft, of_its_table, words):
            yield sighting, sighting.place in draft.layout.left_out


def _around_the_records(sheet: Sheet, drafts: list[Draft]) -> Iterator[Sighting]:
    is_other = np.zeros(len(sheet), dtype=bool)
    for column in sheet.columns:
        is_other |= ~column.blank()
    is_left_out = np.zeros(len(sheet), dtype=bool)
    # The records of a form that is laid out sideways have no rows of their own in the sheet.
    upright = [draft for draft in drafts if draft.sheet.first_row == sheet.first_row]
    for draft in upright:
        is_other[draft.positions[draft.positions < len(sheet)]] = False
        is_other[draft.layout.top : draft.layout.bottom + 1] = False
        is_left_out[draft.left_out_rows] = True
    if not (is_other.any() or sheet.notes):
        return
    around = _surroundings(upright)
    for sighting in unread_rows(sheet, np.flatnonzero(is_other).tolist(), around):
        assert sighting.row is not None
        if sighting.event is Event.CRACK or not is_left_out[sighting.row - sheet.first_row]:
            yield sighting
    yield from unread_notes(sheet, around)


def _surroundings(drafts: list[Draft]) -> Surroundings:
    serials: dict[int, str] = {}
    unfit, removed = set(), set()
    of_parts = [draft for draft in drafts if "serial" in draft.cells]
    for draft in of_parts:
        own = [plain(serial) for serial in draft.cells["serial"].column().to_pylist()]
        serials |= {
            p: serial for p, serial in zip(draft.positions.tolist(), own, strict=True) if serial
        }
        told = draft.cells.get("result") or draft.cells.get("action")
        for serial, word in zip(own, told.column().to_pylist() if told else (), strict=False):
            if word in (*UNFIT_VERDICTS, "scrap"):
                unfit.add(serial)
            if word in (*UNFIT_VERDICTS, "scrap", "remove"):
                removed.add(serial)
    sheets = [draft for draft in drafts if draft.layout.kind == "parts"]
    engines = {
        plain(engine)
        for draft in sheets
        if "engine" in draft.cells
        for engine in draft.cells["engine"].texts.to_pylist()
    }
    headings = sheets[0].layout.headings if sheets else []
    return Surroundings(serials, unfit, removed, engines, headings, bool(sheets), of_parts)
