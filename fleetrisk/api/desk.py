"""What the pages' forms ask of a store. None of it is part of the public interface."""

from __future__ import annotations

import copy
import datetime as dt
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fleetrisk.api.base import OnStore, explained
from fleetrisk.api.computing import computing_of
from fleetrisk.errors import FleetRiskError
from fleetrisk.progress import Progress
from fleetrisk.runs.outstanding import Outstanding, narrow_to
from fleetrisk.runs.results import Results
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.runs import Run, find_run
from fleetrisk.version import code_version

if TYPE_CHECKING:
    import pyarrow as pa

    from fleetrisk.store.lookups import Rows

# A page says who holds the store sooner than keep a reader waiting.
_READERS_WAIT = 0.25


class Desk(OnStore):
    def _on(self, folder: StoreFolder) -> Self:
        other = copy.copy(self)
        other._folder = folder
        return other

    def _acting_as(self, actor: str, progress: Progress | None = None) -> Self:
        """The same store, where what is written is recorded as this person's doing."""
        other = self._on(StoreFolder(self.path, self._folder.wait, actor))
        other._progress = progress or self._progress
        return other

    @explained
    def _ledger(self) -> tuple[pa.Table, pa.Table, pa.Table]:
        """As `store_log`, `store_quarantine` and `store_layouts`, but soon raises `StoreHeld`."""
        from fleetrisk.store.events import open_events
        from fleetrisk.store.remembered import list_layouts

        with open_events(StoreFolder(self.path, _READERS_WAIT), "the records page") as events:
            return events.log(), events.quarantined(), list_layouts(events.session)

    @explained
    def _records(self, batch: int, file: str, row: int) -> list[dict[str, Any]]:
        from fleetrisk.store.events import open_events
        from fleetrisk.store.lookups import records_at

        with open_events(self._folder, "a form") as events:
            return records_at(events, batch, file, row)

    @explained
    def _release_held_row(self, source: int, row: int, reason: str) -> dict[str, Any]:
        from fleetrisk.store.events import open_events
        from fleetrisk.store.retraction import release_held_row

        with open_events(self._folder, "a form", write=True) as events:
            return release_held_row(events, reason, source, row)

    @explained
    def _recorded_since(self, seen: int, rows: Rows) -> list[dict[str, Any]]:
        from fleetrisk.store.events import open_events
        from fleetrisk.store.lookups import recorded_since

        if self._folder.head()["batch"] <= seen:
            return []
        with open_events(self._folder, "a form") as events:
            return recorded_since(events, seen, rows)

    @explained
    def _stock(self, run: int) -> pa.Table:
        """The parts that are on no engine's list, and might be fitted."""
        with Results(find_run(self._folder, run)) as results:
            return Outstanding(results, "spare").rows()

    @explained
    def _spares(
        self,
        engine: str,
        rows: tuple[pa.Table, pa.Table],
        serials: Collection[str | None],
        goal: float | None,
        days: int,
        run: int,
    ) -> list[dict[str, Any]]:
        """For these places. `rows` are the engine's own, and the stock."""
        from fleetrisk.planning.parts import Parts
        from fleetrisk.planning.spares import spares_for

        with Results(find_run(self._folder, run), engine) as results:
            narrow_to(results, *rows)
            return spares_for(Parts(results, "workscope"), serials, goal, days)

    @contextmanager
    def _rehearsal(self) -> Iterator[Self]:
        """A copy of the records, which is thrown away afterwards."""
        from fleetrisk.store.copies import copy_events

        with tempfile.TemporaryDirectory(prefix="fleetrisk-", ignore_cleanup_errors=True) as place:
            if self._folder.exists():
                with self._folder.lock("a form"):
                    copy_events(self._folder, Path(place))
            yield self._on(StoreFolder(Path(place), self._folder.wait))

    @explained
    def _effect_of(self, change: Callable[[Self], object], as_of: dt.date) -> dict[str, Any]:
        """On the figures for that date, with the change made to a copy."""
        from fleetrisk.assess.pipeline import assess
        from fleetrisk.runs.effect import effect

        with self._rehearsal() as other:

            def assessed() -> Run:
                return assess(other._folder, as_of, None, computing_of(), self._progress)

            before = self._run_of(other._folder.head()["batch"], as_of)
            # There may be nothing to assess yet.
            with suppress(FleetRiskError):
                before = before or assessed()
            change(other)
            return effect(before, assessed())

    def _run_of(self, batch: int, as_of: dt.date) -> Run | None:
        """The latest run, if assessing again would only repeat it."""
        with suppress(FleetRiskError):
            run = find_run(self._folder, None)
            made = [run.about[key] for key in ("last_batch", "as_of", "code_version")]
            if made == [batch, as_of.isoformat(), code_version()]:
                return run
        return None
