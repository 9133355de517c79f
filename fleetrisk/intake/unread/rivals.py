"""An unread column that may hold what the reading took from elsewhere, or lacks."""

import re
from functools import cached_property

import numpy as np

from fleetrisk.intake.cells.dates import is_date, read_dates
from fleetrisk.intake.layout.stations import station_in, without_station
from fleetrisk.intake.logs.headings import Field, field_of, is_of_an_apu
from fleetrisk.intake.measures import spaced
from fleetrisk.intake.records.draft import Draft, sample_of
from fleetrisk.intake.sheet import DASHES, Cells, plain, shown
from fleetrisk.intake.unread.beside import WHERE_TO_SAY, Beside
from fleetrisk.intake.unread.sighting import Sighting
from fleetrisk.intake.wording.actions import INITIALS, action_of
from fleetrisk.intake.wording.answers import OF_ANOTHER_TIME
from fleetrisk.intake.wording.phrases import EMPTY, said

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
_MINUTES = r"\b(?:min|mins|minutes?)\b"
_HOURS = r"\b(?:hours?|hrs?|h|time)\b"


class Rivals(Beside):
    def in_unread_column(self, place: int, cells: Cells) -> Sighting | None:
        return (
            self._second_name(place, cells)
            or self._minutes(place, cells)
            or self._slipped_figures(place, cells)
            or self._other_date(place, cells)
            or self._sign_of_a_log(place, cells)
        )

    def _second_name(self, place: int, cells: Cells) -> Sighting | None:
        """Another engine or serial, whose part in the row was not read."""
        field = _named_item(self.heading(place))
        if field is None or not self._is_rival(field) or is_of_an_apu(self.heading(place)):
            return None
        name = "engine" if field.name == "assembly" else field.name
        for record, text in enumerate(cells.column().to_pylist()):
            is_same = plain(text) == self.value(name, record)
            # The engine that a part came from is history, unless the row has it there still.
            is_news = is_same if field.key == "engine_off" and self.kind == "parts" else not is_same
            # A lone digit under "Eng" is a position on the wing.
            if is_news and re.search(r"\d", text) and not station_in(text):
                cause = f"the cell names the {name} {shown(text)}, and this reading would lose that"
                return self.sighting(place, record, cause, f"name the column {WHERE_TO_SAY}")
        return None

    def _is_rival(self, field: Field) -> bool:
        if field.name == "serial":
            return "serial" in self.draft.cells
        if field.name == "assembly":
            return self.kind == "parts" and "engine" not in self.draft.cells
        return self.kind != "inspections"

    def _minutes(self, place: int, cells: Cells) -> Sighting | None:
        heading = spaced(self.heading(place)).lower()
        counted = {"hours", "tsn", "engine_tsn"} & self.draft.origins.keys()
        of_hours = {_qualifier(self.draft.origins[name], _HOURS) for name in counted}
        is_named = re.search(_MINUTES, heading) and _qualifier(heading, _MINUTES) in {"", *of_hours}
        follows_hours = not heading and self.heading(place - 1) in map(
            self.draft.origins.get, counted
        )
        is_minutes = cells.where(r"^\W?[0-5]?\d$|^$").all() if follows_hours else is_named
        records = np.flatnonzero(cells.where(r"^\W?0*[1-9]"))
        if not (counted and is_minutes and len(records)):
            return None
        cause = "it may hold the minutes past the hours, and this reading would lose them"
        return self.sighting(place, int(records[0]), cause, "write the hours as H:MM in one column")

    def _slipped_figures(self, place: int, cells: Cells) -> Sighting | None:
        """Figures with no heading, beside a heading with no figures, as a PDF may give them."""
        empty = [
            self.heading(beside)
            for beside in (place - 1, place + 1)
            if beside in self.read and self.draft.peek(beside).blank().all()
        ]
        records = np.flatnonzero(cells.where(r"^\W?\d[\d.,:' ]*$"))
        if self.heading(place) or not empty or not len(records):
            return None
        cause = f"its figures have no heading, and may belong under {empty[0]!r}, which has none"
        return self.sighting(place, int(records[0]), cause, f"name the column {WHERE_TO_SAY}")

    def _other_date(self, place: int, cells: Cells) -> Sighting | None:
        """A date that may be the row's own, and is not the one taken."""
        heading, draft = spaced(self.heading(place)).lower(), self.draft
        texts = [text for text in sample_of(cells) if text not in DASHES]
        is_of_dates = 2 * sum(map(is_date, texts)) > len(texts) or (
            re.search(_OF_A_DATE, heading) and any(re.search(r"\d", t) for t in texts)
        )
        if not is_of_dates or re.search(_OF_ANOTHER_DATE, heading):
            return None
        is_own = (
            "date" in draft.cells and "date" not in draft.shared and not draft.is_dated_by_title
        )
        is_a_status_sheet = self.kind == "parts" and "life_limit" in draft.cells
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
        taken = self.value("date", record)
        cause = f"the cell gives the date {shown(cells[record])}, and " + (
            f"the row would be dated {taken}"
            if taken
            else "no column is known to be the row's date"
        )
        fix = f"if the column has each row's own date, name it as date {WHERE_TO_SAY}"
        return self.sighting(place, record, cause, fix)

    @cached_property
    def _days_taken(self) -> np.ndarray:
        cells = self.draft.cells.get("date")
        return _days(cells, self.draft) if cells else np.full(len(self.draft.positions), "?")

    def _sign_of_a_log(self, place: int, cells: Cells) -> Sighting | None:
        """Rows that were taken for balances, and may be events."""
        draft, field = self.draft, field_of(self.heading(place))
        if self.kind != "parts" or {"life_limit", "hours_limit", "ratings"} & draft.cells.keys():
            return None
        words = {said(text) for text in sample_of(cells)} - EMPTY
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
        return self.sighting(place, int(np.argmin(cells.blank())), cause, fix)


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
