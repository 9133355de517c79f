"""The stress paths of a hole in a solid model (AC 33.70-2, Appendix 1, 3c and 3d).

Cracks start at its middle and its corners, on each side of it where the stress peaks. A path runs
straight away from the hole, and gives the stress in the direction of the greatest at its start.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import QhullError

from fleetrisk.arrays import Floats
from fleetrisk.errors import FleetRiskError
from fleetrisk.life.models.results import Results, refusal, rounded
from fleetrisk.model.study.places import Hole

# Degrees, just either side of every third: one of each pair is inside a model that is cut there.
_ANGLES = np.add.outer(np.arange(0, 360, 3), [-0.1, 0.1]).ravel()
_LEVELS = np.linspace(-1, 1, 21)
# Stress is read this share of the radius under the wall, and of the half length from an end.
_UNDER_WALL, _FROM_END = 2e-3, 4e-4
# Distances from the wall, in radii.
_PATH = np.append(0, np.geomspace(0.015, 1000, 51))
# A second peak around the hole counts if it is this share of the first.
_SECOND_PEAK = 0.5


def locations(results: Results, hole: Hole) -> list[dict[str, Any]]:
    bore = Bore(results, hole)
    bore.require_a_hole()
    wall = bore.stress(0, _ANGLES[:, None], _LEVELS)
    is_inside = np.asarray(np.isfinite(wall).all(axis=(1, 2, 3)))
    if is_inside.mean() < 0.49:
        raise bore.refusal(
            "less than half of its wall is in the model from end to end",
            "check its length and axial; give mirror for a model that is cut at its middle",
        )
    greatest = np.linalg.eigvalsh(np.nan_to_num(wall))[..., -1] * is_inside[:, None]
    highest, found = greatest.max(axis=1), []
    is_open = highest >= _SECOND_PEAK * highest.max()
    while is_open.any():
        peak = int(np.where(is_open, highest, -np.inf).argmax())
        apart = np.abs((_ANGLES - _ANGLES[peak] + 180) % 360 - 180)
        is_open &= apart > 60
        beside = greatest * (apart <= 30)[:, None]
        along, middle = beside.max(axis=0), len(_LEVELS) // 2
        levels = {"surface": middle, "corner": 0}
        if hole.tilt or results.model.mirror != hole.axial:
            levels["far corner"] = len(_LEVELS) - 1
        # The circular asks for the life-limiting place in the whole hole, too.
        if along[1:-1].max() > 1.01 * along[middle]:
            levels["surface at its peak"] = int(along[1:-1].argmax()) + 1
        for name, level in levels.items():
            if along[level] > 0:
                path = bore.path(_ANGLES[beside[:, level].argmax()], _LEVELS[level])
                found.append({"name": f"{name}, {bore.side(peak)}", **path})
    return found


class Bore:
    """Places are a distance from its wall, an angle round it, and a level from -1 to 1 along it."""

    def __init__(self, results: Results, hole: Hole) -> None:
        self._results, self._hole, self._radius = results, hole, hole.diameter / 2
        turn, tilt = math.radians(hole.angle or 0), math.radians(hole.tilt or 0)
        outward, axis = np.array([math.cos(turn), math.sin(turn), 0]), np.array([0, 0, 1])
        self._centre = hole.radius * outward + hole.axial * axis
        first = math.cos(tilt) * outward - math.sin(tilt) * axis
        along = math.cos(tilt) * axis + math.sin(tilt) * outward
        self._frame = np.array([first, np.cross(along, first), along])

    def refusal(self, cause: str, fix: str) -> FleetRiskError:
        return refusal(self._results.path, f"for {self._hole.name}, {cause}", fix)

    def side(self, peak: int) -> str:
        angle = round(_ANGLES[peak]) % 360
        if not self._hole.tilt and min(angle % 180, -angle % 180) <= 15:
            return "toward the bore" if 90 < angle < 270 else "toward the rim"
        return f"at {angle} degrees"

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        """Each node's distance from the wall, in radii; and its level."""
        local = (self._results.points - self._centre) @ self._frame.T
        return np.hypot(*local.T[:2]) / self._radius - 1, 2 * local[:, 2] / self._hole.length

    def require_a_hole(self) -> None:
        results, (distance, level) = self._results, self._nodes
        if results.is_hoop_alone:
            raise self.refusal("hoop stress alone is not enough", "give all six stresses")
        if results.grid is None and self._hole.ligament is None:
            fix = "give ligament, the least distance from the hole to another surface"
            raise self.refusal("a table does not show where the material ends", fix)
        is_wall, is_beside = np.abs(distance) < 0.01, np.abs(level) < 1.001
        if (is_beside & (distance < -0.01)).any() or (is_wall & is_beside).sum() < 6:
            fix = "check its diameter, radius, axial, angle and tilt, and the model's axis"
            raise self.refusal("the model has no such hole there", fix)
        # A hole that is longer than is said would have neither its corners nor its area.
        beyond = self.stress(0, _ANGLES[:, None], np.array([-1.04, 1.04]), is_within=False)
        if np.isfinite(beyond).any() and (is_wall & ~is_beside & (np.abs(level) < 2)).any():
            raise self.refusal("its wall runs on past its ends", "check its length and axial")

    @cached_property
    def _between_nodes(self) -> Any:
        distance, level = self._nodes
        reach = 1.5 * (self._hole.ligament or 0) / self._radius
        near = (distance < max(reach, 1)) & (np.abs(level) < 2)
        try:
            return LinearNDInterpolator(self._results.points[near], self._results.stress[near])
        except QhullError:
            raise self.refusal("the nodes lie in a plane", "give a solid model") from None

    def stress(self, distance: Any, angle: Any, level: Any, *, is_within: bool = True) -> Floats:
        """[..., 3, 3], and not a number outside the material."""
        distance, angle, level = np.broadcast_arrays(distance, np.radians(angle), level)
        radius = self._radius + np.maximum(distance, _UNDER_WALL * self._radius)
        level = np.clip(level, _FROM_END - 1, 1 - _FROM_END) if is_within else level
        local = [radius * np.cos(angle), radius * np.sin(angle), level * self._hole.length / 2]
        points = (self._centre + np.stack(local, axis=-1) @ self._frame).reshape(-1, 3)
        axial = self._results.folded(points[:, 2])
        signs = np.ones_like(points)
        signs[~np.isclose(axial, points[:, 2], rtol=1e-12), 2], points[:, 2] = -1, axial
        if (grid := self._results.grid) is None:
            stress = self._between_nodes(points)
        else:
            import pyvista

            found = pyvista.PolyData(points).sample(grid, tolerance=1e-6 * self._radius)
            stress = np.where(found["vtkValidPointMask"][:, None], found["stress"], np.nan)
        stress = stress.reshape(-1, 3, 3) * signs[:, None] * signs[:, :, None]
        return np.asarray(stress.reshape(*radius.shape, 3, 3))

    def path(self, angle: float, level: float) -> dict[str, Any]:
        normal = np.linalg.eigh(self.stress(0, angle, level))[1][:, -1]

        def opening(distance: Any, level: Any) -> Floats:
            return np.asarray(self.stress(distance, angle, level) @ normal @ normal)

        steps = np.geomspace(self._radius / 100, self._hole.ligament or self._results.size, 1000)
        is_inside = np.isfinite(opening(steps, level))
        if not is_inside[0]:
            raise self.refusal("there is no material beside its wall", "check its diameter")
        thickness = steps[np.append(is_inside, False).argmin() - 1]
        distance = self._radius * _PATH
        distance = np.append(distance[distance < 0.99 * thickness], thickness)
        stress = opening(distance, level)
        # Back to the wall itself, along the slope just under it.
        under = _UNDER_WALL * self._radius
        stress[0] += (stress[0] - stress[1]) * under / (distance[1] - under)
        path: dict[str, Any] = {"crack": "surface", "thickness": rounded([thickness])[0]}
        path |= {"distance": rounded(distance), "stress": rounded(stress)}
        if abs(level) == 1:
            share = np.linspace(0, 1, 13) ** 2
            rise = opening(0, level * (1 - share))
            along = {
                "distance": share * self._hole.length / 2,
                "stress": rise / rise[0] * stress[0],
            }
            path |= {"crack": "corner", "along": {key: rounded(v) for key, v in along.items()}}
        return path
