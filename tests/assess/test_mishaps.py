"""Late, lost and mistyped records. Worked by hand: engines fly 10 hours and 5 cycles a day."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import mishaps
from fleetrisk.history.days import Days
from tests.rules.support import AS_OF, USAGE, day, flying, part_type
from tests.support.ledger import by_serial

ALONE = "late zeros parked shop hole settled stuck sold returned renamed back repaired held open grounded leased metered silent"
CATALOGUE = (
    part_type("D", 'part_numbers = ["D", "D2"]', "life_limit = 20000")
    + "".join(part_type(name, "life_limit = 20000") for name in "FPQ")
    + '[[engine_model]]\nname = "M"\nengines = ["declared"]\ncarries = { D = 1, F = 1 }\n'
    + '[[aircraft_model]]\nname = "Twin"\naircraft = ["HALF"]\nengines = 2\n'
)
PARTS = (
    "date,part_number,serial,csn,tsn,engine\n"
    + "".join(f"2025-12-31,D,{name},19600,0,{name}\n" for name in ALONE.split())
    + """2026-03-10,D,settled,19945,690,settled
2026-03-20,D,back,19700,200,back
2025-12-31,D,first-half,0,0,split
2025-12-31,D,second-half,0,0,
2025-12-31,D,no-fan,0,0,declared
2025-12-31,D,lone,0,0,lone
2025-12-31,P,p1,0,0,like1
2025-12-31,Q,q1,0,0,like1
2025-12-31,P,p2,0,0,like2
2025-12-31,Q,q2,0,0,like2
2025-12-31,P,p3,0,0,unlike
2025-12-31,D,AB-01,9000,0,
2026-02-01,D2,ab1,100,0,
2025-12-31,D,CD-01,9000,0,
2026-02-01,D,cd1,100,0,
2025-12-31,D,EF-01,9000,0,
2026-02-01,D,ef1,100,0,
"""
)
MOVEMENTS = """date,action,part_number,serial,engine,aircraft,new_aircraft,other_serial
2026-01-31,park,,,parked,,,
2026-02-01,depart,D,sold,,,,
2026-01-20,depart,,,returned,,,
2026-01-20,depart,,,back,,,
2025-12-31,install,,,renamed,OLD,,
2026-02-01,reregister,,,,OLD,NEW,
2025-12-31,install,,,lone,HALF,,
2025-12-31,install,,,grounded,STILL,,
2026-01-31,park,,,,STILL,,
2025-12-31,install,,,leased,GONE,,
2026-01-31,depart,,,,GONE,,
2026-02-15,remove,D,first-half,split,,,
2026-02-15,install,D,second-half,split,,,
2026-03-01,same-as,D,cd1,,,,CD-01
2026-03-01,not-same-as,D,ef1,,,,EF-01
"""


@pytest.fixture(scope="module")
def parts(shared_ledger):
    shared_ledger.ingest(
        {"quarantine": True},
        catalogue=CATALOGUE,
        parts=PARTS,
        movements=MOVEMENTS,
        usage=USAGE
        + flying(
            "late", "zeros", "parked", "shop", "sold", "grounded", "leased", "silent", last=-59
        )
        + flying("returned", "back", last=-70)
        + flying("back", first=-10)
        + flying("zeros", first=0, hours=0, cycles=0)
        + flying("hole", "settled", "stuck", last=-59)
        + flying("hole", "settled", "stuck", first=-30)
        + flying("stuck", first=-58, last=-31, cycles=0)
        + flying(
            "declared",
            "lone",
            "empty",
            "like1",
            "like2",
            "unlike",
            "repaired",
            "held",
            "open",
            first=-89,
            cycles=1,
        ),
        by_aircraft=USAGE.replace("engine", "aircraft")
        + flying("OLD", last=-59, cycles=1)
        + flying("NEW", first=-58, cycles=1),
        readings="""date,engine,tsn,csn
        2025-12-31,metered,0,0
        2026-01-31,metered,310,155
        2026-02-28,metered,590,155
        2026-03-31,metered,900,155""",
        periods=f"date,engine,hours,cycles,period_start\n{AS_OF},split,900,450,2026-01-01",
        visits="date,end_date,engine,depth\n2026-02-01,2026-03-21,shop,engine\n2026-01-10,,open,engine\n2026-01-10,,silent,engine",
        inspections="""date,part_number,serial,method,result,reference
        2026-01-10,D,repaired,ECI,crack,
        2026-01-10,D,repaired,,repaired,RS 72-01
        2026-03-31,D,HELD,ECI,cracked?,""",
    )
    shared_ledger.summary = shared_ledger.fleet.assess(AS_OF, partitions=2)
    return by_serial(shared_ledger.fleet.parts())


@pytest.mark.parametrize(
    ("serial", "csn", "days", "left", "flags"),
    [
        ("late", 19755, 59, 0, ["presumed-flying", "quiet-feed"]),
        ("zeros", 19755, 0, 245, []),
        ("parked", 19755, 0, 245, []),
        ("grounded", 19755, 0, 245, []),
        ("metered", 19755, 0, 0, ["presumed-flying", "stuck-counter"]),
        ("silent", 19755, 59, 0, ["flying-in-shop", "presumed-flying", "quiet-feed"]),
        ("shop", 19755, 10, 195, ["presumed-flying"]),
        ("hole", 19910, 28, 0, ["lost-flying", "presumed-flying"]),
        ("settled", 20050, 0, 0, ["balance-mismatch", "overflown"]),
        ("stuck", 19910, 0, 0, ["presumed-flying", "stuck-counter"]),
        ("renamed", 19690, 0, 310, []),
        ("back", 19755, 0, 245, []),
        ("first-half", 450, 0, 19550, ["assumed-usage", "split-reading"]),
        ("second-half", 450, 0, 19550, ["split-reading"]),
        ("repaired", 19690, 0, 310, ["repaired"]),
        ("open", 19690, 0, 310, ["flying-in-shop"]),
    ],
)
def test_recorded_and_presumed_are_kept_apart(parts, serial, csn, days, left, flags):
    part = parts[serial]
    assert (part["csn"], part["unreported_days"], part["flags"]) == (csn, days, flags)
    assert part["cycles_to_limit"] == pytest.approx(left)
    assert part["status"] == ("ok" if left else "over-limit")


def test_an_item_that_is_only_presumed_due_says_what_would_settle_it(shared_ledger, parts):
    notes = by_serial(shared_ledger.fleet.due(0))["late"]["notes"]
    assert all(word in notes for word in ("due only through", "reading", "park"))


def test_what_has_left_is_in_no_list_and_keeps_its_history(shared_ledger, parts):
    assert not {"sold", "returned", "leased"} & parts.keys()
    gone = shared_ledger.fleet.part("returned")
    assert (gone["status"], gone["csn"]) == ("departed", 19700)


def test_parts_that_may_be_one(parts):
    statuses = {
        s: (row["status"], "possible-twin" in row["flags"])
        for s, row in parts.items()
        if s[-1] == "1" and len(s) > 2
    }
    assert statuses == {
        "AB-01": ("ok", True),
        "ab1": ("unknown", True),
        "CD-01": ("ok", False),
        "EF-01": ("ok", False),
        "ef1": ("ok", False),
    }
    assert parts["CD-01"]["csn"] == 9000


def test_incomplete_builds_are_alerts_and_are_asked_for(shared_ledger, parts):
    fleet = shared_ledger.fleet
    missing = {row["engine"]: row["severity"] for row in shared_ledger.findings("missing-part")}
    assert [missing[engine] for engine in ("declared", "empty", "unlike")] == ["alert"] * 3
    assert [row["aircraft"] for row in shared_ledger.findings("missing-engine")] == ["HALF"]
    assert "empty" in fleet.fleet()["by_engine"]["engine"].to_pylist()
    (item,) = fleet.due(engine="declared").to_pylist()
    assert (item["part_type"], item["action"], item["serial"]) == ("F", "fit", None)
    plan = fleet.plan(engine="declared", months=1, spares_a_month={"F": 1})
    assert plan["actions"].select(["date", "action"]).to_pylist() == [
        {"date": day(1), "action": "fit"}
    ]


def test_a_held_row_that_may_be_a_crack_is_one_and_alerts(shared_ledger, parts):
    assert parts["held"]["status"] == "cracked"
    assert [row["severity"] for row in shared_ledger.findings("quarantined")] == ["alert"]


def test_every_finding_says_what_would_settle_it(shared_ledger, parts):
    assert all(shared_ledger.fleet.check()["fix"].to_pylist())


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("action,part_number,serial\n{},park,D,late", "only an engine or aircraft can be parked"),
        ("action,aircraft\n{},reregister,OLD", "needs aircraft and new_aircraft"),
        ("action,part_number,serial,other_serial\n{},same-as,D,late,nobody", "not registered"),
        ("part_number,serial,result\n{},D,late,repaired", "needs its authority"),
        ("part_number,serial,result\n{},D,late,clear", "give the method"),
        ("engine,hours_per_day\n{},late,25", "above 24"),
    ],
)
@pytest.mark.thorough
def test_a_row_that_says_too_little_is_refused(shared_ledger, parts, rows, cause):
    (problem,) = shared_ledger.refusal(more="date," + rows.format(AS_OF))
    assert cause in str(problem)


@pytest.mark.thorough
def test_no_single_mishap_hides_a_part_that_is_past_its_life(tmp_path):
    """The simulation knows the truth. A few days' flying can be lost with no trace, which leaves a
    part on an engine near enough to its limit to be listed."""
    found = list(mishaps.outcomes(tmp_path / "fleet", 150, seed=14))
    assert [each[1:] for each in found if each[0] == "hidden"] == []
    assert {way for way, *_ in found} >= {"not ok", "flagged"}


@pytest.mark.thorough
def test_a_clean_fleet_stays_quiet(tmp_path):
    assert mishaps.false_findings(tmp_path / "fleet", 30, seed=14) == ([], set())


RUNS = st.lists(st.tuples(st.integers(1, 40), st.integers(1, 40)), max_size=6)


@given(RUNS, RUNS, st.integers(1, 40), st.integers(1, 40))
def test_sets_of_days_agree_with_python_sets(left, right, start, end):
    ours = [Days.of(*np.array(runs, dtype=np.int64).reshape(-1, 2).T) for runs in (left, right)]
    plain = [{day for run in runs for day in range(*run)} for runs in (left, right)]
    for days, expected in (
        (ours[0] | ours[1], plain[0] | plain[1]),
        (ours[0] - ours[1], plain[0] - plain[1]),
    ):
        assert days.count(np.array([start]), np.array([end])) == len(
            expected & set(range(start, end))
        )
