"""Hours, cycles and dates of flying, from whichever columns a log has for them."""

import datetime as dt
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Floats
from fleetrisk.errors import counted, listed
from fleetrisk.intake.cells.dates import is_date, month_of, read_dates, whole_month
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.layout.flying_columns import is_in_minutes
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import blanked, first_known
from fleetrisk.intake.sheet import DASHES, DATE, NUMBER, Cells, Misunderstood, plain, shown
from fleetrisk.model.records import Cell

_HOURS_IN_A_DAY, _HOURS_IN_A_YEAR = 24, 8784
_Read = tuple[Floats, dict[int, BadCell], str]


def read_flying(draft: Draft) -> None:
    _read_period(draft)
    if draft.layout.kind == "readings":
        _read_totals(draft)
    else:
        _read_hours(draft)
        _read_cycles(draft)


def _places(draft: Draft, role: str) -> list[int]:
    return [place for place, played in draft.layout.flying.items() if played == role]


def _one(draft: Draft, name: str, *roles: str) -> int | None:
    """The column with the first of these roles that any has."""
    places = next(filter(None, (_places(draft, role) for role in roles)), [])
    named = [place for place in places if draft.layout.stacks[place].name == name]
    if len(places := named or places) > 1:
        draft.layout.repeated[name] = [draft.layout.headings[place] for place in places]
    return places[0] if places else None


def _owners(draft: Draft) -> tuple[str, ...]:
    """Whose figures the rows' subject takes. An aircraft's totals are not its engine's."""
    given = {*draft.cells, *draft.options.set}
    for named in (given, {name for name in ("engine", "aircraft") if draft.title.candidates(name)}):
        for owner in ("engine", "aircraft"):
            if owner in named:
                return (owner, "own")
    return ("own", "engine", "aircraft")


def _read_totals(draft: Draft) -> None:
    for name, bare in (("tsn", ("hours",)), ("csn", ("cycles", "landings"))):
        roles = [f"{owner} {name}" for owner in _owners(draft)]
        roles += [f"{owner} {bare[0]}" for owner in _owners(draft)]
        # Beside a total, a bare "Cycles" is the day's.
        has_totals = any(role.endswith(("tsn", "csn")) for role in draft.layout.flying.values())
        roles += () if has_totals else bare
        if name not in draft.cells and (place := _one(draft, name, *roles)) is not None:
            draft.take(name, place)


def _read_hours(draft: Draft) -> None:
    if "hours" in draft.cells:
        return
    minutes = _duration(draft, next(iter(_places(draft, "minutes")), None))
    own = _one(draft, "hours", "hours", f"{_owners(draft)[0]} hours", "air time", "aircraft hours")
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
        _duration(draft, _one(draft, "hours", "block time") if own is None else None),
        _duration(draft, _logbook_total(draft, "own tsn", _HOURS_IN_A_DAY)),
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


def _with_minutes(hours: _Read | None, minutes: _Read | None) -> _Read | None:
    """Whole hours, with the minutes past them in a column of their own."""
    if not (hours and minutes):
        return hours or minutes
    if (minutes[0] >= 1).any() or (hours[0] % 1 > 0).any():
        return hours
    total = first_known(hours[0] + np.nan_to_num(minutes[0]), minutes[0])
    return total, hours[1] | minutes[1], f"{hours[2]} + {minutes[2]}"


def _metered(draft: Draft) -> _Read | None:
    start, end = (
        _duration(draft, next(iter(_places(draft, f"meter {at}")), None)) for at in ("start", "end")
    )
    if not (start and end):
        return None
    return (
        np.where(end[0] >= start[0], end[0] - start[0], np.nan),
        start[1] | end[1],
        f"{end[2]} - {start[2]}",
    )


def _logbook_total(draft: Draft, role: str, most: float) -> int | None:
    """A logbook's "Total time" is one flight's. Its size tells it from a total since new."""
    for place in _places(draft, role):
        is_since_new = re.search(r"(?i)sn\b|since", draft.layout.headings[place])
        if not is_since_new and not (draft.read(draft.peek(place), Cell.HOURS)[0] > most).any():
            return place
    return None


def kind_by_size(draft: Draft) -> str:
    """Flying or running totals, where the headings could mean either and the figures cannot."""
    layout = draft.layout
    if layout.kind == "readings":
        return "usage" if _is_logbook(draft) else "readings"
    is_named = {"engine", "aircraft"} & layout.places.keys() or "date" in layout.places
    if layout.kind == "usage" and is_named and not layout.is_plain:
        for role, most in (("hours", _HOURS_IN_A_YEAR), ("aircraft hours", 31 * _HOURS_IN_A_DAY)):
            for place in _places(draft, role)[:1]:
                hours = draft.read(draft.peek(place), Cell.TOTAL_HOURS)[0]
                is_total = (
                    len(hours)
                    and (hours > most).all()
                    and not is_in_minutes(layout.headings[place])
                )
                return "readings" if is_total else "usage"
    return layout.kind


def _is_logbook(draft: Draft) -> bool:
    """Whether columns such as "Total time" and "Total landings" are of single flights."""
    cycles = _logbook_total(draft, "own csn", 50)
    is_landings = cycles is not None and "cyc" not in draft.layout.headings[cycles].lower()
    return is_landings and _logbook_total(draft, "own tsn", _HOURS_IN_A_DAY) is not None


def _refuse_totals(draft: Draft, hours: Floats) -> None:
    is_undated = "date" not in draft.cells and len(hours) > 1
    if (
        too_many := hours / draft.hours_divisor
        > (31 * _HOURS_IN_A_DAY if is_undated else _HOURS_IN_A_YEAR)
    ).any():
        record = int(too_many.argmax())
        raise Misunderstood(
            f"{hours[record]:,.0f} hours are too many for a spell of flying, so they may be a"
            " total since new",
            "head totals TSN and CSN, and give parts a column for P/N and one for S/N",
            draft.row_number(record),
            "hours",
        )


def _duration(draft: Draft, place: int | None) -> _Read | None:
    if place is None:
        return None
    heading, cells = draft.layout.headings[place], draft.at(place)
    values, faults = draft.read(blanked(cells, set(DASHES)), Cell.HOURS)
    divisor = 60 if is_in_minutes(heading) else draft.hours_divisor
    return np.where(cells.where(":"), values, values / divisor), faults, heading


def _between(draft: Draft, first: str, second: str) -> _Read | None:
    places = [place for role in (first, second) for place in _places(draft, role)[:1]]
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
    hours = (times[1] - times[0]) % _HOURS_IN_A_DAY
    return hours, faults, " to ".join(draft.layout.headings[place] for place in places)


def _clock(text: str) -> float:
    if text.startswith(NUMBER + "0.") and len(text) > 6:
        return float(plain(text)) * _HOURS_IN_A_DAY
    text = plain(text) + " 00:00" * (text.startswith(DATE) and ":" not in text)
    found = re.fullmatch(
        r"(?i)(?:.*[ T](?=\d\d?:))?(\d\d?)[:h]?([0-5]\d)(?::([0-5]\d))? ?([ap]m)? ?(?:z|utc)?",
        text.zfill(4) if text.isdecimal() else text,
    )
    if not found or int(found[1]) > _HOURS_IN_A_DAY:
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[1])
    return hour + int(found[2]) / 60 + int(found[3] or 0) / 3600


def added_up(draft: Draft, places: list[int], cell: Cell = Cell.CYCLES) -> _Read | None:
    """The sum of these columns. It is blank only where they all are."""
    if not places:
        return None
    columns = [draft.read(blanked(draft.at(place), set(DASHES)), cell) for place in places]
    stack = np.array([values for values, _ in columns])
    total = np.where(np.isnan(stack).all(axis=0), np.nan, np.nansum(stack, axis=0))
    faults = {record: fault for _, faulty in columns for record, fault in faulty.items()}
    return total, faults, " + ".join(draft.layout.headings[place] for place in places)


def _read_cycles(draft: Draft) -> None:
    if "cycles" in draft.cells or ("cycles" in draft.options.set and not _places(draft, "cycles")):
        return
    if (
        own := _one(draft, "cycles", "cycles", f"{_owners(draft)[0]} cycles", "aircraft cycles")
    ) is not None:
        draft.take("cycles", own)
        return
    whole = [
        *_places(draft, "landings"),
        *filter(lambda p: p is not None, [_logbook_total(draft, "own csn", 50)]),
    ]
    groups = [
        *([p] for p in whole if p is not None),
        _places(draft, "some landings"),
        _places(draft, "take-offs"),
    ]
    # Each is a count of the same flights, and a pilot logs only those that he or she flew.
    if counts := [count for places in groups if (count := added_up(draft, places))]:
        values = np.fmax.reduce([count[0] for count in counts])
        faults = {record: fault for count in counts for record, fault in count[1].items()}
        origin = (
            counts[0][2] if len(counts) == 1 else "the most of " + ", ".join(c[2] for c in counts)
        )
        hours = (
            draft.read(draft.cells["hours"], Cell.HOURS)[0] if "hours" in draft.cells else values
        )
        if unlanded := np.flatnonzero((values == 0) & (hours > 0)).tolist():
            values[unlanded] = 1
            rows = listed(str(draft.row_number(record)) for record in unlanded)
            draft.warnings.append(
                f"{counted(len(unlanded), 'flight')} with no landing logged counted one cycle"
                f" each: row {rows}."
            )
        draft.put("cycles", values, origin, faults)
    elif any(
        _places(draft, a) and _places(draft, b)
        for a, b in (("take-off", "landing"), ("gate out", "gate in"))
    ):
        draft.fill("cycles", "1", "each row is a flight")


def _read_period(draft: Draft) -> None:
    """A month, or a first and a last day, in place of a date."""
    first, last, month, year, day = (
        next(iter(_places(draft, role)), None) for role in ("from", "to", "month", "year", "day")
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
    for place in _places(draft, "take-off")[:1]:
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
