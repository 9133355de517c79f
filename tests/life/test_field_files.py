"""Every layout of one sample gives one fit. Other values are those published with the data."""

import math
from pathlib import Path

import pytest

from fleetrisk import FleetRiskError, life
from tests.support.ledger import reference, run

SAMPLE = {
    "age": [90, 150, 210, 300],
    "status": ["failed"] * 3 + ["censored"],
    "count": [1, 2, 1, 3],
}


def fit(text, **options):
    Path("ages.csv").write_text(text.replace("|", "\n"))
    return life.fit("ages.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        "time,event,qty|90,1,1|150,1,2|210,1.0,1|300,0,3",
        "Time (days);Censored;Frequency|90;no;1|150;no;2|210;no;1|300;yes;3",
        "Number in State,State F or S,State End Time|1,F,90|2,F,150|1,F,210|3,S,300",
        "category,time,quantity|F,90,1|F,150,2|F,210,1|C,300,3",
        "x,c,n|90,0,1|150,0,2|210,0,1|300,1,3",
        "left,right,qty|90,90,1|150,150,2|210,210,1|300,-1,3",
        "Start,End,Freq|90,90,1|150,150,2|210,210,1|300,*,3",
        "start,stop,event,n|0,90,1,1|0,150,1,2|0,210,1,1|0,300,0,3",
        "failures,right_censored|90,300|150,300|150,300|210,",
        "hours,failures,suspensions|90,1,0|150,2,|210,1,0|300,0,3",
        "time to failure,failed,count|90,true,1|150,true,2|210,true,1|300,false,3",
    ],
)
@pytest.mark.thorough
def test_the_usual_layouts(text):
    result, plain = fit(text), life.fit(SAMPLE)
    assert [result[key] for key in ("units", "shape", "scale")] == pytest.approx(
        [7, plain["shape"], plain["scale"]]
    )
    assert (result["columns_left_out"], len(result["read_as"]) > 1) == ([], True)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("time,status|90,2|150,1|210,2", "row 2, column status"),
        ("time,flag|90,1|150,0|210,1", "no column status"),
        ("start,end,event|0,90,1|10,150,1", "entry and age, or else lower and upper"),
        ("age,event,entry|90,1,95|150,1,0", "row 2, column entry"),
    ],
)
def test_what_could_be_misread_is_refused(text, reason):
    with pytest.raises(FleetRiskError, match=reason):
        fit(text)


def test_every_column_that_is_left_out_is_named():
    fit("age,status,lot size,|90,F,4,a|150,F,4,b|300,S,9,c")
    assert "left out: lot size, column D" in run("life", "fit", "ages.csv").stderr
    hits = {
        "size": range(1, 41),
        "hit": [n + n % 4 * 4 > 20 for n in range(1, 41)],
        "qty": [2] * 40,
    }
    assert life.pod(hits)["columns_left_out"] == ["qty"]


@pytest.mark.parametrize(
    ("path", "options", "expected"),
    [
        ("examples/field-files/censored-flag.csv", {}, (1.7208, 606.53)),
        ("examples/field-files/grouped-intervals.xlsx", {"shape": 1}, (1, 572.27)),
        ("data/power_transformer.csv", {}, (3.46597, 81.443)),
    ],
)
def test_published_files(path, options, expected):
    result = life.fit(reference(path), **options)
    assert (result["shape"], result["scale"]) == pytest.approx(expected, rel=2e-5)


def test_two_modes_are_noticed_and_fitted_apart():
    path = reference("examples/field-files/two-modes.csv")
    assert any("hides failure modes" in each for each in life.fit(path)["warnings"])
    fits = [
        (round(g["shape"], 3), round(g["scale"], 1)) for g in life.fit(path, by="mode")["groups"]
    ]
    assert fits == [(0.671, 449.5), (4.337, 340.4)]
    assert run("life", "fit", path, "--by", "mode", "-o", "modes.xlsx").exit_code == 0


def test_entry_modes_and_groups_by_the_exponential_closed_form():
    text = "age,event,entry,mode,base|100,1,40,A,N|200,1,0,B,S|300,0,100,,N|50,0,0,,S"
    whole = fit(text, shape=1, at_age=100)
    assert whole["scale"] == pytest.approx(510 / 2)
    (chance,) = whole["by_age"]
    assert chance["share_failed"] == pytest.approx(-math.expm1(-100 / 255))
    assert chance["upper"] == pytest.approx(-math.expm1(-100 / whole["scale_lower"]))
    for by, scales in (("mode", [510, 510]), ("base", [260, 250])):
        assert [g["scale"] for g in fit(text, shape=1, by=by)["groups"]] == pytest.approx(scales)


def test_bounds_on_a_chance_mirror_those_on_a_life():
    plain = life.fit(SAMPLE)
    (chance,) = life.fit(SAMPLE, at_age=[plain["lives"][2]["lower"]])["by_age"]
    assert chance["upper"] == pytest.approx(0.1)
    assert (
        life.fit(SAMPLE, correct_shape=True)["shape"] == plain["corrected_shape"] < plain["shape"]
    )
