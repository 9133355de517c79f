"""A study with its solution, and the reasons to doubt it."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from pydantic import TypeAdapter

from fleetrisk.arrays import Floats
from fleetrisk.lifing.damage import fleet_curves
from fleetrisk.lifing.damage.integration import UNINSPECTED
from fleetrisk.lifing.damage.refinement import Solution, solve
from fleetrisk.model.pod import Pod, by_size
from fleetrisk.model.study import Study
from fleetrisk.model.study.translation import Translation

RELATIVE = (
    "These are relative risks: they compare designs and inspection plans with each other and with a"
    " target, and do not predict a number of failures."
)
PODS: TypeAdapter[list[Pod]] = TypeAdapter(list[Pod])
# A doubt that touches less of the risk than this is not worth a warning.
_NOTABLE = 0.05
# Metals at a range of 20 MPa root metres lie well inside these, in metres a cycle.
_USUAL_GROWTH = (3e-9, 1e-4)
_USUAL_STRESS = (170, 2500)
_HIGHEST_THRESHOLD = 16
_THINNEST_SECTION = 1.5e-3
# A square millimetre, or a cubic centimetre.
_LEAST_AMOUNT = 1e-6


class Solved(Translation):
    @cached_property
    def solution(self) -> Solution:
        return solve(self.problem)

    @property
    def at_end(self) -> Floats:
        """Expected fractures in the service life: [place, inspected or not]."""
        return self.solution.fractures[..., -1]

    def counted(self, case: int) -> Floats:
        """1 for each zone, and for the limiting location of each hole feature."""
        counted = np.zeros(len(self.problem.places))
        counted[self.problem.limiting(self.at_end[:, case])] = 1
        return counted

    def meets_target(self, risk: float) -> bool | None:
        """None if there is no target, or if a figure under it has not converged."""
        if (target := self.study.judged_against) is None:
            return None
        return risk <= target and (self.solution.converged or None)

    @property
    def lacks_walker(self) -> bool:
        ratio = max(each.low / each.high for each in self.problem.loading.cycles if each.high > 0)
        return any(g.walker is None and ratio > g.ratios[-1] for g in self.study.material.growth)

    @cached_property
    def cracked(self) -> tuple[Floats, Floats]:
        """Life used, and the expected number of cracks to find by then."""
        flights = np.linspace(0, fleet_curves.RANGE * self.study.service_life, 81)
        expected = fleet_curves.cracked(self.problem, self.solution.mesh, flights)
        return flights * self.study.life_per_flight, expected

    def warnings(self) -> list[str]:
        """Each way in which the risk may be too low."""
        return [*self.doubts_of_the_inputs(), *self._of_the_solution()]

    def doubts_of_the_inputs(self) -> Iterator[str]:
        study, peak = self.study, self.problem.loading.peak
        for mission in study.mission:
            if min(mission.stress) > 0.05 * max(mission.stress):
                yield (
                    f"The stress of {mission.name} never returns to zero. If it leaves out the"
                    " shutdown, the flight's largest cycle is missing."
                )
        if study.mission and peak < 0.5:
            yield (
                f"No mission passes {peak:.0%} of reference_stress. Check that they are in the same"
                " unit."
            )
        law = self.reference_law
        growth = float(np.exp(law.log_coefficient(0))) * 20**law.exponent
        if not _USUAL_GROWTH[0] < growth < _USUAL_GROWTH[1]:
            yield (
                f"paris_c gives {growth:.1e} m a cycle at 20 MPa root metres, which is unlike a"
                " rotor alloy. Check its units."
            )
        if law.threshold > _HIGHEST_THRESHOLD:
            yield "The threshold is higher than a rotor alloy's, and stops cracks that may grow."
        if study.zone and sum(place.amount for place in self.problem.places) < _LEAST_AMOUNT:
            unit = self.units.name
            yield f"The zones hold next to no material. Check that they are in {unit}2 or {unit}3."
        if min(min(s.thickness, s.width) for s in self.problem.sections) < _THINNEST_SECTION:
            yield f"A section is under 1.5 mm across. Check that lengths are in {self.units.name}."
        highest = peak * max(p.section.stress.max() * p.spread[0] for p in self.problem.places)
        if not _USUAL_STRESS[0] < highest < _USUAL_STRESS[1]:
            yield (
                f"The highest stress is {highest / self.units.stress:.4g}, unlike a rotor's."
                f" Check that stresses are in {'MPa' if study.units == 'SI' else 'ksi'}."
            )
        strength = study.material.yield_strength
        if strength and highest > strength * self.units.stress:
            yield (
                f"The elastic stress reaches {highest / self.units.stress:.4g}, above the yield"
                f" strength of {strength:g}. Growth is reckoned as elastic, with no allowance for"
                " yielding."
            )

    def _of_the_solution(self) -> Iterator[str]:
        if not self.solution.converged:
            yield (
                f"The integration did not settle within {self.study.tolerance:.1%}. Divide the"
                " riskiest zones, and check the result by Monte Carlo."
            )
        found = self.solution.doubts
        for share, side in (
            (found.below_anomaly_data, "below"),
            (found.above_anomaly_data, "above"),
        ):
            if share > _NOTABLE:
                yield (
                    f"{share:.0%} of the uninspected risk comes from anomalies {side} the sizes in"
                    " their table, where its curve is extended as a straight line."
                )
        if found.smallest_fails > _NOTABLE:
            yield (
                "A crack of 0.001 mm fails within the service life, and smaller ones are not"
                " counted. Check the stresses and the growth data."
            )
        if self.problem.total(self.at_end)[UNINSPECTED] < 1e-15:
            yield (
                "Next to no anomaly fails, so the risk rests on the far tail of the anomaly curve."
                " Check the units of the stresses, the sizes and the threshold."
            )


# An assessment asks for the same study's curves several times in every partition.
@lru_cache(maxsize=256)
def solved(study_json: str) -> Solved:
    return Solved(Study.model_validate_json(study_json))


@lru_cache(maxsize=256)
def tables(study_json: str, pods_json: bytes) -> fleet_curves.Tables:
    found, methods = solved(study_json), [by_size(pod) for pod in PODS.validate_json(pods_json)]
    mesh = found.solution.mesh
    return fleet_curves.tabulate(found.problem, mesh, methods, found.study.life_per_flight)
