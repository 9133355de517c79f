"""Stress intensity of round cracks, and of straight ones through a plate, in a stress gradient.

Uniform and linear stress follow Newman and Raju (NASA TM-85793) at a/c = 1. Any other profile is
integrated against a weight function: Shen and Glinka's form, fitted to those two cases; or, for an
embedded crack, the exact one of a penny crack.

Their bending equation says little about a shallow crack, across which bending is nearly uniform.
There the linear case is taken from finite elements for a half space and a quarter space.

A crack through the middle of a plate follows Feddersen, and one from its edge Tada.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints

Kind = Literal["surface", "corner", "embedded", "through", "edge"]
# A straight crack is measured along the surface as the round one that it would enclose.
SECTORS = {"surface": 0.5, "corner": 0.25, "embedded": 1.0, "through": 0.5, "edge": 0.25}
# The published range: depth over thickness, and length along the surface over width.
_MOST_OF_THICKNESS = 0.8
_MOST_OF_WIDTH = 0.5
# A straight crack's whole length, over the plate's.
LONGEST_STRAIGHT = _MOST_OF_THICKNESS
# A profile's steepness from which it needs as fine a grid as a hole's, and from which a finer one.
STEEP, VERY_STEEP = 2, 30
# Where a linear stress acts on a shallow crack, at its two tips; and the depth over thickness from
# which the bending equation alone gives that.
_SHALLOW_ARMS, _BENDING_FROM = (0.71, 0.15), 0.5
# The same for an edge crack.
_SHALLOW_EDGE_ARM, _EDGE_BENDING_FROM = 0.609, 0.3
_ROOT_Q = math.sqrt(2.464)
# Profiles are laid end to end this far apart, so that one call reads them all.
_PROFILE_SPACING = 1024.0


@dataclass(frozen=True, eq=False)
class Section:
    """The plate in which a crack grows. Stresses are given by distance from its free surface."""

    kind: Kind
    thickness: float
    width: float
    distance: Floats
    stress: Floats
    residual_distance: Floats
    residual: Floats
    # From a corner along the free surface: distances, and the stress as a multiple of the corner's.
    along: tuple[Floats, Floats] | None = None
    # Whether a surface or corner crack that spans the plate goes on as a straight one.
    breaks_through: bool = False

    @property
    def deepest(self) -> float:
        return min(_MOST_OF_THICKNESS * self.thickness, float(self.distance[-1]))

    @property
    def widest(self) -> float:
        return _MOST_OF_WIDTH * self.width * (1 if self.kind == "corner" else 0.5)

    @property
    def straight(self) -> tuple[float, bool, float]:
        """The size from which its crack is straight; whether that runs along the width; its end."""
        is_round = self.kind not in ("through", "edge")
        sideways = self.kind == "through" or (is_round and self.deepest < self.widest)
        lacks_stress = sideways and self.deepest < _MOST_OF_THICKNESS * self.thickness
        if is_round and (lacks_stress or not self.breaks_through):
            return math.inf, False, 0
        across = LONGEST_STRAIGHT * self.width / (4 * SECTORS[self.kind])
        start = min(self.deepest, self.widest) * is_round
        return start, sideways, across if sideways else self.deepest

    @cached_property
    def steepness(self) -> float:
        """The profile's reach over the shortest distance in which it could fall from its peak."""
        slope = np.abs(np.diff(self.stress) / np.diff(self.distance)).max()
        return float(slope * min(self.distance[-1], self.thickness) / self.stress.max())


@dataclass(frozen=True)
class Cracks:
    """A row for each crack. Its size is its radius, and `centre` is that deep in the plate.

    An embedded crack that passes `opens_at` becomes the surface crack that encloses it. One that
    passes `straight_from` spans the plate, and its size is its length, or half that if it has two
    tips. It runs along the width if it is `sideways`, and else through the thickness.
    """

    section: Ints
    centre: Floats
    sector: Floats
    thickness: Floats
    width: Floats
    opens_at: Floats
    largest: Floats
    straight_from: Floats
    sideways: Bools

    @classmethod
    def at(cls, sections: Sequence[Section], section: Ints, centre: Floats) -> Cracks:
        table = [
            (
                SECTORS[s.kind],
                s.thickness,
                s.width,
                s.distance[-1],
                s.deepest,
                s.widest,
                *s.straight,
            )
            for s in sections
        ]
        sector, thickness, width, reach, deepest, widest, *straight = np.array(table)[section].T
        opens_at = np.minimum(np.minimum(_MOST_OF_THICKNESS * centre, reach - centre), widest)
        largest = np.maximum(np.minimum(deepest, widest) - centre, opens_at)
        start, sideways, end = straight
        largest = np.where(np.isfinite(start), end, largest)
        return cls(
            section, centre, sector, thickness, width, opens_at, largest, start, sideways > 0
        )

    def take(self, rows: Ints) -> Cracks:
        return Cracks(*(column[rows] for column in vars(self).values()))

    def log_measure(self, measure: str, log_size: Floats) -> Floats:
        """What an inspection would see of each size: nothing, for a buried crack's length."""
        size = np.exp(log_size)
        is_open = size > self.opens_at[:, None] * (1 + 1e-9)
        log_depth = np.log(size + self.centre[:, None])
        sector = np.minimum(self.sector, 0.5)[:, None]
        # A straight crack is no deeper than its plate, and fills no more of it than a rectangle.
        across = np.where(self.sideways, self.thickness, self.width)
        log_across = np.log(np.where(np.isfinite(self.straight_from), across, np.inf))[:, None]
        if measure == "area":
            seen = np.where(is_open, 2 * log_depth + np.log(sector), 2 * log_size)
            rectangle = log_depth + np.log(4 * sector) + log_across
            return np.asarray(np.minimum(seen + math.log(math.pi), rectangle))
        if measure == "depth":
            log_depth = np.where(
                self.sideways[:, None], np.minimum(log_depth, log_across), log_depth
            )
        return np.where(is_open, log_depth + np.log(4 * sector) * (measure == "length"), -np.inf)


def intensities(
    sections: Sequence[Section], cracks: Cracks, size: Floats, is_buried: Bools, points: int
) -> tuple[Floats, Floats | None]:
    """From the applied stress, and from any residual stress. Each is [tip, crack, size].

    The tips are the deepest point and the one nearest the surface.
    """
    centre, thickness, width = (c[:, None] for c in (cracks.centre, cracks.thickness, cracks.width))
    radius = np.where(is_buried, size, size + centre)
    nodes, weights = _weights(points)
    start = np.where(is_buried, centre - size, 0) + cracks.section[:, None] * _PROFILE_SPACING
    where = (radius + is_buried * size)[..., None] * nodes
    where += start[..., None]

    root = np.sqrt(np.pi * radius)
    depth = np.minimum(radius / np.where(is_buried, centre, thickness), _MOST_OF_THICKNESS)
    square = depth * depth
    spread = np.minimum(radius / width, _MOST_OF_WIDTH) * np.sqrt(depth)
    widening = 1 / np.sqrt(np.cos(np.pi * np.minimum(spread, _MOST_OF_WIDTH / 2)))
    buried = (1 + square * (0.05 / 1.11 + 0.29 / 1.23 * square)) * widening
    deep = (1.04 + square * (0.89 / 1.2 - 0.54 + (0.5 - 1 / 1.65) * square)) * widening / _ROOT_Q
    near = deep * (1.1 + 0.35 * square)
    # Where a linear stress acts, as a share of the depth: (1 - H) / (2 a/t), from the bending case.
    deep_arm, near_arm = 0.67 + 0.015 * depth, 0.225
    if len(corners := np.flatnonzero(cracks.sector == 0.25)):
        square, spread = square[corners], spread[corners]
        plain = (1.05 + square * (1.06 / 1.3 - 0.44 - 0.25 * square)) / _ROOT_Q
        plain *= 1 + spread * (-0.2 + spread * (9.4 + spread * (-19.4 + 27.1 * spread)))
        deep[corners], near[corners] = plain * (1.08 + 0.15 * square), plain * (1.08 + 0.4 * square)
        deep_arm[corners] = 0.67 - 0.03 * depth[corners]
    shallow = np.maximum(1 - depth / _BENDING_FROM, 0)
    arms = (
        deep_arm + shallow * (_SHALLOW_ARMS[0] - deep_arm),
        near_arm + shallow * (_SHALLOW_ARMS[1] - near_arm),
    )

    is_straight = size > cracks.straight_from[:, None]

    def under(profiles: list[tuple[Floats, Floats]]) -> Floats:
        places = np.concatenate([x + n * _PROFILE_SPACING for n, (x, _) in enumerate(profiles)])
        stress = np.interp(where, places, np.concatenate([values for _, values in profiles]))
        sums = (weights @ stress.reshape(-1, points).T).reshape(2, 4, *size.shape)
        tips = [
            np.where(is_buried, buried * s[3], s[0] + factor * (s[1] + arm * s[2]))
            for s, factor, arm in zip(sums, (deep, near), arms, strict=True)
        ]
        if is_straight.any():
            highest = np.array([values.max() for _, values in profiles])[cracks.section, None]
            straight = _straight(cracks, size, sums[0], highest)
            tips = [np.where(is_straight, straight, each) for each in tips]
        return np.asarray(np.stack(tips) * root)

    applied = under([(each.distance, each.stress) for each in sections])
    if any(each.along for each in sections):
        # The rise along the surface acts as a profile would if the two tips changed places.
        flat = np.zeros(1), np.ones(1)
        rises = [each.along or flat for each in sections]
        rise = (under(rises) / under([flat] * len(sections)))[::-1]
        highest = np.array([values.max() for _, values in rises])[cracks.section, None]
        applied *= np.maximum(np.where(is_straight, highest, rise), 1)
    if not any(each.residual.any() for each in sections):
        return applied, None
    return applied, under([(each.residual_distance, each.residual) for each in sections])


def centre_crack_factor(share: Floats) -> Floats:
    """K over stress times sqrt(pi a), for a crack whose whole length is this share of the width."""
    return np.asarray(1 / np.sqrt(np.cos(np.pi / 2 * share)))


def edge_crack_factor(share: Floats, *, bent: bool = False) -> Floats:
    """The same for an edge crack in a plate that is free to bend."""
    angle = np.pi / 2 * share
    rest = 1 - np.sin(angle)
    fitted = 0.923 + 0.199 * rest**4 if bent else 0.752 + 2.02 * share + 0.37 * rest**3
    return np.asarray(np.sqrt(np.tan(angle) / angle) / np.cos(angle) * fitted)


def _straight(cracks: Cracks, size: Floats, sums: Floats, highest: Floats) -> Floats:
    """K over sqrt(pi a). A crack that runs sideways takes the `highest` stress of the profile."""
    sideways, tips = cracks.sideways[:, None], 4 * cracks.sector[:, None]
    span = np.where(sideways, cracks.width[:, None] / tips, cracks.thickness[:, None])
    share = np.minimum(size / span, LONGEST_STRAIGHT)
    edge = edge_crack_factor(share)
    deep = np.maximum(share, _EDGE_BENDING_FROM)
    arm = (1 - edge_crack_factor(deep, bent=True) / edge_crack_factor(deep)) / (2 * deep)
    arm += (1 - share / deep) * (_SHALLOW_EDGE_ARM - arm)
    uniform = np.where(tips == 2, centre_crack_factor(share), edge) * highest
    return np.where(sideways, uniform, sums[0] + edge * (sums[1] + arm * sums[2]))


@cache
def _weights(points: int) -> tuple[Floats, Floats]:
    """Places across a crack from 0 to 1, and four rows of weights on them for each tip.

    The first three give K / sqrt(pi a) as w0 + Y0 w1 + Y1 w2, where Y0 and Y1 are its values for
    the stresses 1 and x/a. The fourth is the penny crack's.
    """
    nodes, weights = np.polynomial.legendre.leggauss(points)
    # With x = sin² of the angle, neither end is singular.
    angle = (nodes + 1) * np.pi / 4
    x, dx = np.sin(angle) ** 2, weights * np.pi / 4 * np.sin(2 * angle)
    back, one = 1 - x, np.ones(points)
    forms = (
        (math.sqrt(2) / np.pi * (back**-0.5 + 3 * back**0.5), [one, back], back),
        (2 / np.pi * (x**-0.5 - x), [back, x**0.5 - x], x),
    )
    loads, rows = np.array([one, x]), []
    for fixed, free, from_tip in forms:
        basis = np.array(free) * dx
        fitted = np.linalg.solve(basis @ loads.T, basis)
        penny = 2 / np.pi * (from_tip**-0.5 - 1) * dx
        rows += [fixed * dx - (loads @ (fixed * dx)) @ fitted, *fitted, penny]
    return x, np.array(rows)
