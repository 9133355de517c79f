"""The forecast against closed forms, and its interval against plain convolution."""

import datetime as dt
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from fleetrisk import Fleet
from fleetrisk.lifing.failure_counts import Count
from tests.support import brute_force
from tests.support.brute_force import AS_OF
from tests.support.ledger import CATALOGUE, reference, run

HEADER = "date,part_number,serial,csn,tsn,csli,engine\n"


def weibull(start, end):
    return (end / brute_force.SCALE) ** 3 - (start / brute_force.SCALE) ** 3


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(0, 600), st.sampled_from([0.2, 1, 3, 30]))
def test_the_interval_is_that_of_a_convolution(seed, count, skew):
    chances, mass = np.random.default_rng(seed).random(count) ** skew, np.ones(1)
    for chance in chances:
        mass = np.convolve(mass, [1 - chance, chance])
    expected = tuple(np.searchsorted(np.cumsum(mass), [0.025, 0.975]))
    assert Count.of(chances).interval(0.95) == expected


@pytest.mark.parametrize("chance", [0, 1e-12, 3e-5, 0.02, 0.5, 0.999, 1])
def test_equal_chances_give_the_binomial_interval(chance):
    assert Count.of(np.full(100_000, chance)).interval(0.9) == binom.interval(0.9, 100_000, chance)


@pytest.mark.thorough
def test_replacements_carry_risk_and_fall_due_in_their_turn(ledger):
    """At 2 cycles a day: lives of 1,000 end on days 50 and 550; hard times on 100, 400 and 700."""
    ledger.ingest(
        catalogue=brute_force.CATALOGUE,
        parts=f"""{HEADER}{AS_OF},A,old,900,900,0,E1
            {AS_OF},H,timed,400,400,400,E1
            {AS_OF},B,cracked,300,300,0,E2
            {AS_OF},B,lost,UNK,UNK,,E2
            {AS_OF},B,spare,999,999,0,""",
        inspections=f"date,part_number,serial,method,result\n{AS_OF},B,cracked,ECI,crack",
    )
    ledger.assess(AS_OF)
    sums = ledger.fleet.fleet(years=2)
    idle, followed = sums["forecast_totals"].to_pylist()
    places = [
        weibull(900, 1000) + weibull(0, 1000) + weibull(0, 360),
        weibull(400, 1860),
        weibull(0, 1000) + weibull(0, 460),
    ]
    assert followed["expected_failures"] == pytest.approx(sum(places), rel=1e-7)
    assert idle["probability_of_any"] == pytest.approx(-math.expm1(-weibull(900, 2360) - places[1]))
    assert (idle["unassessed"], followed["unassessed"]) == (2, 1)
    assert [tuple(row.values()) for row in sums["needs"].to_pylist()] == [
        ("2026-01", "B", 1, 0),
        ("2026-02", "A", 1, 0),
        ("2026-04", "H", 0, 1),
        ("2027-02", "H", 0, 1),
        ("2027-05", "B", 1, 0),
        ("2027-07", "A", 1, 0),
        ("2027-12", "H", 0, 1),
    ]
    months = sums["forecast"].to_pylist()
    assert months[11]["cumulative_failures_if_nothing_done"] == pytest.approx(
        sums["expected_failures"]
    )
    march = weibull(18, 80) + weibull(518, 580) + weibull(118, 180)
    assert months[2]["expected_failures_if_followed"] == pytest.approx(march, rel=1e-5)


@pytest.mark.thorough
def test_inspections_fall_at_the_published_risk_governed_hours(ledger):
    """The reference hours for Boyd-Lee's Figure 6 at POD 0.9: 3,158, 3,777, 4,089 and 4,581."""
    ledger.ingest(catalogue=CATALOGUE, parts=f"{HEADER}{AS_OF},W,S1,2000,3000,0,E1")
    ledger.assess(AS_OF)
    needs = ledger.fleet.fleet(years=2)["needs"].to_pylist()
    due = [
        AS_OF + dt.timedelta(math.ceil((hours - 3000) / 3)) for hours in (3158, 3777, 4089, 4581)
    ]
    assert [(row["month"], row["inspections"]) for row in needs[:4]] == [
        (f"{d:%Y-%m}", 1) for d in due
    ]


@pytest.mark.thorough
def test_the_forecast_agrees_with_the_due_list_and_survives_any_partitions(
    tmp_path, no_earlier_demo_runs
):
    fleet = Fleet.demo(tmp_path / "demo")
    first = fleet.fleet(years=1)
    due = [
        row for row in fleet.due(31).to_pylist() if row["engine"] and row["priority"] == "mandatory"
    ]
    july = first["forecast"].to_pylist()[0]
    # The work on another engine is a shop visit, which sets off the directive on its seal too.
    for key, action, set_off in (("spares", "retire", 0), ("inspections", "inspect", 1)):
        assert july[key] == sum(row["action"] == action for row in due) + set_off
    fleet.assess("2026-06-30", partitions=3)
    assert fleet.fleet(years=1) == first
    assert run("fleet", "--years", 1, "--store", fleet.path, "-o", "f.xlsx").exit_code == 0


@pytest.mark.thorough
def test_with_no_figure_the_forecast_is_not_zero(ledger):
    later = CATALOGUE.replace("module = ", "effective = 2026-06-01\nmodule = ")
    ledger.ingest(
        catalogue=CATALOGUE,
        later=later,
        parts=f"{HEADER}{AS_OF},D,S1,UNK,UNK,,E1\n{AS_OF},X,S2,1,1,1,E1",
    )
    ledger.assess(AS_OF)
    sums = ledger.fleet.fleet(years=1)
    assert {
        (t["expected_failures"], t["high"], t["unassessed"])
        for t in sums["forecast_totals"].to_pylist()
    } == {(None, None, 2)}
    assert "?" in run("fleet", "--years", 1, "--store", ledger.fleet.path).stdout.splitlines()[-1]


@pytest.mark.thorough
def test_the_bearing_cage_forecast(ledger):
    """5.0582 failures are expected (computed from the handbook's fit); 1 to 10 is Poisson's 95%."""
    ledger.fleet.ingest(reference("examples/bearing-cage"))
    ledger.assess("1983-11-01")
    idle = ledger.fleet.fleet(years=1)["forecast_totals"].to_pylist()[0]
    assert (round(idle["expected_failures"], 4), idle["low"], idle["high"]) == (5.0582, 1, 10)


@pytest.mark.thorough
def test_failed_parts_are_replaced(ledger):
    """Constant hazard: a place's failures are Poisson. Shape 2: the renewal function's asymptote."""
    entry = '[[part_type]]\nname = "{0}"\npart_numbers = ["{0}"]\nrisk_limit = 0.9\nhours_per_day = 2\ncycles_per_day = 2\n[[part_type.feature]]\nname = "f"\nmodel = "weibull"\nshape = {0}\nscale = 365\n'
    rows = "".join(
        f"{AS_OF},{shape},S{shape}-{n},0,0,0,E{n}\n" for shape in (1, 2) for n in range(50)
    )
    ledger.ingest(catalogue=entry.format(1) + entry.format(2), parts=HEADER + rows)
    ledger.assess(AS_OF)
    (idle, constant), (_, wearing) = (
        ledger.fleet.fleet(years=1, part_type=name)["forecast_totals"].to_pylist() for name in "12"
    )
    assert idle["expected_failures"] == pytest.approx(50 * -math.expm1(-2))
    assert constant["expected_failures"] == pytest.approx(100, rel=1e-3)
    assert (constant["low"], constant["high"], constant["interval_basis"]) == (
        81,
        120,
        "models-as-true",
    )
    assert wearing["expected_failures"] == pytest.approx(
        50 * (2 / math.gamma(1.5) + 2 / math.pi - 1), rel=3e-3
    )


@pytest.mark.thorough
def test_small_blocks_keep_engines_whole_and_any_workers_agree(ledger, monkeypatch):
    """Each A is retired in February, and that visit sets off the removal of its engine's B."""
    order = '[[directive]]\nname = "AD"\neffective = 2025-01-01\naction = "retire"\npart_numbers = ["B"]\nshop_visit = "engine"\n'
    rows = "".join(
        f"{AS_OF},A,A{n},90{n},900,0,E{n}\n{AS_OF},B,B{n},{n},1,0,E{n}\n{AS_OF},H,H{n},{n},1,0,F{n}\n"
        for n in range(4)
    )
    ledger.ingest(catalogue=brute_force.CATALOGUE + order, parts=HEADER + rows)
    ledger.assess(AS_OF)
    whole = ledger.fleet.fleet(years=1)
    monkeypatch.setattr("fleetrisk.planning.blocks.PARTS_A_BLOCK", 3)
    cut = ledger.fleet.fleet(years=1)
    assert cut["needs"] == whole["needs"]
    assert {"month": "2026-02", "part_type": "B", "spares": 4, "inspections": 0} in cut[
        "needs"
    ].to_pylist()
    assert ledger.fleet.fleet(years=1, workers=1, partitions=2) == cut
