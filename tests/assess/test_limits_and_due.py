"""Limits, statuses and the due list. Expected values are worked from the catalogue in the ledger:
a Disc is assumed to fly 3 hours and 2 cycles a day."""

import datetime as dt
import math

import pytest

from fleetrisk import FleetRiskError
from tests.support.ledger import CATALOGUE, by_serial

TODAY = dt.date(2025, 6, 30)
MORE_TYPES = """
[[part_type]]
name = "Cage"
part_numbers = ["C"]
risk_limit = 1e-4
[[part_type.feature]]
name = "cage"
model = "weibull"
shape = 1
scale = 1e6

[[part_type]]
name = "Seal"
part_numbers = ["S"]
risk_limit = 1e-7
life_limit = 500
[[part_type.feature]]
name = "lip"
model = "weibull"
shape = 2
scale = 1e6
"""
PARTS = """
date,part_number,serial,csn,tsn,csli,engine,module_serial
2025-06-30,D,new,0,0,,E1,
2025-06-30,D,hundredfold,1000000,0,0,E1,
2025-06-30,W,hundredfold-wheel,0,288000,0,E1,
2025-06-30,W,new-wheel,0,0,0,E1,
2025-06-30,D,no-age,,,,E1,
2025-06-30,D,no-hours,50,,,E1,
2025-06-30,W,no-cycles,,50,,E1,
2025-06-30,X,uncatalogued,5,5,,E1,
2025-06-30,D,no-age-spare,UNK,UNK,,,
2025-06-30,D,at-life,10000,0,0,E1,
2025-06-30,D,at-life-spare,10000,0,0,,
2025-06-30,D,life-in-10-days,9980,0,0,E1,
2025-06-30,D,at-hard-time,5000,0,4000,E1,
2025-06-30,D,hard-time-in-30-days,5000,0,3940,E1,
2025-06-30,D,at-soft-time,5000,0,1500,E1,
2025-06-30,W,inspection-helps,0,3200,0,E1,
2025-06-30,W,past-helping,0,4500,0,E1,
2025-06-30,W,risky-spare,0,3200,0,,
2025-06-01,D,in-pieces,5000,0,101,E2,
2025-06-01,D,exempt,5000,0,100,E2,
2025-06-01,D,already-done,5000,0,900,E2,
2025-06-01,D,taken-out,5000,0,900,E2,
2025-06-01,D,module-over,5000,0,1501,E3,
2025-06-01,D,module-under,5000,0,1500,E3,
2025-06-01,W,other-module,5000,0,1501,E3,
2025-06-01,D,engine-visit,5000,0,1600,E4,
2025-06-01,D,closed-yesterday,5000,0,1600,E5,
2025-06-01,D,module-off,5000,0,1600,,M1
2025-06-30,D,planned,5000,0,1470,E6,
2025-06-30,C,own-usage,0,0,,E7,
2025-06-30,C,own-usage-too,0,0,,E8,
2025-06-30,C,averaged,0,0,,E9,
2025-06-30,S,no-usage,10,10,,E9,
2025-06-30,S,no-usage-past-life,600,10,,E9,
"""
OTHERS = {
    "visits": """
    date,end_date,engine,module,depth
    2025-06-25,,E2,,piece-part
    2025-06-25,2025-06-30,E3,FAN,module
    2025-06-25,,E4,,engine
    2025-06-25,,E5,,module
    2025-06-25,2025-06-29,E5,,module
    2025-07-20,2025-07-25,E6,FAN,module
    """,
    "inspections": "date,part_number,serial,method,result\n2025-06-25,D,already-done,ECI,clear",
    "movements": "date,action,part_number,serial,engine\n2025-06-26,remove,D,taken-out,E2",
    "usage": """
    date,engine,hours,cycles,period_start
    2024-06-30,E7,20,999,
    2025-06-30,E7,18.25,73,2024-07-01
    2025-06-30,E8,1.5,6,2025-06-21
    2025-06-24,E2,0,0,2025-06-02
    2025-06-24,E3,0,0,2025-06-02
    """,
}


@pytest.fixture(scope="module")
def parts(shared_ledger):
    shared_ledger.ingest(catalogue=CATALOGUE + MORE_TYPES, parts=PARTS, **OTHERS)
    return shared_ledger.assess(TODAY)


@pytest.fixture
def fleet(shared_ledger, parts):
    return shared_ledger.fleet


def item(fleet, serial, days):
    row = by_serial(fleet.due(days)).get(serial)
    return row and (row["action"], row["priority"], row["reason"], (row["due_date"] - TODAY).days)


@pytest.mark.parametrize("serial", ["hundredfold", "hundredfold-wheel"])
def test_a_part_at_100_times_its_life_shows_a_high_risk(parts, serial):
    assert parts[serial]["risk_per_efh"] > 1e-5
    assert parts[serial]["annual_risk"] > 0.01
    assert (parts[serial]["status"], parts[serial]["hours_to_limit"]) == ("over-limit", 0)
    assert "beyond-model" in parts[serial]["flags"]


@pytest.mark.parametrize("serial", ["new", "new-wheel"])
def test_a_new_part_shows_a_finite_risk_near_zero(parts, serial):
    assert 0 < parts[serial]["risk_per_efh"] < 1e-30
    assert 0 < parts[serial]["annual_risk"] < 1e-10


@pytest.mark.parametrize(
    ("serial", "why"),
    [
        ("no-age", "lacks csn"),
        ("uncatalogued", "not in the catalogue"),
        ("no-usage", "needs a usage"),
    ],
)
def test_what_is_missing_is_null_and_explained(parts, serial, why):
    row = parts[serial]
    assert row["status"] == "unknown"
    assert [row[key] for key in ("risk_per_efh", "annual_risk", "hours_to_limit")] == [None] * 3
    assert why in row["notes"]


def test_a_counter_that_is_not_needed_may_be_missing(parts):
    assert (parts["no-hours"]["status"], parts["no-hours"]["tsn"]) == ("ok", None)
    assert (parts["no-cycles"]["status"], parts["no-cycles"]["life_used"]) == ("ok", 100)


def test_unknown_parts_head_near_limit_and_spares_close_it(fleet):
    serials = fleet.near_limit()["serial"].to_pylist()
    assert set(serials[:3]) == {"no-age", "uncatalogued", "no-usage"}
    assert serials[-3:] == ["life-in-10-days", "hard-time-in-30-days", "no-age-spare"]


@pytest.mark.parametrize(
    ("margin", "listed"),
    [
        ({"within_days": 9}, False),
        ({"within_days": 10}, True),
        ({"within_hours": 29.9}, False),
        ({"within_hours": 30}, True),
        ({"within_days": 0, "within_hours": 30}, True),
    ],
)
def test_near_limit_margins(fleet, margin, listed):
    assert ("life-in-10-days" in by_serial(fleet.near_limit(**margin))) == listed


def test_expected_usage_falls_back_in_order(parts):
    """E7 has 365 days of history, E8 has 10, and E9 takes their mean."""
    usage = {
        s: (r["hours_per_day"], r["cycles_per_day"], r["usage_basis"]) for s, r in parts.items()
    }
    assert usage["own-usage"] == pytest.approx((0.05, 0.2, "engine"))
    assert usage["own-usage-too"] == pytest.approx((0.15, 0.6, "engine"))
    assert usage["averaged"] == pytest.approx((0.1, 0.4, "fleet-average"))
    assert usage["new"] == (3, 2, "catalogue")
    assert "assumed-usage" in parts["averaged"]["flags"]
    assert parts["averaged"]["annual_risk"] == pytest.approx(-math.expm1(-365 * 0.4 / 1e6))


def test_a_part_that_never_meets_a_limit_says_so(parts):
    assert (parts["own-usage"]["hours_to_limit"], parts["own-usage"]["flags"][-1]) == (
        None,
        "no-limit",
    )


@pytest.mark.parametrize(
    ("serial", "expected"),
    [
        ("no-age", ("review", "mandatory", "unknown")),
        ("no-usage", ("review", "mandatory", "unknown")),
        ("no-age-spare", ("inspect", "mandatory", "opportunity")),
        ("at-life", ("retire", "mandatory", "life")),
        ("at-life-spare", ("retire", "mandatory", "life")),
        ("no-usage-past-life", ("retire", "mandatory", "life")),
        ("inspection-helps", ("inspect", "mandatory", "risk")),
        ("past-helping", ("retire", "mandatory", "risk")),
        ("risky-spare", None),
        ("at-hard-time", ("inspect", "mandatory", "hard-time")),
        ("hard-time-in-30-days", ("inspect", "next-exposure", "soft-time")),
        ("at-soft-time", None),
        ("in-pieces", ("inspect", "mandatory", "opportunity")),
        ("taken-out", ("inspect", "mandatory", "opportunity")),
        ("exempt", None),
        ("already-done", None),
        ("module-over", ("inspect", "mandatory", "soft-time")),
        ("module-under", ("inspect", "discretionary", "soft-time")),
        ("module-off", ("inspect", "mandatory", "soft-time")),
        ("other-module", None),
        ("engine-visit", ("inspect", "next-exposure", "soft-time")),
        ("closed-yesterday", ("inspect", "next-exposure", "soft-time")),
        ("planned", None),
    ],
)
def test_due_on_the_day(fleet, serial, expected):
    assert item(fleet, serial, 0) == (expected and (*expected, 0))


@pytest.mark.parametrize(
    ("serial", "days", "expected"),
    [
        ("life-in-10-days", 9, None),
        ("life-in-10-days", 10, ("retire", "mandatory", "life", 10)),
        ("hard-time-in-30-days", 29, ("inspect", "next-exposure", "soft-time", 0)),
        ("hard-time-in-30-days", 30, ("inspect", "mandatory", "hard-time", 30)),
        ("at-soft-time", 90, ("inspect", "next-exposure", "soft-time", 1)),
        ("planned", 19, ("inspect", "next-exposure", "soft-time", 16)),
        ("planned", 90, ("inspect", "mandatory", "soft-time", 20)),
        # 3,158 hours at 3 a day, as in docs/methods.md.
        ("new-wheel", 2000, ("inspect", "mandatory", "risk", 1053)),
    ],
)
def test_due_ahead(fleet, serial, days, expected):
    assert item(fleet, serial, days) == expected


def test_an_engines_list_keeps_the_parts_taken_off_it_in_this_visit(fleet):
    rows = by_serial(fleet.due(engine="E2"))
    assert {serial: row["engine"] for serial, row in rows.items()} == {
        "in-pieces": "E2",
        "taken-out": None,
    }


def test_a_mistyped_filter_is_refused_not_empty(fleet):
    with pytest.raises(FleetRiskError, match="nearest is 'Wheel'"):
        fleet.due(part_type="wheel")


def test_fleet_sums_and_what_they_lack(fleet, parts):
    sums = fleet.fleet()
    installed = [row for row in parts.values() if row["engine"]]
    risks = [row["annual_risk"] for row in installed if row["annual_risk"] is not None]
    assert sums["expected_failures"] == pytest.approx(math.fsum(risks), rel=1e-12)
    assert sums["probability_of_any"] == pytest.approx(
        1 - math.prod(1 - p for p in risks), rel=1e-12
    )
    assert sums["unassessed"] == len(sums["unassessed_parts"]) == len(installed) - len(risks) == 4
    for breakdown in ("by_part_type", "by_engine", "by_aircraft"):
        assert sum(filter(None, sums[breakdown]["share"].to_pylist())) == pytest.approx(1)
    assert parts["risky-spare"]["annual_risk"] == 0


def test_a_fleet_with_no_figures_has_no_total(fleet):
    sums = fleet.fleet(part_type="Seal")
    assert (sums["expected_failures"], sums["probability_of_any"], sums["unassessed"]) == (
        None,
        None,
        2,
    )


def test_part_says_which_limit_binds(fleet):
    limits = {row["limit"]: row for row in fleet.part("hard-time-in-30-days")["limits"].to_pylist()}
    assert [name for name, row in limits.items() if row["binds"]] == ["hard-time"]
    assert (limits["hard-time"]["hours"], limits["life"]["hours"]) == (90, 7500)


@pytest.mark.thorough
def test_a_limit_that_does_not_bind_is_not_dated_a_day_late(ledger):
    """6 cycles at 2 a day take 3 days, though 6 / 2 * 2.7 / 2.7 is just over 3 in floats."""
    ledger.start(
        catalogue=CATALOGUE.replace("hours_per_day = 3", "hours_per_day = 2.7"),
        parts=f"date,part_number,serial,csn,tsn,csli,engine\n{TODAY},D,S1,9994,9,3998,E1",
    )
    ledger.assess(TODAY)
    limits = ledger.fleet.part("S1")["limits"].to_pylist()
    days = {row["limit"]: (row["date"] - TODAY).days for row in limits if row["date"]}
    assert days == {"life": 3, "hard-time": 1}
