"""A study's hazard for each part in a fleet, given that part's own clear inspections.

Anomalies are taken to occur at random, so the hazard at age t is the rate at which they would fail
then, times the chance that each inspection missed a crack with that long left. Cracks that look
alike to the inspection methods are tabulated together, as one class.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrisk.arrays import Floats, Ints, expand, starts_of
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.damage.classes import Histories, classify
from fleetrisk.lifing.damage.detection import FIRST_CRACK_DEPTH, Detection
from fleetrisk.lifing.damage.integration import found
from fleetrisk.lifing.damage.mesh import Batch, Mesh
from fleetrisk.lifing.damage.problem import Problem
from fleetrisk.lifing.flying import LEAST_RISK

# Tables run to this many service lives, so that a part past its own still has a figure.
RANGE = 4.0
# A crack's rate and its POD may jump. The fewer the cracks, the more that shows, and the more ages
# can be afforded: this many values, within these counts of ages.
_VALUES, _AGES = 12_000_000, (400, 3200)
# Steps of age are even below this share of the service life, and grow in proportion above it.
_KNEE = 0.01
_JUMP = 1.5
# Classes times ages in one sum, which bounds the memory.
_VALUES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Scale:
    """Ages, and their places in the tables."""

    knee: float
    count: int

    @property
    def step(self) -> float:
        return math.log1p(RANGE / _KNEE) / (self.count - 1)

    @property
    def ages(self) -> Floats:
        return np.asarray(self.knee * np.expm1(self.step * np.arange(self.count)))

    def read(self, table: Floats, age: Floats, start: Ints | int = 0) -> Floats:
        """[age, class], from the rows at `start`. Beyond the last age, the last value holds."""
        place = np.minimum(np.log1p(age / self.knee) / self.step, self.count - 1 - 1e-9)
        below = place.astype(np.int64)
        low, found = table.take(below + start, axis=0), table.take(below + start + 1, axis=0)
        found -= low
        found *= (place - below)[:, None]
        found += low
        return found


@dataclass(frozen=True)
class Tables:
    """Each has a column for each class. Ages are in the unit of the part's life used."""

    scale: Scale
    service_life: float
    # Expected fractures by each age, beyond those `at_once`; and the rate of both.
    fractures: Floats
    density: Floats
    at_once: Floats
    # The age by which `at_once` has left the rate, if it dwarfs the rest until then.
    settles_at: float
    # The chance of a miss by the life left, for each method in turn.
    missed: Floats
    # What the chance that all inspections miss is multiplied by, so that a class errs high.
    margin: Floats
    # For each hole feature, the classes of each location.
    features: list[list[slice]]
    # The longest step over which the chance of a miss is nearly straight.
    panel: float

    def combined(self, by_class: Floats) -> Floats:
        worst = (
            np.max([by_class[:, c].sum(axis=1) for c in each], axis=0) for each in self.features
        )
        return np.asarray(sum(worst))

    @cached_property
    def ceiling(self) -> Tables:
        return replace(self, density=np.maximum.accumulate(self.density))

    @cached_property
    def uninspected(self) -> Tables:
        """With nothing to tell them apart, each location's classes are one."""
        starts = [each.start for feature in self.features for each in feature]
        features = [
            [slice(n := starts.index(each.start), n + 1) for each in feature]
            for feature in self.features
        ]
        fractures, density, at_once = (
            np.add.reduceat(table, starts, axis=-1)
            for table in (self.fractures, self.density, self.at_once)
        )
        summed = replace(self, fractures=fractures, density=density, at_once=at_once)
        return replace(summed, margin=np.ones(len(starts)), features=features)


def _alternatives(problem: Problem, mesh: Mesh) -> list[list[Mesh]]:
    if not problem.is_holes:
        return [[mesh]]
    return [[replace(mesh, divisions=[mesh.divisions[n]]) for n in f] for f in problem.features]


def _populations(problem: Problem, mesh: Mesh) -> Iterator[Batch]:
    shares = mesh.shares
    for batch in mesh.batches(problem):
        yield replace(batch, amount=batch.amount * shares[batch.site])


def _failed(batch: Batch, ages: Floats) -> Floats:
    return batch.exceeding(batch.log_size_at(ages)).reshape(-1, len(ages))


def _missed(batch: Batch, methods: Sequence[Detection], left: Floats) -> Floats:
    """[crack, method and then life left]."""
    cracks = len(batch.site) * len(batch.life_factors)
    missed = [1 - found(batch, method, left).reshape(cracks, -1) for method in methods]
    return np.hstack([np.empty((cracks, 0)), *missed])


def tabulate(
    problem: Problem, mesh: Mesh, methods: Sequence[Detection], life_per_flight: float
) -> Tables:
    life = problem.service_life
    cracks = sum(mesh.counts) * math.prod(mesh.scatter_points)
    scale = Scale(_KNEE * life, int(np.clip(_VALUES / cracks, *_AGES)))
    pieces, features, count = [], [], 0
    for alternatives in _alternatives(problem, mesh):
        features.append(list[slice]())
        for each in alternatives:
            pieces.append(_classes(problem, each, methods, scale.ages))
            features[-1].append(slice(count, count := count + len(pieces[-1][0])))
    failed, missed, margin = (np.concatenate(each).T.copy() for each in zip(*pieces, strict=True))

    scale, life = replace(scale, knee=scale.knee * life_per_flight), life * life_per_flight
    ages, at_once = scale.ages, failed[0]
    fractures = failed - at_once
    density = np.maximum(np.gradient(fractures, ages, axis=0), LEAST_RISK)
    # Past the service life the rate may only fall for want of anomalies, so it holds at its peak.
    last = int(np.searchsorted(ages, life))
    held = np.maximum.accumulate(density)[last + 1 :]
    fractures[last + 1 :] += np.cumsum((held - density[last + 1 :]) * np.diff(ages)[last:, None], 0)
    density[last + 1 :] = held
    # As a rate, a chance that is run only once would put every new part over any limit.
    early = int(np.searchsorted(ages, scale.knee))
    settles_at = ages[early] * (at_once.sum() > fractures[early].sum())
    density[:early] += at_once / scale.knee
    if len(margin) == cracks:
        # So few cracks do not even out a line across a jump in POD, so it must not run low.
        by_left = missed.reshape(len(methods), scale.count, cracks)
        np.copyto(by_left[:, :-1], by_left[:, 1:], where=by_left[:, 1:] > _JUMP * by_left[:, :-1])
    curves = missed.T.reshape(-1, scale.count)
    is_half = curves >= (curves[:, :1] + curves[:, -1:]) / 2
    soonest = ages[is_half.argmax(axis=1)][np.ptp(curves, axis=1) > 0.01].min(initial=np.inf)
    panel = float(np.clip(soonest / 20, life / 1000, life / 50))
    return Tables(
        scale, life, fractures, density, at_once, settles_at, missed, margin, features, panel
    )


def _classes(
    problem: Problem, mesh: Mesh, methods: Sequence[Detection], ages: Floats
) -> tuple[Floats, Floats, Floats]:
    """A row for each class: its fractures, its mean chance of a miss, and its margin."""
    histories = Histories.drawn(len(methods))
    ends, left = histories.ends * problem.service_life, histories.left * problem.service_life
    rates, glances = [], []
    for batch in _populations(problem, mesh):
        rates.append(np.diff(_failed(batch, ends))[:, ::2])
        glances.append(_missed(batch, methods, left).astype(np.float32))
    classes = classify(histories, np.vstack(rates), np.vstack(glances))

    count, start = len(classes.margin), 0
    fractures, missed = np.zeros((count, len(ages))), np.zeros((count, len(methods) * len(ages)))
    for batch in _populations(problem, mesh):
        failed = _failed(batch, ages)
        own = classes.shares[:, start : (start := start + len(failed))]
        fractures += np.asarray(own.sign() @ failed)
        missed += np.asarray(own @ _missed(batch, methods, ages))
    return fractures, np.minimum(missed, 1), classes.margin


def cracked(problem: Problem, mesh: Mesh, flights: Floats) -> Floats:
    """The expected anomalies that have grown to a first crack's depth by each age."""
    by_place = np.zeros((len(problem.places), len(flights)))
    for batch in _populations(problem, mesh):
        growth = batch.growth
        left = growth.life(np.full((len(batch.site), 1), FIRST_CRACK_DEPTH))
        smallest = growth.log_size_at(left + (flights / batch.life_factors[:, None]).ravel())
        np.add.at(by_place, growth.cracks.section, batch.exceeding(smallest).sum(axis=1))
    return problem.total(by_place)


@dataclass(frozen=True)
class AnomalyCurves:
    tables: Tables
    inspections: Inspections
    rises_until: float = 0.0

    @property
    def range_end(self) -> float:
        return self.tables.service_life

    def ceiling(self) -> AnomalyCurves:
        return AnomalyCurves(self.tables.ceiling, self.inspections, math.inf)

    def remembered_from(self, parts: Ints) -> Floats:
        """Its last inspection. Nor do anomalies that are critical at once count, once survived."""
        start, count = self.inspections.start[parts], self.inspections.count[parts]
        last = np.append(0, self.inspections.age)[np.where(count > 0, start + count, 0)]
        return np.asarray(np.maximum(last, self.tables.settles_at))

    def _groups(self, parts: Ints, points: Ints) -> Iterator[tuple[Tables, Ints]]:
        """Rows of parts with equal counts of inspections, a few at a time, and their tables."""
        counts = self.inspections.count[parts]
        for count in np.flatnonzero(np.bincount(counts)):
            tables = self.tables if count else self.tables.uninspected
            rows = np.flatnonzero(counts == count)
            lots = np.cumsum(points[rows]) * len(tables.margin) // _VALUES_AT_ONCE
            for lot in np.split(rows, np.flatnonzero(np.diff(lots)) + 1):
                yield tables, lot

    def _missed(self, tables: Tables, parts: Ints, age: Floats) -> Floats:
        """Of parts with equal counts. Each inspection can only lower it."""
        looks, missed = self.inspections, np.tile(tables.margin, (len(parts), 1))
        for turn in range(looks.count[parts[0]]):
            rows = looks.start[parts] + turn
            then = looks.age[rows]
            left = np.maximum(age - then, 0)
            once = tables.scale.read(tables.missed, left, looks.method[rows] * tables.scale.count)
            # An anomaly curve already allows for the inspection of new parts.
            once[(then < 1) | (age < then)] = 1
            missed *= once
        return np.minimum(missed, 1)

    def log_hazard(self, parts: Ints, age: Floats) -> Floats:
        hazard = np.empty(len(parts))
        for tables, rows in self._groups(parts, np.ones(len(parts), np.int64)):
            density = tables.scale.read(tables.density, age[rows])
            hazard[rows] = tables.combined(density * self._missed(tables, parts[rows], age[rows]))
        return np.log(np.maximum(hazard, LEAST_RISK))

    def cumulative_hazard(self, parts: Ints, start: Floats, end: Floats) -> Floats:
        furthest, hazard = RANGE * self.tables.service_life, np.empty(len(parts))
        first, last = np.minimum(start, furthest), np.minimum(end, furthest)
        panels = np.ceil((last - first) / self.tables.panel) * (self.inspections.count[parts] > 0)
        panels = np.maximum(panels, 1).astype(np.int64)
        young, old = np.maximum(np.minimum(end, 1) - start, 0), end - np.maximum(start, last)
        for tables, rows in self._groups(parts, panels + 1):
            unseen = self._unseen(tables, parts[rows], first[rows], last[rows], panels[rows])
            unseen += np.outer(young[rows], tables.at_once)
            unseen += np.outer(old[rows], tables.density[-1])
            hazard[rows] = tables.combined(unseen)
        return np.maximum(hazard, 0)

    def _unseen(
        self, tables: Tables, parts: Ints, start: Floats, end: Floats, panels: Ints
    ) -> Floats:
        place, owner = expand(np.zeros(len(parts), np.int64), panels + 1)
        ages = start[owner] + ((end - start) / panels)[owner] * place
        missed = self._missed(tables, parts[owner], ages)
        steps = np.diff(tables.scale.read(tables.fractures, ages), axis=0)
        steps *= (missed[1:] + missed[:-1]) * (0.5 * (place[1:, None] > 0))
        return np.add.reduceat(steps, starts_of(panels + 1))
