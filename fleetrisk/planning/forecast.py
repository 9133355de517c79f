"""The fleet's risk month by month: if nothing is done, and if the due list is followed."""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.compute.runners import Computing, each_of
from fleetrisk.lifing.failure_counts import DEVIATES, Doubt
from fleetrisk.planning.blocks import blocks_of
from fleetrisk.planning.months import Months
from fleetrisk.planning.outlook import CASES, Outlook, outlooks
from fleetrisk.planning.parts import Parts
from fleetrisk.rules.limit import YEAR_DAYS

CONFIDENCE = 0.95
_NEEDS = pa.schema(
    {"month": pa.string(), "part_type": pa.string()}
    | dict.fromkeys(("spares", "inspections"), pa.int64())
)


def forecast(parts: Parts, years: int, computing: Computing) -> dict[str, Any]:
    months = Months.covering(parts.as_of, years * YEAR_DAYS)
    outlook = _computed(parts, months, computing)
    basis = "models-as-true"
    if outlook.doubts:
        basis = "some-models-as-true" if outlook.taken_as_true else "fit-uncertainty"

    columns: dict[str, Any] = {"month": months.names, "ends": months.dates(months.last_days)}
    totals, counts = [], (int(parts.figures.is_installed.sum()), len(parts))
    for place, case in enumerate(CASES):
        figures, lacking = _figures(outlook, place), int(outlook.unassessed[place])
        if lacking == counts[place] > 0:
            figures = {name: pa.nulls(len(months), each.type) for name, each in figures.items()}
        last = {name: each[-1].as_py() for name, each in figures.items()}
        totals.append(
            {"case": case.replace("_", "-"), "expected_failures": last["cumulative_failures"]}
            | {name: last[name] for name in ("low", "high", "probability_of_any")}
            | {"unassessed": lacking, "interval_basis": basis}
        )
        del figures["probability_of_any"]
        columns |= {f"{name}_if_{case}": each for name, each in figures.items()}

    work = {e.name: outlook.work[e.name] for e in parts.part_types if e.name in outlook.work}
    columns["spares"], columns["inspections"] = sum(work.values(), np.zeros((2, len(months)), int))
    needs = [
        dict(zip(_NEEDS.names, (month, name or None, *due[:, place]), strict=True))
        for place, month in enumerate(months.names)
        for name, due in work.items()
        if due[:, place].any()
    ]
    return {
        "forecast_ends": months.ends,
        "confidence": CONFIDENCE,
        "models_taken_as_true": [f"{name} ({f})" for name, f in sorted(outlook.taken_as_true)],
        "forecast_totals": pa.Table.from_pylist(totals),
        "forecast": pa.table(columns),
        "needs": pa.Table.from_pylist(needs, _NEEDS),
        "warnings": list(parts.caveats()),
    }


def _computed(parts: Parts, months: Months, computing: Computing) -> Outlook:
    with computing.runner() as runner:
        blocks = list(blocks_of(parts, months.horizon))
        count = min(computing.partitions or len(blocks), len(blocks))
        shares = [
            blocks[len(blocks) * n // count : len(blocks) * (n + 1) // count] for n in range(count)
        ]
        results = each_of(runner, [partial(outlooks, share, months) for share in shares])
    return sum((each for share in results for each in share), Outlook.of_nothing(len(months)))


def _figures(outlook: Outlook, case: int) -> dict[str, pa.Array]:
    counts, intervals = outlook.counts[case], []
    for month, count in enumerate(counts):
        tried = (each[:, case, month] for _, each in sorted(outlook.doubts.items()))
        doubts = [Doubt(each[0], each[1:].reshape(len(DEVIATES), -1, 2)) for each in tried]
        intervals.append(
            count.interval_under(doubts, CONFIDENCE) if doubts else count.interval(CONFIDENCE)
        )
    cumulative, (low, high) = np.array([count.mean for count in counts]), np.array(intervals).T
    return {
        "expected_failures": pa.array(np.maximum(np.diff(cumulative, prepend=0), 0)),
        "cumulative_failures": pa.array(cumulative),
        "low": pa.array(low),
        "high": pa.array(high),
        "probability_of_any": pa.array(-np.expm1(-outlook.hazard[case])),
    }
