"""Each kind of limit. Expected values are worked by hand: engines fly 10 hours and 5 cycles a day,
and have flown 90 days since the balances."""

import tomllib

import pytest

from fleetrisk import BatchRefused
from tests.rules.support import AS_OF, USAGE, day, flying, part_type, weibull
from tests.support.ledger import by_serial, run

PLAN = '[part_type.inspection]\nmethod = "ECI"'
RATED = "rating_limits = { B = 30000, C = 20000, X = 0 }"
CATALOGUE = "".join(
    [
        part_type("Plain", "life_limit = 20000"),
        part_type("Timed", "life_limit = 20000", "hours_limit = 10000"),
        part_type("Dated", "days_limit = 3650"),
        part_type("Rated", RATED),
        part_type("Extended", "rating_limits = { B = 24900, C = 20100 }"),
        part_type("Extended", "rating_limits = { B = 30000, C = 20100 }", "effective = 2026-03-01"),
        part_type("Spool", "life_limit = 10000", "per_counter = { N1 = 1 }"),
        part_type("Hourly", "life_limit = 99000", PLAN, "hard_hours = 2000", "soft_hours = 1000"),
        part_type("Yearly", "life_limit = 99000", PLAN, "hard_days = 365"),
        part_type("Cut", "life_limit = 20000"),
        part_type("Cut", "life_limit = 15000", "effective = 2026-04-10"),
        part_type("Two", "risk_limit = 1e-3", PLAN, "hard_time = 1000", weibull("bore", "rim")),
    ]
)
PARTS = """date,part_number,serial,csn,tsn,engine,ratings,counters,date_new,tsli,last_inspected,csli,life_limit,description
2025-12-31,Plain,plain,19000,0,plain,,,,,,,,
2025-12-31,Plain,idle,19900,0,idle,,,,,,,,
2025-12-31,Plain,lower-sheet,12000,0,plain2,,,,,,,13000,
2025-12-31,Timed,by-hours,1000,9000,timed,,,,,,,,
2025-12-31,Timed,by-cycles,19500,100,timed2,,,,,,,,
2025-12-31,Dated,dated,10,10,dated,,,2016-05-01,,,,,
2025-12-31,Dated,undated,10,10,dated2,,,,,,,,
2025-12-31,Rated,at-c,10000,0,C,B=10000/30000,,,,,,,
2025-12-31,Rated,re-rated,10000,0,BC,B=10000/30000,,,,,,,
2025-12-31,Rated,barred,10000,0,X,B=10000/30000,,,,,,,
2025-12-31,Rated,unrated,10000,0,blank,B=10000/30000,,,,,,,
2025-12-31,Rated,outlook,10000,0,B,B=10000/30000,,,,,,,
2025-12-31,Extended,extended,19500,0,C2,B=0/24900; C=19500/20100,,,,,,,
2025-12-31,Spool,spool,10,10,N,,N1=9000,,,,,,
2025-12-31,Spool,uncounted,10,10,N2,,N1=9000,,,,,,
2025-12-31,Hourly,hourly,0,5000,hourly,,,,1000,,,,
2025-12-31,Yearly,yearly,0,5000,yearly,,,,,2025-05-01,,,
2025-12-31,Cut,cut,16000,0,cut,,,,,,,,
2025-12-31,Two,rim-only,5000,0,two,,,,,,900,,
2025-12-31,Two,both,5000,0,two,,,,,,900,,
2025-12-31,Own,own,14000,0,own,,,,,,,15000,HPT seal
2025-12-31,Own,own-older,100,0,own2,,,,,,,14000,HPT seal
2025-12-31,Bare,bare,14000,0,own3,,,,,,,,
"""
ENGINES = "plain plain2 timed timed2 dated dated2 blank N2 hourly yearly cut two own own2 own3"


@pytest.fixture(scope="module")
def parts(shared_ledger):
    shared_ledger.ingest(
        catalogue=CATALOGUE,
        parts=PARTS,
        usage=USAGE
        + flying(*ENGINES.split())
        + flying("C", "C2", mission="C")
        + flying("B", mission="B")
        + flying("X", mission="X")
        + flying("BC", mission="B", last=-10)
        + flying("BC", mission="C", first=-9),
        counts="date,engine,hours,cycles,mission,counters\n" + flying("N", more=",N1=8; N2=2"),
        outlooks=f"date,engine,rating,cycles_per_day\n{day(1)},B,C,10",
        inspections="""date,part_number,serial,method,result,feature
        2026-01-15,Two,rim-only,ECI,clear,rim
        2026-01-15,Two,both,ECI,clear,rim
        2026-01-15,Two,both,ECI,clear,bore""",
    )
    return shared_ledger.assess(AS_OF, partitions=2)


@pytest.mark.parametrize(
    ("serial", "cycles", "days", "limit", "unit"),
    [
        ("plain", 550, 110, "life", "cycles"),
        ("lower-sheet", 550, 110, "life", "cycles"),
        ("own", 550, 110, "life", "cycles"),
        ("by-hours", 50, 10, "life", "hours"),
        ("by-cycles", 50, 10, "life", "cycles"),
        # 3,650 days from 1 May 2016 is 29 April 2026.
        ("dated", 145, 29, "life", "days"),
        # 20,000 x (1 - 10,000/30,000) - 450.
        ("at-c", 12_883.33, 2577, "life", "cycles"),
        # 20,000 x (1 - 10,400/30,000) - 50.
        ("re-rated", 13_016.67, 2604, "life", "cycles"),
        # 20,000 x (1 - 10,450/30,000), at 10 a day.
        ("outlook", 13_033.33, 1304, "life", "cycles"),
        ("extended", 150, 30, "life", "cycles"),
        # 280 counts left, at 8 a day.
        ("spool", 175, 35, "life", "cycles"),
        ("hourly", 50, 10, "hard-time", "hours"),
        ("yearly", 155, 31, "hard-time", "days"),
        ("rim-only", 0, 0, "hard-time", "cycles"),
        ("both", 620, 124, "hard-time", "cycles"),
    ],
)
def test_what_is_left(parts, serial, cycles, days, limit, unit):
    part = parts[serial]
    assert part["cycles_to_limit"] == pytest.approx(cycles, abs=0.01)
    assert (part["limit_date"], part["limited_by"], part["limit_unit"]) == (day(days), limit, unit)


@pytest.mark.parametrize(
    ("serial", "status", "flag"),
    [
        ("undated", "unknown", "unknown"),
        ("bare", "unknown", "unknown"),
        ("uncounted", "unknown", "unread-counter"),
        ("lower-sheet", "ok", "sheet-limit"),
        ("barred", "ok", "not-authorised"),
        ("unrated", "ok", "unrated-flying"),
        ("cut", "ok", "revision-ahead"),
    ],
)
def test_what_is_doubted(parts, serial, status, flag):
    assert (parts[serial]["status"], flag in parts[serial]["flags"]) == (status, True)


def test_flying_with_no_rating_is_at_the_harshest(parts):
    assert parts["unrated"]["cycles_to_limit"] == parts["at-c"]["cycles_to_limit"]


def test_a_part_with_limits_alone_has_no_risk_and_raises_no_alert(shared_ledger, parts):
    own, sums = parts["own"], shared_ledger.fleet.fleet(engine="own")
    assert (own["part_type"], own["status"], own["flags"]) == ("HPT seal", "ok", [])
    assert (own["risk_per_efh"], own["annual_risk"]) == (None, None)
    assert (sums["expected_failures"], sums["unassessed"], sums["limit_only"]) == (None, 1, 1)
    assert not len(shared_ledger.fleet.due(0, engine="own"))


@pytest.mark.thorough
def test_cycles_are_counted_with_no_usage(ledger):
    ledger.ingest(
        parts=f"date,part_number,serial,csn,tsn,engine,life_limit\n{AS_OF},P,S,19900,0,E,20000"
    )
    part = ledger.assess(AS_OF)["S"]
    assert (part["status"], part["cycles_to_limit"], part["limit_date"]) == ("ok", 100, None)
    near = [len(ledger.fleet.near_limit(within_cycles=n)) for n in (99, 100, None)]
    assert near == [0, 1, 1]
    assert ledger.fleet.due(engine="E", build_goal=200)["lasts_cycles"].to_pylist() == [100]


def test_a_stored_cut_takes_effect_on_its_date_everywhere(shared_ledger, parts):
    fleet = shared_ledger.fleet
    (item,) = fleet.due(engine="cut").to_pylist()
    assert (item["due_date"], item["cycles_to_limit"], parts["cut"]["limit_date"]) == (
        day(10),
        50,
        day(10),
    )
    assert "cut" in by_serial(fleet.near_limit(within_cycles=50))
    assert fleet.fleet(engine="cut", years=1)["needs"]["month"].to_pylist() == ["2026-04"]
    assert fleet.plan(engine="cut", months=2)["groundings"]["first_date"].to_pylist() == [day(10)]


def test_a_catalogue_is_drafted_from_the_lowest_limits(shared_ledger, parts):
    text = run("draft-catalogue", "--store", shared_ledger.fleet.path).stdout
    seal = {"name": "HPT seal", "part_numbers": ["Own"], "life_limit": 14000}
    assert tomllib.loads(text) == {"part_type": [seal]}
    assert "life_limit 14,000 or 15,000" in text
    assert "#   Bare" in text
    assert shared_ledger.ingest({"dry_run": True}, draft=text)["added"] == 1


@pytest.mark.parametrize(
    ("revision", "change", "warning"),
    [
        (("Plain", "life_limit = 18000"), "life_limit from 20,000 to 18,000", None),
        (("Plain", "life_limit = 21000"), "life_limit from 20,000 to 21,000", "relaxes a limit"),
        (("Timed", "life_limit = 20000"), "hours_limit from 10,000 to none", "relaxes a limit"),
        (("Rated", RATED.replace("C = 2", "C = 3")), "rating_limits.C from", "relaxes a limit"),
        (("Yearly", "life_limit = 99000"), "inspection is dropped", "drops its inspection plan"),
        (("Plain", "life_limit = 20000", "per_cycle = 2"), "per_cycle from 1 to 2", "older rates row"),
        (("Cut", "life_limit = 9000"), "life_limit from 20,000 to 9,000", "only until"),
    ],
)  # fmt: skip
@pytest.mark.thorough
def test_ingest_says_what_a_revision_changes(shared_ledger, parts, revision, change, warning):
    name, *keys = revision
    summary = shared_ledger.ingest(
        {"dry_run": True},
        revision=part_type(name, "effective = 2026-04-01", *keys),
        rates="date,part_type,per_hour,per_cycle\n2020-01-01,Plain,0,1",
    )
    assert [change in each for each in summary["revisions"]] == [True]
    warnings = [each for each in summary["warnings"] if name in each]
    assert [str(warning) in each for each in warnings] == [True] * bool(warning)


@pytest.mark.thorough
def test_a_number_that_moves_to_another_type_keeps_the_price_of_its_past(ledger):
    ledger.ingest(
        catalogue=part_type(
            "Old", 'part_numbers = ["P", "Q"]', "life_limit = 30000", "per_cycle = 2"
        )
        + part_type("Old", 'part_numbers = ["Q"]', "life_limit = 30000", "effective = 2026-03-01")
        + part_type("New", 'part_numbers = ["P"]', "life_limit = 25000", "effective = 2026-03-01"),
        parts="date,part_number,serial,csn,tsn,engine\n2025-12-31,P,S,1000,0,E",
        usage=USAGE + flying("E"),
    )
    assert ledger.assess(AS_OF)["S"]["life_used"] == 2 * (1000 + 59 * 5) + 31 * 5


@pytest.mark.parametrize(
    ("key", "advice"),
    [("tsli", "one of"), ("only_serials", "one of"), ("within_months", "one of"), ("within_day", "within_days")],
)  # fmt: skip
@pytest.mark.thorough
def test_an_unknown_key_is_not_answered_with_one_that_means_something_else(ledger, key, advice):
    terms = ("effective = 2026-01-01", 'action = "retire"', "csn = 1", f"{key} = 1")
    with pytest.raises(BatchRefused, match=f"Fix: use {advice}"):
        ledger.ingest(catalogue=part_type("AD", *terms, table="directive"))


@pytest.mark.parametrize("serial", ["spool", "re-rated", "yearly", "own", "cut", "bare"])
@pytest.mark.thorough
def test_a_parts_history_adds_up_to_its_counters(shared_ledger, parts, serial):
    history = shared_ledger.fleet.part(serial)
    flown = history["usage"].to_pylist()
    assert sum(row["cycles"] for row in flown) == 450
    assert sum(row["life_used"] or 0 for row in flown) == pytest.approx(
        history["stays"]["life_used"][0].as_py() or 0
    )
    assert "Limits" in run("part", serial, "--store", shared_ledger.fleet.path).stdout


def test_a_soft_time_in_hours_is_passed(shared_ledger, parts):
    (item,) = shared_ledger.fleet.due(0, engine="hourly").to_pylist()
    assert (item["priority"], item["reason"]) == ("next-exposure", "soft-time")
