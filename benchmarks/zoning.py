"""A section of 20,000 elements, zoned and converged.

`python -m benchmarks.zoning` prints this row alone.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import FLEETRISK, cost_of
from fleetrisk import life
from tests.life import calculix

RADIAL, AXIAL = 400, 50
_WORK = f"A section of {RADIAL * AXIAL:,} elements, zoned and converged"


def measure(report, folder, floor_beside):
    """The whole command, from reading the file. `floor_beside` gives F and some work's cost."""
    if not shutil.which("ccx"):
        print(f"| {_WORK} | | | not run | CalculiX is absent |")
        return
    calculix.solve(folder / "disc", calculix.shaped_disc(RADIAL, AXIAL, "CAX4"))
    (study := folder / "disc.toml").write_text(life.example("model")["study"])
    floor, cost = floor_beside(
        lambda: cost_of(FLEETRISK, "life", "damage", study, "--format", "json")
    )
    found = json.loads(cost.output)
    if not found["converged"] or found["model"]["elements"] != RADIAL * AXIAL:
        sys.exit("The section did not converge, or was not read whole.")
    measured = f"{cost.seconds:.1f} s, for {len(found['places'])} zones; F {floor:.2f} s"
    report(_WORK, cost.seconds / floor, 20, measured, unit=" F")


if __name__ == "__main__":
    from benchmarks.__main__ import report
    from benchmarks.programme import Programme

    with tempfile.TemporaryDirectory() as name:
        measure(report, Path(name), Programme(Path(name), 25_000).beside_floor)
