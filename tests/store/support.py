"""What the store's tests share."""

import hashlib
import json
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

from fleetrisk.store.events import open_events
from tests.support.ledger import run

# Runs the command line, and dies without warning at the nth call of some function.
DYING = """
import os, pkgutil, signal, sys
from fleetrisk.cli import main
owner, name, mark, nth = pkgutil.resolve_name(sys.argv[1]), sys.argv[2], sys.argv[3], int(sys.argv[4])
del sys.argv[1:5]
original, calls = getattr(owner, name), []
def dying(*arguments, **options):
    calls.extend([1] * (mark in str(arguments)))
    if len(calls) == nth:
        os.kill(os.getpid(), signal.SIGKILL)
    return original(*arguments, **options)
setattr(owner, name, dying)
main()
"""


def die_at(place, *command):
    result = subprocess.run(
        [sys.executable, "-c", DYING, *map(str, (*place, *command))], timeout=120
    )
    assert result.returncode == -signal.SIGKILL


def unpack_released(folder):
    """Gives `store` and `files` there, and what release 0.1.0 printed, by command."""
    with tarfile.open(Path(__file__).with_name("released_store.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return json.loads((folder / "printed.json").read_text())


def printed(line, store):
    result = run(*line.split(), "--store", store, "--format", "json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def live(fleet, kind="usage", columns="count(*), sum(cycles)"):
    with open_events(fleet._folder, "a test") as events:
        return events.session.rows(f"SELECT {columns} FROM live_{kind}")[0]


def contents(store):
    """Of every file but the lock's."""
    return {
        path.relative_to(store): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in store.rglob("*")
        if path.is_file() and path.name not in ("events.lock", "holder.txt")
    }
