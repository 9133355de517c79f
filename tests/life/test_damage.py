"""Studies, against the circular, closed forms and Monte Carlo."""

import json
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import cumulative_trapezoid, quad

from fleetrisk import life
from fleetrisk.life.ring_case import BORE, RIM, WIDTH, hoop_stress, ring_study
from fleetrisk.lifing.damage import holes
from fleetrisk.lifing.damage.anomalies import DefaultHoleCurve
from fleetrisk.lifing.damage.variations import crack_margin
from fleetrisk.model.study.translation import KSI
from fleetrisk.reports import life_damage
from tests.life.studies import (
    CORE,
    CURVE,
    LIFE,
    STRESS,
    UT,
    M,
    example,
    failed_by,
    failure_rate,
    penny,
    radius_with,
    solved,
    ut_misses,
)
from tests.support.ledger import ROOT, reference, run

VALIDATION, COOLANT, POWER = "process-validation", "coolant-monitor", "power-monitor"
# As printed: the depth in inches, and the exceedance in a square inch; L/D, and its factor.
A2_1 = {0.001: 5.10e-6, 0.01: 2.93e-6, 0.03: 8.56e-7, 0.06: 1.35e-7, 0.1: 1.15e-8}
A2_2 = {0: 0.04, 1: 0.04, 1.015: 0.047, 1.15: 0.2, 1.285: 0.851, 1.3: 1, 2: 1}


def hole_study(**changes):
    study = example("ac-33.70-2")
    return study | {"hole": [study["hole"][0] | changes]}


def inspected(**timing):
    return [{"method": "UT", "pod": UT, **timing}]


def risks(result):
    return [result["uninspected"], result["inspected"]]


@pytest.mark.parametrize("whole", [False, True])
def test_tables_a2_1_and_a2_2(whole):
    exceedance, factors = A2_1, A2_2
    if whole:
        text = reference("papers/faa-ac-33.70-2.txt").read_text()
        exceedance, factors = (
            {float(x): float(y) for x, y in re.findall(rf"^(\d\.\d{{3}})\t({cell})$", text, re.M)}
            for cell in (r"\d\.\d\dE-\d\d", r"\d\.\d{3}")
        )
        assert (len(exceedance), len(factors)) == (38, 23)
    ours = DefaultHoleCurve().log_exceedance(np.log(np.array(list(exceedance)) * 0.0254), None)
    assert np.exp(ours) * 0.0254**2 == pytest.approx(list(exceedance.values()), rel=4e-3)
    assert [round(holes.frequency_factor(ratio), 3) for ratio in factors] == list(factors.values())


@pytest.mark.parametrize(
    ("controls", "credit", "is_adequate"),
    [
        ([], 1, False),
        ([VALIDATION], 5, False),
        ([VALIDATION, "honing", COOLANT, "etch-inspection"], 20, False),
        ([VALIDATION, "honing", COOLANT, POWER, "etch-inspection"], 40, True),
        ([VALIDATION, COOLANT, POWER], 30, True),
        ([VALIDATION, "honing", COOLANT, POWER], 35, True),
        # From Table A6-1 itself.
        ([VALIDATION, COOLANT, "feed-force-monitor"], 30, True),
        ([VALIDATION, "single-point-boring", COOLANT, POWER, "feed-force-monitor"], 45, True),
    ],
)
def test_appendix_6s_examples(controls, credit, is_adequate):
    """For 32 holes whose risk is 5e-4 before credit, since every anomaly fails."""
    curve = CURVE | {"per": "mm2", "sizes": [0.001, 0.002]}
    curve["exceedance"] = [5e-4 / (32 * math.pi * 12.7 * 25.4) * share for share in (1, 1 - 1e-9)]
    result = life.damage(hole_study(count=32, credits=controls) | {"anomalies": [curve]})
    (feature,) = result["features"]
    assert feature["before_credit"] == pytest.approx(5e-4, rel=1e-3)
    assert (feature["credit"], result["meets_target"]) == (credit, is_adequate)
    assert result["risk"] == pytest.approx(5e-4 / credit, rel=1e-3)


def test_a_features_risk_is_its_area_times_equation_a2_1_at_the_limiting_location():
    result = life.damage(hole_study(diameter=25.4 / 1.15))
    depth = min(row["largest_lasting_size"] for row in result["places"]) / 25.4
    expected = 40 * math.pi / 1.15 * 0.2 * 5.42e-6 * math.exp(-61.546 * depth)
    assert result["uninspected"] == pytest.approx(expected, rel=1e-3)
    assert result["features"][0]["limiting_location"] == "bolt holes: surface, toward the bore"


@pytest.mark.parametrize(
    ("other", "joins"),
    [
        ({"diameter": 9.6}, True),
        ({"diameter": 9.525}, False),
        ({"radius": 375}, True),
        ({"radius": 375.2}, False),
        ({"axial": 26}, False),
    ],
)
def test_appendix_5_grouping(other, joins):
    study = hole_study()
    alone = life.damage(study)["risk"]
    study["hole"].insert(0, study["hole"][0] | {"name": "other"} | other)
    result = life.damage(study)
    assert [row["holes"] for row in result["features"]] == ([80] if joins else [40, 40])
    share = other.get("diameter", 12.7) / 12.7
    assert result["inspected"] == pytest.approx(alone * (1 + share), rel=1e-3)
    assert result["risk"] == pytest.approx(result["inspected"] if joins else alone)


def test_fixed_inspections_against_quadrature_of_the_closed_form():
    def unseen(age):
        misses = [1 - 0.9 * (1 - ut_misses(age - at)) for at in (7000, 15_000) if at < age]
        return failure_rate(age) * math.prod(misses)

    exact = failed_by(0) + quad(unseen, 0, LIFE, points=[7000, 15_000])[0]
    result = life.damage(penny(inspection=inspected(at=[7000, 15_000], share=0.9)))
    assert risks(result) == pytest.approx([failed_by(LIFE), exact], rel=2e-3)


@pytest.mark.parametrize("window", [4400, 4700, 4800, 4900])
def test_a_pod_that_jumps_against_the_closed_form(window, monkeypatch):
    """A crack is seen, 99 times in 100, from when it has `window` flights left.

    One flight of that moves the risk by up to 0.2%, so sizes are fine, to test the ages alone.
    """
    monkeypatch.setattr("fleetrisk.lifing.damage.problem.Problem.size_steps", 400)
    area = math.pi * (1000 * radius_with(window)) ** 2
    pod = {"measure": "area", "unit": "mm", "sizes": [area], "chances": [0.99]}
    ages = [5000, 10_000, 15_000]
    exact = failed_by(LIFE) - 0.99 * sum(failed_by(at + window) - failed_by(at) for at in ages)
    result = life.damage(penny(inspection=[{"method": "UT", "pod": pod, "at": ages}]))
    assert result["inspected"] == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize(
    ("soft_time", "ages"),
    [(0, [4000, 8000, 12_000, 16_000]), (4000, [8000, 16_000]), (9000, [12_000])],
)
def test_regular_visits_are_fixed_inspections(soft_time, ages):
    at_visits = inspected(soft_time=soft_time, shop_visits={"intervals": [4000]})
    ours, fixed = (life.damage(penny(inspection=each)) for each in (at_visits, inspected(at=ages)))
    assert ours["inspected"] == pytest.approx(fixed["inspected"], rel=0.01)


@pytest.mark.parametrize(("scale", "share"), [(3000, 0.8), (300, 0.1)])
def test_random_visits_against_a_poisson_process(scale, share):
    plan = inspected(soft_time=0, share=share, shop_visits={"shape": 1, "scale": scale})
    ages = np.linspace(0, LIFE, 20_001)
    missed = np.exp(-share / scale * cumulative_trapezoid(1 - ut_misses(ages), ages, initial=0))
    exact = failed_by(0) + np.trapezoid(failure_rate(ages) * missed, ages)
    assert life.damage(penny(inspection=plan))["inspected"] == pytest.approx(exact, rel=2e-3)


def test_what_each_kind_of_pod_can_see():
    def ratio(pod, **zone):
        result = life.damage(penny(zone=zone, inspection=[{"method": "X", "pod": pod, "at": [1]}]))
        return result["inspected"] / result["uninspected"]

    surface = {"crack": "surface", "depth": None, "stress": [600]}
    step = {"measure": "depth", "unit": "mm", "sizes": [0.381], "chances": [0.9]}
    assert [ratio(0.9), ratio(step)] == pytest.approx([1, 1])
    assert 0.3 < ratio(0.9, **surface) == pytest.approx(ratio(step, **surface)) != 1


def test_scatter_against_nested_quadrature_and_its_sensitivities():
    def exact(stress_scatter=0.05, life_scatter=0.3, stress=1.0, life_factor=1.0):
        z = np.linspace(-8, 8, 161)
        s, b = (np.exp(z * math.sqrt(math.log1p(v**2))) for v in (stress_scatter, life_scatter))
        weights = stats.norm.pdf(z) * 0.1
        return weights @ failed_by(LIFE / life_factor / b, STRESS * stress * s[:, None]) @ weights

    result = life.damage(penny(stress_scatter=0.05, life_scatter=0.3), sensitivities=True)
    assert result["uninspected"] == pytest.approx(exact(), rel=2e-3)
    slopes = {row["input"]: row["uninspected"] for row in result["sensitivities"]}
    nudged = {"stress": {"stress": 1.001}, "life": {"life_factor": 1.001}}
    nudged |= {
        "stress_scatter": {"stress_scatter": 0.05005},
        "life_scatter": {"life_scatter": 0.3003},
    }
    for name, change in nudged.items():
        assert slopes[name] == pytest.approx(math.log(exact(**change) / exact()) * 1000, rel=0.01)
    assert slopes["anomaly_size"] == pytest.approx(2)


def test_zones_add_and_refinement_reaches_the_integral():
    """Stress falls from 600 to 300 through one zone's depth, and through the other's spread."""
    sloped = CORE | {
        "name": "deep",
        "depth": [1000, 4000],
        "distance": [0, 5000],
        "stress": [700, 200],
    }
    spread = CORE | {"name": "spread", "volume": 3e9, "stress": [600], "spread": [0.5, 1]}
    result = life.damage(penny() | {"zone": [sloped, spread], "tolerance": 0.002})
    mean = quad(lambda stress: failed_by(LIFE, stress), 300, 600)[0] / 300
    assert [row["share"] for row in result["places"]] == pytest.approx([0.25, 0.75], rel=2e-3)
    assert result["uninspected"] == pytest.approx(-math.expm1(-4 * mean), rel=2e-3)
    first, *_, last = result["refinement"]
    assert first["uninspected"] == pytest.approx(-math.expm1(-4 * failed_by(LIFE, 600)), rel=2e-3)
    assert (result["converged"], last["change"] < 0.002) == (True, True)


@pytest.mark.parametrize("name", ["holes", "zones", "ac-33.70-2"])
@pytest.mark.thorough
def test_integration_against_monte_carlo(name):
    result = life.damage(example(name), monte_carlo=20_000, confidence=0.999)
    for row in result["monte_carlo"]:
        assert row["low"] < result[row["case"]] < row["high"] < 1.25 * row["low"]
        assert row["agrees"]


def test_monte_carlo_intervals_cover_the_closed_form_as_often_as_they_claim():
    exact = -math.expm1(-failed_by(LIFE))
    rows = [life.damage(penny(), monte_carlo=1000, seed=seed, confidence=0.8) for seed in range(60)]
    covered = sum(r["monte_carlo"][0]["low"] < exact < r["monte_carlo"][0]["high"] for r in rows)
    assert stats.binomtest(covered, 60, 0.8).pvalue > 0.01


@pytest.mark.thorough
def test_monte_carlo_is_the_same_on_threads_and_on_workers(monkeypatch):
    def sampled(**options):
        return life.damage(example("ac-33.70-2"), monte_carlo=6000, **options)["monte_carlo"]

    plain = sampled()
    monkeypatch.setattr("fleetrisk.life.damage_checks._SAMPLES_PER_TASK", 2000)
    assert sampled() == sampled(workers=1, partitions=2) == plain != sampled(seed=1)


def converted(value, key=None):
    """From inches and ksi, by conversions of the test's own."""
    intensity = 6.894757293168361 * math.sqrt(0.0254)
    factors = dict.fromkeys(("thickness", "width", "depth", "distance"), 25.4)
    factors |= {"area": 25.4**2, "volume": 25.4**3, "density": 27_679.9047102}
    factors |= {"stress": 6.894757293168361, "yield_strength": 6.894757293168361}
    factors |= {"toughness": intensity, "threshold": intensity, "paris_c": 0.0254 / intensity**M}
    if isinstance(value, dict):
        return {name: converted(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [converted(each, key) for each in value]
    return value * factors[key] if key in factors else value


def test_the_same_answer_in_both_unit_systems():
    study = example("zones", limit_state=None, life_scatter=0, stress_scatter=0)
    study["material"]["growth"][0]["threshold"] = 6
    metric = converted(study) | {"units": "SI"}
    assert risks(life.damage(metric)) == pytest.approx(risks(life.damage(study)), rel=1e-8)


def test_the_circulars_case_in_its_own_inch_figures():
    study = example("ac-33.70-2", units="inch-ksi")
    growth = {
        "ratios": [-1, 0],
        "paris_c": [7.2684e-12, 5.248e-11],
        "paris_m": M,
        "toughness": 58.7,
    }
    study["material"] = {"growth": [growth]}
    study["hole"][0] |= {"diameter": 0.5, "length": 1, "radius": 14.27}
    for place in study["hole"][0]["location"]:
        place["distance"] = [each / 25.4 for each in place["distance"]]
        place |= {"stress": [each / KSI for each in place["stress"]], "thickness": 2.21}
        if along := place.get("along"):
            along["distance"] = [each / 25.4 for each in along["distance"]]
            along["stress"] = [each / KSI for each in along["stress"]]
    assert risks(life.damage(study)) == pytest.approx(risks(life.damage(hole_study())), rel=1e-3)


@settings(max_examples=15)
@given(st.floats(200, 800), st.floats(0, 10), st.floats(0.6, 30), st.floats(100, 19_000))
def test_stress_and_life_add_risk_and_inspection_takes_it_away(stress, threshold, depth, age):
    def risk(factor, **changes):
        zone = {"stress": [stress * factor], "depth": [depth, depth], "thickness": 60}
        return life.damage(penny({"threshold": threshold}, zone, **changes))

    plain = risk(1, inspection=inspected(at=[age]))
    assert 0 < plain["inspected"] <= plain["uninspected"] * (1 + 1e-9) < risk(1.05)["uninspected"]
    assert all(np.diff(plain["curve"]["inspected"]) >= 0)


def test_fosm_and_form_against_closed_forms():
    """Copp's G = R - S. FORM is exact for two lognormals, and FOSM ignores the distributions."""
    inputs = {"r": {"mean": 4.0, "deviation": 0.3}, "s": {"mean": 2.5, "deviation": 0.4}}
    r, s = (math.log1p((each["deviation"] / each["mean"]) ** 2) for each in inputs.values())
    lognormal = (math.log(4 / 2.5) - (r - s) / 2) / math.sqrt(r + s)
    for name, exact in (("normal", 3), ("lognormal", lognormal)):
        both = {key: each | {"distribution": name} for key, each in inputs.items()}
        result = life.limit_state(lambda r, s: r - s, both)
        assert [row["index"] for row in result["limit_state"]] == pytest.approx(
            [3, exact], rel=1e-4
        )
        assert result["limit_state_inputs"][0]["fosm_importance"] == pytest.approx(0.36)
    failing = life.limit_state(lambda r, s: s - r, both)["limit_state"][1]
    assert failing["probability"] == pytest.approx(stats.norm.cdf(lognormal), rel=1e-5)
    safe = life.limit_state(lambda r, s: 1 + (r - 3) ** 2, both)
    assert (safe["limit_state"][1]["probability"], len(safe["warnings"])) == (None, 1)


def test_form_on_a_crack_against_quadrature():
    size = {"distribution": "lognormal", "mean": 0.3, "deviation": 0.1}
    stress = {"distribution": "normal", "mean": 1, "deviation": 0.04}
    spread = math.sqrt(math.log1p(1 / 9))
    sizes = stats.lognorm(spread, scale=0.3e-3 * math.exp(-(spread**2) / 2))
    z = np.linspace(-6, 6, 121)
    exact = 0.1 * stats.norm.pdf(z) @ sizes.sf(radius_with(LIFE, STRESS * (1 + 0.04 * z)))
    result = life.damage(penny(limit_state={"initial_size": size, "stress": stress}))
    assert result["limit_state"][1]["probability"] == pytest.approx(exact, rel=0.05)
    assert crack_margin(solved(penny()).problem, 0)(radius_with(LIFE), {}) == pytest.approx(
        0, abs=1e-4
    )


@pytest.mark.thorough
def test_the_soft_time_is_the_longest_that_meets_the_target():
    def risk(soft_time):
        study = example("holes")
        study["inspection"][0]["soft_time"] = soft_time
        return life.damage(study)["risk"]

    found = life.soft_time(example("holes"))
    assert risk(found["soft_time"]) <= 2e-5 < risk(found["soft_time"] + 1)
    assert life.soft_time(example("holes"), shape=3, scale=9000)["risk"] != found["risk"]
    assert life.soft_time(example("holes"), target=1e-7)["outcome"] == "none"
    easy = life.soft_time(penny(inspection=inspected(at=[9000])), shape=2, scale=3000, target=0.1)
    assert (easy["outcome"], easy["soft_time"]) == ("not-needed", None)


@pytest.mark.thorough
def test_the_soft_time_stops_at_a_narrow_miss():
    """With visits every 100 flights the risk peaks near 6,500, and is under that until 9,000."""
    plan = inspected(soft_time=6530, shop_visits={"intervals": [100]})
    plan[0]["pod"] = UT | {"a50": 60, "a90": 78}
    target = 0.998 * life.damage(penny(inspection=plan))["risk"]
    assert 6400 < life.soft_time(penny(inspection=plan), target=target)["soft_time"] < 6530


def test_the_calibration_of_ac_33_70_2():
    result = json.loads(run("life", "calibrate", "ac-33.70-2", "--format", "json").stdout)
    assert 2.58e-4 < result["uninspected"] < 3.22e-4
    assert 7.29e-5 < result["inspected"] < 2.25e-4
    assert [row["in_band"] for row in result["bands"]] == [True, True]
    assert risks(result) == risks(life.damage(hole_study()))
    assert result["verdict"].endswith("under the assumptions below; not calibrated.")
    shortest = life.damage(hole_study(length=result["shortest_hole_in_band_mm"]))
    longest = life.damage(hole_study(length=result["longest_hole_in_band_mm"]))
    assert [shortest["uninspected"], longest["inspected"]] == pytest.approx(
        [2.58e-4, 2.25e-4], rel=1e-3
    )


def test_the_calibration_of_ac_33_14_1():
    result = life.calibrate("ac-33.14-1", data=reference("data"))
    assert 1.27e-9 < result["uninspected"] < 1.93e-9
    assert 8.36e-10 < result["inspected"] < 1.53e-9
    assert result["in_band"]


def test_the_rings_zones_fill_it_and_its_stress_is_near_the_stated_one():
    volume = sum(zone["volume"] for zone in ring_study(CURVE, UT)["zone"])
    assert volume == pytest.approx(math.pi * (RIM**2 - BORE**2) * WIDTH)
    assert hoop_stress(np.array(BORE)) == pytest.approx(572.4, rel=0.005)


@pytest.mark.thorough
def test_the_manuals_examples_run():
    page = (ROOT / "docs/damage-tolerance.md").read_text(encoding="utf-8")
    for block in re.findall(r"```sh\n(.*?)```", page, re.DOTALL):
        for line in block.splitlines():
            if "--part-type" not in line and "--data" not in line:
                assert run(*shlex.split(line)[1:]).exit_code == 0, line
    (shown,) = re.findall(r"```text\n(.*?)```", page, re.DOTALL)
    assert run("life", "damage", "holes.toml").stdout.startswith(shown)
    assert Path("holes.png").read_bytes().startswith(b"\x89PNG")
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], {})


@pytest.mark.parametrize("target", [0.1, 5e-5])
def test_a_soft_time_that_has_not_converged_is_not_shown_to_meet_the_target(target, monkeypatch):
    monkeypatch.setattr("fleetrisk.lifing.damage.refinement._MOST_HALVINGS", 2)
    study = penny(zone={"spread": [1.3, 0.1]}, inspection=inspected(at=[9000]), tolerance=0.001)
    result = life.soft_time(study, shape=2, scale=3000, target=target)
    assert (result["outcome"], result["soft_time"], result["catalogue_entry"]) == (
        "not-shown",
        None,
        "",
    )
    assert "NOT SHOWN" in life_damage.soft_time(result)[0]["Longest soft time"]
