"""The catalogue keys of the `lognormal` model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field

from fleetrisk.model.features.fitted import Fitted, gamma_factor
from fleetrisk.model.pod import Pod

if TYPE_CHECKING:
    from fleetrisk.arrays import Floats
    from fleetrisk.lifing.curves import HazardCurves, Inspections
    from fleetrisk.lifing.safe_life import LognormalCurves


class Lognormal(Fitted):
    """A lognormal life, as fitted to field data. Inspections earn no credit."""

    model: Literal["lognormal"]
    mu: float = Field(ge=-30, le=30, description="Mean of the natural log of life")
    sigma: float = Field(ge=0.01, le=20, description="Its standard deviation")

    def _life(self) -> LognormalCurves:
        from fleetrisk.lifing.safe_life import LognormalCurves

        return LognormalCurves(self.mu, self.sigma)

    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        return self._life()

    def cracked_by(self, ages: Floats) -> Floats:
        return self._life().share_by(ages)

    @property
    def median_life(self) -> float:
        return math.exp(self.mu)

    def varied(self, slope: float, level: float) -> Self:
        if (doubt := self.uncertainty) is None:
            return self
        sigma = min(self.sigma / gamma_factor(doubt.slope_error, slope), 20)
        z = (math.log(doubt.age) - self.mu) / self.sigma + doubt.level_error * level
        return self.model_copy(update={"mu": math.log(doubt.age) - sigma * z, "sigma": sigma})
