"""The documents to hand over: on the screen, or as a file."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, make_response

from fleetrisk.reports import documents
from fleetrisk.reports.document import Document
from fleetrisk.web import address, downloads
from fleetrisk.web.rendering import render
from fleetrisk.web.site import current_run, long_request, site

routes = Blueprint("documents", __name__)
_ROWS_SHOWN = 200


def _show(ask: Callable[..., Any], lay_out: Callable[..., Document], **chosen: Any) -> Response:
    run, form = current_run(), address.choice("format", ("pdf", "xlsx", "csv"))
    with long_request(), address.looking_up():
        report = ask(run=run["run"], **chosen)
    if form is None:
        # Every page gives the run's own warnings.
        document = lay_out(report, run | {"warnings": [], "simulated": False})
        return make_response(render("document.html", document=document, most=_ROWS_SHOWN))
    document = lay_out(report, run)
    name = f"{document.title} {chosen.get('serial') or ''}"
    name += chosen["engine"] if isinstance(chosen.get("engine"), str) else ""
    with long_request():
        content = document if form == "pdf" else document.as_data(form)
        return downloads.send(content, form, downloads.file_name(name[:90], form))


@routes.get("/status")
def status() -> Response:
    return _show(site().fleet.status, documents.status, engine=address.required("engine"))


@routes.get("/trace")
def trace() -> Response:
    serial, number = (address.text(name) or None for name in ("serial", "part_number"))
    lay_out = documents.trace if serial else documents.chains
    return _show(
        site().fleet.trace, lay_out, serial=serial, part_number=number, **address.filters()
    )


@routes.get("/directives")
def directives() -> Response:
    return _show(site().fleet.directives, documents.directives, **address.filters())
