"""Single records, as a form needs them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fleetrisk.model.records import KINDS
from fleetrisk.sql import Scripts
from fleetrisk.store.events import Events

SQL = Scripts(__file__, "lookups.sql")
Rows = Mapping[str, Sequence[Mapping[str, str]]]


def record_at(events: Events, batch: int, file: str, row: int) -> dict[str, Any] | None:
    """The record from that place, if it still counts or is still in quarantine."""
    place = {"number": batch, "name": file, "row": row}
    for held in events.session.records(SQL["held"], **place):
        return held | {key: json.loads(held[key]) for key in ("written", "content")}
    for kind in (*KINDS, "catalogue"):
        for content in events.session.records(SQL["live"].format(kind=kind), **place):
            return {"kind": kind, "content": content}
    return None


def recorded_since(events: Events, seen: int, rows: Rows) -> list[dict[str, Any]]:
    """The batches after `seen` that have records of the same work as these rows, by kind."""

    def named(column: str, *kinds: str) -> list[str]:
        return [row[column] for kind in kinds for row in rows.get(kind, ()) if row.get(column)]

    return events.session.records(
        SQL["recorded_since"],
        seen=seen,
        serials=named("serial", "inspections", "movements", "parts"),
        balanced=named("serial", "parts"),
        moved=named("engine", "movements"),
        metered=named("engine", "readings") + named("aircraft", "readings"),
        visiting=named("engine", "visits"),
    )
