"""The first page: what needs action now, and the risk that the fleet carries."""

import datetime as dt
import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pyarrow.compute as pc
from flask import Blueprint

from fleetrisk.api.browsing import View
from fleetrisk.arguments import DUE_DAYS, NEAR_LIMIT_DAYS
from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.reasons import why_due
from fleetrisk.reports.text import Row
from fleetrisk.web import charts, strips
from fleetrisk.web.lists import findings
from fleetrisk.web.rendering import render
from fleetrisk.web.site import Site, current_run, fleet_sums, key_of, of_run, site, state

routes = Blueprint("overview", __name__)
_ROWS_SHOWN = 12
_CONTRIBUTORS = 5
_TREND_DATES, _MOST_RUNS = 60, 2000
# A large fleet's charts are finished behind the page, which does not wait for them.
_PATIENCE_SECONDS = 1.5


@routes.get("/")
def show() -> str:
    run, sums, served = current_run(), fleet_sums(), site()
    numbers = tuple(number for number in state()["runs"] if number <= run["run"])[-_MOST_RUNS:]
    lists = of_run("overview", partial(_lists, sums))
    slow: dict[Hashable, Callable[[], Row]] = {
        key_of(run, "timeline"): partial(_timeline, served, sums, run),
        key_of(run, "trend", numbers): partial(_trend, served, numbers),
        key_of(run, "forecast"): partial(_forecast, served, run["run"]),
    }
    for key, work in slow.items():
        served.tables.begin(key, work)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    timeline, trend, forecast = (_by(deadline, *each) for each in slow.items())
    return render(
        "overview.html",
        sums=sums,
        most=_ROWS_SHOWN,
        charts=charts,
        timeline=timeline,
        trend=trend,
        forecast=forecast,
        **lists,
    )


def _by(deadline: float, key: Hashable, work: Callable[[], Row]) -> Row | None:
    try:
        return site().tables.get_soon(key, work, max(deadline - time.monotonic(), 0))
    except FleetRiskError as error:
        return {"failure": str(error)}


def _timeline(served: Site, sums: Row, run: Row) -> Row:
    engines = served.fleet._engines(sums["by_engine"], run["run"]).slice(0, _ROWS_SHOWN)
    visits = served.fleet._visits(run["run"])
    return {"strips": strips.removals(engines.to_pylist(), visits, run["as_of"])}


def _lists(sums: Row, run: int) -> dict[str, Any]:
    fleet = site().fleet
    now = fleet._page("due", View(only={"priority": "mandatory"}, size=_ROWS_SHOWN), run, days=0)
    types = fleet._part_types(run)
    near = fleet._page("near_limit", View(size=1), run, days=NEAR_LIMIT_DAYS, hours=None)
    # A part that is tracked by its limits alone lacks a risk, and is in no doubt for that.
    lacking = sums["unassessed_parts"]
    doubtful = lacking.filter(
        ~pc.field("limit_only") | ~pc.field("status").isin(["ok", "over-limit"])
    )
    installed = doubtful["status"].to_pylist()
    return {
        "grave": findings().filter(pc.field("severity") == "alert"),
        "doubtful": doubtful,
        "by_limits": len(lacking) - len(doubtful),
        "doubtful_spares": sum(
            near.totals.get(s, 0) - installed.count(s) for s in ("cracked", "unknown")
        ),
        "now": now,
        "actions": [
            item | {"why": why_due(item, types.get(item["part_type"]))}
            for item in now.rows.to_pylist()
        ],
        "due": fleet._page("due", View(size=1), run, days=DUE_DAYS),
        "near": near,
        "due_days": DUE_DAYS,
        "near_days": NEAR_LIMIT_DAYS,
        "top_parts": fleet._riskiest_parts(_CONTRIBUTORS, sums["expected_failures"], run),
        "top_engines": _largest(sums, "by_engine"),
        "top_types": _largest(sums, "by_part_type"),
    }


def _largest(sums: Row, breakdown: str) -> list[Row]:
    known = sums[breakdown].filter(pc.field("expected_failures").is_valid())
    ordered = known.sort_by([("expected_failures", "descending")])
    return list(ordered.slice(0, _CONTRIBUTORS).to_pylist())


def _trend(served: Site, numbers: tuple[int, ...]) -> dict[str, Any]:
    """The last run made for each of the latest dates, by date; and the runs that cannot be read."""
    by_date: dict[dt.date, Row] = {}
    unreadable = []
    for number in reversed(numbers):
        try:
            run = served.fleet.run_info(number)
            if run["as_of"] not in by_date:
                sums = served.figures.get(key_of(run), partial(served.fleet._annual_risk, number))
                by_date[run["as_of"]] = run | sums
        except FleetRiskError:
            unreadable.append(number)
        if len(by_date) == _TREND_DATES:
            break
    return {"runs": [by_date[day] for day in sorted(by_date)], "unreadable": unreadable[::-1]}


def _forecast(served: Site, run: int) -> Row:
    with served.forecast:
        return served.fleet.fleet(years=1, run=run)
