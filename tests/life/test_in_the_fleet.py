"""Entries that the methods print are accepted by the catalogue, and give the methods' figures."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from fleetrisk import life
from fleetrisk.lifing.findings import chances_of_finding
from tests.life.test_blades import BLADE, DISC
from tests.support.ledger import by_serial, run

AGES = {"age": [900, 1500, 2100, 3000, 3000], "status": ["failed"] * 4 + ["censored"]}
CYCLES = [3000, 3600, 3900, 4300, 4500, 4900, 5400, 6500]
WEIBULL = '[[part_type.feature]]\nname = "rim"\nmodel = "weibull"\nshape = 2\nscale = {}\n'.format
OPTIONS = {
    "safe": "--failed 10000 12000 --runout 9000 --runout 15000",
    "dysfunction": "--safe-life 10000 --rate 2",
    "scatter": "",
    "hours": "--safe-life 5200 --tests 5 --rate 3 --risk 1e-7 1e-6",
    "intervals": "--safe-life 5760 --tests 5 --rate 2 --pod 0.9 --min-interval 400",
    "databank": "tests.csv --paris-c 1e-11 --paris-m 3 --stress 500 --critical-crack-mm 2",
    "attachments": " ".join(f"--{k.replace('_', '-')} {v}" for k, v in DISC.items()),
    "blade": " ".join(
        f"--{k.replace('_', '-')} {' '.join(map(str, np.ravel(v)))}" for k, v in BLADE.items()
    )
    + " --form paper",
    "fit": "ages.csv --distribution lognormal",
    "pod": "hits.csv --link probit",
}


def part_type(name, *entries):
    head = f'[[part_type]]\nname = "{name}"\npart_numbers = ["{name}"]\nrisk_limit = 1e-4\n'
    return head + "hours_per_day = 2\ncycles_per_day = 2\n" + "".join(entries)


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.thorough
def test_each_command_prints_draws_and_exports(name):
    Path("ages.csv").write_text(
        "age,status\n" + "".join(f"{a},{s}\n" for a, s in zip(*AGES.values(), strict=True))
    )
    Path("tests.csv").write_text(
        "cycles,final_crack_mm,stress\n" + "".join(f"{n},2,700\n" for n in CYCLES)
    )
    Path("hits.csv").write_text(
        "size,hit\n" + "".join(f"{n},{int(n + n % 4 * 4 > 20)}\n" for n in range(1, 41))
    )
    command = ["life", name, *OPTIONS[name].split()]
    text = run(*command, "--plot", "chart.png").stdout
    assert json.loads(run(*command, "--format", "json").stdout)["catalogue_entry"] in text
    assert Path("chart.png").read_bytes().startswith(b"\x89PNG")
    assert [run(*command, "--output", out).exit_code for out in ("out.csv", "out.xlsx")] == [0, 0]


def test_refusals_on_the_command_line():
    assert "failed: -5.0 is out of range" in run("life", "safe", "--failed", "9000", "-5").stderr
    assert "must end in .png" in run("life", "scatter", "--plot", "chart.doc").stderr
    assert "cannot be read" in run("life", "fit", "missing.csv").stderr
    assert run("life", "fit").exit_code == 2


@pytest.fixture(scope="module")
def parts(shared_ledger):
    tests = {"failed": [10_000, 12_000], "runout": [9000, 15_000]}
    results = '[[part_type.feature]]\nname = "bore"\nmodel = "safe-life"\n'
    plan = life.intervals(safe_life=5760, tests=5, rate=1, pod=0.9, min_interval=400)
    catalogue = [
        part_type("declared", life.safe(**tests)["catalogue_entry"]),
        part_type("tested", results, *(f"{key} = {value}\n" for key, value in tests.items())),
        part_type(
            "planned",
            life.dysfunction(safe_life=6000, rate=2)["catalogue_entry"],
            plan["catalogue_entry"],
        ),
        part_type("lognormal", life.fit(AGES, distribution="lognormal")["catalogue_entry"]),
        part_type("blade", life.blade(**BLADE, ingestion_per_hour=1e-6)["catalogue_entry"]),
        part_type(
            "disc", WEIBULL(1e6), life.attachments(**DISC)["catalogue_entry"], "max_crack_mm = 5\n"
        ),
        part_type("outgrown", WEIBULL(1e5)),
        part_type("apt", WEIBULL(4000)),
    ]
    rows = [
        f"{name},{name},5000,9000"
        for name in ("declared", "tested", "planned", "lognormal", "blade")
    ]
    looks = []
    for serial, csn, finding in [
        ("within", 7000, ",17,5"),
        ("unmeasured", 7000, ",3,"),
        ("above", 7000, ",18,1"),
        ("too-old", 7947, ",3,1"),
        ("uncounted", 7000, ",,"),
        ("elsewhere", 7000, "rim,3,1"),
        ("too-long", 7000, ",3,6"),
    ]:
        rows.append(f"disc,{serial},{csn},0")
        looks.append(f"2025-06-01,disc,{serial},ECI,crack,{finding},")
    rows.append("disc,sound,9000,0")
    # Simulated: each part is inspected at 2,000 and 4,000 cycles, unless the first finds a crack.
    for name in ("outgrown", "apt"):
        for number, cracks_at in enumerate(4000 * np.random.default_rng(5).weibull(2, 200)):
            rows.append(f"{name},{name}{number},4000,0")
            for month, age in ((1, 2000), (2, 4000))[: 1 + (cracks_at > 2000)]:
                looks.append(
                    f"2024-0{month}-01,{name},{name}{number},ECI,{'crack' if cracks_at < age else 'clear'},,,,{age}"
                )
    shared_ledger.ingest(
        catalogue="".join(catalogue),
        parts="date,engine,part_number,serial,csn,tsn\n"
        + "".join(f"2025-06-01,E1,{row}\n" for row in rows),
        looks="date,part_number,serial,method,result,feature,cracked_attachments,crack_mm,life_used\n"
        + "\n".join(looks),
    )
    return shared_ledger.assess("2025-06-01", partitions=2)


def test_test_results_stand_in_for_a_safe_life(parts):
    assert parts["tested"]["risk_per_efh"] == pytest.approx(
        parts["declared"]["risk_per_efh"], rel=1e-3
    )
    assert parts["planned"]["life_limit"] == 6000


def test_a_fitted_lognormal(parts):
    fit = life.fit(AGES, distribution="lognormal")
    expected = stats.lognorm(fit["sigma"], scale=fit["median"])
    assert parts["lognormal"]["risk_per_efh"] == pytest.approx(
        expected.pdf(5000) / expected.sf(5000), rel=1e-5
    )


def test_a_blade_is_driven_by_hours(parts):
    """Its 5,000 cycles count for nothing: it has 9,000 hours, and flies 730 in a year."""
    row, fatigue = parts["blade"], life.blade(**BLADE, hours=9730)["past_admissible"]
    assert row["risk_per_efh"] == pytest.approx(1e-6)
    assert row["annual_risk"] == pytest.approx(1 - (1 - fatigue) * math.exp(-730e-6))
    at_limit = [
        life.blade(**BLADE, hours=9000 + row["hours_to_limit"] + h)["past_admissible"]
        for h in (-0.5, 0.5)
    ]
    assert math.log((1 - at_limit[0]) / (1 - at_limit[1])) + 1e-6 == pytest.approx(1e-4, rel=1e-3)


def test_cracked_attachments_within_the_allowance_may_fly_to_their_life(shared_ledger, parts):
    row, item = parts["within"], by_serial(shared_ledger.fleet.due(1000))["within"]
    assert (row["status"], row["limited_by"], row["life_remaining"]) == (
        "ok",
        "life",
        pytest.approx(946.4),
    )
    assert "cracked-attachments" in row["flags"]
    assert "does not cover those cracks" in row["notes"]
    assert (item["action"], item["reason"]) == ("retire", "life")
    assert (parts["sound"]["status"], parts["sound"]["life_limit"]) == ("ok", None)


@pytest.mark.parametrize(
    "serial", ["above", "unmeasured", "too-old", "uncounted", "elsewhere", "too-long"]
)
def test_any_other_crack_retires_the_disc(shared_ledger, parts, serial):
    assert (parts[serial]["status"], parts[serial]["risk_per_efh"]) == ("cracked", None)
    assert by_serial(shared_ledger.fleet.due(0))[serial]["reason"] == "crack"


def test_a_model_that_the_fleet_has_outgrown_is_noticed(shared_ledger, parts):
    outgrown, apt = (shared_ledger.fleet.life_fit(name) for name in ("outgrown", "apt"))
    assert outgrown["shape_lower"] < 2 < outgrown["shape_upper"]
    assert outgrown["scale_lower"] < 4000 < outgrown["scale_upper"]
    # Closed form: 200 first inspections, and a second for each that was clear.
    expected = 200 * -math.expm1(-0.25) + (apt["inspections"] - 200) * -math.expm1(-0.75)
    assert apt["cracks_expected"] == pytest.approx(expected)
    assert apt["p_value"] == pytest.approx(stats.poisson.sf(apt["cracks_found"] - 1, expected))
    assert (outgrown["significant_excess"], apt["significant_excess"]) == (True, False)
    assert [row["detail"].split()[0] for row in shared_ledger.findings("excess-cracks")] == [
        "disc",
        "outgrown",
    ]
    assert (
        "SIGNIFICANT EXCESS"
        in run("life", "fit", "--part-type", "outgrown", "--store", shared_ledger.fleet.path).stdout
    )
    assert (
        "no part of this type has an inspection" in shared_ledger.fleet.life_fit("blade")["refused"]
    )


@pytest.mark.thorough
def test_looks_that_could_not_have_found_the_cracks_do_not_excuse_a_model(ledger):
    plan = '[part_type.inspection]\nmethod = "ECI"\n'
    bore = WEIBULL(1e9).replace("rim", "bore")
    looks = ["ECI,crack,rim"] * 7 + ["ECI,clear,rim"] * 3 + ["VISUAL,clear,", "ECI,clear,bore"] * 45
    ledger.ingest(
        catalogue=part_type("T", plan, WEIBULL(10_000), bore),
        parts="date,part_number,serial,csn,tsn\n"
        + "".join(f"2025-01-01,T,{n},3000,0\n" for n in range(100)),
        looks="date,part_number,serial,method,result,feature\n"
        + "".join(f"2025-02-01,T,{n},{look}\n" for n, look in enumerate(looks)),
    )
    ledger.assess()
    result = ledger.fleet.life_fit("T", shape=2)
    assert result["cracks_expected"] == pytest.approx(10 * -math.expm1(-0.09))
    assert result["scale"] == pytest.approx(3000 / math.sqrt(-math.log(0.3)))


def test_a_missed_crack_can_be_found_later():
    """By hand: 0.1 cracked, half found; then 0.05 missed and 0.2 new, among the 0.95 left."""
    chances = chances_of_finding(np.array([0, 0]), np.array([0.1, 0.3]), np.array([0.5, 1]))
    assert chances == pytest.approx([0.05, 0.25 / 0.95])
