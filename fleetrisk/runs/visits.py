"""The flying between shop visits, from a run's tables."""

from __future__ import annotations

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING

from fleetrisk.model.catalogue import PartType
from fleetrisk.runs.results import DATES, LAYOUTS
from fleetrisk.sql import Scripts, Session, literal_path, scratch

if TYPE_CHECKING:
    import pyarrow as pa

SQL = Scripts(__file__, "visits.sql")


class Visits(Session):
    def __init__(self, run: Path, as_of: dt.date) -> None:
        super().__init__(scratch())
        self.bind(run=literal_path(run), piece="*.parquet", as_of=as_of)
        self.run(LAYOUTS["files"])
        self.run(DATES["macros"])
        self.run(SQL["open"])
        self._cut: set[str | None] = set()

    def spells(self, part_type: PartType) -> pa.Table:
        """On the engines that carry this part type, between the visits that exposed it."""
        self.bind(part_type=part_type.name, module=part_type.module)
        if part_type.module not in self._cut:
            self.run(SQL["cut"])
            self._cut.add(part_type.module)
        return self.table(SQL["of_part_type"])
