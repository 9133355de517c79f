"""The day or the period of each row of flying."""

import datetime as dt
import re

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.intake.cells.dates import is_date, month_of, read_dates, whole_month
from fleetrisk.intake.headings import column_named
from fleetrisk.intake.layout.flying_columns import CYCLES_FLOWN, HOURS_FLOWN
from fleetrisk.intake.measures import spaced, tags_of
from fleetrisk.intake.records.draft import Draft, sample_of
from fleetrisk.intake.records.flying_roles import places_of
from fleetrisk.intake.sheet import NUMBER, Cells, column_letter, plain

_OF_A_PERIOD = r"\b(?:day|week|wk|month|mon|quarter|qtr|year|period|dt|when|yy\w*)\b|date"
# A day with no year, or a week or a quarter with one.
_LIKE_A_DATE = (
    r"(?i)^\d\d?[/-]\d\d?$|^20\d\d[ -]?[WQ]?\d{1,4}$|^\d\d?[ -]?[a-z]{3}$"
    r"|^(?:jan|feb|mar|apr|may|june?|july?|aug|sept?|oct|nov|dec)(?:[a-z]*(?:ry|ch|il|st|ber))?$"
)


def read_period(draft: Draft) -> None:
    """A month, or a first and a last day, in place of a date."""
    first, last, month, year, day = (
        next(iter(places_of(draft, role)), None) for role in ("from", "to", "month", "year", "day")
    )
    is_usage = draft.layout.kind == "usage"
    if "date" not in draft.cells:
        _read_day_flown(draft)
    if last is not None and _holds_dates(draft.peek(last)):
        if (
            "date" in draft.cells
            and first is None
            and re.search(r"(?i)start", spaced(draft.origins["date"]))
        ):
            first = draft.layout.places["date"]
            del draft.cells["date"]
        if "date" not in draft.cells:
            draft.take("date", last)
            if is_usage and first is not None and _holds_dates(draft.peek(first)):
                draft.take("period_start", first)
        return
    if (
        first is not None
        and is_usage
        and "date" in draft.cells
        and re.search(r"(?i)period", spaced(draft.layout.headings[first]))
    ):
        draft.take("period_start", first)
    if "date" in draft.cells:
        if "period_start" in draft.cells or not _holds_months(draft.cells["date"]):
            return
        month, year, day = draft.layout.places.get("date"), None, None
    if month is None:
        _read_day(draft, day)
        return
    pieces = [
        pc.utf8_ltrim(draft.at(place).column(), NUMBER)
        for place in (day, month, year)
        if place is not None
    ]
    cells = Cells.of(
        pc.binary_join_element_wise(*pieces, " ") if len(pieces) > 1 else draft.peek(month).column()
    )
    draft.origins["date"] = draft.layout.headings[month]
    if day is not None and year is not None:
        days = read_dates(cells.texts, "dmy")
        draft.cells["date"], draft.parsed["date"] = cells, days
        return
    months = [month_in(text, draft.options.date_order) for text in cells.texts.to_pylist()]
    for name, end in (("date", 1), ("period_start", 0))[: 1 + is_usage]:
        texts = [
            str(m[end]) if m else text * end
            for m, text in zip(months, cells.texts.to_pylist(), strict=True)
        ]
        draft.cells[name] = Cells(pa.array(texts, pa.string()), cells.index)
        draft.origins[name] = draft.layout.headings[month]


def _read_day_flown(draft: Draft) -> None:
    """A column such as "Departure date" or "Day" gives the date, if it holds whole dates."""
    places = places_of(draft, "day flown") + places_of(draft, "day")
    dated = [place for place in places if _holds_dates(draft.peek(place))]
    if dated:
        draft.take("date", dated[0])


def _holds_months(cells: Cells) -> bool:
    """Whether it holds months with their years in full. "Jun-26" could be a day."""
    texts = sample_of(cells)
    return bool(texts) and all(re.search(r"\d{4}", text) and month_of(text) for text in texts)


def unread_dates(draft: Draft) -> str | None:
    """The heading of a column that dates the rows, in a form that was not understood."""
    layout = draft.layout
    for place, heading in enumerate(layout.headings):
        is_amount = layout.flying.get(place, "").endswith((*HOURS_FLOWN, *CYCLES_FLOWN, "sn"))
        is_of_another_event = tags_of(heading) & {"fit", "other", "due"} or (
            column_named(heading) == "date_new"
        )
        is_amount = is_amount or bool(tags_of(heading) & {"hours", "cycles"})
        if is_amount or is_of_another_event or place in layout.left_out | draft.used_places:
            continue
        texts = sample_of(draft.peek(place))
        dates = sum(bool(re.search(_LIKE_A_DATE, plain(t)) or month_of(t)) for t in texts)
        is_dated = any(map(is_date, texts)) or 2 * dates > len(texts)
        if is_dated or (texts and re.search(_OF_A_PERIOD, spaced(heading).lower())):
            return heading or f"column {column_letter(place)}"
    return None


def _read_day(draft: Draft, day: int | None) -> None:
    """The date within a take-off time, or a day of the month that the title block names."""
    for place in places_of(draft, "take-off")[:1]:
        if _holds_dates(draft.peek(place)) and draft.peek(place).where(r"\D").all():
            draft.take("date", place)
    if day is not None and (month := titled_month(draft)):
        cells = draft.at(day)
        texts = [
            f"{month[0]:%Y-%m}-{plain(text)}" if text else "" for text in cells.texts.to_pylist()
        ]
        draft.cells["date"] = Cells(pa.array(texts, pa.string()), cells.index)
        draft.origins["date"] = f"{draft.layout.headings[day]} of {month[0]:%B %Y}"


def titled_month(draft: Draft) -> tuple[dt.date, dt.date] | None:
    month, year = (draft.title.value(name) for name in ("month", "year"))
    if month is None:
        return None
    whole = month_in(month.text, draft.options.date_order)
    return whole or month_of(f"{month.text} {plain(year.text) if year else ''}")


def month_in(text: str, order: str | None) -> tuple[dt.date, dt.date] | None:
    """A month, which a spreadsheet keeps as its first day."""
    if found := re.fullmatch(r"(20\d\d)(\d\d)", plain(text)):
        return month_of(f"{found[1]}-{found[2]}")
    if not is_date(text) and not re.fullmatch(r"\d{5}", plain(text)):
        return month_of(text)
    day = read_dates(pa.array([text]), order).values[0].as_py()
    return day and (whole_month(day) if day.day == 1 else (day.replace(day=1), day))


def _holds_dates(cells: Cells) -> bool:
    return any(is_date(text) or re.fullmatch(r"\d{5}", plain(text)) for text in sample_of(cells))
