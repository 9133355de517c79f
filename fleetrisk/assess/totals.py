"""Risk summed by engine, aircraft and fleet, held against the operator's limits and bands."""

from collections.abc import Iterator

import pyarrow as pa

from fleetrisk.errors import listed
from fleetrisk.findings.cause import Caution
from fleetrisk.model.limits import Limits
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts
from fleetrisk.store.runs import Run

SQL = Scripts(__file__, "totals.sql")
_LEVELS = ("engine", "aircraft", "fleet")


def totals_of(limits: Limits, run: Run) -> tuple[pa.Table, list[Caution]]:
    values = (limits.engine_risk, limits.aircraft_risk, limits.annual_risk)
    bands = [
        {"level": level, "band": band.name, "edge": edge}
        for band in limits.hazard_index
        for level, edge in zip(_LEVELS, (band.per_hour, band.per_hour, band.per_year), strict=True)
    ]
    columns = {"level": pa.string(), "band": pa.string(), "edge": pa.float64()}
    with Results(run) as session:
        session.attach(
            limits=pa.table({"level": _LEVELS, "limit": pa.array(values, pa.float64())}),
            bands=pa.Table.from_pylist(bands, pa.schema(columns)),
        )
        totals = session.table(SQL["totals"], is_wanted=any(values) or bool(bands))
        loose = session.rows(SQL["on_no_aircraft"]) if limits.aircraft_risk else []
    unchecked = (
        f"The aircraft limit cannot be checked for engines on none: {listed(e for (e,) in loose)}"
    )
    details = [*_alerts(totals, limits), *[unchecked] * bool(loose)]
    return totals, [Caution("fleet-limit", detail) for detail in details]


def _alerts(totals: pa.Table, limits: Limits) -> Iterator[str]:
    groups: dict[tuple[str, str, float], list[str]] = {}
    for row in totals.filter(totals["alert"].is_valid()).to_pylist():
        groups.setdefault((row["level"], row["alert"], row["limit"]), []).append(row["name"])
    for (level, alert, limit), names in groups.items():
        verdict = "at or over" if alert == "over-limit" else "not known to be under"
        why = "" if alert == "over-limit" else ", as some parts have no figure"
        if level == "fleet":
            yield f"The fleet's annual risk is {verdict} its limit of {limit:g}{why}"
        else:
            yield f"Risk per hour is {verdict} the {level} limit of {limit:g}{why}: {listed(names)}"
