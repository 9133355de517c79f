"""The nodes of a finite-element model, with their stresses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.errors import FleetRiskError
from fleetrisk.model.study.inputs import Model

# Of the model's size: files keep about six figures.
SAME_PLACE = 1e-5


def refusal(path: Path, cause: str, fix: str) -> FleetRiskError:
    return FleetRiskError(f"{path}: {cause}. Fix: {fix}.")


def rounded(values: Floats | list[float]) -> list[float]:
    """To six figures, for a study that people will read."""
    return [float(f"{value:.6g}") for value in values]


@dataclass(frozen=True)
class Results:
    """In the study's units, and with the rotor's axis as the third."""

    path: Path
    model: Model
    points: Floats
    # [node, 3, 3]. Hoop stress alone stands as the same stress in every direction but the axis.
    stress: Floats
    is_hoop_alone: bool
    # PyVista's grid on those points, unless they came from a table.
    grid: Any

    @cached_property
    def radius(self) -> Floats:
        return np.asarray(np.hypot(self.points[:, 0], self.points[:, 1]))

    @cached_property
    def greatest(self) -> Floats:
        """The greatest principal stress."""
        if self.is_hoop_alone:
            return self.stress[:, 0, 0]
        return np.asarray(np.linalg.eigvalsh(self.stress)[:, -1], dtype=float)

    @cached_property
    def size(self) -> float:
        return float(max(self.radius.max(), np.ptp(self.points[:, 2])))

    def folded(self, axial: Floats) -> Floats:
        """Places along the axis, brought to the side of any mirror that the model is on."""
        if (mirror := self.model.mirror) is None:
            return axial
        side = np.sign(self.points[:, 2].mean() - mirror)
        return np.asarray(mirror + side * np.abs(axial - mirror))
