"""Expected values: Boyd-Lee's cases as recomputed for docs/methods.md, SciPy's distributions, and
the adaptive quadrature in tests/support/quadrature.py."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter
from scipy import stats

from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.flying import Ageing, hours_to_risk
from fleetrisk.lifing.scatter import safety_factor
from fleetrisk.model.features import Feature
from tests.support import quadrature

ONE = np.array([0])
TWO_STAGE = {"model": "initiation-propagation", "safe_life": 5760, "tests": 5}
MODELS = [
    {"model": "safe-life", "safe_life": 5760, "tests": 5},
    TWO_STAGE,
    {"model": "weibull", "shape": 3, "scale": 30000},
]


def curves_of(feature, inspections=()):
    count = len(inspections)
    ages = np.array([age for age, _ in inspections], dtype=float)
    history = Inspections.of(1, np.zeros(count, int), ages, np.arange(count))
    entry = TypeAdapter(Feature).validate_python({"name": "f", **feature})
    return entry.curves(history, [pod for _, pod in inspections])


def hazards(feature, ages, inspections=()):
    ages = np.atleast_1d(ages).astype(float)
    return np.exp(curves_of(feature, inspections).log_hazard(np.zeros(len(ages), int), ages))


def hours_until(limit, feature, age, rate, inspections=()):
    ageing = Ageing(curves_of(feature, inspections), np.array([float(age)]), np.array([rate]))
    return hours_to_risk([ageing], limit, np.array([np.inf]))[0]


def test_safety_factor_gives_table_1s_last_row():
    assert 10_000 / safety_factor(6, 5) == pytest.approx(3278, abs=1.5)


@pytest.mark.parametrize(
    ("safe_life", "tests", "per_hour", "age", "expected"),
    [
        (10_000, 3, 2, 10_000, "2.740e-08"),
        (8_000, 3, 2, 10_000, "4.260e-07"),
        (5_200, 5, 3.23, 5_201, "6.99e-08"),
        (5_200, 5, 3.23, 5_344, "1.003e-07"),
        (5_200, 5, 3.23, 5_828, "3.009e-07"),
        (5_200, 5, 3.23, 6_464, "1.001e-06"),
    ],
)
def test_safe_life_table(safe_life, tests, per_hour, age, expected):
    risk = (
        per_hour * hazards({"model": "safe-life", "safe_life": safe_life, "tests": tests}, age)[0]
    )
    assert f"{risk:.{len(expected) - 6}e}" == expected


@pytest.mark.parametrize(
    ("age", "inspections", "independent", "half_dependent"),
    [
        (5760, [], 3.836e-9, 2.839e-8),
        (7000, [], 9.519e-8, 3.596e-7),
        (7000, [(6000, 0.9)], 9.555e-9, 3.648e-8),
        (8000, [(6000, 0.9), (7000, 0.6)], 8.517e-8, 4.313e-7),
    ],
)
def test_initiation_propagation_table(age, inspections, independent, half_dependent):
    for dependence, expected in ((0, independent), (0.5, half_dependent)):
        risk = 2 * hazards(TWO_STAGE | {"dependence": dependence}, age, inspections)[0]
        assert risk == pytest.approx(expected, rel=2e-4, abs=0)


@pytest.mark.parametrize(
    ("dependence", "pod", "expected"),
    [
        (0, 1, [3512, 4355, 5125, 5866]),
        (0.5, 1, [3158, 3878, 4576, 5282]),
        (0, 0.9, [3512, 4155, 4579, 5048]),
        (0.5, 0.9, [3158, 3777, 4089, 4581]),
    ],
)
def test_risk_governed_inspection_times_as_figure_6(dependence, pod, expected):
    hours, inspections = 0, []
    for wanted in expected:
        hours += hours_until(
            1e-7, TWO_STAGE | {"dependence": dependence}, 2 * hours, 2.0, inspections
        )
        assert hours == pytest.approx(wanted, abs=1)
        inspections.append((2 * hours, pod))


@pytest.mark.parametrize("shape", [0.5, 1, 2.035319, 12])
def test_weibull_against_scipy(shape):
    feature, life = (
        {"model": "weibull", "shape": shape, "scale": 9000},
        stats.weibull_min(shape, scale=9000),
    )
    ages = np.array([10.0, 2000, 9000, 11000])
    assert hazards(feature, ages) == pytest.approx(life.pdf(ages) / life.sf(ages), rel=1e-9, abs=0)
    year = curves_of(feature).cumulative_hazard(np.zeros(4, int), ages, ages + 300)
    assert year == pytest.approx(life.logsf(ages) - life.logsf(ages + 300), rel=1e-9, abs=0)


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda x: min(max(math.exp(x), low), high))


two_stage_features = st.fixed_dictionaries(
    {
        "model": st.just("initiation-propagation"),
        "safe_life": log_uniform(100, 1e6),
        "tests": st.integers(1, 30),
        "scatter": log_uniform(2, 30),
        "propagation_scatter": log_uniform(2, 30),
        "propagation_ratio": log_uniform(0.02, 20),
        "dependence": st.floats(0, 0.99),
    }
)
shares_and_pods = st.lists(
    st.tuples(st.floats(0.1, 1), st.sampled_from([0.3, 0.9, 1.0])), max_size=3
)


@settings(max_examples=60)
@given(two_stage_features, log_uniform(0.4, 100), shares_and_pods)
@pytest.mark.thorough
def test_initiation_propagation_against_quadrature(feature, lives, looks):
    age = lives * feature["safe_life"]
    inspections = sorted((share * age, pod) for share, pod in looks)
    expected = quadrature.hazard(feature, age, inspections)
    assert hazards(feature, age, inspections)[0] == pytest.approx(expected, rel=1e-3, abs=1e-17)
    year = curves_of(feature, inspections).cumulative_hazard(
        ONE, np.array([age]), np.array([age * 1.1])
    )
    expected = quadrature.cumulative_hazard(feature, age, age * 1.1, inspections)
    assert year[0] == pytest.approx(expected, rel=1e-3, abs=1e-16)


def test_full_dependence_at_equal_scatter_is_a_lognormal():
    """Closed form: burst life is then initiation life times (1 + r)."""
    feature = TWO_STAGE | {"dependence": 1, "propagation_scatter": 6}
    life = stats.lognorm(
        math.log(6) / 6 * math.sqrt(1.2), scale=quadrature.median_initiation(feature) * 1.2
    )
    ages = np.array([4000.0, 9000, 30000, 200000])
    assert hazards(feature, ages) == pytest.approx(life.pdf(ages) / life.sf(ages), rel=1e-4, abs=0)


@settings(max_examples=60)
@given(two_stage_features, shares_and_pods)
@pytest.mark.thorough
def test_no_hazard_falls_where_the_search_takes_it_to_rise(feature, looks):
    end = curves_of(feature).rises_until
    inspections = sorted((share * end * 0.9, pod) for share, pod in looks)
    start = max([age for age, _ in inspections], default=1)
    values = np.maximum(hazards(feature, np.linspace(start, end, 300), inspections), 1e-25)
    assert (values[1:] >= values[:-1] * (1 - 1e-6)).all()


def test_a_limit_is_the_first_crossing_of_a_hazard_that_dips():
    """Missed cracks burst first, and the hazard falls before new ones have had time to grow."""
    feature = TWO_STAGE | {
        "propagation_ratio": 2.5,
        "propagation_scatter": 1.5,
        "dependence": 0,
        "tests": 30,
    }
    looks = [(30_000, 0.5)]
    ages = np.linspace(30_000, 60_000, 3001)
    values = hazards(feature, ages, looks)
    peak = np.flatnonzero(np.diff(values) < 0)[0]
    limit = 0.95 * values[peak]
    assert max(values[0], values[peak:].min()) < limit < values[-1]
    first = ages[np.flatnonzero(values >= limit)[0]]
    assert 30_000 + hours_until(limit, feature, 30_000, 1.0, looks) == pytest.approx(first, abs=10)


def test_a_better_or_later_inspection_earns_more_and_a_blind_one_nothing():
    looks = ([], [(6000, 0.5)], [(6000, 0.9)], [(6800, 0.9)], [(6000, 0.9), (6800, 0.9)])
    values = [hazards(TWO_STAGE, 7000, each)[0] for each in looks]
    assert values == sorted(set(values), reverse=True)
    assert hazards(TWO_STAGE, 7000, [(6000, 0.0)])[0] == values[0]


@pytest.mark.parametrize(
    "feature", [*MODELS, MODELS[2] | {"shape": 0.6}, MODELS[2] | {"shape": 100}]
)
@pytest.mark.parametrize("inspected", [False, True])
def test_no_tail_gives_nan_or_zero(feature, inspected):
    for age in [0, 1e-6, 1, 100, 5760, 576_000, 1e8]:
        curves = curves_of(feature, [(age, 1.0)] * inspected)
        ageing = Ageing(curves, np.array([float(age)]), np.array([2.0]))
        assert 0 < np.exp(ageing.log_risk(ONE, np.zeros(1)))[0] < math.inf
        assert 0 <= ageing.cumulative_hazard(np.array([500.0]))[0] < math.inf


@pytest.mark.parametrize("feature", MODELS[:2])
def test_a_part_far_past_the_hazards_peak_is_over_any_limit(feature):
    assert hazards(feature, 1e8)[0] < 1e-5
    assert hours_until(1e-5, feature, 1e8, 1.0) == 0


def test_a_parts_figure_does_not_depend_on_its_company():
    chance = np.random.default_rng(1)
    ages = np.exp(chance.uniform(5, 13, 200))
    part = chance.integers(0, 200, 300)
    history = Inspections.of(200, part, ages[part] * chance.uniform(0.2, 1, 300), part % 2)
    entry = TypeAdapter(Feature).validate_python({"name": "f", **TWO_STAGE})
    together = entry.curves(history, [0.9, 0.6]).log_hazard(np.arange(200), ages)
    for number in range(0, 200, 7):
        alone = entry.curves(history.select(np.array([number])), [0.9, 0.6])
        assert alone.log_hazard(ONE, ages[[number]])[0] == together[number]


def test_a_part_just_passed_far_beyond_its_life_agrees_with_quadrature():
    """Nearly all of one cohort has failed, and none of the other, yet their survivors are alike."""
    feature = TWO_STAGE | {"safe_life": 68_684, "tests": 127, "scatter": 1.39, "dependence": 0}
    feature |= {"propagation_ratio": 0.083, "propagation_scatter": 1.1}
    age = 6_868_400
    expected = quadrature.hazard(feature, age, [(age, 0.9)])
    assert hazards(feature, age, [(age, 0.9)])[0] == pytest.approx(expected, rel=1e-3)
