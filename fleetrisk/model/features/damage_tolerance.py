"""The catalogue keys of the `damage-tolerance` model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from fleetrisk.model.entries import require
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.pod import Pod
from fleetrisk.model.study import Study

if TYPE_CHECKING:
    from fleetrisk.arrays import Floats
    from fleetrisk.lifing.curves import HazardCurves, Inspections
    from fleetrisk.model.study.solved import Solved


class DamageTolerance(FeatureModel):
    """Fracture from an anomaly. A part's own inspections earn credit; the study's earn none."""

    is_relative = True

    model: Literal["damage-tolerance"]
    study: Study

    @model_validator(mode="after")
    def _stands_alone(self) -> Self:
        require(
            self.study.model is None,
            "a catalogue must hold the stresses, since a model's file may change or go",
            "paste what 'fleetrisk life damage STUDY --name NAME' prints",
        )
        return self

    def solved(self) -> Solved:
        from fleetrisk.model.study.solved import solved

        return solved(self.study.model_dump_json())

    def curves(self, inspections: Inspections, pods: Sequence[Pod]) -> HazardCurves:
        from fleetrisk.lifing.damage.fleet_curves import AnomalyCurves
        from fleetrisk.model.study.solved import PODS, tables

        found = tables(self.study.model_dump_json(), PODS.dump_json(list(pods)))
        return AnomalyCurves(found, inspections)

    def cracked_by(self, ages: Floats) -> Floats:
        import numpy as np

        return -np.expm1(-np.interp(ages, *self.solved().cracked))
