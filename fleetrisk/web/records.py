"""The clerk's pages: the batches and findings, uploading files, and assessing again."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from flask import Blueprint, abort, g, make_response, redirect, request
from werkzeug import Response

from fleetrisk.arguments import date_of
from fleetrisk.errors import FleetRiskError
from fleetrisk.intake.options import DATE_ORDERS, DECIMALS, NA_MEANINGS
from fleetrisk.model.records import KINDS
from fleetrisk.model.tables import label_of
from fleetrisk.reports.text import Row
from fleetrisk.web import address, column_names, review
from fleetrisk.web.batches import ledger_or_holder
from fleetrisk.web.guards import actor
from fleetrisk.web.lists import findings
from fleetrisk.web.rendering import render
from fleetrisk.web.short_forms import FORMS
from fleetrisk.web.site import fleet_sums, long_request, of_run, site, state
from fleetrisk.web.uploads import Upload

routes = Blueprint("records", __name__, url_prefix="/records")
_ROWS_SHOWN = 10
_ROWS_A_CAUSE = 3


def _choices(upload: Upload | None = None) -> dict[str, tuple[str, tuple[str, ...]]]:
    unkept = [upload.new_profile] if upload and upload.new_profile else []
    return {
        "date_order": ("Date order", DATE_ORDERS),
        "decimal": ("Decimal mark", DECIMALS),
        "na": ("N/A means", NA_MEANINGS),
        "kind": ("Kind of record", tuple(KINDS)),
        "profile": (
            "Profile",
            tuple(dict.fromkeys([*column_names.profiles(site().fleet), *unkept])),
        ),
    }


@routes.get("")
def show() -> str:
    ledger, holder = ledger_or_holder()
    found, failure = None, None
    try:
        found = findings() if state()["runs"] else None
    except FleetRiskError as error:
        # Assessing again mends a run that cannot be read, so this page must still be shown.
        failure = str(error)
    return render(
        "records.html",
        ledger=ledger,
        holder=holder,
        findings=found,
        causes=[] if found is None else _by_cause(found),
        failure=failure,
        most=_ROWS_SHOWN,
        choices=_choices(),
        short_forms=FORMS,
        day=review.working_day(),
    )


def _by_cause(found: Any) -> list[tuple[str, int, list[Row]]]:
    """Each one's code, count and first rows. A common cause must not crowd out a rare one."""
    causes, start = [], 0
    for each in found["finding"].value_counts().to_pylist():
        rows = found.slice(start, min(each["counts"], _ROWS_A_CAUSE)).to_pylist()
        causes.append((each["values"], each["counts"], rows))
        start += each["counts"]
    return causes


def _reading_options(earlier: Upload | None) -> dict[str, Any]:
    options: dict[str, Any] = {
        "set": {},
        "encoding": request.form.get("encoding", "").strip() or None,
        "ignore": [*filter(None, map(str.strip, request.form.get("ignore", "").split(";")))],
    }
    for name, (label, allowed) in _choices(earlier).items():
        options[name] = request.form.get(name) or None
        if options[name] not in (None, *allowed):
            raise FleetRiskError(f"{label} cannot be {options[name]!r}.")
    for pair in filter(str.strip, request.form.get("set", "").split(";")):
        column, equals, value = map(str.strip, pair.partition("="))
        if not equals or column in options["set"]:
            raise FleetRiskError(f"Write column=value, once for each column, not {pair!r}.")
        options["set"][column] = value
    return options | {name: name in request.form for name in ("quarantine", "correct")}


def _held(token: str) -> Upload:
    found = site().uploads.find(token, g.user)
    return found or abort(404, "That upload is no longer held. Send its files again.")


def _read(upload: Upload) -> Response:
    with long_request():
        upload.read(site().fleet)
    site().uploads.hold(upload)
    return redirect(f"/records/uploads/{upload.token}", 303)


@routes.post("/uploads")
def receive() -> Response:
    earlier = site().uploads.find(request.form.get("earlier", ""), g.user)
    upload = Upload(g.user, _reading_options(earlier))
    if files := [file for file in request.files.getlist("files") if file.filename]:
        upload.take(files)
    elif request.form.get("earlier"):
        upload.take_from(_held(request.form["earlier"]))
    else:
        raise FleetRiskError("No file was chosen. Go back and choose one or more.")
    name = upload.options["profile"]
    if earlier and earlier.profile and name and name == earlier.new_profile:
        upload.take_profile(name, earlier.profile.read_text(encoding="utf-8"))
    elif name:
        upload.profile = column_names.profiles(site().fleet)[name]
    return _read(upload)


def _naming(upload: Upload) -> column_names.Naming | None:
    """Of the file that the address names, or else of one that was not understood."""
    label = address.text("columns") or upload.misunderstood or ""
    kind = address.choice("kind", KINDS) or upload.options["kind"]
    for path in upload.files:
        if label == path.name or label.startswith(label_of(path.name, "_")[:-2]):
            with long_request():
                sheet = label[len(path.name) + 2 : -1]
                layouts = column_names.remembered_layouts(site().fleet)
                encoding = upload.options["encoding"]
                return column_names.naming(path, sheet, kind, encoding, upload.profile, layouts)
    return None


def _review(upload: Upload, typed: Mapping[str, str], refusal: str | None = None) -> str:
    return review.show(
        "upload.html",
        upload,
        choices=_choices(upload),
        naming=None if upload.is_stored else _naming(upload),
        kinds=KINDS,
        hour_units=column_names.HOUR_UNITS,
        typed=typed,
        refusal=refusal,
    )


@routes.get("/uploads/<token>")
def check(token: str) -> str:
    return _review(_held(token), {})


@routes.post("/uploads/<token>")
def confirm(token: str) -> Response:
    return review.confirm(_held(token))


@routes.route("/uploads/<token>/columns", methods=["GET", "POST"])
def name_columns(token: str) -> Response:
    if request.method != "POST":
        return make_response(check(token))
    earlier = _held(token)
    try:
        named = _naming(earlier) or abort(404, "That upload has no such table.")
        text = column_names.profile_of(named, request.form, earlier.options)
        name = column_names.free_name(site().fleet, request.form.get("profile", "").strip(), text)
    except FleetRiskError as error:
        return make_response(_review(earlier, request.form, str(error)), 400)
    upload = Upload(g.user, earlier.options | {"profile": name, "kind": None})
    upload.take_from(earlier)
    upload.take_profile(name, text)
    return _read(upload)


@routes.post("/assessment")
def reassess() -> Response:
    as_of = date_of(request.form.get("as_of", ""))
    if not site().assessor.start(as_of, actor()):
        abort(
            409, "An assessment is running, and may lack the latest records. Ask when it is done."
        )
    return redirect(request.path, 303)


@routes.get("/assessment")
def assessment() -> Response | str:
    latest = site().assessor.latest
    if latest is None:
        return redirect("/records")
    # Read once, since the assessment may end while the page is being made.
    result, failure = latest.result, latest.failure
    compared = _compared(result["run"]) if result else {}
    return render("assessment.html", job=latest, result=result, failure=failure, **compared)


def _compared(number: int) -> Row:
    fleet = site().fleet
    g.run = fleet.run_info(number)
    compared: dict[str, Any] = {"sums": fleet_sums(), "earlier": None, "most": review.MOST_LISTED}
    if earlier := max((each for each in state()["runs"] if each < number), default=None):
        # An earlier run that cannot be read must not hide the new one.
        with suppress(FleetRiskError):
            compared["changes"] = of_run(
                ("changes", earlier), lambda run: fleet._changes(run, earlier)
            )
            compared["earlier"] = fleet.run_info(earlier) | fleet._annual_risk(earlier)
    return compared
