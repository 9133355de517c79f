"""One part in full: its history back to the source rows, and how its figures arise."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.runs import results as run_results
from fleetrisk.runs.results import DATES, Results
from fleetrisk.sql import Scripts, literal_path

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "part_history.sql")


def part_history(results: Results, serial: str, part_number: str | None) -> dict[str, Any]:
    _select(results, serial, part_number)
    row = results.records(SQL["row"].format(columns=run_results.SQL["columns"]))[0]
    history = {
        name: results.table(SQL["traced"].format(name=table, order=order))
        for name, table, order in (
            ("balances", "balances", "date"),
            ("movements", "movements", "date, time"),
            ("inspections", "inspections", "date, time"),
            ("directives", "directives", "due_date, name"),
            ("findings", "flags", "code, date, detail"),
        )
    }
    history["inspections"] = history["inspections"].drop_columns(
        ["is_evidence", "is_of_whole_part"]
    )
    _gather_usage(results)
    pace = row["hours_per_day"] if row["engine"] else None
    entries = [e for e in results.published.about["part_types"] if e["name"] == row["part_type"]]
    source = results.records(SQL["catalogue"], part_type=row["part_type"])
    return {
        **{
            name: value
            for name, value in row.items()
            if not name.startswith("hours_to_") or name == "hours_to_limit"
        },
        "catalogue": {**entries[0], **source[0]} if entries else None,
        "limits": results.table(SQL["limits"], limits=_limits(row), pace=pace),
        "features": results.table(SQL["features"]),
        "ratings": results.table(SQL["ratings"], ratings=_ratings(row, history["balances"])),
        "stays": results.table(SQL["stays"]),
        "rates": results.table(SQL["rates"]),
        "usage": results.table(SQL["flying"]),
        **history,
    }


def inspection_hours(part: dict[str, Any], credited: list[float]) -> list[float]:
    """Flying hours from the run's date back to each inspection whose age is known.

    A risk curve places those that earn credit. The others go by life, at today's exchange rate.
    """
    ages = part["inspections"]["life_used"].drop_null().to_pylist() if part["exchange_rate"] else []
    others = {(age - part["life_used"]) / part["exchange_rate"] for age in ages}
    for hours in credited:
        others.discard(min(others, key=lambda other: abs(other - hours), default=None))
    return sorted([*credited, *others])


def _select(results: Results, serial: str, part_number: str | None) -> None:
    found = results.rows(SQL["find"], serial=serial)
    if not found:
        results.require("serial", serial)
    matching = [match for match in found if part_number in (None, match[2])]
    if len(matching) != 1:
        raise FleetRiskError(
            f"Serial {serial} has the part number {listed(match[2] for match in found)}."
            " Name the one that you want with --part-number."
        )
    results.bind(piece=matching[0][0], part=matching[0][1])
    results.run(DATES["macros"])
    results.run(SQL["open"])


def _gather_usage(results: Results) -> None:
    """Read only the partitions of the engines that the part has been on."""
    buckets, engines = (found or [] for found in results.rows(SQL["spans"])[0])
    folder = results.published.path
    flights = [path for b in buckets for path in (folder / "flights" / f"bucket={b}").glob("*")]
    gaps = [folder / "gaps" / f"{bucket}.parquet" for bucket in buckets or [0]]
    results.run(
        SQL["usage"].format(engines=results.bind_each("been_on", engines)),
        flights=[literal_path(path) for path in (folder / "flights" / "0.parquet", *flights)],
        gaps=[literal_path(path) for path in gaps],
    )


def _limits(row: dict[str, Any]) -> list[dict[str, Any]]:
    limits = []
    for name, value, now, hours in (
        ("life", row["life_limit"], row["life_used"], row["hours_to_life"]),
        ("risk", row["risk_limit"], row["risk_per_efh"], row["hours_to_risk"]),
        ("hard-time", row["hard_time"], row["csli"], row["hours_to_hard_time"]),
        ("directive", None, None, row["hours_to_directive"]),
    ):
        if (row["directive"] if name == "directive" else value) is None:
            continue
        if hours is None or math.isinf(hours) or (hours > 0 and row["hours_to_limit"] is None):
            hours = None
        limits.append(
            {
                "limit": name,
                "value": value,
                "now": now,
                "hours": hours,
                "binds": name == row["limited_by"],
            }
        )
    return limits


def _ratings(row: dict[str, Any], balances: pa.Table) -> list[dict[str, Any]]:
    """The cycles left if all of them were flown at one rating of the part's latest sheet."""
    sheets = [text for text in balances["ratings"].to_pylist() if text]
    share = None
    if row["life_remaining"] is not None and row["status"] not in ("cracked", "scrapped"):
        share = row["life_remaining"] / row["life_limit"]
    ratings = []
    for item in sheets[-1].split("; ") if sheets else ():
        rating, _, figures = item.partition("=")
        if limit := figures.partition("/")[2]:
            left = None if share is None else share * float(limit)
            ratings.append({"rating": rating, "limit": float(limit), "cycles_remaining": left})
    return ratings
