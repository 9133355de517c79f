"""The day or the period of each row of flying."""

import datetime as dt
import re

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.intake.cells.dates import is_date, month_of, read_dates, whole_month
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.flying_roles import (
    places_of,
)
from fleetrisk.intake.sheet import NUMBER, Cells, plain


def read_period(draft: Draft) -> None:
    """A month, or a first and a last day, in place of a date."""
    first, last, month, year, day = (
        next(iter(places_of(draft, role)), None) for role in ("from", "to", "month", "year", "day")
    )
    is_usage = draft.layout.kind == "usage"
    if last is not None and _holds_dates(draft.peek(last)):
        if (
            "date" in draft.cells
            and first is None
            and re.search(r"(?i)start", draft.origins["date"])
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
        and re.search(r"(?i)period", draft.layout.headings[first])
    ):
        draft.take("period_start", first)
    if "date" in draft.cells:
        return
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
    if not is_date(text) and not re.fullmatch(r"\d{5}", plain(text)):
        return month_of(text)
    day = read_dates(pa.array([text]), order).values[0].as_py()
    return day and (whole_month(day) if day.day == 1 else (day.replace(day=1), day))


def _holds_dates(cells: Cells) -> bool:
    return any(
        is_date(text) or re.fullmatch(r"\d{5}", plain(text))
        for text in filter(None, cells.texts[:200].to_pylist())
    )
