"""The longest soft time that meets a target.

Regular visits make the risk saw up and down with the soft time, as the last inspection moves
toward the end of the service life and past it. So an even scan could step over a miss.
"""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.lifing.damage.integration import ages_of, gaps_of, missed_once
from fleetrisk.lifing.damage.mesh import Mesh
from fleetrisk.lifing.damage.problem import Opportunities, Problem
from fleetrisk.lifing.damage.visits import missed_throughout

_FIRST_TRIED = 40
# Neighbouring soft times are tried so close that at most this share of inspections moves.
_MOST_MOVED = 0.25
# A peak above this share of the target is climbed to its top.
_NEAR = 0.8
_ROUNDING = 1e-9


def longest_soft_time(
    problem: Problem, mesh: Mesh, plan: Opportunities, target: float
) -> tuple[int | None, dict[int, float]]:
    """The last whole soft time before the first that misses the target, and the risk at each tried.

    A longer one can fall in step with the visits and meet it again; that is not relied on.
    """
    ages = ages_of(problem)

    @cache
    def gaps(soft_time: int) -> Floats:
        return gaps_of(replace(plan, soft_time=soft_time), ages)

    def moved(low: int, high: int) -> float:
        return float(np.abs(np.cumsum(gaps(low) - gaps(high))).max())

    risks: dict[int, float] = {}
    fresh = sorted(set(map(int, np.ceil(np.linspace(0, problem.service_life, _FIRST_TRIED + 1)))))
    while fresh:
        risks |= zip(fresh, _risks(problem, mesh, plan, list(map(gaps, fresh))), strict=True)
        risks = dict(sorted(risks.items()))
        times = list(risks)
        met = times[: [*(risk > target for risk in risks.values()), True].index(True)]
        if len(met) in (0, len(times)):
            return None, risks
        unsure = {
            (low, high) for low, high in itertools.pairwise(met) if moved(low, high) > _MOST_MOVED
        }
        unsure.add((met[-1], times[len(met)]))
        for low, time, high in zip(met, met[1:], met[2:], strict=False):
            lower, higher = sorted((risks[low], risks[high]))
            if risks[time] >= max(higher, lower * (1 + _ROUNDING), _NEAR * target):
                unsure |= {(low, time), (time, high)}
        fresh = [(low + high) // 2 for low, high in unsure if high - low > 1]
    return met[-1], risks


def _risks(problem: Problem, mesh: Mesh, plan: Opportunities, gaps: list[Floats]) -> list[float]:
    """The risk that is judged, for each distribution of the gap between inspections."""
    ages, fractures = ages_of(problem), np.zeros((len(gaps), len(problem.places)))
    for batch in mesh.batches(problem):
        failed = batch.exceeding(batch.log_size_at(ages)) * mesh.shares[batch.site, None, None]
        failed = failed.reshape(-1, len(ages)).T
        steps = np.maximum(np.diff(failed, axis=0), 0)
        once = missed_once(batch, plan.detection, ages)
        place = np.repeat(batch.growth.cracks.section, len(batch.life_factors))
        for by_place, each in zip(fractures, gaps, strict=True):
            unseen = failed[0] + np.einsum("sc,sc->c", steps, missed_throughout(each, once))
            by_place += np.bincount(place, unseen, len(by_place))
    return list(map(problem.judged, fractures))
