"""Paris' constants, from simulated specimens and from Virkler's."""

import csv
import json
import math
import tomllib
from pathlib import Path

import numpy as np
import pytest

from fleetrisk import FleetRiskError, life
from fleetrisk.model.study.translation import KSI
from tests.life.studies import penny
from tests.support.ledger import reference, run

FACTORS = np.exp(0.2 * np.array([-1.5, -0.5, 0, 0, 0.5, 1.5]))
HEAD = "specimen,cycles,length\n"


def simulated():
    """Paris' closed form in a wide plate, for m = 3 and C = 1e-11 times each factor, at 100 MPa."""
    lengths = np.array([2, 3, 5, 8, 12])
    lives = 2 * (0.002**-0.5 - (lengths / 1000) ** -0.5) / (1e-11 * (100 * math.sqrt(math.pi)) ** 3)
    columns = np.repeat(range(6), 5), np.outer(1 / FACTORS, lives).ravel(), np.tile(lengths, 6)
    return dict(zip(("specimen", "cycles", "length"), columns, strict=True))


def test_the_constants_and_their_scatter_come_back_in_either_units():
    found = life.paris(data := simulated(), stress_range=100)
    scatter = math.sqrt(math.expm1(np.log(FACTORS).var(ddof=1)))
    keys = ("paris_m", "paris_c", "life_scatter")
    assert [found[key] for key in keys] == pytest.approx([3, 1e-11, scatter], rel=1e-4, abs=0)
    data["length"] = data["length"] / 25.4
    inches = life.paris(data, stress_range=100 / KSI, units="inch-ksi")
    assert inches["paris_c"] * 0.0254 / (KSI * 0.0254**0.5) ** 3 == pytest.approx(1e-11, 1e-4, 0)


def test_a_file_may_name_its_specimens_and_come_in_any_order():
    rows = [
        f"P-{n},{cycles / 1000:.5f},{a}\n"
        for n, cycles, a in zip(*simulated().values(), strict=True)
    ]
    Path("tests.csv").write_text("Panel,Cycles,Length\n" + "".join(rows[::-1]))
    options = ["--stress-range", "100", "--cycle-unit", "1000", "--specimen-column", "Panel"]
    found = json.loads(run("life", "paris", "tests.csv", *options, "--format", "json").stdout)
    assert found["specimens"][0]["specimen"] == "P-5"
    assert found["specimens"][0]["paris_c"] == pytest.approx(1e-11 * FACTORS[5], rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,0,2\n1,10,3\n1,20,1\n1,30,4", "row 4.*shorter than before"),
        ("1,0,2\n1,10,3\n1,10,4", "row 4.*two readings"),
        ("1,0,2\n1,10,3\n1,15,4\n2,0,2", "row 5.*no growth"),
        ("1,0,2\n1,10,3\n,15,4", "row 4.*blank"),
        ("1,0,2\n1,10,3\n1,15,41", "row 4.*passes 0.8 of the width"),
        ("1,0,2\n1,10,3", "fix no Paris exponent"),
        ("1,0,2\n1,10,4\n1,1000,5", "fix no Paris exponent"),
    ],
)
def test_refusals(rows, message):
    Path("tests.csv").write_text(HEAD + rows)
    with pytest.raises(FleetRiskError, match=message):
        life.paris("tests.csv", stress_range=100, width=100)


@pytest.mark.parametrize("seed", range(4))
def test_half_of_virklers_specimens_predict_the_others(seed):
    """Their median life from 9 to 24 mm, read from the data, against a study of the fitted law."""
    with reference("data/virkler_crack_growth.csv").open() as file:
        number, cycles, length = np.array(list(csv.reader(file))[1:], dtype=float).T
    half = np.random.default_rng(seed).permutation(np.unique(number))[:34]
    fits = np.isin(number, half)
    data = {"specimen": number[fits], "cycles": cycles[fits], "length": length[fits]}
    test = {"stress_range": 48.28, "width": 152.4, "initial_length": 9, "cycle_unit": 1000}
    found = life.paris(data, **test, final_length=24)
    lives = [
        1000 * np.interp(24, length[number == n], cycles[number == n], right=np.inf)
        for n in np.unique(number[~fits])
    ]
    (law,) = tomllib.loads(found["study_entry"])["material"]["growth"]
    panel = {
        "crack": "through",
        "depth": None,
        "thickness": 2.54,
        "width": 152.4,
        "stress": [48.28],
    }
    curve = life.growth(penny(law, panel), size=9)["curve"]
    predicted = np.interp(24, curve["size"], curve["flights"])
    assert predicted == pytest.approx(found["median_life"], rel=2e-3)
    assert predicted == pytest.approx(np.median(lives), rel=0.05)
    assert 0.05 < found["life_scatter"] < 0.1
