"""A run's list of its own files, and the check of its folder against that list."""

import fnmatch
import hashlib
import json
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fleetrisk.store.folder import write_json

LIST = "files.json"
# Reading a run this small takes a few milliseconds, so it is hashed whenever it is used.
_SMALL_BYTES = 2 << 20
_LEFT_BY_FILE_BROWSERS = {".DS_Store", "Thumbs.db", "desktop.ini"}

# The tables of a run from release 0.1.0, which has no list. Each has the files 0.parquet to
# N.parquet, and the tables of one group have the same N.
_SINGLE = "fleet_findings flights revisions shop_visits sources tariff totals"
_BY_ENGINE = "engine_findings gaps"
_BY_PART = (
    "balances cracking directives features flags inspections items movements part_findings parts"
    " spans stays"
)
_FLIGHTS = re.compile(r"flights/bucket=\d+/data_\d+\.parquet")


class Entry(NamedTuple):
    size: int
    modified: int
    sha256: str


def files_in(folder: Path | str, prefix: str = "") -> Iterator[tuple[str, os.stat_result]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir():
                yield from files_in(entry.path, f"{prefix}{entry.name}/")
            elif entry.name not in _LEFT_BY_FILE_BROWSERS and prefix + entry.name != LIST:
                yield prefix + entry.name, entry.stat()


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_list(folder: Path) -> dict[str, Entry] | None:
    with suppress(FileNotFoundError, ValueError, TypeError, AttributeError):
        entries = json.loads((folder / LIST).read_bytes()).items()
        return {name: Entry(int(size), int(at), str(sha)) for name, (size, at, sha) in entries}
    return None


def write_list(folder: Path, latest: Path | None) -> None:
    """A file that is a hard link to its namesake in the latest run keeps its entry there."""
    inherited = (latest and _read_list(latest)) or {}

    def entry(name: str, stat: os.stat_result) -> Entry:
        with suppress(OSError):
            if latest and name in inherited and os.path.samestat(stat, (latest / name).stat()):
                return inherited[name]
        return Entry(stat.st_size, stat.st_mtime_ns, _digest(folder / name))

    files = dict(sorted(files_in(folder)))
    with ThreadPoolExecutor() as pool:
        entries = pool.map(entry, files, files.values())
        write_json(folder / LIST, dict(zip(files, entries, strict=True)))


def checked(folder: Path, pattern: str) -> Iterator[Path]:
    """The listed files whose names fit, each read and found as listed; or else `OSError`."""
    if (entries := _read_list(folder)) is None:
        raise OSError(f"{folder / LIST} cannot be read")
    for name in fnmatch.filter(entries, pattern):
        if _digest(folder / name) != entries[name].sha256:
            raise OSError(f"{folder / name} has been altered")
        yield folder / name


def faults_against_list(folder: Path, thorough: bool) -> Iterator[str]:
    """Unless `thorough`, a large run's file is hashed only if its time of writing has changed."""
    if (entries := _read_list(folder)) is None:
        yield f"{LIST} is missing or cannot be read"
        return
    present = dict(files_in(folder))
    yield from _missing_and_stray(set(entries), set(present))
    thorough = thorough or sum(entry.size for entry in entries.values()) <= _SMALL_BYTES
    for name in sorted(entries.keys() & present.keys()):
        entry, stat = entries[name], present[name]
        is_touched = stat.st_mtime_ns != entry.modified
        if stat.st_size != entry.size:
            yield f"{name} had {entry.size:,} bytes and has {stat.st_size:,}"
        elif (thorough or is_touched) and _digest(folder / name) != entry.sha256:
            yield f"{name} has been altered"
        elif is_touched:
            # Copying a store can lose the times. With them back, only one report is slow.
            with suppress(OSError, OverflowError):
                os.utime(folder / name, ns=(stat.st_atime_ns, entry.modified))


def faults_without_list(folder: Path, thorough: bool) -> Iterator[str]:
    """What the names and the Parquet itself can show. `thorough` reads every value."""
    present = {name for name, _ in files_in(folder)} - {"run.json"}
    expected = {f"{table}/0.parquet" for table in _SINGLE.split()}
    for tables in (_BY_ENGINE.split(), _BY_PART.split()):
        pattern = re.compile(rf"(?:{'|'.join(tables)})/(\d{{1,4}})\.parquet")
        last = max((int(m[1]) for name in present if (m := pattern.fullmatch(name))), default=0)
        expected |= {f"{table}/{n}.parquet" for table in tables for n in range(last + 1)}
    expected |= {f"flights/{path.name}/data_0.parquet" for path in folder.glob("flights/bucket=*")}
    expected |= set(filter(_FLIGHTS.fullmatch, present))
    yield from _missing_and_stray(expected, present)
    for name in sorted(expected & present):
        if not _ends_as_parquet(folder / name):
            yield f"{name} is cut short"
        elif thorough and not _reads_as_parquet(folder / name):
            yield f"{name} cannot be read"


def _missing_and_stray(expected: set[str], present: set[str]) -> Iterator[str]:
    yield from (f"{name} is missing" for name in sorted(expected - present))
    yield from (f"{name} does not belong there" for name in sorted(present - expected))


def _ends_as_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
        return file.read() == b"PAR1"


def _reads_as_parquet(path: Path) -> bool:
    import pyarrow as pa
    import pyarrow.parquet

    with path.open("rb") as file:
        try:
            for batch in pyarrow.parquet.ParquetFile(file).iter_batches():
                batch.validate(full=True)
        except (pa.ArrowException, OSError, ValueError):
            return False
    return True
