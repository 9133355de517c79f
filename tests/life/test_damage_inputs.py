"""A faulty study is refused with its place and a fix, and a doubtful one is warned of."""

import json
from pathlib import Path

import pytest

from fleetrisk import FleetRiskError, life
from tests.life.studies import CURVE, GROWTH, example, penny
from tests.support.ledger import run

CREDITS = 'credits = ["process-validation"]'
PEENED = 'crack = "surface"\nresidual = { distance = [0, 0.2], stress = [-400, 0] }'


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("holes", 'units = "SI"', "", "units is missing"),
        (
            "holes",
            "toughness = 90",
            "toughnes = 90",
            "row 27, column toughnes: toughnes is not a known key here. Fix: use toughness",
        ),
        ("holes", "a50 = 0.8", "a5 = 0.8", "Fix: use a50"),
        ("holes", "a50 = 0.8", "a50 = 1.8", "a90 is not above a50"),
        ("holes", "a50 = 0.8", "a50 = nan", "column a50: nan"),
        ("holes", 'unit = "mm", ', "", "unit is missing"),
        ("holes", 'crack = "surface"', PEENED, "allows a hole no credit for residual stress"),
        ("holes", 'units = "SI"', 'units = "SI"\nresidual_scale = 0.5', "allows a hole none"),
        ("holes", 'units = "SI"', 'units = "SI"\ntarget = 1e-4', "above the circular's 2e-05"),
        ("holes", CREDITS, 'credits = ["honing"]', "Appendix 6, 2a"),
        ("holes", CREDITS, 'credits = ["process-validation", "power-monitor"]', "Appendix 6, 2d"),
        ("holes", '"honing"', '"honing", "single-point-boring"', "Appendix 6, 2e"),
        ("holes", '"honing"', '"single-point-boring"', "in titanium alloys only"),
        ("holes", '"honing"', '"honing", "honing"', "claimed twice"),
        ("holes", "430, 520", "430, 620", "outside those of the growth tables"),
        ("holes", "temperature = [20, 150, 430", "#", "not every flight has one"),
        ("holes", "share = 0.7", "share = 0.6", "shares sum to 0.9"),
        ("holes", "reference_stress = 800", "", "missions and reference_stress go together"),
        ("holes", "[0, 0.25, 0.5,", "[0, 0.5, 0.25,", "distance do not rise"),
        ("holes", "[0, 0.25, 0.5,", "[0.1, 0.25, 0.5,", "does not start at 0"),
        ("holes", "soft_time = 3000", "at = [3000]", "not timed in one whole way"),
        ("holes", "scale = 5000", "scale = 5", "give their intervals in flights"),
        ("zones", "[10, 100,", "[-10, 100,", "column sizes: -10 is out of range"),
        ("zones", "[10, 100,", "[nan, 100,", "column sizes: nan"),
        ("zones", "mean = 0.008", "mean = -0.008", "mean must be above 0"),
        ("zones", "[12, 4,", "[4, 12,", "exceedance does not fall"),
        ("zones", 'anomalies = "inclusions"', 'anomalies = "inclusion"', "Fix: use inclusions"),
        ("zones", "density = 0.161", "density = 4450", "density from 0.018 to 0.9"),
        ("zones", "area = 75", "volume = 75", "counted per in2"),
        ("zones", "[0.02, 0.5]", "[0.02, 0.9]", "passes half the thickness"),
        ("zones", "stress = [66]", "stress = [-66]", "nowhere tensile"),
        ("zones", "at = [10000]", "at = [20000]", "not before the end of the service life"),
        ("zones", 'name = "web"', 'name = "hub"', "hub is used twice"),
    ],
)
def test_refusals(name, old, new, message):
    text = life.example(name)["study"]
    assert old in text
    Path("study.toml").write_text(text.replace(old, new, 1))
    result = run("life", "damage", "study.toml")
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr
    assert "study.toml" in result.stderr and "Fix: " in result.stderr


def test_files_that_are_absent_or_are_not_the_curves():
    assert "life example holes" in run("life", "damage", "absent.toml").stderr
    assert "Give --data" in run("life", "calibrate", "ac-33.14-1").stderr
    for text, message in (
        (None, "cannot be read"),
        ("{", "not valid JSON"),
        ("[]", "has no testcase"),
    ):
        if text:
            Path("ac3314_anomalies.json").write_text(text)
        assert message in run("life", "calibrate", "ac-33.14-1", "--data", ".").stderr
    with pytest.raises(FleetRiskError, match=r"study.zone.0.volum: .* Fix: use volume"):
        life.damage(penny(zone={"volum": 1}))
    assert run("life", "soft-time").exit_code == 2


def test_a_guessed_encoding_is_said_to_be():
    text = life.example("ac-33.70-2")["study"].replace("bolt holes", "trous étagés")
    Path("study.toml").write_text(text, encoding="cp1252")
    result = run("life", "damage", "study.toml")
    assert ("trous étagés" in result.stdout, "read as cp1252" in result.stderr) == (True, True)


def flying(stress, reference=500):
    return penny(mission=[{"name": "m", "stress": stress}], reference_stress=reference)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (flying([300, 500, 400]), "never returns to zero"),
        (flying([0, 72.5]), "Check that they are in the same unit"),
        (penny({"paris_c": [9.25e-16]}), "unlike a rotor alloy"),
        (penny(zone={"thickness": 0.1, "depth": [0.02, 0.05]}), "Check that lengths are in mm"),
        (penny(zone={"stress": [72.5]}), "Check that stresses are in MPa"),
        (penny(material={"growth": [GROWTH], "yield_strength": 450}), "above the yield strength"),
        (penny(anomalies=[CURVE | {"sizes": [0.001, 0.1]}]), "anomalies above the sizes"),
        (penny(anomalies=[CURVE | {"sizes": [5, 100]}]), "anomalies below the sizes"),
        (penny({"paris_m": 2, "paris_c": [1e-8]}), "smaller ones are not counted"),
        (penny({"threshold": 30}), "threshold is higher than"),
        (penny(zone={"volume": 0.02}), "Check that they are in mm2 or mm3"),
        (penny(zone={"volume": 1e-6, "stress": [50]}), "Next to no anomaly fails"),
    ],
)
def test_doubts(study, message):
    result = life.damage(study)
    assert result["risk"] > 0
    assert any(message in each for each in result["warnings"]), result["warnings"]


@pytest.mark.parametrize(
    ("name", "place", "message"),
    [
        ("zones", {"along": {"distance": [0, 1], "stress": [82, 90]}}, "only a corner crack"),
        ("zones", {"crack": "edge", "breaks_through": True}, "only a surface or corner crack"),
        (
            "zones",
            {"crack": "corner", "along": {"distance": [0, 1], "stress": [1, 2]}},
            "same stress",
        ),
        ("holes", {"location": []}, "has no location"),
        ("holes", {"angle": 10}, "would do nothing"),
    ],
)
def test_keys_that_would_do_nothing_are_refused(name, place, message):
    study = example(name)
    study[name[:-1]][0] |= place
    with pytest.raises(FleetRiskError, match=message):
        life.damage(study)


def test_a_sound_study_has_no_warnings():
    assert [life.damage(study)["warnings"] for study in (penny(), example("holes"))] == [[], []]


def test_a_crack_that_outgrows_its_stress_profile_counts_as_failed():
    zone = {"crack": "surface", "depth": None, "distance": [0, 1], "stress": [500, 500]}
    result = life.damage(penny(zone=zone))
    assert (result["places"][0]["critical_size"], result["places"][0]["ended_by"]) == (
        pytest.approx(1),
        "range",
    )
    assert "counts as failed on leaving the range" in result["notes"][1]


def test_a_figure_that_has_not_converged_gets_no_pass(monkeypatch):
    monkeypatch.setattr("fleetrisk.lifing.damage.refinement._MOST_HALVINGS", 2)
    result = life.damage(penny(zone={"spread": [1, 0.1]}, target=0.5))
    assert (result["converged"], result["meets_target"]) == (False, None)
    assert "did not settle" in result["warnings"][0]


def test_names_stay_text_in_charts_and_sheets():
    text = life.example("ac-33.70-2")["study"].replace("bolt holes", r"=_$\\frac{$ \u001b")
    Path("study.toml").write_text(text)
    for output in ("out.xlsx", "out.csv", "out.json"):
        plot = ["--plot", "chart.svg"] * (output == "out.csv")
        assert run("life", "damage", "study.toml", "-o", output, *plot).exit_code == 0
    assert ",'=_$" in Path("out.csv").read_text()
    assert json.loads(Path("out.json").read_text())["holes"][0]["hole"].startswith("=_$\\frac")
    assert "\x1b" not in run("life", "damage", "study.toml").stdout
