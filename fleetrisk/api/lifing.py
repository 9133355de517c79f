"""The lifing methods that take their data from the store."""

from __future__ import annotations

import datetime as dt
from typing import TYPE_CHECKING, Any

from fleetrisk.api.base import OnStore, explained
from fleetrisk.arguments import date_of, names_of
from fleetrisk.errors import FleetRiskError, known_name
from fleetrisk.runs.results import Names

if TYPE_CHECKING:
    from fleetrisk.model.catalogue import PartType
    from fleetrisk.runs.evidence import FieldRecords
    from fleetrisk.store.runs import Run


class Lifing(OnStore):
    @explained
    def life_fit(self, part_type: str, *, run: int | None = None, **fitting: Any) -> dict[str, Any]:
        """Fit a life to the run's cracks, failures and survivors, and compare them with the
        catalogue's model. Takes the arguments of `life.fit`, `event` and `complete_from_new`."""
        from fleetrisk.life.fleet_fit import fit_fleet

        with self._results(run, None, None, part_type) as results:
            published = results.published
        with _field_records(published) as records:
            return fit_fleet(records, _part_types(published, part_type)[0], **fitting)

    @explained
    def life_search(
        self, part_type: Names = None, *, run: int | None = None, **options: Any
    ) -> dict[str, Any]:
        """The `suspects` that crack or fail early, their serials still `flying`, and a draft
        directive. Takes `significance`, `complete_from_new`, `draft` and `plot`."""
        from fleetrisk.life.batches import search

        published = self._run(run)
        with _field_records(published) as records:
            return search(records, _part_types(published, part_type), **options)

    @explained
    def life_backtest(
        self,
        since: dt.date | str,
        part_type: Names = None,
        *,
        run: int | None = None,
        **options: Any,
    ) -> dict[str, Any]:
        """The cracks and failures that the catalogue in force on a past date expected after it,
        and those that came. Takes `complete_from_new` and `plot`. It stores nothing."""
        from fleetrisk.compute.runners import Computing
        from fleetrisk.history.scenario import Scenario
        from fleetrisk.ingestion import Request
        from fleetrisk.intake.options import Options
        from fleetrisk.life.backtest import backtest
        from fleetrisk.planning.what_if import Change, trying

        published, day = self._run(run), date_of(since)
        if day.isoformat() >= (as_of := published.about["as_of"]):
            raise FleetRiskError(f"since is {day}. Give a date before the run's, {as_of}.")
        entries = _part_types(published, part_type)
        with _field_records(published) as records:
            # A store with no parts yet cannot be assessed.
            start = max(day, records.first_sheet())
            change = Change([], Request(Options(), None), {}, Scenario(), start, Computing())
            with trying(self._folder, published, change, self._progress) as trial:
                then = trial.unchanged()
                with _field_records(then) as earlier:
                    return backtest(
                        records, entries, earlier, _part_types(then, None), day, **options
                    )

    @explained
    def life_soft_time(
        self, part_type: str, *, run: int | None = None, **options: Any
    ) -> dict[str, Any]:
        """The longest soft time that meets the target, as `life.soft_time` gives it, with the run's
        own intervals between shop visits. Takes `study` or `feature`, `target` and `plot`."""
        from fleetrisk.assess.spells import Spells
        from fleetrisk.life.soft_times import from_the_fleet
        from fleetrisk.model.catalogue import PartType
        from fleetrisk.runs.visits import Visits

        with self._results(run, None, None, part_type) as results:
            published = results.published
        keys = next(each for each in published.about["part_types"] if each["name"] == part_type)
        entry = PartType.model_validate(keys)
        with Visits(published.path, results.as_of) as visits:
            spells = Spells.of(visits, entry)
        return from_the_fleet(entry, spells, **options)


def _field_records(run: Run) -> FieldRecords:
    from fleetrisk.runs.evidence import FieldRecords

    return FieldRecords(run.path, dt.date.fromisoformat(run.about["as_of"]))


def _part_types(run: Run, names: Names) -> list[PartType]:
    """Those that are named, or else all."""
    from fleetrisk.model.catalogue import PartType

    entries = {name: PartType.described(name) for name in run.about.get("described_types", ())}
    for keys in run.about["part_types"]:
        entries[keys["name"]] = PartType.model_validate(keys, strict=False)
    return [
        entries[known_name("part type", n, entries)] for n in names_of(names) or sorted(entries)
    ]
