"""Where parts are and what reaches them. Expected values are sums worked from the rows shown."""

import pytest

from tests.support.ledger import CATALOGUE

PARTS = """
date,part_number,serial,csn,tsn,csli,life_used,engine,module_serial
2025-01-01,D,swapped,0,0,,,A1,
2025-01-01,D,refitted,0,0,,,A1,
2025-01-01,D,day-trip,0,0,,,,
2025-01-01,D,timed,0,0,,,A1,
2025-01-01,D,pulled,0,0,,,A1,M1
2025-01-01,D,carried,0,0,,,A1,M1
2025-01-01,D,refit-on-sheet-day,0,0,,,A1,
2025-01-01,D,off-on-sheet-day,0,0,,,A1,
2025-01-01,D,scrapped-elsewhere,0,0,,,A1,
2025-01-01,D,into-scrapped-engine,0,0,,,,
2025-01-01,D,in-shelved-module,0,0,,,A1,M3
2025-01-01,D,into-shelved-module,0,0,,,,
2025-01-01,D,zero-for-unknown,0,15000,,,,
2025-01-01,D,doubled,0,0,,,A1,
2025-01-01,D,mistyped,0,0,,,A1,
2025-01-01,D,never-fitted,0,0,,,,
2025-01-01,D,bogus,0,0,,,A1,
2025-01-01,D,cracked,0,0,,,A1,
2025-01-01,D,in-scrapped-module,0,0,,,A1,M2
2025-01-01,D,on-scrapped-engine,0,0,,,A3,
2025-01-01,D,renumbered,100,100,,,A1,
2025-01-01,W,retyped,100,100,,,A1,
2025-03-01,D,opened-late,500,500,,,A1,
2025-01-01,D,stray-module,0,0,,,,
2025-01-01,D,looked-at-night,2000,0,,,A4,
2025-01-01,D,looked-at-dawn,2000,0,,,A4,
2025-01-01,D,under-soft-time,1000,0,,,A4,
2025-01-01,D,other-method,2000,0,,,A4,
2025-01-01,W,plain,0,3500,,,,
2025-01-01,W,old-look,0,3500,,,,
2025-01-01,W,old-look-with-life,0,3500,,,,
2025-01-01,W,impossible-look,0,3500,,,,
2025-01-01,W,look-twice,0,3500,,,,
2025-01-01,W,other-feature,0,3500,,,,
2026-06-01,D,fitted-before-its-sheet,10,10,,,,
2026-06-01,D,not-yet,10,10,,,,
"""
MOVEMENTS = """
date,action,part_number,serial,module_serial,engine,new_part_number
2025-03-01,install,D,swapped,,A2,
2025-03-01,remove,D,swapped,,A1,
2025-03-01,install,D,refitted,,A1,
2025-03-01,remove,D,refitted,,A1,
2025-03-01,remove,D,day-trip,,A1,
2025-03-01,install,D,day-trip,,A1,
2025-03-01 08:00,remove,D,timed,,A1,
2025-03-01 09:00,install,D,timed,,A2,
2025-03-01 10:00,remove,D,timed,,A2,
2025-03-01 11:00,install,D,timed,,A1,
2025-02-15,remove,D,pulled,,A1,
2025-03-15,remove,,,M1,A1,
2025-03-20,install,,,M1,A2,
2025-01-01,remove,D,refit-on-sheet-day,,A1,
2025-01-01,install,D,refit-on-sheet-day,,A1,
2025-01-01,remove,D,off-on-sheet-day,,A1,
2025-02-15,scrap,D,scrapped-elsewhere,,A2,
2025-03-15,install,D,into-scrapped-engine,,A3,
2025-01-10,remove,,,M3,A1,
2025-02-10,install,D,into-shelved-module,M3,A1,
2025-03-15,install,D,doubled,,A2,
2025-02-15,remove,D,mistyped,,A2,
2025-02-15,remove,D,never-fitted,,A2,
2025-02-15,scrap,D,bogus,,,
2025-03-15,install,D,bogus,,A2,
2025-02-15,scrap,,,M2,,
2025-02-15,scrap,,,,A3,
2025-02-15,renumber,D,renumbered,,,D2
2025-03-15,remove,D2,renumbered,,A1,
2025-02-15,renumber,W,retyped,,,D
2025-02-15,install,D,stray-module,M9,A1,
2025-02-15,install,D,fitted-before-its-sheet,,A2,
"""
# Powers of two, so that a total says which flights it holds.
USAGE = """
date,engine,hours,cycles
2025-01-01,A1,1,1024
2025-02-01,A1,1,1
2025-03-01,A1,1,2
2025-04-01,A1,1,4
2025-02-01,A2,1,8
2025-03-01,A2,1,16
2025-04-01,A2,1,32
2025-03-01 12:00,A4,1,7
"""
INSPECTIONS = """
date,part_number,serial,method,result,life_used,feature
2025-02-10,D,cracked,ECI,crack,,
2025-02-20,D,cracked,ECI,clear,,
2025-03-01 20:00,D,looked-at-night,ECI,clear,,
2025-03-01,D,looked-at-dawn,ECI,clear,,
2025-03-01,D,under-soft-time,ECI,clear,,
2025-03-01,D,other-method,FPI,clear,,
2024-06-01,W,old-look,ECI,clear,,
2024-06-01,W,old-look-with-life,ECI,clear,6000,
2024-06-01,W,impossible-look,ECI,clear,9000,
2024-06-01 08:00,W,look-twice,ECI,clear,6000,
2024-06-01 09:00,W,look-twice,ECI,clear,6000,rim
2024-06-01,W,other-feature,ECI,clear,6000,bore
"""


@pytest.fixture(scope="module")
def parts(shared_ledger):
    shared_ledger.ingest(
        catalogue=CATALOGUE, parts=PARTS, movements=MOVEMENTS, usage=USAGE, inspections=INSPECTIONS
    )
    return shared_ledger.assess("2025-04-02")


@pytest.mark.parametrize(
    ("serial", "engine", "csn"),
    [
        ("swapped", "A2", 1 + 2 + 16 + 32),
        ("refitted", "A1", 1 + 2 + 4),
        ("refit-on-sheet-day", "A1", 1 + 2 + 4),
        ("day-trip", None, 2),
        ("timed", "A1", 1 + 2 + 16 + 4),
        ("pulled", None, 1),
        ("carried", "A2", 1 + 2 + 32),
        ("opened-late", "A1", 500 + 4),
    ],
)
def test_consistent_movements(parts, serial, engine, csn):
    assert (parts[serial]["engine"], parts[serial]["csn"], parts[serial]["flags"][:1]) in [
        (engine, csn, []),
        (engine, csn, ["assumed-usage"]),
    ]


@pytest.mark.parametrize(
    ("serial", "engine", "csn", "flag"),
    [
        ("doubled", "A2", 1 + 2 + 4 + 32, "two-places"),
        ("mistyped", "A1", 1 + 2 + 4, "bad-removal"),
        ("never-fitted", None, 0, "bad-removal"),
        ("bogus", "A2", 1 + 32, "scrapped-in-use"),
        ("cracked", "A1", 1 + 2 + 4, "cracked-in-use"),
        ("off-on-sheet-day", None, 0, "bad-removal"),
        ("scrapped-elsewhere", "A1", 1 + 2 + 4, "bad-removal"),
        ("into-scrapped-engine", "A3", 0, "scrapped-in-use"),
        ("into-shelved-module", None, 0, "not-on-engine"),
        ("zero-for-unknown", None, 0, "zero-counter"),
        ("stray-module", None, 0, "not-on-engine"),
    ],
)
def test_contradictions_take_the_worse_case_and_say_so(
    shared_ledger, parts, serial, engine, csn, flag
):
    assert (parts[serial]["engine"], parts[serial]["csn"]) == (engine, csn)
    assert flag in parts[serial]["flags"]
    (finding,) = (row for row in shared_ledger.findings(flag) if row["serial"] == serial)
    assert finding["file"].endswith(".csv")
    assert finding["row"] > 1


def test_a_scrapped_part_back_in_an_engine_is_not_trusted(shared_ledger, parts):
    assert parts["bogus"]["status"] == "unknown"
    assert "bogus" in shared_ledger.fleet.fleet()["unassessed_parts"]["serial"].to_pylist()


def test_a_later_clear_does_not_undo_a_crack(parts):
    assert (parts["cracked"]["status"], parts["cracked"]["risk_per_efh"]) == ("cracked", None)


@pytest.mark.parametrize("serial", ["in-scrapped-module", "on-scrapped-engine"])
def test_parts_go_with_what_is_scrapped(parts, serial):
    assert (parts[serial]["status"], parts[serial]["engine"]) == ("scrapped", None)


def test_a_new_part_number_keeps_the_history(parts):
    row = parts["renumbered"]
    assert (row["part_number"], row["csn"], row["engine"]) == ("D2", 100 + 1 + 2, None)


def test_flying_before_a_change_of_type_keeps_its_price(parts):
    assert (parts["retyped"]["part_type"], parts["retyped"]["life_used"]) == (
        "Disc",
        200 + 2 + 2 + 4,
    )


@pytest.mark.parametrize(
    ("serial", "csli"),
    [
        ("looked-at-night", 0),
        ("looked-at-dawn", 7),
        ("under-soft-time", 1007),
        ("other-method", 2007),
    ],
)
def test_what_resets_csli(parts, serial, csli):
    assert parts[serial]["csli"] == csli


@pytest.mark.parametrize(
    ("serial", "risk"),
    [
        ("plain", 3.596e-7),
        ("old-look", 3.596e-7),
        ("old-look-with-life", 3.648e-8),
        ("impossible-look", 3.596e-7),
        ("look-twice", 3.648e-8),
        ("other-feature", 3.596e-7),
    ],
)
def test_what_earns_risk_credit(parts, serial, risk):
    """The table in docs/methods.md: at 7,000 cycles, with and without a clear at 6,000."""
    assert parts[serial]["risk_per_efh"] == pytest.approx(risk, rel=1e-3)


def test_parts_from_the_future(shared_ledger, parts):
    assert parts["fitted-before-its-sheet"]["status"] == "unknown"
    assert "not-yet" not in parts
    assert "2 parts had no balance yet" in shared_ledger.fleet.run_info()["warnings"][0]
