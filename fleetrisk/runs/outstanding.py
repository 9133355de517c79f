"""All that an engine or a part has due, where the due list gives one item a part."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fleetrisk.runs import results as reports
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "outstanding.sql")


def narrow_to(results: Results, own: pa.Table, spares: pa.Table) -> None:
    """Give the session's run only the parts that were picked earlier."""
    results.attach(own=own, spares=spares)
    results.run(SQL["pick"].format(rows="FROM own UNION ALL FROM spares"))


class Outstanding:
    """From here on the session's run has only the parts that these sections pick, so that a
    page's many questions read the fleet once."""

    def __init__(self, results: Results, *picks: str, **names: str) -> None:
        self._results = results
        results.bind(**names)
        results.open_details()
        rows = " UNION ALL ".join(f"(FROM run_parts() WHERE {SQL[each]})" for each in picks)
        results.run(SQL["pick"].format(rows=rows))

    @classmethod
    def of_engine(cls, results: Results, name: str) -> Outstanding:
        is_in_shop = results.value(SQL["open_visits"], name=name) > 0
        return cls(results, "of_engine", *["scrapped_from_engine"] * is_in_shop, engine=name)

    def rows(self) -> pa.Table:
        """For `narrow_to`."""
        return self._results.table("FROM picked")

    def items(self, days: int) -> list[dict[str, Any]]:
        """The mandatory ones first, by date."""
        return self._results.records(
            SQL["items"].format(item=reports.item_columns(), **reports.LINES), days=days
        )

    def orders(self) -> list[dict[str, Any]]:
        """The terms of each directive, in words."""
        return self._results.records(SQL["orders"])

    def scrapped_in_visit(self) -> pa.Table:
        return self._results.table(SQL["scrapped_in_visit"].format(columns=reports.SQL["columns"]))

    def lives(self) -> dict[tuple[str, str], float]:
        """Each part's flight cycles until it must be retired, where its usage tells them."""
        rows = self._results.rows(SQL["lives"].format(**reports.LINES))
        return {(number, serial): cycles for number, serial, cycles in rows}

    def last_modules(self) -> dict[tuple[str, str], str | None]:
        """The module that each part off the engine was last in."""
        return {
            (pn, serial): module for pn, serial, module in self._results.rows(SQL["last_modules"])
        }
