"""The catalogue keys of the `weibull` model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field

from fleetrisk.model.entries import Positive
from fleetrisk.model.features.fitted import Fitted, gamma_factor
from fleetrisk.model.pod import Pod

if TYPE_CHECKING:
    from fleetrisk.arrays import Floats
    from fleetrisk.lifing.curves import HazardCurves, Inspections


class Weibull(Fitted):
    """A Weibull life. Inspections earn no credit."""

    model: Literal["weibull"]
    shape: float = Field(ge=0.05, le=100, description="Weibull slope")
    scale: Positive = Field(description="Characteristic life, in reference cycles")

    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        from fleetrisk.lifing.weibull import WeibullCurves

        return WeibullCurves(self.shape, self.scale)

    def cracked_by(self, ages: Floats) -> Floats:
        from fleetrisk.lifing.weibull import WeibullCurves

        return WeibullCurves(self.shape, self.scale).share_by(ages)

    @property
    def median_life(self) -> float:
        return self.scale * math.pow(math.log(2), 1 / self.shape)

    def varied(self, slope: float, level: float) -> Self:
        if (doubt := self.uncertainty) is None:
            return self
        shape = max(self.shape * gamma_factor(doubt.slope_error, slope), 0.05)
        log_hazard = self.shape * math.log(doubt.age / self.scale)
        log_hazard += math.log(gamma_factor(doubt.level_error, level))
        scale = doubt.age * math.exp(min(max(-log_hazard / shape, -600), 600))
        return self.model_copy(update={"shape": shape, "scale": scale})
