"""Free text beside a record that tells of its part's life, place or fitness."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from fleetrisk.intake.cells.dates import is_date, read_dates
from fleetrisk.intake.logs.headings import field_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import Cells, plain, shown, to_mask
from fleetrisk.intake.unread.beside import WHERE_TO_SAY, Beside
from fleetrisk.intake.unread.sighting import Sighting, reported
from fleetrisk.intake.wording.answers import OF_ANOTHER_TIME, events_under
from fleetrisk.intake.wording.lives import as_digits, new_limits, stated_limit
from fleetrisk.intake.wording.phrases import as_key, said
from fleetrisk.intake.wording.remarks import (
    STEMS,
    UNFITNESS,
    Event,
    events_in,
    is_from_another_engine,
    is_news_of_a_disc,
    names_a_life_limited_part,
    names_a_serial,
    replaced_serial,
)
from fleetrisk.intake.wording.verdicts import (
    UNFIT_VERDICTS,
    Question,
    Verdict,
    has_indication,
    has_reservation,
)

_MOST_TEXTS_READ_CLOSELY = 5000


class Remarks(Beside):
    def __init__(self, draft: Draft, table: list[Draft], words: Mapping[str, str]) -> None:
        super().__init__(draft, table)
        self._words = words

    def in_read_column(self, place: int, cells: Cells) -> Sighting | None:
        """Such as a description, which is kept as text and so changes no figure."""
        return self._event(place, cells) or self._replaced_part(place, cells)

    def in_unread_column(self, place: int, cells: Cells) -> Sighting | None:
        return (
            self._event(place, cells)
            or self._reservation(place, cells)
            or self._lower_limit(place, cells)
            or self._replaced_part(place, cells)
        )

    def _event(self, place: int, cells: Cells) -> Sighting | None:
        """The gravest that the column reports."""
        heading = self.heading(place)
        if self.kind == "inspections" and re.search(r"(?i)action", heading):
            # Here "Scrap" is what the inspector ordered, and no task for the end of a life.
            heading = ""
        reports = {
            index: events
            for index, text in _texts_worth_reading(cells, heading)
            if self._words.get(as_key(text)) != Verdict.NOTHING
            and (events := events_under(heading, text))
        }
        found = [
            (list(Event).index(event), record, event)
            for record in np.flatnonzero(np.isin(cells.index, list(reports))).tolist()
            if (int(self.draft.positions[record]), place) not in self.draft.heeded
            for event in reports[int(cells.index[record])]
            if self._matters(event, record, place, cells[record])
        ]
        if not found:
            return None
        _, record, event = min(found)
        cause = reported(event, cells[record], "the cell")
        fix = self._how_to_keep(event, record)
        if place == self.draft.layout.places.get("findings") and event in UNFITNESS:
            fix = "if it is true of the part, make the row's result say so"
        return self.sighting(place, record, cause, fix, event)

    def _matters(self, event: Event, record: int, place: int, text: str) -> bool:
        if event is Event.VOIDING:
            return self.kind != "usage" or self._has_flown(record)
        if not self.value("serial", record):
            return self._is_of_a_part(event, text)
        result, action = self.value("result", record).lower(), self.value("action", record)
        if result in (*UNFIT_VERDICTS, Verdict.REPAIRED) or action == "scrap":
            return event is Event.CRACK and result == Verdict.REJECTED
        if place == self.draft.layout.places.get("doubt"):
            return event is Event.CRACK
        if event is Event.LIFE_CUT:
            # A cut that the row's own limit shows has been made already.
            return self._limit(record) not in new_limits(text)
        if is_date(text) and self._is_to_come(text, record):
            return False
        if event is not Event.REMOVAL:
            return True
        engine = self.value("engine", record)
        is_placed = engine or self.value("module_serial", record) or self.kind == "inspections"
        told = f"{self.heading(place)} {text}" if not is_date(text) else ""
        is_history = self.kind != "inspections" and is_from_another_engine(told, [engine])
        return bool(is_placed) and action in ("", "install") and not is_history

    def _is_of_a_part(self, event: Event, text: str) -> bool:
        """On the row of an engine or a flight, only what befell a life-limited part is news."""
        if self.kind == "usage":
            return event is Event.CRACK and names_a_life_limited_part(text)
        if event is Event.CRACK:
            is_a_seal = re.search(r"\bseals?\b", said(text)) is not None
            return is_a_seal or names_a_life_limited_part(text) or names_a_serial(text)
        if event is Event.REJECTION:
            return is_news_of_a_disc(text) or names_a_serial(text)
        return self.kind == "visits" and event is Event.REMOVAL and names_a_serial(text)

    def _has_flown(self, record: int) -> bool:
        return any(re.search(r"[1-9?]", self.value(name, record)) for name in ("hours", "cycles"))

    def _is_to_come(self, text: str, record: int) -> bool:
        """On a status sheet, a later date of removal is a forecast."""
        if self.kind != "parts" or "life_limit" not in self.draft.cells:
            return False
        both = Cells.of([text, self.value("date", record)])
        days = read_dates(both.column(), self.draft.options.date_order).values.to_pylist()
        return None not in days and days[0] > days[1]

    def _how_to_keep(self, event: Event, record: int) -> str:
        if event is Event.LIFE_CUT:
            return "put the limit that now holds in the part's row of its status sheet"
        if event is Event.VOIDING:
            return "delete the row, or leave such rows out with leave_out in a profile"
        if event is Event.REMOVAL:
            return (
                "if the part came off, record that in a log of changes, and delete this row or"
                " leave it out with leave_out in a profile"
            )
        name = {"parts": "verdict", "movements": "reason", "inspections": "findings"}.get(self.kind)
        if name is None or not self.value("serial", record):
            return "record it as an inspection of the part, and take the words out"
        return f"if it is true of the part, name the column as {name} {WHERE_TO_SAY}"

    def _reservation(self, place: int, cells: Cells) -> Sighting | None:
        """Words such as "indication" beside a clear result, or on a status sheet."""
        heading = self.heading(place)
        casts_doubt = {"inspections": has_reservation, "parts": has_indication}.get(self.kind)
        if not casts_doubt or re.search(OF_ANOTHER_TIME, heading.lower()):
            return None
        doubtful = [i for i, text in _texts_worth_reading(cells, heading) if casts_doubt(text)]
        for record in np.flatnonzero(np.isin(cells.index, doubtful)).tolist():
            is_heeded = (int(self.draft.positions[record]), place) in self.draft.heeded
            is_explained = is_heeded or as_key(cells[record]) in self._words
            is_fit = self.kind == "parts" or self.value("result", record) == Verdict.CLEAR
            # An accessory may be a "temperature indication unit".
            if is_fit and not is_explained and field_of(heading) != field_of("description"):
                cause = f"the cell says {shown(cells[record])}, so the row is not plainly clear"
                fix = self._how_to_keep(Event.REJECTION, record)
                return self.sighting(place, record, cause, fix, Event.REJECTION)
        return None

    def _lower_limit(self, place: int, cells: Cells) -> Sighting | None:
        """A remark such as "Limited to 12500 cycles", beside a limit that is higher."""
        if "life_limit" not in self.draft.cells:
            return None
        for record in np.flatnonzero(cells.where(r"(?:limit|remov|retir|scrap|disc).*\d")).tolist():
            stated, limit = stated_limit(cells[record]), self._limit(record)
            if stated and limit and stated < int(limit):
                cause = reported(Event.LIFE_CUT, cells[record], "the cell")
                fix = self._how_to_keep(Event.LIFE_CUT, record)
                return self.sighting(place, record, cause, fix, Event.LIFE_CUT)
        return None

    def _limit(self, record: int) -> str:
        return as_digits(self.value("life_limit", record))

    def _replaced_part(self, place: int, cells: Cells) -> Sighting | None:
        """A fitting's remark may be all that tells of the part that came off."""
        if self.kind != "movements":
            return None
        for record in np.flatnonzero(cells.where("replac|in place|instead")).tolist():
            serial = replaced_serial(cells[record])
            if serial and serial not in self._serials_of_table:
                cause = reported(Event.REMOVAL, cells[record], "the cell")
                fix = f"give the removal of {serial} a row of its own"
                return self.sighting(place, record, cause, fix, Event.REMOVAL)
        return None

    @cached_property
    def _serials_of_table(self) -> set[str]:
        named = (
            draft.cells[n] for draft in self.table for n in ("serial", "engine") if n in draft.cells
        )
        return {plain(text) for cells in named for text in cells.texts.to_pylist()}


def _texts_worth_reading(cells: Cells, heading: str) -> Iterator[tuple[int, str]]:
    """Each distinct text that may report an event, with its index."""
    field = field_of(heading)
    is_a_question = events_in(heading) or (
        field and (field.side or field.name in (*Question, "crack_mm"))
    )
    pattern = r"." if is_a_question else r"\pL"
    worth = to_mask(pc.match_substring_regex(cells.texts, pattern))
    if worth.sum() > _MOST_TEXTS_READ_CLOSELY and not is_a_question:
        worth = to_mask(pc.match_substring_regex(cells.texts, f"{STEMS}|[^ -~]", ignore_case=True))
    indices = np.flatnonzero(worth)
    return zip(indices.tolist(), cells.texts.take(indices).to_pylist(), strict=True)
