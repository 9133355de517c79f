"""One engine's due list as a shop works from it. Every part of the engine has a line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa

from fleetrisk.errors import counted
from fleetrisk.reports.reasons import why_due, why_short_of_goal
from fleetrisk.reports.text import Row, margin

_NEXT_LIMIT = (
    "life_remaining",
    "hours_to_limit",
    "limited_by",
    "limit_date",
    "presumed_cycles",
    "presumed_hours",
    "limit_only",
)
# The due list asks nothing of these while they are off the engine, but a shop may be about to
# put them back.
_UNFIT = {
    "unknown": "Do not refit it until its records show that it is within its limits.",
    "over-limit": "It is over a limit. Do not refit it as it stands.",
    "scrapped": "It was scrapped in this visit. See that another takes its place.",
}


@dataclass(frozen=True)
class WorkPack:
    """`lines` has the due list's columns, then `why` and the part's next limit."""

    lines: pa.Table

    @cached_property
    def rows(self) -> list[Row]:
        """Each line, with its `number`."""
        return [line | {"number": number} for number, line in enumerate(self.lines.to_pylist())]

    def of_priority(self, priority: str) -> list[Row]:
        return [line for line in self.rows if line["priority"] == priority]

    def part_count(self) -> int:
        return len({_identity(line) for line in self.rows if line["serial"]})

    def unfit(self) -> list[Row]:
        """Each part once, by its first line."""
        firsts = {_identity(line): line for line in reversed(self.rows)}
        return [line for line in reversed(firsts.values()) if _is_unfit(line)]

    def with_nothing_due(self) -> list[Row]:
        return [line for line in self.rows if line["priority"] is None and not _is_unfit(line)]


def work_pack(
    due: pa.Table,
    parts: pa.Table,
    outstanding: tuple[Sequence[Row], Sequence[Row]],
    part_types: Mapping[str, Row],
    days: int,
) -> WorkPack:
    """`outstanding` has every item of the parts, and the terms of each of their directives."""
    items, orders = outstanding
    waiting = {_identity(part): part for part in parts.to_pylist()}
    lines: list[dict[str, Any]] = []
    vacant = dict.fromkeys(parts.column_names)
    for first in due.to_pylist():
        entry = part_types.get(first["part_type"])
        part = waiting.pop(
            _identity(first), vacant | {"limit_only": not (entry or {}).get("feature")}
        )
        why = "" if first["priority"] == "build-goal" else why_due(first, entry)
        lines.append({**part, **first, "why": f"{why} {why_short_of_goal(first)}".strip()})
        lines += [{**part, **it, "why": why_due(it, entry)} for it in further_items(first, items)]
    lines += [{**part, "priority": None, "action": None, "why": ""} for part in waiting.values()]
    lines = [_with_cautions(line, orders, days) for line in lines]
    more = [pa.field("why", pa.string()), *map(parts.schema.field, _NEXT_LIMIT)]
    fields = [*due.schema, *(field for field in more if field.name not in due.column_names)]
    return WorkPack(pa.Table.from_pylist(lines, pa.schema(fields)))


def further_items(first: Row, items: Sequence[Row]) -> list[Row]:
    """What a part's row of the due list leaves undone, up to its retirement."""

    def work(item: Row) -> tuple[str, str | None]:
        # One inspection by the plan's method answers all the plan's reasons for it.
        return item["action"], item["directive"] if item["reason"] == "directive" else None

    if first["priority"] != "mandatory":
        return []
    found = {work(first): first}
    for item in items:
        if _identity(item) == _identity(first) and all(action != "retire" for action, _ in found):
            found.setdefault(work(item), {**first, **item})
    return list(found.values())[1:]


def _identity(row: Row) -> tuple[str, str]:
    return row["part_number"], row["serial"]


def _with_cautions(line: dict[str, Any], orders: Sequence[Row], days: int) -> dict[str, Any]:
    why, hours = line["why"], line["hours_to_limit"]
    if _is_unfit(line):
        why = f"{why} {_UNFIT[line['status']]}"
    elif line["engine"] is None and hours and hours <= days * (line["hours_per_day"] or 0):
        # Off the engine it does not fly, so no date brings its limit into the window.
        why += f" If refitted, it reaches its {line['limited_by']} limit in {margin(hours)} hours."
    # A part's notes give one directive, and only count the others.
    notes = line["notes"].split(" | ") if line["notes"] else []
    if terms := [each["detail"] for each in orders if _identity(each) == _identity(line)]:
        notes = [note for note in notes if not note.startswith(tuple(terms))] + terms
    why = why.strip() or f"Nothing is due within {counted(days, 'day')}."
    return line | {"why": why, "notes": " | ".join(notes) or None}


def _is_unfit(line: Row) -> bool:
    return line["engine"] is None and line["status"] in _UNFIT and line["action"] != "retire"
