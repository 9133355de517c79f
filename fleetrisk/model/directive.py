"""Directives: removals and inspections that are ordered on top of a part type's own limits."""

import datetime as dt
import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetrisk.model.entries import Entry, Name, Positive, require
from fleetrisk.model.serials import SerialRange

Day = Annotated[dt.date, Field(strict=False, ge=dt.date(1900, 1, 1), le=dt.date(2199, 12, 31))]
_Cycles = Annotated[float, Field(ge=0, le=1e8)]
_Days = Annotated[int, Field(ge=0, le=36_525)]
_Range = Annotated[list[Name], Field(min_length=2, max_length=2)]
_OF_PAIRS = {"name", "effective", "ends", "action", "engines", "within_days"}


class ListedPart(Entry):
    """One row of a directive's table."""

    part_number: Name
    serial: Name
    csn: _Cycles | None = Field(None, description="This part's own threshold")


class Directive(Entry):
    """One requirement. A directive with several takes an entry for each."""

    name: Name
    effective: Day
    ends: Day | None = Field(None, description="No longer in force from this date")
    action: Literal["retire", "inspect", "de-pair"]
    method: Name | Annotated[list[Name], Field(min_length=1)] | None = Field(
        None, description="Of the inspection; or several, of which any will do"
    )
    feature: Name | None = Field(None, description="Inspecting this feature alone is enough")

    part_numbers: list[Name] = Field([], description="Every serial, unless some are named")
    serials: list[Name] = Field([])
    serial_ranges: list[_Range] = Field([], description="First and last, both included")
    parts: list[ListedPart] = Field([])
    except_serials: list[Name] | None = Field(None, description="Left out")
    engines: Annotated[list[Name], Field(min_length=1)] | None = Field(
        None, description="Only parts on these engines"
    )
    csn_from: _Cycles | None = Field(None, description="Only parts this old on the effective date")
    csn_below: _Cycles | None = Field(None, description="Only parts younger than this on that date")
    flew_mission: Name | None = Field(None, description="Only parts that ever flew this rating")

    csn: _Cycles | None = Field(None, description="Comply before these cycles since new")
    tsn: _Cycles | None = Field(None, description="Comply before these hours since new")
    shop_visit: Literal["engine", "module", "piece-part"] | None = Field(
        None, description="Comply at the next visit that is at least this deep"
    )
    within_cycles: _Cycles | None = Field(None, description="Of the effective date")
    within_hours: _Cycles | None = Field(None, description="Of the effective date")
    within_days: _Days | None = Field(None, description="Of the effective date")
    whichever: Literal["first", "later"] = Field(
        "first", description="Of csn and shop_visit on one side, and within_* on the other"
    )
    grace_cycles: _Cycles | None = Field(None, description="If already past csn, or of unknown age")
    grace_hours: _Cycles | None = Field(None, description="If already past csn, or of unknown age")
    grace_days: _Days | None = Field(None, description="If already past csn, or of unknown age")
    repeat_cycles: Positive | None = None
    repeat_hours: Positive | None = None
    repeat_days: Annotated[_Days, Field(ge=1)] | None = None
    credit_from: Day | None = Field(None, description="Inspections count from this earlier date")
    ban_installation: bool = Field(False, description="Until it has been complied with")

    @model_validator(mode="after")
    def _names_its_parts(self) -> Self:
        if self.action == "de-pair":
            others = self.model_dump(exclude_defaults=True).keys() - _OF_PAIRS
            require(not others, f"{min(others, default='')} is not for de-pairing", "remove it")
            require(len(self.engines or ()) > 1, "it names no pair of engines", "give engines")
            return self
        require(
            (self.csn_from or 0) < (math.inf if self.csn_below is None else self.csn_below),
            "its band of age is empty",
            "put csn_from below csn_below",
        )
        require(
            self.part_numbers or self.parts,
            "the directive names no parts",
            "give part_numbers, or parts",
        )
        require(
            self.part_numbers or not (self.serials or self.serial_ranges),
            "its serials have no part number",
            "give part_numbers",
        )
        for first, last in self.serial_ranges:
            require(
                SerialRange.of(first, last).runs_forward,
                f"the range {first} to {last} runs backward",
                "put the lower first",
            )
        return self

    @model_validator(mode="after")
    def _can_be_complied_with(self) -> Self:
        of_inspections = self._given(
            "method feature repeat_cycles repeat_hours repeat_days credit_from"
        )
        for key in of_inspections:
            require(self.action == "inspect", f"{key} is for an inspection", "remove it")
        require(
            self.action != "inspect" or self.method is not None,
            "method is missing",
            'add a line such as method = "ECI"',
        )
        require(
            not self.ends or self.ends > self.effective,
            "it ends before it takes effect",
            "correct one of the dates",
        )
        return self

    @model_validator(mode="after")
    def _gives_each_part_a_deadline(self) -> Self:
        own = [part.csn is not None for part in self.parts] + [False] * len(self.part_numbers)
        by_age = self._given("csn tsn") or all(own)
        by_time = self._given("within_cycles within_hours within_days")
        require(
            by_age or by_time or self.shop_visit or self.ban_installation,
            "some of its parts have no deadline",
            "give csn, tsn, shop_visit, one of the within_ keys, or ban_installation",
        )
        require(
            self.whichever == "first" or (by_time and (by_age or self.shop_visit)),
            "'later' needs two deadlines",
            "give csn or shop_visit, and within_cycles or within_days",
        )
        require(
            by_age or any(own) or not self._given("grace_cycles grace_hours grace_days"),
            "a grace period needs a threshold",
            "give csn, or use within_days",
        )
        return self

    def _given(self, keys: str) -> list[str]:
        return [key for key in keys.split() if getattr(self, key) is not None]

    @property
    def methods(self) -> list[str]:
        return [self.method] if isinstance(self.method, str) else self.method or []

    @property
    def deadline_for_pairs(self) -> dt.date:
        return self.effective + dt.timedelta(self.within_days or 0)

    @property
    def covers_every_serial(self) -> bool:
        return bool(self.part_numbers) and not (self.serials or self.serial_ranges)

    @property
    def all_part_numbers(self) -> set[str]:
        return {*self.part_numbers, *(part.part_number for part in self.parts)}
