"""An assessment of some part types alone, laid over a run that has all the others."""

from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from fleetrisk.findings.cause import Caution
from fleetrisk.model.catalogue import Catalogue, PartType
from fleetrisk.runs.results import Results
from fleetrisk.store.runs import Run


@dataclass(frozen=True)
class Overlay:
    """Its run answers for the parts and the fleet's sums, and for nothing else."""

    under: Run
    part_types: list[str]

    @classmethod
    def between(cls, run: Run, before: Catalogue, after: Catalogue) -> "Overlay | None":
        """None unless the run's catalogue has become `after` in ways that touch no other type."""
        names = {entry.name for entry in after.part_type if entry not in before.part_type}
        others = [
            each.model_dump(exclude={"part_type"}) | {"shared": _shared(each.part_type)}
            for each in (before, after)
        ]
        return cls(run, sorted(names)) if names and others[0] == others[1] else None

    def read(self) -> tuple[pa.Array, pa.Table]:
        """The serials to assess, and the vacancies, which the change leaves as they were."""
        with Results(self.under) as results:
            return results.serials_of(self.part_types), results.vacancies()

    def concerns(self, caution: Caution) -> bool:
        """What else it finds comes of the parts that it leaves out."""
        return caution.code == "fleet-limit" or not set(caution.part_types).isdisjoint(
            self.part_types
        )

    def about(self) -> dict[str, Any]:
        return {"under": str(self.under.path.absolute()), "part_types": self.part_types}


def _shared(entries: list[PartType]) -> set[tuple[object, ...]]:
    """What decides an engine's build, or how all its flying is told apart."""
    return {
        (
            e.name,
            e.module,
            *map(frozenset, (e.part_numbers, e.rating_limits or (), e.per_counter or ())),
        )
        for e in entries
    }
