"""A study with one thing changed: sensitivities, and the margin of a single crack."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.lifing.damage.anomalies import Anomalies
from fleetrisk.lifing.damage.detection import Detection
from fleetrisk.lifing.damage.growth import Driven
from fleetrisk.lifing.damage.integration import at_service_life
from fleetrisk.lifing.damage.intensity import Cracks
from fleetrisk.lifing.damage.mesh import Mesh
from fleetrisk.lifing.damage.problem import Problem
from fleetrisk.lifing.flying import LEAST_RISK

_STEP = 0.02


@dataclass(frozen=True)
class _Enlarged:
    curve: Anomalies
    log_factor: float

    def log_exceedance(self, log_size: Floats, sector: Floats) -> Floats:
        return self.curve.log_exceedance(log_size - self.log_factor, sector)

    def log_size(self, log_exceedance: Floats, sector: Floats) -> Floats:
        return self.curve.log_size(log_exceedance, sector) + self.log_factor

    def unsupported(self, log_size: Floats, sector: Floats) -> tuple[Floats, Floats]:
        return self.curve.unsupported(log_size - self.log_factor, sector)


def _changes(problem: Problem) -> dict[str, Callable[[float], Problem]]:
    """The problem with each input that it has multiplied by a factor."""

    def scattered(name: str) -> Callable[[float], Problem]:
        now = getattr(problem.scatter, name)
        return lambda by: replace(problem, scatter=replace(problem.scatter, **{name: now * by}))

    def enlarged(by: float) -> Problem:
        places = (
            replace(p, anomalies=_Enlarged(p.anomalies, math.log(by))) for p in problem.places
        )
        return replace(problem, places=tuple(places))

    def dulled(by: float) -> Problem:
        def dull(detection: Detection) -> Detection:
            factor = by**2 if detection.measure == "area" else by
            return replace(detection, sizes=tuple(size * factor for size in detection.sizes))

        plan = problem.opportunities
        return replace(
            problem,
            looks=tuple(replace(look, detection=dull(look.detection)) for look in problem.looks),
            opportunities=plan and replace(plan, detection=dull(plan.detection)),
        )

    scatter = problem.scatter
    offered = {
        "stress": (scattered("stress_median"), True),
        "life": (scattered("life_median"), True),
        "toughness": (lambda by: replace(problem, loading=problem.loading.toughened(by)), True),
        "anomaly_size": (enlarged, True),
        "detectable_size": (dulled, problem.is_inspected),
        "stress_scatter": (scattered("stress"), scatter.stress > 0),
        "life_scatter": (scattered("life"), scatter.life > 0),
        "residual_scale": (scattered("residual_mean"), problem.has_residual),
        "residual_deviation": (scattered("residual"), scatter.residual > 0),
    }
    return {name: change for name, (change, applies) in offered.items() if applies}


def sensitivities(problem: Problem, mesh: Mesh) -> dict[str, Floats]:
    """Copp's equations 4 to 6 as d ln(risk) / d ln(input), by central differences on one mesh."""

    def log_total(changed: Problem) -> Floats:
        return np.log(np.maximum(changed.total(at_service_life(changed, mesh)), LEAST_RISK))

    return {
        name: (log_total(change(math.exp(_STEP))) - log_total(change(math.exp(-_STEP))))
        / (2 * _STEP)
        for name, change in _changes(problem).items()
    }


def crack_margin(problem: Problem, place: int) -> Callable[[float, Mapping[str, float]], float]:
    """The log of the largest size that lasts the service life uninspected, over the initial size.

    It takes that size, and any multiples of `stress`, `life`, `toughness` and `residual_scale`.
    """
    chosen, row = problem.places[place], np.zeros(1, np.int64)
    cracks = Cracks.at([chosen.section], row, np.array(chosen.depth[:1]))
    driven = Driven.of([chosen.section], cracks, 400)

    def margin(size: float, inputs: Mapping[str, float]) -> float:
        stress, life, toughness = (
            max(inputs.get(name, 1), 1e-3) for name in ("stress", "life", "toughness")
        )
        growth = driven.grown(
            problem.loading.toughened(toughness),
            row,
            np.array([stress * chosen.spread[0]]),
            np.array([inputs.get("residual_scale", problem.scatter.residual_mean)]),
        )
        lasting = growth.log_size_at(np.array([problem.service_life / life]))[0, 0]
        return float(lasting - math.log(max(size, 1e-12)))

    return margin
