"""An engine's work pack: to print, to download, and to enter the results on."""

from functools import partial

import pyarrow.compute as pc
from flask import Blueprint, make_response, request
from werkzeug import Response

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.text import Row
from fleetrisk.reports.work_pack import WorkPack, work_pack
from fleetrisk.web import address, downloads, links, review
from fleetrisk.web.boxes import boxes_of, optional
from fleetrisk.web.engine import of_engine
from fleetrisk.web.fitting import NEW_PART
from fleetrisk.web.guards import may_write
from fleetrisk.web.lists import due_days
from fleetrisk.web.pack_form import PackForm
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, detail_of_run, fleet_sums, of_run, site, visits

routes = Blueprint("work_pack", __name__)


def _pack(name: str, days: int, goal: float | None) -> WorkPack:
    own, fleet = of_engine(name), site().fleet
    due = own["due"]
    if goal is not None:
        due = detail_of_run(
            ("workscope", name, days, goal),
            lambda run: fleet.due(days, build_goal=goal, engine=name, run=run),
        )
    types = fleet._part_types(current_run()["run"])
    return work_pack(due, own["parts"], own["outstanding"], types, days)


def _alerts(engine: str, aircraft: set[str]) -> list[Row]:
    """The run's warnings name only the first few engines that are over a limit."""
    ours = {("engine", engine), *(("aircraft", name) for name in aircraft)}
    return [
        row for row in fleet_sums()["alerts"].to_pylist() if (row["level"], row["name"]) in ours
    ]


def _spares(name: str, pack: WorkPack, days: int, goal: float | None, run: int) -> list[Row]:
    places = [line for line in pack.rows if line["action"] or not line["engine"]]
    types = sorted({line["part_type"] for line in places if line["part_type"]})
    if not types:
        return []
    stock = of_run("stock", site().fleet._stock)
    stock = stock.filter(pc.field("part_type").isin(types))
    stocked = set(stock["part_type"].unique().to_pylist())
    if not (serials := {line["serial"] for line in places if line["part_type"] in stocked}):
        return []
    rows = of_engine(name)["rows"], stock
    return list(site().fleet._spares(name, rows, serials, goal, days, run))


def _form(name: str, pack: WorkPack, days: int, goal: float | None) -> PackForm:
    as_of = current_run()["as_of"]
    spares = detail_of_run(("spares", name, days, goal), partial(_spares, name, pack, days, goal))
    day = review.working_day()
    begun = [
        visit
        for visit in visits().get(name, ())
        if visit["date"] <= max(day, as_of) and visit["end_date"] != as_of
    ]
    return PackForm(name, pack.rows, spares, begun, of_engine(name)["last_modules"])


@routes.route("/work-pack", methods=["GET", "POST"])
def show() -> Response:
    name, days, goal = address.required("engine"), due_days(), address.number("build_goal")
    pack = _pack(name, days, goal)
    if request.method != "POST" and (form := downloads.asked_format()):
        return downloads.download(form, f"work pack {name[:60]}", pack.lines)
    entering, refusal = _form(name, pack, days, goal) if may_write() else None, None
    if entering and request.method == "POST":
        # The lines are known by their numbers, which hold only within one run.
        address.required("run")
        back = ("the work pack", links.here(run=None, entry=None))
        entry = review.new_entry(f"Work on engine {name}", back, current_run()["last_batch"])
        try:
            entering.fill(entry, review.typed())
            return review.propose(entry)
        except FleetRiskError as error:
            refusal = str(error)
    aircraft = {line["aircraft"] for line in pack.rows if line["aircraft"]}
    page = render(
        "work_pack.html",
        name=name,
        pack=pack,
        days=days,
        aircraft=sorted(aircraft),
        alerts=_alerts(name, aircraft),
        goal=goal,
        form=entering,
        typed={"date": str(review.working_day()), **review.typed()} if entering else {},
        refusal=refusal,
        shared=boxes_of("movements", ("date", "reference", "engine_tsn", "engine_csn")),
        new_part=optional(boxes_of("parts", NEW_PART)),
    )
    return make_response(page, 400 if refusal else 200)
