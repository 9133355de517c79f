"""A run's parts, read back in a form that the rulebook can fly on."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Floats, Ints, begins_run
from fleetrisk.columns import Columns, array_of
from fleetrisk.errors import counted, listed
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.limits import Limits
from fleetrisk.rules.condition import NOMINAL, ClearInspections, Condition, Revision
from fleetrisk.rules.directives import Deadline, Obligations
from fleetrisk.rules.due import Exposures
from fleetrisk.runs.results import Results
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "parts.sql")


@dataclass(frozen=True)
class Figures(Columns):
    """As a `Condition` has them, but for the first two and the last three."""

    type: Ints
    # Which revisions are to come for it; -1 for none.
    course: Ints
    life_used: Floats
    life_per_day: Floats
    life_limit: Floats
    hours_limit: Floats
    days_to_risk: Floats
    tsn: Floats
    csli: Floats
    tsli: Floats
    new_on: Floats
    interval_began: Floats
    inspected_on: Floats
    inspected_at_life: Floats
    hours_per_day: Floats
    cycles_per_day: Floats
    has_usage: Bools
    is_known: Bools
    is_assessed: Bools
    is_unfit: Bools
    is_installed: Bools
    is_due: Bools
    # The life that one flight cycle at its harshest rating uses.
    harshest_rate: Floats


@dataclass(frozen=True)
class Openings(Exposures):
    """Open and planned visits that make a part's module available."""

    ends: Ints


@dataclass(frozen=True)
class Visits(Columns):
    engine: np.ndarray
    began: Ints
    ends: Ints


class Parts:
    """Those that a section of parts.sql selects. Each has a number, `row`, in every table here."""

    def __init__(self, results: Results, selection: str = "installed", **values: object) -> None:
        self._results, self.as_of, self._about = results, results.as_of, results.published.about
        self._ahead = {int(number): each for number, each in self._about.get("ahead", {}).items()}
        results.bind(revised=list(self._ahead), **values)
        results.open_details()
        results.run(
            SQL["select"].format(condition=SQL[selection].format(conditions=results.conditions))
        )
        self.figures = Figures.of(results.table(SQL["figures"]))
        self.catalogue = [
            *(PartType.model_validate(entry, strict=False) for entry in self._about["part_types"]),
            *map(PartType.described, self._about.get("described_types", ())),
        ]
        # By number, as in the run. A part with no type is still stopped by a crack or a directive.
        self.part_types = [*self.catalogue, PartType.described("")]

    def __len__(self) -> int:
        return len(self.figures)

    @cached_property
    def names(self) -> pa.Table:
        return self._results.table(SQL["names"])

    @cached_property
    def places(self) -> tuple[pa.Array, Ints, Ints]:
        """The engines; and a number for each part's engine, and for its module on that engine."""
        engines, modules = (
            self.names[name].combine_chunks().dictionary_encode("encode")
            for name in ("engine", "module")
        )
        engine = array_of(engines.indices)
        return (
            engines.dictionary,
            engine,
            engine * len(modules.dictionary) + array_of(modules.indices),
        )

    @cached_property
    def exposures(self) -> Openings:
        return Openings.of(self._results.table(SQL["exposures"]))

    @cached_property
    def visits(self) -> Visits:
        return Visits.of(self._results.table(SQL["visits"]))

    @cached_property
    def cohorts(self) -> list[Condition]:
        """One for each part type, and for each set of revisions that is to come."""
        looks = ClearInspections.of(self._results.table(SQL["inspections"]))
        orders, ahead = (self._results.table(SQL[name]) for name in ("orders", "ahead"))
        deadlines = {
            name: Deadline(
                *(array_of(orders[prefix + unit]) for unit in ("cycles", "hours", "day"))
            )
            for name, prefix in (("deadline", ""), ("repeat", "repeat_"), ("after_visit", "visit_"))
        }
        obligations, owing = Obligations.of(orders, **deadlines), array_of(orders["row"])
        is_first = begins_run(self.figures.type) | begins_run(self.figures.course)
        firsts = np.flatnonzero(is_first).tolist()
        cohorts = []
        for first, end in zip(firsts, [*firsts[1:], len(self)], strict=False):
            looked, owed = (
                np.arange(*np.searchsorted(each, [first, end])) for each in (looks.part, owing)
            )
            clear = replace(looks[looked], part=looks.part[looked] - first)
            figures = self.figures[rows := np.arange(first, end)]
            shared = {k: v for k, v in vars(figures).items() if k in Condition.__dataclass_fields__}
            shared["hours_per_day"] = np.where(
                figures.has_usage, figures.hours_per_day, NOMINAL.hours
            )
            shared["cycles_per_day"] = np.where(
                figures.has_usage, figures.cycles_per_day, NOMINAL.cycles
            )
            cohorts.append(
                Condition(
                    **shared,
                    row=rows,
                    day=np.zeros(len(rows)),
                    risk_share=np.ones(len(rows)),
                    directives=obligations[owed].laid_out(owing[owed] - first, len(rows)),
                    revisions=tuple(
                        r.crediting(clear) for r in self._revisions(figures, first, ahead)
                    ),
                )
            )
        return cohorts

    def _revisions(self, figures: Figures, first: int, ahead: pa.Table) -> Iterator[Revision]:
        later = self._ahead.get(int(figures.course[0]), [])
        last_days = [*(day - 1 for day, _ in later), np.inf]
        pace, limits = figures.life_per_day, (figures.life_limit, figures.hours_limit)
        part_type = self.part_types[figures.type[0]]
        yield Revision(
            figures.life_used,
            pace,
            pace,
            *limits,
            figures.days_to_risk,
            part_type,
            -np.inf,
            last_days[0],
        )
        for (day, entry), last_day in zip(later, last_days[1:], strict=True):
            rows = array_of(ahead["row"]) - first
            own = ahead.filter(
                (rows >= 0) & (rows < len(figures)) & (array_of(ahead["first_day"]) == day)
            )
            part_type = PartType.model_validate(entry, strict=False)
            yield Revision.of(
                own, part_type=part_type, first_day=day, last_day=last_day, credits=()
            )

    def limits_above(self, day: dt.date) -> Limits:
        """Those on engines, aircraft and the fleet that are in force on that day."""
        entries = (self._about["limits"], *self._about.get("later_limits", ()))
        limits = [Limits.model_validate(entry, strict=False) for entry in entries]
        return [each for each in limits if each.start <= day][-1]

    def unflown_spares(self) -> dict[str, int]:
        return dict(self._results.rows(SQL["unflown_spares"]))

    def caveats(self) -> Iterator[str]:
        """What looking ahead doubts or leaves out."""
        names = {self.part_types[number].name for number in np.unique(self.figures.type)}
        if doubts := [f"{n:,} {flag}" for flag, n in self._results.rows(SQL["doubts"])]:
            yield f"This rests on parts with flags ({listed(doubts)}). 'fleetrisk parts' has why."
        if undated := int((self.figures.is_known & ~self.figures.has_usage).sum()):
            yield (
                f"No date can be put to the limits of {counted(undated, 'part')} with no expected"
                " usage, so their work is left out. Ingest their engines' flying, or an outlook."
            )
        if engines := [name for (name,) in self._results.rows(SQL["doubtful_vacancies"])]:
            yield (
                f"This leaves out parts that may be missing from {listed(engines)}."
                " See 'fleetrisk check'."
            )
        if blanket := [
            f"{each['directive']} ({each['part_type']})"
            for each in self._about["blanket_directives"]
            if each["part_type"] in names
        ]:
            yield f"New parts are taken to have a part number outside {listed(blanket)}."
