"""The reports that the scheduled job leaves, and what changed since it last finished."""

import datetime as dt
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from fleetrisk.arguments import DUE_DAYS, NEAR_LIMIT_DAYS
from fleetrisk.errors import FleetRiskError
from fleetrisk.reports import html
from fleetrisk.reports.files import write_file
from fleetrisk.runs.fleet_risk import annual_risk, fleet_risk
from fleetrisk.runs.results import Results
from fleetrisk.store.chain import link
from fleetrisk.store.folder import StoreDamaged, StoreFolder, log, read_json, write_json
from fleetrisk.store.runs import Run, damage_in_run, describe, find_run, load_run, run_numbers

_REPORTS = ("due", "near-limit", "fleet", "check", "changes")
_FORMS = ("csv", "json")
_SUMMARY, _WORKBOOK = "summary.html", "fleetrisk.xlsx"
_NOTICES = "read-differently.txt"
_MOST_SHEET_ROWS = 1_000


@dataclass(frozen=True)
class _Comparison:
    changes: pa.Table
    # The earlier run's number and sums. None if there is no run to compare with.
    earlier: dict[str, Any] | None = None


def write_reports(
    folder: StoreFolder, number: int, target: Path, notices: Sequence[str] = ()
) -> dict[str, Any]:
    """Gives the changes since the last job. The files have those of all the date's jobs.

    `notices` are the job's own warnings, which the summary and the workbook add to the run's.
    """
    run = find_run(folder, number)
    date = run.about["as_of"]
    last_job, since = _marks(folder, target)
    with Results(run) as results:
        of_job = of_day = _compare(folder, results, last_job)
        if since.get(date, last_job) != last_job:
            of_day = _compare(folder, results, since[date])
        reports = {
            "near-limit": results.near_limit(NEAR_LIMIT_DAYS, None),
            "due": results.due(DUE_DAYS),
            "fleet": fleet_risk(results),
            "check": results.check(),
            "changes": of_day.changes,
        }

    day = target / date
    day.mkdir(parents=True, exist_ok=True)
    about = describe(folder, run)
    about["warnings"] += notices
    files = [(reports[name], form, f"{name}.{form}") for name in _REPORTS for form in _FORMS]
    summary = html.summary(about, reports, of_day.earlier)
    workbook = {**about, **reports.pop("fleet"), **reports}
    with ThreadPoolExecutor(2) as writers:
        list(writers.map(lambda each: write_file(each[0], each[1], day / each[2]), files))
    # Its writer is all Python, and beside the others would only keep them waiting.
    write_file(_for_a_person(workbook), "xlsx", day / _WORKBOOK)
    write_file(summary, "html", day / _SUMMARY)
    if notices:
        # They are given once, and a later job on this date writes the summary again without them.
        with (day / _NOTICES).open("a", encoding="utf-8") as file:
            file.writelines(f"{notice}\n\n" for notice in notices)
    # Last of all: after a crash, the next job reports the same changes again.
    kept = run_numbers(folder)
    since = {each: first for each, first in since.items() if first in kept}
    since[date] = of_day.earlier["run"] if of_day.earlier else number
    marks = {"run": number, "since": since}
    write_json(folder.daily_file, marks | {"hash": link("", marks)})
    earlier = of_job.earlier or {}
    return {
        "reports": str(day),
        "previous_run": earlier.get("run"),
        "reports_since_run": since[date],
        "expected_failures": workbook["expected_failures"],
        "expected_failures_before": earlier.get("expected_failures"),
        "unassessed": workbook["unassessed"],
        "findings": len(reports["check"]),
        "changes": of_job.changes,
    }


def _for_a_person(workbook: dict[str, Any]) -> dict[str, Any]:
    """The most urgent rows of each list, and a word on where the others are."""
    long = {
        name: table
        for name, table in workbook.items()
        if isinstance(table, pa.Table) and len(table) > _MOST_SHEET_ROWS
    }
    said = [
        f"The sheet {name} has the first {_MOST_SHEET_ROWS:,} of {len(table):,} rows. All are in"
        f" {name if name in _REPORTS else 'fleet'}.csv."
        for name, table in long.items()
    ]
    cut = {name: table.slice(0, _MOST_SHEET_ROWS) for name, table in long.items()}
    left_out = {"left out": pa.table({"detail": said})} if said else {}
    return left_out | workbook | cut | {"warnings": [*said, *workbook["warnings"]]}


def _marks(folder: StoreFolder, target: Path) -> tuple[int | None, dict[str, int]]:
    """The last job's run, and by date the run that the date's first job compared with."""
    with suppress(StoreDamaged):
        marks = read_json(folder.daily_file)
        if marks is None and not any(target.glob(f"*/{_SUMMARY}")):
            return None, {}
        # Release 0.1.0 wrote the run alone.
        if marks and marks.keys() == {"run"} and isinstance(marks["run"], int):
            return marks["run"], {}
        if marks and marks.pop("hash", None) == link("", marks):
            return marks["run"], marks["since"]
    log.warning(
        f"{folder.daily_file} is missing or damaged, so the changes are those since the run before"
        " this one. This job writes it again."
    )
    return None, {}


def _compare(folder: StoreFolder, results: Results, wanted: int | None) -> _Comparison:
    """With the wanted run, so that no change is hidden by a crash or by an assessment since.

    Failing that, with an older one, which repeats changes, before a newer one, which hides some.
    """
    numbers = [number for number in run_numbers(folder) if number < results.published.number]
    if wanted is None:
        wanted = max(numbers, default=0)
    elif wanted not in numbers:
        log.warning(f"Run {wanted} is gone, so the changes since it may not all be listed.")
    for number in sorted(numbers, key=lambda each: (each > wanted, abs(each - wanted))):
        try:
            earlier = load_run(folder, number)
            return _Comparison(results.changes_since(earlier), _sums(earlier))
        except (StoreDamaged, duckdb.Error):
            if (damage := damage_in_run(folder, number)) is None:
                raise
            log.warning(f"The changes since run {number} cannot be listed. {damage}")
    return _Comparison(results.changes_since(results.published))


def _sums(run: Run) -> dict[str, Any]:
    sums: dict[str, Any] = {"expected_failures": None, "unassessed": 0}
    # A run from an earlier release may not be readable, which leaves its figure not known.
    with suppress(FleetRiskError), Results(run) as results:
        sums = annual_risk(results)
    return {"run": run.number} | {key: sums[key] for key in ("expected_failures", "unassessed")}


def prune_reports(target: Path, keep: int, spare: dt.date) -> list[str]:
    """Of all but the latest dates, delete the files that the job wrote, and no other."""
    dated = target.glob("[0-9]" * 4 + "-[0-9][0-9]" * 2)
    days = [day for day in sorted(dated) if (day / _SUMMARY).is_file()]
    old = [day for day in days[:-keep] if day.name != spare.isoformat()]
    names = [
        *(f"{name}.{form}" for name in _REPORTS for form in _FORMS),
        _NOTICES,
        _WORKBOOK,
        _SUMMARY,
    ]
    for day in old:
        try:
            for name in names:
                (day / name).unlink(missing_ok=True)
            if not any(day.iterdir()):
                day.rmdir()
        except OSError as error:
            log.warning(f"{error.filename} could not be deleted ({error.strerror}).")
    return [day.name for day in old if not (day / _SUMMARY).exists()]
