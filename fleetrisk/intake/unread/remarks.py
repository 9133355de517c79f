"""Free text beside a record that tells of its part's life, place or fitness."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from fleetrisk.errors import listed
from fleetrisk.intake.cells.dates import is_date, read_dates
from fleetrisk.intake.logs.headings import Field, field_of
from fleetrisk.intake.measures import measure_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import Cells, plain, shown, to_mask
from fleetrisk.intake.unread.beside import WHERE_TO_SAY, Beside
from fleetrisk.intake.unread.limits import limits_of
from fleetrisk.intake.unread.sighting import Sighting, reported
from fleetrisk.intake.wording.answers import OF_ANOTHER_TIME, events_of_a_predecessor, events_under
from fleetrisk.intake.wording.lives import (
    LIMIT_STEMS,
    as_digits,
    says_life_is_over,
    stated_limits,
)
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
_MOST_QUOTED = 10
# By kind: the test of a remark that casts doubt on a row, and a stem that every such remark has.
_DOUBTS = {"inspections": (has_reservation, "."), "parts": (has_indication, "indication")}
_OF_AN_INTERVAL = r"(?i)interval|threshold|insp"
_OF_AN_EXPIRY = r"(?i)(?:life |calendar )?expir(?:y|ation|es)(?: date| on)?"
_SPENT = r"(?i)reached|expired|expiry"
_RESTRICTED = r"(?i)limited|restrict|derated|exceed\b|\bnow\b"


class _News(NamedTuple):
    event: Event
    record: int
    # Unless the usual ones for the event will do.
    cause: str = ""
    fix: str = ""


class Remarks(Beside):
    def __init__(self, draft: Draft, table: list[Draft], words: Mapping[str, str]) -> None:
        super().__init__(draft, table)
        self._words = words

    def in_read_column(self, place: int, cells: Cells) -> Sighting | None:
        """Such as a description, which is kept as text and so changes no figure."""
        found = [*self._events(place, cells), *self._replaced_parts(cells)]
        return self._gravest(place, cells, found)

    def in_unread_column(self, place: int, cells: Cells) -> Sighting | None:
        found = [
            *self._events(place, cells),
            *self._reservations(place, cells),
            *self._lower_limits(place, cells),
            *self._lower_figures(place, cells),
            *self._past_expiries(place, cells),
            *self._replaced_parts(cells),
        ]
        return self._gravest(place, cells, found)

    def _gravest(self, place: int, cells: Cells, found: list[_News]) -> Sighting | None:
        """It quotes the others too, since whoever ignores the column ignores them all."""
        if not found:
            return None
        found.sort(key=lambda news: (list(Event).index(news.event), news.record))
        first = found[0]
        rows_by_text: dict[str, int] = {}
        for news in found:
            rows_by_text.setdefault(cells[news.record], self.draft.row_number(news.record))
        cause = first.cause or reported(first.event, cells[first.record], "the cell")
        others = [f"row {row} says {shown(text)}" for text, row in rows_by_text.items()][1:]
        if others:
            cause += f". In that column too, {listed(others, _MOST_QUOTED)}"
        fix = first.fix or self._how_to_keep(first.event, first.record, place)
        return self.sighting(place, first.record, cause, fix, first.event)

    def _is_explained(self, place: int, record: int, text: str) -> bool:
        is_heeded = (int(self.draft.positions[record]), place) in self.draft.heeded
        return is_heeded or self._words.get(as_key(text)) == Verdict.NOTHING

    def _events(self, place: int, cells: Cells) -> Iterator[_News]:
        heading = self.heading(place)
        if self.kind == "inspections" and re.search(r"(?i)action", heading):
            # Here "Scrap" is what the inspector ordered, and no task for the end of a life.
            heading = ""
        reports = {
            index: events
            for index, text in _texts_worth_reading(cells, heading, STEMS)
            if (events := events_under(heading, text))
        }
        for record in _records_with(cells, reports):
            text, events = cells[record], reports[int(cells.index[record])]
            if self._is_explained(place, record, text):
                continue
            no_news = self._no_news_of_a_predecessor(record, heading, text)
            for event in events:
                if event not in no_news and self._matters(event, record, place, text):
                    yield _News(event, record)

    def _no_news_of_a_predecessor(self, record: int, heading: str, text: str) -> set[Event]:
        """A fitting may speak of one, if the log itself finds a part unfit on that day."""
        if self.kind == "parts":
            # A sheet has no other row that tells of the crack.
            return events_of_a_predecessor(heading, text) - {Event.CRACK}
        is_a_fitting = self.value("action", record) == "install"
        if is_a_fitting and self.value("date", record) in self._days_unfit:
            return events_of_a_predecessor(heading, text)
        return set()

    @cached_property
    def _results_by_row(self) -> dict[int, str]:
        """Of the rows of a status sheet whose verdict finds the part unfit."""
        return {
            position: each.cells["result"][record]
            for each in self.table
            if each.layout.kind == "inspections"
            for record, position in enumerate(each.positions.tolist())
        }

    @cached_property
    def _days_unfit(self) -> set[str]:
        unfit = (each for each in self.table if each.layout.kind == "inspections")
        return {plain(text) for each in unfit for text in each.cells["date"].texts.to_pylist()}

    def _matters(self, event: Event, record: int, place: int, text: str) -> bool:
        if event is Event.VOIDING:
            return self.kind != "usage" or self._has_flown(record)
        if not self.value("serial", record):
            return self._is_of_a_part(event, text)
        result, action = self.value("result", record).lower(), self.value("action", record)
        if self.kind == "parts":
            result = self._results_by_row.get(int(self.draft.positions[record]), "")
        if result in (*UNFIT_VERDICTS, Verdict.REPAIRED) or action == "scrap":
            return event is Event.CRACK and result == Verdict.REJECTED
        if place == self.draft.layout.places.get("doubt"):
            return event is Event.CRACK
        if event is Event.LIFE_CUT:
            # A cut that the row's own limit shows has been made already.
            return limits_of(self.draft, record).miss(text)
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
        return self._days_after_row(text, record) > 0

    def _days_after_row(self, text: str, record: int) -> float:
        """NaN if either date cannot be read."""
        both = Cells.of([text, self.value("date", record)])
        days = read_dates(both.column(), self.draft.options.date_order).values.to_pylist()
        return np.nan if None in days else float((days[0] - days[1]).days)

    def _how_to_keep(self, event: Event, record: int, place: int) -> str:
        is_a_fitting = self.value("action", record) == "install"
        if place == self.draft.layout.places.get("findings") and event in UNFITNESS:
            return "if it is true of the part, make the row's result say so"
        if event is Event.LIFE_CUT and self.kind == "movements":
            return "put the limit that now holds in a column headed Life Limit"
        if event is Event.LIFE_CUT:
            return "put the limit that now holds in the part's row of its status sheet"
        if event is Event.VOIDING:
            return "delete the row, or leave such rows out with leave_out in a profile"
        if event is Event.REMOVAL:
            is_of_dates = field_of(self.heading(place)) == Field("date", "off")
            return "if every row tells of a change, give --kind movements; else " * is_of_dates + (
                "if the part came off, record that in a log of changes, and delete this row or"
                " leave it out with leave_out in a profile"
            )
        name = {"parts": "verdict", "movements": "reason", "inspections": "findings"}.get(self.kind)
        if name is None or is_a_fitting or not self.value("serial", record):
            return "record it as an inspection of the part, and take the words out"
        may_be_a_log = self.kind == "parts" and "date" in self.draft.layout.places
        return "if each row is an inspection, give --kind inspections; else " * may_be_a_log + (
            f"if it is true of the part, name the column as {name} {WHERE_TO_SAY}"
        )

    def _reservations(self, place: int, cells: Cells) -> Iterator[_News]:
        """Words such as "indication" beside a clear result, or on a status sheet."""
        heading = self.heading(place)
        # An accessory may be a "temperature indication unit".
        is_of_names = field_of(heading) == field_of("description")
        if self.kind not in _DOUBTS or is_of_names or re.search(OF_ANOTHER_TIME, heading.lower()):
            return
        casts_doubt, stems = _DOUBTS[self.kind]
        texts = _texts_worth_reading(cells, heading, stems)
        for record in _records_with(cells, [i for i, text in texts if casts_doubt(text)]):
            text = cells[record]
            is_explained = self._is_explained(place, record, text) or as_key(text) in self._words
            if self._is_taken_for_fit(record) and not is_explained:
                cause = f"the cell says {shown(text)}, so the row is not plainly clear"
                yield _News(Event.REJECTION, record, cause)

    def _lower_limits(self, place: int, cells: Cells) -> Iterator[_News]:
        """A remark such as "Limited to 12500 cycles", beside a higher limit or none."""
        if "serial" not in self.draft.cells or re.search(_OF_AN_INTERVAL, self.heading(place)):
            return
        texts = _texts_worth_reading(cells, "", LIMIT_STEMS)
        telling = [i for i, text in texts if stated_limits(text) or says_life_is_over(text)]
        for record in _records_with(cells, telling):
            text = cells[record]
            if not self._may_fly_on(record, text) or self._is_explained(place, record, text):
                continue
            is_over = self.kind == "parts" and says_life_is_over(text) and self._has_life(record)
            if is_over or limits_of(self.draft, record).miss(text):
                yield _News(Event.LIFE_CUT, record)

    def _lower_figures(self, place: int, cells: Cells) -> Iterator[_News]:
        """A column of limits that was harmless when it was first ignored may not be so today."""
        heading = self.heading(place)
        measure = measure_of(heading) if place in self.draft.layout.left_out else None
        if not measure or measure.moment == "other" or re.search(_OF_AN_INTERVAL, heading):
            return
        if self.kind != "movements" or measure.role not in ("limit", "remaining"):
            return
        for record in np.flatnonzero(cells.where(r"^\W?\d")).tolist():
            kept, figure = limits_of(self.draft, record), int(as_digits(cells[record]) or 0)
            rivals = kept.hours if measure.unit == "hours" else kept.cycles
            if measure.role == "remaining":
                rivals = kept.remainders
            is_fitted = self.value("action", record) == "install"
            if is_fitted and (not rivals or figure < min(rivals)):
                yield _News(Event.LIFE_CUT, record)

    def _past_expiries(self, place: int, cells: Cells) -> Iterator[_News]:
        if self.kind == "parts" and re.fullmatch(_OF_AN_EXPIRY, self.heading(place)):
            for record, text in enumerate(cells.column().to_pylist()):
                if is_date(text) and self._days_after_row(text, record) <= 0:
                    cause = f"the cell says that the part's life ended on {plain(text)}"
                    fix = "record that as an inspection with the result rejected"
                    yield _News(Event.LIFE_CUT, record, cause, fix)

    def _may_fly_on(self, record: int, text: str) -> bool:
        """Beside a removal, a plain "Life limit 20000" is only the reason for it."""
        action = self.value("action", record)
        if action == "remove":
            return re.search(_RESTRICTED, text) is not None
        if action == "install":
            return not re.search(_SPENT, text)
        return self._is_taken_for_fit(record)

    def _is_taken_for_fit(self, record: int) -> bool:
        return self.kind == "parts" or self.value("result", record) == Verdict.CLEAR

    def _has_life(self, record: int) -> bool:
        used, limit = (as_digits(self.value(name, record)) for name in ("csn", "life_limit"))
        return not (used and limit) or int(used) < int(limit)

    def _replaced_parts(self, cells: Cells) -> Iterator[_News]:
        """A fitting's remark may be all that tells of the part that came off."""
        if self.kind != "movements":
            return
        for record in np.flatnonzero(cells.where("replac|in place|instead")).tolist():
            serial = replaced_serial(cells[record])
            if serial and serial not in self._serials_of_table:
                yield _News(
                    Event.REMOVAL, record, fix=f"give the removal of {serial} a row of its own"
                )

    @cached_property
    def _serials_of_table(self) -> set[str]:
        named = (
            draft.cells[n] for draft in self.table for n in ("serial", "engine") if n in draft.cells
        )
        return {plain(text) for cells in named for text in cells.texts.to_pylist()}


def _records_with(cells: Cells, indices: Collection[int]) -> list[int]:
    """Those whose cell has one of these distinct texts."""
    return list(np.flatnonzero(np.isin(cells.index, list(indices))).tolist())


def _texts_worth_reading(cells: Cells, heading: str, stems: str) -> Iterator[tuple[int, str]]:
    """Each distinct text that may report an event, with its index."""
    field = field_of(heading)
    is_a_question = events_in(heading) or (
        field and (field.side or field.name in (*Question, "crack_mm"))
    )
    pattern = r"." if is_a_question else r"\pL"
    worth = to_mask(pc.match_substring_regex(cells.texts, pattern))
    if worth.sum() > _MOST_TEXTS_READ_CLOSELY and not is_a_question:
        worth = to_mask(pc.match_substring_regex(cells.texts, f"{stems}|[^ -~]", ignore_case=True))
    indices = np.flatnonzero(worth)
    return zip(indices.tolist(), cells.texts.take(indices).to_pylist(), strict=True)
