"""Keeping the layouts that files teach. What the readers make of them is tested with intake."""

import json
from dataclasses import replace

import pytest

from fleetrisk import BatchRefused, Fleet, FleetRiskError
from fleetrisk.model.tables import TaughtLayout
from tests.store.support import reading_as
from tests.support.ledger import run

FLIGHT = "date,engine,hours,cycles\n2025-02-01,E1,3,2\n"
HEADINGS = json.dumps(["date", "engine", "hours", "cycles"])
FIRST = TaughtLayout("usage", HEADINGS, '{"columns": {"hours": "hours"}, "first_row": null}')
SECOND = TaughtLayout("usage", HEADINGS, '{"columns": {"cycles": "cycles"}}')


@pytest.fixture
def teach(ledger):
    """Ingests files as if a profile had taught that layout."""
    ledger.start()

    def ingest(layout, options=None, **texts):
        with reading_as(lambda source: [replace(source, taught=layout)]):
            return ledger.ingest(options, **(texts or {"flight": FLIGHT}))

    return ingest


def numbers(ledger):
    return ledger.fleet.store_layouts()["number"].to_pylist()


@pytest.mark.thorough
def test_a_layout_is_stored_once_even_if_every_row_was_known(ledger, teach):
    ledger.ingest(flight=FLIGHT)
    summary = teach(FIRST, flight=FLIGHT, copy=FLIGHT + "\n")
    assert (summary["batch"], summary["added"], len(summary["layouts"])) == (3, 0, 1)
    again = teach(FIRST)
    assert (again["batch"], again["layouts"], numbers(ledger)) == (None, [], [1])
    assert ledger.fleet.store_verify()["ok"]
    listing = run("store", "layouts", "--store", ledger.fleet.path).stdout
    assert "date | engine | hours | cycles" in listing and 'columns: hours = "hours"' in listing


def test_a_dry_run_or_a_refusal_teaches_nothing(ledger, teach):
    assert teach(FIRST, {"dry_run": True})["batch"] is None
    with pytest.raises(BatchRefused):
        teach(FIRST, flight=FLIGHT + "2025-02-02,E1,many,1\n")
    assert numbers(ledger) == []


@pytest.mark.thorough
def test_a_newer_layout_replaces_the_older_until_its_batch_is_retracted(ledger, teach):
    teach(FIRST)
    assert teach(SECOND)["layouts"][0]["replaces"] == 1
    teach(FIRST)
    assert numbers(ledger) == [3]
    assert "layouts" not in ledger.fleet.store_retract(3, reason="already replaced")
    assert numbers(ledger) == [3]
    assert ledger.fleet.store_retract(4, reason="wrong")["layouts"] == [3]
    assert numbers(ledger) == [1]


@pytest.mark.thorough
def test_a_retracted_layout_leaves_its_records_and_can_be_taught_again(ledger, teach):
    teach(FIRST)
    said = run("store", "retract", "--layout", 1, "--reason", "wrong", "--store", ledger.fleet.path)
    assert "forgets layout 1" in said.stdout and numbers(ledger) == []
    with pytest.raises(FleetRiskError, match="remembers no layout 1"):
        ledger.fleet.store_retract(layout=1, reason="twice")
    summary = teach(FIRST)
    assert (summary["already_known"], numbers(ledger)) == (1, [2])


@pytest.mark.thorough
def test_layouts_are_backed_up_and_exported_as_profiles(ledger, teach, tmp_path):
    teach(FIRST)
    ledger.fleet.store_backup(tmp_path / "copy")
    assert Fleet(tmp_path / "copy").store_layouts() == ledger.fleet.store_layouts()
    ledger.fleet.store_export(tmp_path / "out")
    other = Fleet(tmp_path / "other")
    assert other.ingest(tmp_path / "out")["added"] == 4
    profile = tmp_path / "out/layout-1.toml.txt"
    assert other.ingest(tmp_path / "flight.csv", profile=profile)["already_known"] == 1
