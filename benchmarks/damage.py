"""Damage tolerance: beside the damocles package, and in the simulated fleet.

`python -m benchmarks.damage` prints these rows alone.
"""

import argparse
import math
import shutil
import statistics
import sys
import tempfile
import timeit
import tomllib
from pathlib import Path

import numpy as np
import tomli_w

from benchmarks import simulated_fleet
from benchmarks.measure import FLEETRISK, cost_of
from benchmarks.simulated_fleet import AS_OF, TYPES
from fleetrisk import life
from fleetrisk.life.study_files import read_study
from fleetrisk.lifing.damage.doubts import nominal_growth
from fleetrisk.model.study.translation import Translation

DATA = Path(__file__).parents[2] / "shared" / "data"
PARIS_C, PARIS_M, TOUGHNESS, STRESS = 9.25e-13, 3.87, 64.5, 500.0
DEFAULT_GRID = 250


def _seconds(*works):
    """Turn about, since a shared machine's speed drifts."""
    rounds = [[timeit.timeit(work, number=1) for work in works] for _ in range(15)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def lives_of_both():
    """Seconds for 1,000 lives of a penny crack, and the worst error against the closed form.

    First ours, which includes building the stress intensities; then theirs on its default grid;
    then theirs on the first doubling of that grid that is as accurate as ours.
    """
    import damocles

    sizes, factor, power = np.geomspace(2e-5, 2e-3, 1000), 2 / math.pi, 1 - PARIS_M / 2
    critical = (TOUGHNESS / (factor * STRESS)) ** 2 / math.pi
    exact = (critical**power - sizes**power) / power
    exact /= PARIS_C * (factor * STRESS * math.sqrt(math.pi)) ** PARIS_M

    growth = {"ratios": [0], "paris_c": [PARIS_C], "paris_m": PARIS_M, "toughness": TOUGHNESS}
    zone = {
        "name": "core",
        "crack": "embedded",
        "anomalies": "any",
        "volume": 1,
        "stress": [STRESS],
    }
    curve = {"name": "any", "measure": "depth", "unit": "mm", "per": "m3"}
    study = {"units": "SI", "service_life": 1, "material": {"growth": [growth]}}
    study["zone"] = [zone | {"thickness": 10_000, "width": 10_000, "depth": [5000, 5000]}]
    study["anomalies"] = [curve | {"sizes": [1, 2], "exceedance": [2, 1]}]
    problem = Translation(read_study(study)).problem
    geometry = damocles.CustomGeometry(lambda size: np.full_like(size, factor))
    law = damocles.ParisLaw(PARIS_C, PARIS_M)

    def ours():
        return nominal_growth(problem).life(sizes[None])[0]

    def theirs(points=DEFAULT_GRID):
        grown = damocles.grow(sizes, STRESS, geometry, law, TOUGHNESS, n_grid=points)
        return grown.cycles_to_failure

    def error(lives):
        return float(np.abs(lives / exact - 1).max())

    if error(ours()) > 1e-3:
        sys.exit(f"Lives are {error(ours()):.1e} from the closed form.")
    grids = [DEFAULT_GRID << doublings for doublings in range(7)]
    points = next((n for n in grids if error(theirs(n)) <= error(ours())), grids[-1])
    works = (ours, theirs, lambda: theirs(points))
    return list(zip(_seconds(*works), (error(work()) for work in works), strict=True))


def calibration_of_both(data=DATA):
    """Seconds for both results of the AC 33.14-1 case: ours, theirs as shipped, and theirs with the
    fewest rings that pass the test that ends our refinement; then that number of rings."""
    from damocles.ac3314 import run_test_case

    def theirs(**options):
        return np.array([run_test_case(case, **options).events_per_cycle for case in (False, True)])

    def ours():
        return life.calibrate("ac-33.14-1", data=data)

    def change(rings):
        return np.abs(theirs(n_rings=rings // 2) / theirs(n_rings=rings) - 1).max()

    rings = next(n for n in range(18, 2000, 18) if change(n) <= 0.02)
    return *_seconds(ours, theirs, lambda: theirs(n_rings=rings)), rings


def catalogue_with_studies():
    """Every part type gains a study of its own: two hole features, and assumed shop visits."""
    study, types = tomllib.loads(life.example("holes")["study"]), []
    for entry in map(simulated_fleet.part_type, range(TYPES)):
        if pods := entry["inspection"].get("pod"):
            pods["ECI"] = study["inspection"][0]["pod"] | {"first_crack_pod": pods["ECI"]}
        own = study | {"service_life": entry["life_limit"]}
        entry["feature"].append({"name": "holes", "model": "damage-tolerance", "study": own})
        types.append(entry)
    return tomli_w.dumps({"part_type": types})


def assessments_of_both(programme):
    """The costs of `assess` with the studies and without, for a programme that has its usage."""
    store, catalogue = programme.folder / "damage-store", programme.folder / "damage.toml"
    shutil.copytree(programme.store, store, ignore=shutil.ignore_patterns("runs"))
    catalogue.write_text(catalogue_with_studies())
    cost_of(FLEETRISK, "ingest", catalogue, "--store", store)
    pairs = []
    for _ in range(programme.repeats):
        shutil.rmtree(store / "runs", ignore_errors=True)
        studied = cost_of(FLEETRISK, "assess", "--as-of", AS_OF, "--store", store)
        pairs.append((studied, programme.assess_afresh()))
    shutil.rmtree(store)
    return sorted(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds)[len(pairs) // 2]


def in_the_fleet(report, programme):
    """Gives the cost with the studies, for its memory."""
    studied, plain = assessments_of_both(programme)
    measured = f"{studied.seconds:.1f} s; {plain.seconds:.1f} s"
    ratio = studied.seconds / plain.seconds
    report("`assess` with a study in every part type", ratio, 2, measured, unit=" times")
    return studied


def beside_damocles(report):
    faster = {"at_least": True, "unit": " times"}
    (ours, our_error), *others = lives_of_both()
    for grid, (theirs, error) in zip(
        ("on its default grid", "at equal accuracy"), others, strict=True
    ):
        measured = (
            f"{ours * 1e3:.2f} ms; {theirs * 1e3:.1f} ms (errors {our_error:.0e}; {error:.0e})"
        )
        work = f"1,000 crack growth lives, against damocles {grid}"
        report(work, theirs / ours, 10, measured, **faster)
    if not DATA.is_dir():
        print("| The AC 33.14-1 case, against damocles | | | not run | Its curves are absent |")
        return
    ours, shipped, settled, rings = calibration_of_both()
    for work, theirs in (("as shipped", shipped), (f"converged to 2% ({rings} rings)", settled)):
        measured = f"{ours * 1e3:.1f} ms; {theirs * 1e3:.1f} ms"
        report(
            f"The AC 33.14-1 case, against damocles {work}", theirs / ours, 1, measured, **faster
        )


if __name__ == "__main__":
    from benchmarks.__main__ import report
    from benchmarks.programme import Programme

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", type=int, default=25_000, help="40 parts each; 0 for no fleet")
    engines = parser.parse_args().engines
    beside_damocles(report)
    if engines:
        with tempfile.TemporaryDirectory() as folder:
            programme = Programme(Path(folder), engines)
            programme.ingest()
            in_the_fleet(report, programme)
