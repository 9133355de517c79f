"""How much of a study's risk rests on the edges of its data and its methods."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.lifing.damage.growth import Driven, Growth
from fleetrisk.lifing.damage.intensity import Cracks
from fleetrisk.lifing.damage.mesh import Batch
from fleetrisk.lifing.damage.problem import Problem


@dataclass(frozen=True)
class Doubts:
    """Shares of the uninspected risk."""

    below_anomaly_data: float
    above_anomaly_data: float
    # Even the smallest crack that is followed fails, so smaller ones are missing from the sum.
    smallest_fails: float
    # The crack is counted as failed on leaving the range of its solution.
    leaves_range: float

    @classmethod
    def of(cls, tallies: Floats) -> Self:
        return cls(*(tallies[1:] / max(tallies[0], 1e-300)).tolist())


def tally(batch: Batch, log_size: Floats) -> Floats:
    """For each curve: its fractures from sizes above these, then those under each doubt."""
    growth, counts = batch.growth, np.empty((5, *log_size.shape))
    for place, rows in batch.by_anomalies:
        given = log_size[rows], growth.cracks.sector[rows, None]
        counts[0, rows] = np.exp(place.anomalies.log_exceedance(*given))
        counts[1:3, rows] = place.anomalies.unsupported(*given)
    is_short = growth.longest_life[:, None] * batch.life_factors < batch.problem.service_life
    counts[3] = counts[0] * (is_short & ~growth.has_floor[:, None])
    counts[4] = counts[0] * growth.leaves_range[:, None]
    return np.asarray((counts @ batch.life_weights * batch.amount).T)


def nominal_cracks(problem: Problem) -> Driven:
    """A row for each place, at its least depth."""
    rows, sections = np.arange(len(problem.places)), problem.sections
    centre = np.array([place.depth[0] for place in problem.places])
    return Driven.of(sections, Cracks.at(sections, rows, centre), problem.size_steps)


def nominal_growth(problem: Problem) -> Growth:
    """Those cracks at each place's highest stress factor, with no scatter."""
    stress = np.array([place.spread[0] for place in problem.places])
    residual = np.full(len(stress), problem.scatter.residual_mean)
    return nominal_cracks(problem).grown(problem.loading, np.arange(len(stress)), stress, residual)
