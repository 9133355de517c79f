"""The logs and the airline in ../shared/examples, through to the figures in their expected.json."""

import datetime as dt
import json

import pytest

from fleetrisk import Fleet
from tests.support.ledger import by_serial, reference

AS_OF = "2026-06-30"
LOGS = """
    engine-assignment.csv engine-change.xlsx fleet-engine-list.xlsx ndt-pass-fail.csv
    ndt-register.xlsx part-on-off-history.xlsx pn-off-pn-on.xlsx removals-report.xlsx
    shop-visits.xlsx system-part-transactions.csv
""".split()  # noqa: SIM905
pytestmark = pytest.mark.thorough


@pytest.mark.parametrize("name", LOGS)
def test_a_log_gives_its_result(name):
    logs, sheets = reference("examples/logs"), reference("examples/sheets")
    fleet = Fleet("store")
    fleet.ingest(sheets / "catalogue.toml", sheets / "before", logs / "before")
    summary = fleet.ingest(logs / name)
    fleet.assess(AS_OF)
    parts = by_serial(fleet.parts())
    for wanted in json.loads((logs / "expected.json").read_text())[name]:
        if "visit" in wanted:
            assert [file["kind"] for file in summary["files"]] == ["visits"]
            (visit,) = Fleet("other").ingest(logs / name, dry_run=True)["files"][0]["sample"]
            assert (visit["engine"], visit["end_date"]) == (wanted["visit"], dt.date(2026, 6, 18))
        else:
            part = parts[wanted["serial"]]
            found = part | {"cracked": part["status"] == "cracked"}
            assert {key: found[key] for key in wanted} == wanted


def test_the_airlines_inbox_goes_in_as_it_is():
    airline = reference("examples/airline")
    fleet = Fleet("store")
    fleet.daily(airline / "inbox", as_of=AS_OF)
    parts, expected = by_serial(fleet.parts()), json.loads((airline / "expected.json").read_text())
    flights = (airline / "inbox/flying.csv").read_text().splitlines()[1:]
    busiest_day = max(int(line.rpartition(",")[2]) for line in flights)
    assert parts.keys() == expected.keys()
    for serial, wanted in expected.items():
        part = parts[serial]
        assert (part["engine"], part["aircraft"]) == (wanted["engine"], wanted["aircraft"]), serial
        assert 0 <= part["csn"] - wanted["csn"] <= busiest_day, serial
