"""The catalogue keys of the `blade` model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetrisk.model.entries import Positive, Share, require
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.pod import Pod

if TYPE_CHECKING:
    from fleetrisk.lifing.blade import BladeCrack
    from fleetrisk.lifing.curves import HazardCurves, Inspections

ParisC = Annotated[float, Field(ge=1e-40, le=1e-3)]
ParisM = Annotated[float, Field(ge=0.5, le=12)]
Stress = Annotated[float, Field(ge=0.1, le=1e4)]
Geometry = Annotated[float, Field(ge=0.01, le=100)]
# With fewer cycles that matter than this, their sum is too far from normal.
_FEWEST_CYCLES = 100


class Blade(FeatureModel):
    """A crack that grows from new under a load spectrum. Inspections earn no credit."""

    clock = "tsn"

    model: Literal["blade"]
    stresses: list[Stress] = Field(
        min_length=1, description="Peak stress of each load level, MPa. Cycles start from zero"
    )
    shares: list[Share] = Field(min_length=1, description="The share of cycles at each level")
    cycles_per_hour: Positive = Field(description="Load cycles in a flying hour")
    paris_c: ParisC = Field(description="Metres a cycle, with stress intensity in MPa root metres")
    paris_m: ParisM = Field(description="Paris exponent")
    geometry: Geometry = Field(1, description="Geometry factor of the stress intensity")
    initial_crack_mm: float = Field(ge=1e-4, le=1e3)
    toughness: float = Field(ge=1, le=500, description="MPa root metres")
    safety_factor: float = Field(ge=1, le=1000, description="Critical length over admissible")
    ingestion_per_hour: Share = Field(0, description="Foreign objects ingested in a flying hour")
    ingestion_fatal: Share = Field(1, description="The share of those that fail it at once")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        require(
            len(self.shares) == len(self.stresses),
            "stresses and shares differ in number",
            "give a share for each stress",
        )
        total = math.fsum(self.shares)
        require(
            math.isclose(total, 1, abs_tol=1e-6),
            f"shares sum to {total:.7g}, not 1",
            "correct them",
        )
        require(
            self.initial_crack_mm / 1000 < self.admissible_length,
            f"initial_crack_mm is not below the admissible {self.admissible_length * 1000:.4g} mm",
            "check it, the toughness and the highest stress",
        )
        crack = self.crack()
        growth = crack.progress_to(self.admissible_length) * crack.drift
        require(
            growth >= _FEWEST_CYCLES * crack.spread,
            f"fewer than {_FEWEST_CYCLES} heavy cycles use up the life, too few for this model",
            "check the units of paris_c, and the stresses",
        )
        return self

    @property
    def critical_length(self) -> float:
        """Equation 27, in metres."""
        from fleetrisk.lifing.paris import length_at_toughness

        return length_at_toughness(self.toughness, self.geometry, max(self.stresses))

    @property
    def admissible_length(self) -> float:
        """Equation 28."""
        return self.critical_length / self.safety_factor

    def crack(self) -> BladeCrack:
        from fleetrisk.lifing.blade import BladeCrack

        loads = self.stresses, self.shares, self.cycles_per_hour
        return BladeCrack.under(
            *loads, self.paris_c, self.paris_m, self.geometry, self.initial_crack_mm / 1000
        )

    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        from fleetrisk.lifing.blade import BladeCurves

        fatal = self.ingestion_per_hour * self.ingestion_fatal
        return BladeCurves(self.crack(), self.admissible_length, fatal)
