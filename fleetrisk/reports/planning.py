"""What-ifs, forecasts and plans, for a terminal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from fleetrisk.errors import counted
from fleetrisk.reports.columns import IDENTITY, REACHED
from fleetrisk.reports.planning_columns import (
    PLAN,
    PLAN_FIGURES,
    Figures,
    forecast_totals,
    solver_verdict,
)
from fleetrisk.reports.text import (
    UNKNOWN,
    Field,
    Row,
    grid,
    listing,
    margin,
    missing,
    printable,
    risk,
    risk_if_known,
    whole,
)

_FLAGS = Field("Flags", "flags")
_FLEET_FIGURES: Figures = (
    ("Expected failures in a year", "expected_failures", risk_if_known),
    ("Probability of any", "probability_of_any", risk_if_known),
    ("Installed parts", "installed", whole),
    ("  over a limit", "over_limit", whole),
    ("  unassessed, and not in the sums", "unassessed", whole),
)


def _columns(figures: Figures, **sides: Row) -> list[str]:
    rows = [
        {"figure": title} | {side: style(each[key]) for side, each in sides.items()}
        for title, key, style in figures
    ]
    headings = (Field(side.replace("_", " ").capitalize(), side, str) for side in sides)
    return grid(rows, (Field("", "figure"), *headings))


def _section(title: str, table: Any, fields: Sequence[Field], most: int | None) -> list[str]:
    return ["", title, "", *listing(table, fields, most)] if len(table) else []


def _supposing(report: Row) -> list[str]:
    changes = printable("; ".join(report["changes"]))
    return [f"Supposing, as of {report['as_of']}: {changes}. Nothing is stored."] * bool(changes)


def side_by_side(report: Row) -> dict[str, Any]:
    """A what-if with nothing nested, for a spreadsheet."""
    flat = {key: value for key, value in report.items() if key not in ("before", "after")}
    for key in report["before"]:
        flat |= {f"{key}_{side}": report[side][key] for side in ("before", "after")}
    return flat


def _from_to(heading: str, key: str, style: Callable[[Any], str] = str) -> Field:
    def side(row: Row, suffix: str) -> str:
        value = row[key + suffix]
        return missing({"status": row[f"status{suffix}"]}) if value is None else style(value)

    return Field(
        heading, lambda row: " -> ".join(dict.fromkeys([side(row, "_before"), side(row, "")]))
    )


def what_if(report: Row, most: int | None) -> list[str]:
    before, after = (
        report[side] | {"limit_alerts": len(report[side]["alerts"])} for side in ("before", "after")
    )
    alerts = (("Alerts on engines, aircraft or fleet", "limit_alerts", whole),)
    figures = _FLEET_FIGURES + alerts * bool(before["limit_alerts"] or after["limit_alerts"])
    fields = (
        *IDENTITY,
        _from_to("Status", "status"),
        _from_to("Risk/efh", "risk_per_efh", risk),
        _from_to("Cycles left", "cycles_to_limit", margin),
        _from_to("Hours left", "hours_to_limit", margin),
        _from_to("Limit", "limited_by"),
        REACHED,
    )
    changed, moved = report["changed"], report["moved"]
    return [
        *_supposing(report),
        "",
        *_columns(figures, before=before, after=after),
        *(
            _section(f"Status changes for {counted(len(changed), 'part')}", changed, fields, most)
            or ["", "No part changes status."]
        ),
        *_section(f"A near limit moves for {counted(len(moved), 'other')}", moved, fields, most),
    ]


def forecast(sums: Row, most: int | None) -> list[str]:
    *totals, lacking = forecast_totals(sums["confidence"])
    totals += [Field("Probability of any", "probability_of_any", risk, UNKNOWN), lacking]
    months = [Field("Month", "month")]
    for title, case in (("Nothing done", "_if_nothing_done"), ("Followed", "_if_followed")):
        months += [
            Field(title, f"expected_failures{case}", risk, UNKNOWN),
            Field("so far", f"cumulative_failures{case}", risk, UNKNOWN),
        ]
    work = (Field("Spares", "spares", whole), Field("Inspections", "inspections", whole))
    needs = (Field("Month", "month"), Field("Part type", "part_type", blank=UNKNOWN), *work)
    return [
        *_section(f"Forecast to {sums['forecast_ends']}", sums["forecast_totals"], totals, None),
        *_section("Expected failures, and the work due", sums["forecast"], (*months, *work), None),
        *_section("That work by part type", sums["needs"], needs, most),
    ]


def plan(report: Row, most: int | None) -> list[str]:
    ours, oldest = report["comparison"].to_pylist()
    slots = "any number of" if report["slots"] is None else f"{report['slots']:,}"
    if report["grounded_days"]:
        verdict = f"With this supply, {counted(report['engines_stopped'], 'engine')} MUST STOP."
    else:
        verdict = "No engine has to stop" + ", with the concession" * bool(
            ours["parts_on_concession"]
        )
        verdict += (
            ", if the parts with no figure prove sound." if len(report["unassessed_parts"]) else "."
        )
    sections = []
    for key, title, fields in PLAN:
        flags = [_FLAGS] * ("flags" in report[key].column_names)
        is_short = key in ("spares", "by_month")
        sections += _section(title, report[key], [*fields, *flags], None if is_short else most)
    return [
        *_supposing(report),
        f"Plan to {report['ends']}, with {slots} added visits a month of"
        f" {counted(report['turnaround'], 'day')} each",
        f"{counted(report['affected_parts'], 'part')} on"
        f" {counted(report['affected_engines'], 'engine')} would reach a limit. {verdict}",
        "",
        *_columns(PLAN_FIGURES, this_plan=ours, oldest_first=oldest),
        "",
        solver_verdict(report),
        *sections,
    ]
