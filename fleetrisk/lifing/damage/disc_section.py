"""The section of an axisymmetric disc: how deep each bit of it lies, and under which surface.

Points are a radius and a place along the axis.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fleetrisk.arrays import Floats, Ints, expand

# The outline turns by more than this at a corner.
_CORNER = np.radians(60)
# Pieces are no longer than this share of their depth, unless they are as small as the skin.
_OF_DEPTH, _OF_SECTION = 0.5, 1 / 40
# Stress is never taken as lower than this share of the highest, so that no volume is left out.
_LEAST_STRESS = 0.05
_NEIGHBOURS = 12


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def _left_of(directions: Floats) -> Floats:
    return directions[..., ::-1] * [-1, 1]


def areas(corners: Floats) -> Floats:
    """Positive for a triangle that runs anticlockwise."""
    return _cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


@dataclass(frozen=True)
class Pieces:
    """Small triangles, or short lengths of the surface, in the order of their `arc`."""

    corners: Floats
    # The volume or area, all the way round.
    amount: Floats
    # How far along the outline the nearest point of the surface is; that point; and the way in.
    arc: Floats
    foot: Floats
    inward: Floats
    # At the centre.
    depth: Floats
    stress: Floats
    # At the corners, rising.
    depths: Floats

    def shallower(self, rows: slice, depth: float) -> Floats:
        """The share of each that lies above this depth."""
        low, middle, high = self.depths[rows].T
        at = np.clip(depth, low, high)
        first = (at - low) ** 2 / ((middle - low) * (high - low) + 1e-300)
        last = 1 - (high - at) ** 2 / ((high - middle) * (high - low) + 1e-300)
        return np.where(depth <= low, 0, np.where(at < middle, first, last))


class DiscSection:
    """With a `mirror`, the triangles are the half on one side of that place along the axis."""

    def __init__(
        self, points: Floats, triangles: Ints, stress: Floats, skin: float, mirror: float | None
    ) -> None:
        is_clockwise = areas(points[triangles]) < 0
        triangles = np.where(is_clockwise[:, None], triangles[:, ::-1], triangles)
        self.skin, self.halves = skin, 1 if mirror is None else 2
        self._size = float(np.ptp(points, axis=0).max())
        # Planes that the part carries on across, as the coordinate that they fix, and its value.
        self._folds = [(0, 0.0)] * bool(points[:, 0].min() < 1e-5 * self._size)
        self._folds += [] if mirror is None else [(1, mirror)]
        self._middle = points.mean(axis=0)
        edges = self._free_edges(points, triangles)
        # [edge, start or end, coordinate], in order, with the material on the left.
        self.outline: Floats = points[edges]
        self._joins = edges[1:, 0] == edges[:-1, 1]
        self._edges = edges
        self._lengths = np.linalg.norm(np.diff(self.outline, axis=1)[:, 0], axis=1)
        self._arcs = np.append(0, np.cumsum(self._lengths))
        self._tangents = np.diff(self.outline, axis=1)[:, 0] / self._lengths[:, None]
        floored = np.maximum(stress, _LEAST_STRESS * stress.max())
        self._triangles = self._divided(np.column_stack([points, floored])[triangles])

    def _free_edges(self, points: Floats, triangles: Ints) -> Ints:
        edges = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
        edges = edges[~np.isin(edges @ [len(points), 1], edges @ [1, len(points)])]
        for which, value in self._folds:
            edges = edges[np.abs(points[edges, which] - value).max(axis=1) > 1e-4 * self._size]
        onward = defaultdict(list)
        for start, end in edges.tolist():
            onward[start].append(end)
        ordered = []
        # Runs that a fold has cut open come first, so that each is walked from its start.
        for node in [*np.setdiff1d(edges[:, 0], edges[:, 1]).tolist(), *edges[:, 0].tolist()]:
            while onward[node]:
                ordered.append((node, node := onward[node].pop()))
        return np.array(ordered)

    @cached_property
    def breaks(self) -> Floats:
        """The arcs at which the outline starts, ends or jumps."""
        return np.asarray(self._arcs[np.concatenate([[True], ~self._joins, [True]])])

    @cached_property
    def corners(self) -> Floats:
        """The arcs of the outer corners. One at which a loop closes has two."""
        following = dict(zip(self._edges[:, 0].tolist(), range(len(self._edges)), strict=True))
        before = np.flatnonzero(np.isin(self._edges[:, 1], self._edges[:, 0]))
        after = np.array([following[node] for node in self._edges[before, 1].tolist()], np.int64)
        old, new = self._tangents[before], self._tangents[after]
        is_corner = np.arctan2(_cross(old, new), (old * new).sum(axis=1)) > _CORNER
        return np.union1d(self._arcs[before + 1][is_corner], self._arcs[after][is_corner])

    @cached_property
    def _strips(self) -> tuple[Ints, Floats, Floats]:
        """Short lengths of the outline: each one's edge, its middle along that, and its length."""
        counts = np.ceil(2 * self._lengths / self.skin).astype(np.int64)
        place, edge = expand(np.zeros(len(counts), np.int64), counts)
        length = (self._lengths / counts)[edge]
        return edge, (place + 0.5) * length, length

    def _on_edge(self, edge: Ints, along: Floats) -> Floats:
        return np.asarray(self.outline[edge, 0] + self._tangents[edge] * along[:, None])

    @cached_property
    def _surface_tree(self) -> KDTree[None, None]:
        return KDTree(self._on_edge(*self._strips[:2]))

    def _nearest(self, points: Floats) -> tuple[Floats, Ints, Floats]:
        """Each point's depth, its nearest edge, and how far along that its foot is."""
        edge = self._strips[0][self._surface_tree.query(points)[1]]
        along = ((points - self.outline[edge, 0]) * self._tangents[edge]).sum(axis=1)
        along = np.clip(along, 0, self._lengths[edge])
        return np.linalg.norm(points - self._on_edge(edge, along), axis=1), edge, along

    def _divided(self, triangles: Floats) -> Floats:
        """Each is halved across its longest side until it is small. Corners carry their stress."""
        done = []
        while len(triangles):
            places = triangles[..., :2]
            sides = np.linalg.norm(places - np.roll(places, -1, axis=1), axis=2)
            depth = self._nearest(places.mean(axis=1))[0]
            longest = np.minimum(np.maximum(_OF_DEPTH * depth, self.skin), _OF_SECTION * self._size)
            is_small = sides.max(axis=1) <= longest
            done.append(triangles[is_small])
            turned = (sides[~is_small].argmax(axis=1)[:, None] + np.arange(3)) % 3
            a, b, c = np.take_along_axis(triangles[~is_small], turned[..., None], 1).swapaxes(0, 1)
            triangles = np.hstack([[a, (a + b) / 2, c], [(a + b) / 2, b, c]]).swapaxes(0, 1)
        return np.concatenate(done)

    @cached_property
    def pieces(self) -> Pieces:
        corners = self._triangles[..., :2]
        centre, stress = corners.mean(axis=1), self._triangles[..., 2].mean(axis=1)
        depth, edge, along = self._nearest(centre)
        foot, arc = self._on_edge(edge, along), self._arcs[edge] + along
        depths = np.sort(self._nearest(corners.reshape(-1, 2))[0].reshape(-1, 3))
        volume = 2 * np.pi * centre[:, 0] * areas(corners) * self.halves
        inward = (centre - foot) / np.maximum(depth, 1e-300)[:, None]
        columns, order = (corners, volume, arc, foot, inward, depth, stress, depths), arc.argsort()
        return Pieces(*(column[order] for column in columns))

    @cached_property
    def surface(self) -> Pieces:
        edge, along, length = self._strips
        foot, flat = self._on_edge(edge, along), np.zeros((len(edge), 3))
        ends = np.stack([self._on_edge(edge, along + side * length / 2) for side in (-1, 1)], 1)
        area, inward = 2 * np.pi * foot[:, 0] * length * self.halves, _left_of(self._tangents[edge])
        arc = self._arcs[edge] + along
        return Pieces(ends, area, arc, foot, inward, flat[:, 0], self.stress_at(foot), flat)

    @cached_property
    def _piece_tree(self) -> KDTree[None, None]:
        return KDTree(self._triangles[..., :2].mean(axis=1))

    def stress_at(self, points: Floats) -> Floats:
        """From the piece that holds each point, or comes nearest to holding it."""
        points = points.copy()
        for which, value in self._folds:
            side = np.sign(self._middle[which] - value)
            points[:, which] = value + side * np.abs(points[:, which] - value)
        near = self._triangles[self._piece_tree.query(points, _NEIGHBOURS)[1]]
        arms = near[..., :2] - points[:, None, None]
        weights = _cross(np.roll(arms, -1, axis=2), np.roll(arms, -2, axis=2))
        weights /= weights.sum(axis=2, keepdims=True)
        best = np.arange(len(points)), weights.min(axis=2).argmax(axis=1)
        inside = np.maximum(weights[best], 0)
        return np.asarray((inside * near[best][..., 2]).sum(axis=1) / inside.sum(axis=1))

    @cached_property
    def _whole_outline(self) -> Floats:
        edges = self.outline
        for which, value in self._folds:
            image = edges[:, ::-1].copy()
            image[..., which] = 2 * value - image[..., which]
            edges = np.vstack([edges, image])
        return edges

    def _reach(self, starts: Floats, ways: Floats) -> Floats:
        """How far each ray runs before it leaves the material."""
        first, span = self._whole_outline[:, 0], np.diff(self._whole_outline, axis=1)[:, 0]
        normal, across = _left_of(span), _left_of(ways)
        closing = np.minimum(ways @ normal.T, -1e-300)
        with np.errstate(over="ignore"):
            distance = ((first * normal).sum(axis=1) - starts @ normal.T) / closing
        side = across @ first.T - (across * starts).sum(axis=1, keepdims=True)
        slack = 1e-9 * self._size
        hits = (side <= slack) & (side - closing >= -slack) & (closing < -1e-300)
        reach = np.where(hits & (distance > slack), distance, np.inf).min(axis=1)
        return np.where(np.isfinite(reach), reach, 0)

    def plate(self, feet: Floats, inward: Floats, depth: float) -> tuple[float, float]:
        """The least thickness and width of the plates in which cracks this deep would grow.

        The width is the section's, across the ray, where a crack would first outgrow it.
        """
        thickness = np.maximum(self._reach(feet, inward), 2 * depth)
        depths = np.geomspace(depth / 2, thickness / 2, 8).T
        starts = (feet[:, None] + inward[:, None] * depths[..., None]).reshape(-1, 2)
        across = np.repeat(_left_of(inward), depths.shape[1], axis=0)
        chords = (self._reach(starts, across) + self._reach(starts, -across)).reshape(depths.shape)
        is_outgrown = 4 * depths >= chords
        is_outgrown[:, -1] = True
        width = chords[np.arange(len(feet)), is_outgrown.argmax(axis=1)]
        return float(thickness.min()), float(max(width.min(), 2 * depth))
