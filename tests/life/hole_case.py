"""AC 33.70-2's case from CalculiX: the mesh check of Appendix 1, 3a; what the rise of stress along
the hole does to a corner crack; and the effect of shakedown.

Run as a module, it prints them; that takes a few minutes and 2 GB.
"""

import math
import tempfile
from pathlib import Path

import numpy as np

from fleetrisk import life
from fleetrisk.life.models.hole_paths import Bore
from fleetrisk.life.models.reading import read_results
from fleetrisk.life.study_files import read_study
from fleetrisk.model.study import Study
from tests.life import calculix
from tests.life.studies import example
from tests.lifing import elements

ANGLES = {"bore": 179.9, "rim": 0.1}


def modelled(path, **model):
    study = example("ac-33.70-2")
    del study["hole"][0]["location"]
    stated = {"length_unit": "mm", "stress_unit": "MPa", "axis": "z", "mirror": 0}
    return study | {"model": {"file": str(path), **stated, **model}}


def shaken_down(elastic, plastic):
    """Each location's risks with the stress left after one load, as a zone: a hole takes none."""
    unloaded = Study.model_validate(modelled(plastic, step=2))
    (hole,), depth = unloaded.hole, np.append(0, np.geomspace(0.02, 12, 60))
    bore = Bore(read_results(plastic, unloaded.model, "SI"), hole)
    # Equation A2-1, as a table.
    sizes = np.geomspace(1e-5, 0.5, 400)
    curve = {"name": "A2-1", "measure": "depth", "unit": "in", "per": "in2"}
    curve |= {"sizes": sizes.tolist(), "exceedance": (5.42e-6 * np.exp(-61.546 * sizes)).tolist()}
    shared = {"anomalies": "A2-1", "width": hole.length}
    shared["area"] = hole.count * math.pi * hole.diameter * hole.length
    zones = []
    for place in read_study(modelled(elastic)).hole[0].location:
        left = bore.stress(depth, ANGLES[place.name.split()[-1]], int(place.crack == "corner"))
        residual = {"distance": depth.tolist(), "stress": [*left[:-1, 1, 1].tolist(), 0]}
        zones.append(place.model_dump() | shared | {"residual": residual})
    print("Left at each wall, MPa:", [round(zone["residual"]["stress"][0]) for zone in zones])
    return life.damage(example("ac-33.70-2", hole=[], zone=zones, anomalies=[curve]))["places"]


def rise_at_the_corner(elastic, sizes=(0.5, 1, 2, 4, 8)):
    """A corner crack's K in the whole field of stress, over that in the face's alone."""
    study = Study.model_validate(modelled(elastic))
    bore = Bore(read_results(elastic, study.model, "SI"), study.hole[0])

    def stresses(x, y):
        levels = [(a * x, 1 - a * y * rises / 12.7) for a in sizes for rises in (0, 1)]
        found = [bore.stress(depth, ANGLES["bore"], level)[:, 1, 1] for depth, level in levels]
        return np.stack([np.ones(len(x)), *found], axis=1)

    found = elements.ratios(True, stresses)
    return found[:, 1::2] / found[:, ::2]


def main(folder):
    for fineness in (1, 2, 3, 4):
        elastic = calculix.solve(folder / f"mesh{fineness}", calculix.holed_ring(fineness))
        found = life.damage(modelled(elastic))
        peak = read_study(modelled(elastic)).hole[0].location[0].stress[0]
        print(found["model"]["elements"], peak, found["uninspected"], found["inspected"])
    print("The rise at each tip:", rise_at_the_corner(elastic).round(3).tolist())
    plastic = calculix.solve(folder / "plastic", calculix.holed_ring(3, yields=True))
    for row in shaken_down(elastic, plastic):
        print(row["place"], row["uninspected"], row["inspected"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
