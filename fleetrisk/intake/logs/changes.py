"""A log of changes: a row an event, off and on side by side, or a row a stay."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.errors import listed
from fleetrisk.intake.cells.dates import read_dates
from fleetrisk.intake.cells.parsed import BadCell, UnknownWord
from fleetrisk.intake.logs.counters import Counters
from fleetrisk.intake.logs.forms import Form
from fleetrisk.intake.logs.headings import ITEMS, SIDES
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.part_limits import give_limits
from fleetrisk.intake.logs.reasons import Reasons
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.logs.subjects import Subject, Subjects
from fleetrisk.intake.sheet import Cells, plain, shown
from fleetrisk.intake.wording.actions import (
    ACTIONS,
    INITIALS,
    action_of,
    is_an_exchange,
    is_not_yet,
    is_off_the_wing,
    is_still_to_be_done,
)
from fleetrisk.intake.wording.items import is_an_engine
from fleetrisk.intake.wording.phrases import NO, said
from fleetrisk.intake.wording.verdicts import Verdict

_ACTION_OF_SIDE = {"off": "remove", "on": "install"}
_NO_SERIALS = ("tba", "tbc", "tbd", "same", "new", "unk", "unknown")
_HOSTS = ("assembly", "engine", "aircraft")
_AS_WRITTEN = (
    *("new_part_number", "new_aircraft", "other_part_number", "other_serial"),
    *("reference", "record_id"),
)


def read_changes(log: Log) -> Iterator[Record]:
    _require_plain_sides(log)
    changes = _Changes(log)
    records = [record for row in log.rows for record in changes.of(row)]
    changes.subjects.doubt_unknown_hosts(_fittings_that_stand(log, records))
    give_limits(log, [each for each in records if each.role in SIDES and each.cells["serial"]])
    changes.reasons.heed_the_rest()
    changes.counters.warn_of_unread()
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
        self._log, self.subjects = log, Subjects(log)
        fields = log.header.fields.values()
        self._sides = [
            side
            for side in SIDES
            if any(f.side == side and f.name in ("date", "assembly", *ITEMS) for f in fields)
        ]
        self._has_initials = {said(row.get("action").text) for row in log.rows} <= {*INITIALS, ""}
        self.reasons, self.counters = Reasons(log), Counters(log, len(self._sides) > 1)

    def of(self, row: Row) -> Iterator[Record]:
        action = self._action(row)
        sides = self._sides_of(row, action)
        for side in sides:
            subject = self.subjects.of(row, side)
            movement = self._movement(row, side, subject)
            if isinstance(action, BadCell):
                movement.cells["action"] = replace(row.get("action"), text="")
                movement.faults["action"] = action
            elif action and (len(sides) == 1 or (action, side) == ("scrap", "off")):
                movement.cells["action"] = replace(row.get("action"), text=action)
            yield movement
            is_leaving = movement.cells["action"].text in ("remove", "scrap", "")
            if is_leaving and subject.is_a_part:
                yield from self.reasons.records_of(row, movement)
        if (place := row.get("action").place) is not None:
            self._log.understood.add(place)

    def _action(self, row: Row) -> str | BadCell | None:
        """None where the columns, and not a word, say what was done."""
        cell = row.get("action")
        if meant := self._log.meaning(cell, ACTIONS) or action_of(cell.text):
            return meant
        if self._has_initials and said(cell.text):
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
        if any(is_off_the_wing(own[host].text) for host in _HOSTS if host in own):
            # A part that goes to the stores is fitted to nothing.
            return False
        names = [item for item in ITEMS if item in own][:1]
        if names and names[0] == next(i for i in ITEMS if i in self._log.header.names):
            return bool(own[names[0]].unless_empty() or own.get("date", Written()).unless_empty())
        return any(cell.unless_empty() for cell in own.values())

    def _movement(self, row: Row, side: str, subject: Subject) -> Record:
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
            **self.counters.of(row, side, subject),
            **{name: row.get(name).unless_empty() for name in _AS_WRITTEN},
        }
        if len(self._sides) > 1 and cells["record_id"]:
            # The row gives two records, and each needs a key of its own.
            key = cells["record_id"]
            cells["record_id"] = replace(key, text=f"{plain(key.text)} {side}")
        record = Record("movements", side, row.position, cells)
        if sign := self._sign_of_work_not_done(row, side):
            cause = f"under {sign.origin} it says {shown(sign.text)}, so it may not have happened"
            record.faults["date"] = BadCell(cause, "take the row out until it has")
        if subject.is_an_engine and self._may_be_of_a_part(row, subject):
            record.faults["serial"] = BadCell("it is blank", "give the serial of the part")
        if subject.is_a_part and said(cells["serial"].text) in _NO_SERIALS:
            cause = f"{shown(cells['serial'].text)} is not a serial"
            record.faults["serial"] = BadCell(cause, "give the serial of the part")
        return record

    def _sign_of_work_not_done(self, row: Row, side: str) -> Written | None:
        notes = [cell for _, cell in row.each("state", "remarks")]
        signs = [cell for cell in notes if is_still_to_be_done(cell.text, side)]
        signs += [cell for _, cell in row.each("state") if said(cell.text) == "scheduled"]
        signs += [cell for _, cell in row.each("is_done") if said(cell.text) in NO]
        return next((s for s in signs if not self._log.meaning(s, [Verdict.NOTHING])), None)

    def _may_be_of_a_part(self, row: Row, subject: Subject) -> bool:
        """A part's row that lost its serial must not take the whole engine off the wing."""
        if "serial" not in self._log.header.names or subject.cells["engine"].origin in (
            cell.origin for _, cell in row.each("serial")
        ):
            return False
        if description := row.get("description").text:
            return not is_an_engine(description)
        # In the template's form, a row that names only an engine is about that engine.
        is_as_the_template = self._log.has("serial") and row.get("action").text in ACTIONS
        return not (is_as_the_template or (row.get("action") and subject.cells["aircraft"]))


def _fittings_that_stand(log: Log, records: list[Record]) -> list[Record]:
    """Those that no later removal in the log ends."""

    def stay(record: Record) -> tuple[str, ...]:
        return tuple(record.cells[name].text for name in ("serial", "module_serial", "engine"))

    moves = [record for record in records if record.role in SIDES]
    texts = Cells.of([move.cells["date"].text for move in moves]).column()
    days = [day or dt.date.min for day in read_dates(texts, log.date_order).values.to_pylist()]
    last_removal: dict[tuple[str, ...], dt.date] = {}
    for move, day in zip(moves, days, strict=True):
        if move.cells["action"].text in ("remove", "scrap"):
            last_removal[stay(move)] = max(day, last_removal.get(stay(move), day))
    return [
        move
        for move, day in zip(moves, days, strict=True)
        if move.cells["action"].text == "install" and last_removal.get(stay(move), day) <= day
    ]
