"""The hours of flying, from durations, times of day or an hour meter."""

import re

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.layout.flying_columns import (
    flying_role,
    is_in_hours_and_minutes,
    is_in_minutes,
)
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import blanked, first_known
from fleetrisk.intake.records.flying_roles import (
    HOURS_IN_A_DAY,
    HOURS_IN_A_YEAR,
    Amounts,
    highest,
    logbook_total,
    owners_of,
    place_of,
    places_of,
)
from fleetrisk.intake.sheet import DASHES, DATE, NUMBER, Cells, Misunderstood, plain, shown
from fleetrisk.model.records import Cell

_IN_THE_AIR = {"hours", "air time", "aircraft hours", "engine hours"}
# Decimal hours are logged to a tenth.
_ROUNDED_HOURS = 0.1


def read_hours(draft: Draft) -> None:
    flown = ("hours", f"{owners_of(draft)[0]} hours", "air time", "aircraft hours")
    if "hours" in draft.cells:
        own = draft.layout.places.get("hours")
        if own is None or "hours" in draft.parsed or draft.hours_divisor != 1:
            return
    else:
        own = place_of(draft, "hours", *flown)
    if own is not None and _is_ready(draft, own):
        if "hours" not in draft.cells:
            draft.take("hours", own)
            if not draft.layout.is_plain:
                _refuse_totals(draft, draft.read(draft.cells["hours"], Cell.HOURS)[0])
        return
    block = place_of(draft, "hours", "block time") if own is None else None
    # Time in the air comes before time from gate to gate, which overstates it.
    sources = [
        with_minutes(draft, own),
        _between(draft, "take-off", "landing"),
        with_minutes(draft, block),
        with_minutes(draft, logbook_total(draft, "own tsn", HOURS_IN_A_DAY)),
        _between(draft, "gate out", "gate in"),
        _metered(draft),
    ]
    if not any(sources):
        sources = [
            _longest_of_engines(draft)
            or _duration(draft, next(iter(places_of(draft, "minutes")), None))
        ]
    values = np.full(len(draft.positions), np.nan)
    faults: dict[int, BadCell] = {}
    origins: list[str] = []
    for found, faulty, origin in filter(None, sources):
        is_open = np.isnan(values)
        faults = {record: fault for record, fault in faulty.items() if is_open[record]} | faults
        if (is_open & ~np.isnan(found)).any() or not origins:
            origins.append(origin)
        values = first_known(values, found)
    if origins:
        draft.put("hours", values, ", else ".join(origins), faults)
        _refuse_totals(draft, values)


def _is_ready(draft: Draft, place: int) -> bool:
    """Whether the column is named for the hours, and gives them with no working out."""
    heading = draft.layout.headings[place]
    return (
        ("hours" in draft.cells or draft.layout.stacks[place].name == "hours")
        and minutes_beside(draft, place) is None
        and not (is_in_minutes(heading) or is_in_hours_and_minutes(heading))
    )


def minutes_beside(draft: Draft, place: int) -> int | None:
    """The column of minutes that goes with this column of hours."""
    headings = draft.layout.headings
    if is_in_minutes(headings[place]):
        return None
    role = flying_role(headings[place], None)
    same = {role} if role and role not in _IN_THE_AIR else _IN_THE_AIR
    minutes = [
        other
        for other, played in draft.layout.flying.items()
        if is_in_minutes(headings[other])
        and (played in same or (played == "minutes" and _follows_hours(draft, other, place)))
    ]
    return min(minutes, key=lambda other: abs(other - place - 1), default=None)


def _follows_hours(draft: Draft, minutes: int, place: int) -> bool:
    """A bare "Min" belongs to the hours on its left, where there are any."""
    return minutes - 1 == place or not draft.layout.flying.get(minutes - 1, "").endswith(
        ("hours", "time", "tsn", "split")
    )


def with_minutes(draft: Draft, place: int | None) -> Amounts | None:
    """Whole hours, with the minutes past them or the whole time in minutes beside them."""
    hours = _duration(draft, place)
    beside = None if place is None else minutes_beside(draft, place)
    minutes = _duration(draft, beside)
    if not (hours and minutes):
        return hours
    (whole, faults, heading), (extra, extra_faults, extra_heading) = hours, minutes
    if (whole % 1 > 0).any():
        # These hours need no minutes, unless a row has whole hours and some minutes past them.
        is_past = (whole % 1 == 0) & (extra < 1) & (np.abs(extra - whole) > _ROUNDED_HOURS)
        total = first_known(np.where(is_past, whole + extra, whole), extra)
        origin = f"{heading} + {extra_heading}" if is_past.any() else heading
        return total, faults | extra_faults, origin
    if not (extra >= 1).any():
        total = first_known(whole + np.nan_to_num(extra), extra)
        return total, faults | extra_faults, f"{heading} + {extra_heading}"
    # The same time in whole hours is rounded down, or to the nearest.
    if (differs := (extra - whole >= 1) | (whole - extra > 0.5)).any():
        raise Misunderstood(
            f"{extra_heading!r} is neither the minutes past {heading!r} nor the same time in"
            " minutes",
            "correct the row. Only if the column is no part of the flight time, name it with"
            " --ignore",
            draft.row_number(int(differs.argmax())),
            extra_heading,
        )
    return first_known(extra, whole), faults | extra_faults, extra_heading


def _longest_of_engines(draft: Draft) -> Amounts | None:
    places = places_of(draft, "positioned hours")
    in_hours = [place for place in places if not is_in_minutes(draft.layout.headings[place])]
    if len(in_hours) not in (0, len(places)):
        return None
    longest = highest([time for place in places if (time := _duration(draft, place))])
    # More than a row's days can hold is a running total.
    days = 31 if "period_start" in draft.cells else 1
    return longest if longest and not (longest[0] > days * HOURS_IN_A_DAY).any() else None


def _metered(draft: Draft) -> Amounts | None:
    start, end = (
        _duration(draft, next(iter(places_of(draft, f"meter {at}")), None))
        for at in ("start", "end")
    )
    if not (start and end):
        return None
    return (
        np.where(end[0] >= start[0], end[0] - start[0], np.nan),
        start[1] | end[1],
        f"{end[2]} - {start[2]}",
    )


def _refuse_totals(draft: Draft, hours: Floats) -> None:
    is_undated = "date" not in draft.cells and len(hours) > 1
    if (
        too_many := hours / draft.hours_divisor
        > (31 * HOURS_IN_A_DAY if is_undated else HOURS_IN_A_YEAR)
    ).any():
        record = int(too_many.argmax())
        raise Misunderstood(
            f"{hours[record]:,.0f} hours are too many for a spell of flying, so they may be a"
            " total since new",
            "if they are minutes, add (min) to the heading. If they are totals, head them TSN"
            " and CSN, and give any parts a column for P/N and one for S/N",
            draft.row_number(record),
            "hours",
        )


def _duration(draft: Draft, place: int | None) -> Amounts | None:
    if place is None:
        return None
    heading, cells = draft.layout.headings[place], draft.at(place)
    if unit := re.search(r"(?i)\b(?:hh?|hrs?)([.,]?)(?:mm|mins?)\b", heading):
        clock = [_as_clock(text, is_run_together=not unit[1]) for text in cells.texts.to_pylist()]
        cells = Cells(pa.array(clock, pa.string()), cells.index)
    values, faults = draft.read(blanked(cells, set(DASHES)), Cell.HOURS)
    divisor = 60 if is_in_minutes(heading) else draft.hours_divisor
    return np.where(cells.where(":"), values, values / divisor), faults, heading


def _as_clock(text: str, is_run_together: bool) -> str:
    """An hour and 50 minutes is 1.5 under "hh.mm", and 150 under "hhmm"."""
    if is_run_together and plain(text).isdecimal():
        return "{}:{:02}".format(*divmod(int(plain(text)), 100))
    found = re.fullmatch(r"(\d+)[.,](\d\d?)", plain(text))
    return f"{found[1]}:{found[2]:0<2}" if found else text


def _between(draft: Draft, first: str, second: str) -> Amounts | None:
    places = [place for role in (first, second) for place in places_of(draft, role)[:1]]
    if len(places) < 2:
        return None
    times, faults = [], {}
    for place in places:
        cells = draft.at(place)
        clock = np.array([_clock(text) for text in cells.texts.to_pylist()])[cells.index]
        for record in np.flatnonzero(np.isnan(clock) & ~cells.blank()).tolist():
            faults[record] = BadCell(
                f"{shown(cells[record])} is not a time of day", "write it as HH:MM"
            )
        times.append(clock)
    # A landing earlier in the day than its take-off is after midnight.
    hours = (times[1] - times[0]) % HOURS_IN_A_DAY
    return hours, faults, " to ".join(draft.layout.headings[place] for place in places)


def _clock(text: str) -> float:
    if text.startswith(NUMBER + "0.") and len(text) > 6:
        return float(plain(text)) * HOURS_IN_A_DAY
    text = plain(text) + " 00:00" * (text.startswith(DATE) and ":" not in text)
    found = re.fullmatch(
        r"(?i)(?:.*[ T](?=\d\d?:))?(\d\d?)[:h]?([0-5]\d)(?::([0-5]\d))? ?([ap]m)? ?(?:z|utc)?",
        text.zfill(4) if text.isdecimal() else text,
    )
    if not found or int(found[1]) > HOURS_IN_A_DAY:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[1])
    return hour + int(found[2]) / 60 + int(found[3] or 0) / 3600
