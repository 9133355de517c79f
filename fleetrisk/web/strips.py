"""Pictures with a row for each engine or part. Places along a row are percentages."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fleetrisk.reports.text import Row, margin, whole
from fleetrisk.web.drawing import Axis, calendar, linear

_YEARS_SHOWN = (1, 2, 3)
_MOST_PLANNED = 50
_LIMITS = {"life": "life limit", "risk": "risk limit", "hard-time": "hard time"}


class Span(NamedTuple):
    """With no width, a point."""

    look: str
    start: float
    width: float
    words: str


@dataclass
class Strip:
    subject: Row
    # The row's figure, in words.
    words: str
    spans: list[Span] = field(default_factory=list)


@dataclass(frozen=True)
class Strips:
    axis: Axis
    rows: list[Strip]
    # What each look means.
    meanings: Mapping[str, str]

    def at(self, value: float) -> float:
        return round(100 * self.axis.share(value), 2)

    def span(self, look: str, start: float, end: float, words: str) -> Span:
        return Span(look, self.at(start), max(round(self.at(end) - self.at(start), 2), 0.4), words)

    @property
    def legend(self) -> dict[str, str]:
        used = {span.look for row in self.rows for span in row.spans}
        return {look: words for look, words in self.meanings.items() if look in used}


def life_left(parts: Sequence[Row], lives: Mapping[tuple[str, str], float]) -> Strips:
    """In flight cycles, the least first. Presumed flying has been taken off, and is shown."""

    def reach(part: Row) -> tuple[float, float, float]:
        left = part["cycles_to_limit"] if part["status"] in ("ok", "over-limit") else None
        if left is None:
            return 0, 0, 0
        life = max(lives.get((part["part_number"], part["serial"]), 0), left)
        return left, life, life + (part["presumed_cycles"] or 0) * (life > 0)

    def order(part: Row) -> tuple[bool, bool, float]:
        return part["status"] == "ok", not part["limited_by"], reach(part)[0]

    longest = max((reach(part)[2] for part in parts), default=1)
    meanings = {
        "left": "Left to its next limit",
        "later": "Beyond that, to its life limit, if inspections are clear",
        "presumed": "Presumed flown, and taken off",
    }
    strips = Strips(linear("Flight cycles", 0, longest, whole), [], meanings)
    for part in sorted(parts, key=order):
        left, life, recorded = reach(part)
        pieces = zip(meanings, (0, left, life), (left, life, recorded), strict=True)
        spans = [
            strips.span(look, start, end, f"{meanings[look]}: {margin(end - start)} cycles")
            for look, start, end in pieces
            if end - start >= 1 or (look == "left" and end > 0)
        ]
        strips.rows.append(Strip(part, _what_is_left(part), spans))
    return strips


def _what_is_left(part: Row) -> str:
    limit = _LIMITS.get(part["limited_by"], part["limited_by"])
    if part["status"] != "ok":
        return f"past its {limit}" if part["status"] == "over-limit" else ""
    for key, unit in (("cycles_to_limit", ""), ("hours_to_limit", " hours")):
        if part[key] is not None:
            return f"{margin(part[key])}{unit} to its {limit}"
    if not limit:
        return "no limit ahead"
    return f"{limit} on {part['limit_date']}" if part["limit_date"] else f"{limit}: not known"


def _timeline(as_of: dt.date, ends: dt.date, removal: str = "Next forced removal") -> Strips:
    meanings = {
        "removal": removal,
        "latest": "No later than this: not every part has a date",
        "beyond": "After the end of the scale",
        "visit": "Shop visit, open or planned",
        "added": "Visit that the plan adds",
        "stop": "Stopped",
    }
    return Strips(calendar(as_of, ends, padding=0.012), [], meanings)


def _point(strips: Strips, look: str, day: dt.date) -> Span:
    look = "beyond" if day.toordinal() > strips.axis.high else look
    return Span(look, strips.at(day.toordinal()), 0, f"{strips.meanings[look]}: {day}")


def _days(strips: Strips, look: str, first: dt.date, last: dt.date) -> Span:
    words = f"{strips.meanings[look]}: {first} to {last}"
    return strips.span(look, first.toordinal(), last.toordinal() + 1, words)


def _visits(strips: Strips, visits: Iterable[Row], as_of: dt.date) -> list[Span]:
    return [
        _days(strips, "visit", each["date"], each["end_date"] or max(each["date"], as_of))
        for each in visits
        if each["date"].toordinal() < strips.axis.high
    ]


def removals(engines: Sequence[Row], visits: Mapping[str, Sequence[Row]], as_of: dt.date) -> Strips:
    """The day on which a part of each engine first reaches a limit."""
    days = sorted((each["removal_date"] - as_of).days for each in engines if each["removal_date"])
    most = days[len(days) // 2] if days else 0
    years = next((each for each in _YEARS_SHOWN if each * 365 >= most), _YEARS_SHOWN[-1])
    strips = _timeline(as_of, as_of + dt.timedelta(365 * years))
    for engine in engines:
        day, spans = (
            engine["removal_date"],
            _visits(strips, visits.get(engine["engine"], ()), as_of),
        )
        is_sure = day == as_of or (engine["status"] == "ok" and not engine["undated"])
        if day is None:
            words = "no limit ahead" if is_sure else "no date"
            if engine["cycles_to_limit"] is not None:
                words = f"in {margin(engine['cycles_to_limit'])} cycles, with no date"
        else:
            words = "now" if day == as_of else f"{'' if is_sure else 'no later than '}{day}"
            spans.append(_point(strips, "removal" if is_sure else "latest", day))
        strips.rows.append(Strip(engine, words, spans))
    return strips


def planned(plan: Row, visits: Mapping[str, Sequence[Row]], as_of: dt.date) -> tuple[Strips, int]:
    """The first of the engines that a plan touches, and how many it touches in all."""
    strips = _timeline(as_of, plan["ends"], "Where a limit would first stop it")
    actions: dict[str, list[Row]] = {}
    stops: dict[str, list[Row]] = {}
    for found, key in ((actions, "actions"), (stops, "groundings")):
        for row in plan[key].to_pylist():
            found.setdefault(row["engine"], []).append(row)
    doubtful = set(plan["unassessed_parts"]["engine"].to_pylist())

    def first_limit(engine: str) -> dt.date:
        days = [each["limit_date"] for each in actions.get(engine, ()) if each["limit_date"]]
        days += [each["first_date"] for each in stops.get(engine, ())]
        return min(days, default=dt.date.max)

    engines = sorted({*actions, *stops}, key=lambda name: (first_limit(name), name))
    for engine in engines[:_MOST_PLANNED]:
        own, day = stops.get(engine, []), first_limit(engine)
        spans = [_days(strips, "stop", each["first_date"], each["last_date"]) for each in own]
        spans += _visits(strips, visits.get(engine, ()), as_of)
        added = {each["date"] for each in actions.get(engine, ()) if each["visit"] == "added"}
        spans += [_days(strips, "added", each, each) for each in sorted(added)]
        if day < dt.date.max:
            spans.append(_point(strips, "latest" if engine in doubtful else "removal", day))
        stopped = sum(each["days"] for each in own)
        words = f"stopped {stopped:,} days" if stopped else "does not stop"
        status = "unknown" if engine in doubtful else "ok"
        strips.rows.append(Strip({"engine": engine, "status": status}, words, spans))
    return strips, len(engines)
