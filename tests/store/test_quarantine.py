import pytest

from fleetrisk import BatchRefused
from tests.support.ledger import CATALOGUE, ONE_DISC

HOLD = {"quarantine": True}
TWO_DISCS = ONE_DISC + "2025-01-01,D,S2,0,0,E2\n"
USAGE = "date,engine,hours,cycles\n2025-12-30,E2,1,1\n2025-12-30,E1,1,1\n"


def flagged(ledger):
    return {serial for serial, row in ledger.assess().items() if "quarantined" in row["flags"]}


def held(ledger):
    return ledger.fleet.store_quarantine()["row"].to_pylist()


@pytest.mark.thorough
def test_good_rows_count_and_bad_ones_flag_their_parts_until_repaired(ledger):
    bad = USAGE + "2025-12-31,E1,2,two\n"
    summary = ledger.start(options=HOLD, parts=TWO_DISCS, usage=bad)
    assert (summary["added"], summary["quarantined"]) == (6, 1)
    assert ledger.ingest(HOLD, usage=bad)["batch"] is None
    assert '"cycles": "two"' in ledger.fleet.store_quarantine()["cells"][0].as_py()
    assert flagged(ledger) == {"S1"}
    assert "In quarantine" in ledger.fleet.run_info()["warnings"][0]

    assert ledger.ingest(other="date,engine,hours,cycles\n2025-12-31,E1,3,2")["repaired"] == 0
    assert ledger.ingest(fix="date,engine,hours,cycles\n2025-12-31,E1,2,2")["repaired"] == 1
    assert flagged(ledger) == set()
    ledger.fleet.store_retract(3, reason="a wrong repair")
    assert held(ledger) == [4]


@pytest.mark.thorough
def test_a_bad_date_is_repaired_only_by_the_same_file(ledger):
    ledger.start(options=HOLD, usage=USAGE + "soon,E1,2,2\n")
    ledger.ingest(usage="date,engine,hours,cycles\n" + "2025-11-01,E1,2,2\n" * 3)
    assert held(ledger) == [4]
    ledger.ingest(usage=USAGE + "2025-12-31,E1,2,2\n")
    assert held(ledger) == []


@pytest.mark.thorough
def test_a_held_sheet_or_crack_never_looks_safe(ledger):
    ledger.start(
        options=HOLD,
        parts=ONE_DISC + "2025-01-01,D,S2,lots,0,E2\n",
        looks="date,part_number,serial,method,result\nMonday,D,S1,ECI,crack",
    )
    parts = ledger.assess()
    assert (parts["S2"]["status"], parts["S2"]["engine"]) == ("unknown", "E2")
    assert parts["S1"]["status"] == "cracked"
    assert len(ledger.findings("quarantined")) == 2


@pytest.mark.thorough
def test_rows_that_the_store_faults_are_held_and_can_be_dismissed(ledger):
    looks = "date,part_number,serial,method,result\n2025-02-01,D,S7,ECI,clear\n2025-02-01,D,S8,ECI,clear"
    ledger.start(options=HOLD, looks=looks)
    assert ledger.ingest(HOLD, more=ONE_DISC.replace("S1", "S7"), looks=looks)["repaired"] == 1
    assert held(ledger) == [3]
    ledger.fleet.store_retract(1, file="looks.csv", row=3, reason="another operator's part")
    assert held(ledger) == []


@pytest.mark.thorough
def test_a_held_row_that_comes_again_is_neither_repaired_nor_lost(ledger):
    ledger.start()
    bad = USAGE + "2025-12-31,E1,lots,1\n"
    ledger.ingest(HOLD, first=bad)
    assert ledger.ingest(HOLD, second=bad + "2025-12-31,E1,1,1\n")["repaired"] == 0
    ledger.fleet.store_retract(2, reason="the second file has it all")
    assert ledger.fleet.store_quarantine()["batch"].to_pylist() == [3]


def test_a_bad_catalogue_or_unreadable_file_still_refuses(ledger):
    with pytest.raises(BatchRefused, match="life_limt"):
        ledger.start(options=HOLD, catalogue=CATALOGUE.replace("life_limit", "life_limt"))
