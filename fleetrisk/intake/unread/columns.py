"""The cells beside a table's records: those of columns that were not read, and free text."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from fleetrisk.intake.cells.dates import is_date, read_dates
from fleetrisk.intake.layout.stations import station_in, without_station
from fleetrisk.intake.logs.headings import Field, field_of, is_of_an_apu
from fleetrisk.intake.measures import spaced
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import DASHES, Cells, column_letter, plain, shown, to_mask
from fleetrisk.intake.unread.sighting import Sighting, reported
from fleetrisk.intake.wording.actions import INITIALS, action_of
from fleetrisk.intake.wording.answers import OF_ANOTHER_TIME, events_under
from fleetrisk.intake.wording.phrases import EMPTY, as_key, said
from fleetrisk.intake.wording.remarks import (
    STEMS,
    UNFITNESS,
    Event,
    as_digits,
    events_in,
    is_from_another_engine,
    is_news_of_a_disc,
    names_a_life_limited_part,
    names_a_serial,
    new_limits,
    replaced_serial,
    stated_limit,
)
from fleetrisk.intake.wording.verdicts import (
    UNFIT_VERDICTS,
    Question,
    Verdict,
    has_indication,
    has_reservation,
)

_MOST_TEXTS_READ_CLOSELY = 5000
_SAMPLED_TEXTS = 200
_FREE_TEXT = ("description", "findings", "doubt")
# "Avg FH/Day" is a rate.
_OF_A_DATE = r"^(?!.*\b(?:avg|average|per|fh|fc|hours|hrs|cycles)\b.* day).*\b(?:date|day|when)\b"
# Dates that belong to something other than the row's own figures or event.
_OF_ANOTHER_DATE = (
    rf"{OF_ANOTHER_TIME}|\b(?:inst\w*|doi|fit\w*|mfg|mfr|manuf\w*|dom|birth|new|buil[dt]|deliver\w*"
    r"|overhaul\w*|oh|ovh|repair\w*|shop|visit|l?sv|expir\w*|exp|calendar|cert\w*|tag|form|releas\w*"
    r"|receiv\w*|purchas\w*|warranty|print\w*|creat\w*|modif\w*|enter\w*|entry|post\w*|approv\w*"
    r"|sign\w*|invoice|order|po|calib\w*|lease|remov\w*|discard|scrap|retire\w*|arriv\w*)\b"
)
_OF_THE_FIGURES = (
    r"\bas (?:of|at|on)\b|\b(?:status|reading|read|actual|effective|performed|flown|flight|event"
    r"|inspected|counters?|valid)\b"
)
_WHERE = "on the upload page or in a profile"
_MINUTES = r"\b(?:min|mins|minutes?)\b"
_HOURS = r"\b(?:hours?|hrs?|h|time)\b"


class UnreadColumns:
    """For one draft. `table` has all the drafts that its table gives."""

    def __init__(self, draft: Draft, table: list[Draft], words: Mapping[str, str]) -> None:
        self._draft, self._table, self._words = draft, table, words
        self._read = {place for each in table for place in each.used_places}
        self._kind = draft.layout.kind

    def sightings(self) -> Iterator[Sighting]:
        draft, layout = self._draft, self._draft.layout
        free_text = {layout.places.get(name) for name in _FREE_TEXT} | {
            *layout.descriptions,
            *draft.read_in_part,
        }
        for place in range(len(draft.sheet.columns)):
            if place in self._read and place not in free_text:
                continue
            cells = draft.peek(place)
            if place in self._read:
                found = self._event(place, cells) or self._replaced_part(place, cells)
            elif cells.blank().all():
                continue
            else:
                found = (
                    self._event(place, cells)
                    or self._reservation(place, cells)
                    or self._lower_limit(place, cells)
                    or self._replaced_part(place, cells)
                    or self._second_name(place, cells)
                    or self._minutes(place, cells)
                    or self._slipped_figures(place, cells)
                    or self._other_date(place, cells)
                    or self._sign_of_a_log(place, cells)
                )
            yield from [found] if found else ()

    def _heading(self, place: int) -> str:
        headings = self._draft.layout.headings
        return headings[place] if place < len(headings) else ""

    def _sighting(
        self, place: int, record: int, cause: str, fix: str, event: Event | None = None
    ) -> Sighting:
        handle = self._heading(place) or f"column {column_letter(place)}"
        fix += f". Only if it has no bearing on these records, give --ignore {handle!r}"
        return Sighting(self._draft.row_number(record), handle, cause, fix, event, place)

    def _value(self, name: str, record: int) -> str:
        cells = self._draft.cells.get(name)
        return plain(cells[record]) if cells else ""

    def _event(self, place: int, cells: Cells) -> Sighting | None:
        """The gravest that the column reports."""
        heading = self._heading(place)
        if self._kind == "inspections" and re.search(r"(?i)action", heading):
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
            if (int(self._draft.positions[record]), place) not in self._draft.heeded
            for event in reports[int(cells.index[record])]
            if self._matters(event, record, place, cells[record])
        ]
        if not found:
            return None
        _, record, event = min(found)
        cause = reported(event, cells[record], "the cell")
        fix = self._how_to_keep(event, record)
        if place == self._draft.layout.places.get("findings") and event in UNFITNESS:
            fix = "if it is true of the part, make the row's result say so"
        return self._sighting(place, record, cause, fix, event)

    def _matters(self, event: Event, record: int, place: int, text: str) -> bool:
        if event is Event.VOIDING:
            return self._kind != "usage" or self._has_flown(record)
        if not self._value("serial", record):
            return self._is_of_a_part(event, text)
        result, action = self._value("result", record).lower(), self._value("action", record)
        if result in (*UNFIT_VERDICTS, Verdict.REPAIRED) or action == "scrap":
            return event is Event.CRACK and result == Verdict.REJECTED
        if place == self._draft.layout.places.get("doubt"):
            return event is Event.CRACK
        if event is Event.LIFE_CUT:
            # A cut that the row's own limit shows has been made already.
            return self._limit(record) not in new_limits(text)
        if is_date(text) and self._is_to_come(text, record):
            return False
        if event is not Event.REMOVAL:
            return True
        engine = self._value("engine", record)
        is_placed = engine or self._value("module_serial", record) or self._kind == "inspections"
        told = f"{self._heading(place)} {text}" if not is_date(text) else ""
        is_history = self._kind != "inspections" and is_from_another_engine(told, [engine])
        return bool(is_placed) and action in ("", "install") and not is_history

    def _is_of_a_part(self, event: Event, text: str) -> bool:
        """On the row of an engine or a flight, only what befell a life-limited part is news."""
        if self._kind == "usage":
            return event is Event.CRACK and names_a_life_limited_part(text)
        if event is Event.CRACK:
            is_a_seal = re.search(r"\bseals?\b", said(text)) is not None
            return is_a_seal or names_a_life_limited_part(text) or names_a_serial(text)
        if event is Event.REJECTION:
            return is_news_of_a_disc(text) or names_a_serial(text)
        return self._kind == "visits" and event is Event.REMOVAL and names_a_serial(text)

    def _has_flown(self, record: int) -> bool:
        return any(re.search(r"[1-9?]", self._value(name, record)) for name in ("hours", "cycles"))

    def _is_to_come(self, text: str, record: int) -> bool:
        """On a status sheet, a later date of removal is a forecast."""
        if self._kind != "parts" or "life_limit" not in self._draft.cells:
            return False
        both = Cells.of([text, self._value("date", record)])
        days = read_dates(both.column(), self._draft.options.date_order).values.to_pylist()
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
        name = {"parts": "verdict", "movements": "reason", "inspections": "findings"}.get(
            self._kind
        )
        if name is None or not self._value("serial", record):
            return "record it as an inspection of the part, and take the words out"
        return f"if it is true of the part, name the column as {name} {_WHERE}"

    def _reservation(self, place: int, cells: Cells) -> Sighting | None:
        """Words such as "indication" beside a clear result, or on a status sheet."""
        heading = self._heading(place)
        casts_doubt = {"inspections": has_reservation, "parts": has_indication}.get(self._kind)
        if not casts_doubt or re.search(OF_ANOTHER_TIME, heading.lower()):
            return None
        doubtful = [i for i, text in _texts_worth_reading(cells, heading) if casts_doubt(text)]
        for record in np.flatnonzero(np.isin(cells.index, doubtful)).tolist():
            is_heeded = (int(self._draft.positions[record]), place) in self._draft.heeded
            is_explained = is_heeded or as_key(cells[record]) in self._words
            is_fit = self._kind == "parts" or self._value("result", record) == Verdict.CLEAR
            # An accessory may be a "temperature indication unit".
            if is_fit and not is_explained and field_of(heading) != field_of("description"):
                cause = f"the cell says {shown(cells[record])}, so the row is not plainly clear"
                fix = self._how_to_keep(Event.REJECTION, record)
                return self._sighting(place, record, cause, fix, Event.REJECTION)
        return None

    def _lower_limit(self, place: int, cells: Cells) -> Sighting | None:
        """A remark such as "Limited to 12500 cycles", beside a limit that is higher."""
        if "life_limit" not in self._draft.cells:
            return None
        for record in np.flatnonzero(cells.where(r"(?:limit|remov|retir|scrap|disc).*\d")).tolist():
            stated, limit = stated_limit(cells[record]), self._limit(record)
            if stated and limit and stated < int(limit):
                cause = reported(Event.LIFE_CUT, cells[record], "the cell")
                fix = self._how_to_keep(Event.LIFE_CUT, record)
                return self._sighting(place, record, cause, fix, Event.LIFE_CUT)
        return None

    def _limit(self, record: int) -> str:
        return as_digits(self._value("life_limit", record))

    def _replaced_part(self, place: int, cells: Cells) -> Sighting | None:
        """A fitting's remark may be all that tells of the part that came off."""
        if self._kind != "movements":
            return None
        for record in np.flatnonzero(cells.where("replac|in place|instead")).tolist():
            serial = replaced_serial(cells[record])
            if serial and serial not in self._serials_of_table:
                cause = reported(Event.REMOVAL, cells[record], "the cell")
                fix = f"give the removal of {serial} a row of its own"
                return self._sighting(place, record, cause, fix, Event.REMOVAL)
        return None

    @cached_property
    def _serials_of_table(self) -> set[str]:
        named = (
            draft.cells[n]
            for draft in self._table
            for n in ("serial", "engine")
            if n in draft.cells
        )
        return {plain(text) for cells in named for text in cells.texts.to_pylist()}

    def _second_name(self, place: int, cells: Cells) -> Sighting | None:
        """Another engine or serial, whose part in the row was not read."""
        field = _named_item(self._heading(place))
        if field is None or not self._is_rival(field) or is_of_an_apu(self._heading(place)):
            return None
        name = "engine" if field.name == "assembly" else field.name
        for record, text in enumerate(cells.column().to_pylist()):
            is_same = plain(text) == self._value(name, record)
            # The engine that a part came from is history, unless the row has it there still.
            is_news = (
                is_same if field.key == "engine_off" and self._kind == "parts" else not is_same
            )
            # A lone digit under "Eng" is a position on the wing.
            if is_news and re.search(r"\d", text) and not station_in(text):
                cause = f"the cell names the {name} {shown(text)}, and this reading would lose that"
                return self._sighting(place, record, cause, f"name the column {_WHERE}")
        return None

    def _is_rival(self, field: Field) -> bool:
        if field.name == "serial":
            return "serial" in self._draft.cells
        if field.name == "assembly":
            return self._kind == "parts" and "engine" not in self._draft.cells
        return self._kind != "inspections"

    def _minutes(self, place: int, cells: Cells) -> Sighting | None:
        heading = spaced(self._heading(place)).lower()
        counted = {"hours", "tsn", "engine_tsn"} & self._draft.origins.keys()
        of_hours = {_qualifier(self._draft.origins[name], _HOURS) for name in counted}
        is_named = re.search(_MINUTES, heading) and _qualifier(heading, _MINUTES) in {"", *of_hours}
        follows_hours = not heading and self._heading(place - 1) in map(
            self._draft.origins.get, counted
        )
        is_minutes = cells.where(r"^\W?[0-5]?\d$|^$").all() if follows_hours else is_named
        records = np.flatnonzero(cells.where(r"^\W?0*[1-9]"))
        if not (counted and is_minutes and len(records)):
            return None
        cause = "it may hold the minutes past the hours, and this reading would lose them"
        return self._sighting(
            place, int(records[0]), cause, "write the hours as H:MM in one column"
        )

    def _slipped_figures(self, place: int, cells: Cells) -> Sighting | None:
        """Figures with no heading, beside a heading with no figures, as a PDF may give them."""
        empty = [
            self._heading(beside)
            for beside in (place - 1, place + 1)
            if beside in self._read and self._draft.peek(beside).blank().all()
        ]
        records = np.flatnonzero(cells.where(r"^\W?\d[\d.,:' ]*$"))
        if self._heading(place) or not empty or not len(records):
            return None
        cause = f"its figures have no heading, and may belong under {empty[0]!r}, which has none"
        return self._sighting(place, int(records[0]), cause, f"name the column {_WHERE}")

    def _other_date(self, place: int, cells: Cells) -> Sighting | None:
        """A date that may be the row's own, and is not the one taken."""
        heading, draft = spaced(self._heading(place)).lower(), self._draft
        texts = [text for text in cells.texts[:_SAMPLED_TEXTS].to_pylist() if text not in DASHES]
        is_of_dates = 2 * sum(map(is_date, texts)) > len(texts) or (
            re.search(_OF_A_DATE, heading) and any(re.search(r"\d", t) for t in texts)
        )
        if not is_of_dates or re.search(_OF_ANOTHER_DATE, heading):
            return None
        is_own = (
            "date" in draft.cells and "date" not in draft.shared and not draft.is_dated_by_title
        )
        is_a_status_sheet = self._kind == "parts" and "life_limit" in draft.cells
        is_vague = re.fullmatch(r"(?:(?:date|day|when|updated?) ?)*", heading)
        # The surer the date that was taken, the plainer must a rival's heading be.
        is_a_rival = re.search(_OF_THE_FIGURES, heading) or (
            not is_own and (is_vague or not is_a_status_sheet)
        )
        if not is_a_rival:
            return None
        differing = np.flatnonzero(~cells.blank() & (_days(cells, draft) != self._days_taken))
        if not len(differing):
            return None
        record = int(differing[0])
        taken = self._value("date", record)
        cause = f"the cell gives the date {shown(cells[record])}, and " + (
            f"the row would be dated {taken}"
            if taken
            else "no column is known to be the row's date"
        )
        fix = f"if the column has each row's own date, name it as date {_WHERE}"
        return self._sighting(place, record, cause, fix)

    @cached_property
    def _days_taken(self) -> np.ndarray:
        cells = self._draft.cells.get("date")
        return _days(cells, self._draft) if cells else np.full(len(self._draft.positions), "?")

    def _sign_of_a_log(self, place: int, cells: Cells) -> Sighting | None:
        """Rows that were taken for balances, and may be events."""
        draft, field = self._draft, field_of(self._heading(place))
        if self._kind != "parts" or {"life_limit", "hours_limit", "ratings"} & draft.cells.keys():
            return None
        words = {said(text) for text in cells.texts[:_SAMPLED_TEXTS].to_pylist()} - EMPTY
        is_of_actions = "r" in words and words <= INITIALS.keys()
        is_of_actions |= field == field_of("action") and "install" in map(action_of, words)
        has_reasons = field == field_of("reason") and words and not draft.options.kind
        is_dated_by_fittings = field == Field("date", "on") and "date" not in draft.cells
        if not (is_of_actions or has_reasons or is_dated_by_fittings):
            return None
        cause = "the column suggests a log of changes, and the rows would be read as a status sheet"
        fix = (
            "if each row is a fitting or a removal, read it as movements on the upload page or with"
            " a profile, naming its counters at fitting as csn_on and tsn_on"
        )
        return self._sighting(place, int(np.argmin(cells.blank())), cause, fix)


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


def _named_item(heading: str) -> Field | None:
    """Also under a heading such as "ESN 2" or "Second S/N"."""
    words = without_station(heading)[0]
    field = field_of(re.sub(r"^(?:2nd|second|other|alt\w*) | (?:no )?[1-4b]$", "", words))
    return field if field and field.name in ("serial", "engine", "assembly") else None


def _qualifier(heading: str, unit: str) -> str:
    return " ".join(re.sub(unit, " ", spaced(heading).lower()).split())


def _days(cells: Cells, draft: Draft) -> np.ndarray:
    """Each record's day as text. One that cannot be read is left as it is written."""
    days = read_dates(cells.texts, draft.options.date_order).values.to_pylist()
    texts = [
        str(day or plain(text)) for day, text in zip(days, cells.texts.to_pylist(), strict=True)
    ]
    return np.asarray(np.array(texts)[cells.index])
