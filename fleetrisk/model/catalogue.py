"""The catalogue: part types with their limits and failure models, and the rules above them."""

import datetime as dt
import math
from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import Field, model_validator

from fleetrisk.model.directive import Directive
from fleetrisk.model.entries import Entry, Name, Positive, require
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
    rating_limits: dict[Name, Positive] | None = Field(
        None, min_length=1, description="Flight cycles, by thrust rating"
    )
    hours_limit: Positive | None = Field(None, description="Hours since new")
    days_limit: int | None = Field(None, ge=1, le=73_050, description="Calendar days since new")
    risk_limit: float | None = Field(None, ge=1e-20, lt=1, description="Per engine flying hour")
    per_hour: Rate = Field(0, description="Reference cycles for each hour flown")
    per_cycle: Rate = Field(1, description="Reference cycles for each flight cycle")
    hours_per_day: float | None = Field(
        None, gt=0, le=24, description="Assumed where no recent flying is recorded"
    )
    cycles_per_day: float | None = Field(
        None, gt=0, le=1000, description="Assumed where no recent flying is recorded"
    )
    inspection: InspectionPlan | None = None
    feature: list[Feature] = Field([], description="Each way that the part can fail")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require(
            self.per_hour > 0 or self.per_cycle > 0,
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

    @property
    def most_risk(self) -> float:
        return self.risk_limit or math.inf

    @property
    def needs_csli(self) -> bool:
        plan = self.inspection
        return plan is not None and (plan.soft_time, plan.hard_time) != (None, None)

    @property
    def start(self) -> dt.date:
        return self.effective or dt.date.min


class Catalogue(Entry):
    """A catalogue file."""

    part_type: list[PartType] = Field([])
    directive: list[Directive] = Field([])
    limits: list[Limits] = Field([])

    @model_validator(mode="after")
    def _has_an_entry(self) -> Self:
        require(
            self.part_type or self.directive or self.limits,
            "it has no entries",
            "add a [[part_type]], [[directive]] or [[limits]]",
        )
        return self


def in_force(revisions: Iterable[PartType], day: dt.date) -> list[PartType]:
    """The revision of each part type that applies on that day, in order of name."""
    begun = sorted((entry for entry in revisions if entry.start <= day), key=lambda e: e.start)
    latest = {entry.name: entry for entry in begun}
    return [latest[name] for name in sorted(latest)]
