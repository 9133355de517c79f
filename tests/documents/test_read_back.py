"""What a status sheet must not lose on its way to a buyer. Expected values: sums of the records."""

import datetime as dt

import pytest

from fleetrisk import Fleet
from tests.support.ledger import by_serial, run, thorough

AS_OF = "2026-01-26"
RECORDS = {
    "catalogue": """
        [[part_type]]
        name = "Impeller"
        part_numbers = ["I1"]
        life_limit = 14000
        per_counter = { N1 = 1 }

        [[part_type]]
        name = "Disc"
        part_numbers = ["D1"]
        life_limit = 20000
        inspection = { method = "ECI", hard_time = 4000 }
    """,
    "parts": """
        date,part_number,serial,csn,tsn,engine,counters,csli
        2025-12-31,I1,IMP1,1000,2000,E1,N1=5200,0
        2026-01-10,I1,IMP1,1050,2100,E1,N1=5300,50
        2025-12-31,D1,HARD1,5000,9000,E1,,4500
        2025-12-31,D1,LATE1,10,20,,,0
    """,
    "movements": "date,action,part_number,serial,engine\n2026-01-25,install,D1,LATE1,E1\n",
    "usage": "date,engine,hours,cycles,counters\n"
    + "".join(f"2026-01-{day:02},E1,10,5,N1=6\n" for day in range(1, 21)),
}


@pytest.fixture(scope="module")
def fleet(shared_ledger):
    shared_ledger.ingest(**{name: text.rstrip(" ") for name, text in RECORDS.items()})
    shared_ledger.assess(AS_OF)
    return shared_ledger.fleet


def test_a_late_fitting_does_not_date_the_other_rows(fleet):
    sheet = fleet.status("E1")
    days = {serial: row["date"].day for serial, row in by_serial(sheet["parts"]).items()}
    assert (sheet["date"], days) == (dt.date(2026, 1, 20), {"IMP1": 20, "HARD1": 20, "LATE1": 25})


def test_a_named_counter_runs_on_from_the_sheet_that_raised_it(fleet):
    impeller = by_serial(fleet.status("E1")["parts"])["IMP1"]
    assert (impeller["counters"], impeller["life_used"]) == ("N1=5360", 5300 + 10 * 6)


@pytest.mark.parametrize("form", ["xlsx", thorough("pdf"), thorough("csv")])
@pytest.mark.thorough
def test_counters_unreported_days_and_a_passed_limit_are_read_back(fleet, form):
    result = run("status", "--engine", "E1", "--store", fleet.path, "--output", f"sheet.{form}")
    assert result.exit_code == 0
    buyer = Fleet("buyer")
    buyer.ingest(f"sheet.{form}")
    buyer.assess(AS_OF)
    theirs = by_serial(buyer.parts())
    assert buyer.part("IMP1")["balances"]["counters"].to_pylist() == ["N1=5360"]
    assert (theirs["IMP1"]["csn"], theirs["IMP1"]["unreported_days"]) == (1100, 6)
    assert "over-limit overflown" in theirs["HARD1"]["notes"]
    # The day of its fitting is presumed flown, and its row stands at that day's end.
    assert "presumed-flying" in theirs["LATE1"]["notes"]


@pytest.mark.parametrize("form", ["xlsx", thorough("pdf"), thorough("csv")])
@pytest.mark.thorough
def test_a_runs_alarm_on_cracks_grounds_only_the_parts_that_are_unfit(ledger, form):
    ledger.start(
        parts="date,part_number,serial,csn,tsn,engine\n"
        + "".join(f"2025-12-31,D,S{n},1000,2000,E{min(n, 2)}\n" for n in (1, 2, 3, 4)),
        inspections="date,part_number,serial,method,result\n"
        "2026-01-05,D,S2,ECI,crack\n2026-01-05,D,S3,ECI,rejected\n",
    )
    assert "has had 1 crack" in " ".join(ledger.fleet.assess(AS_OF)["warnings"])
    buyer = Fleet("buyer")
    for engine in ("E1", "E2"):
        sheet = f"{engine}.{form}"
        run("status", "--engine", engine, "--store", ledger.fleet.path, "--output", sheet)
        buyer.ingest(sheet)
    buyer.assess(AS_OF)
    theirs = by_serial(buyer.parts())
    assert {s for s, part in theirs.items() if part["status"] == "cracked"} == {"S2", "S3"}
    assert len(theirs) == 4
