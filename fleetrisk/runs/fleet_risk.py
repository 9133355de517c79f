"""The fleet's annual risk, and its breakdowns.

Sums are taken in order of size, so that they come out the same from any partitions. One sort here
serves every breakdown, where SQL would sort for each.
"""

import math
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats, Ints
from fleetrisk.columns import array_of, table_of
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "fleet_risk.sql")
_GROUPS = ("part_type", "engine", "aircraft")


class _Risks:
    """Of some parts, any of which may have none."""

    def __init__(self, column: pa.ChunkedArray) -> None:
        values = array_of(column)
        self.is_lacking = np.isnan(values)
        known = np.flatnonzero(~self.is_lacking)
        self._rows = known[np.argsort(values[known])]
        self.ascending = values[self._rows]

    def by(self, group: Ints, count: int) -> Floats:
        """NaN for a group in which no part has one."""
        group = group[self._rows]
        sums = np.bincount(group, self.ascending, count)
        return np.where(np.bincount(group, minlength=count) > 0, sums, np.nan)


def _sum(ascending: Floats) -> float | None:
    return float(np.cumsum(ascending)[-1]) if len(ascending) else None


def _sorted(results: Results, script: str) -> Floats:
    return np.sort(array_of(results.table(script).column(0).drop_null()))


def _is_empty(counts: dict[str, int]) -> bool:
    return counts["installed"] == counts["unassessed"] == 0


def annual_risk(results: Results) -> dict[str, Any]:
    """The head of the fleet report, without the cost of its breakdowns."""
    counts = results.records(SQL["counts"])[0]
    total = _sum(_sorted(results, SQL["risks"].format(columns="annual_risk")))
    return {
        "expected_failures": 0.0 if _is_empty(counts) else total,
        **{name: counts[name] for name in ("unassessed", "over_limit")},
    }


def fleet_risk(results: Results) -> dict[str, Any]:
    counts = results.records(SQL["counts"])[0]
    columns = ", ".join((*_GROUPS, "annual_risk", "risk_per_efh", "is_limit_only"))
    parts = results.table(SQL["risks"].format(columns=columns))
    annual, per_hour = (_Risks(parts[name]) for name in ("annual_risk", "risk_per_efh"))
    with np.errstate(divide="ignore"):
        total, hazard = _sum(annual.ascending), _sum(-np.log1p(-annual.ascending))
    if _is_empty(counts):
        total = hazard = 0.0
    assumed, presumed = results.rows(SQL["flagged"])[0]
    band, has_alerts = results.rows(SQL["whole_fleet"])[0]
    is_doubtful = annual.is_lacking & ~array_of(parts["is_limit_only"])

    def breakdown(column: str) -> pa.Table:
        coded = parts[column].combine_chunks().dictionary_encode("encode")
        group, count = array_of(coded.indices), len(coded.dictionary)
        summed = table_of(
            **{column: coded.dictionary},
            parts=np.bincount(group, minlength=count),
            unassessed=np.bincount(group[annual.is_lacking], minlength=count),
            is_doubtful=np.bincount(group[is_doubtful], minlength=count) > 0,
            annual_risk=annual.by(group, count),
            risk_per_efh=per_hour.by(group, count),
        )
        results.attach(summed=summed)
        return results.table(SQL["breakdown"].format(column=column), total=total)

    return {
        "as_of": results.as_of,
        "expected_failures": total,
        "probability_of_any": None if hazard is None else -math.expm1(-hazard),
        "installed": counts["installed"],
        "unassessed": counts["unassessed"],
        "accrued_last_year": _sum(_sorted(results, SQL["accrued"])),
        "accrued_incomplete": counts["accrued_incomplete"],
        "assumed_usage": assumed,
        "over_limit": counts["over_limit"],
        "limit_only": counts["limit_only"],
        "presumed_flying": presumed,
        "band": band,
        "alerts": results.table(SQL["alerts"], any=has_alerts),
        "unassessed_parts": results.table(SQL["unassessed"]),
        # Risks per hour add up over what flies together, and not over a part type.
        "by_part_type": breakdown("part_type").drop_columns(["risk_per_efh", "band", "alert"]),
        "by_engine": breakdown("engine"),
        "by_aircraft": breakdown("aircraft"),
    }
