"""A store that release 0.1.0 wrote. Expected values are what that release printed of it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from fleetrisk import Fleet
from fleetrisk.store.layout import FORMAT_1_COLUMNS
from tests.store.make_released_store import FILES, REPORTS
from tests.store.support import contents, die_at, live, printed, unpack_released
from tests.support.ledger import Ledger
from tests.support.processes import can_mount
from tests.web.support import serving, words

# Sending a retracted batch's file again brings it back, as it always did.
STANDING = [name for name in FILES if name not in ("mistake.csv", "bts.csv")]
FLIGHT = "date,engine,hours,cycles\n2025-03-27,E2,1,1\n"


WITH_REPLACEMENTS = {
    "expected_failures",
    "expected_failures_if_followed",
    "cumulative_failures_if_followed",
}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    return folder, unpack_released(folder)


@pytest.fixture
def old(released, tmp_path):
    shutil.copytree(released[0] / "store", tmp_path / "store")
    shutil.copytree(released[0] / "files", tmp_path, dirs_exist_ok=True)
    return Ledger(tmp_path)


def differences(now, then, where=""):
    """Later releases may add keys. They may not drop or change one."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then.keys() - {"solver_seconds"}:
            yield from differences(now.get(key, "(absent)"), then[key], f"{where}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        for place, pair in enumerate(zip(now, then, strict=True)):
            yield from differences(*pair, f"{where}[{place}]")
    elif now != (pytest.approx(then, rel=1e-9, abs=0) if isinstance(then, float) else then):
        yield f"{where} was {then!r} and is {now!r}"


def layout(store):
    with duckdb.connect(str(store / "events.duckdb"), read_only=True) as database:
        query = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
        return set(database.execute(query).fetchall())


@pytest.mark.parametrize("line", REPORTS)
@pytest.mark.thorough
def test_every_report_shows_what_the_release_printed(released, line):
    folder, then = released
    if line.startswith("plan"):
        # Plans now keep to those limits, or say which they cannot.
        then[line]["warnings"].remove(
            "The plan keeps to the parts' limits, not to those on engines, aircraft or the fleet."
        )
    now = printed(line, folder / "store")
    if "--years" in line:
        # The followed case now counts the failures of parts that replace failed ones.
        rows = [
            *zip(now["forecast"], then[line]["forecast"], strict=True),
            (now["forecast_totals"][1], then[line]["forecast_totals"][1]),
        ]
        for new, old in rows:
            for key in old.keys() & WITH_REPLACEMENTS:
                was = old.pop(key)
                assert was <= new[key] <= was * 1.001
    assert list(differences(now, then[line])) == []


@pytest.mark.thorough
def test_the_pages_show_its_runs(released):
    with serving(Fleet(released[0] / "store")) as client:
        for path, serial in {
            "/": "over",
            "/parts": "rated",
            "/parts?run=1": "worn",
            "/near-limit": "near",
            "/due": "ordered",
            "/part?serial=wheel": "wheel",
            "/engine?engine=E1": "near",
            "/work-pack?engine=E1": "near",
            "/records": "stranger",
        }.items():
            assert serial in words(client.page(path)), path
        assert list(differences(client.get("/api/parts").json(), released[1]["parts"])) == []


@pytest.mark.thorough
def test_reading_changes_nothing(old, tmp_path):
    before, fleet = contents(old.fleet.path), old.fleet
    assert fleet.store_verify()["ok"]
    assert fleet.store_export(tmp_path / "out")["parts.csv"] == 11
    fleet.store_backup(tmp_path / "copy")
    assert old.ingest({"dry_run": True}, more=FLIGHT)["added"] == 1
    fleet.what_if(tmp_path / "more.csv")
    assert contents(fleet.path) == contents(tmp_path / "copy") == before
    assert fleet.assess("2025-03-28")["parts"] == 11
    assert before.items() < contents(fleet.path).items()


READING = """
import sys
from fleetrisk import Fleet
fleet = Fleet("store")
fleet.store_backup("copy")
print(fleet.store_verify()["ok"], len(fleet.store_log()), len(fleet.parts()),
      fleet.store_export("out")["parts.csv"], fleet.ingest("usage.csv", dry_run=True)["added"])
"""


@pytest.mark.parametrize("has_lock_file", [True, False])
@pytest.mark.thorough
def test_it_is_read_on_a_read_only_disk(old, has_lock_file):
    if not can_mount():
        pytest.skip("this machine does not let a process have mounts of its own")
    Path("store/events.lock").touch()
    if not has_lock_file:
        Path("store/events.lock").unlink()
    script = 'mount --bind store store && mount -o remount,bind,ro store && exec "$@"'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    result = subprocess.run([*command, sys.executable, "-c", READING], capture_output=True)
    assert result.stdout.split() == b"True 9 11 11 0".split(), result.stderr.decode()


@pytest.mark.thorough
def test_the_first_write_only_adds_to_the_layout_and_keeps_every_hash(old, released, tmp_path):
    first = layout(old.fleet.path)
    for kind, names in FORMAT_1_COLUMNS.items():
        assert {c for table, c, _ in first if table == kind} == {"batch", "file", "row", *names}
    old.ingest(more=FLIGHT)
    (new := tmp_path / "new").mkdir()
    Ledger(new).start()
    assert first < layout(old.fleet.path) == layout(new / "store")
    # Release 0.1.0 refuses any format but 1.
    assert json.loads((old.fleet.path / "store.json").read_text())["format"] == 3
    assert old.fleet.store_verify()["damage"] == []
    then = released[1]
    assert list(differences(printed("store log", old.fleet.path)[:-1], then["store log"])) == []
    assert list(differences(printed("parts", old.fleet.path), then["parts"])) == []


@pytest.mark.thorough
def test_an_earlier_layout_of_format_2_gains_what_it_lacks(ledger, monkeypatch):
    ledger.start()
    whole = layout(ledger.fleet.path)
    with duckdb.connect(str(ledger.fleet.path / "events.duckdb")) as database:
        database.execute("ALTER TABLE parts DROP COLUMN doubt; DROP TABLE visits")
    monkeypatch.delitem(FORMAT_1_COLUMNS, "visits")
    assert ledger.fleet.store_verify()["ok"] and ledger.assess()["S1"]["csn"] == 1000
    ledger.ingest(visits="date,engine,depth\n2025-03-01,E1,engine")
    assert layout(ledger.fleet.path) == whole and ledger.fleet.store_verify()["ok"]


@pytest.mark.parametrize(
    "place",
    [
        ("fleetrisk.sql:Session", "rows", "ADD COLUMN", 3),
        ("fleetrisk.sql:Session", "rows", "INSERT INTO files", 1),
    ],
)
@pytest.mark.thorough
def test_an_upgrade_that_is_killed_loses_nothing(old, released, place):
    die_at(place, "ingest", *old.write(more=FLIGHT), "--store", old.fleet.path)
    assert old.fleet.store_verify()["hash"] == released[1]["store verify"]["hash"]
    assert old.ingest(more=FLIGHT)["added"] == 1
    assert old.fleet.store_verify()["ok"]


@pytest.mark.thorough
def test_its_files_sent_again_add_nothing(old):
    before = [live(old.fleet), live(old.fleet, "parts", "count(*)"), old.fleet.store_quarantine()]
    for summary in (
        old.fleet.ingest(STANDING),
        old.fleet.ingest(STANDING, quarantine=True),
        old.fleet.ingest("bts.csv", profile="bts-on-time"),
    ):
        assert (summary["batch"], summary["added"]) == (None, 0)
    assert old.fleet.ingest(*STANDING, old.write(more=FLIGHT))["added"] == 1
    old.fleet.store_retract(10, reason="only its new flight goes")
    after = [live(old.fleet), live(old.fleet, "parts", "count(*)"), old.fleet.store_quarantine()]
    assert after == before


@pytest.mark.thorough
def test_a_file_that_now_reads_differently_stands_until_it_is_corrected(old):
    """0.1.0 had no column for the descriptions in this file."""
    described = ("parts", "count(*), count(description)")
    summary = old.fleet.ingest("parts.csv")
    assert (summary["added"], summary["already_known"]) == (0, 11)
    assert any("--correct to read it afresh" in warning for warning in summary["warnings"])
    assert not any("afresh" in warning for warning in old.fleet.ingest("usage.csv")["warnings"])

    corrected = old.fleet.ingest("parts.csv", correct=True)
    assert (corrected["files"][0]["corrected"], live(old.fleet, *described)) == (11, (11, 11))
    for again in (old.fleet.ingest("parts.csv"), old.fleet.ingest("parts.csv", correct=True)):
        assert again["batch"] is None and "earlier release" not in str(again["warnings"])
    old.fleet.store_retract(corrected["batch"], reason="back to the first reading")
    assert live(old.fleet, *described) == (11, 0)


def test_other_figures_from_the_same_file_replace_and_never_add(old):
    """A profile of the same name stands in for a reader that has changed."""
    Path("bts-on-time.toml").write_text(
        'kind = "usage"\n[date]\nyear = "Year"\nmonth = "Month"\nday = "DayofMonth"\n'
        '[columns]\naircraft = "TailNum"\nhours = "CRSElapsedTime"\n[units]\nhours = "minutes"\n'
        '[set]\ncycles = "3"\n'
    )
    rows, cycles = live(old.fleet)
    old.fleet.ingest("bts.csv", profile="bts-on-time.toml")
    assert live(old.fleet) == (rows, cycles)
    old.fleet.ingest("bts.csv", profile="bts-on-time.toml", correct=True)
    assert live(old.fleet) == (rows, cycles + 2 * (3 - 1))


@pytest.mark.thorough
def test_a_row_with_more_columns_repeats_its_old_self(old):
    """The store has two of these flights, so only the third is new."""
    fuller = "date,aircraft,hours,cycles,mission,counters\n" + "2025-02-01,A1,1.5,1,hot,N1=1\n" * 3
    counted = ("usage", "count(*), count(counters)")
    rows, _ = live(old.fleet, *counted)
    summary = old.ingest(a=fuller, b=fuller + "\n")
    assert (summary["added"], live(old.fleet, *counted)) == (1, (rows + 1, 1))
    assert any("more columns" in warning for warning in summary["warnings"])
    assert old.ingest(a=fuller)["added"] == 0
    old.ingest({"correct": True}, a=fuller)
    assert live(old.fleet, *counted) == (rows + 1, 3)


@pytest.mark.thorough
def test_its_quarantined_rows_can_still_be_repaired(old):
    old.ingest(late="date,part_number,serial,csn,tsn\n2025-01-31,D,late,1,1")
    assert old.fleet.ingest("early.csv")["repaired"] == 1
    assert old.ingest(faulty=FILES["faulty.csv"].replace("many", "2"))["repaired"] == 1
    assert len(old.fleet.store_quarantine()) == 0


def test_a_file_that_it_stored_cut_short_is_completed(old):
    rows, hours = live(old.fleet, "usage", "count(*), sum(hours)")
    old.ingest(cut=FILES["cut.csv"] + ".5\n")
    assert live(old.fleet, "usage", "count(*), sum(hours) * 2") == (rows, 2 * hours + 1)


@pytest.mark.thorough
def test_daily_tells_once_of_the_files_that_now_read_differently(old):
    """0.1.0 kept no references or descriptions, and counted no landings of a diverted flight."""
    Path("inbox").mkdir()
    for expected in (["movements.csv", "parts.csv", "bts.csv"], []):
        summary = old.fleet.daily("inbox", as_of="2025-03-28")
        assert [each["file"] for each in summary["read_differently"]] == expected
