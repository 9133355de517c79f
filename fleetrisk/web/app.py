"""The Flask application: its routes, its guards, and what it says when something goes wrong."""

import logging
import shlex

from flask import Flask, Response, g, jsonify, make_response, request
from werkzeug.exceptions import HTTPException

from fleetrisk.api import Fleet
from fleetrisk.api.browsing import StoreDamaged, StoreHeld
from fleetrisk.errors import FleetRiskError
from fleetrisk.web import (
    documents,
    engine,
    guards,
    json_api,
    lists,
    overview,
    part,
    part_type,
    recording,
    records,
    review,
    what_if,
    work_pack,
)
from fleetrisk.web.rendering import render
from fleetrisk.web.settings import Settings
from fleetrisk.web.site import NoRun, Site, site

log = logging.getLogger("fleetrisk")
_TITLES = {400: "That cannot be shown", 403: "Not allowed", 413: "Too large", 503: "Busy"}


def create_app(fleet: Fleet, settings: Settings) -> Flask:
    app = Flask("fleetrisk.web")
    app.config["MAX_CONTENT_LENGTH"] = settings.upload_bytes
    app.extensions["fleetrisk"] = Site(fleet, settings)
    app.before_request(guards.admit)
    app.before_request(_note_assessment)
    app.after_request(guards.add_headers)
    showing = (overview, lists, engine, work_pack, part, part_type, documents, what_if, json_api)
    for module in (*showing, records, recording, review):
        app.register_blueprint(module.routes)
    app.register_error_handler(NoRun, _no_run)
    app.register_error_handler(FleetRiskError, _refused)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, _fault)
    return app


def _note_assessment() -> None:
    """Before the page reads its run, so that one published meanwhile is still waited for."""
    job = site().assessor.latest
    g.is_assessing = bool(job and job.is_running) and request.method == "GET"


def _is_for_a_program() -> bool:
    return request.path.startswith("/api/") or request.path == "/health"


def _failure(status: int, title: str, message: str) -> Response:
    if _is_for_a_program():
        return make_response(jsonify(error=message), status)
    if "is_admitted" not in g:
        return Response(message, status, mimetype="text/plain")
    return make_response(render("error.html", title=title, message=message), status)


def _no_run(error: NoRun) -> Response:
    if _is_for_a_program() or "format" in request.args:
        return _failure(404, "No figures yet", str(error))
    return make_response(render("empty.html", store=shlex.quote(str(site().fleet.path))))


def _refused(error: FleetRiskError) -> Response:
    if isinstance(error, StoreHeld):
        message = f"The store is held by {error.holder}. Try again when that is done."
        return _failure(503, _TITLES[503], message)
    # `Fleet` gives a cause only with a fault of the disk or the database.
    if error.__cause__ or isinstance(error, StoreDamaged):
        return _failure(500, "The store cannot be read", str(error))
    return _failure(400, _TITLES[400], str(error))


def _http_error(error: HTTPException) -> Response:
    status, message = error.code or 500, str(error.description)
    if status == 413:
        message = (
            f"An upload may be up to {site().settings.max_upload:,} MB, so nothing was read. Split"
            " it, load it with 'fleetrisk ingest', or start the server with a larger --max-upload."
        )
    elif error is request.routing_exception and status == 404:
        message = "There is no page at this address."
    response = _failure(status, _TITLES.get(status, error.name.capitalize()), message)
    response.headers.extend(h for h in error.get_headers() if h[0] != "Content-Type")
    return response


def _fault(error: Exception) -> Response:
    log.error(f"{request.method} {request.full_path} failed.", exc_info=error)
    cause = (isinstance(error, OSError) and error.strerror) or "a fault in fleetrisk itself"
    return _failure(500, "Something went wrong", f"The request failed: {cause}. See the log.")
