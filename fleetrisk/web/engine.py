"""One engine: its limiting part, the life left in each part, and what is due."""

from typing import Any

import pyarrow as pa
from flask import Blueprint

from fleetrisk.reports.text import Row
from fleetrisk.web import address, strips
from fleetrisk.web.lists import due_days
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, site, visits

routes = Blueprint("engine", __name__)
_WORST = ("cracked", "over-limit", "unknown")


@routes.get("/engine")
def show() -> str:
    name, run, fleet = address.required("engine"), current_run()["run"], site().fleet
    table, lives = parts_of(name)
    parts = table.to_pylist()
    installed = [part for part in parts if part["engine"]]
    modules: dict[tuple[str, str], list[Row]] = {}
    for part in installed:
        modules.setdefault((part["module"] or "", part["module_serial"] or ""), []).append(part)
    due = fleet.due(due_days(), engine=name, run=run).to_pylist()
    return render(
        "engine.html",
        name=name,
        installed=installed,
        stripped=[part for part in parts if not part["engine"]],
        vacancies=[item for item in due if item["status"] == "missing"],
        modules=sorted(modules.items(), key=lambda each: (not each[0][0], each[0])),
        sums=fleet.fleet(engine=name, run=run),
        due=due,
        days=due_days(),
        visits=visits().get(name, []),
        bars=strips.life_left(installed, lives),
        **_limiters(installed),
    )


def parts_of(name: str) -> tuple[pa.Table, dict[tuple[str, str], float]]:
    """And each one's flight cycles until it must be retired."""
    run = current_run()["run"]
    with address.looking_up():
        listed = site().fleet.parts(engine=name, run=run)
    # The reports drop a scrapped part, but the shop has its place to fill.
    more = site().fleet._in_shop(name, run)
    return pa.concat_tables([listed, more["scrapped"]]), more["lives"]


def _limiters(installed: list[Row]) -> dict[str, Any]:
    """`installed` is in order of urgency. A part with no figure may be the real limiter."""
    limited = [part for part in installed if part["status"] == "ok" and part["limited_by"]]
    left = {}
    for key in ("cycles_to_limit", "hours_to_limit"):
        figures = [part[key] for part in limited]
        left[key] = None if None in figures else min(figures, default=None)
    firsts = [part for key in left for part in limited if part[key] == left[key] is not None]
    return {
        "unsound": [part for worst in _WORST for part in installed if part["status"] == worst],
        "soonest": next(iter(firsts or limited), None),
        "left": left,
    }
