"""The daily job's changes, and its pruning."""

import json

import pytest

from tests.support.ledger import CATALOGUE, ONE_DISC, Ledger, run

CRACK = "date,part_number,serial,method,result\n2025-01-03,D,S1,ECI,crack"


@pytest.mark.thorough
def test_a_second_job_keeps_the_days_changes_and_pruning_spares_what_it_needs(ledger, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    fleet, reports = ledger.fleet, ledger.fleet.path / "reports"
    Ledger(inbox).write(catalogue=CATALOGUE, parts=ONE_DISC)
    fleet.daily(inbox, as_of="2025-01-02")
    (reports / "2025-01-02/notes.txt").write_text("a planner's own")

    Ledger(inbox).write(looks=CRACK)
    first = fleet.daily(inbox, as_of="2025-01-03", keep=1)
    assert (len(first["changes"]), first["pruned"]) == (1, {"runs": [], "reports": ["2025-01-02"]})
    second = run("daily", inbox, "--as-of", "2025-01-03", "--keep", 1, "--store", fleet.path).stdout
    assert "Changed since run 2: 0 parts" in second and "date's jobs, since run 1" in second
    (change,) = json.loads((reports / "2025-01-03/changes.json").read_text())
    assert (change["status_before"], change["status"]) == ("ok", "cracked")
    assert sorted(path.name for path in (fleet.path / "runs").iterdir()) == ["000001", "000003"]
    assert [path.name for path in (reports / "2025-01-02").iterdir()] == ["notes.txt"]
