"""The hours of flying, from durations, times of day or an hour meter."""

import re

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.layout.flying_columns import is_in_minutes
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import blanked, first_known
from fleetrisk.intake.records.flying_roles import (
    HOURS_IN_A_DAY,
    HOURS_IN_A_YEAR,
    Amounts,
    logbook_total,
    owners_of,
    place_of,
    places_of,
)
from fleetrisk.intake.sheet import DASHES, DATE, NUMBER, Misunderstood, plain, shown
from fleetrisk.model.records import Cell


def read_hours(draft: Draft) -> None:
    if "hours" in draft.cells:
        return
    minutes = _duration(draft, next(iter(places_of(draft, "minutes")), None))
    own = place_of(
        draft, "hours", "hours", f"{owners_of(draft)[0]} hours", "air time", "aircraft hours"
    )
    if (
        own is not None
        and not minutes
        and draft.layout.stacks[own].name == "hours"
        and not is_in_minutes(draft.layout.headings[own])
    ):
        draft.take("hours", own)
        if not draft.layout.is_plain:
            _refuse_totals(draft, draft.read(draft.cells["hours"], Cell.HOURS)[0])
        return
    # Time in the air comes before time from gate to gate, which overstates it.
    sources = [
        _with_minutes(_duration(draft, own), minutes),
        _between(draft, "take-off", "landing"),
        _duration(draft, place_of(draft, "hours", "block time") if own is None else None),
        _duration(draft, logbook_total(draft, "own tsn", HOURS_IN_A_DAY)),
        _between(draft, "gate out", "gate in"),
        _metered(draft),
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


def _with_minutes(hours: Amounts | None, minutes: Amounts | None) -> Amounts | None:
    """Whole hours, with the minutes past them in a column of their own."""
    if not (hours and minutes):
        return hours or minutes
    if (minutes[0] >= 1).any() or (hours[0] % 1 > 0).any():
        return hours
    total = first_known(hours[0] + np.nan_to_num(minutes[0]), minutes[0])
    return total, hours[1] | minutes[1], f"{hours[2]} + {minutes[2]}"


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
            "head totals TSN and CSN, and give parts a column for P/N and one for S/N",
            draft.row_number(record),
            "hours",
        )


def _duration(draft: Draft, place: int | None) -> Amounts | None:
    if place is None:
        return None
    heading, cells = draft.layout.headings[place], draft.at(place)
    values, faults = draft.read(blanked(cells, set(DASHES)), Cell.HOURS)
    divisor = 60 if is_in_minutes(heading) else draft.hours_divisor
    return np.where(cells.where(":"), values, values / divisor), faults, heading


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
