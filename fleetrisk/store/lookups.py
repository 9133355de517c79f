"""Single records and names, as a form or a reader needs them."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fleetrisk.model.records import KINDS
from fleetrisk.sql import Scripts
from fleetrisk.store.events import Events

SQL = Scripts(__file__, "lookups.sql")
Rows = Mapping[str, Sequence[Mapping[str, str]]]


def records_at(events: Events, batch: int, file: str, row: int) -> list[dict[str, Any]]:
    """The records from that row that still count, after those that are still in quarantine.

    One in quarantine has the `source` that tells it from the row's other records.
    """
    place = {"number": batch, "name": file, "row": row}
    records = [
        held | {key: json.loads(held[key]) for key in ("written", "content")}
        for held in events.session.records(SQL["held"], **place)
    ]
    for kind in (*KINDS, "catalogue"):
        for content in events.session.records(SQL["live"].format(kind=kind), **place):
            records.append({"kind": kind, "content": content})
    return records


def namings(events: Events, texts: Collection[str]) -> list[tuple[str | None, ...]]:
    """The part number, serial, module serial and engine of records that have one of the texts."""
    return events.session.rows(SQL["namings"], texts=list(texts))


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
