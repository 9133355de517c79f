"""A study's zones, or its holes' locations, made from finite-element results.

What is made is an ordinary study, which a catalogue can hold and an auditor can read.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fleetrisk.life.models.hole_paths import locations
from fleetrisk.life.models.meridian import section_of
from fleetrisk.life.models.reading import read_results
from fleetrisk.life.models.results import Results
from fleetrisk.life.models.zoning import Zoning
from fleetrisk.model.study import Study
from fleetrisk.model.study.inputs import Model
from fleetrisk.model.study.translation import UNITS

# AC 33.14-1's surface zone, in metres.
_SKIN = 0.020 * 0.0254


@dataclass(frozen=True)
class Modelled:
    # The study's keys, with zones or locations in place of its model.
    keys: dict[str, Any]
    facts: dict[str, Any]
    warnings: list[str]
    zoning: Zoning | None = None


def from_model(study: Study, model: Model, folder: Path) -> Modelled:
    """The model's file is sought from this `folder`."""
    results = read_results(folder / model.file, model, study.units)
    keys = study.model_dump(exclude_none=True, exclude={"model"})
    if study.hole:
        for hole, own in zip(study.hole, keys["hole"], strict=True):
            own["location"] = own["location"] or locations(results, hole)
            own |= dict.fromkeys(("angle", "tilt", "ligament"))
        return Modelled(keys, _facts(results), [])
    section = section_of(results, model.skin or _SKIN / UNITS[study.units].length)
    zoning = Zoning.converged(section, study)
    facts = _facts(results) | {"volume": float(section.pieces.amount.sum())}
    return Modelled(keys | {"zone": zoning.zones}, facts, _doubts(results, study), zoning)


def _facts(results: Results) -> dict[str, Any]:
    return {
        "file": str(results.path),
        "nodes": len(results.points),
        "elements": results.grid and results.grid.n_cells,
        "least_radius": float(results.radius.min()),
        "greatest_radius": float(results.radius.max()),
        "highest_stress": float(results.greatest.max()),
        "volume": None,
    }


def _doubts(results: Results, study: Study) -> list[str]:
    axial = results.stress[:, 2, 2].mean()
    outward = results.points[:, :2] / np.maximum(results.radius, 1e-30)[:, None]
    radial = np.einsum("ni,nij,nj->n", outward, results.stress[:, :2, :2], outward).mean()
    doubts = {
        "The model gives hoop stress alone. Where radial stress is higher, as it may be in a web,"
        " the risk is too low.": results.is_hoop_alone,
        "A table has no elements, so the section's outline is inferred from its nodes. Check it"
        " with --plot-section, and check the volume.": results.grid is None,
        f"The model's axial stress is on average above its radial stress. Check that its axis is"
        f" {results.model.axis}.": axial > max(2 * radial, 0.01 * results.greatest.mean()),
        "A mission reverses the load, which puts the model's compressed parts in tension. That is"
        " not counted.": any(min(each.stress) < 0 for each in study.mission)
        and results.greatest.min() < -0.1 * results.greatest.max(),
    }
    return [doubt for doubt, holds in doubts.items() if holds]
