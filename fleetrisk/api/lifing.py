"""The lifing methods that take their data from the store."""

from typing import Any

from fleetrisk.api.base import OnStore, explained


class Lifing(OnStore):
    @explained
    def life_fit(self, part_type: str, *, run: int | None = None, **fitting: Any) -> dict[str, Any]:
        """Fit the life to a findable crack from the run's inspections, as `life.fit` does, and
        compare the cracks found with those that the catalogue's model expects."""
        from fleetrisk.life.field import fit_findings

        with self._results(run, None, None, part_type) as results:
            comparison = results.published.about["cracking"][part_type]
            return fit_findings(results.crack_ages(part_type), comparison, **fitting)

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
