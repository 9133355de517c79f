"""A study in metres and MPa, as the mathematics takes it."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrisk.lifing.damage import holes, loading
from fleetrisk.lifing.damage.anomalies import Anomalies, DefaultHoleCurve, TabulatedAnomalies
from fleetrisk.lifing.damage.intensity import Section
from fleetrisk.lifing.damage.problem import Look, Opportunities, Place, Problem, Scatter
from fleetrisk.lifing.damage.visits import Intervals, ListedIntervals, WeibullIntervals
from fleetrisk.model.pod import METRES, by_size
from fleetrisk.model.study import Study
from fleetrisk.model.study.inputs import AnomalyCurve, GrowthData, Mission, ShopVisits
from fleetrisk.model.study.places import Hole, Location, Zone

# Metres: past any crack.
_FURTHEST = 500.0
POUND = 0.45359237
KSI = POUND * 9.80665 / METRES["in"] ** 2 / 1000
_PER = {
    "m2": 1.0,
    "m3": 1.0,
    "kg": 1.0,
    "lb": POUND,
    "million-lb": 1e6 * POUND,
    **{f"{unit}{power}": METRES[unit] ** power for unit in ("mm", "in") for power in (2, 3)},
}


@dataclass(frozen=True)
class Units:
    """What a study's figures are multiplied by."""

    name: str
    length: float
    stress: float
    # The length in a stress intensity, and in growth a cycle.
    growth: float
    density: float

    @property
    def intensity(self) -> float:
        return self.stress * math.sqrt(self.growth)


UNITS = {
    "SI": Units("mm", METRES["mm"], 1, 1, 1),
    "inch-ksi": Units("in", METRES["in"], KSI, METRES["in"], POUND / METRES["in"] ** 3),
}


def intervals_of(visits: ShopVisits) -> Intervals:
    if visits.shape and visits.scale:
        return WeibullIntervals(visits.shape, visits.scale)
    lengths = np.array(visits.intervals)
    return ListedIntervals.of(lengths, np.ones(len(lengths), dtype=bool))


class Translation:
    def __init__(self, study: Study) -> None:
        self.study, self.units = study, UNITS[study.units]
        self._curves = {curve.name: self._curve(curve) for curve in study.anomalies}
        growth = study.material.growth
        self._material = loading.Material({g.temperature or 0: self._law(g) for g in growth})
        self._coldest = growth[0].temperature or 0

    def _law(self, data: GrowthData) -> loading.Law:
        unit = self.units.intensity
        factor = self.units.growth / unit**data.paris_m
        by_ratio = {r: c * factor for r, c in zip(data.ratios, data.paris_c, strict=True)}
        limits = data.threshold * unit, data.toughness * unit
        return loading.Law.of(by_ratio, data.paris_m, data.walker or 0, limits)

    def _curve(self, curve: AnomalyCurve) -> Anomalies:
        by_area = curve.measure == "area"
        counts = np.array(curve.exceedance) / _PER[curve.per]
        if not curve.per[-1].isdigit():
            counts *= (self.study.material.density or 1) * self.units.density
        sizes = np.array(curve.sizes) * METRES[curve.unit] ** (1 + by_area)
        return TabulatedAnomalies.of(sizes, counts, by_area)

    @cached_property
    def reference_law(self) -> loading.Law:
        """At the highest temperature of any mission."""
        flown = [max(each.temperature) for each in self.study.mission if each.temperature]
        return self._material.at(max(flown, default=self._coldest))

    def _history(self, mission: Mission) -> tuple[list[float], list[float], loading.Material]:
        loads = [stress / (self.study.reference_stress or 1) for stress in mission.stress]
        return loads, mission.temperature or [self._coldest] * len(loads), self._material

    @cached_property
    def flights(self) -> list[dict[loading.Cycle, float]]:
        """The cycles of each mission."""
        return [loading.count_cycles(*self._history(each)) for each in self.study.mission]

    def _loading(self) -> loading.Loading:
        mixed: dict[loading.Cycle, float] = defaultdict(float)
        points = []
        for mission, cycles in zip(self.study.mission, self.flights, strict=True):
            points += loading.loaded_points(*self._history(mission))
            for cycle, count in cycles.items():
                mixed[cycle] += mission.share * count
        return loading.Loading(mixed or {loading.Cycle(0, 1, (self.reference_law,)): 1.0}, points)

    def _section(self, place: Location | Zone, width: float) -> Section:
        length, stress = self.units.length, self.units.stress
        distance = place.distance or [0, place.thickness]
        locked = place.residual.distance if place.residual else [0]
        # Residual stress drops to zero just past its profile, and stays there.
        ends = [(locked[-1] * 1.000001) * length + 1e-12, _FURTHEST]
        along = None
        if rise := place.along:
            along = np.array(rise.distance) * length, np.array(rise.stress) / rise.stress[0]
        at_hole = isinstance(place, Location)
        section = Section(
            # One through the length of a hole grows away from it, as from the edge of a plate.
            "edge" if at_hole and place.crack == "through" else place.crack,
            place.thickness * length,
            width * length,
            np.array(distance) * length,
            np.array(place.stress if place.distance else place.stress * 2) * stress,
            np.append(np.array(locked) * length, ends),
            np.append(place.residual.stress if place.residual else [0], [0, 0]) * stress,
            along,
        )
        # Nothing is left of a hole's ligament once a crack has crossed it.
        goes_on = place.breaks_through and not (at_hole and section.deepest < section.widest)
        return replace(section, breaks_through=bool(goes_on))

    @cached_property
    def hole_features(self) -> list[list[Hole]]:
        return [[self.study.hole[n] for n in group] for group in holes.features(self.study.hole)]

    def frequency_factor(self, hole: Hole) -> float:
        """It belongs to the circular's curve, so the user's own does not take it."""
        return 1.0 if self._curves else holes.frequency_factor(hole.length / hole.diameter)

    def credit(self, hole: Hole) -> int:
        return holes.credit(hole.credits, self.study.material.titanium)

    def exposed_area(self, hole: Hole) -> float:
        """Of the whole set, with its L/D factor and before its credit."""
        area = hole.count * math.pi * hole.diameter * hole.length * self.units.length**2
        return area * self.frequency_factor(hole)

    def _places(self) -> list[Place]:
        places, length = [], self.units.length
        curve = next(iter(self._curves.values()), DefaultHoleCurve())
        for number, feature in enumerate(self.hole_features):
            area = math.fsum(self.exposed_area(hole) / self.credit(hole) for hole in feature)
            places += [
                Place(
                    f"{hole.name}: {at.name}",
                    number,
                    self._section(at, hole.length),
                    curve,
                    area,
                    is_at_hole=True,
                )
                for hole in feature
                for at in hole.location
            ]
        for number, zone in enumerate(self.study.zone):
            amount = (zone.area or 0) * length**2 + (zone.volume or 0) * length**3
            near, far = zone.depth or (0, 0)
            section, curve = self._section(zone, zone.width), self._curves[zone.anomalies]
            depth, spread = (near * length, far * length), tuple(sorted(zone.spread, reverse=True))
            places.append(Place(zone.name, number, section, curve, amount, depth, spread))
        return places

    @cached_property
    def problem(self) -> Problem:
        study, plan = self.study, self.study.at_visits
        opportunities = None
        if plan and plan.shop_visits:
            intervals = intervals_of(plan.shop_visits)
            opportunities = Opportunities(
                intervals, plan.soft_time or 0, by_size(plan.pod), plan.share
            )
        variations = study.stress_scatter, study.life_scatter, study.residual_deviation
        return Problem(
            places=tuple(self._places()),
            is_holes=bool(study.hole),
            loading=self._loading(),
            service_life=study.service_life,
            scatter=Scatter(*variations, residual_mean=study.residual_scale),
            looks=tuple(
                Look(age, by_size(each.pod), each.share)
                for each in study.inspection
                for age in each.at or []
            ),
            opportunities=opportunities,
            tolerance=study.tolerance,
        )
