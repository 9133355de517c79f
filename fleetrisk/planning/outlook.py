"""The failures and the work to come in one block, as sums that add up over the fleet."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.errors import FleetRiskError
from fleetrisk.lifing.failure_counts import DEVIATES, Count
from fleetrisk.lifing.renewal import repeats
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.features.fitted import Fitted
from fleetrisk.planning.blocks import Block
from fleetrisk.planning.following import Stops, Stretch, follow, followed
from fleetrisk.planning.months import Months
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.hazard import Hazard

CASES = ("nothing_done", "followed")
# Under this hazard, a place's second failure is too rare for it to matter that the part is new.
_RARE = 1e-3
_RENEWAL_STEPS = 48
_AT_ONCE = 30_000
# The name of a part type, and of one of its features.
Model = tuple[str, str]
Change = Callable[[Condition], Condition]


@dataclass(frozen=True)
class Outlook:
    """Arrays and lists are by case, and then by month."""

    counts: list[list[Count]]
    hazard: Floats
    unassessed: Ints
    # By part type: spares, and inspections.
    work: dict[str, Ints]
    # For each model with an uncertainty, its parts' mean and narrowing: as fitted, and as varied.
    doubts: dict[Model, Floats]
    taken_as_true: set[Model]

    @classmethod
    def of_nothing(cls, months: int) -> Outlook:
        counts = [[Count.of(np.zeros(0))] * months] * len(CASES)
        return cls(
            counts, np.zeros((len(CASES), months)), np.zeros(len(CASES), np.int64), {}, {}, set()
        )

    def __add__(self, other: Outlook) -> Outlook:
        return Outlook(
            [
                list(map(Count.__add__, *pair))
                for pair in zip(self.counts, other.counts, strict=True)
            ],
            self.hazard + other.hazard,
            self.unassessed + other.unassessed,
            self.work | {k: self.work.get(k, 0) + v for k, v in other.work.items()},
            self.doubts | {k: self.doubts.get(k, 0) + v for k, v in other.doubts.items()},
            self.taken_as_true | other.taken_as_true,
        )


def outlooks(blocks: Sequence[Block], months: Months) -> list[Outlook]:
    def of(block: Block) -> Iterator[Outlook]:
        for course in followed(block, block.cohorts, months.horizon):
            yield _Course(course, block.is_installed[course[0].parts.row], months).outlook()

    return [sum(of(block), Outlook.of_nothing(len(months))) for block in blocks]


def _unchanged(parts: Condition) -> Condition:
    return parts


class _Course:
    """One cohort's places, each with the parts that fill it in turn."""

    def __init__(self, stretches: list[Stretch], is_installed: Bools, months: Months) -> None:
        self._stretches, self._is_installed, self._months = stretches, is_installed, months
        self._parts = stretches[0].parts
        self._renewals: dict[bytes, list[Stretch]] = {}

    def outlook(self) -> Outlook:
        parts, months = self._parts, self._months
        # A part that is replaced before it flies needs no figure.
        has_figure = parts.is_assessed.copy()
        for stretch in self._stretches[1:2]:
            renewed = stretch.parts.is_assessed & (stretch.start == 0)
            has_figure[np.searchsorted(parts.row, stretch.parts.row[renewed])] = True
        work = [
            [months.tally(s.end[s.replaces]), months.tally(s.end[s.inspects])]
            for s in self._stretches
        ]

        counts, hazard = self._failures(_unchanged)
        name, doubts, trusted = parts.now.part_type.name, {}, set()
        features = [f for each in parts.revisions for f in each.part_type.hazards if hazard.any()]
        for feature in features:
            if not (isinstance(feature, Fitted) and feature.uncertainty):
                trusted.add((name, feature.name))
            elif (name, feature.name) not in doubts:
                changes = (_varying(feature.name, *at) for at in product(DEVIATES, repeat=2))
                tried = [counts, *(self._failures(change)[0] for change in changes)]
                doubts[name, feature.name] = np.array(
                    [[[(c.mean, c.narrowing) for c in case] for case in each] for each in tried]
                )
        lacking = np.array([(self._is_installed & ~parts.is_assessed).sum(), (~has_figure).sum()])
        return Outlook(counts, hazard, lacking, {name: np.sum(work, axis=0)}, doubts, trusted)

    def _failures(self, change: Change) -> tuple[list[list[Count]], Floats]:
        days, count = self._months.last_days.astype(float), len(self._parts)
        each = np.repeat(np.arange(count), len(days)), np.tile(days, count)
        unworked = _over(Hazard(change(self._parts)), *each).reshape(count, len(days)).T.copy()
        worked = _accrued(self._stretches, days, change, unworked)
        unworked *= self._is_installed
        counts = [
            [Count.of(-np.expm1(-each)) for each in unworked],
            self._with_renewals(worked, change),
        ]
        return counts, np.array([unworked.sum(axis=1), worked.sum(axis=1)])

    def _with_renewals(self, hazards: Floats, change: Change) -> list[Count]:
        """A failed part gives way to a new one, which follows a due list of its own."""
        is_likely = hazards[-1] > _RARE
        rare = np.where(is_likely, 0, hazards).sum(axis=1)
        if not is_likely.any():
            return [Count.of(np.zeros(0), each) for each in rare]
        days, hazards = self._months.last_days.astype(float), hazards[:, is_likely]
        steps = np.arange(1, _RENEWAL_STEPS + 1) * days[-1] / _RENEWAL_STEPS
        later = _accrued(self._of_new_parts(is_likely), steps - steps[0] / 2, change)
        found = repeats(-np.expm1(-_between(days, hazards, steps)), -np.expm1(-later))
        further, narrowing = (_between(steps, each, days) for each in found)
        first = -np.expm1(-hazards)
        mean = first + further.clip(0)
        # Each place's count stands as one of the same mean and variance.
        once, pairs = np.minimum(np.sqrt(narrowing.clip(0)), first), (-narrowing).clip(0, mean) / 2
        singles = rare + (mean - once - 2 * pairs).sum(axis=1)
        return list(map(Count.of, once, singles, pairs.sum(axis=1)))

    def _of_new_parts(self, chosen: Bools) -> list[Stretch]:
        if (key := chosen.tobytes()) not in self._renewals:
            parts, horizon = self._parts[chosen], self._months.horizon
            every, start = np.ones(len(parts), dtype=bool), np.zeros(len(parts))
            new = parts.replaced(every, start)
            try:
                self._renewals = {key: list(follow(new, Stops.joined([]), horizon))}
            except FleetRiskError:
                # No due list could keep a new part within its limits, so it flies on without.
                self._renewals = {key: [Stretch(new, start, start + horizon, ~every, ~every)]}
        return self._renewals[key]


def _accrued(
    stretches: list[Stretch], days: Floats, change: Change, unworked: Floats | None = None
) -> Floats:
    """Each place's hazard by each day. `unworked` is that of its first part with nothing done."""
    places, first = stretches[0].parts.row, stretches[0]
    total = np.zeros((len(days), len(places)))
    if unworked is not None:
        total += unworked * (days[:, None] <= first.end)
    for stretch in stretches:
        start, end, place = stretch.start, stretch.end, np.searchsorted(places, stretch.parts.row)
        ended = np.flatnonzero(end < days[-1])
        hazard = Hazard(change(stretch.parts))
        so_far = _over(hazard, ended, (end - start)[ended])
        total[:, place[ended]] += (days[:, None] > end[ended]) * so_far
        if unworked is None or stretch is not first:
            part, row = np.nonzero((start[:, None] < days) & (days <= end[:, None]))
            total[row, place[part]] += _over(hazard, part, days[row] - start[part])
    return total


def _over(hazard: Hazard, rows: Ints, days: Floats) -> Floats:
    """The hazard of each of these parts, which may repeat, over its own days."""
    lots = [slice(first, first + _AT_ONCE) for first in range(0, len(rows), _AT_ONCE)]
    return np.concatenate([days[:0], *(hazard.over(days[n], rows[n]) for n in lots)])


def _between(known: Floats, values: Floats, wanted: Floats) -> Floats:
    """Each column by straight lines, from nothing on day 0."""
    at = np.interp(wanted, np.append(0, known), np.arange(len(known) + 1))
    below = np.minimum(at.astype(np.int64), len(known) - 1)
    values, share = np.vstack([values[0] * 0, values]), (at - below)[:, None]
    return np.asarray(values[below] * (1 - share) + values[below + 1] * share)


def _varying(name: str, slope: float, level: float) -> Change:
    """The work stays where the catalogue's own model puts it."""

    def varied(feature: FeatureModel) -> FeatureModel:
        return (
            feature.varied(slope, level)
            if isinstance(feature, Fitted) and feature.name == name
            else feature
        )

    def change(parts: Condition) -> Condition:
        revisions = (
            replace(
                r,
                part_type=r.part_type.model_copy(
                    update={"feature": list(map(varied, r.part_type.hazards))}
                ),
            )
            for r in parts.revisions
        )
        return replace(parts, revisions=tuple(revisions))

    return change
