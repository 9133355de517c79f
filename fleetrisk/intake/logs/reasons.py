"""Why a part came off. One that was removed as cracked is cracked."""

import re
from collections.abc import Iterator

from fleetrisk.intake.cells.parsed import BadCell, UnknownWord
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.answers import events_under
from fleetrisk.intake.wording.phrases import as_key, said
from fleetrisk.intake.wording.remarks import Event, events_in, is_scrapped, may_be_of_another_part
from fleetrisk.intake.wording.verdicts import (
    UNFIT_VERDICTS,
    Question,
    Verdict,
    has_indication,
    verdict_of,
)

# What a person may say that a reason or a remark means for the part that came off.
_FATES = (*UNFIT_VERDICTS, "scrap", Verdict.NOTHING)
_UNCLEAR = "unclear"
_REASONS = ("removal_reason", "reason", "remarks", "state", "work", *Question)
_OF_THE_NEW_PART = r"\b(?:new|replacement|installed|fitted) (?:part|dis[ck]|one|unit)\b"


class Reasons:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._given_for_removals: set[str] = set()

    def records_of(self, row: Row, removal: Record) -> Iterator[Record]:
        """The inspection that finds the part unfit, and its scrapping, if the row tells of them."""
        fates: dict[str, Written] = {}
        for field, cell in row.each(*_REASONS):
            fate = self._log.meaning(cell, _FATES)
            if fate is None and (fate := _fate(field.name, cell)):
                fate = _UNCLEAR if _may_be_of_another(row, removal, cell) else fate
            if fate:
                fates.setdefault(fate, cell)
            if fate or _tells_only_of_the_removal(row, cell):
                self._log.heed(row, cell)
                self._given_for_removals.add(as_key(cell.text))
        shared = ("date", "part_number", "serial", "reference")
        part = {name: removal.cells[name] for name in shared}
        if result := next((each for each in UNFIT_VERDICTS if each in fates), None):
            cell = fates[result]
            verdict = {"result": Written(result, cell.origin), "findings": cell}
            yield Record("inspections", "unfit", row.position, part | verdict)
        elif cell := fates.get(_UNCLEAR, Written()):
            cause = "does not plainly say whether the part that came off is fit for use"
            fault: dict[str, BadCell] = {"result": UnknownWord(cell.text, cause, _FATES)}
            verdict = {"result": Written("", cell.origin), "findings": cell}
            yield Record("inspections", "unfit", row.position, part | verdict, fault)
        if "scrap" in fates and removal.cells["action"].text != "scrap":
            action = {"action": Written("scrap", fates["scrap"].origin)}
            yield Record("movements", "scrap", row.position, part | action)

    def heed_the_rest(self) -> None:
        """A system may copy the reason for a removal onto the row of the fitting that follows."""
        for row in self._log.rows:
            for _, cell in row.each("removal_reason", "reason"):
                is_copied = as_key(cell.text) in self._given_for_removals and row.get("action")
                if is_copied or not events_in(cell.text):
                    self._log.heed(row, cell)


def _speaks_of_a_new_part(cell: Written) -> bool:
    return re.search(_OF_THE_NEW_PART, said(cell.text)) is not None


def _may_be_of_another(row: Row, removal: Record, cell: Written) -> bool:
    if row.get("serial_on") and _speaks_of_a_new_part(cell):
        return True
    return may_be_of_another_part(cell.text, plain(removal.cells["serial"].text))


def _tells_only_of_the_removal(row: Row, cell: Written) -> bool:
    """As "Robbed for another engine" does, beside the part that went on in its place."""
    fitted = plain(row.get("serial_on").text)
    is_of_the_new = _speaks_of_a_new_part(cell) or (fitted and fitted in cell.text)
    return events_in(cell.text) == (Event.REMOVAL,) and not is_of_the_new


def _fate(name: str, cell: Written) -> str | None:
    """What a cell says of a part that came off. None if it says nothing that matters."""
    if name in (Question.IS_FIT, Question.IS_UNFIT, Question.IS_CRACKED):
        verdict = verdict_of(cell.text, Question(name))
        return verdict if verdict in UNFIT_VERDICTS else None
    events = events_under(cell.origin, cell.text) if name == "state" else events_in(cell.text)
    if Event.CRACK in events:
        return Verdict.CRACK
    if Event.REJECTION not in events:
        return _UNCLEAR if has_indication(cell.text) else None
    if is_scrapped(cell.text):
        return "scrap"
    is_failed = verdict_of(cell.text, Question.RESULT) is Verdict.FAILED
    return Verdict.FAILED if is_failed else Verdict.REJECTED
