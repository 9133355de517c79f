"""One row of a log may say that a part came off, that another went on, and why."""

import pytest

from fleetrisk import FleetRiskError
from fleetrisk.reports import summaries
from tests.store.support import live, reading_as, with_cells
from tests.support.ledger import ONE_DISC

CHANGE = "date,action,part_number,serial,engine\n2025-02-01,remove,D,S1,E1\n"


def send_change(ledger, fitted="S2", **texts):
    def three_records(source):
        fitting = with_cells(source, action="install", serial=fitted)
        return [source, fitting, with_cells(source, "inspections", result="rejected")]

    with reading_as(three_records):
        return ledger.ingest({"quarantine": True}, **(texts or {"change": CHANGE}))


@pytest.fixture
def changed(ledger):
    ledger.start(parts=ONE_DISC + "2025-01-01,D,S2,0,0,\n")
    return send_change(ledger)


@pytest.mark.thorough
def test_retracting_the_row_withdraws_them_all_and_warns_of_the_rejection(ledger, changed):
    send_change(ledger, change=CHANGE + "2025-03-01,remove,D,S1,E1\n")
    done = ledger.fleet.store_retract(file="change.csv", row=2, reason="never done")
    assert done["withdrawn"] == 3 and "the rejection of D serial S1" in done["warnings"][0]
    assert live(ledger.fleet, "movements", "count(*), min(month(date))") == (2, 3)


@pytest.mark.thorough
def test_two_files_with_other_records_in_that_row_must_be_told_apart(ledger, changed):
    send_change(ledger, change=CHANGE.replace("02-01", "03-01"))
    with pytest.raises(FleetRiskError, match=r"More than one record.*batch 2.*batch 3"):
        ledger.fleet.store_retract(file="change.csv", row=2, reason="which?")
    assert ledger.fleet.store_retract(3, row=2, reason="that one")["withdrawn"] == 3


def test_the_summary_has_one_line_for_each_kind(changed):
    lines = [line.split()[1:4] for line in summaries.ingest(changed, None) if "change.csv" in line]
    assert lines == [["movements", "2", "2"], ["inspections", "1", "1"]]
