"""A tab with no table, weighed against the records of its workbook's other tabs."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from fleetrisk.intake.sheet import Sheet, plain
from fleetrisk.intake.unread.limits import KeptLimits, kept_in
from fleetrisk.intake.unread.rows import reported_in, words_of
from fleetrisk.intake.unread.sighting import Sighting, outside_the_table
from fleetrisk.intake.wording.remarks import UNFITNESS, Event
from fleetrisk.intake.wording.verdicts import UNFIT_VERDICTS
from fleetrisk.model.tables import Source


class OtherTabs:
    def __init__(self, tab: Sheet, sources: list[Source]) -> None:
        self._tab, self._sources = tab, sources

    def have_told(self, sighting: Sighting) -> bool:
        """Whether it only repeats that their parts are unfit."""
        if sighting.event not in UNFITNESS or sighting.row is None:
            return False
        named = self._named_in(sighting.row - self._tab.first_row)
        return bool(named) and all(map(self._is_unfit, named))

    def news_of_their_parts(self) -> Iterator[Sighting]:
        for position in range(len(self._tab)):
            row = self._tab.first_row + position
            for text in map(plain, filter(None, self._tab.row(position))):
                for event in reported_in(text):
                    if any(self._is_news(event, text, s) for s in self._named_in(position)):
                        yield outside_the_table(event, text, "a row", row, f"row {row}")

    def _is_news(self, event: Event, text: str, serial: str) -> bool:
        if event is Event.LIFE_CUT:
            return KeptLimits.joined(map(kept_in, self._records[serial])).miss(text)
        return event in UNFITNESS and not self._is_unfit(serial)

    def _is_unfit(self, serial: str) -> bool:
        records = self._records[serial]
        return any(r.get("result") in UNFIT_VERDICTS or r.get("action") == "scrap" for r in records)

    def _named_in(self, position: int) -> set[str]:
        return self._records.keys() & words_of(self._tab.row(position))

    @cached_property
    def _records(self) -> dict[str, list[dict[str, Any]]]:
        by_serial: dict[str, list[dict[str, Any]]] = {}
        for source in (each for each in self._sources if "serial" in each.table.column_names):
            for record in source.table.to_pylist():
                by_serial.setdefault(record["serial"], []).append(record)
        return by_serial
