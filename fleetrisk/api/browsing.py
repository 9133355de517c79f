"""What the web pages ask of a store. None of it is part of the public interface."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from fleetrisk.api.base import OnStore, explained
from fleetrisk.progress import Progress
from fleetrisk.runs import paging
from fleetrisk.runs.outstanding import Outstanding
from fleetrisk.runs.paging import Page, View, page_of_table
from fleetrisk.runs.part_history import inspection_hours
from fleetrisk.runs.results import Names, Results
from fleetrisk.store.folder import StoreDamaged, StoreFolder, StoreHeld
from fleetrisk.store.runs import find_run, run_numbers

if TYPE_CHECKING:
    import pyarrow as pa

__all__ = [
    "Browsing",
    "Page",
    "StoreDamaged",
    "StoreHeld",
    "View",
    "inspection_hours",
    "page_of_table",
]


class Browsing(OnStore):
    def _acting_as(self, actor: str, progress: Progress | None = None) -> Self:
        """The same store, where what is written is recorded as this person's doing."""
        other = copy.copy(self)
        other._folder = StoreFolder(self.path, self._folder.wait, actor)
        other._progress = progress or self._progress
        return other

    def _opened(self, run: int) -> Results:
        """With no warnings logged: a page shows them."""
        return Results(find_run(self._folder, run))

    @explained
    def _state(self) -> dict[str, Any]:
        """The latest batch and the numbers of the runs, which a store that is absent has too."""
        if self._folder.exists():
            self._folder.about()
        return {"head": self._folder.head(), "runs": run_numbers(self._folder)}

    @explained
    def _batches(self) -> pa.Table:
        """As `store_log`, but raises `StoreHeld` sooner than keep a reader waiting."""
        from fleetrisk.store.events import open_events

        with open_events(StoreFolder(self.path, 0.25), "the records page") as events:
            return events.log()

    @explained
    def _part_types(self, run: int) -> dict[str, dict[str, Any]]:
        """The catalogue's entries that the run used, by name."""
        return {entry["name"]: entry for entry in find_run(self._folder, run).about["part_types"]}

    @explained
    def _page(
        self,
        report: str,
        view: View,
        run: int,
        filters: Mapping[str, Names] | None = None,
        **window: object,
    ) -> Page:
        """A page of `parts`, `near_limit` or `due`."""
        found, chosen = find_run(self._folder, run), filters or {}
        is_plain = view.size and not any(chosen.values())
        with paging.kept_open(found) if is_plain else Results(found, **chosen) as results:
            return paging.page_of_report(results, report, view, **window)

    @explained
    def _annual_risk(self, run: int) -> dict[str, Any]:
        with self._opened(run) as results:
            return paging.annual_risk(results)

    @explained
    def _riskiest_parts(self, most: int, total: float | None, run: int) -> list[dict[str, Any]]:
        with self._opened(run) as results:
            return results.records(paging.SQL["riskiest"], most=most, total=total)

    @explained
    def _engines(self, by_engine: pa.Table, run: int) -> pa.Table:
        """The fleet report's engines, each with its worst part's status, the most urgent first."""
        with self._opened(run) as results:
            results.attach(by_engine=by_engine)
            return results.table(paging.SQL["engines"])

    @explained
    def _parts_named(self, serial: str, run: int) -> list[dict[str, Any]]:
        with self._opened(run) as results:
            return results.records(paging.SQL["identities"], name=serial)

    @explained
    def _scrapped_in_visit(self, engine: str, run: int) -> pa.Table:
        """Parts that came off the engine in a visit that is still open, and were scrapped."""
        with self._opened(run) as results:
            return Outstanding(results, engine=engine).scrapped_in_visit()

    @explained
    def _outstanding(
        self, days: int, run: int, **names: str
    ) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """Of an engine or a part: every item within the window, and every directive's terms."""
        with self._opened(run) as results:
            due = Outstanding(results, **names)
            return due.items(days), due.orders()

    @explained
    def _changes(self, run: int, since: int) -> pa.Table:
        with self._opened(run) as results:
            return results.changes_since(find_run(self._folder, since))
