"""The reports as JSON, with the command line's keys, and the health route. Nothing here writes."""

from collections.abc import Iterable

from flask import Blueprint, Response, jsonify, make_response, request

from fleetrisk.errors import FleetRiskError, listed, nearest
from fleetrisk.reports.files import Report
from fleetrisk.web import address, downloads, what_if
from fleetrisk.web.batches import ledger
from fleetrisk.web.lists import LISTINGS, findings
from fleetrisk.web.site import current_run, long_request, site, state

routes = Blueprint("api", __name__)


def _takes(names: Iterable[str]) -> None:
    """A mistyped name must not pass for an answer to the question that was meant."""
    known = ["run", *names]
    for name in request.args:
        if name not in known:
            advice = nearest(name, known) or f"one of: {listed(known, 20)}"
            raise FleetRiskError(f"{request.path} takes no {name!r}. Use {advice}.")


def _answer(report: Report) -> Response:
    run, response = current_run(), downloads.send(report, "json")
    response.headers["Fleetrisk-Run"] = str(run["run"])
    response.headers["Fleetrisk-As-Of"] = str(run["as_of"])
    response.headers["Fleetrisk-Stale"] = str(run["stale"]).lower()
    return response


@routes.get("/api/<any('parts', 'near-limit', 'due'):name>")
def rows(name: str) -> Response:
    listing = LISTINGS[name]
    _takes([*address.FILTERS, *listing.windows, *listing.choices, "q", "sort", "page", "per_page"])
    size = address.whole("per_page", None, least=1)
    if size is None and "page" in request.args:
        raise FleetRiskError("page needs per_page.")
    view = listing.view(size)
    with long_request():
        page = listing.fetch(view)
        # A page shows the last rows for a number past the end; a program must be told to stop.
        response = _answer(page.rows if page.number == view.page else page.rows.slice(0, 0))
    response.headers["Fleetrisk-Rows"] = str(page.matched)
    return response


@routes.get("/api/part")
def part() -> Response:
    _takes(["serial", "part_number"])
    serial, number = address.required("serial"), address.text("part_number") or None
    run = current_run()["run"]
    with address.looking_up():
        return _answer(site().fleet.part(serial, number, run=run))


@routes.get("/api/fleet")
def fleet() -> Response:
    _takes([*address.FILTERS, "years"])
    years, run = address.whole("years", None), current_run()["run"]
    with long_request():
        return _answer(site().fleet.fleet(**address.filters(), years=years, run=run))


@routes.get("/api/<any('what-if', 'plan'):name>")
def trial(name: str) -> Response:
    _takes([*what_if.CHANGE_NAMES, *(what_if.term_names() if name == "plan" else ())])
    return _answer(what_if.answer(name))


@routes.get("/api/check")
def check() -> Response:
    _takes([])
    return _answer(findings())


@routes.get("/api/run")
def run_info() -> Response:
    _takes([])
    return _answer(current_run())


@routes.get("/api/store/log")
def store_log() -> Response:
    _takes([])
    return downloads.send(ledger().batches[::-1], "json")


@routes.get("/health")
def health() -> Response:
    """It needs no credentials, so it names no part, person or path."""
    try:
        run = site().fleet.run_info() if state()["runs"] else None
    except FleetRiskError:
        return make_response(jsonify(status="unreadable"), 503)
    if run is None:
        return jsonify(status="empty")
    return jsonify(status="ok", run=run["run"], as_of=str(run["as_of"]), stale=run["stale"])
