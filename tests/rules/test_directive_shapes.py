"""Directives as they are written. Worked by hand: engines fly 10 hours and 5 cycles a day, and each
directive took effect on 1 March, 31 days of flying ago."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetrisk.model.serials import Serial, SerialRange
from tests.rules.support import AS_OF, USAGE, day, flying, part_type, weibull

RETIRE, INSPECT = 'action = "retire"', 'action = "inspect"'
DIRECTIVES = {
    "Tsn": (RETIRE, "tsn = 3000", "grace_hours = 500"),
    "Within": (RETIRE, "within_hours = 400", 'except_serials = ["spared"]'),
    "Repeat": (INSPECT, 'method = ["UT", "ECI"]', "within_days = 10", "repeat_hours = 600"),
    "Band": (RETIRE, "csn_from = 2000", "csn_below = 3000", "within_days = 60"),
    "Engines": (RETIRE, 'engines = ["E2"]', "within_days = 60"),
    "Range": (RETIRE, 'serial_ranges = [["GWN000CE", "GWN0990L"]]', "within_days = 60"),
    "Visit": (RETIRE, 'shop_visit = "engine"'),
    "Bore": (INSPECT, 'method = "UT"', "within_days = 60"),
}
PARTS = """date,part_number,serial,csn,tsn,engine
2025-12-31,Tsn,young,0,2000,E1
2025-12-31,Tsn,graced,0,5000,E1
2025-12-31,Within,within,0,0,E1
2025-12-31,Within,spared,0,0,E1
2025-12-31,Repeat,by-eci,0,0,E1
2025-12-31,Repeat,by-fpi,0,0,E1
2025-12-31,Band,under,1700,0,E1
2025-12-31,Band,inside,2700,0,E1
2025-12-31,Band,above,2710,0,E1
2025-12-31,Engines,elsewhere,0,0,E1
2025-12-31,Engines,listed,0,0,E2
2025-12-31,Range,GWN04571,0,0,E1
2025-12-31,Range,GWN0457H,0,0,E1
2025-12-31,Range,GWN0A123,0,0,E1
2025-12-31,Bore,rim-only,0,0,E1
2026-03-20,Visit,leased,0,0,E3
"""


@pytest.fixture(scope="module")
def parts(shared_ledger):
    features = ("risk_limit = 0.1", weibull("bore", "rim"))
    shared_ledger.ingest(
        catalogue="".join(
            part_type(name, "life_limit = 90000", *features)
            + part_type(name, "effective = 2026-03-01", *terms, table="directive")
            for name, terms in DIRECTIVES.items()
        )
        + '[[directive]]\nname = "Pairs"\neffective = 2026-03-01\naction = "de-pair"\n'
        + 'engines = ["E2", "E3", "E4"]\nwithin_days = 20',
        parts=PARTS,
        usage=USAGE + flying("E1", "E2") + flying("E3", first=-10),
        movements="date,action,engine,aircraft\n2025-12-31,install,E2,A\n2026-03-20,install,E3,A",
        visits="date,end_date,engine,depth\n2026-03-05,2026-03-19,E3,engine",
        inspections="""date,part_number,serial,method,result,feature
        2026-03-02,Repeat,by-eci,ECI,clear,
        2026-03-02,Repeat,by-fpi,FPI,clear,
        2026-03-02,Bore,rim-only,UT,clear,rim""",
    )
    return shared_ledger.assess(AS_OF)


@pytest.mark.parametrize(
    ("serial", "days"),
    [
        ("young", 10),
        ("graced", 19),
        ("within", 9),
        ("by-eci", 30),
        ("by-fpi", 0),
        # On 1 March they had flown 295 cycles since their balances.
        ("inside", 30),
        ("listed", 30),
        ("GWN04571", 30),
        ("GWN0457H", 30),
        ("rim-only", 30),
        ("leased", 0),
        *((serial, None) for serial in ("spared", "under", "above", "elsewhere", "GWN0A123")),
    ],
)
def test_deadline(parts, serial, days):
    part = parts[serial]
    deadline = part["limit_date"] if part["limited_by"] == "directive" else None
    assert deadline == (None if days is None else day(days))


def test_a_serial_that_is_in_by_only_one_reading_is_flagged(parts):
    assert [serial for serial, row in parts.items() if "directive-doubt" in row["flags"]] == [
        "GWN04571"
    ]


def test_two_listed_engines_on_one_aircraft_are_an_alert(shared_ledger, parts):
    found = shared_ledger.findings("paired-engines")
    assert [(row["engine"], row["severity"]) for row in found] == [("E2", "alert"), ("E3", "alert")]
    assert "paired-engines" in parts["listed"]["flags"]


@given(st.lists(st.text("0159ABZ", min_size=5, max_size=5), min_size=3, max_size=3))
def test_a_range_holds_whatever_sorts_between_its_ends(serials):
    first, middle, last = sorted(serials)
    assert any(SerialRange.of(first, last).readings(Serial.of(middle)))
