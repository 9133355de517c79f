"""`Fleet`: a method for each command. Heavy modules load late, so that reports start quickly."""

from __future__ import annotations

import datetime as dt
from typing import TYPE_CHECKING, Any

from fleetrisk.api.base import explained, warned
from fleetrisk.api.browsing import Browsing
from fleetrisk.api.computing import computing_of
from fleetrisk.api.documents import Documents
from fleetrisk.api.keeping import Keeping
from fleetrisk.api.lifing import Lifing
from fleetrisk.api.planning import Planning
from fleetrisk.arguments import (
    DUE_DAYS,
    NEAR_LIMIT_DAYS,
    PathLike,
    batch_or_time,
    date_of,
    require_at_least,
    require_whole,
)
from fleetrisk.errors import FleetRiskError
from fleetrisk.progress import Progress
from fleetrisk.runs.results import Names, Results
from fleetrisk.store.runs import describe, find_run, run_numbers

if TYPE_CHECKING:
    import pyarrow as pa


class Fleet(Keeping, Planning, Lifing, Documents, Browsing):
    """A store of maintenance records, and the runs computed from it.

    `path` defaults to FLEETRISK_STORE, else ./fleet-store. A method that needs the event database
    waits `wait` seconds for it. `progress(stage, done, total)` is called during long work.
    Warnings go to the `fleetrisk` logger. Tables are returned as Arrow.
    """

    @classmethod
    @explained
    def demo(cls, path: PathLike = "fleetrisk-demo", *, progress: Progress | None = None) -> Fleet:
        """A simulated fleet, assessed, in a store of its own. Its files are in `path`/inputs."""
        from fleetrisk.assess.pipeline import assess
        from fleetrisk.demo import AS_OF, EARLIER_RUNS, prepare

        fleet = cls(path, progress=progress)
        fleet.ingest(prepare(fleet._folder))
        for date in () if run_numbers(fleet._folder) else EARLIER_RUNS:
            assess(fleet._folder, date, None, computing_of(), fleet._progress)
        fleet.assess(AS_OF)
        return fleet

    @explained
    def assess(
        self,
        as_of: dt.date | str | None = None,
        *,
        known_at: int | str | dt.date | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        tls_ca: PathLike | None = None,
        tls_cert: PathLike | None = None,
        tls_key: PathLike | None = None,
        allow_plain_tcp: bool = False,
        partitions: int | None = None,
        timeout: float = 30,
    ) -> dict[str, Any]:
        """Recompute every part and keep the run. Gives `run_info` and the count of each status."""
        from fleetrisk.assess.pipeline import assess

        computing = computing_of(
            workers=workers,
            scheduler=scheduler,
            tls_ca=tls_ca,
            tls_cert=tls_cert,
            tls_key=tls_key,
            allow_plain_tcp=allow_plain_tcp,
            partitions=partitions,
            timeout=timeout,
        )
        run = assess(
            self._folder, date_of(as_of), batch_or_time(known_at), computing, self._progress
        )
        with Results(run) as results:
            return warned(describe(self._folder, run) | results.counts())

    @explained
    def run_info(self, run: int | None = None) -> dict[str, Any]:
        """A run's number, date, last batch and code version, and whether records came since."""
        return describe(self._folder, find_run(self._folder, run))

    @explained
    def parts(
        self,
        *,
        engine: Names = None,
        aircraft: Names = None,
        part_type: Names = None,
        run: int | None = None,
    ) -> pa.Table:
        """Every part, the most urgent first."""
        with self._results(run, engine, aircraft, part_type) as results:
            return results.parts()

    @explained
    def part(
        self, serial: str, part_number: str | None = None, *, run: int | None = None
    ) -> dict[str, Any]:
        """One part's row, with tables of its history and of how its figures arise."""
        from fleetrisk.runs.part_history import part_history

        with self._results(run) as results:
            return part_history(results, serial, part_number)

    @explained
    def near_limit(
        self,
        within_days: int | None = None,
        within_hours: float | None = None,
        *,
        within_cycles: float | None = None,
        engine: Names = None,
        aircraft: Names = None,
        part_type: Names = None,
        run: int | None = None,
    ) -> pa.Table:
        """Parts within any margin of a limit (180 days if none is given), or past one."""
        margins = {
            "within_days": within_days,
            "within_hours": within_hours,
            "within_cycles": within_cycles,
        }
        require_at_least(0, **margins)
        days = NEAR_LIMIT_DAYS if set(margins.values()) == {None} else within_days
        with self._results(run, engine, aircraft, part_type) as results:
            return results.near_limit(days, within_hours, within_cycles)

    @explained
    def due(
        self,
        within_days: int = DUE_DAYS,
        *,
        build_goal: float | None = None,
        engine: Names = None,
        aircraft: Names = None,
        part_type: Names = None,
        run: int | None = None,
    ) -> pa.Table:
        """The shop planner's list: one row a part, mandatory items first.

        With `build_goal`, it adds an engine's parts that will not last that many flight cycles.
        """
        require_at_least(0, within_days=within_days, build_goal=build_goal)
        if build_goal is not None and not (engine and build_goal <= 1e8):
            raise FleetRiskError("A build goal is up to 1e8 cycles for an engine. Give --engine.")
        with self._results(run, engine, aircraft, part_type) as results:
            if build_goal is None:
                return results.due(within_days)
            from fleetrisk.planning.parts import Parts
            from fleetrisk.planning.workscope import shortfalls

            goals = shortfalls(Parts(results, "workscope"), build_goal, within_days)
            return results.workscope(within_days, goals)

    @explained
    def fleet(
        self,
        *,
        years: int | None = None,
        engine: Names = None,
        aircraft: Names = None,
        part_type: Names = None,
        run: int | None = None,
        **computing: Any,
    ) -> dict[str, Any]:
        """Cumulative annual risk, its breakdowns, and the parts that the sums lack.

        With `years`, also a forecast month by month, which takes the arguments of `assess` that
        say where to compute.
        """
        from fleetrisk.runs.fleet_risk import fleet_risk

        require_whole(1, 30, years=years)
        with self._results(run, engine, aircraft, part_type) as results:
            if years is None:
                return fleet_risk(results)
            from fleetrisk.planning.forecast import forecast
            from fleetrisk.planning.parts import Parts

            ahead = forecast(Parts(results), years, computing_of(**computing))
            return fleet_risk(results) | warned(ahead)

    @explained
    def check(self, *, run: int | None = None) -> pa.Table:
        """What is doubtful in the records, and mandatory inspections that were missed."""
        with self._results(run) as results:
            return results.check()
