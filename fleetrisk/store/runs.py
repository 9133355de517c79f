"""Published runs: numbered folders of Parquet that never change once they have their number."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.store import run_files
from fleetrisk.store.drafts import draft_in
from fleetrisk.store.folder import StoreDamaged, StoreFolder, read_json, sync, write_json

_DRAFT_PREFIX = ".draft-"


@dataclass(frozen=True)
class Run:
    number: int
    path: Path
    about: dict[str, Any]


def run_numbers(folder: StoreFolder) -> list[int]:
    names = (path.name for path in folder.runs.glob("[0-9]*"))
    return sorted(int(name) for name in names if name.isdecimal() and name == f"{int(name):06}")


def run_path(folder: StoreFolder, number: int) -> Path:
    return folder.runs / f"{number:06}"


def load_run(folder: StoreFolder, number: int, *, thorough: bool = False) -> Run:
    """Raises `StoreDamaged` unless its files are as published. `thorough` reads them all."""
    path = run_path(folder, number)
    try:
        if (about := _about(path)) is None:
            faults = ["run.json is missing or cannot be read"]
        elif about.get("lists_files") or (path / run_files.LIST).exists():
            faults = list(run_files.faults_against_list(path, thorough))
        else:
            faults = list(run_files.faults_without_list(path, thorough))
    except OSError as error:
        about, faults = None, [f"{error.filename} cannot be read ({error.strerror})"]
    if about is None or faults:
        raise StoreDamaged(
            f"Run {number} is damaged: in {path}, {listed(faults, 4)}.",
            "The records are not affected: run 'fleetrisk assess' for sound figures. Then restore"
            " that folder from a backup, or delete it.",
        )
    return Run(number, path, about)


def _about(path: Path) -> dict[str, Any] | None:
    try:
        about = read_json(path / "run.json") or {}
        dt.date.fromisoformat(about["as_of"])
        dt.datetime.fromisoformat(about["assessed_at"])
    except (StoreDamaged, KeyError, TypeError, ValueError):
        return None
    shape = {"last_batch": int, "batch_hash": str, "code_version": str, "warnings": list}
    return about if all(isinstance(about.get(key), shape[key]) for key in shape) else None


def damage_in_run(folder: StoreFolder, number: int) -> StoreDamaged | None:
    """From reading every file. A run that is pruned meanwhile is not damaged."""
    try:
        load_run(folder, number, thorough=True)
    except StoreDamaged as damage:
        return damage if run_path(folder, number).exists() else None
    return None


def find_run(folder: StoreFolder, number: int | None) -> Run:
    """That run, or the latest."""
    folder.about()
    numbers = run_numbers(folder)
    if not numbers:
        raise FleetRiskError(f"The store at {folder.path} has no run yet. Run 'fleetrisk assess'.")
    if number is not None and number not in numbers:
        latest = listed(map(str, reversed(numbers)))
        raise FleetRiskError(f"There is no run {number}. The store has runs {latest}.")
    return load_run(folder, numbers[-1] if number is None else number)


def latest_sound(folder: StoreFolder) -> Run | None:
    """The latest run, unless there is none or it is damaged."""
    with suppress(FleetRiskError):
        return find_run(folder, None)
    return None


def describe(folder: StoreFolder, run: Run) -> dict[str, Any]:
    about, newest = run.about, folder.head()["batch"]
    stale = newest > about["last_batch"]
    since = (
        f"Records have arrived since run {run.number}: it has batches up to {about['last_batch']},"
        f" and the store has {newest}. Run 'fleetrisk assess' to bring them in."
    )
    unknown = (
        f"{folder.head_file} is missing or out of date, so records may have arrived since run"
        f" {run.number}. 'fleetrisk store log' writes it again."
    )
    return {
        "run": run.number,
        "as_of": dt.date.fromisoformat(about["as_of"]),
        "last_batch": about["last_batch"],
        "batch_hash": about["batch_hash"],
        "code_version": about["code_version"],
        "assessed_at": dt.datetime.fromisoformat(about["assessed_at"]),
        "assessed_by": about.get("assessed_by"),
        "simulated": bool(folder.about().get("simulated")),
        "stale": stale,
        "warnings": [
            *about["warnings"],
            *[unknown] * (newest < about["last_batch"]),
            *[since] * stale,
        ],
        "files_set_aside": about.get("files_set_aside", 0),
    }


def drafting(folder: StoreFolder) -> AbstractContextManager[Path]:
    """A working folder beside the runs."""
    folder.runs.mkdir(exist_ok=True)
    return draft_in(folder.runs, _DRAFT_PREFIX)


def publish(folder: StoreFolder, tables: Path, about: dict[str, Any]) -> Run:
    """Any folder of files becomes the next run. None of them may change afterwards."""
    write_json(tables / "run.json", {**about, "assessed_by": folder.actor, "lists_files": True})
    latest = max(run_numbers(folder), default=None)
    run_files.write_list(tables, run_path(folder, latest) if latest else None)
    for path in tables.rglob("*"):
        sync(path)
    while True:
        number = max(run_numbers(folder), default=0) + 1
        try:
            tables.rename(run_path(folder, number))
        except OSError:
            # Another assessment took the number first.
            if not run_path(folder, number).exists():
                raise
        else:
            sync(folder.runs)
            return load_run(folder, number)


def prune(folder: StoreFolder, keep: int, spare: Collection[int] = ()) -> list[int]:
    """Remove all but the latest runs. Each can be made again from its date and last batch."""
    folder.about()
    with drafting(folder) as draft, folder.lock("store prune"):
        removed = [number for number in run_numbers(folder)[:-keep] if number not in spare]
        for number in removed:
            run_path(folder, number).rename(draft / str(number))
    return removed
