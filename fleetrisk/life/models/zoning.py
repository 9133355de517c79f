"""A disc's section cut into zones, which are divided until the risk converges.

A zone is the material between two depths under one stretch of the surface.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.errors import FleetRiskError
from fleetrisk.life.models.results import rounded
from fleetrisk.lifing.damage.disc_section import DiscSection, Pieces
from fleetrisk.lifing.damage.integration import at_service_life
from fleetrisk.lifing.damage.mesh import Division, Mesh
from fleetrisk.model.study import MOST_ZONES, Study
from fleetrisk.model.study.inputs import AnomalyCurve
from fleetrisk.model.study.places import Zone
from fleetrisk.model.study.translation import Translation

# At first the outline has about this many stretches, and each layer ends this much deeper.
_STRETCHES, _DEEPER = 12, 4
_PROFILE_POINTS, _SPREAD_POINTS = 20, 17
# Enough to compare a zone with its parts. The study's own refinement comes afterwards.
_HALVINGS, _SCATTER_POINTS = (2, 3), 3


@dataclass(frozen=True)
class Region:
    curve: AnomalyCurve
    crack: str
    arcs: tuple[float, float]
    depths: tuple[float, float]


@dataclass
class Part:
    """A region that holds material: the pieces in it, each one's amount, and its zone's keys."""

    region: Region
    pieces: Pieces
    rows: Ints
    amounts: Floats
    keys: dict[str, Any]


@dataclass(frozen=True)
class _Trial:
    """A zone and its expected fractures; and the same of its halves, for each way to halve it."""

    part: Part
    fractures: Floats
    halves: list[tuple[list[Part], Floats]]

    @cached_property
    def changes(self) -> list[Floats]:
        return [
            np.abs(self.fractures - theirs.sum(axis=0)) * bool(parts)
            for parts, theirs in self.halves
        ]


@dataclass(frozen=True)
class Round:
    zones: int
    # Expected fractures, without inspection and with it.
    totals: Floats
    # The share of the total by which the zones differ from their own halves.
    change: float


@dataclass(frozen=True)
class Zoning:
    section: DiscSection
    parts: list[Part]
    rounds: list[Round]

    @classmethod
    def converged(cls, section: DiscSection, study: Study) -> Zoning:
        """Until the changes on halving each zone, without their signs, sum to the tolerance."""
        fresh = _filled(section, _first_regions(section, study))
        own, rounds, trials = _fractures(study, fresh), [], list[_Trial]()
        while len(trials) + len(fresh) <= MOST_ZONES:
            trials += _tried(section, study, fresh, own)
            totals = np.sum([each.fractures for each in trials], axis=0)
            # [zone, way of halving it]
            changes = np.array([each.changes for each in trials]) / np.maximum(totals, 1e-300)
            changes = changes.max(axis=-1)
            rounds.append(Round(len(trials), totals, float(changes.sum())))
            if changes.sum() <= study.tolerance:
                return cls(section, [each.part for each in trials], rounds)
            # Those that change most give way to their halves, most of the change at a time.
            order = np.argsort(-changes.sum(axis=1))
            count = np.searchsorted(np.cumsum(changes[order].sum(axis=1)), 0.7 * changes.sum()) + 1
            chosen = [trials[number].halves[changes[number].argmax()] for number in order[:count]]
            fresh = [part for parts, _ in chosen for part in parts]
            own = np.vstack([fractures for _, fractures in chosen])
            trials = [trials[number] for number in order[count:]]
        raise FleetRiskError(
            f"The risk did not settle within {study.tolerance:.1%} in {MOST_ZONES:,} zones. Raise"
            " tolerance, or check the model for a ragged outline or a point load's stress."
        )

    @property
    def zones(self) -> list[dict[str, Any]]:
        return [
            part.keys | {"name": f"{number}: {part.keys['name']}"}
            for number, part in enumerate(self.parts, 1)
        ]


def _first_regions(section: DiscSection, study: Study) -> list[Region]:
    skin, end = section.skin, section.breaks[-1]
    beside = np.add.outer(section.corners, [-skin, skin]).ravel()
    cuts = np.union1d(section.breaks, np.clip(np.append(beside, section.corners), 0, end))
    layers = max(math.ceil(math.log(section.pieces.depths.max() / skin, _DEEPER)), 0)
    depths = skin * _DEEPER ** np.arange(layers + 1.0)

    def stretches(cuts: Floats) -> list[tuple[float, float]]:
        points = [
            np.linspace(low, high, math.ceil((high - low) / end * _STRETCHES), endpoint=False)
            for low, high in itertools.pairwise(cuts)
        ]
        return list(itertools.pairwise([*np.concatenate(points), math.inf]))

    regions = []
    for curve in study.anomalies:
        for arcs in stretches(cuts):
            gap = np.abs(section.corners - (arcs[0] + min(arcs[1], end)) / 2).min(initial=np.inf)
            regions.append(Region(curve, "corner" if gap < skin else "surface", arcs, (0, skin)))
        if not curve.is_by_area:
            regions += [
                Region(curve, "embedded", arcs, layer)
                for arcs in stretches(np.union1d(section.breaks, section.corners))
                for layer in itertools.pairwise(depths)
            ]
    return regions


def _tried(section: DiscSection, study: Study, parts: list[Part], own: Floats) -> list[_Trial]:
    groups = [_filled(section, regions) for part in parts for regions in _halved(part)]
    found = _fractures(study, list(itertools.chain(*groups)))
    halves = list(zip(groups, np.split(found, np.cumsum(list(map(len, groups)))), strict=False))
    return [_Trial(part, own[n], halves[2 * n : 2 * n + 2]) for n, part in enumerate(parts)]


def _halved(part: Part) -> tuple[list[Region], list[Region]]:
    """Along the surface; and in depth, if it is embedded."""
    region, arc = part.region, part.pieces.arc[part.rows]
    middle, layers = (arc[0] + arc[-1]) / 2, []
    if depth := part.keys.get("depth"):
        between = math.sqrt(depth[0] * depth[1])
        layers = [(region.depths[0], between), (between, region.depths[1])]
    return (
        [
            replace(region, arcs=arcs)
            for arcs in ((region.arcs[0], middle), (middle, region.arcs[1]))
        ],
        [replace(region, depths=layer) for layer in layers],
    )


def _filled(section: DiscSection, regions: list[Region]) -> list[Part]:
    parts = []
    for region in regions:
        pieces = section.surface if region.curve.is_by_area else section.pieces
        rows = slice(*np.searchsorted(pieces.arc, region.arcs))
        near, far = (pieces.shallower(rows, depth) for depth in region.depths)
        if len(held := np.flatnonzero(far - near > 1e-9)):
            amounts = (pieces.amount[rows] * (far - near))[held]
            keys = _zone(section, region, pieces, held + rows.start, amounts)
            parts.append(Part(region, pieces, held + rows.start, amounts, keys))
    return parts


def _zone(
    section: DiscSection, region: Region, pieces: Pieces, rows: Ints, amounts: Floats
) -> dict[str, Any]:
    """Its stress profile is that under its most highly stressed piece."""
    depths = pieces.depths[rows]
    near, far = np.clip([depths.min(), depths.max()], *region.depths)
    far = far if region.crack == "embedded" else section.skin
    hottest = rows[pieces.stress[rows].argmax()]
    rays = [hottest, rows[0], rows[len(rows) // 2], rows[-1]]
    thickness, width = section.plate(pieces.foot[rays], pieces.inward[rays], far)
    distance = np.append(0, np.geomspace(section.skin / 4, thickness, _PROFILE_POINTS))
    profile = section.stress_at(pieces.foot[hottest] + np.outer(distance, pieces.inward[hottest]))

    multiples = pieces.stress[rows] / np.interp(pieces.depth[rows], distance, profile)
    order = np.argsort(-multiples)
    through = np.cumsum(amounts[order]) - amounts[order] / 2
    spread = np.interp(np.linspace(0, amounts.sum(), _SPREAD_POINTS), through, multiples[order])
    radius, axial = np.average(pieces.corners[rows].mean(axis=1), axis=0, weights=amounts)
    near, far, width, amount = rounded([near, far, width, max(amounts.sum(), 1e-6)])
    return {
        "name": f"r {radius:.4g}, axial {round(axial, 3) + 0:.4g}",
        "crack": region.crack,
        "anomalies": region.curve.name,
        "area" if region.curve.is_by_area else "volume": amount,
        "thickness": max(*rounded([thickness]), 2 * far),
        "width": width,
        "distance": rounded(distance),
        "stress": rounded(profile),
        "spread": rounded(spread),
    } | ({"depth": [near, far]} if region.crack == "embedded" else {})


def _fractures(study: Study, parts: list[Part]) -> Floats:
    """[zone, inspected or not]."""
    zones = [Zone.model_validate(part.keys) for part in parts]
    problem = Translation(study.model_copy(update={"zone": zones})).problem
    divisions = [Division.of(problem, number, _HALVINGS) for number in range(len(zones))]
    points = tuple(_SCATTER_POINTS if each else 1 for each in problem.scatter.variations)
    return at_service_life(problem, Mesh(divisions, points))
