"""The fleet's risk month by month: if nothing is done, and if the due list is followed."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats
from fleetrisk.compute.runners import Computing
from fleetrisk.lifing.failure_counts import prediction_interval
from fleetrisk.planning.following import Stretch, followed
from fleetrisk.planning.months import Months
from fleetrisk.planning.parts import Parts
from fleetrisk.rules.hazard import Hazard
from fleetrisk.rules.limit import YEAR_DAYS

CONFIDENCE = 0.95
_NEEDS = pa.schema(
    {"month": pa.string(), "part_type": pa.string()}
    | dict.fromkeys(("spares", "inspections"), pa.int64())
)


def forecast(parts: Parts, years: int, computing: Computing) -> dict[str, Any]:
    months = Months.covering(parts.as_of, years * YEAR_DAYS)
    courses = followed(parts, parts.cohorts, months.horizon)
    stretches = [stretch for course in courses for stretch in course]
    has_figure = parts.figures.is_assessed.copy()
    # A part that is replaced before it flies needs no figure.
    for course in courses:
        for stretch in course[1:2]:
            renewed = stretch.parts.is_assessed & (stretch.start == 0)
            has_figure[stretch.parts.row[renewed]] = True
    is_installed = parts.figures.is_installed
    counts = {"nothing_done": int(is_installed.sum()), "followed": len(parts)}
    lacking = {
        "nothing_done": int((is_installed & ~parts.figures.is_assessed).sum()),
        "followed": len(parts) - int(has_figure.sum()),
    }

    columns: dict[str, Any] = {"month": months.names, "ends": months.dates(months.last_days)}
    totals = []
    for case, hazards in (
        ("nothing_done", _if_nothing_is_done(parts, months)),
        ("followed", _if_followed(len(parts), stretches, months)),
    ):
        figures = _figures(hazards)
        if lacking[case] == counts[case] > 0:
            figures = {name: pa.nulls(len(months), each.type) for name, each in figures.items()}
        last = {name: each[-1].as_py() for name, each in figures.items()}
        totals.append(
            {"case": case.replace("_", "-"), "expected_failures": last["cumulative_failures"]}
            | {name: last[name] for name in ("low", "high", "probability_of_any")}
            | {"unassessed": lacking[case]}
        )
        del figures["probability_of_any"]
        columns |= {f"{name}_if_{case}": each for name, each in figures.items()}

    work: dict[str, Any] = {}
    for course in courses:
        name = course[0].parts.now.part_type.name
        work[name] = work.get(name, 0) + _work(course, months)
    columns["spares"], columns["inspections"] = sum(work.values(), np.zeros((2, len(months)), int))
    needs = [
        dict(zip(_NEEDS.names, (month, name or None, *counts[:, place]), strict=True))
        for place, month in enumerate(months.names)
        for name, counts in work.items()
        if counts[:, place].any()
    ]
    return {
        "forecast_ends": months.ends,
        "confidence": CONFIDENCE,
        "forecast_totals": pa.Table.from_pylist(totals),
        "forecast": pa.table(columns),
        "needs": pa.Table.from_pylist(needs, _NEEDS),
        "warnings": list(parts.caveats()),
    }


def _if_nothing_is_done(parts: Parts, months: Months) -> Iterator[Floats]:
    """Each part's cumulative hazard at the end of each month."""
    hazards = [(each.row, Hazard(each)) for each in parts.cohorts]
    for day in months.last_days:
        total = np.zeros(len(parts))
        for rows, hazard in hazards:
            total[rows] = hazard.over(np.where(parts.figures.is_installed[rows], float(day), 0.0))
        yield total


def _if_followed(count: int, stretches: list[Stretch], months: Months) -> Iterator[Floats]:
    """The same for each place on an engine, over the parts that fill it in turn."""
    hazards = [Hazard(stretch.parts) for stretch in stretches]
    finished, before = np.zeros(count), 0
    for day in months.last_days:
        running = np.zeros(count)
        for stretch, hazard in zip(stretches, hazards, strict=True):
            days = (np.minimum(stretch.end, day) - stretch.start) * (stretch.end > before)
            so_far, rows = hazard.over(days), stretch.parts.row
            finished[rows] += so_far * (stretch.end <= day)
            running[rows] += so_far * (stretch.end > day)
        before = day
        yield finished + running


def _figures(hazards: Iterable[Floats]) -> dict[str, pa.Array]:
    rows = []
    for hazard in hazards:
        chances = -np.expm1(-hazard)
        interval = prediction_interval(chances, CONFIDENCE)
        rows.append((chances.sum(), *interval, -np.expm1(-hazard.sum())))
    cumulative, low, high, of_any = map(np.array, zip(*rows, strict=True))
    return {
        "expected_failures": pa.array(np.maximum(np.diff(cumulative, prepend=0), 0)),
        "cumulative_failures": pa.array(cumulative),
        "low": pa.array(low),
        "high": pa.array(high),
        "probability_of_any": pa.array(of_any),
    }


def _work(course: list[Stretch], months: Months) -> Any:
    """Spares, and inspections, in each month."""
    return np.sum(
        [[months.tally(s.end[s.replaces]), months.tally(s.end[s.inspects])] for s in course], axis=0
    )
