"""All that an engine or a part has due, where the due list gives one item a part."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fleetrisk.runs import results as reports
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "outstanding.sql")


class Outstanding:
    """Of an `engine`, or of the part with a `serial` and `part_number`."""

    def __init__(self, results: Results, **names: str) -> None:
        self._results = results
        results.bind(**names)
        results.open_details()
        condition = SQL["of_engine" if "engine" in names else "of_part"]
        results.run(SQL["pick"].format(condition=condition))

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
