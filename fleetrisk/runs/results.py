"""The reports' questions, put to one published run. The event database is never opened."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetrisk.arguments import DUE_DAYS, names_of
from fleetrisk.errors import FleetRiskError
from fleetrisk.findings.causes import GRAVEST
from fleetrisk.rules.lines import ITEMS, Line
from fleetrisk.sql import Scripts, Session, literal_path, scratch
from fleetrisk.store.runs import Run

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "results.sql")
LAYOUTS = Scripts(__file__, "layouts.sql")
DATES = Scripts(__file__, "dates.sql")
Names = str | Sequence[str] | None


LINES = {line.name.lower(): int(line) for line in Line}
ITEM_NAMES = {
    plural: str([getattr(ITEMS[line], name) for line in Line])
    for name, plural in (("action", "actions"), ("priority", "priorities"), ("reason", "reasons"))
}


def item_columns() -> str:
    """What a `line` of the due list asks for."""
    return SQL["item"].format(**LINES, **ITEM_NAMES)


class Results(Session):
    """A run, narrowed to some engines, aircraft or part types."""

    def __init__(
        self, run: Run, engine: Names = None, aircraft: Names = None, part_type: Names = None
    ) -> None:
        if "limits" not in run.about:
            raise FleetRiskError(f"Run {run.number} lacks tables that reports need. Assess again.")
        super().__init__(scratch())
        self.published, self._layout = run, run.about.get("layout", 1)
        self.as_of = dt.date.fromisoformat(run.about["as_of"])
        wanted = {
            "engine": names_of(engine),
            "aircraft": names_of(aircraft),
            "part_type": names_of(part_type),
        }
        self._is_of_engines = bool(wanted["engine"])
        self.bind(run=literal_path(run.path), piece="*.parquet", as_of=self.as_of)
        # An engine's list keeps the parts that came off it in the visit that it is still in.
        searched = {"engine": "listed_under"}
        conditions = [
            f"{searched.get(column, column)} IN ({self.bind_each(column, names)})"
            for column, names in wanted.items()
            if names
        ]
        self.conditions = " AND ".join(conditions) or "true"
        overlay = run.about.get("overlay", {})
        if overlay:
            self.bind(under=literal_path(Path(overlay["under"])), overlaid=overlay["part_types"])
        self._differing = "part_type IN $overlaid" if overlay else "true"
        self.run(LAYOUTS["files"] + LAYOUTS["overlay" if overlay else f"layout_{self._layout}"])
        self.run(SQL["open"].format(conditions=self.conditions))
        for column, names in wanted.items():
            for name in names:
                self.require(column, name)

    def open_details(self) -> None:
        """The `run_` tables other than the parts, which most reports do without."""
        self.run(LAYOUTS[f"details_{self._layout}"].format(**LINES))

    def has(self, table: str) -> bool:
        """An earlier release's run lacks some."""
        return (self.published.path / table).is_dir()

    def query(self, name: str) -> str:
        """Of a list of parts, with the columns that lists share filled in."""
        vacancies = SQL["due_vacancies"] * self._is_of_engines
        return SQL[name].format(columns=SQL["columns"], item=item_columns(), vacancies=vacancies)

    def require(self, column: str, value: str) -> None:
        """A mistyped name must not look like a clean bill of health."""
        scripts = [SQL["has_value"].format(column=column)]
        if column == "engine":
            scripts += [SQL["has_value"].format(column="last_engine")]
        if column != "serial":
            scripts += [SQL["has_vacancy"].format(column=column)]
        if not any(self.value(script, value=value) for script in scripts):
            like = self.rows(SQL["nearest_value"].format(column=column), value=value)
            raise FleetRiskError(
                f"No part in run {self.published.number} has the {column.replace('_', ' ')}"
                f" {value!r}." + "".join(f" The nearest is {name!r}." for (name,) in like)
            )

    def serials_of(self, part_types: list[str]) -> pa.Array:
        return self.table(SQL["serials_of"], names=part_types)["serial"].combine_chunks()

    def vacancies(self) -> pa.Table:
        return self.table("FROM run_vacancies()")

    def parts(self) -> pa.Table:
        return self.table(self.query("parts"))

    def near_limit(
        self, days: int | None, hours: float | None, cycles: float | None = None
    ) -> pa.Table:
        self.bind(days=days, hours=hours, cycles=cycles)
        return self.table(self.query("near_limit"))

    def due(self, days: int) -> pa.Table:
        return self.table(self.query("due"), days=days)

    def workscope(self, days: int, goals: pa.Table) -> pa.Table:
        self.attach(due_list=self.due(days), goals=goals)
        return self.table(SQL["workscope"])

    def compared_with(self, earlier: Run, days: int) -> dict[str, pa.Table]:
        """Parts whose status differs, and others whose limit moves within these days."""
        script = SQL["compared"].format(differing=self._differing)
        self.run(script, earlier=literal_path(earlier.path), days=days)
        return {
            name: self.table(SQL["compared_parts"], changed=name == "changed")
            for name in ("changed", "moved")
        }

    def check(self) -> pa.Table:
        wide = self.published.about["findings"]
        self.bind(codes=[f["code"] for f in wide], details=[f["detail"] for f in wide])
        self.open_details()
        return self.table(SQL["check"], order=GRAVEST)

    def counts(self) -> dict[str, Any]:
        self.open_details()
        return self.records(SQL["counts"])[0]

    def changes_since(self, earlier: Run) -> pa.Table:
        return self.table(
            SQL["changes"],
            earlier=literal_path(earlier.path),
            days=DUE_DAYS,
            earlier_date=dt.date.fromisoformat(earlier.about["as_of"]),
        )
