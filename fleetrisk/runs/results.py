"""The reports' questions, put to one published run. The event database is never opened."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fleetrisk.errors import FleetRiskError
from fleetrisk.sql import Scripts, Session, connect, literal_path
from fleetrisk.store.runs import Run

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "results.sql")
DATES = Scripts(__file__, "dates.sql")
_PER_HOUR = ["risk_per_efh", "band", "alert"]
Names = str | Sequence[str] | None


def query(name: str) -> str:
    """Of a list of parts, with the columns that lists share filled in."""
    return SQL[name].format(columns=SQL["columns"], item=SQL["item"])


class Results(Session):
    """A run, narrowed to some engines, aircraft or part types."""

    def __init__(
        self, run: Run, engine: Names = None, aircraft: Names = None, part_type: Names = None
    ) -> None:
        if "limits" not in run.about:
            raise FleetRiskError(f"Run {run.number} lacks tables that reports need. Assess again.")
        super().__init__(connect(temp_directory=""))
        self.published = run
        self.as_of = dt.date.fromisoformat(run.about["as_of"])
        wanted = {
            name: [given] if isinstance(given, str) else list(given or ())
            for name, given in (
                ("engine", engine),
                ("aircraft", aircraft),
                ("part_type", part_type),
            )
        }
        self.bind(run=literal_path(run.path), as_of=self.as_of)
        # An engine's list keeps the parts that came off it in the visit that it is still in.
        searched = {"engine": "listed_under"}
        conditions = [
            f"{searched.get(column, column)} IN ({self.bind_each(column, names)})"
            for column, names in wanted.items()
            if names
        ]
        self.conditions = " AND ".join(conditions) or "true"
        self.run(SQL["open"].format(conditions=self.conditions))
        for column, names in wanted.items():
            for name in names:
                self.require(column, name)

    def require(self, column: str, value: str) -> None:
        """A mistyped name must not look like a clean bill of health."""
        columns = ("engine", "last_engine") if column == "engine" else (column,)
        if not any(self.value(SQL["has_value"].format(column=c), value=value) for c in columns):
            like = self.rows(SQL["nearest_value"].format(column=column), value=value)
            raise FleetRiskError(
                f"No part in run {self.published.number} has the {column.replace('_', ' ')}"
                f" {value!r}." + "".join(f" The nearest is {name!r}." for (name,) in like)
            )

    def parts(self) -> pa.Table:
        return self.table(query("parts"))

    def near_limit(self, days: int | None, hours: float | None) -> pa.Table:
        self.bind(days=days, hours=hours)
        return self.table(query("near_limit"))

    def due(self, days: int) -> pa.Table:
        return self.table(query("due"), days=days)

    def workscope(self, days: int, goals: pa.Table) -> pa.Table:
        self.attach(due_list=self.due(days), goals=goals)
        return self.table(SQL["workscope"])

    def compared_with(self, earlier: Run, days: int) -> dict[str, pa.Table]:
        """Parts whose status differs, and others whose limit moves within these days."""
        self.run(SQL["compared"], earlier=literal_path(earlier.path), days=days)
        return {
            name: self.table(SQL["compared_parts"], changed=name == "changed")
            for name in ("changed", "moved")
        }

    def check(self) -> pa.Table:
        wide = self.published.about["findings"]
        self.bind(codes=[f["code"] for f in wide], details=[f["detail"] for f in wide])
        self.run(SQL["findings"])
        return self.table(SQL["check"])

    def crack_ages(self, part_type: str) -> pa.Table:
        self.run(SQL["by_piece"])
        return self.table(SQL["crack_ages"], part_type=part_type)

    def counts(self) -> dict[str, Any]:
        return self.records(SQL["counts"])[0]

    def changes_since(self, earlier: Run) -> pa.Table:
        return self.table(
            SQL["changes"],
            earlier=literal_path(earlier.path),
            earlier_date=dt.date.fromisoformat(earlier.about["as_of"]),
        )

    def fleet(self) -> dict[str, Any]:
        sums = self.records(SQL["fleet"])[0]
        total, hazard = sums.pop("expected_failures"), sums.pop("hazard")
        if sums["installed"] == 0:
            total = hazard = 0.0
        return {
            "as_of": self.as_of,
            "expected_failures": total,
            "probability_of_any": None if hazard is None else -math.expm1(-hazard),
            **sums,
            "band": self.value(SQL["fleet_band"]),
            "alerts": self.table(SQL["alerts"]),
            "unassessed_parts": self.table(SQL["unassessed"]),
            # Risks per hour add up over what flies together, and not over a part type.
            "by_part_type": self._breakdown("part_type", total).drop_columns(_PER_HOUR),
            "by_engine": self._breakdown("engine", total),
            "by_aircraft": self._breakdown("aircraft", total),
        }

    def _breakdown(self, column: str, total: float | None) -> pa.Table:
        return self.table(SQL["breakdown"].format(column=column), total=total)
