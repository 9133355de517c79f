"""After harm to any file, a command gives the sound store's figures or names the damage and the way back.

Each case tries `verify` and one other command. Under `make test-all` it tries them all.
"""

import json
import os
import random
import re
import shutil
from pathlib import Path

import pytest

from fleetrisk import Fleet, FleetRiskError
from fleetrisk.store import run_files
from fleetrisk.store.folder import StoreFolder
from fleetrisk.store.runs import drafting, find_run, publish
from tests.store.support import die_at, unpack_released
from tests.support.ledger import Ledger, run

AS_OF = "2025-03-28"
NAMES_THE_DAMAGE = re.compile(r"is damaged|is missing|has had \d+ batches|chain is not|altered")
NAMES_THE_WAY_BACK = re.compile(r"(?i)restore|writes it again")
DAILY = f"daily ../inbox --as-of {AS_OF}"
EVERY_COMMAND = bool(os.environ.get("FLEETRISK_EVERY_COMMAND"))
QUICK = ["near-limit", "due", "fleet", "check", "part near", "store log", "store quarantine"]
SLOW = [
    *("parts", "parts --run 2", "part near --run 2", "fleet --years 1", "plan --months 2"),
    *("store export out", "store backup copy", "store prune --keep 1"),
    "due --engine E1 --build-goal 3000",
    "what-if ../more.csv",
    "ingest ../more.csv",
    "store retract 4 --reason wrong",
    f"assess --as-of {AS_OF}",
    DAILY,
]
# Run 2 is from release 0.1.0, and run 3 has a list of its files.
KINDS = {
    "store.json": "store.json",
    "head.json": "head.json",
    "daily.json": "daily.json",
    "database": "events.duckdb",
    "run.json": "runs/000003/run.json",
    "list": "runs/000003/files.json",
    "table": "runs/000003/**/*.parquet",
    "old run.json": "runs/000002/run.json",
    "old table": "runs/000002/**/*.parquet",
    "the rest": "events.lock holder.txt uploads/*/* reports/*/*",
}


def delete(path, chance):
    path.unlink()


def truncate(path, chance):
    os.truncate(path, chance.randrange(max(path.stat().st_size - 2, 1)))


def duplicate(path, chance):
    shutil.copy(path, path.with_stem(f"{path.stem} (1)"))


def alter(path, chance):
    """A digit of a text file; a byte in every 4 kB of any other."""
    content = bytearray(path.read_bytes() or b"0")
    digits = [place for place, byte in enumerate(content) if chr(byte) in "0123456789"]
    if path.suffix == ".json":
        content[chance.choice(digits)] ^= 1
    else:
        start = 12_288 if path.suffix == ".duckdb" else 0
        for place in range(start + chance.randrange(min(len(content), 4096)), len(content), 4096):
            content[place] ^= 0xFF
    path.write_bytes(content)


def outcome(line):
    result = run(*line.split(), "--store", "store", "--format", "json")
    figures = json.loads(result.stdout) if result.stdout else None
    return result.exit_code, without_the_incidental(figures), result.stdout + result.stderr


def without_the_incidental(figures):
    if not isinstance(figures, dict):
        return figures
    incidental = {"assessed_at", "solver_seconds", "warnings", "stale"}
    return {k: without_the_incidental(v) for k, v in figures.items() if k not in incidental}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    unpack_released(folder)
    ledger = Ledger(folder)
    (folder / "store/uploads/sent").mkdir(parents=True)
    (folder / "inbox").mkdir()
    ledger.write(more="date,engine,hours,cycles\n2025-03-27,E2,1,1")
    (sent,) = Ledger(folder / "store/uploads/sent").write(
        flight="date,engine,hours,cycles\n2025-03-27,E1,9,9"
    )
    ledger.fleet.ingest(sent)
    ledger.fleet.daily(folder / "inbox", as_of=AS_OF)
    return folder


@pytest.fixture(scope="module")
def sound_outcomes():
    return {}


@pytest.fixture
def fleet(sound, tmp_path):
    return Fleet(shutil.copytree(sound / "store", tmp_path / "store"))


# Release 0.1.0 kept no hashes of a run, so an altered figure in one cannot be found.
CASES = [
    (kind, harm)
    for kind in KINDS
    for harm in (delete, truncate, duplicate, alter)
    if not (kind.startswith("old") and harm is alter)
    # Nothing looks for a copy of a file outside a run.
    and (EVERY_COMMAND or harm is not duplicate or kind.endswith("table"))
]


@pytest.mark.parametrize(("kind", "harm"), CASES)
@pytest.mark.thorough
def test_every_command_is_right_or_says_why_not(
    sound, sound_outcomes, tmp_path, monkeypatch, kind, harm
):
    def tried_on(store, line):
        """In a folder of its own, beside the input files."""
        place = sound / "trial"
        shutil.rmtree(place, ignore_errors=True)
        shutil.copytree(store, place / "store")
        monkeypatch.chdir(place)
        return outcome(line)

    chance = random.Random(f"{kind} {harm.__name__}")
    store = shutil.copytree(sound / "store", tmp_path / "store")
    for pattern in KINDS[kind].split():
        harm(chance.choice(sorted(store.glob(pattern))), chance)
    lines = ["store verify", "parts --run 2" if kind.startswith("old") else chance.choice(QUICK)]
    if (kind, harm) == ("daily.json", alter):
        lines = [DAILY]
    for line in ["store verify", *QUICK, *SLOW] if EVERY_COMMAND else lines:
        if line not in sound_outcomes:
            sound_outcomes[line] = tried_on(sound / "store", line)
            assert sound_outcomes[line][0] == 0, sound_outcomes[line][2]
        status, figures, said = tried_on(store, line)
        assert "free space" not in said and "Another program" not in said, line
        if (status, figures) != sound_outcomes[line][:2]:
            is_newer = "Upgrade fleetrisk" in said
            assert is_newer or NAMES_THE_DAMAGE.search(said), (line, said)
            assert is_newer or NAMES_THE_WAY_BACK.search(said), (line, said)
            # Only the daily job goes on, without its list of changes.
            assert status == 1 or line.startswith("daily"), (line, said)
        elif line == "store verify":
            assert not kind.endswith("table"), said


def spoil_quietly(path):
    """As a failing disk does: the size and the time stay."""
    before = path.stat()
    path.write_bytes(b"PAR1" + bytes(before.st_size - 8) + b"PAR1")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize("number", [2, 3])
@pytest.mark.thorough
def test_quiet_damage_to_a_large_run_is_named_when_it_is_read(fleet, monkeypatch, number, caplog):
    monkeypatch.setattr(run_files, "_SMALL_BYTES", 0)
    for path in fleet.path.glob(f"runs/00000{number}/*/*.parquet"):
        spoil_quietly(path)
    assert fleet.run_info(number)["run"] == number
    with pytest.raises(FleetRiskError, match=f"Run {number} is damaged.*parquet"):
        fleet.parts(run=number)
    assert [line[:16] for line in fleet.store_verify()["damage"]] == [f"Run {number} is damaged"]

    fleet.store_backup("copy")
    assert f"The backup leaves out run {number}" in caplog.text
    assert Fleet("copy").store_verify()["ok"] and len(list(Path("copy/runs").iterdir())) == 2


@pytest.mark.thorough
def test_a_damaged_run_does_not_stop_the_daily_job(fleet, sound, monkeypatch, caplog):
    monkeypatch.setattr(run_files, "_SMALL_BYTES", 0)
    (fleet.path / "runs/000001/run.json").unlink()
    for path in fleet.path.glob("runs/000003/*/*.parquet"):
        spoil_quietly(path)
    summary = fleet.daily(sound / "inbox", as_of="2025-03-29")
    assert (summary["previous_run"], summary["assess"]["run"]) == (2, 4)
    assert "since run 3 cannot be listed" in caplog.text


def test_an_old_run_in_several_files_is_checked_by_their_names(fleet):
    run_path = fleet.path / "runs/000002"
    shutil.copy(run_path / "items/0.parquet", run_path / "items/1.parquet")
    with pytest.raises(FleetRiskError, match=r"1\.parquet is missing"):
        fleet.parts(run=2)


@pytest.mark.thorough
def test_runs_may_share_files_and_a_copy_is_hashed_only_once(tmp_path, monkeypatch, fleet):
    folder = StoreFolder(fleet.path, 0)
    latest = find_run(folder, None)
    with drafting(folder) as draft:
        tables = shutil.copytree(latest.path, draft / "run", copy_function=os.link)
        shared = publish(folder, tables, latest.about)
    fleet.store_backup(tmp_path / "backup")
    name = next(shared.path.glob("*/*.parquet")).relative_to(shared.path)
    assert (tmp_path / "backup/runs/000003" / name).samefile(tmp_path / "backup/runs/000004" / name)
    assert fleet.store_prune(1) == [1, 2, 3] and fleet.store_verify()["ok"]

    copy = Fleet(shutil.copytree(fleet.path, tmp_path / "copy", copy_function=shutil.copyfile))
    monkeypatch.setattr(run_files, "_SMALL_BYTES", 0)
    assert copy.run_info()["run"] == 4
    monkeypatch.delattr(run_files, "_digest")
    assert copy.run_info()["run"] == 4


def test_a_broken_database_is_neither_locked_nor_backed_up(fleet):
    alter(fleet.path / "events.duckdb", random.Random(1))
    for attempt in (fleet.store_log, lambda: fleet.store_backup("copy")):
        with pytest.raises(FleetRiskError, match=r"store/events.duckdb is damaged.*Restore"):
            attempt()
    assert [path.name for path in Path().iterdir()] == ["store"]


@pytest.mark.parametrize("text", ["{}", '{"batch": "10", "hash": ""}', "[1]"])
@pytest.mark.thorough
def test_a_malformed_head_has_a_way_back_that_works(fleet, text):
    head = fleet.path / "head.json"
    sound_head = json.loads(head.read_text())
    head.write_text(text)
    with pytest.raises(FleetRiskError, match=r"Delete head\.json"):
        fleet.parts()
    head.unlink()
    assert "records may have arrived" in fleet.run_info()["warnings"][-1]
    assert fleet.store_verify()["ok"] and json.loads(head.read_text()) == sound_head


@pytest.mark.thorough
def test_a_backup_clears_a_killed_ones_copy_and_outlasts_a_prune(fleet, tmp_path):
    backups = tmp_path / "backups"
    command = ("store", "backup", backups / "monday", "--store", fleet.path)
    die_at(("shutil", "copyfile", "parquet", 3), *command)
    assert list(backups.iterdir())

    def prune_meanwhile(stage, done, total):
        if (stage, done) == ("Copying runs", 1):
            fleet.store_prune(1)

    Fleet(fleet.path, progress=prune_meanwhile).store_backup(backups / "tuesday")
    assert [path.name for path in backups.iterdir()] == ["tuesday"]
    copy = Fleet(backups / "tuesday")
    assert copy.store_verify()["ok"] and copy.parts() == fleet.parts()
    assert (copy.path / "uploads/sent/flight.csv").exists()


def test_the_head_is_replaced_once_a_reader_on_windows_lets_go(fleet, sound, monkeypatch):
    replace, refusals = Path.replace, iter([True, True])

    def as_on_windows(path, target):
        if next(refusals, False):
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert fleet.ingest(sound / "more.csv")["batch"] == 11 and fleet.run_info()["stale"]
