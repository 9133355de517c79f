"""What the history makes of logs. Expected figures are sums of the rows beside them."""

import datetime as dt

import pytest

from fleetrisk.reports import timeline
from tests.assess.logs import (
    AS_OF,
    CATALOGUE,
    INSPECTIONS,
    MOVES,
    PARTS,
    READINGS,
    USAGE,
    daily,
    findings,
    rows,
)


@pytest.fixture(scope="module")
def parts(shared_ledger):
    """Each case is on the engine of its own name."""
    flying = [
        "NEW",
        "USED",
        "SHORT",
        "STALE",
        "HIGH",
        "FROM",
        "TO",
        "TWICE",
        "MODULE",
        "SOFT",
        "STATED",
        "GAPPY",
    ]
    shared_ledger.ingest(
        catalogue=CATALOGUE,
        parts=rows(
            PARTS,
            *(f"2026-05-31,D,{name},1000,1500,{name}" for name in flying if name != "MODULE"),
            *(f"2026-05-31,D,{name},1000,1500,{name}" for name in ("LAG", "LAG2", "LAG3")),
            *(f"2026-05-31,D,{name},1000,1500,{name}" for name in ("METER", "METER2", "CRACK")),
            "2026-05-31,D,MODULE,1000,1500,MODULE,M1",
            "2026-05-31,D,SHELF,1000,1500",
            "2026-05-31,D,UNK,UNK,UNK",
            "2026-06-30,D,STATED-ON,5034,7551,STATED,,134,4000",
        ),
        usage=rows(
            USAGE,
            *(line for name in flying for line in daily(name)),
            *(line for name in ("LAG", "LAG2", "LAG3") for line in daily(name, last=10)),
        ),
        readings=rows(
            READINGS,
            *(f"2026-05-31,{name},15000,10000" for name in ("METER", "METER2", "CRACK")),
            *(f"2026-06-30,{name},15090,10060" for name in ("METER", "METER2", "CRACK")),
        ),
        first_log=rows(
            MOVES,
            "2026-06-14,remove,D,NEW,NEW,1026,1539",
            "2026-06-14,install,D,NEW-ON,NEW,0,0",
            "2026-06-14,remove,D,USED,USED",
            "2026-06-14,remove,D,USED-ON,ELSEWHERE,5000",
            "2026-06-14,install,D,USED-ON,USED,5000",
            "2026-06-14,remove,D,STATED,STATED",
            "2026-06-14,install,D,STATED-ON,STATED,5000,7500",
            "2026-06-14,remove,D,SHORT,SHORT,1100",
            "2026-06-14,install,D,SHELF,SHORT,1001",
            "2021-01-01,install,D,HIGH,HIGH,1200",
            "2026-06-14,remove,D,FROM,FROM,1028",
            "2026-06-14,install,D,FROM,TO,1028",
            "2026-06-14,remove,D,TO,TO",
            "2026-06-14,install,D,TO,FROM",
            "2026-06-14,remove,D,TWICE,TWICE,,,,,,WO 1",
            "2026-06-14,install,D,TWICE,TWICE,,,,,,WO 1",
            "2026-06-14,remove,D,MODULE,MODULE",
            "2026-06-14,install,D,MODULE-ON,MODULE,0,0",
            "2026-06-14,remove,D,CRACK,CRACK",
            "2019-01-01,install,D,GAPPY,SOLD,0",
            "2020-01-01,remove,D,GAPPY,SOLD,300",
            "2021-01-01,install,D,GAPPY,GAPPY,500",
        ),
        second_log=rows(
            MOVES,
            "2026-06-14 09:30,remove,D,TWICE,TWICE,1026,,,A1",
            "2026-06-14,remove,D,TWICE",
            "2026-06-14,remove,D,MODULE,,,,M1",
            "2026-06-14 10:00,install,D,MODULE-ON,MODULE,0,,M1",
            "2026-06-25,install,D,MODULE-ON,MODULE",
        ),
        ndt=rows(
            INSPECTIONS,
            "2026-06-20,D,STALE,FPI,clear,900,1000",
            "2026-06-20,D,SOFT,ECI,clear,1600",
            "2026-06-20,D,UNK,FPI,clear,900,1000",
            "2026-06-21,D,LAG,FPI,clear,1040",
            "2026-06-21,D,LAG2,FPI,clear,1021",
            "2026-06-21,D,LAG3,FPI,clear,,1560",
            "2026-06-15,D,METER,FPI,clear,1030",
            "2026-06-15,D,METER2,FPI,clear,1100",
            "2026-06-14,D,CRACK,,crack",
        ),
    )
    return shared_ledger.assess(AS_OF, partitions=2)


@pytest.mark.parametrize(
    ("serial", "engine", "csn", "tsn", "found"),
    [
        ("NEW", None, 1028, 1542, []),
        ("NEW-ON", "NEW", 34, 51, []),
        ("USED-ON", "USED", 5034, None, []),
        ("SHORT", None, 1100, 1542, ["balance-mismatch"]),
        ("SHELF", "SHORT", 1035, 1551, ["balance-mismatch"]),
        ("STALE", "STALE", 1060, 1590, []),
        ("HIGH", "HIGH", 1260, 1590, ["balance-mismatch"]),
        ("FROM", "TO", 1062, 1593, []),
        ("TWICE", "TWICE", 1060, 1590, []),
        ("MODULE", None, 1028, 1542, []),
        ("MODULE-ON", "MODULE", 34, 51, []),
        ("METER", "METER", 1060, 1590, []),
        ("METER2", "METER2", 1160, 1590, ["balance-mismatch"]),
        ("CRACK", None, 1060, 1590, []),
        ("UNK", None, None, None, ["unknown"]),
        ("STATED-ON", "STATED", 5034, 7551, []),
    ],
)
def test_counters_in_logs(shared_ledger, parts, serial, engine, csn, tsn, found):
    part = parts[serial]
    assert (part["engine"], part["csn"], part["tsn"]) == (engine, csn, tsn)
    assert findings(shared_ledger, serial) == found


def test_a_raised_counter_cites_its_row_and_adds_life(shared_ledger, parts):
    (found,) = [f for f in shared_ledger.findings("balance-mismatch") if f["serial"] == "SHORT"]
    assert (found["file"].endswith("first_log.csv"), found["row"]) == (True, 9)
    assert "gives csn 1,100 and the history gives 1,028" in found["detail"]
    assert (parts["SHORT"]["life_used"], parts["SHORT"]["csli"]) == (1100, 1100)
    assert shared_ledger.fleet.trace("SHORT")["events"]["csn"].to_pylist() == [1000, 1100]


def test_a_raised_counter_earns_no_reset(parts):
    assert parts["SOFT"]["csli"] == 1600 + 11 * 2


def test_a_first_sheet_replaces_what_a_fitting_could_only_assume(parts):
    assert (parts["STATED-ON"]["csli"], parts["STATED-ON"]["life_used"]) == (134, 4000)


@pytest.mark.parametrize(("serial", "csn"), [("LAG", 1040), ("LAG2", 1021), ("LAG3", 1020)])
def test_a_log_takes_no_more_from_presumed_flying_than_it_shows(parts, serial, csn):
    part = parts[serial]
    assert (part["csn"], part["csn"] + part["presumed_cycles"]) == (csn, 1060)
    assert part["life_used"] + part["presumed_life"] == 1060
    assert part["tsn"] + part["presumed_hours"] == 1590


def test_the_trace_of_a_part_fitted_new(shared_ledger, parts):
    trace = shared_ledger.fleet.trace("NEW-ON")
    (event,) = trace["events"].to_pylist()
    assert (event["date"], event["event"], event["csn"]) == (dt.date(2026, 6, 14), "fitted", 0)
    assert trace["back_to_birth"]
    breaks = shared_ledger.fleet.trace("GAPPY")["breaks"].to_pylist()
    assert [(b["code"], b["detail"][:10]) for b in breaks] == [("unexplained-flying", "200 cycles")]


@pytest.mark.thorough
def test_a_fitting_that_opens_a_history_can_be_banned(ledger):
    directive = """
[[directive]]
name = "AD 1"
part_numbers = ["D"]
serials = ["BAD"]
action = "retire"
effective = 2026-01-01
within_cycles = 5000
ban_installation = true
"""
    fitting = rows(MOVES, "2026-06-14,install,D,BAD,E1,10")
    ledger.ingest(catalogue=CATALOGUE + directive, log=fitting)
    ledger.assess(AS_OF)
    assert "banned-installation" in findings(ledger, "BAD")


@pytest.mark.thorough
def test_lists_of_engines_and_spares(ledger):
    engines = ("OFF", "SHELF", "BACK", "ON", "TOLD")
    ledger.ingest(
        catalogue=CATALOGUE.replace("20000", "20000\nhours_per_day = 3\ncycles_per_day = 2"),
        parts=rows(PARTS, *(f"2026-05-31,D,{name},1000,1500,{name}" for name in engines)),
        usage=rows("date,aircraft,hours,cycles\n", *daily("A1"), *daily("A2")),
        lists=rows(
            MOVES,
            "2026-05-31,install,,,OFF,,,,A1",
            "2026-05-31,install,,,TOLD,,,,A2",
            "2026-05-31,spare,,,SHELF",
            "2026-05-31,spare,,,BACK",
            "2026-05-31,spare,,,ON",
            "2026-06-10,spare,,,OFF",
            "2026-06-10,spare,,,BACK",
            "2026-06-10,install,,,BACK,,,,A1",
            "2026-06-20,spare,,,TOLD",
            "2026-06-20,remove,,,TOLD,,,,A2",
            "2026-06-20 08:00,remove,,,TOLD,,,,,,WO 2",
            "2026-06-20,install,,,ON,,,,A2",
            "2026-06-30,install,,,ON,,,,A2",
            "2026-06-30,spare,,,OFF",
        ),
    )
    parts = ledger.assess(AS_OF)
    assert {name: (row["aircraft"], row["csn"]) for name, row in parts.items()} == {
        "OFF": (None, 1020),
        "SHELF": (None, 1000),
        "BACK": ("A1", 1042),
        "TOLD": (None, 1040),
        "ON": ("A2", 1022),
    }
    assert ({row["presumed_cycles"] for row in parts.values()}, findings(ledger)) == ({0}, [])


@pytest.mark.thorough
def test_a_visit_that_two_logs_tell_is_one(ledger):
    visit = "date,end_date,engine,depth,record_id\n2026-06-01,2026-06-18,E1,piece-part,{}\n"
    ledger.start(first=visit.format("V1"), second=visit.format("77"))
    ledger.assess(AS_OF)
    assert len(ledger.findings("missed-inspection")) == 1


@pytest.mark.thorough
def test_a_limit_in_a_log_binds_its_part_and_is_no_sheet(ledger):
    sheet = """
        date,part_number,serial,description,csn,tsn,engine,life_limit
        2026-05-31,D,KEPT,HPT disk,9000,13500,E1,20000
        2026-05-31,D,OFF,HPT disk,3000,4500,E1,20000
        2026-05-31,D,CUT,HPT disk,3000,4500,E1,20000
    """
    log = """
        Date,Event,ESN,P/N,S/N,CSN,Life Limit
        2019-01-10,Installed,E1,D,KEPT,0,17000
        2019-01-10,Installed,E1,D,FORMER,100,20000
        2023-03-01,Removed,E1,D,FORMER,6100,20000
        2026-06-14,Removed,E1,D,OFF,3026,30000
        2026-06-14,Installed,E1,D,FRESH,0,15000
        2026-06-14,Installed,E1,D,CUT,,4000
    """
    ledger.ingest(parts=sheet, usage=rows(USAGE, *daily("E1")), log=log)
    parts = ledger.assess(AS_OF)
    assert {serial: part["cycles_to_limit"] for serial, part in parts.items()} == {
        "KEPT": 20000 - 9060,
        "OFF": 20000 - 3028,
        "FRESH": 15000 - 34,
        "CUT": 4000 - 3060,
    }
    assert ({part["part_type"] for part in parts.values()}, findings(ledger)) == ({"HPT disk"}, [])
    fitting = [
        line for line in timeline.timeline(ledger.fleet.part("FRESH")) if "limit" in line["detail"]
    ]
    assert "limit 15,000" in fitting[0]["detail"]


@pytest.mark.thorough
def test_only_a_later_revision_lifts_a_limit_in_a_log(ledger):
    revision = CATALOGUE.replace("life_limit", "effective = 2026-03-01\nlife_limit")
    sheets = """
        date,part_number,serial,csn,tsn,engine,life_limit
        2026-01-31,D,LIFTED,1000,1500,,15000
        2026-01-31,D,AFTER,1000,1500,,15000
        2026-01-31,D,RESHEETED,1000,1500,,
        2026-06-30,D,RESHEETED,1000,1500,,20000
    """
    log = """
        date,action,part_number,serial,engine,life_limit
        2026-02-10,install,D,LIFTED,E1,14000
        2026-02-10,install,D,AFTER,E1,14000
        2026-05-01,remove,D,AFTER,E1,17000
        2026-05-01,install,D,RESHEETED,E1,14500
    """
    ledger.ingest(catalogue=CATALOGUE.replace("20000", "15000") + revision, parts=sheets, log=log)
    parts = ledger.assess(AS_OF)
    assert {serial: part["life_limit"] for serial, part in parts.items()} == {
        "LIFTED": 20000,
        "AFTER": 17000,
        "RESHEETED": 14500,
    }
