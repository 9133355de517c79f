"""What the catalogue entry of every failure model has in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fleetrisk.model.entries import Entry, Name, Positive, require
from fleetrisk.model.pod import Pod

if TYPE_CHECKING:
    from fleetrisk.arrays import Floats
    from fleetrisk.lifing.curves import HazardCurves, Inspections

Scatter = Annotated[float, Field(ge=1.1, le=100)]
Tests = Annotated[int, Field(ge=1, le=1000)]
PropagationRatio = Annotated[float, Field(ge=0.001, le=100)]
RateRatio = Annotated[float, Field(ge=0.1, le=100)]


class FeatureModel(Entry):
    """One way that a part can fail."""

    # The counter that ages the feature: reference cycles, or hours since new.
    clock: ClassVar[Literal["life_used", "tsn"]] = "life_used"
    # Whether its risk only ranks one design or plan against another, as reports must then say.
    is_relative: ClassVar[bool] = False

    name: Name = Field(description="The feature, such as bore or rim")
    model: str
    complete_from_new: bool | None = Field(
        None, description="Every crack and failure since the parts were new is on record"
    )

    @abstractmethod
    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        """Hazards for these parts. Import the mathematics here: ingest has no use for SciPy."""

    def cracked_by(self, ages: Floats) -> Floats | None:
        """The share of parts with a crack to find by these ages, if the model says."""
        return None

    @property
    def median_life(self) -> float | None:
        """In reference cycles, if its keys set one."""
        return None


class SpinTested(FeatureModel):
    """A feature whose safe life comes from spin tests: as declared, or as their results."""

    safe_life: Positive | None = Field(None, description="Declared, in reference cycles")
    tests: Tests | None = Field(None, description="Number of tests behind the safe life")
    failed: list[Positive] | None = Field(None, max_length=1000, description="Lives to first crack")
    runout: list[Positive] | None = Field(None, max_length=1000, description="Tests stopped first")
    scatter: Scatter = Field(6, description="Scatter factor of life to first crack")
    propagation_ratio: PropagationRatio = Field(
        0.5, description="Propagation life divided by initiation life"
    )
    propagation_rate_ratio: RateRatio = Field(
        2.5, description="Exchange rate in propagation divided by initiation's"
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = [name for name in ("safe_life", "tests") if getattr(self, name) is not None]
        has_results = self.failed or self.runout
        for name in given:
            require(
                not has_results, f"both {name} and test results are given", "keep one or the other"
            )
        missing = "tests" if given == ["safe_life"] else "safe_life"
        require(
            has_results or len(given) == 2,
            f"{missing} is missing",
            "give safe_life and tests, or failed and runout",
        )
        return self

    def declared(self) -> tuple[float, int]:
        """The safe life, and the number of tests that it rests on."""
        if self.safe_life is not None and self.tests is not None:
            return self.safe_life, self.tests
        from fleetrisk.lifing.spin_tests import estimate_safe_life

        found = estimate_safe_life(tuple(self.failed or ()), tuple(self.runout or ()), self.scatter)
        return found.safe_life, found.tests

    def cracked_by(self, ages: Floats) -> Floats:
        from fleetrisk.lifing.safe_life import first_crack_curves

        return first_crack_curves(*self.declared(), self.scatter).share_by(ages)

    @property
    def median_life(self) -> float:
        from fleetrisk.lifing.scatter import safety_factor

        safe_life, tests = self.declared()
        return safe_life * safety_factor(self.scatter, tests)

    @property
    def life_ratio(self) -> float:
        return self.propagation_ratio / self.propagation_rate_ratio
