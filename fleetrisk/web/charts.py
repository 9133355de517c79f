"""The pages' charts, from figures that `Fleet` has worked out."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

from fleetrisk.api.browsing import inspection_hours
from fleetrisk.reports.text import Row, margin, rate, risk, whole
from fleetrisk.web.drawing import (
    Axis,
    Bars,
    Chart,
    Mark,
    Point,
    Series,
    calendar,
    linear,
    logarithmic,
)

# How far a part's chart reaches under its risk, and over its limit. Further is off the scale.
_BELOW, _ABOVE = 1e-5, 1e3
_DEEPEST = 1e-8
_LIMITS = {"life": "Life limit", "hard-time": "Hard time", "directive": "Directive"}


def _risks(label: str, values: Sequence[float | None]) -> Axis:
    highest = max((value for value in values if value is not None), default=0)
    return linear(label, 0, max(highest, 1e-30) if highest else 1, _tick, 4)


def _tick(value: float) -> str:
    return f"{value:.1e}" if 0 < value < 0.01 else f"{value:,.10g}"


def trend(runs: Sequence[Row]) -> Chart:
    points = [(run["as_of"].toordinal(), run["expected_failures"]) for run in runs]
    lacking = [point for point, run in zip(points, runs, strict=True) if run["unassessed"]]
    series = [Series("Each run", "main", points, has_markers=True)]
    if lacking:
        series.append(Series("Lacks parts that were not assessed", "hollow", lacking, False, True))
    return Chart(
        "Expected failures in the year ahead, at each run's date",
        calendar(runs[0]["as_of"], runs[-1]["as_of"]),
        _risks("Expected failures in the year ahead", [value for _, value in points]),
        series,
    )


def forecast(sums: Row) -> Chart:
    months, start = sums["forecast"].to_pylist(), sums["as_of"]
    series = []
    for case, label, look in (
        ("nothing_done", "If nothing is done", "other"),
        ("followed", "If the due list is followed", "main"),
    ):
        points = [
            (each["ends"].toordinal(), each[f"cumulative_failures_if_{case}"]) for each in months
        ]
        series.append(Series(label, look, [(start.toordinal(), 0), *points]))
    return Chart(
        "Expected failures from the run's date on, month by month",
        calendar(start, months[-1]["ends"]),
        _risks("Expected failures so far", [y for each in series for _, y in each.points]),
        series,
    )


def risk_over_life(part: dict[str, Any], curve: Row) -> Chart:
    points: list[Point] = [
        (each["hours"], None if math.isnan(each["risk_per_efh"]) else each["risk_per_efh"])
        for each in curve["points"].to_pylist()
    ]
    limit, as_of = curve["risk_limit"], part["as_of"]
    highest = min(max(3 * limit, *(y or 0 for _, y in points)), limit * _ABOVE)
    lowest = max(min(part["risk_per_efh"] / 10, limit * _BELOW), limit * _DEEPEST)
    hours = linear(
        "Flying hours from the run's date, at the present exchange rate",
        points[0][0],
        points[-1][0],
        lambda value: f"{value:+,.10g}" if value else "0",
        12,
    )
    marks = [
        Mark("Inspected", at, "inspection")
        for at in inspection_hours(part, curve["inspection_hours"])
    ]
    for each in part["limits"].to_pylist():
        if each["limit"] in _LIMITS and each["hours"] is not None and each["hours"] <= hours.high:
            when = f"in {margin(each['hours'])} h" if each["hours"] else "reached"
            marks.append(Mark(f"{_LIMITS[each['limit']]} {when}", each["hours"], "limit"))
    marks.append(Mark("Today" if as_of == dt.date.today() else f"As of {as_of}", 0, "today"))
    return Chart(
        f"Risk per flying hour of {part['serial']}: {risk(part['risk_per_efh'])} now,"
        f" against a limit of {risk(limit)}",
        hours,
        logarithmic(
            "Risk per flying hour (log scale)", lowest, max(highest, min(part["risk_per_efh"], 1))
        ),
        [
            Series("Past", "main", [point for point in points if point[0] <= 0]),
            Series("Projected, if nothing is done", "ahead", [p for p in points if p[0] >= 0]),
            Series("", "main", [(0, part["risk_per_efh"])], has_line=False, has_markers=True),
        ],
        marks,
        [Mark(f"Risk limit {risk(limit)}", limit, "limit")],
        width=1060,
        height=330,
    )


def _age_axis(ages: Row) -> Axis:
    label = "Hours since new" if ages["in_hours"] else "Life used, in reference cycles"
    return linear(f"{label}, with any presumed flying", 0, ages["reach"], whole, 12)


def _life_limits(ages: Row) -> list[Mark]:
    lowest, highest = ages["lowest_limit"], ages["highest_limit"]
    named = {"Life": lowest} if lowest == highest else {"Lowest": lowest, "Highest": highest}
    return [
        Mark(f"{w} limit {whole(at)}", at, "limit") for w, at in named.items() if at is not None
    ]


def risk_by_age(name: str, ages: Row) -> Chart:
    curve, limit = ages["curve"], ages["risk_limit"]
    line = [
        (each["age"], None if math.isnan(each["risk_per_efh"]) else each["risk_per_efh"])
        for each in (curve["points"].to_pylist() if curve else ())
    ]
    series = [
        Series(label, look, points, has_line=False, has_markers=True)
        for label, look, is_ok in (("A part", "hollow", True), ("Over a limit", "over", False))
        if (
            points := [
                (part["age"], part["risk_per_efh"])
                for part in ages["points"]
                if (part["status"] == "ok") == is_ok
            ]
        )
    ]
    if curve:
        label = f"Never inspected, at {rate(curve['exchange_rate'])} reference cycles an hour"
        series.insert(0, Series(label, "main", line))
    highest = min(max(3 * limit, *(y or 0 for s in series for _, y in s.points)), limit * _ABOVE)
    return Chart(
        f"Risk per flying hour of each {name} by its age, against a limit of {risk(limit)}",
        _age_axis(ages),
        logarithmic("Risk per flying hour (log scale)", limit * _BELOW, highest),
        series,
        _life_limits(ages),
        [Mark(f"Risk limit {risk(limit)}", limit, "limit")],
        width=1060,
        height=320,
    )


def parts_by_age(name: str, ages: Row) -> Chart:
    bands, bars = ages["bands"], []
    tops = [0] * len(bands)
    for key, label in (
        ("not_ok", "Over a limit, cracked or unknown"),
        ("installed", "Installed"),
        ("spare", "Off the engines"),
    ):
        bottoms, tops = tops, [top + band[key] for top, band in zip(tops, bands, strict=True)]
        stacked = zip(bands, bottoms, tops, strict=True)
        boxes = [
            (band["low"], band["high"], low, high) for band, low, high in stacked if high > low
        ]
        bars += [Bars(label, key, boxes)] * bool(boxes)
    return Chart(
        f"The number of each {name} at each age",
        _age_axis(ages),
        linear("Parts", 0, max(4, *tops), whole, 4),
        [],
        _life_limits(ages),
        width=1060,
        height=230,
        bars=bars,
    )
