"""What the history makes of logs. Expected figures are sums of the rows beside them."""

import datetime as dt

import pytest

from fleetrisk.reports import part as part_report
from fleetrisk.reports import timeline
from tests.support.ledger import Ledger, by_serial

AS_OF = "2026-06-30"
CATALOGUE = """
[[part_type]]
name = "Disc"
part_numbers = ["D"]
life_limit = 20000
[part_type.inspection]
method = "ECI"
soft_time = 1500
"""
PARTS = "date,part_number,serial,csn,tsn,engine,module_serial,csli,life_used\n"
MOVES = (
    "date,action,part_number,serial,engine,csn,tsn,module_serial,aircraft,engine_csn,reference\n"
)
INSPECTIONS = "date,part_number,serial,method,result,csn,tsn,findings,reference\n"
USAGE = "date,engine,hours,cycles\n"
READINGS = "date,engine,tsn,csn\n"


def rows(header, *lines):
    """A CSV file, in which a line may leave out its last cells."""
    width = header.count(",")
    return header + "".join(line + "," * (width - line.count(",")) + "\n" for line in lines)


def daily(engine, first=1, last=30):
    """Two cycles and three hours on each of these days of June."""
    return [f"2026-06-{day:02},{engine},3,2" for day in range(first, last + 1)]


def findings(ledger, serial=None):
    found = ledger.fleet.check().to_pylist()
    return sorted(row["finding"] for row in found if serial in (None, row["serial"]))


@pytest.mark.thorough
def test_a_true_history_from_new_raises_nothing_and_reaches_back_to_birth(ledger):
    ledger.ingest(
        catalogue=CATALOGUE,
        parts=rows(PARTS, "2026-05-31,D,OLD,9000,13500,E1,M1", "2026-05-31,D,LOOSE,700,1050"),
        usage=rows(USAGE, *daily("E1")),
        change=rows(MOVES, "2026-06-14,install,,,E1,,,,A1,20028"),
    )
    before = ledger.assess(AS_OF)
    summary = ledger.ingest(
        history=rows(
            MOVES,
            "2019-01-10,install,D,OLD,SOLD,0,0,,,100",
            "2021-03-01,remove,D,OLD,SOLD,3000,4500,,,3100",
            "2021-04-01,install,D,OLD,E1,3000,4500,,,14000",
            "2019-05-01,install,D,GONE,E1,0,0,,,11000",
            "2021-04-01,remove,D,GONE,E1,3000,4500,,,14000",
            "2025-09-01,install,D,LOOSE,LEASED,0,0,,,5000",
            "2026-02-01,remove,D,LOOSE,LEASED,700,1050,,,5700",
            "2021-02-14,remove,,,SOLD,,,,A1",
        ),
        ndt=rows(INSPECTIONS, "2021-04-05,D,GONE,,crack"),
    )
    assert [w for w in summary["warnings"] if "3 rows of 1 part" in w and "GONE" in w]
    after = ledger.assess(AS_OF)
    assert after["OLD"] == before["OLD"]
    assert after["LOOSE"] == before["LOOSE"] | {"last_engine": "LEASED"}
    assert (after.keys(), after["OLD"]["csn"], findings(ledger)) == ({"OLD", "LOOSE"}, 9060, [])

    trace = ledger.fleet.trace("OLD")
    assert trace["back_to_birth"] and ledger.fleet.trace("LOOSE")["back_to_birth"]
    assert [(e["event"], e["engine"], e["csn"]) for e in trace["events"].to_pylist()] == [
        ("fitted", "SOLD", 0),
        ("removed", "SOLD", 3000),
        ("fitted", "E1", 3000),
        ("balance", "E1", 9000),
    ]
    assert "fitting when new" in timeline.beginning(ledger.fleet.part("OLD"))
    assert "GONE" not in ledger.assess("2022-01-01")

    ledger.ingest(found=rows(PARTS, "2026-06-20,D,GONE,3000,4500"))
    assert ledger.assess(AS_OF)["GONE"]["status"] == "cracked"


@pytest.mark.thorough
def test_a_stay_on_one_row_is_traced_with_the_counters_of_each_end(ledger):
    stays = """
        P/N,S/N,ESN,Install Date,CSN at Install,Removal Date,CSN at Removal
        D,S1,777001,2015-01-10,0,2019-12-01,4000
        D,S1,880123,2020-01-10,4000,,
    """
    ledger.start(parts=rows(PARTS, "2025-01-01,D,S1,9000,9000,880123"), stays=stays)
    ledger.assess("2025-01-01")
    assert ledger.fleet.trace("S1")["events"]["csn"].to_pylist() == [0, 4000, 4000, 9000]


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


@pytest.mark.parametrize(
    "lines",
    [
        ["2026-06-14,install,D,OTHER,E1"],
        ["2026-06-14,remove,D,OTHER,E1,500"],
        ["2021-01-01,install,D,OTHER,E1"],
        ["2021-01-01,remove,D,OTHER,NO-SHEET"],
        ["2021-01-01,remove,D,s-01,E1"],
        ["2019-01-01,install,D,OTHER,E1,0", "2021-01-01,remove,D,OTHER,E1", "2026-06-14,install,D,OTHER,E1"],
    ],
)  # fmt: skip
@pytest.mark.thorough
def test_other_unknown_serials_are_refused(ledger, lines):
    ledger.ingest(parts=rows(PARTS, "2026-05-31,D,S1,1000,1500,E1"))
    (problem,) = ledger.refusal(log=rows(MOVES, *lines))
    assert (problem.row, "is not registered" in problem.cause) == (len(lines) + 1, True)


@pytest.mark.thorough
def test_a_former_part_that_a_later_sheet_respells_comes_back_into_view(ledger):
    ledger.ingest(
        catalogue=CATALOGUE,
        parts=rows(PARTS, "2026-05-31,D,S1,1000,1500,E1"),
        log=rows(MOVES, "2021-01-01,remove,D,ab-1,E1", "2021-01-01,remove,D,BACK,E1"),
        ndt=rows(INSPECTIONS, "2021-01-01,D,ab-1,,crack", "2021-01-01,D,BACK,,crack"),
    )
    ledger.ingest(
        more=rows(PARTS, "2026-05-31,D,AB1,1000,1500"),
        fitted=rows(MOVES, "2026-06-14,install,D,BACK,E1,800"),
    )
    statuses = {serial: row["status"] for serial, row in ledger.assess(AS_OF).items()}
    assert statuses == {"S1": "ok", "AB1": "unknown", "ab-1": "cracked", "BACK": "cracked"}


@pytest.mark.thorough
def test_an_export_invents_no_sheet_for_a_part_that_needs_none(ledger):
    ledger.ingest(
        catalogue=CATALOGUE,
        parts=rows(PARTS, "2026-05-31,D,S1,1000,1500,E1"),
        usage=rows(USAGE, *daily("E1")),
        log=rows(
            MOVES,
            "2021-01-01,remove,D,GONE,E1,500",
            "2026-06-14,install,D,NEW,E1,0,0",
            "2026-06-14,install,D,USED,E1,700,900",
        ),
    )
    ledger.fleet.store_export(ledger.folder / "out")
    (ledger.folder / "again").mkdir()
    again = Ledger(ledger.folder / "again")
    again.fleet.ingest(ledger.folder / "out")
    parts = again.assess(AS_OF)
    assert parts == ledger.assess(AS_OF)
    assert {serial: part["csn"] for serial, part in parts.items()} == {
        "S1": 1060,
        "NEW": 34,
        "USED": 734,
    }
    assert ledger.fleet.ingest(ledger.folder / "out", dry_run=True)["added"] == 0


@pytest.mark.thorough
def test_a_partition_may_have_no_parts(ledger):
    ledger.start(log=rows(MOVES, "2021-01-01,remove,D,GONE,E1"))
    assert list(ledger.assess(partitions=2)) == ["S1"]
    assert not ledger.assess("2022-01-01")


@pytest.mark.thorough
def test_an_old_total_stays_where_nothing_else_bounds_the_flying(ledger):
    ledger.ingest(
        catalogue=CATALOGUE,
        parts=rows(PARTS, "2026-05-31,D,S1,1000,1500,E1"),
        log=rows(MOVES, "2021-01-01,install,,,E1,,,,A1,5000", "2026-06-14,remove,,,E1,,,,A1,9028"),
    )
    assert ledger.assess(AS_OF)["S1"]["csn"] == 1000 + 4028
    assert "all the 4,028 cycles" in ledger.findings("unmetered")[0]["detail"]
    ledger.ingest(reading=rows(READINGS, "2026-05-31,E1,,9000"))
    assert ledger.assess(AS_OF)["S1"]["csn"] == 1028
    assert not ledger.findings("unmetered")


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


@pytest.fixture(scope="module")
def rejecting(tmp_path_factory):
    ledger = Ledger(tmp_path_factory.mktemp("rejections"))
    serials = ("REJECTED", "REPAIRED", "BOTH", "CRACKED", "CLEAR")
    ledger.start(
        parts=rows(PARTS, *(f"2026-05-31,D,{name},1000,1500,E1" for name in serials)),
        usage=rows(USAGE, *daily("E1")),
        ndt=rows(
            INSPECTIONS,
            "2026-06-20,D,REJECTED,,rejected,,,Corrosion beyond limits",
            "2026-06-20,D,REJECTED,ECI,clear",
            "2026-06-20,D,REJECTED,ECI,rejected",
            "2026-06-20,D,REPAIRED,ECI,rejected",
            "2026-06-20,D,REPAIRED,,repaired,,,,RS 7",
            "2026-06-20,D,BOTH,ECI,rejected",
            "2026-06-25,D,BOTH,ECI,crack",
            "2026-06-20,D,CRACKED,,crack",
            "2026-06-20,D,CLEAR,ECI,clear",
        ),
    )
    ledger.assess(AS_OF)
    return ledger.fleet


def test_a_rejection_grounds_a_part_until_it_is_repaired(rejecting):
    parts, due = by_serial(rejecting.parts()), by_serial(rejecting.due(0))
    assert {serial: (parts[serial]["status"], item["reason"]) for serial, item in due.items()} == {
        "REJECTED": ("cracked", "rejected"),
        "BOTH": ("cracked", "crack"),
        "CRACKED": ("cracked", "crack"),
    }
    assert parts["REPAIRED"]["status"] == "ok"
    assert "after a rejection" in parts["REPAIRED"]["notes"]


def test_nothing_says_that_a_rejected_part_is_cracked(rejecting):
    history = rejecting.part("REJECTED")
    said = [
        *part_report.part(history, None),
        *(line["detail"] for line in timeline.timeline(history)),
        *filter(None, rejecting.trace("REJECTED")["events"]["detail"].to_pylist()),
        by_serial(rejecting.status("E1")["parts"])["REJECTED"]["doubt"],
    ]
    text = "\n".join(said).replace("cracked-in-use", "").lower()
    assert "crack" not in text
    assert "rejected on 2026-06-20, and it has since flown 30 hours" in text
    assert text.count("corrosion beyond limits") == 4


@pytest.mark.thorough
def test_plans_give_a_rejection_as_their_reason(ledger):
    ledger.start(ndt=rows(INSPECTIONS, "2025-12-31,D,S1,,rejected"))
    ledger.assess()
    assert ledger.fleet.plan(months=1)["groundings"]["reason"].to_pylist() == ["rejected"]
    assert ledger.fleet.due(engine="E1", build_goal=100)["goal_reason"].to_pylist() == ["rejected"]


@pytest.mark.thorough
def test_a_rejection_in_quarantine_is_no_crack(ledger):
    ledger.start()
    held = rows(INSPECTIONS, "2025-06-20,D,S1,ECI,rejected,many")
    ledger.ingest({"quarantine": True}, ndt=held)
    part = ledger.assess()["S1"]
    assert (part["status"], "rejected" in part["flags"]) == ("cracked", True)
    assert "crack" not in part["notes"]


@pytest.mark.thorough
def test_a_held_verdict_is_not_made_clear_by_another_cell(ledger):
    ledger.start(parts=rows(PARTS, *(f"2025-01-01,D,S{n},0,0,E1" for n in (1, 2))))
    log = """
        Insp Date,P/N,S/N,NDT Method,Result,Remarks
        2025-02-05,D,S1,ECI,see report 12,NIL
        someday,D,S2,ECI,Satisfactory,NIL
    """
    ledger.ingest({"quarantine": True}, ndt=log)
    statuses = {serial: part["status"] for serial, part in ledger.assess("2025-02-06").items()}
    assert statuses == {"S1": "cracked", "S2": "ok"}


@pytest.mark.thorough
def test_rejections_are_counted_apart_from_cracks_and_clears(rejecting):
    fit = rejecting.life_fit(part_type="Disc")
    assert (fit["inspections"], fit["cracks_found"], fit["rejections"]) == (3, 2, 3)
    assert rejecting.life_search()["rejections"] == 3
    backtest = rejecting.life_backtest("2026-06-01")
    assert (backtest["cracks_found"], backtest["rejections"]) == (2, 3)
    (alarm,) = [row for row in rejecting.check().to_pylist() if row["finding"] == "excess-cracks"]
    assert "2 cracks in 3 inspections (and 3 rejections, counted apart)" in alarm["detail"]
