"""Kills and a full disk: every acknowledged batch is whole, and no other is there in part."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest

from fleetrisk import Fleet
from tests.store.support import die_at, live
from tests.support.ledger import COMMAND, by_serial, run_apart, thorough
from tests.support.processes import with_empty_disk

ROWS = 60_000
AS_OF = "2025-12-31"


@pytest.fixture(scope="module")
def original(shared_ledger):
    shared_ledger.start()
    shared_ledger.assess(AS_OF)
    rows = "".join(f"2025-02-01,E1,0.{n:06},1\n" for n in range(ROWS))
    return shared_ledger.fleet.path, shared_ledger.write(usage="date,engine,hours,cycles\n" + rows)[
        0
    ]


@pytest.fixture
def usage(original):
    return original[1]


@pytest.fixture
def fleet(original, tmp_path):
    return Fleet(shutil.copytree(original[0], tmp_path / "store"))


def stored(fleet):
    """Whether the usage batch is there, having checked that the store is sound either way."""
    looked_stale = fleet.run_info()["stale"]
    assert fleet.store_verify()["ok"]
    added = fleet.store_log()["added"].to_pylist()[1:]
    assert added in ([], [ROWS])
    assert looked_stale or not added
    assert fleet.run_info()["stale"] == bool(added)
    return bool(added)


def is_stored_once_when_sent_again(fleet, usage):
    fleet.ingest(usage)
    assert live(fleet) == (ROWS, ROWS)


def finishes_when_run_again(fleet, usage):
    fleet.ingest(usage)
    fleet.assess(AS_OF)
    assert by_serial(fleet.parts())["S1"]["csn"] == 1000 + ROWS
    assert not list(fleet.path.glob("runs/.draft-*/"))


@pytest.mark.parametrize(
    ("place", "is_stored"),
    [
        (("fleetrisk.sql:Session", "rows", "INSERT INTO repeats", 1), False),
        (("fleetrisk.sql:Session", "rows", "COMMIT", 1), False),
        (("fleetrisk.store.events", "write_json", "head.json", 2), True),
        (("fleetrisk.sql:Session", "close", "", 2), True),
    ],
)
@pytest.mark.thorough
def test_an_ingest_killed_at_each_step(fleet, usage, place, is_stored):
    die_at(place, "ingest", usage, "--store", fleet.path)
    assert stored(fleet) == is_stored
    is_stored_once_when_sent_again(fleet, usage)


@pytest.mark.parametrize(
    "place",
    [
        ("fleetrisk.sql:Session", "rows", "COPY", 1),
        ("fleetrisk.assess.pipeline", "save", "parts", 1),
        ("fleetrisk.store.runs", "sync", "parquet", 3),
    ],
)
@pytest.mark.thorough
def test_an_assessment_killed_at_each_step(fleet, usage, place):
    before = fleet.parts()
    die_at(place, "assess", "--store", fleet.path)
    assert (fleet.run_info()["run"], fleet.parts()) == (1, before)
    finishes_when_run_again(fleet, usage)


@pytest.mark.thorough
def test_kills_at_varied_moments(original, usage, tmp_path):
    def start(name):
        store = shutil.copytree(original[0], tmp_path / name)
        process = subprocess.Popen(
            [*COMMAND, "ingest", usage, "--store", store], stdout=subprocess.PIPE
        )
        return Fleet(store), process

    began = time.monotonic()
    start("timing")[1].communicate()
    whole = time.monotonic() - began
    for share in (0.5, 0.7, 0.8, 0.9, 0.95, 1.5):
        fleet, process = start(str(share))
        time.sleep(share * whole)
        process.kill()
        acknowledged = b"Batch 2" in process.communicate()[0]
        assert stored(fleet) >= acknowledged


@pytest.mark.thorough
def test_the_daily_job_is_safe_to_run_again(fleet, usage, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    fleet.daily(inbox, as_of=AS_OF)
    shutil.copy(usage, inbox)
    die_at(
        ("fleetrisk.daily", "write_file", "xlsx", 1),
        "daily",
        inbox,
        "--as-of",
        AS_OF,
        "--store",
        fleet.path,
    )
    summary = fleet.daily(inbox, as_of=AS_OF)
    assert (summary["ingest"]["added"], summary["previous_run"]) == (0, 2)
    assert summary["changes"]["status"].to_pylist() == ["over-limit"]


def no_file_beyond(size):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return {"preexec_fn": limit, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}}


@pytest.mark.parametrize("size", [100_000, *map(thorough, [0, 200, 2_000_000, 8_000_000])])
@pytest.mark.thorough
def test_a_disk_that_takes_no_more(fleet, usage, size):
    """A limit on file size fails writes as a full disk does, and needs no privilege."""
    result = run_apart("ingest", usage, "--store", fleet.path, **no_file_beyond(size))
    assert "Traceback" not in result.stderr
    assert stored(fleet) == (result.returncode == 0)
    assert result.returncode == 1 or size > 100_000
    if size <= 200:
        result = run_apart("assess", "--store", fleet.path, **no_file_beyond(size))
        assert (result.returncode, fleet.run_info()["run"]) == (1, 1)
        assert "free space" in result.stderr
        finishes_when_run_again(fleet, usage)
    else:
        is_stored_once_when_sent_again(fleet, usage)


FILLING = """
import pathlib, shutil, sys
from fleetrisk import Fleet, FleetRiskError
original, disk, usage = map(pathlib.Path, sys.argv[1:])
outcomes = []
for room in (0, 8_000, 300_000, 2_000_000, 6_000_000, 20_000_000):
    fleet = Fleet(shutil.copytree(original, disk / "store"))
    (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - room))
    done = []
    for work in (lambda: fleet.ingest(usage), lambda: fleet.assess("2025-12-31")):
        try:
            done.append(bool(work()))
        except FleetRiskError:
            done.append(False)
    assert fleet.run_info()["run"] == 1 + done[1] and len(fleet.parts()) == 1
    (disk / "filler").unlink()
    assert fleet.store_verify()["ok"] and len(fleet.store_log()) == 1 + done[0]
    outcomes.append(done)
    shutil.rmtree(disk / "store")
print(outcomes[0], outcomes[-1])
"""


@pytest.mark.thorough
def test_a_real_disk_filled_to_varied_levels(original, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    command = [sys.executable, "-c", FILLING, original[0], disk, original[1]]
    result = subprocess.run(with_empty_disk(disk, command, "40m"), capture_output=True, text=True)
    assert result.stdout == "[False, False] [True, True]\n", result.stderr
