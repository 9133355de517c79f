"""Logs from before the first sheets. Expected figures are sums of the rows beside them."""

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
from tests.support.ledger import Ledger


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
