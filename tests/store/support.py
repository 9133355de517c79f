"""What the store's tests share."""

import hashlib
import json
import signal
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pytest

from fleetrisk.intake import files
from fleetrisk.store.events import open_events
from fleetrisk.store.readings import rows_schema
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


def unpack_released(folder, name="released_store.tar.xz"):
    """Gives `store` and `files` there, and what that release printed, by command."""
    with tarfile.open(Path(__file__).with_name(name)) as archive:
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


@contextmanager
def reading_as(change):
    """The readers give `change(source)`, which is a list, in place of each source."""
    read_sheet = files.read_sheet

    def changed(*arguments, **named):
        reading = read_sheet(*arguments, **named)
        reading.sources[:] = [new for source in reading.sources for new in change(source)]
        return reading

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "read_sheet", changed)
        yield


def with_cells(source, kind=None, **cells):
    """The source's rows with other cells, or as records of another kind."""
    kind = kind or source.kind
    rows = [row | cells for row in source.table.to_pylist()]
    return replace(source, kind=kind, table=pa.Table.from_pylist(rows, rows_schema(kind)))
