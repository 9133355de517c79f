"""Expected values: the fits published with each data set, SciPy's own fits, and closed forms."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import isotonic_regression, minimize_scalar

from fleetrisk import FleetRiskError, life
from fleetrisk.lifing.empirical import share_failed
from tests.support.ledger import reference


def rows_of(name):
    with reference(f"data/{name}").open() as file:
        return list(csv.DictReader(file))


def columns(rows, names=("age", "status", "count", "last_clear")):
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=False))


def test_bearing_cage():
    result = life.fit(reference("data/bearing_cage.csv"))
    assert (result["shape"], result["scale"]) == pytest.approx((2.035319, 11_792.178), rel=1e-6)


def test_bleed_system_wears_out_at_base_d_alone():
    def fit(base):
        rows = [r for r in rows_of("bleed_system.csv") if r["base"] == base]
        return life.fit(columns([(float(r["hours"]), r["event"], int(r["count"])) for r in rows]))

    assert fit("D")["shape_lower"] > 1 > fit("Other")["shape_lower"]


def test_turbine_wheels_inspected_once():
    rows = []
    for row in rows_of("turbine_wheel_cracks.csv"):
        age, failed = float(row["hours"]), int(row["failed"])
        rows += [(age, "left", failed), (age, "censored", int(row["inspected"]) - failed)]
    result = life.fit(columns(rows), distribution="lognormal")
    assert (round(result["mu"], 4), round(result["sigma"], 2)) == (3.6999, 0.72)


def test_turbine_parts_inspected_eight_times():
    rows, last = [], 0
    for row in rows_of("turbine_part_cracks_intervals.csv"):
        rows.append((float(row["days"]), "interval", int(row["fail"]), last))
        last = float(row["days"])
    result = life.fit(columns([*rows, (last, "censored", 73, None)]))
    assert (round(math.log(result["scale"]), 4), round(1 / result["shape"], 3)) == (7.6880, 0.674)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("example3_hitmiss", {"size_scale": "linear"}, ["0.1156", "0.1709", "0.1974"]),
        # The third is published as 132.4. docs/validation.md reports the gap.
        ("example6_disks_hitmiss", {}, ["13.95", "60.3", "132.2"]),
        (
            "example1_ahat",
            {"response_column": "Test B", "floor": 50, "saturation": 1375, "threshold": 200},
            ["8.8", "12.69", "13.68"],
        ),
    ],
)
def test_the_handbooks_pod_examples(name, options, expected):
    result = life.pod(reference(f"data/mh1823_{name}.csv"), **options)
    assert [f"{result[key]:.4g}" for key in ("a50", "a90", "a90_95")] == expected
    assert result["pod_lower_bound"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("distribution", "family"), [("weibull", stats.weibull_min), ("lognormal", stats.lognorm)]
)
def test_every_kind_of_censoring_against_scipy(distribution, family):
    ages = 1000 * np.random.default_rng(1).weibull(2, (4, 15))
    rows = [
        (age, status, 1, None)
        for status, group in zip(("failed", "censored", "left"), ages, strict=False)
        for age in group
    ]
    result = life.fit(
        columns(rows + [(1.5 * age, "interval", 1, age) for age in ages[3]]),
        distribution=distribution,
    )
    data = stats.CensoredData(
        ages[0], right=ages[1], left=ages[2], interval=np.c_[ages[3], 1.5 * ages[3]]
    )
    shape, _, scale = family.fit(data, 1, floc=0, scale=1000)
    ours = (
        (result["shape"], result["scale"])
        if "shape" in result
        else (result["sigma"], result["median"])
    )
    assert ours == pytest.approx((shape, scale), rel=1e-4)


def test_bounds_are_where_the_profile_likelihood_falls_by_half_of_chi_squared():
    ages = 1000 * np.random.default_rng(2).weibull(2, 12)
    result = life.fit({"age": ages, "status": ["failed"] * 8 + ["censored"] * 4})

    def log_likelihood(shape, scale):
        weibull = stats.weibull_min(shape, scale=scale)
        return weibull.logpdf(ages[:8]).sum() + weibull.logsf(ages[8:]).sum()

    edge = result["log_likelihood"] - stats.chi2.ppf(0.95, 1) / 2
    for side in ("lower", "upper"):
        shape, scale = result[f"shape_{side}"], result[f"scale_{side}"]
        over_scales = minimize_scalar(lambda s, b=shape: -log_likelihood(b, s), bounds=(200, 9000))
        over_shapes = minimize_scalar(lambda b, s=scale: -log_likelihood(b, s), bounds=(0.2, 9))
        assert (-over_scales.fun, -over_shapes.fun) == pytest.approx((edge, edge), abs=1e-5)


def test_weibayes_by_its_closed_form():
    none = life.fit({"age": [300, 400], "status": ["censored"] * 2}, shape=2, confidence=0.8)
    assert (none["scale"], none["scale_upper"]) == (pytest.approx(500), None)
    assert none["scale_lower"] == pytest.approx(500 / math.sqrt(-math.log(0.1)))
    two = life.fit({"age": [300, 400], "status": ["failed"] * 2}, shape=2)
    assert two["scale"] == pytest.approx(500 / math.sqrt(2))
    once = life.fit({"age": [100, 100], "status": ["left", "censored"]}, shape=1)
    assert once["scale"] == pytest.approx(100 / math.log(2))
    # All found cracked: the one sound unit alone bounds the scale, at (100 / scale) ** 2 = 1.92.
    loose = life.fit(columns([(1000, "left", 50), (100, "censored", 1)]), shape=2)
    assert loose["scale_lower"] < 100 / math.sqrt(1.92)


def test_plotted_points_are_kaplan_meier_or_isotonic_regression():
    chance = np.random.default_rng(4)
    ages, ones = chance.integers(1, 15, 60).astype(float), np.ones(60)
    failed = chance.random(60) < ages / 16
    at, shares = share_failed(ages, np.where(failed, ages, np.inf), ones)
    assert shares == pytest.approx(
        stats.ecdf(stats.CensoredData.right_censored(ages, ~failed)).cdf.evaluate(at)
    )
    at, shares = share_failed(np.where(failed, 0, ages), np.where(failed, ages, np.inf), ones)
    seen, counts = np.unique(ages, return_counts=True)
    expected = isotonic_regression([failed[ages == age].mean() for age in seen], weights=counts).x
    assert shares == pytest.approx(expected[np.isin(seen, at)], abs=2e-3)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([(100, "censored", 50)], "0 failures"),
        ([(100, "failed", 1), (200, "censored", 9)], "1 failure"),
        ([(100, "failed", 5), (50, "censored", 9)], "shows no scatter"),
        ([(100, "left", 5), (100, "censored", 5)], "shows no scatter"),
        (
            [(100, "left", 8), (100, "censored", 2), (900, "left", 2), (900, "censored", 8)],
            "no more often failed",
        ),
        ([(1, "failed", 1), (90, "failed", 1), (100, "censored", 10**6)], "times the oldest age"),
        ([(-5, "failed", 1), (5, "broken", 1)], r"row 1, column age.*\n.*row 2, column status"),
        (
            [
                (1000, "left", 500),
                (1000, "censored", 500),
                (2000, "left", 550),
                (2000, "censored", 500),
            ],
            "no useful bounds",
        ),
        ([(5, "interval", 1)], "last_clear"),
    ],
)
def test_a_sample_that_cannot_support_a_fit_is_refused(rows, reason):
    with pytest.raises(FleetRiskError, match=reason):
        life.fit(columns(rows))


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1, 10, 99, 100, 5000]),
            st.sampled_from(["failed", "censored", "left"]),
            st.sampled_from([1, 3, 500]),
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from([{}, {"distribution": "lognormal"}, {"shape": 3}]),
)
@pytest.mark.thorough
def test_a_fit_is_sane_or_refused(rows, options):
    try:
        result = life.fit(columns(rows), **options)
    except FleetRiskError as refusal:
        assert "cannot support a fit" in str(refusal)
        return
    for row in result["lives"]:
        ordered = [row[key] for key in ("lower", "age", "upper") if row[key] is not None]
        assert ordered == sorted(ordered)
        assert all(0 < age < 5e7 for age in ordered)


def test_faults_in_a_file_name_their_rows():
    Path("ages.csv").write_text("Returns\nAge;Status\n1 200;Failed\n\nsoon;censored\n")
    with pytest.raises(
        FleetRiskError, match=r"ages.csv, row 5, column age: 'soon' is not a number"
    ):
        life.fit("ages.csv")


@pytest.mark.parametrize(
    ("hits", "reason"),
    [
        ([0] * 6 + [1] * 6, "do not overlap"),
        ([1, 1, 1, 1, 0, 1, 0, 1, 0, 0, 0, 0], "not found more readily"),
    ],
)
def test_pod_refusals(hits, reason):
    with pytest.raises(FleetRiskError, match=reason):
        life.pod({"size": range(1, 13), "hit": hits})


def test_pod_is_not_carried_below_the_sizes_tried():
    data = {
        "size": range(20, 70, 5),
        "signal": [1000, 1080, 1110, 1180, 1200, 1250, 1270, 1310, 1320, 1360],
    }
    assert life.pod(data, threshold=100)["crack_size"] == 20
    with pytest.raises(FleetRiskError, match="below the smallest crack"):
        life.pod(data, threshold=100, crack_size=2)
