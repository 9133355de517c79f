"""What the catalogue entry of every failure model has in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

if TYPE_CHECKING:
    from fleetrisk.lifing.curves import HazardCurves, Inspections

Name = Annotated[str, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
Scatter = Annotated[float, Field(ge=1.1, le=100)]
# A probability of detection: one chance, whatever the crack's size.
Pod = Annotated[float, Field(ge=0, le=1)]


class Entry(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class FeatureModel(Entry):
    """One way that a part can fail."""

    # The counter that ages the feature: reference cycles, or hours since new.
    clock: ClassVar[Literal["life_used", "tsn"]] = "life_used"

    name: Name = Field(description="The feature, such as bore or rim")

    @abstractmethod
    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        """Hazards for these parts. Import the mathematics here: ingest has no use for SciPy."""


class SpinTested(FeatureModel):
    """A feature whose safe life was declared from spin tests."""

    safe_life: Positive = Field(description="Declared safe life, in reference cycles")
    tests: int = Field(ge=1, le=1000, description="Number of tests behind the safe life")
    scatter: Scatter = Field(6, description="Scatter factor of life to first crack")
    propagation_ratio: float = Field(
        0.5, ge=0.001, le=100, description="Propagation life divided by initiation life"
    )
    propagation_rate_ratio: float = Field(
        2.5, ge=0.1, le=100, description="Exchange rate in propagation divided by initiation's"
    )

    @property
    def life_ratio(self) -> float:
        return self.propagation_ratio / self.propagation_rate_ratio
