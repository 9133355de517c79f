"""Expected fractures by numerical integration.

An anomaly's size fixes the age at which it would fail, and so its size at every inspection before
that. The integral runs over that age.
"""

import itertools
import math

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.lifing.damage.detection import Detection
from fleetrisk.lifing.damage.doubts import tally
from fleetrisk.lifing.damage.mesh import Batch, Mesh
from fleetrisk.lifing.damage.problem import Opportunities, Problem
from fleetrisk.lifing.damage.visits import inspection_gaps, missed_throughout

UNINSPECTED, INSPECTED = range(2)
_FEWEST_STEPS = 16
# A step over which the chance of a find falls this much is searched for the jump in it.
_JUMP = 0.25
_PIECES, _ROUNDS = 8, 3


def ages_of(problem: Problem) -> Floats:
    """From 0 to the service life, with a point at each fixed inspection."""
    if problem.opportunities:
        return np.linspace(0, problem.service_life, 801 if problem.is_holes else 301)
    step = problem.service_life / (400 if problem.is_holes else 32)
    ends = sorted({0, problem.service_life, *(look.age for look in problem.looks)})
    stretches = [
        np.linspace(start, end, max(math.ceil((end - start) / step), _FEWEST_STEPS) + 1)[1:]
        for start, end in itertools.pairwise(ends)
    ]
    return np.concatenate([[0], *stretches])


def found(batch: Batch, detection: Detection, flights_left: Floats) -> Floats:
    """[curve, life factor, flights]."""
    seen = batch.growth.cracks.log_measure(detection.measure, batch.log_size_at(flights_left))
    return batch.shaped(detection.chance(seen))


def _found_at_ends(batch: Batch, detection: Detection, left: Floats) -> tuple[Floats, Floats]:
    """At the start and the end of each step of the flights left.

    The chance jumps where a crack first shows, so both ends of that step take its mean.
    """
    chance = found(batch, detection, left)
    opening, closing = chance[..., :-1], chance[..., 1:]
    fall = opening - closing
    curve, factor = np.nonzero(fall.max(axis=-1) > _JUMP)
    if not len(curve):
        return opening, closing
    step, cracks = fall[curve, factor].argmax(axis=-1), batch.growth.cracks.take(curve)
    start, length = np.array([left[step], np.diff(left)[step]]) / batch.life_factors[factor]
    mean = np.zeros(len(curve))
    # Each round divides the steepest piece of the last, and corrects the mean for it.
    for share in _PIECES ** -np.arange(1.0, _ROUNDS + 1):
        flights = start[:, None] + (length * share)[:, None] * np.arange(_PIECES + 1)
        size = batch.growth.log_size_at(flights, curve)
        inner = detection.chance(cracks.log_measure(detection.measure, size))
        mean += share * (np.trapezoid(inner) - _PIECES * (inner[:, 0] + inner[:, -1]) / 2)
        start += length * share * np.diff(inner).argmin(axis=1)
    mean += (opening[curve, factor, step] + closing[curve, factor, step]) / 2
    closing = closing.copy()
    opening[curve, factor, step] = closing[curve, factor, step] = mean
    return opening, closing


def integrate(problem: Problem, mesh: Mesh) -> tuple[Floats, Floats]:
    """For each site, as if all of its place were like it: its fractures, as [site, inspected or
    not, age], and its tallies of doubt."""
    ages, count = ages_of(problem), sum(mesh.counts)
    result, tallies = np.zeros((count, 2, len(ages))), np.zeros((count, 5))
    for batch in mesh.batches(problem):
        log_size = batch.log_size_at(ages)
        failed = batch.exceeding(log_size)
        if problem.opportunities:
            missed = _missed_at_visits(batch, problem.opportunities, ages)
        else:
            missed = _missed_at_looks(batch, ages)
        both = np.empty((len(failed), 2, len(ages)))
        both[:, UNINSPECTED] = both[:, INSPECTED] = failed.sum(axis=1)
        if problem.is_inspected:
            unseen = (np.maximum(np.diff(failed), 0) * missed).sum(axis=1)
            both[:, INSPECTED, 1:] = both[:, INSPECTED, :1] + np.cumsum(unseen, axis=1)
        sites, starts = np.unique(batch.site, return_index=True)
        result[sites] += np.add.reduceat(both, starts)
        tallies[sites] += np.add.reduceat(tally(batch, batch.shaped(log_size)[..., -1]), starts)
    return result, tallies


def _missed_at_looks(batch: Batch, ages: Floats) -> Floats:
    """For cracks that would fail in each step: the mean of the chances at its two ends."""
    opening = np.ones((len(batch.site), len(batch.life_factors), len(ages) - 1))
    closing = opening.copy()
    for look in batch.problem.looks:
        first = int(np.searchsorted(ages, look.age))
        ends = _found_at_ends(batch, look.detection, ages[first:] - look.age)
        opening[..., first:] *= 1 - look.share * ends[0]
        closing[..., first:] *= 1 - look.share * ends[1]
    return (opening + closing) / 2


def gaps_of(plan: Opportunities, ages: Floats) -> Floats:
    return inspection_gaps(
        plan.intervals, plan.soft_time, plan.share, float(ages[1]), len(ages) - 1
    )


def missed_once(batch: Batch, detection: Detection, ages: Floats) -> Floats:
    """By the step of the flights left: [step, curve and then life factor]."""
    once = 1 - np.add(*_found_at_ends(batch, detection, ages)) / 2
    return np.asarray(once.reshape(-1, len(ages) - 1).T.copy())


def _missed_at_visits(batch: Batch, plan: Opportunities, ages: Floats) -> Floats:
    once = missed_once(batch, plan.detection, ages)
    return batch.shaped(missed_throughout(gaps_of(plan, ages), once).T)


def by_place(mesh: Mesh, by_site: Floats) -> Floats:
    starts = np.cumsum([0, *mesh.counts[:-1]])
    return np.add.reduceat((by_site.T * mesh.shares).T, starts)


def at_service_life(problem: Problem, mesh: Mesh) -> Floats:
    """[place, inspected or not]."""
    return by_place(mesh, integrate(problem, mesh)[0][..., -1])
