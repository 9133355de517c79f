"""An engine's work pack: to print, to download, and to enter the results on."""

from flask import Blueprint, make_response, request
from werkzeug import Response

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.text import Row
from fleetrisk.reports.work_pack import WorkPack, work_pack
from fleetrisk.web import address, downloads, links, review
from fleetrisk.web.boxes import boxes_of, optional
from fleetrisk.web.engine import parts_of
from fleetrisk.web.fitting import NEW_PART
from fleetrisk.web.guards import may_write
from fleetrisk.web.lists import due_days
from fleetrisk.web.pack_form import PackForm
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, detail_of_run, fleet_sums, of_run, site, visits

routes = Blueprint("work_pack", __name__)


def _pack(name: str, days: int, goal: float | None) -> WorkPack:
    run, fleet = current_run()["run"], site().fleet
    parts = parts_of(name)[0]
    due = fleet.due(days, build_goal=goal, engine=name, run=run)
    outstanding = fleet._outstanding(days, run, engine=name)
    return work_pack(due, parts, outstanding, fleet._part_types(run), days)


def _alerts(engine: str, aircraft: set[str]) -> list[Row]:
    """The run's warnings name only the first few engines that are over a limit."""
    ours = {("engine", engine), *(("aircraft", name) for name in aircraft)}
    return [
        row for row in fleet_sums()["alerts"].to_pylist() if (row["level"], row["name"]) in ours
    ]


def _form(name: str, pack: WorkPack, days: int, goal: float | None) -> PackForm:
    fleet, as_of = site().fleet, current_run()["as_of"]
    stocked = of_run("types with spares", fleet._types_with_spares)
    serials = {
        line["serial"]
        for line in pack.rows
        if line["part_type"] in stocked and (line["action"] or not line["engine"])
    }
    key = ("spares", name, days, goal)
    spares = (
        detail_of_run(key, lambda run: fleet._spares(name, serials, goal, days, run))
        if serials
        else []
    )
    day = review.working_day()
    begun = [
        visit
        for visit in visits().get(name, ())
        if visit["date"] <= max(day, as_of) and visit["end_date"] != as_of
    ]
    return PackForm(name, pack.rows, spares, begun)


@routes.route("/work-pack", methods=["GET", "POST"])
def show() -> Response:
    name, days, goal = address.required("engine"), due_days(), address.number("build_goal")
    # Kept, since its form comes back to be read against it.
    pack = detail_of_run(("pack", name, days, goal), lambda _: _pack(name, days, goal))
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
