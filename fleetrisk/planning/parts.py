"""A run's parts, read back in a form that can be flown on."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa

from fleetrisk.assess.condition import Condition
from fleetrisk.assess.context import arrays_of
from fleetrisk.assess.pricing import Columns
from fleetrisk.errors import listed
from fleetrisk.model.catalogue import PartType
from fleetrisk.planning import orders
from fleetrisk.runs.results import SQL as REPORTS
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "parts.sql")
# A part that the catalogue lacks has no figure, but a crack or a directive still stops it.
_NO_TYPE = PartType.model_construct(name="", part_numbers=[], risk_limit=0.0, feature=[])


class Parts:
    """Those that a section of parts.sql selects. Each has a number, `row`, in every table here."""

    def __init__(self, results: Results, selection: str = "installed", **values: object) -> None:
        self._results, self.as_of = results, results.as_of
        results.bind(**values)
        condition = SQL[selection].format(conditions=results.conditions)
        results.run(REPORTS["by_piece"])
        results.run(SQL["select"].format(condition=condition))
        self.figures = self._arrays("figures")
        self.figures |= orders.laid_out(len(self), self._arrays("orders"))
        self.catalogue = [
            PartType.model_validate(entry, strict=False)
            for entry in results.published.about["part_types"]
        ]
        # By number, as in the run.
        self.part_types = [*self.catalogue, _NO_TYPE]

    def __len__(self) -> int:
        return len(self.figures["row"])

    def _arrays(self, script: str) -> Columns:
        return arrays_of(self._results.table(SQL[script]))

    @cached_property
    def names(self) -> pa.Table:
        return self._results.table(SQL["names"])

    @cached_property
    def exposures(self) -> Columns:
        return self._arrays("exposures")

    @cached_property
    def visits(self) -> Columns:
        return self._arrays("visits")

    @cached_property
    def cohorts(self) -> list[Condition]:
        """One for each part type."""
        looks, cohorts = self._arrays("inspections"), []
        for number, part_type in enumerate(self.part_types):
            first, end = np.searchsorted(self.figures["type"], [number, number + 1])
            if end > first:
                own = {name: values[looks["type"] == number] for name, values in looks.items()}
                parts = {name: values[first:end] for name, values in self.figures.items()}
                cohorts.append(Condition.of(part_type, parts, own | {"part": own["row"] - first}))
        return cohorts

    @property
    def has_limits_above(self) -> bool:
        limits = self._results.published.about["limits"]
        return any(limits[key] for key in ("engine_risk", "aircraft_risk", "annual_risk"))

    def unflown_spares(self) -> dict[str, int]:
        return dict(self._results.rows(SQL["unflown_spares"]))

    def caveats(self) -> Iterator[str]:
        """What looking ahead doubts or leaves out."""
        about = self._results.published.about
        names = {cohort.part_type.name for cohort in self.cohorts}
        if doubts := [f"{n:,} {flag}" for flag, n in self._results.rows(SQL["doubts"])]:
            yield f"This rests on parts with flags ({listed(doubts)}). 'fleetrisk parts' has why."
        if blanket := [
            f"{each['directive']} ({each['part_type']})"
            for each in about["blanket_directives"]
            if each["part_type"] in names
        ]:
            yield f"New parts are taken to have a part number outside {listed(blanket)}."
