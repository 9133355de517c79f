"""Verify, backup, export, prune and the lock."""

import shutil
import threading

import duckdb
import pytest

from fleetrisk import Fleet, FleetRiskError
from fleetrisk.store.events import open_events
from fleetrisk.store.folder import StoreFolder
from tests.assess.test_meters_and_sheets import FILES
from tests.support.ledger import run, run_apart

AS_OF = "2025-04-01"


@pytest.fixture(scope="module")
def original(shared_ledger):
    shared_ledger.ingest(**FILES)
    shared_ledger.ingest(
        odd="date,part_number,serial,csn,tsn,engine\n2025-01-01,D,=1+1,1.1250,100.125,''-5",
        same_day="date,part_number,serial,csn,tsn\n2025-01-31,D,quiet,9,9",
        timed="date,engine,hours,cycles,record_id\n2025-02-01 08:30,''-5,1:20,1,007\n2025-02-02,R1,1,1,8",
    )
    shared_ledger.fleet.store_retract(record_id="8", reason="twice")
    shared_ledger.fleet.assess(AS_OF)
    return shared_ledger.fleet


@pytest.fixture
def fleet(original, tmp_path):
    return Fleet(shutil.copytree(original.path, tmp_path / "copy"))


@pytest.mark.parametrize(
    ("tampering", "expected"),
    [
        (
            "UPDATE usage SET hours = hours + 0.000001 WHERE row = 3 AND batch = 1",
            "Batch 1, usage (from",
        ),
        ("UPDATE parts SET csli = 0 WHERE serial = 'missed'", "an event has been altered"),
        ("UPDATE catalogue SET entry = replace(entry, '24900', '34900')", "Batch 1, catalogue"),
        ("DELETE FROM inspections", "1 events were stored and 0 are there now"),
        ("INSERT INTO visits (batch, file, row) VALUES (2, 1, 1)", "0 events were stored and 1"),
        (
            "INSERT INTO visits (batch, file, row) VALUES (9, 1, 1)",
            "Batch 9 is missing from the log",
        ),
        ("UPDATE batches SET reason = 'other' WHERE batch = 3", "Batch 3: its log entry"),
        ("DELETE FROM batches WHERE batch = 2", "Batch 2 is missing"),
        ("DELETE FROM batches WHERE batch = 3; DELETE FROM withdrawals", "has had 3 batches"),
    ],
)
@pytest.mark.thorough
def test_verify_finds_tampering(fleet, tampering, expected):
    assert fleet.store_verify()["damage"] == []
    with duckdb.connect(str(fleet.path / "events.duckdb")) as database:
        database.execute(tampering)
    result = run("store", "verify", "--store", fleet.path)
    assert result.exit_code == 1
    assert expected in result.stdout


@pytest.mark.thorough
def test_an_export_ingests_to_the_same_results(original, tmp_path):
    original.store_export(tmp_path / "out")
    assert "'=1+1" in (tmp_path / "out/parts.csv").read_text()
    again = Fleet(tmp_path / "again")
    again.ingest(tmp_path / "out")
    again.assess(AS_OF)
    assert again.parts().to_pylist() == original.parts().to_pylist()
    assert original.ingest(tmp_path / "out", dry_run=True)["added"] == 0
    with pytest.raises(FleetRiskError, match="already holds something"):
        original.store_export(tmp_path / "out")


@pytest.mark.thorough
def test_a_writer_is_told_who_holds_the_store_and_reports_go_on(fleet):
    with open_events(StoreFolder(fleet.path, 0), "ingest", write=True):
        second = run_apart(
            "store", "retract", 1, "--reason", "x", "--store", fleet.path, "--wait", 0
        )
        assert second.returncode == 1
        assert "is held by ingest (user" in second.stderr
        for report in ("near-limit", "due", "fleet", "check"):
            assert run(report, "--store", fleet.path).exit_code == 0
        assert run_apart("part", "missed", "--store", fleet.path).returncode == 0


@pytest.mark.thorough
def test_a_backup_waits_for_the_writer_and_is_a_whole_store(fleet, tmp_path):
    backup = threading.Thread(target=fleet.store_backup, args=[tmp_path / "backup"])
    with (
        open_events(StoreFolder(fleet.path, 0), "ingest", write=True) as events,
        events.appending("retract", "in the middle", 2),
    ):
        backup.start()
        backup.join(1)
        assert not (tmp_path / "backup").exists()
    backup.join()
    copy = Fleet(tmp_path / "backup")
    assert copy.store_verify() == fleet.store_verify()
    assert (copy.store_verify()["batches"], copy.parts()) == (4, fleet.parts())


@pytest.mark.thorough
def test_prune_keeps_the_latest_runs_and_their_numbers(fleet):
    fleet.assess(AS_OF)
    assert fleet.store_prune(1) == [1]
    assert fleet.assess(AS_OF)["run"] == 3
    with pytest.raises(FleetRiskError, match="no run 1"):
        fleet.parts(run=1)


def test_a_lost_database_is_not_taken_for_an_empty_one(fleet):
    (fleet.path / "events.duckdb").unlink()
    with pytest.raises(FleetRiskError, match="Restore the whole store"):
        fleet.assess()
