"""One part: its figures, its risk over its life, and its history."""

from flask import Blueprint, make_response, redirect
from werkzeug import Response as AnyResponse

from fleetrisk.api.browsing import View, page_of_table
from fleetrisk.arguments import DUE_DAYS
from fleetrisk.reports import part as report
from fleetrisk.reports import timeline
from fleetrisk.reports.reasons import why_due
from fleetrisk.reports.text import Row, source
from fleetrisk.reports.work_pack import further_items
from fleetrisk.web import address, charts, downloads, links
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, site

routes = Blueprint("part", __name__)
_USAGE_ROWS = 15


@routes.get("/part")
def show() -> AnyResponse:
    serial, number = address.required("serial"), address.text("part_number") or None
    run, fleet = current_run()["run"], site().fleet
    if number is None and len(fleet._parts_named(serial, run)) > 1:
        return redirect(links.to("/parts", q=serial))
    with address.looking_up():
        own = fleet._part(serial, number, DUE_DAYS, run)
    part, curve = own["part"], own["curve"]
    if form := downloads.asked_format():
        return downloads.download(form, f"part {serial[:60]}", part)
    view = View(page=address.whole("page", 1, least=1), size=_USAGE_ROWS)
    page = render(
        "part.html",
        part=part,
        report=report,
        timeline=timeline,
        history=_history(part),
        usage=page_of_table(part["usage"][::-1], "usage", view),
        items=_due(own),
        chart=curve and charts.risk_over_life(part, curve),
    )
    return make_response(page)


def _history(part: Row) -> list[Row]:
    """Each line with the batch, file and row of its source, so that it can be retracted."""
    places = {
        source(row, prefix): {key: row[prefix + key] for key in ("batch", "file", "row")}
        for name in ("balances", "movements", "inspections", "stays")
        for row in part[name].to_pylist()
        for prefix in (("", "removal_") if name == "stays" else ("",))
    }
    return [line | places[line["source"]] for line in timeline.timeline(part)]


def _due(own: Row) -> list[Row]:
    items = [
        *own["due"],
        *(it for first in own["due"] for it in further_items(first, own["items"])),
    ]
    return [{**item, "why": why_due(item, own["part"]["catalogue"])} for item in items]
