"""Reports as files, written by the same code as the command line's."""

import re
import tempfile

import pyarrow as pa
from flask import Response, g, request, send_file

from fleetrisk.reports.document import Document
from fleetrisk.reports.files import Report, write_bytes
from fleetrisk.reports.html import cautions
from fleetrisk.web import address
from fleetrisk.web.site import run_warnings

_TYPES = {
    "csv": "text/csv",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def asked_format() -> str | None:
    return address.choice("format", ("xlsx", "csv"))


def send(report: Report | Document, form: str, name: str | None = None) -> Response:
    """By way of the disk, so that a million rows are never text in memory."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_bytes(report, form, file)
    size = file.tell()
    file.seek(0)
    response = send_file(file, _TYPES[form], as_attachment=bool(name), download_name=name)
    response.content_length = size
    return response


def file_name(title: str, form: str) -> str:
    words = [title]
    if "run" in g:
        marks = {"simulated": g.run["simulated"], "OUT-OF-DATE": g.run["stale"]}
        words += [g.run["as_of"], f"run {g.run['run']}", *filter(marks.get, marks)]
    return re.sub(r"\W+", "-", " ".join(map(str, words))).strip("-") + f".{form}"


def download(form: str, title: str, report: Report) -> Response:
    """A file is passed on without its page, so it says itself which run and rows it holds."""
    if form == "xlsx":
        sheets = {"list": report} if isinstance(report, pa.Table) else report
        report = {**sheets, "about": _about()}
    return send(report, form, file_name(title, form))


def _about() -> pa.Table:
    facts = []
    if "run" in g:
        facts += [(key, value) for key, value in g.run.items() if key != "warnings"]
        facts += cautions(g.run, [each["detail"] for each in run_warnings()])
    facts += [
        (f"chosen: {key}", value)
        for key, value in request.args.items(multi=True)
        if value and key not in ("format", "page", "run")
    ]
    return pa.table({"about": [key for key, _ in facts], "detail": [str(v) for _, v in facts]})
