"""The parts, near-limit, due and check lists, and the fleet's sums, for a terminal."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from fleetrisk.arguments import NEAR_LIMIT_DAYS
from fleetrisk.errors import counted, listed
from fleetrisk.reports import columns
from fleetrisk.reports.text import (
    NONE,
    UNKNOWN,
    Field,
    Row,
    grid,
    head,
    listing,
    margin,
    percent,
    printable,
    risk,
    risk_if_known,
    source,
    whole,
)

if TYPE_CHECKING:
    import pyarrow as pa


def _engine(row: Row) -> str:
    return row["engine"] or (f"off {row['last_engine']}" if row["last_engine"] else "off")


def _flags(row: Row) -> list[str]:
    return [flag for flag in row["flags"] if flag != "unknown"]


_IDENTITY = (*columns.IDENTITY[:3], Field("Engine", _engine))
_FLAGS = Field("Flags", _flags)
_LIMIT = (
    columns.LIFE_USED,
    columns.PRESUMED,
    columns.RISK,
    columns.CYCLES_LEFT,
    columns.HOURS_LEFT,
    columns.LIMIT,
    replace(columns.REACHED, blank=NONE),
    _FLAGS,
)
_PARTS = (*_IDENTITY, columns.STATUS, *columns.COUNTERS[:2], *_LIMIT)
_NEAR_LIMIT = (*_IDENTITY, columns.STATUS, *_LIMIT)
_DUE = (
    *_IDENTITY,
    columns.ACTION,
    Field("Priority", "priority"),
    Field("Reason", "reason"),
    Field("Directive", "directive"),
    columns.METHOD,
    columns.CYCLES_LEFT,
    columns.CSLI,
    Field("Due", columns.due_on),
    _FLAGS,
)
_CHECK = (
    Field("Part", lambda row: row["serial"] and f"{row['part_number']} {row['serial']}"),
    Field("Detail", lambda row: row["detail"] + (f" [{source(row)}]" if row["file"] else "")),
)


_ROWS_A_CAUSE = 10


def _tally(table: pa.Table, column: str) -> str:
    return ", ".join(f"{n:,} {name}" for name, n in Counter(table[column].to_pylist()).items())


def _notes(table: pa.Table, most: int | None) -> list[str]:
    """Why the rows shown are flagged, with each remark given once."""
    serials: dict[str, list[str]] = {}
    for row in head(table, most):
        for note in (row["notes"] or "").split(" | "):
            serials.setdefault(note, []).append(row["serial"] or f"Engine {row['engine']}")
    serials.pop("", None)
    return [
        "",
        *(printable(f"{listed(names, 4)}: {note}.") for note, names in serials.items()),
    ] * bool(serials)


def parts(table: pa.Table, most: int | None) -> list[str]:
    title = f"{counted(len(table), 'part')}: {_tally(table, 'status') or 'none'}"
    return [title, "", *listing(table, _PARTS, most), *_notes(table, most)]


def near_limit(
    table: pa.Table,
    most: int | None,
    days: int | None,
    hours: float | None,
    cycles: float | None = None,
) -> list[str]:
    given = ((days, "days"), (hours, "hours"), (cycles, "cycles"))
    margins = [f"{n:,g} {unit}" for n, unit in given if n is not None]
    title = f"Past a limit or within {' or '.join(margins or [f'{NEAR_LIMIT_DAYS} days'])} of one"
    if not len(table):
        return [f"{title}: no parts"]
    return [
        f"{title}: {_tally(table, 'status')}",
        "",
        *listing(table, _NEAR_LIMIT, most),
        *_notes(table, most),
    ]


def due(table: pa.Table, most: int | None, days: int, goal: float | None = None) -> list[str]:
    title = f"Due within {counted(days, 'day')}" if days else "Due now"
    title += "" if goal is None else f", or to run {goal:,g} cycles"
    if not len(table):
        return [f"{title}: nothing"]
    return [
        f"{title}: {_tally(table, 'priority')}",
        "",
        *listing(table, _DUE, most),
        *([] if goal is None else _for_goal(table)),
        *_notes(table, most),
    ]


def _for_goal(table: pa.Table) -> list[str]:
    def spares(row: Row) -> str | None:
        if row["for_goal"] not in ("retire", "fit"):
            return None
        inspected = (f"{name} if inspected" for name in row["spares_if_inspected"])
        return listed([*row["spares"], *inspected], 5) or "none in the store"

    fields = (
        *_IDENTITY[:3],
        Field("Lasts, cycles", "lasts_cycles", margin, UNKNOWN),
        Field("To make the goal", "for_goal"),
        Field("Because of", "goal_reason"),
        Field("Spares that would last", spares),
    )
    short = [row for row in head(table, None) if row["for_goal"]]
    return ["", *(grid(short, fields) or ["Every part will last the build goal."])]


def check(table: pa.Table, most: int | None) -> list[str]:
    if not len(table):
        return ["Nothing doubtful was found in the records."]
    lines, start = [f"Findings: {_tally(table, 'finding')}"], 0
    for code, count in Counter(table["finding"].to_pylist()).items():
        # Each cause's rows stand together, and a common one must not crowd out a rare one.
        rows, start = table.slice(start, count), start + count
        is_alert = "alert" in rows["severity"].unique().to_pylist()
        lines += ["", f"{code}: {count:,}" + ", ALERT" * is_alert]
        lines += listing(rows, _CHECK, most and _ROWS_A_CAUSE)
        if fixes := rows["fix"].unique().drop_null().to_pylist():
            lines.append(f"Settled by: {' | '.join(fixes)}.")
    return lines


def _per_hour(table: pa.Table) -> tuple[Field, ...]:
    is_banded = table["band"].null_count < len(table)
    per_hour = columns.sum_of("Risk/hour", "risk_per_efh")
    return (per_hour, *[columns.BAND] * is_banded, Field("Alert", "alert"))


def fleet(sums: Row, most: int | None) -> list[str]:
    lacking = " (at least: see the unassessed parts)" if sums["unassessed"] else ""
    short = sums["accrued_incomplete"]
    partial = f" (at least: the year is not all on record for {counted(short, 'part')})" * bool(
        short
    )
    lines = [
        "Fleet risk over the next 365 days, if nothing is done",
        "",
        f"Expected failures    {risk_if_known(sums['expected_failures'])}{lacking}",
        f"Probability of any   {risk_if_known(sums['probability_of_any'])}",
        f"Accrued last year    {risk_if_known(sums['accrued_last_year'])}{partial}",
        f"Installed parts      {sums['installed']:,}, of which {sums['over_limit']:,} over a limit"
        f" and {sums['assumed_usage']:,} on assumed usage",
        f"Unassessed           {sums['unassessed']:,}"
        + f", of which {sums['limit_only']:,} are tracked by limits alone"
        * bool(sums["limit_only"]),
        *[f"Presumed flying      {counted(sums['presumed_flying'], 'part')} flagged"]
        * bool(sums["presumed_flying"]),
    ]
    if sums["band"]:
        lines.insert(3, f"Hazard index         {printable(sums['band'])}")
    if len(sums["alerts"]):
        lines += ["", "ALERTS", *listing(sums["alerts"], columns.ALERTS, most)]
    if sums["unassessed"]:
        lines += ["", *listing(sums["unassessed_parts"], columns.UNASSESSED, most)]
    for key, heading, blank in (
        ("part_type", "Part type", UNKNOWN),
        ("engine", "Engine", NONE),
        ("aircraft", "Aircraft", "(none)"),
    ):
        table = sums[f"by_{key}"]
        if key == "aircraft" and table[key].null_count == len(table):
            continue
        breakdown = (
            Field(heading, key, blank=blank),
            Field("Parts", "parts", whole),
            Field("Unassessed", "unassessed", whole),
            Field("Expected failures", "expected_failures", risk, UNKNOWN),
            Field("Share", "share", percent, UNKNOWN),
            *(_per_hour(table) if key != "part_type" else ()),
            _FLAGS,
        )
        lines += ["", *listing(table, breakdown, most)]
    return lines
