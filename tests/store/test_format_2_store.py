"""A store of format 2, as its release wrote it. Expected values are what that release printed."""

import json
import shutil

import pytest

from tests.store.make_format_2_store import FILES, MISREAD, REPORTS
from tests.store.support import contents, die_at, live, printed, unpack_released
from tests.store.test_new_readings import follow, notices
from tests.store.test_released_store import FLIGHT, differences, layout
from tests.support.ledger import Ledger, by_serial

STANDING = [name for name in FILES if name != "mistake.csv"]
KINDS = ("parts", "movements", "usage", "inspections", "quarantine")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format-2")
    return folder, unpack_released(folder, "format_2_store.tar.xz")


@pytest.fixture
def old(released, tmp_path):
    shutil.copytree(released[0] / "store", tmp_path / "store")
    shutil.copytree(released[0] / "files", tmp_path, dirs_exist_ok=True)
    return Ledger(tmp_path)


def counts(ledger):
    return [live(ledger.fleet, kind, "count(*)")[0] for kind in KINDS]


@pytest.mark.parametrize("line", REPORTS)
def test_every_report_shows_what_the_release_printed(released, line):
    folder, then = released
    assert list(differences(printed(line, folder / "store"), then[line])) == []


@pytest.mark.thorough
def test_reading_changes_nothing(old, tmp_path):
    before = contents(old.fleet.path)
    old.fleet.store_backup(tmp_path / "copy")
    assert old.fleet.store_export(tmp_path / "out")["usage.csv"] == 24
    assert len(old.fleet.store_layouts()) == 0
    assert old.fleet.ingest(STANDING, dry_run=True)["added"] == 0
    assert contents(old.fleet.path) == contents(tmp_path / "copy") == before


@pytest.mark.thorough
def test_an_upgrade_that_is_killed_loses_nothing_and_keeps_every_hash(old, released, tmp_path):
    place = ("fleetrisk.sql:Session", "rows", "ADD COLUMN", 3)
    die_at(place, "ingest", *old.write(more=FLIGHT), "--store", old.fleet.path)
    assert old.fleet.store_verify()["hash"] == released[1]["store verify"]["hash"]
    assert old.ingest(more=FLIGHT)["added"] == 1 and old.fleet.store_verify()["ok"]
    log = printed("store log", old.fleet.path)
    assert list(differences(log[:-1], released[1]["store log"])) == []
    (new := tmp_path / "new").mkdir()
    Ledger(new).start()
    assert layout(old.fleet.path) == layout(new / "store")
    assert json.loads((old.fleet.path / "store.json").read_text())["format"] == 3


@pytest.mark.thorough
def test_its_files_sent_again_add_nothing_and_only_the_misread_are_remarked_on(old):
    before = counts(old)
    summary = old.fleet.ingest(STANDING)
    assert (summary["batch"], counts(old)) == (None, before)
    assert [notice.split()[0] for notice in notices(summary)] == list(MISREAD)


@pytest.mark.thorough
def test_a_row_with_the_new_columns_repeats_its_old_self(old):
    def with_counters(name):
        header, *rows = FILES[name].splitlines()
        return "\n".join([header + ",csn,tsn", *(row + ",540,760" for row in rows)])

    before = counts(old)
    fuller = {"moves": with_counters("movements.csv"), "looks": with_counters("inspections.csv")}
    summary = old.ingest(**fuller)
    assert (summary["added"], counts(old)) == (0, before) and "more columns" in str(summary)
    old.ingest({"correct": True}, **fuller)
    assert counts(old) == before and live(old.fleet, "movements", "count(csn)") == (2,)


@pytest.mark.thorough
def test_daily_tells_once_how_to_take_the_minutes_and_the_crack(old, tmp_path):
    (tmp_path / "inbox").mkdir()
    shutil.move("minutes.csv", "inbox")
    told = notices(old.fleet.daily("inbox", as_of="2025-03-28")["ingest"])
    assert "5.5, not 3" in told[0] and "D-300 as cracked" in told[1] and len(told) == 2
    assert [follow(notice).exit_code for notice in told] == [0, 0]
    assert old.fleet.daily("inbox", as_of="2025-03-28")["read_differently"] == []
    parts = by_serial(old.fleet.parts())
    assert parts["D-300"]["status"] == "cracked"
    hours = live(old.fleet, "usage", "sum(hours) FILTER (engine = 'E1')")[0]
    assert float(hours) == pytest.approx(5.5, abs=1e-5)
