"""The triangles of a disc's section, from a plane model, a sector of a solid one, or bare nodes."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, QhullError

from fleetrisk.arrays import Floats, Ints
from fleetrisk.life.models.results import SAME_PLACE, Results, refusal
from fleetrisk.lifing.damage.disc_section import DiscSection, areas

# A sector may differ by this share from one that is the same all the way round.
_AXISYMMETRIC = 0.03
# A triangle of bare nodes spans a hollow if its circle is this much wider than those beside it.
_HOLLOW, _CAVITY_TRIANGLES = 2.0, 4
# Of the section's size. The surface is cut into pieces as small as the skin.
_THINNEST_SKIN = 5e-5
_NOT_A_SECTION = "give a section on one side of the axis, or a sector of under 180 degrees"


def section_of(results: Results, skin: float) -> DiscSection:
    if skin < _THINNEST_SKIN * np.ptp([results.radius, results.points[:, 2]], axis=1).max():
        cause = f"a skin of {skin:g} is too thin for a section of its size"
        raise refusal(results.path, cause, "raise skin, or correct length_unit")
    x, y, axial = results.points.T
    middle = np.arctan2(y.mean(), x.mean())
    angle = np.angle((x + 1j * y) * np.exp(-1j * middle))
    near = SAME_PLACE * results.size
    off_axis = angle[results.radius > 100 * near]
    if np.ptp(off_axis) > 0.99 * np.pi:
        cause = f"it lies on both sides of the axis {results.model.axis}"
        raise refusal(results.path, cause, f"correct axis; or {_NOT_A_SECTION}")
    # The furthest node from the axis fixes the face of the sector best.
    first = angle[np.argmin((angle - off_axis.min()) * results.size - 1e-3 * results.radius)]
    is_on_face = results.radius * np.abs(np.sin(angle - first)) < near
    is_on_face &= (np.cos(angle - first) > 0) | (results.radius < near)
    places = np.column_stack([results.radius, axial])

    # Nodes in one place are one, or the seam between them would count as a surface.
    nodes = np.flatnonzero(is_on_face)
    _, kept, merged = np.unique(
        np.rint(places[nodes] / near * 100), axis=0, return_index=True, return_inverse=True
    )
    number, stress = np.full(len(places), -1), np.full(len(kept), -np.inf)
    number[nodes], points = merged, places[nodes[kept]]
    np.maximum.at(stress, merged, results.greatest[nodes])
    triangles = number[_faces(results)] if results.grid else _filled(points)
    triangles = triangles[(triangles >= 0).all(axis=1)]
    triangles = triangles[np.abs(areas(points[triangles])) > 1e-6 * near**2]
    if not len(triangles):
        cause = f"it has no face in a plane through the axis {results.model.axis}"
        raise refusal(results.path, cause, f"correct axis; or {_NOT_A_SECTION}")
    section = DiscSection(points, triangles, stress, skin, results.model.mirror)
    if not is_on_face.all():
        _require_axisymmetry(results, section, places, float(np.ptp(off_axis)))
    return section


def _faces(results: Results) -> Ints:
    """Midside nodes become corners."""
    grid = results.grid.copy()
    grid["node"] = np.arange(grid.n_points)
    surface = grid.extract_surface(algorithm="dataset_surface").triangulate()
    return np.asarray(surface["node"][surface.regular_faces])


def _filled(points: Floats) -> Ints:
    try:
        mesh = Delaunay(points)
    except (QhullError, ValueError):
        return np.zeros((0, 3), np.int64)
    triangles, beside = mesh.simplices.astype(np.int64), mesh.neighbors
    corners = points[triangles]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    circle = sides.prod(axis=1) / (np.abs(areas(corners)) + 1e-300)
    smallest = np.full(len(points), np.inf)
    np.minimum.at(smallest, triangles, circle[:, None])
    width = circle / smallest[triangles].max(axis=1)
    is_wide = width > _HOLLOW
    one, side = np.nonzero(is_wide[:, None] & is_wide[beside] & (beside >= 0))
    links = coo_array((np.ones(len(one)), (one, beside[one, side])), shape=(len(width),) * 2)
    group = connected_components(links, directed=False)[1]
    # Uneven spacing leaves small gaps inside the material, and those are no cavities.
    is_open = np.bincount(group, (beside < 0).any(axis=1)) > 0
    is_cavity = np.bincount(group, width > 1.5 * _HOLLOW) >= _CAVITY_TRIANGLES
    return np.asarray(triangles[~(is_wide & (is_open | is_cavity)[group])])


def _require_axisymmetry(
    results: Results, section: DiscSection, places: Floats, angle: float
) -> None:
    """One face of a sector says nothing of a hole or a slot behind it."""
    stress = np.maximum(results.greatest, 0)
    differs = (stress - section.stress_at(places)).max() / stress.max()
    if results.grid:
        whole = section.pieces.amount.sum() / section.halves * angle / (2 * np.pi)
        volume = np.abs(results.grid.compute_cell_sizes(length=False, area=False)["Volume"]).sum()
        differs = max(differs, abs(volume / whole - 1))
    if differs > _AXISYMMETRIC:
        raise refusal(
            results.path,
            f"it is not the same all the way round: its stress or volume differs by {differs:.0%}",
            "give an axisymmetric model for zones, or [[hole]] tables for this one's holes",
        )
