"""The layouts of files that a person has explained, which the store remembers for later files."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from fleetrisk.model.tables import RememberedLayout, Source
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.events import in_utc

SQL = Scripts(__file__, "remembered.sql")


def live_layouts(session: Session) -> list[RememberedLayout]:
    return [RememberedLayout(**record) for record in session.records(SQL["live"])]


def list_layouts(session: Session) -> pa.Table:
    """The layouts that count, oldest first, with who taught each, when and by which file."""
    return in_utc(session.table(SQL["listed"]))


class NewLayouts:
    """The layouts that a batch teaches, less those that the store already remembers."""

    def __init__(self, session: Session, sources: Mapping[int, Source]) -> None:
        self._session = session
        self._rows: list[dict[str, Any]] = []
        # For the summary of the ingest.
        self.described: list[dict[str, Any]] = []

        latest = {s.taught.headings: (file, s.taught) for file, s in sources.items() if s.taught}
        if not latest:
            return
        known = {layout.headings: layout for layout in live_layouts(session)}
        number = session.value(SQL["count"])
        for file, taught in sorted(latest.values(), key=lambda pair: pair[0]):
            older = known.get(taught.headings)
            if older and (older.kind, older.meanings) == (taught.kind, taught.meanings):
                continue
            number += 1
            self._rows.append({"file": file, **vars(taught)})
            self.described.append(
                {
                    "number": number,
                    "file": sources[file].label,
                    "kind": taught.kind,
                    "replaces": older.number if older else None,
                }
            )

    def insert(self) -> None:
        for row in self._rows:
            self._session.run(SQL["replace"], file=row["file"], headings=row["headings"])
            self._session.run(SQL["insert"], **row)
