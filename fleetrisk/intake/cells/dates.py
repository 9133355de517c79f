"""Dates as people write them. Day or month first is settled by the whole column, or refused."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.intake.cells.parsed import BadCell, Parsed, spoilt_cell
from fleetrisk.intake.languages import unaccented
from fleetrisk.intake.options import DATE_ORDERS
from fleetrisk.intake.sheet import plain, shown
from fleetrisk.model.records import FIRST_YEAR, LAST_YEAR

# English, French, German, Spanish, Portuguese, Italian, Dutch, Nordic, Polish and Turkish.
_MONTH_NAMES = (
    "january janvier januar janner enero janeiro gennaio januari stycznia styczen ocak",
    "february fevrier februar febrero fevereiro febbraio februari lutego luty subat",
    "march mars marz maerz mrz marzo marco maart mrt marts marca marzec mart",
    "april avril abril aprile kwietnia kwiecien nisan",
    "may mai mayo maio maggio mei maj maja mayis",
    "june juin juni junio junho giugno czerwca czerwiec haziran",
    "july juillet juli julio julho luglio lipca lipiec temmuz",
    "august aout agosto augustus augusti sierpnia sierpien agustos",
    "september septembre septiembre setembro settembre wrzesnia wrzesien eylul",
    "october octobre oktober octubre outubro ottobre pazdziernika pazdziernik ekim",
    "november novembre noviembre novembro listopada kasim",
    "december decembre dezember diciembre dezembro dicembre desember grudnia grudzien aralik",
)
# A Russian month has one ending alone, and another in a date.
_RUSSIAN_MONTH_NAMES = (
    "январь января", "февраль февраля", "март марта", "апрель апреля", "май мая", "июнь июня",
    "июль июля", "август августа", "сентябрь сентября", "октябрь октября", "ноябрь ноября",
    "декабрь декабря",
)  # fmt: skip
_MONTHS = {
    spelling: number
    for language in (_MONTH_NAMES, _RUSSIAN_MONTH_NAMES)
    for number, names in enumerate(language, 1)
    for name in unaccented(names).split()
    for spelling in (name, name[:3], name[:4], name[:5])
    if spelling != "jui"  # juin or juillet
}
_FILLER = r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b|\b(?:de|del|of)\b"
# Russian writes "year" after a date. Chinese writes "year", "month" and "day" after each figure.
_YEAR_WORD = r"(?<=\d) ?(?:года?|\u0433)\b\.?"
_CHINESE_DATE = r"(\d{4}) ?年 ?(\d\d?) ?月份?(?: ?(\d\d?) ?[日号])?"
_PIECE = r"\d+|[^\W\d_]+"
# A spreadsheet's count of days, from 1970 to 2099. Other numbers are not taken for dates.
_SERIAL_ZERO, _SERIAL_DAYS = dt.date(1899, 12, 30), range(25_569, 73_051)
# Two-digit years from here on are in the 1900s.
_CENTURY_PIVOT = 50
_YEAR = dt.timedelta(365)
_DAY_AND_TIME = (
    r"^(?P<day>(?s:.+?)|)(?:(?:T|,? +)"
    r"(?P<time>\d{1,2}:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[AaPp][Mm])?)(?:Z| ?UTC|\+00:?00)?)?$"
)
_ISO = "write it as YYYY-MM-DD, such as 2025-01-31"


def read_dates(texts: pa.Array, order: str | None) -> Parsed:
    pieces = pc.extract_regex(texts, _DAY_AND_TIME)
    days, times = (pieces.field(name).dictionary_encode() for name in ("day", "time"))
    day_values = _days(days.dictionary.to_pylist(), order)
    time_values = [_time(text) for text in times.dictionary.to_pylist()]

    faults: dict[int, BadCell] = {}
    columns = []
    for coded, values, kind in (
        (times, time_values, pa.time64("us")),
        (days, day_values, pa.date32()),
    ):
        index = coded.indices.to_numpy()
        faulty = np.array([isinstance(value, BadCell) for value in values], dtype=bool)
        for place in np.flatnonzero(faulty[index]).tolist():
            fault = values[index[place]]
            assert isinstance(fault, BadCell)
            faults[place] = fault
        good = [None if isinstance(value, BadCell) else value for value in values]
        columns.append(pa.array(good, kind).take(index))
    return Parsed(columns[1], faults, times=columns[0])


def is_date(text: str) -> bool:
    """Written as a date: a bare number is not, though a column of dates may hold one."""
    found = re.match(_DAY_AND_TIME, text)
    return bool(found and not re.fullmatch(r"\d+(\.\d+)?", plain(text)) and _readings(found["day"]))


def day_in(text: str) -> str:
    """The date without its time of day."""
    found = re.match(_DAY_AND_TIME, text)
    return found["day"] if found else text


def order_shown_by(texts: Iterable[str]) -> str | None:
    """The one order of day and month that suits all of these dates."""
    texts = list(texts)
    orders = set(DATE_ORDERS).intersection(*filter(None, map(_readings, texts)))
    if len(orders) > 1 and any(re.fullmatch(r"\d\d?\W?[A-Za-z]{3}\W?[0-2]\d", t) for t in texts):
        # Whoever writes 14-Feb-21 puts a year of two digits last.
        orders.discard("ymd")
    return orders.pop() if len(orders) == 1 else None


def order_of_recent(texts: Iterable[str], today: dt.date) -> str | None:
    """The order of dates such as 31/05/26, where they tell of what has already happened.

    The year is last if putting it first would set them in a later year than the next, or would
    strew a few weeks' dates over several years.
    """
    readings = list(filter(None, map(_readings, texts)))
    orders = set(DATE_ORDERS).intersection(*readings)
    if len(orders) != 2 or "ymd" not in orders:
        return None
    (other,) = orders - {"ymd"}
    first, last = ([found[order] for found in readings] for order in ("ymd", other))
    is_recent = today - 10 * _YEAR < max(last) < today + _YEAR
    is_strewn = max(last) - min(last) < _YEAR <= max(first) - min(first)
    return other if is_recent and (max(first).year > today.year + 1 or is_strewn) else None


def month_of(text: str) -> tuple[dt.date, dt.date] | None:
    """The first and last day of a month written as Jun 2026, Jun-26, 06/2026 or 2026-06."""
    pieces = re.findall(_PIECE, _without_filler(text))
    if len(pieces) != 2:
        return None
    month, year = pieces[::-1] if re.fullmatch(r"\d{4}", pieces[0]) else pieces
    first = _date([year, month, "1"], "ymd") if len(year) == 4 or month in _MONTHS else None
    return whole_month(first) if first else None


def whole_month(day: dt.date) -> tuple[dt.date, dt.date]:
    return day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1])


def _without_filler(text: str) -> str:
    text = re.sub(_CHINESE_DATE, r"\1 \2 \3", unaccented(plain(text)).lower())
    return re.sub(f"{_FILLER}|{_YEAR_WORD}", " ", text)


def _time(text: str) -> dt.time | BadCell | None:
    if not text:
        return None
    hour, minute, second = (*map(int, re.findall(r"(?<![.\d])\d+", text)), 0)[:3]
    half = text[-2:].lower()
    if half in ("am", "pm"):
        hour = hour % 12 + 12 * (half == "pm") if 1 <= hour <= 12 else 99
    if (hour, minute, second) == (24, 0, 0):
        return dt.time(23, 59, 59)
    try:
        return dt.time(hour, minute, second)
    except ValueError:
        return BadCell(f"{text!r} is not a time of day", "write it as HH:MM, from 00:00 to 23:59")


def _days(texts: list[str], order: str | None) -> list[dt.date | BadCell | None]:
    readings = [_readings(text) for text in texts]
    if order:
        orders = {order}
    else:
        orders = set(DATE_ORDERS).intersection(*(found for found in readings if found))

    values: list[dt.date | BadCell | None] = []
    for text, found in zip(texts, readings, strict=True):
        dates = {found[each] for each in orders if each in found}
        if not text:
            values.append(None)
        elif fault := spoilt_cell(text):
            values.append(fault)
        elif not found:
            values.append(BadCell(f"{shown(text)} is not a date", _ISO))
        elif len(dates) == 1:
            values.append(dates.pop())
        elif len(found) == len(DATE_ORDERS) and len(set(found.values())) == 1:
            values.append(found["dmy"])
        elif order:
            values.append(BadCell(f"{shown(text)} is not a date in the order {order}", _ISO))
        elif orders:
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in sorted(dates))
            options = " or ".join(f"--date-order {each}" for each in sorted(orders))
            values.append(BadCell(f"{shown(text)} could be {either}", f"give {options}"))
        else:
            cause = f"{shown(text)} is in a column that mixes day-first and month-first dates"
            values.append(BadCell(cause, "give --date-order to see which rows differ"))
    return values


def _readings(text: str) -> dict[str, dt.date]:
    """The date under each order of day, month and year that makes one of it."""
    if re.fullmatch(r"\d{5}(?:\.\d+)?", plain(text), re.ASCII):
        serial = int(float(plain(text)))
        is_day = serial in _SERIAL_DAYS
        return dict.fromkeys(DATE_ORDERS, _SERIAL_ZERO + dt.timedelta(serial)) if is_day else {}
    text = _without_filler(text)
    if not re.fullmatch(r"[0-9a-z\u0430-\u044f ,./-]+", text):
        return {}
    if re.fullmatch(r"(?:19|20|21)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    pieces = re.findall(_PIECE, re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", text))
    if len(pieces) != 3:
        return {}
    if len(pieces[0]) == 4 and pieces[0].isdigit():
        only = "ymd"
    elif pieces[0] in _MONTHS:
        only = "mdy"
    elif pieces[1] in _MONTHS:
        only = "dmy"
    else:
        return {order: day for order in DATE_ORDERS if (day := _date(pieces, order))}
    day = _date(pieces, only)
    return dict.fromkeys(DATE_ORDERS, day) if day else {}


def _date(pieces: list[str], order: str) -> dt.date | None:
    year, month, day = (pieces[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or (month.isdigit() and len(month) > 2):
        return None
    try:
        number = int(year)
        if len(year) == 2:
            number += 1900 if number >= _CENTURY_PIVOT else 2000
        found = dt.date(number, _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
    return found if FIRST_YEAR <= found.year <= LAST_YEAR else None
