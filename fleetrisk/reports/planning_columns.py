"""The columns of forecasts, what-ifs and plans."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fleetrisk.reports.columns import (
    ACTION,
    ENGINE,
    METHOD,
    NEXT_LIMIT,
    NOT_ASSESSED,
    PART_TYPE,
    REACHED,
    RISK,
    SERIAL,
    STATUS,
    UNASSESSED,
    sum_of,
)
from fleetrisk.reports.text import NONE, UNKNOWN, Field, Row, margin, risk, risk_if_known, whole

Figures = tuple[tuple[str, str, Callable[[Any], str]], ...]
PLAN_FIGURES: Figures = (
    ("Engine-days grounded", "grounded_days", whole),
    ("Engine-days in added visits", "shop_days", whole),
    ("Engines that stop", "engines_stopped", whole),
    ("Aircraft that stop", "aircraft_stopped", whole),
    ("  most at once", "most_aircraft_stopped", whole),
    ("Expected failures", "expected_failures", risk_if_known),
    ("  parts with no figure, not in it", "unassessed", whole),
    ("Added visits", "added_visits", whole),
    ("Removals", "removals", whole),
    ("Inspections", "inspections", whole),
    ("Parts on a concession", "parts_on_concession", whole),
)
_CASES = {"nothing-done": "If nothing is done", "followed": "If the due list is followed"}
_BASES = {
    "models-as-true": "takes the models as true",
    "some-models-as-true": "takes some models as true",
    "fit-uncertainty": "allows for the fits' uncertainty",
}
_PART = (SERIAL, PART_TYPE, ENGINE)
_CONCESSION = Field("Concession", "concession", look="prose")
_SPAN = (
    Field("From", "first_date"),
    Field("To", lambda row: f"{row['last_date']}{' and on' * row.get('still_stopped', False)}"),
    Field("Days", "days", whole),
)
_REASON = (Field("Reason", "reason"), Field("Directive", "directive"))
_STANDING = (
    Field(
        "Life left",
        "life_remaining",
        margin,
        lambda row: UNKNOWN if row["life_used"] is None else NONE,
    ),
    Field("Risk/efh", "risk_per_efh", risk, UNKNOWN),
)


def _counts(**headings: str) -> tuple[Field, ...]:
    return tuple(Field(heading, key, whole) for key, heading in headings.items())


def _was_and_is(field: Field) -> tuple[Field, Field]:
    def blank(row: Row) -> str:
        return field.cell({"status": row["status_before"]} | {str(field.value): None})

    was = replace(field, heading=f"{field.heading} was", value=f"{field.value}_before", blank=blank)
    return was, replace(field, heading="Would be")


def forecast_totals(confidence: float) -> tuple[Field, ...]:
    def interval(row: Row) -> str | None:
        return None if row["low"] is None else f"{row['low']:,} to {row['high']:,}"

    return (
        Field("Case", lambda row: _CASES[row["case"]]),
        sum_of("Expected failures", "expected_failures"),
        Field(f"Count, {confidence:.0%} interval", interval, str, UNKNOWN),
        Field("The interval", lambda row: _BASES[row["interval_basis"]], look="prose"),
        NOT_ASSESSED,
    )


def solver_verdict(report: Row) -> str:
    def within(gap: float | None) -> str:
        return "not known" if gap is None else f"{gap:.2%}"

    gaps = (
        f"gap {within(report['gap'])} in days out of service, {within(report['risk_gap'])} in risk"
    )
    verdict = {
        "optimal": f"solved; {gaps}",
        "time-limit": f"stopped at its time limit; {gaps}",
        "failed": "FAILED, so this is the best plan that was known by then",
        "oldest-first": "found nothing better than oldest first in its time limit",
    }[report["solver"]]
    scope = "; for repeated work, it was offered only dates near those due"
    return f"Solver (HiGHS): {verdict}{scope * (not report['every_path_offered'])}."


def compared(plan: Row, oldest: Row) -> tuple[list[Row], tuple[Field, ...]]:
    """The rows and columns of a plan's figures beside those of oldest-first removal."""
    rows: list[Row] = [
        {
            "figure": title.replace("  ", "\N{EM SPACE}"),
            "plan": style(plan[key]),
            "oldest": style(oldest[key]),
        }
        for title, key, style in PLAN_FIGURES
    ]
    return rows, (
        Field("Figure", "figure"),
        Field("This plan", "plan", str),
        Field("Oldest first", "oldest", str),
    )


CATALOGUE = (
    Field("Part type", "name"),
    Field("Life limit", "life_limit", whole, "none"),
    Field("Risk limit", "risk_limit", risk),
    Field("Hard time", lambda row: (row["inspection"] or {}).get("hard_time"), whole, "none"),
)
FORECAST = (
    Field("Month", "month"),
    Field("If nothing is done", "expected_failures_if_nothing_done", risk, UNKNOWN),
    Field("If followed", "expected_failures_if_followed", risk, UNKNOWN),
    *_counts(spares="Spares", inspections="Inspections"),
)
AFFECTED = (
    *_PART,
    *_was_and_is(replace(STATUS, value="status")),
    *_was_and_is(RISK),
    *_was_and_is(NEXT_LIMIT[0]),
    Field("Limit", "limited_by"),
    REACHED,
)
# Each table of a plan: its key, its title and its columns.
PLAN = (
    ("unassessed_parts", "Review first: the plan has no figure for these", UNASSESSED),
    (
        "groundings",
        "Groundings",
        (
            *_SPAN,
            ENGINE,
            Field("Aircraft", "aircraft"),
            *_PART[:2],
            *_REASON,
            Field("Waits for", "waits_for"),
            _CONCESSION,
        ),
    ),
    (
        "limits_not_kept",
        "Limits above the part that the plan does not keep",
        (
            Field("Limit on", "level"),
            Field("Name", "name"),
            Field("From", "month"),
            Field("Highest risk", "risk", risk),
            Field("Limit", "limit", risk),
        ),
    ),
    ("concessions", "Flying on a concession", (*_SPAN, *_PART, *_STANDING, _CONCESSION)),
    (
        "actions",
        "Removals and inspections",
        (
            Field("Date", "date"),
            Field("Visit", "visit"),
            *_PART,
            ACTION,
            METHOD,
            *_REASON,
            Field("Limit on", "limit_date"),
            *_STANDING,
            _CONCESSION,
        ),
    ),
    (
        "spares",
        "Spares",
        (
            PART_TYPE,
            *_counts(
                needed="Needed",
                supplied="Supplied",
                fitted="Fitted",
                unflown_in_store="Unflown in store",
            ),
        ),
    ),
    (
        "by_month",
        "By month",
        (
            Field("Month", "month"),
            *_counts(
                added_visits="Added visits",
                removals="Removals",
                inspections="Inspections",
                most_engines_stopped="Engines stopped",
                most_aircraft_stopped="Aircraft stopped",
            ),
            Field("Expected failures", "expected_failures", risk, UNKNOWN),
        ),
    ),
)
