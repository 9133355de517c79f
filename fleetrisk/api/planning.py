"""The methods that look ahead. None of them stores anything."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from fleetrisk.api.base import OnStore, explained, warned
from fleetrisk.api.computing import taken_from
from fleetrisk.arguments import (
    NEAR_LIMIT_DAYS,
    PLAN_GAP,
    PLAN_MONTHS,
    PLAN_SECONDS,
    PathLike,
    date_of,
    names_of,
    paths_of,
    require_at_least,
    require_whole,
)
from fleetrisk.errors import FleetRiskError
from fleetrisk.runs.results import Names, Results

if TYPE_CHECKING:
    from fleetrisk.intake.samples import Data
    from fleetrisk.planning.what_if import Change

Values = Mapping[str, Mapping[str, Any]]


class Planning(OnStore):
    @explained
    def what_if(
        self,
        *files: PathLike | Iterable[PathLike],
        set: Values | None = None,
        utilisation: float = 1,
        missions: Mapping[str, float] | None = None,
        as_of: dt.date | str | None = None,
        run: int | None = None,
        **reading: Any,
    ) -> dict[str, Any]:
        """The fleet `before` and `after` a change, and the parts whose status `changed`.

        `files` are catalogue revisions or records, and `reading` takes the arguments of `ingest`
        that say how to read them, and those of `assess` that say where to compute.
        `set` gives catalogue values by part type, such as
        {"HPT disc": {"life_limit": 8800}}. `missions` gives each one's share of the flying.
        """
        from fleetrisk.planning.what_if import trying
        from fleetrisk.runs.fleet_risk import fleet_risk

        change = _change(files, set, utilisation, missions, as_of, reading)
        if not change.described():
            raise FleetRiskError(
                "There is nothing to try. Give a file, --set, --utilisation or --mission."
            )
        base = self._run(run)
        with trying(self._folder, base, change, self._progress) as trial:
            before = trial.unchanged()
            after = trial.changed(change, before)
            with Results(before) as earlier, Results(after) as results:
                return warned(
                    {
                        "run": base.number,
                        "as_of": trial.as_of,
                        "changes": change.described(),
                        "before": fleet_risk(earlier),
                        "after": fleet_risk(results),
                        **results.compared_with(before, NEAR_LIMIT_DAYS),
                        "warnings": trial.warnings,
                    }
                )

    @explained
    def plan(
        self,
        *files: PathLike | Iterable[PathLike],
        spares: Data | None = None,
        spares_a_month: Mapping[str, int] | None = None,
        use_stock: bool = False,
        slots: int | None = None,
        months: int = PLAN_MONTHS,
        turnaround: int = 1,
        concessions: Sequence[tuple[str, float, dt.date | str]] = (),
        time_limit: float = PLAN_SECONDS,
        gap: float = PLAN_GAP,
        set: Values | None = None,
        utilisation: float = 1,
        missions: Mapping[str, float] | None = None,
        as_of: dt.date | str | None = None,
        engine: Names = None,
        aircraft: Names = None,
        run: int | None = None,
        **reading: Any,
    ) -> dict[str, Any]:
        """Dated removals and inspections: fewest days out of service, and then least risk.

        `spares` is a file, or columns, of date, part_type and quantity. Each concession is a part
        type, a risk per flying hour and a last date. Any change is as for `what_if`.
        """
        from fleetrisk.planning import terms
        from fleetrisk.planning.months import Months
        from fleetrisk.planning.parts import Parts
        from fleetrisk.planning.plan import plan
        from fleetrisk.planning.what_if import trying

        require_whole(1, 120, months=months)
        require_whole(1, 365, turnaround=turnaround)
        require_whole(0, 10**6, slots=slots)
        require_at_least(0, time_limit=time_limit, gap=gap)
        change = _change(files, set, utilisation, missions, as_of, reading)
        base = planned = self._run(run)
        warnings = []
        with ExitStack() as stack:
            if change:
                trial = stack.enter_context(trying(self._folder, base, change, self._progress))
                planned, warnings = trial.changed(change), trial.warnings
            parts = Parts(stack.enter_context(Results(planned, engine, aircraft)))
            ahead = Months.counted(parts.as_of, months)
            deliveries, doubts = terms.deliveries(
                parts, ahead, spares, spares_a_month or {}, use_stock, change.request.options
            )
            granted = terms.concessions(parts, concessions)
            given = terms.Terms(ahead, slots, turnaround, deliveries, granted)
            result = plan(parts, given, time_limit, gap, self._progress)
        result["warnings"] = [*warnings, *doubts, *result["warnings"]]
        return warned({"run": base.number, "changes": change.described(), **result})


def _change(
    files: Iterable[PathLike | Iterable[PathLike]],
    values: Values | None,
    utilisation: float,
    missions: Mapping[str, float] | None,
    as_of: dt.date | str | None,
    reading: dict[str, Any],
) -> Change:
    from fleetrisk.history.scenario import Scenario
    from fleetrisk.ingestion import Request
    from fleetrisk.intake.options import Options
    from fleetrisk.planning.what_if import Change

    if not 0.001 <= utilisation <= 100:
        raise FleetRiskError(f"utilisation is {utilisation}; give a factor from 0.001 to 100.")
    shares = dict(missions or {})
    if not (
        all(share >= 0 for share in shares.values()) and math.fsum(shares.values()) <= 1 + 1e-9
    ):
        raise FleetRiskError("The missions' shares must each be 0 or more, and add to 1 at most.")
    computing, profile = taken_from(reading), reading.pop("profile", None)
    reading["ignore"] = names_of(reading.get("ignore"))
    request = Request(Options(**reading), None if profile is None else str(profile), correct=True)
    day = None if as_of is None else date_of(as_of)
    flying = Scenario(utilisation, shares)
    return Change(paths_of(files), request, values or {}, flying, day, computing)
