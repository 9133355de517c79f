"""A run's parts, type by type and by age."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "part_types.sql")
_BANDS = 40
_MOST_POINTS = 400


def part_types(results: Results) -> pa.Table:
    return results.table(SQL["part_types"])


def ages(results: Results) -> dict[str, Any]:
    """Of the one type that is chosen. An age holds presumed flying too."""
    results.run(SQL["aged"])
    about = results.records(SQL["about"])[0]
    reach = max(about["oldest"] or 0, about["highest_limit"] or 0, 1) * 1.05
    return about | {
        "reach": reach,
        "bands": results.records(SQL["bands"], width=reach / _BANDS),
        "points": results.records(SQL["points"], most=_MOST_POINTS),
        "typical": next(iter(results.records(SQL["typical"])), None),
    }
