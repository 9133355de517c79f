"""Parts of one type as they stand, and as they would after flying, an inspection or a change."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, in_order, places_of
from fleetrisk.columns import Columns
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.flying import Ageing
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.pod import Pod
from fleetrisk.rules.directives import Awaited, Flown, Obligations
from fleetrisk.rules.limit import days_to_use


class _Day(NamedTuple):
    hours: float
    cycles: float


# A short-haul day. It ranks the limits of a part that has no usage, and gives no date.
NOMINAL = _Day(12.0, 6.0)


@dataclass(frozen=True)
class ClearInspections(Columns):
    """With the age, on each clock, at which each earns credit."""

    part: Ints
    day: Ints
    method: np.ndarray
    # Empty for the whole part.
    feature: np.ndarray
    life_used: Floats
    tsn: Floats


@dataclass(frozen=True)
class Revision(Columns):
    """The parts under one revision of their type, which may price their past its own way."""

    life_used: Floats
    # Once it is in force, and until then.
    life_per_day: Floats
    life_per_day_before: Floats
    life_limit: Floats
    hours_limit: Floats
    # Of flying. NaN until it has been searched for.
    days_to_risk: Floats
    part_type: PartType
    first_day: float
    last_day: float
    # The clear inspections that earn credit, for each of the part type's hazards.
    credits: tuple[Inspections, ...] = ()

    def __getitem__(self, rows: Ints | Bools) -> Self:
        places = places_of(rows)
        credits = tuple(each.select(places) for each in self.credits)
        return replace(super().__getitem__(places), credits=credits)

    @property
    def pods(self) -> dict[str, Pod]:
        plan = self.part_type.inspection
        return dict(sorted(plan.pod.items())) if plan else {}

    @property
    def plan_method(self) -> int | None:
        """Its place among the PODs, if it has one."""
        plan, methods = self.part_type.inspection, list(self.pods)
        return methods.index(plan.method) if plan and plan.method in methods else None

    def crediting(self, inspections: ClearInspections) -> Revision:
        hazards, methods = self.part_type.hazards, list(self.pods)
        return replace(
            self, credits=tuple(_credited(len(self), f, inspections, methods) for f in hazards)
        )

    def is_in_force(self, day: Floats | Ints) -> Bools:
        return (self.first_day - 1 < day) & (day <= self.last_day)

    def lead(self, day: Floats) -> Floats:
        """The days of flying from the end of that day until it is in force."""
        return np.maximum(self.first_day - 1 - day, 0)

    def life_in(self, days: Floats | Ints, day: Floats) -> Floats:
        before = np.minimum(days, self.lead(day))
        life = self.life_per_day_before * before + self.life_per_day * (days - before)
        return np.nan_to_num(life)

    def days_to_life(self, day: Floats) -> Floats:
        left, lead = self.life_limit - self.life_used, self.lead(day)
        after = left - self.life_per_day_before * lead
        return np.where(
            after > 0,
            lead + days_to_use(after, self.life_per_day),
            days_to_use(left, self.life_per_day_before),
        )


@dataclass(frozen=True)
class Condition(Columns):
    """Counters hold presumed flying too. NaN is unknown."""

    # Where each part is in the caller's own tables.
    row: Ints
    # The moment at which it stands so: 0 is the end of the run's date.
    day: Floats
    tsn: Floats
    csli: Floats
    tsli: Floats
    new_on: Floats
    # When its intervals in days began.
    interval_began: Floats
    # When it was last found clear by the plan's method, and at what life.
    inspected_on: Floats
    inspected_at_life: Floats
    hours_per_day: Floats
    cycles_per_day: Floats
    # Without it the pace is only nominal: good for ranking its limits, and for no date.
    has_usage: Bools
    # Its records are enough to say where it stands against its limits; and to give it a risk.
    is_known: Bools
    is_assessed: Bools
    # Cracked, scrapped or missing.
    is_unfit: Bools
    # Of its type's risk limit. A plan lowers it to keep to the limit of an engine or aircraft.
    risk_share: Floats
    directives: Obligations
    # The one in force, and then each that is stored for a later day.
    revisions: tuple[Revision, ...]

    def __getitem__(self, rows: Ints | Bools) -> Self:
        revisions = tuple(each[rows] for each in self.revisions)
        return replace(super().__getitem__(rows), revisions=revisions)

    @property
    def now(self) -> Revision:
        """The revision in force on the run's date."""
        return self.revisions[0]

    def unrevised(self) -> Condition:
        """As if the revision in force were the last."""
        return replace(self, revisions=(replace(self.now, last_day=np.inf),))

    @property
    def pace(self) -> Flown:
        return Flown(self.cycles_per_day, self.hours_per_day)

    def awaiting(self, horizon: int) -> Awaited:
        return self.directives.awaiting(self.pace, horizon)

    def on(self, day: Floats | Ints) -> Condition:
        """After standing idle until the end of that day."""
        return replace(self, day=np.maximum(self.day, day))

    def flown(self, days: Floats | Ints) -> Condition:
        """A counter with no known pace stands still, and so stays past any limit."""
        flying = days * self.has_usage
        added = Flown(*(np.nan_to_num(pace) * flying for pace in vars(self.pace).values()))
        revisions = tuple(
            replace(
                each,
                life_used=each.life_used + each.life_in(flying, self.day),
                days_to_risk=np.maximum(each.days_to_risk - flying, 0),
            )
            for each in self.revisions
        )
        return replace(
            self,
            day=self.day + days,
            tsn=self.tsn + added.hours,
            tsli=self.tsli + added.hours,
            csli=self.csli + added.cycles,
            directives=self.directives.flown(added),
            revisions=revisions,
        )

    @property
    def has_flown(self) -> Bools:
        """Since its last inspection. Without that, another is no new evidence."""
        return np.asarray(~(self.now.life_used <= self.inspected_at_life))

    def inspected(self, chosen: Bools, day: Floats | Ints) -> Condition:
        """Once opened, a part gets the plan's inspection and each that a directive asks of it."""
        if not chosen.any():
            return self
        restarts, resets = np.zeros((2, len(self)), dtype=bool)
        for each in self.revisions:
            if plan := each.part_type.inspection:
                under = chosen & each.is_in_force(day)
                restarts |= under
                resets |= under & ~(self.csli <= plan.resets_above)
        return replace(
            self.credited(chosen & self.has_flown),
            csli=np.where(resets, 0, self.csli),
            tsli=np.where(restarts, 0, self.tsli),
            interval_began=np.where(restarts, np.ceil(day - 1e-6), self.interval_began),
            inspected_on=np.where(chosen, day, self.inspected_on),
            inspected_at_life=np.where(chosen, self.now.life_used, self.inspected_at_life),
            directives=self.directives.inspected(chosen, np.ceil(day - 1e-6)),
        )

    def credited(self, chosen: Bools) -> Condition:
        """With the risk credit of a clear inspection by the plan's method."""

        def revised(revision: Revision) -> Revision:
            if (method := revision.plan_method) is None or not chosen.any():
                return revision
            # The others' new entry sorts last, and is then left off.
            credits = tuple(
                each.with_another(
                    np.where(chosen, self._age(revision, feature), np.inf), method
                ).select(np.arange(len(self)), each.count + chosen)
                for feature, each in zip(revision.part_type.hazards, revision.credits, strict=True)
            )
            days = np.where(chosen, np.nan, revision.days_to_risk)
            return replace(revision, credits=credits, days_to_risk=days)

        return replace(self, revisions=tuple(map(revised, self.revisions)))

    def replaced(self, chosen: Bools, day: Floats | Ints) -> Condition:
        """The chosen parts give way to new ones."""
        if not chosen.any():
            return self

        def new(value: Floats | Ints | float | None, old: Floats) -> Floats:
            return old if value is None else np.where(chosen, value, old)

        def revised(revision: Revision) -> Revision:
            # Where the catalogue gives no limit, the new part's sheet is taken to give the same.
            entry = revision.part_type
            life = entry.reference_life or (np.nan if entry.attachments else None)
            return replace(
                revision,
                life_used=new(0, revision.life_used),
                life_limit=new(life, revision.life_limit),
                hours_limit=new(entry.hours_limit, revision.hours_limit),
                days_to_risk=new(np.nan, revision.days_to_risk),
                credits=tuple(replace(c, count=c.count * ~chosen) for c in revision.credits),
            )

        today, is_priced = np.ceil(day - 1e-6), ~np.isnan(self.now.life_per_day)
        has_figure = self.has_usage & is_priced & bool(self.now.part_type.hazards)
        return replace(
            self,
            tsn=new(0, self.tsn),
            csli=new(0, self.csli),
            tsli=new(0, self.tsli),
            new_on=new(today, self.new_on),
            interval_began=new(today, self.interval_began),
            inspected_on=new(day, self.inspected_on),
            inspected_at_life=new(np.nan, self.inspected_at_life),
            is_known=np.where(
                chosen, has_figure if self.now.part_type.hazards else is_priced, self.is_known
            ),
            is_assessed=np.where(chosen, has_figure, self.is_assessed),
            is_unfit=self.is_unfit & ~chosen,
            directives=self.directives.replaced(chosen),
            revisions=tuple(map(revised, self.revisions)),
        )

    def visited(self, depth: Ints, day: Floats | Ints) -> Condition:
        return replace(self, directives=self.directives.visited(depth, day))

    def ageing(self, revision: Revision) -> list[Ageing]:
        """Each of its hazards, from the moment that this revision is in force."""
        lead, pods = revision.lead(self.day), list(revision.pods.values())
        clocks = {
            "life_used": (revision.life_in(lead, self.day), revision.life_per_day),
            "tsn": (lead * self.hours_per_day, self.hours_per_day),
        }
        return [
            Ageing(
                feature.curves(credits, pods),
                self._age(revision, feature) + clocks[feature.clock][0],
                clocks[feature.clock][1] / self.hours_per_day,
            )
            for feature, credits in zip(revision.part_type.hazards, revision.credits, strict=True)
        ]

    def _age(self, revision: Revision, feature: FeatureModel) -> Floats:
        return self.tsn if feature.clock == "tsn" else revision.life_used


def _credited(
    count: int, feature: FeatureModel, rows: ClearInspections, methods: list[str]
) -> Inspections:
    method = np.full(len(rows), -1)
    for number, name in enumerate(methods):
        method[rows.method == name] = number
    age = rows.tsn if feature.clock == "tsn" else rows.life_used
    covers = (rows.feature == "") | (rows.feature == feature.name)
    kept = np.flatnonzero(covers & (method >= 0) & ~np.isnan(age))
    # One look, recorded twice on a day, earns its credit once.
    kept = kept[in_order(rows.part[kept], rows.day[kept], method[kept], age[kept])]
    keys = (rows.part[kept], rows.day[kept], method[kept])
    kept = kept[np.any([begins_run(key) for key in keys], axis=0)]
    return Inspections.of(count, rows.part[kept], age[kept], method[kept])
