"""A study's material, missions, anomalies and inspections."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetrisk.model.entries import (
    Cycles,
    Entry,
    Name,
    Positive,
    Share,
    require,
    require_table,
    rises,
)
from fleetrisk.model.pod import Pod, SizeUnit

Stress = Annotated[float, Field(ge=-1e4, le=1e4)]
Temperature = Annotated[float, Field(ge=-460, le=4000)]
Flights = Annotated[float, Field(ge=1, le=1e7)]


class GrowthData(Entry):
    """Paris' law at one temperature."""

    temperature: Temperature | None = Field(None, description="On the scale that missions use")
    ratios: list[Annotated[float, Field(ge=-10, le=0.99)]] = Field(
        min_length=1, max_length=50, description="Stress ratios, rising"
    )
    paris_c: list[Annotated[float, Field(ge=1e-30, le=1e-3)]] = Field(
        description="At each ratio, for the whole range of K: metres or inches a cycle"
    )
    paris_m: float = Field(ge=1, le=12, description="Paris exponent")
    walker: Share | None = Field(None, description="Walker's exponent, above the highest ratio")
    threshold: float = Field(0, ge=0, le=100, description="The range of K below which none grows")
    toughness: float = Field(ge=1, le=500)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        require_table("ratios", self.ratios, "paris_c", self.paris_c)
        require(self.threshold < self.toughness, "threshold is not below toughness", "correct it")
        return self


class Material(Entry):
    growth: list[GrowthData] = Field(min_length=1, max_length=50)
    titanium: bool = Field(False, description="Single point boring earns credit only in titanium")
    yield_strength: Positive | None = Field(None, description="A higher stress is warned of")
    density: Positive | None = Field(None, description="kg/m3 or lb/in3, for anomalies by mass")
    fatigue_exponent: float | None = Field(
        None, ge=1, le=30, description="Life to first crack goes as stress to minus this power"
    )

    @model_validator(mode="after")
    def _has_its_temperatures(self) -> Self:
        known = [each.temperature for each in self.growth if each.temperature is not None]
        require(
            len(self.growth) == 1 or (len(known) == len(self.growth) and rises(known)),
            "the temperatures of the growth tables are missing or do not rise",
            "give each a temperature, in order",
        )
        return self


class Mission(Entry):
    """One kind of flight, from start to shutdown."""

    name: Name
    stress: list[Stress] = Field(min_length=2, max_length=100_000, description="Through the flight")
    temperature: list[Temperature] | None = Field(None, description="At each stress")
    share: float = Field(1, gt=0, le=1, description="Of all flights")
    hours: float | None = Field(None, gt=0, le=100, description="For exchange rates by the hour")

    @model_validator(mode="after")
    def _has_a_cycle(self) -> Self:
        require(
            max(self.stress) > max(min(self.stress), 0),
            "stress has no cycle that reaches tension",
            "give the whole flight, from start to shutdown",
        )
        require(
            self.temperature is None or len(self.temperature) == len(self.stress),
            "temperature and stress differ in number",
            "give a temperature for each stress",
        )
        return self


class AnomalyCurve(Entry):
    """How many anomalies exceed each size."""

    name: Name
    measure: Literal["depth", "area"] = Field(description="An embedded one's depth is its radius")
    unit: SizeUnit = Field(description="Of the sizes; squared, for an area")
    per: Literal["mm2", "in2", "m2", "mm3", "in3", "m3", "kg", "lb", "million-lb"]
    sizes: list[Positive] = Field(min_length=2, max_length=2000)
    exceedance: list[Annotated[float, Field(ge=1e-40, le=1e12)]]

    @model_validator(mode="after")
    def _falls(self) -> Self:
        require_table("sizes", self.sizes, "exceedance", self.exceedance)
        require(
            rises(self.exceedance[::-1]),
            "exceedance does not fall as the size rises",
            "give the count above each size, and leave out points that repeat it",
        )
        return self

    @property
    def is_by_area(self) -> bool:
        return self.per.endswith("2")


class ShopVisits(Entry):
    """The flights between shop visits that expose the part: a Weibull, or a list."""

    shape: float | None = Field(None, ge=0.5, le=20, description="Weibull slope")
    scale: Flights | None = Field(None, description="Characteristic interval")
    intervals: list[Flights] | None = Field(
        None, min_length=1, max_length=10_000, description="Each as likely as any other"
    )

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        require(
            (self.shape is None) == (self.scale is None) == (self.intervals is not None),
            "the shop visits are not given in one whole form",
            "give shape and scale, or else intervals",
        )
        return self


class PlannedInspection(Entry):
    """At fixed ages, or else at the shop visits that come past a soft time."""

    method: Name
    pod: Pod
    share: Share = Field(1, description="Of parts, drawn afresh each time")
    at: list[Flights] | None = Field(None, min_length=1, max_length=100)
    soft_time: Cycles | None = Field(None, description="0 inspects at every visit")
    shop_visits: ShopVisits | None = None

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        require(
            (self.soft_time is None) == (self.shop_visits is None) == (self.at is not None),
            "the inspection is not timed in one whole way",
            "give at, or else soft_time and shop_visits",
        )
        require(rises(self.at or []), "the ages in at do not rise", "put them in order, each once")
        return self


class Model(Entry):
    """Finite-element results, from which the zones or the holes' locations are made."""

    file: Name = Field(description="A .vtu, .frd or .rst file, or a table of nodes")
    length_unit: Literal["mm", "m", "in"]
    stress_unit: Literal["Pa", "kPa", "MPa", "GPa", "psi", "ksi"]
    axis: Literal["x", "y", "z"] = Field(description="The rotor's axis, through the origin")
    step: int | None = Field(None, ge=1, description="Which set of results, if there are several")
    array: Name | None = Field(None, description="Which array of a .vtu file holds the stress")
    decimal: Literal["point", "comma"] | None = Field(None, description="Of a table of nodes")
    mirror: float | None = Field(
        None, ge=-1e4, le=1e4, description="Where the axis meets the plane of a half model's cut"
    )
    skin: float | None = Field(
        None, ge=1e-3, le=10, description="The depth of the surface zones. Default: 0.020 in"
    )


class RandomInput(Entry):
    distribution: Literal["normal", "lognormal"]
    mean: float = Field(ge=-1e15, le=1e15)
    deviation: float = Field(gt=0, le=1e15, description="Standard deviation")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        is_possible = self.distribution == "normal" or self.mean > 0
        require(is_possible, "a lognormal mean must be above 0", "correct it")
        return self


class LimitState(Entry):
    """Whether one crack lasts the service life. All but its size are multiples of the study's."""

    place: Name | None = Field(None, description="A location or zone. Default: the riskiest")
    initial_size: RandomInput = Field(description="The crack's depth, or its radius if embedded")
    stress: RandomInput | None = None
    life: RandomInput | None = None
    toughness: RandomInput | None = None
    residual_scale: RandomInput | None = None

    @property
    def inputs(self) -> dict[str, RandomInput]:
        return {name: value for name, value in self if isinstance(value, RandomInput)}

    @model_validator(mode="after")
    def _is_positive(self) -> Self:
        for name, value in self.inputs.items():
            require(value.mean > 0, f"the mean of {name} is not above 0", "correct it")
        return self
