"""One engine: its limiting part, the life left in each part, and what is due."""

from typing import Any

import pyarrow as pa
from flask import Blueprint

from fleetrisk.reports.text import Row
from fleetrisk.web import address, strips
from fleetrisk.web.lists import due_days
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, detail_of_run, site, visits

routes = Blueprint("engine", __name__)
_WORST = ("cracked", "over-limit", "unknown")


@routes.get("/engine")
def show() -> str:
    name = address.required("engine")
    own = of_engine(name)
    parts, due = own["parts"].to_pylist(), own["due"].to_pylist()
    installed = [part for part in parts if part["engine"]]
    modules: dict[tuple[str, str], list[Row]] = {}
    for part in installed:
        modules.setdefault((part["module"] or "", part["module_serial"] or ""), []).append(part)
    return render(
        "engine.html",
        name=name,
        installed=installed,
        stripped=[part for part in parts if not part["engine"]],
        vacancies=[item for item in due if item["status"] == "missing"],
        modules=sorted(modules.items(), key=lambda each: (not each[0][0], each[0])),
        sums=own["sums"],
        due=due,
        days=due_days(),
        visits=visits().get(name, []),
        bars=strips.life_left(installed, own["lives"]),
        **_limiters(installed),
    )


def of_engine(name: str) -> Row:
    """Kept, since its page, its work pack and that pack's form follow one another."""
    days, fleet = due_days(), site().fleet
    current_run()
    with address.looking_up():
        found = detail_of_run(("engine", name, days), lambda run: fleet._engine(name, days, run))
    # The reports drop a scrapped part, but the shop has its place to fill.
    return found | {"parts": pa.concat_tables([found["parts"], found["scrapped"]])}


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
