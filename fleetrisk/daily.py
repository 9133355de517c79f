"""The reports that the scheduled job leaves, and what changed since it last finished."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from fleetrisk.arguments import DUE_DAYS, NEAR_LIMIT_DAYS
from fleetrisk.errors import FleetRiskError
from fleetrisk.reports import html
from fleetrisk.reports.files import write_file
from fleetrisk.runs.results import Results
from fleetrisk.store.folder import StoreFolder, read_json, write_json
from fleetrisk.store.runs import Run, all_runs, describe, find_run


def write_reports(folder: StoreFolder, number: int, target: Path) -> dict[str, Any]:
    run = find_run(folder, number)
    marker = folder.path / "daily.json"
    earlier = _earlier_run(folder, run, read_json(marker))
    with Results(run) as results:
        reports = {
            "near-limit": results.near_limit(NEAR_LIMIT_DAYS, None),
            "due": results.due(DUE_DAYS),
            "fleet": results.fleet(),
            "check": results.check(),
            "changes": results.changes_since(earlier or run),
        }
    before, lacking = None, 0
    if earlier:
        # A run from an earlier release may not be readable, which leaves its figure not known.
        with suppress(FleetRiskError), Results(earlier) as results:
            sums = results.fleet()
            before, lacking = sums["expected_failures"], sums["unassessed"]

    day = target / run.about["as_of"]
    day.mkdir(parents=True, exist_ok=True)
    for name, report in reports.items():
        for form in ("csv", "json"):
            write_file(report, form, day / f"{name}.{form}")
    about = describe(folder, run)
    previous = None
    if earlier:
        previous = {"run": earlier.number, "expected_failures": before, "unassessed": lacking}
    write_file(html.summary(about, reports, previous), "html", day / "summary.html")
    workbook = {**about, **reports.pop("fleet"), **reports}
    write_file(workbook, "xlsx", day / "fleetrisk.xlsx")
    # Last of all: after a crash, the next job reports the same changes again.
    write_json(marker, {"run": run.number})
    return {
        "reports": str(day),
        "previous_run": earlier.number if earlier else None,
        "expected_failures": workbook["expected_failures"],
        "expected_failures_before": before,
        "unassessed": workbook["unassessed"],
        "findings": len(reports["check"]),
        "changes": reports["changes"],
    }


def _earlier_run(folder: StoreFolder, run: Run, marker: dict[str, Any] | None) -> Run | None:
    """The last job's run, so that no change is hidden by a crash or by an assessment since."""
    runs = [each for each in all_runs(folder) if each.number < run.number]
    if marker is None:
        return runs[-1] if runs else None
    return next((each for each in runs if each.number >= marker["run"]), None)
