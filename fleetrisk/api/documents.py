"""What auditors, lessors and buyers ask for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fleetrisk.api.base import OnStore, explained
from fleetrisk.errors import FleetRiskError
from fleetrisk.runs.results import Names

if TYPE_CHECKING:
    import pyarrow as pa


class Documents(OnStore):
    @explained
    def status(self, engine: str, *, run: int | None = None) -> dict[str, Any]:
        """An engine's life-limited part status sheet."""
        from fleetrisk.runs.documents import status_sheet

        if not (isinstance(engine, str) and engine):
            raise FleetRiskError("A status sheet is for one engine. Give its name.")
        with self._results(run, engine) as results:
            return status_sheet(results, engine)

    @explained
    def trace(
        self,
        serial: str | None = None,
        part_number: str | None = None,
        *,
        engine: Names = None,
        aircraft: Names = None,
        part_type: Names = None,
        run: int | None = None,
    ) -> Any:
        """A part's history back to birth, with its breaks.

        With no serial, a table of whether each part reaches back to birth.
        """
        from fleetrisk.runs.trace import chains, trace

        if (engine or aircraft or part_type) if serial else part_number:
            raise FleetRiskError("Give a serial for one part's trace, or filters for a list.")
        with self._results(run, engine, aircraft, part_type) as results:
            return trace(results, serial, part_number) if serial else chains(results)

    @explained
    def directives(
        self,
        *,
        engine: Names = None,
        aircraft: Names = None,
        part_type: Names = None,
        run: int | None = None,
    ) -> pa.Table:
        """For each directive and part: whether it applies, how it was met, and when it is due."""
        from fleetrisk.runs.documents import directive_status

        with self._results(run, engine, aircraft, part_type) as results:
            return directive_status(results)
