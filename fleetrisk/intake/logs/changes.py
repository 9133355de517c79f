"""A log of changes: a row an event, off and on side by side, or a row a stay."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.errors import listed
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.logs.forms import Form
from fleetrisk.intake.logs.headings import COUNTERS, ITEMS, SIDES
from fleetrisk.intake.logs.log import Log, Record, UnknownWord
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.logs.subjects import Subject, Subjects
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.actions import (
    ACTIONS,
    INITIALS,
    action_of,
    is_an_exchange,
    is_not_yet,
)
from fleetrisk.intake.wording.items import is_an_engine
from fleetrisk.intake.wording.phrases import as_key, said
from fleetrisk.intake.wording.remarks import Event, events_in
from fleetrisk.intake.wording.verdicts import UNFIT_VERDICTS, Question, Verdict, verdict_of

# What a person may say that a reason or a remark means for the part that came off.
FATES = (Verdict.FAILED, Verdict.CRACK, Verdict.REJECTED, "scrap", Verdict.NOTHING)
_ACTION_OF_SIDE = {"off": "remove", "on": "install"}
_REASONS = ("removal_reason", "reason", "remarks", "state", "work", *Question)
_AS_WRITTEN = (
    *("new_part_number", "new_aircraft", "other_part_number", "other_serial"),
    *("reference", "record_id"),
)
_OF_THE_NEW_PART = r"\b(?:new|replacement|installed|fitted) (?:part|dis[ck]|one|unit)\b"


def read_changes(log: Log) -> Iterator[Record]:
    _require_plain_sides(log)
    changes = _Changes(log)
    records = [record for row in log.rows for record in changes.of(row)]
    _excuse_finished_stays(records)
    changes.heed_repeated_reasons()
    changes.warn_of_unread_counters()
    return iter(records)


def _require_plain_sides(log: Log) -> None:
    if log.has("serial_in", "serial_out"):
        headings = listed(log.heading(key) for key in ("serial_in", "serial_out") if log.has(key))
        raise log.refusal(
            f"it is not plain from {headings} which part came off: shops and line stations use"
            ' "in" and "out" in opposite ways',
            "name the columns serial_off and serial_on in a profile, or head them S/N Off and"
            " S/N On",
        )


class _Changes:
    def __init__(self, log: Log) -> None:
        self._log, self._subjects = log, Subjects(log)
        fields = log.header.fields.values()
        self._sides = [
            side
            for side in SIDES
            if any(f.side == side and f.name in ("date", "assembly", *ITEMS) for f in fields)
        ]
        self._has_initials = {said(row.get("action").text) for row in log.rows} <= {*INITIALS, ""}
        self._reasons_of_removals: set[str] = set()
        self._unread_counters: dict[str, None] = {}

    def of(self, row: Row) -> Iterator[Record]:
        action = self._action(row)
        sides = self._sides_of(row, action)
        for side in sides:
            subject = self._subjects.of(row, side)
            movement = self._movement(row, side, subject, len(sides) > 1 or len(self._sides) > 1)
            if isinstance(action, BadCell):
                movement.cells["action"] = replace(row.get("action"), text="")
                movement.faults["action"] = action
            elif action and len(sides) == 1:
                movement.cells["action"] = replace(row.get("action"), text=action)
            yield movement
            is_leaving = movement.cells["action"].text in ("remove", "scrap", "")
            if is_leaving and subject.is_a_part:
                yield from self._fates(row, movement)
        if (place := row.get("action").place) is not None:
            self._log.understood.add(place)

    def _action(self, row: Row) -> str | BadCell | None:
        """None where the columns, and not a word, say what was done."""
        cell = row.get("action")
        if meant := self._log.meaning(cell, ACTIONS) or action_of(cell.text):
            return meant
        if self._has_initials and cell:
            return INITIALS[said(cell.text)]
        if len(self._sides) == 2 and (not cell or is_an_exchange(cell.text)):
            return None
        if cell:
            return UnknownWord(cell.text, "is not plainly a fitting or a removal", ACTIONS)
        if cell.origin:
            return BadCell("it is blank", "give the action")
        if self._log.form is Form.REMOVALS or self._sides:
            return None
        raise self._log.refusal(
            "it looks like movements, but has no column for action",
            "add or rename the column, or name it in a profile",
            "action",
        )

    def _sides_of(self, row: Row, action: str | BadCell | None) -> list[str]:
        filled = [side for side in self._sides if self._is_filled(row, side)]
        if isinstance(action, str) and len(filled) < 2:
            return ["on" if action == "install" else "off"]
        # A row with neither side is kept, so that it is refused for what it lacks.
        return filled or self._sides[-1:] or ["off"]

    def _is_filled(self, row: Row, side: str) -> bool:
        own = {field.name: cell for field, cell in row.cells if field.side == side}
        if own.get("date") and is_not_yet(own["date"].text) and own["date"].unless_empty():
            # "Still installed" may have today's counters beside it.
            return False
        names = [item for item in ITEMS if item in own][:1]
        if names and names[0] == next(i for i in ITEMS if i in self._log.header.names):
            return bool(own[names[0]].unless_empty() or own.get("date", Written()).unless_empty())
        return any(cell.unless_empty() for cell in own.values())

    def _movement(self, row: Row, side: str, subject: Subject, is_one_of_two: bool) -> Record:
        other = next(each for each in SIDES if each != side)
        date = row.get(f"date_{side}", "date", "completed", "dated")
        if not date.origin and self._log.has(*(f"{item}_{side}" for item in ITEMS)):
            # Side by side, the one date is that of the change, whichever side it is named for.
            date = row.get(f"date_{other}")
        origin = "its columns" if self._sides else "the title or the reason for removal"
        cells = {
            "date": date,
            "action": Written(_ACTION_OF_SIDE[side], origin),
            **subject.cells,
            **self._counters(row, side, subject, is_one_of_two),
            **{name: row.get(name).unless_empty() for name in _AS_WRITTEN},
        }
        if is_one_of_two and cells["record_id"]:
            key = cells["record_id"]
            cells["record_id"] = replace(key, text=f"{plain(key.text)} {side}")
        record = Record("movements", side, row.position, cells, dict(subject.faults))
        if subject.is_an_engine and self._may_be_of_a_part(row, subject):
            record.faults["serial"] = BadCell("it is blank", "give the serial of the part")
        return record

    def _may_be_of_a_part(self, row: Row, subject: Subject) -> bool:
        """A part's row that lost its serial must not take the whole engine off the wing."""
        if "serial" not in self._log.header.names or subject.cells["engine"].origin in (
            cell.origin for _, cell in row.each("serial")
        ):
            return False
        description = row.get("description").text
        if description:
            return not is_an_engine(description)
        return not subject.cells["aircraft"] and row.get("action").origin.lower() != "action"

    def _counters(
        self, row: Row, side: str, subject: Subject, is_one_of_two: bool
    ) -> dict[str, Written]:
        found = {}
        for name in COUNTERS:
            cell = row.get(f"{name}_{side}")
            if not cell.origin and (shared := row.get(name)).origin:
                if self._is_plainly_its_own(name, shared, subject, is_one_of_two):
                    cell = shared
                elif shared.unless_empty():
                    self._unread_counters[shared.origin] = None
            found[name] = cell.unless_empty()
        for name in ("tsn", "csn"):
            if subject.is_an_engine and not found[f"engine_{name}"]:
                found[f"engine_{name}"] = (
                    found[name] if found[name].origin else found[f"engine_{name}"]
                )
            if not subject.is_a_part:
                found[name] = Written()
        return found

    def _is_plainly_its_own(
        self, name: str, cell: Written, subject: Subject, is_one_of_two: bool
    ) -> bool:
        """Whether a counter with no side is known to be this item's, at this movement."""
        header = self._log.header
        if name.startswith("engine_"):
            is_one_moment = not header.keys >= {"date_on", "date_off"}
            return not is_one_of_two or (
                is_one_moment and not header.keys >= {"engine_on", "engine_off"}
            )
        # Between the engine's column and the part's, a bare TSN may well be the engine's.
        engines, serials = (
            header.places("engine"),
            header.places("serial", "serial_off", "serial_on"),
        )
        is_the_engines = (
            subject.is_a_part
            and engines
            and serials
            and cell.place is not None
            and engines[0] < cell.place < min(serials)
            and header.fields[cell.place].rank >= 0
        )
        return not (is_one_of_two or is_the_engines)

    def warn_of_unread_counters(self) -> None:
        if self._unread_counters:
            self._log.warnings.append(
                f"{listed(self._unread_counters)} was not read: its heading does not say whose"
                " figure it is, or whether at the fitting or the removal. A profile can name it"
                " as csn_on, csn_off or engine_csn, and likewise for hours."
            )

    def _fates(self, row: Row, removal: Record) -> Iterator[Record]:
        """A part that was removed as cracked is cracked."""
        fates: dict[str, Written] = {}
        for field, cell in row.each(*_REASONS):
            fate = self._log.meaning(cell, FATES) or _fate(field.name, cell)
            if fate and not (
                self._may_be_of_the_fitted_part(row, cell) and fate != Verdict.NOTHING
            ):
                fates.setdefault(fate, cell)
                self._log.heed(row, cell)
                self._reasons_of_removals.add(as_key(cell.text))
        part = {
            name: removal.cells[name] for name in ("date", "part_number", "serial", "reference")
        }
        if result := next((each for each in UNFIT_VERDICTS if each in fates), None):
            cell = fates[result]
            verdict = {"result": Written(result, cell.origin), "findings": cell}
            yield Record("inspections", "unfit", row.position, part | verdict)
        if "scrap" in fates and removal.cells["action"].text != "scrap":
            action = {"action": Written("scrap", fates["scrap"].origin)}
            yield Record("movements", "scrap", row.position, part | action)

    def _may_be_of_the_fitted_part(self, row: Row, cell: Written) -> bool:
        fitted = plain(row.get("serial_on").text)
        if not fitted or self._log.meaning(cell, FATES):
            return False
        is_named = fitted in cell.text and fitted != plain(row.get("serial_off").text)
        return is_named or re.search(_OF_THE_NEW_PART, said(cell.text)) is not None

    def heed_repeated_reasons(self) -> None:
        """A system may copy the reason for a removal onto the row of the fitting that follows."""
        for row in self._log.rows:
            for _, cell in row.each("removal_reason", "reason"):
                is_copied = as_key(cell.text) in self._reasons_of_removals and row.get("action")
                if is_copied or not events_in(cell.text):
                    self._log.heed(row, cell)


def _fate(name: str, cell: Written) -> str | None:
    """What a cell says of a part that came off. None if it says nothing that matters."""
    if name in (Question.IS_FIT, Question.IS_UNFIT, Question.IS_CRACKED):
        verdict = verdict_of(cell.text, Question(name))
        return verdict if verdict in UNFIT_VERDICTS else None
    events = events_in(cell.text)
    if Event.CRACK in events:
        return Verdict.CRACK
    if Event.REJECTION not in events:
        return None
    if re.search(r"\bscrap(?:ped)?\b", said(cell.text)):
        return "scrap"
    is_failed = verdict_of(cell.text, Question.RESULT) is Verdict.FAILED
    return Verdict.FAILED if is_failed else Verdict.REJECTED


def _excuse_finished_stays(records: list[Record]) -> None:
    """An unknown assembly matters only to a part that is still in it."""

    def stay(record: Record) -> tuple[str, ...]:
        return tuple(record.cells[name].text for name in ("serial", "module_serial", "engine"))

    unplaced = [record for record in records if "engine" in record.faults]
    finished = {stay(record) for record in unplaced if record.cells["action"].text != "install"}
    for record in unplaced:
        if stay(record) in finished:
            del record.faults["engine"]
