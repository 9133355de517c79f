"""The pages' part in files that are set aside, layouts, and rows that gave several records."""

from dataclasses import replace

import pytest

from tests.store.support import live, reading_as
from tests.store.test_layouts import FIRST, FLIGHT
from tests.store.test_rows_with_several_records import send_change
from tests.support.ledger import ONE_DISC
from tests.web.support import serving, table, words
from tests.web.test_recording import link, stored

pytestmark = pytest.mark.thorough


@pytest.fixture
def client(ledger, no_figures):
    ledger.start(parts=ONE_DISC + "2025-01-01,D,S2,0,0,\n")
    with serving(ledger.fleet, allow_writes=True) as served:
        yield served


def test_an_upload_is_set_aside_shown_everywhere_and_dismissed(ledger, client):
    page, _ = client.upload({"odd.csv": "Qa,Qb\nS1,<b>\n"}, quarantine="on")
    assert "odd.csv would be set aside" in words(page)
    stored(client, page)
    ledger.assess()
    for path in ("/", "/parts", "/part?serial=S1", "/engine?engine=E1", "/findings", "/quarantine"):
        text = words(client.page(path))
        assert "odd.csv" in text and "None" not in text, path
    records = client.page("/records")
    assert link(records, "Findings", "odd.csv", "Dismiss")
    form = client.page(link(records, "Quarantine", "odd.csv", "Dismiss"))
    stored(client, client.fill(form, reason="Not ours"))
    assert len(ledger.fleet.store_quarantine()) == 0 and live(ledger.fleet, "parts", "count(*)")[0]


def test_a_layout_is_listed_and_retracted_without_its_batch(ledger, client):
    with reading_as(lambda source: [replace(source, taught=FIRST)]):
        ledger.ingest(flight=FLIGHT)
    records = client.page("/records")
    assert table(records, "Remembered layouts")[0]["Headings"] == "date | engine | hours | cycles"
    form = client.page(link(records, "Remembered layouts", "flight.csv", "Retract"))
    stored(client, client.fill(form, reason="Wrong"))
    assert (len(ledger.fleet.store_layouts()), live(ledger.fleet)) == (0, (1, 2))


def test_repairing_one_record_of_a_row_leaves_its_others(ledger, client):
    send_change(ledger, fitted="S22")
    records = client.page("/records")
    dismissal = client.page(link(records, "Quarantine", "S22", "Dismiss"))
    assert words(dismissal.h1) == "Retract the 3 records of one row"
    repair = client.page(link(records, "Quarantine", "S22", "Repair"))
    stored(client, client.fill(repair, serial="S2"))
    assert len(ledger.fleet.store_quarantine()) == 0
    assert [live(ledger.fleet, k, "count(*)")[0] for k in ("movements", "inspections")] == [2, 1]
