"""The catalogue keys of the `initiation-propagation` model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from fleetrisk.model.features.base import Pod, Scatter, SpinTested

if TYPE_CHECKING:
    from fleetrisk.lifing.curves import HazardCurves, Inspections


class InitiationPropagation(SpinTested):
    """A crack starts, then grows to burst. A clear inspection earns credit at its POD."""

    model: Literal["initiation-propagation"]
    propagation_scatter: Scatter = Field(4, description="Scatter factor of propagation life")
    dependence: float = Field(0.5, ge=0, le=1, description="Correlation of the two log lives")

    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        from fleetrisk.lifing.initiation_propagation import InspectedCurves, joint_lives

        lives = joint_lives(
            self.safe_life,
            self.tests,
            self.scatter,
            self.propagation_scatter,
            self.life_ratio,
            self.dependence,
        )
        return InspectedCurves(lives, inspections, pods)
