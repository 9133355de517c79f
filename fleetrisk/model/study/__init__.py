"""A damage tolerance study: the file that `life damage` reads, and a catalogue feature holds."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from fleetrisk.errors import listed, nearest
from fleetrisk.lifing.damage.holes import DESIGN_TARGET_RISK, credit
from fleetrisk.model.entries import Entry, Name, Positive, require
from fleetrisk.model.study.inputs import (
    AnomalyCurve,
    Flights,
    LimitState,
    Material,
    Mission,
    Model,
    PlannedInspection,
)
from fleetrisk.model.study.places import Hole, Zone

MOST_ZONES = 2000


class Study(Entry):
    """The risk of fracture from the anomalies that a part was made with."""

    title: Name | None = None
    units: Literal["SI", "inch-ksi"] = Field(
        description="mm, MPa, MPa root m and m a cycle; or in, ksi, ksi root in and in a cycle"
    )
    service_life: Flights = Field(description="In flights")
    target: float | None = Field(None, ge=1e-20, lt=1, description="Risk in a service life")
    material: Material
    reference_stress: Positive | None = Field(
        None, description="The mission stress at which the stress profiles hold"
    )
    mission: list[Mission] = Field([], max_length=100)
    life_per_flight: float = Field(
        1, ge=1e-3, le=1e3, description="Reference cycles that the fleet counts for one such flight"
    )
    anomalies: list[AnomalyCurve] = Field([], max_length=100)
    model: Model | None = None
    hole: list[Hole] = Field([], max_length=100)
    zone: list[Zone] = Field([], max_length=MOST_ZONES)
    inspection: list[PlannedInspection] = Field([], max_length=20)
    stress_scatter: float = Field(0, ge=0, le=0.5, description="Coefficient of variation")
    life_scatter: float = Field(0, ge=0, le=2, description="Coefficient of variation")
    residual_scale: float = Field(1, ge=0, le=10, description="Mean multiple of residual stress")
    residual_deviation: float = Field(0, ge=0, le=2, description="Its standard deviation")
    tolerance: float = Field(0.02, ge=1e-3, le=0.05, description="The change that ends refinement")
    limit_state: LimitState | None = None

    @property
    def judged_against(self) -> float | None:
        return self.target or (DESIGN_TARGET_RISK if self.hole else None)

    @property
    def at_visits(self) -> PlannedInspection | None:
        return next((each for each in self.inspection if each.shop_visits), None)

    @property
    def place_names(self) -> list[str]:
        locations = [f"{hole.name}: {each.name}" for hole in self.hole for each in hole.location]
        return locations + [zone.name for zone in self.zone]

    @model_validator(mode="after")
    def _has_places(self) -> Self:
        require(
            self.model or bool(self.hole) != bool(self.zone),
            "a study takes holes or zones, one of the two",
            "give [[hole]] or [[zone]] tables, or a [model]; make two studies for both",
        )
        curves, missions = ([e.name for e in each] for each in (self.anomalies, self.mission))
        for names in (self.place_names, [hole.name for hole in self.hole], curves, missions):
            twice = listed(sorted({name for name in names if names.count(name) > 1}))
            require(not twice, f"the name {twice} is used twice", "give each a name of its own")
        state = self.limit_state
        if state and state.place and not self.model:
            _require_known("location or zone", state.place, self.place_names)
        is_scaled = (self.residual_scale, self.residual_deviation) != (1, 0)
        require(
            any(zone.residual for zone in self.zone)
            or not (is_scaled or (state and state.residual_scale)),
            "residual stress is scaled, but no zone has any; AC 33.70-2 allows a hole none",
            "take out residual_scale and residual_deviation",
        )
        return self

    @model_validator(mode="after")
    def _has_its_stresses(self) -> Self:
        for hole in self.hole:
            require(
                hole.location or self.model,
                f"{hole.name} has no location",
                "give [[hole.location]] tables, or a [model] to take them from",
            )
            require(
                not hole.location or (hole.angle, hole.tilt, hole.ligament) == (None,) * 3,
                f"{hole.name} has locations, so angle, tilt and ligament would do nothing",
                "take them out; or its locations, to use a [model]",
            )
        if self.model:
            require(
                not self.zone and not (self.hole and all(hole.location for hole in self.hole)),
                "the model would not be used, since the zones or locations are given",
                "take out one or the other",
            )
            require(
                self.hole or self.anomalies,
                "there are no anomalies to put in the model's zones",
                "add an [[anomalies]] table, or a [[hole]]",
            )
        return self

    @model_validator(mode="after")
    def _follows_the_circular(self) -> Self:
        for hole in self.hole:
            try:
                credit(hole.credits, self.material.titanium)
            except ValueError as error:
                raise ValueError(f"in the credits of {hole.name}, {error}") from None
            require(
                hole.radius > hole.diameter / 2,
                f"{hole.name} covers the rotor's axis, and AC 33.70-2 exempts the bore",
                "check radius, or assess the bore as a zone",
            )
        if self.hole:
            require(
                len(self.anomalies) <= 1 and all(each.is_by_area for each in self.anomalies),
                "holes take one anomaly curve, counted by area",
                "give one with per = mm2, in2 or m2; or none, for the circular's",
            )
            require(
                (self.target or 0) <= DESIGN_TARGET_RISK,
                f"target is above the circular's {DESIGN_TARGET_RISK:g} for holes",
                "lower it, or leave it out",
            )
        return self

    @model_validator(mode="after")
    def _has_its_anomalies(self) -> Self:
        curves = {curve.name: curve for curve in self.anomalies}
        for zone in self.zone:
            _require_known("anomaly curve", zone.anomalies, list(curves))
            curve = curves[zone.anomalies]
            require(
                curve.is_by_area == (zone.area is not None),
                f"the anomalies of {zone.name} are counted per {curve.per}",
                f"give the zone's {'area' if curve.is_by_area else 'volume'}",
            )
        used = {zone.anomalies for zone in self.zone}
        for curve in self.anomalies:
            if (self.model or curve.name in used) and not curve.per[-1].isdigit():
                low, high = (500, 25_000) if self.units == "SI" else (0.018, 0.9)
                require(
                    low <= (self.material.density or 0) <= high,
                    f"anomalies per {curve.per} need a density from {low:g} to {high:g}",
                    f"give the material's, in {'kg/m3' if self.units == 'SI' else 'lb/in3'}",
                )
        return self

    @model_validator(mode="after")
    def _has_its_loads(self) -> Self:
        require(
            bool(self.mission) == (self.reference_stress is not None),
            "missions and reference_stress go together",
            "give the mission stress at which the profiles hold, or leave both out",
        )
        total = math.fsum(each.share for each in self.mission) or 1
        require(abs(total - 1) < 1e-6, f"the missions' shares sum to {total:.7g}", "make it 1")
        require(
            self.mission or self.life_per_flight == 1,
            "with no mission, a flight is one reference cycle",
            "leave out life_per_flight",
        )
        known = [each.temperature for each in self.material.growth if each.temperature is not None]
        require(
            len(known) < 2 or (self.mission and all(each.temperature for each in self.mission)),
            "growth depends on temperature, and not every flight has one",
            "give missions, each with a temperature list",
        )
        for mission in self.mission:
            flown = mission.temperature or []
            require(
                not flown or (known and known[0] <= min(flown) and max(flown) <= known[-1]),
                f"{mission.name} has temperatures outside those of the growth tables",
                "add [[material.growth]] tables that cover them",
            )
        return self

    @model_validator(mode="after")
    def _has_one_plan(self) -> Self:
        require(
            not self.at_visits or len(self.inspection) == 1,
            "an inspection at shop visits must be the only one",
            "keep it, or the fixed ones",
        )
        if visits := self.at_visits and self.at_visits.shop_visits:
            require(
                1000 * max(visits.intervals or [visits.scale or 0]) >= self.service_life,
                "the shop visits come over 1,000 times in the service life",
                "give their intervals in flights",
            )
        times = [(each.method, age) for each in self.inspection for age in each.at or []]
        require(len(set(times)) == len(times), "one inspection is given twice", "keep one")
        require(
            all(age < self.service_life for _, age in times),
            "an inspection is not before the end of the service life",
            "correct at, or service_life",
        )
        return self


def _require_known(kind: str, name: str, known: list[str]) -> None:
    if name not in known:
        fix = f"use {nearest(name, known) or listed(known)}" if known else "add one"
        raise ValueError(f"there is no {kind} named {name!r}|{fix}")
