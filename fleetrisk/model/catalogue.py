"""The catalogue: part types with their limits and failure models, and the rules above them."""

import datetime as dt
import math
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from fleetrisk.model.directive import Directive
from fleetrisk.model.entries import Cycles, Days, Entry, Name, Positive, require
from fleetrisk.model.features import Feature
from fleetrisk.model.features.attachments import Attachments
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.inspection import InspectionPlan
from fleetrisk.model.limits import Limits

Rate = Annotated[float, Field(ge=0, le=1e4)]


class PartType(Entry):
    """One revision of a part type."""

    name: Name
    part_numbers: list[Name] = Field(min_length=1)
    effective: dt.date | None = Field(None, strict=False, description="In force from this date")
    module: Name | None = Field(None, description="The engine section that shop visits name")
    life_limit: Positive | None = Field(None, description="In reference cycles")
    rating_limits: dict[Name, Cycles] | None = Field(
        None, min_length=1, description="Flight cycles, by thrust rating; 0 bars one"
    )
    hours_limit: Positive | None = Field(None, description="Hours since new")
    days_limit: Days | None = Field(None, description="Calendar days since new")
    risk_limit: float | None = Field(None, ge=1e-20, lt=1, description="Per engine flying hour")
    per_hour: Rate = Field(0, description="Reference cycles for each hour flown")
    per_cycle: Rate = Field(1, description="Reference cycles for each flight cycle")
    per_counter: dict[Name, Rate] | None = Field(
        None, min_length=1, description="Reference cycles for each count of a named counter"
    )
    hours_per_day: float | None = Field(
        None, gt=0, le=24, description="Assumed where no recent flying is recorded"
    )
    cycles_per_day: float | None = Field(
        None, gt=0, le=1000, description="Assumed where no recent flying is recorded"
    )
    inspection: InspectionPlan | None = None
    feature: list[Feature] = Field([], description="Each way that the part can fail")

    @model_validator(mode="before")
    @classmethod
    def _counters_replace_cycles(cls, keys: Any) -> Any:
        is_counted = isinstance(keys, dict) and keys.get("per_counter")
        return {"per_cycle": 0, **keys} if is_counted else keys

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require(
            not self.rating_limits or any(self.rating_limits.values()),
            "every rating is barred",
            "give one a limit above 0",
        )
        require(
            self.per_hour > 0 or self.per_cycle > 0 or any((self.per_counter or {}).values()),
            "per_hour and per_cycle are both 0, so the part would never age",
            "set one above 0",
        )
        require(
            self.feature
            or self.life_limit
            or self.rating_limits
            or self.hours_limit
            or self.days_limit,
            "it has no limit and no feature",
            "give life_limit, rating_limits, hours_limit or days_limit, or a [[part_type.feature]]",
        )
        require(
            self.risk_limit or not self.feature,
            "risk_limit is missing",
            "add a line such as risk_limit = 1e-7",
        )
        names = [feature.name for feature in self.feature]
        require(
            len(set(names)) == len(names),
            "two features have the same name",
            "give each a name of its own",
        )
        require(
            self.hazards or not self.feature,
            "the attachments model gives no risk, and no other feature does",
            "add one that does",
        )
        require(
            len(self.feature) - len(self.hazards) <= 1,
            "two features use the attachments model",
            "keep one",
        )
        return self

    @property
    def hazards(self) -> list[FeatureModel]:
        """The features that give a risk."""
        return [feature for feature in self.feature if isinstance(feature, FeatureModel)]

    @property
    def attachments(self) -> Attachments | None:
        return next((f for f in self.feature if isinstance(f, Attachments)), None)

    @classmethod
    def described(cls, name: str) -> "PartType":
        """For parts that are in no type, and have whatever limits their own sheets give."""
        return cls.model_construct(name=name, part_numbers=[], feature=[])

    @property
    def reference_life(self) -> float | None:
        """The limit on life used."""
        return self.life_limit or max((self.rating_limits or {}).values(), default=None)

    @property
    def most_risk(self) -> float:
        return self.risk_limit or math.inf

    @property
    def needs_csli(self) -> bool:
        plan = self.inspection
        return plan is not None and (plan.soft_time, plan.hard_time) != (None, None)

    @property
    def needs_tsn(self) -> bool:
        return bool(self.hours_limit) or any(each.clock == "tsn" for each in self.hazards)

    @property
    def needs_tsli(self) -> bool:
        return bool((plan := self.inspection) and (plan.soft_hours or plan.hard_hours))

    @property
    def needs_dates(self) -> bool:
        """Of its inspections."""
        return bool((plan := self.inspection) and (plan.soft_days or plan.hard_days))

    @property
    def start(self) -> dt.date:
        return self.effective or dt.date.min


class EngineModel(Entry):
    """What a complete engine carries."""

    name: Name
    engines: list[Name] = Field([], description="With none, every engine that no other model names")
    carries: dict[Name, Annotated[int, Field(ge=1, le=1000)]] = Field(
        min_length=1, description="How many of each part type"
    )


class AircraftModel(Entry):
    """How many engines an aircraft has."""

    name: Name
    aircraft: list[Name] = Field([], description="With none, every one that no other model names")
    engines: int = Field(ge=1, le=12)


class Catalogue(Entry):
    """A catalogue file."""

    part_type: list[PartType] = Field([])
    directive: list[Directive] = Field([])
    limits: list[Limits] = Field([])
    engine_model: list[EngineModel] = Field([])
    aircraft_model: list[AircraftModel] = Field([])

    @model_validator(mode="after")
    def _has_an_entry(self) -> Self:
        require(
            any(entries for _, entries in self),
            "it has no entries",
            "add a [[part_type]], [[directive]] or [[limits]]",
        )
        return self


def in_force(revisions: Iterable[PartType], day: dt.date) -> list[PartType]:
    """The revision of each part type that applies on that day, in order of name."""
    begun = sorted((entry for entry in revisions if entry.start <= day), key=lambda e: e.start)
    latest = {entry.name: entry for entry in begun}
    return [latest[name] for name in sorted(latest)]
