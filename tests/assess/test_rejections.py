"""A rejection grounds a part, and is no crack. Expected values: docs/records.md."""

import pytest

from fleetrisk.reports import part as part_report
from fleetrisk.reports import timeline
from tests.assess.logs import AS_OF, INSPECTIONS, PARTS, USAGE, daily, rows
from tests.support.ledger import Ledger, by_serial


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


@pytest.mark.thorough
def test_a_held_verdict_is_released_when_it_is_put_plainly(ledger):
    log = "Date,P/N,S/N,NDT Method,Result\n2025-02-05,D,S1,ECI,{}"
    ledger.start(usage=rows(USAGE, "2025-02-06,E1,3,2"))
    ledger.ingest({"quarantine": True}, ndt=log.format("Hold"))
    assert ledger.assess("2025-02-06")["S1"]["status"] == "cracked"
    assert "is in quarantine" in ledger.findings("cracked-in-use")[0]["detail"]
    assert ledger.ingest(ndt=log.format("Pass"))["repaired"] == 1
    assert ledger.assess("2025-02-06")["S1"]["status"] == "ok"
