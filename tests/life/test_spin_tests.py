"""Boyd-Lee's methods. Expected values: the paper's tables, or the closed form or simulation named."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import differential_evolution

from fleetrisk import FleetRiskError, life

T = 10_000
TABLE_1 = [([T] * n, [T] * (5 - n), e) for n, e in enumerate([4235, 3857, 3611, 3427, 3278], 1)]
RUNOUTS = [10_000, 8000, 6000, 4000, 2000, 1000]
TABLE_2 = [
    ([T], [r], e) for r, e in zip(RUNOUTS, [3254, 3000, 2752, 2556, 2499, 2498], strict=True)
]
TABLE_3 = [
    ([T], [T, r], e) for r, e in zip(RUNOUTS, [3693, 3505, 3346, 3264, 3254, 3254], strict=True)
]


@pytest.mark.parametrize(
    ("failed", "runout", "expected"), [*TABLE_1, *TABLE_2, *TABLE_3, ([], [T] * 5, 4235)]
)
def test_tables_1_to_3_and_the_non_finite_example(failed, runout, expected):
    assert life.safe(failed=failed, runout=runout)["safe_life"] == pytest.approx(expected, abs=1.5)


lives = st.lists(st.floats(5000, 20_000), min_size=1, max_size=5)


@settings(max_examples=40)
@given(lives, lives)
def test_a_runout_is_worth_more_than_a_failure_at_that_life_and_never_less_than_nothing(
    failed, runout
):
    mixed = life.safe(failed=failed, runout=runout)
    assert mixed["safe_life"] > life.safe(failed=failed + runout)["safe_life"]
    assert mixed["safe_life"] > life.safe(failed=failed)["safe_life"] * (1 - 1e-4)
    assert len(failed) <= mixed["equivalent_tests"] <= len(failed) + len(runout)


def test_the_scatter_check_is_the_chi_squared_test_of_a_variance():
    failed = [6000, 10_000, 21_000]
    statistic = 2 * np.var(np.log(failed), ddof=1) / (math.log(6) / 6) ** 2
    result = life.safe(failed=failed)
    assert (result["chi_squared"], result["p_value"]) == pytest.approx(
        (statistic, stats.chi2.sf(statistic, 2))
    )
    assert (result["scatter_consistent"], result["catalogue_entry"]) == (False, None)
    assert life.safe(failed=failed[:2], runout=[21_000, 500])["chi_squared"] == pytest.approx(
        statistic
    )
    assert life.safe(runout=failed)["scatter_consistent"] is None
    assert life.safe(failed=failed, runout=[10] * 9)["p_value"] == result["p_value"]
    assert life.safe(failed=[3000], runout=[T] * 8)["catalogue_entry"] is None


def test_two_thirds_dysfunction():
    """Section 4.3: the life extends only if propagation is over half of initiation."""
    assert life.dysfunction(safe_life=T, rate=2)["hours"] == pytest.approx(5000)
    assert life.dysfunction(safe_life=T, rate=2, propagation_ratio=2)["hours"] == pytest.approx(
        T / 2 + T / 5
    )
    assert life.dysfunction(safe_life=T, rate=2, propagation_ratio=0.2)["hours"] == pytest.approx(
        4000
    )


@pytest.mark.parametrize(
    ("scatter", "ratio", "dependent", "independent"),
    [(6, 0.5, 5.61, 4.49), (10, 0.5, 8.56, 6.73), (6, 2, 5.01, 3.28), (10, 2, 6.65, 4.30)],
)
def test_table_4_as_recomputed(scatter, ratio, dependent, independent):
    result = life.scatter(scatter=scatter, propagation_ratio=ratio)
    assert (result["dependent"], result["independent"]) == pytest.approx(
        (dependent, independent), abs=0.006
    )
    assert result["independent"] < result["combined_scatter"] < result["dependent"]


def test_table_5():
    levels = life.hours(safe_life=5200, tests=5, rate=3.23, life_used=5201)["levels"]
    assert [row["hours_left"] for row in levels] == pytest.approx([44, 194, 391], abs=1)
    assert not life.hours(safe_life=5200, tests=5, rate=3, risk=[0.5])["levels"][0]["within_model"]


def test_figures_5_and_6():
    plan = {"safe_life": 5760, "tests": 5, "rate": 2, "pod": 1, "dependence": 0}
    result = life.intervals(**plan, min_interval=735)
    hours = [row["hours"] for row in result["risk_governed"]] + [result["economic_limit_hours"]]
    assert hours == pytest.approx([3512, 4355, 5125, 5866], abs=1)
    assert max(result["curves"]["risk_governed"]["risk_per_efh"]) == pytest.approx(1e-7, rel=1e-4)
    # Section 5.6.2: the first three fixed inspections are not needed, and the fifth is too late.
    assert [row["risk_before"] > 1e-7 for row in result["fixed"][:6]] == [False] * 4 + [True] * 2
    assert life.intervals(**plan, min_interval=100)["economic_limit_hours"] is None


def grown(flaw_mm, cycles, stress, m):
    """Paris' law, integrated step by step."""

    def speed(_, a):
        return 1e-11 * (stress * np.sqrt(np.pi * a)) ** m

    return 1000 * solve_ivp(speed, (0, cycles), [flaw_mm / 1000], rtol=1e-11, atol=1e-16).y[0, -1]


@pytest.mark.parametrize("m", [1.5, 2, 3])
@pytest.mark.thorough
def test_a_databank_recovers_its_simulated_flaws_and_fits_as_scipy_does(m):
    chance = np.random.default_rng(3)
    inverses, stress = 20 + 30 * chance.weibull(2, 40), chance.uniform(500, 700, 40)
    final = [
        grown(1 / inverse, 5000, each, m) for inverse, each in zip(inverses, stress, strict=True)
    ]
    data = {"cycles": [5000] * 40, "final_crack_mm": final, "stress": stress}
    result = life.databank(data, paris_c=1e-11, paris_m=m, stress=600, critical_crack_mm=2)

    assert result["pseudo_flaws_mm"] == pytest.approx(1 / inverses, rel=1e-6)
    bounds = {"c": (0.5, 10), "loc": (0, inverses.min()), "scale": (5, 100)}
    optimizer = partial(differential_evolution, rng=0, tol=1e-9)
    expected = stats.fit(
        stats.weibull_min, inverses, bounds, method="mse", optimizer=optimizer
    ).params
    assert (result["shape"], result["threshold"], result["scale"]) == pytest.approx(
        expected, rel=1e-3
    )
    assert grown(result["design_flaw_mm"], result["life"], 600, m) == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        (life.safe, {"failed": [-1]}, "failed: -1 is out of range"),
        (life.safe, {"failed": [T], "scatter": 1}, "scatter: 1 is out of range"),
        (life.safe, {"runout": [math.nan]}, "runout"),
        (life.safe, {}, "at least one test result"),
        (life.hours, {"safe_life": T, "tests": 0, "rate": 2}, "tests: 0 is out of range"),
        (
            life.intervals,
            {"safe_life": T, "tests": 3, "rate": 2, "pod": 1.2, "min_interval": 1},
            "pod: 1.2",
        ),
        (life.dysfunction, {"safe_life": T}, "rate: it is missing"),
        (life.hours, {"safe_life": T, "tests": 3, "rate": 2, "life_used": 1e9}, "the model ends"),
        (
            life.intervals,
            {"safe_life": T, "tests": 3, "rate": 2, "pod": 1, "min_interval": 1, "risk_limit": 0.1},
            "never reaches",
        ),
        (life.scatter, {"dependence": 2}, "dependence"),
    ],
)
def test_impossible_inputs_are_refused_by_name(method, arguments, message):
    with pytest.raises(FleetRiskError, match=message):
        method(**arguments)
