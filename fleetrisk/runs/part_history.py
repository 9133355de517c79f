"""One part in full: its history back to the source rows, and how its figures arise."""

from __future__ import annotations

from typing import Any

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.runs import results as run_results
from fleetrisk.runs.results import DATES, Results
from fleetrisk.sql import Scripts, literal_path

SQL = Scripts(__file__, "part_history.sql")


def part_history(results: Results, serial: str, part_number: str | None) -> dict[str, Any]:
    _select(results, serial, part_number)
    row = results.records(SQL["row"].format(columns=run_results.SQL["columns"]))[0]
    history = {
        name: results.table(SQL["traced"].format(table=table, order=order))
        for name, table, order in (
            ("balances", "run_balances()", "date"),
            ("movements", "run_movements()", "date, time"),
            ("inspections", "run_inspections()", "date, time"),
            ("directives", "run_directives()", "due_date, name"),
            ("findings", "by_piece('flags')", "code, date, detail"),
        )
    }
    history["inspections"] = history["inspections"].drop_columns(
        ["is_evidence", "is_of_whole_part", "completes_part"]
    )
    _gather_usage(results, is_priced=row["part_type"] is not None)
    entries = [
        entry
        for entry in results.published.about["part_types"]
        if row["part_number"] in entry["part_numbers"]
    ]
    source = results.records(SQL["catalogue"], part_type=row["part_type"])
    return {
        **row,
        "catalogue": {**entries[0], **source[0]} if entries else None,
        "limits": results.table(
            SQL["limits"].format(**run_results.LINES, **run_results.ITEM_NAMES)
        ),
        "features": results.table(SQL["features"]),
        "ratings": results.table(SQL["ratings"]),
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
    others = {
        (age - part["life_used"] - (part["presumed_life"] or 0)) / part["exchange_rate"]
        for age in ages
    }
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
    results.open_details()
    results.run(SQL["open"])


def _gather_usage(results: Results, *, is_priced: bool) -> None:
    """Read only the partitions of the engines that the part has been on."""
    buckets, engines = (found or [] for found in results.rows(SQL["spans"])[0])
    ratings = results.published.about.get("ratings", [])
    results.bind(ratings=ratings, is_priced=is_priced, **flying_files(results, buckets))
    results.run(SQL["usage"].format(engines=results.bind_each("been_on", engines)))


def flying_files(results: Results, buckets: list[int]) -> dict[str, list[str]]:
    """The `flights` and `gaps` of these partitions of the engines."""
    folder = results.published.path
    flights = [path for b in buckets for path in (folder / "flights" / f"bucket={b}").glob("*")]
    gaps = [folder / "gaps" / f"{bucket}.parquet" for bucket in buckets or [0]]
    return {
        "flights": [literal_path(path) for path in (folder / "flights" / "0.parquet", *flights)],
        "gaps": [literal_path(path) for path in gaps],
    }
