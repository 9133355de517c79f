"""A store's folder: its format, its head marker and its lock. Reading these opens no database."""

from __future__ import annotations

import datetime as dt
import getpass
import json
import logging
import os
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from fleetrisk.errors import FleetRiskError
from fleetrisk.sql import require_usable
from fleetrisk.store import locks

FORMAT = 3
RESTORE = "Restore the whole store from a backup, then ingest the files that came since."
REWRITE_HEAD = "Delete head.json, and run 'fleetrisk store verify', which writes it again."
_Result = TypeVar("_Result")
log = logging.getLogger("fleetrisk")


class StoreDamaged(FleetRiskError):
    """Something in the store is not as it was written."""

    def __init__(self, damage: str, way_back: str) -> None:
        super().__init__(damage, way_back)
        self.damage, self.way_back = damage, way_back

    def __str__(self) -> str:
        return f"{self.damage} {self.way_back}"


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def sync(path: Path) -> None:
    """Make a file's content, or a folder's names, outlast a power cut."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _patiently(action: Callable[[], _Result]) -> _Result:
    """Windows refuses to replace a file that is being read, and to read one being replaced."""
    for _ in range(40):
        with suppress(PermissionError):
            return action()
        time.sleep(0.05)
    return action()


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Readers see the old content or the new, never part of either."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(json.dumps(content, indent=1, default=str), encoding="utf-8")
        sync(draft)
        _patiently(lambda: draft.replace(path))
        sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def read_json(path: Path, way_back: str = "Restore it from a backup.") -> dict[str, Any] | None:
    try:
        content = json.loads(_patiently(path.read_bytes))
        if not isinstance(content, dict):
            raise ValueError
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (ValueError, IsADirectoryError):
        raise StoreDamaged(f"{path} is damaged.", way_back) from None
    return content


class StoreHeld(FleetRiskError):
    """Another command had the event database for longer than this one would wait."""

    def __init__(self, path: Path, holder: str) -> None:
        super().__init__(
            f"The store at {path} is held by {holder}. Try again when that is done, or"
            " wait longer with --wait SECONDS."
        )
        self.holder = holder


class StoreFolder:
    def __init__(self, path: Path, wait: float, actor: str | None = None) -> None:
        self.path, self.wait = path, wait
        # Who batches and runs are recorded as made by.
        self.actor = actor or user()
        self.events = path / "events.duckdb"
        self.runs = path / "runs"
        self.uploads = path / "uploads"
        self.daily_file = path / "daily.json"
        # The stored files that the daily job has read again with this release.
        self.checked_file = path / "checked.json"
        self.about_file = path / "store.json"
        self.head_file = path / "head.json"

    def exists(self) -> bool:
        return self.about_file.exists() or self.events.exists()

    def about(self) -> dict[str, Any]:
        """Refuses a store that is absent, or is too new to be read rightly."""
        way_back = f'Restore it from a backup, or write {{"format": {FORMAT}}} in it.'
        about = read_json(self.about_file, way_back)
        if about is None and self.events.exists():
            raise StoreDamaged(f"{self.about_file} is missing.", way_back)
        if about is None:
            raise FleetRiskError(
                f"There is no store at {self.path}. Make one with 'fleetrisk ingest', name another"
                " with --store, or try 'fleetrisk demo'."
            )
        if not isinstance(about.get("format"), int) or about["format"] < 1:
            raise StoreDamaged(f"{self.about_file} is damaged.", way_back)
        if about["format"] > FORMAT:
            raise FleetRiskError(
                f"The store at {self.path} has format {about['format']}, from a newer"
                f" fleetrisk; this one reads up to format {FORMAT}. Upgrade fleetrisk. The store"
                " is untouched."
            )
        return about

    def create(self, *, simulated: bool = False) -> None:
        if not self.exists():
            require_usable(self.events, to_write=True)
            self.path.mkdir(parents=True, exist_ok=True)
            with self.lock("ingest"):
                if not self.exists():
                    about = {"format": FORMAT, "first_format": FORMAT, "simulated": simulated}
                    write_json(self.about_file, about)

    def mark_current_format(self) -> None:
        if (about := self.about())["format"] < FORMAT:
            write_json(self.about_file, about | {"format": FORMAT})

    def head(self) -> dict[str, Any]:
        """The latest batch. It is named here before its commit, marked `pending`, so that a crash
        can make a report look stale but never fresh."""
        head = read_json(self.head_file, REWRITE_HEAD)
        if head is None:
            return {"batch": 0, "hash": ""}
        if not (isinstance(head.get("batch"), int) and isinstance(head.get("hash"), str)):
            raise StoreDamaged(f"{self.head_file} is damaged.", REWRITE_HEAD)
        return head

    @contextmanager
    def lock(self, purpose: str) -> Iterator[None]:
        """Sole use of the event database. The system frees it if this process dies."""
        lock_file, holder_file = self.path / "events.lock", self.path / "holder.txt"

        def holder() -> str:
            with suppress(OSError, ValueError):
                return holder_file.read_text(encoding="utf-8") or "another process"
            return "another process"

        try:
            try:
                release = locks.acquire(lock_file, min(self.wait, 0.5))
            except TimeoutError:
                if self.wait <= 0.5:
                    raise
                log.warning(f"The store is held by {holder()}. Waiting up to {self.wait:g} s.")
                release = locks.acquire(lock_file, self.wait - 0.5)
        except TimeoutError:
            raise StoreHeld(self.path, holder()) from None
        try:
            # A full disk must not stop a backup or a check.
            with suppress(OSError):
                holder_file.write_text(
                    f"{purpose} (user {self.actor}, process {os.getpid()} on"
                    f" {socket.gethostname()}, since {now():%Y-%m-%d %H:%M:%S} UTC)",
                    encoding="utf-8",
                )
            yield
        finally:
            release()
