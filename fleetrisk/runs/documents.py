"""An engine's status sheet, and each directive's status."""

from __future__ import annotations

import datetime as dt
from typing import Any

import pyarrow as pa

from fleetrisk.errors import FleetRiskError
from fleetrisk.runs.part_history import flying_files
from fleetrisk.runs.results import DATES, LINES, Results
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "documents.sql")
# These come of a catalogue or a projection. Any other flag stays with a part that is read back.
_NOT_DOUBTS = ["assumed-usage", "directive", "no-limit", "relative-risk", "revision-ahead"]


def provenance(results: Results) -> dict[str, Any]:
    run = results.published
    return {"as_of": results.as_of, "run": run.number} | {
        key: run.about[key] for key in ("last_batch", "batch_hash")
    }


def with_provenance(results: Results, table: pa.Table) -> pa.Table:
    for name, value in provenance(results).items():
        table = table.append_column(name, pa.repeat(value, len(table)))
    return table


def status_sheet(results: Results, engine: str) -> dict[str, Any]:
    """`results` are narrowed to the engine."""
    results.open_details()
    results.run(SQL["macros"] + DATES["macros"])
    buckets = [bucket for (bucket,) in results.rows(SQL["on_sheet"])]
    results.bind(**flying_files(results, buckets))
    results.run(SQL["named_counters"])
    parts = results.table(SQL["sheet"].format(**LINES), not_doubts=_NOT_DOUBTS)
    limiter = next(iter(results.records(SQL["limiter"])), None)
    totals = _engine_totals(results, engine)
    return {
        "engine": engine,
        "aircraft": limiter and limiter.pop("aircraft"),
        "date": min(parts["date"].to_pylist(), default=results.as_of),
        "engine_tsn": totals.get("tsn"),
        "engine_csn": totals.get("csn"),
        "rating": results.value(SQL["rating"], engine=engine),
        "limiting_part": limiter,
        **provenance(results),
        # Ingest would take `as_of` for the sheet's date.
        "parts": with_provenance(results, parts).rename_columns({"as_of": "assessed_for"}),
        "ratings": results.table(SQL["sheet_ratings"]),
        "missing": results.table(SQL["lacking"]),
    }


def _engine_totals(results: Results, engine: str) -> dict[str, float]:
    if not results.has("engine_readings"):
        return {}
    buckets = [bucket for (bucket,) in results.rows(SQL["bucket"], engine=engine)]
    results.bind(**flying_files(results, buckets))
    return dict(results.rows(SQL["engine_totals"], engine=engine))


def directive_status(results: Results) -> pa.Table:
    if not results.has("directive_status"):
        raise FleetRiskError(
            f"Run {results.published.number} does not record which directives were met. Run"
            " 'fleetrisk assess', with --as-of and --known-at for an earlier date."
        )
    rows = [
        (
            each["name"],
            dt.date.fromisoformat(each["effective"]),
            each["action"],
            [*each["part_numbers"], *(part["part_number"] for part in each["parts"])],
        )
        for each in results.published.about["directives"]
    ]
    text = pa.string()
    types = {"name": text, "effective": pa.date32(), "action": text, "part_numbers": pa.list_(text)}
    named = [dict(zip(types, row, strict=True)) for row in rows]
    results.attach(standing=pa.Table.from_pylist(named, pa.schema(types)))
    results.open_details()
    return with_provenance(results, results.table(SQL["directives"]))
