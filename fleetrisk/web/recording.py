"""The pages of the short forms, of a repair and of a retraction."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial

from flask import Blueprint, abort, make_response, request
from werkzeug import Response

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.columns import LAYOUTS, as_written
from fleetrisk.reports.summaries import what_batch_did
from fleetrisk.reports.text import Row, source, utc
from fleetrisk.web import address, links, review
from fleetrisk.web.batches import ledger
from fleetrisk.web.boxes import Box, boxes_of
from fleetrisk.web.entries import Entry, Withdrawal
from fleetrisk.web.guards import require_writer
from fleetrisk.web.rendering import render
from fleetrisk.web.short_forms import FORMS, Form, Typed, one_row
from fleetrisk.web.site import current_run, fleet_sums, site

routes = Blueprint("recording", __name__, url_prefix="/records")
routes.before_request(require_writer)
_LONGEST_REASON = 500


def _page(form: Form, filled: Mapping[str, str], facts: Mapping[str, str]) -> Response:
    given, refusal = review.typed(), None
    if request.method == "POST":
        entry = review.new_entry(form.title, _back(given.get("engine")))
        entry.facts = facts
        try:
            form.fill(entry, form.values(given))
            return review.propose(entry)
        except FleetRiskError as error:
            given, refusal = dict(entry.typed), str(error)
    with suppress(FleetRiskError):
        current_run()
    page = render("form.html", form=form, typed={**filled, **given}, facts=facts, refusal=refusal)
    return make_response(page, 400 if refusal else 200)


def _back(engine: str | None) -> tuple[str, str]:
    with suppress(FleetRiskError):
        if engine and engine in fleet_sums()["by_engine"]["engine"].to_pylist():
            return f"engine {engine}", links.to("/engine", engine=engine, run=None)
    return "Records", "/records"


@routes.route(f"/new/<any({', '.join(map(repr, FORMS))}):name>", methods=["GET", "POST"])
def new(name: str) -> Response:
    facts = {"It answers": address.text("about")} if address.text("about") else {}
    return _page(FORMS[name], {"date": str(review.working_day())}, facts)


def _place() -> Row:
    batch, row = (address.whole(name, None, 1, 10**9 - 1) for name in ("batch", "row"))
    place = {"batch": batch, "file": request.args.get("file") or None, "row": row}
    if batch is None or (place["file"] is None and row is not None):
        raise FleetRiskError("The address needs a batch, or a batch with a file and a row.")
    return place


def _records_at(place: Row) -> Sequence[Row]:
    return site().fleet._records(**place) or abort(
        404, f"{source(place)} no longer counts: it has been repaired, replaced or retracted."
    )


def _as_typed(content: Row) -> dict[str, str]:
    def text(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Decimal | float):
            return f"{Decimal(str(value)).normalize():f}"
        return str(value)

    cells = {name: text(value) for name, value in content.items() if value is not None}
    if (time := cells.pop("time", None)) and "date" in cells:
        cells["date"] += f" {time}"
    return cells


@routes.route("/repair", methods=["GET", "POST"])
def repair() -> Response:
    place = _place()
    held = _records_at(place)[0] if place["row"] else {}
    if "problem" not in held:
        raise FleetRiskError("That is not a row in quarantine.")
    kind, faulty, cells = held["kind"], held["faulty"].split(","), _as_typed(held["content"])
    # A date may have a time with it.
    boxes = [replace(b, look="text") if b.name == "date" else b for b in boxes_of(kind)]
    groups = {
        "At fault": [box for box in boxes if box.name in faulty],
        "As it was read": [box for box in boxes if box.name not in faulty],
    }

    def fill(entry: Entry, given: Typed) -> None:
        one_row(kind, entry, given)
        entry.withdrawals.append(
            Withdrawal("Repaired on the Records page", **place, source=held["source"])
        )
        entry.cautions += [
            f"{box.label} was at fault, and is now blank."
            for box in groups["At fault"]
            if not given[box.name]
        ]

    form = Form(
        f"Repair a row of {kind}", "The mended row takes the held one's place.", groups, fill
    )
    facts = {
        "Source": str(source(place)),
        "As written": as_written(held["written"]),
        "Problem": held["problem"],
    }
    return _page(form, cells, facts)


def _retract(place: Row, entry: Entry, given: Typed) -> None:
    if len(given["reason"]) > _LONGEST_REASON:
        raise FleetRiskError(f"A reason may have up to {_LONGEST_REASON} characters.")
    entry.withdrawals.append(Withdrawal(given["reason"], **place))


def _about_row(place: Row) -> tuple[str, dict[str, str]]:
    records = _records_at(place)
    facts = {"Source": str(source(place))}
    says = [as_written(each.get("written") or _as_typed(each["content"])) for each in records]
    if len(records) == 1:
        return f"Retract a record of {records[0]['kind']}", facts | {"It says": says[0]}
    for number, (record, words) in enumerate(zip(records, says, strict=True), 1):
        facts[f"Record {number}, of {record['kind']}"] = words
    return f"Retract the {len(records)} records of one row", facts


def _about_layout(number: int) -> tuple[str, dict[str, str]]:
    found = [row for row in ledger().layouts.to_pylist() if row["number"] == number]
    (layout,) = found or abort(404, f"The store remembers no layout {number}.")
    facts = {field.heading: str(field.cell(layout)) for field in LAYOUTS[1:]}
    return f"Retract layout {number}", facts


def _about_file_set_aside(place: Row) -> tuple[str, dict[str, str]]:
    found = [row for row in ledger().quarantine.to_pylist() if place.items() <= row.items()]
    if not found:
        abort(404, f"{source(place)} is not set aside: it may have been mended or dismissed.")
    facts = {"Source": str(source(place)), "Problem": found[0]["problem"]}
    return "Dismiss a file that is set aside", facts


@routes.route("/retract", methods=["GET", "POST"])
def retract() -> Response:
    place = _place()
    if layout := address.whole("layout", None, 1, 10**9 - 1):
        place = {"batch": place["batch"], "layout": layout}
        title, facts = _about_layout(layout)
    elif place["row"]:
        title, facts = _about_row(place)
    elif place["file"]:
        title, facts = _about_file_set_aside(place)
    else:
        title = f"Retract batch {place['batch']}"
        found = [row for row in ledger().batches.to_pylist() if row["batch"] == place["batch"]]
        (batch,) = found or abort(404, f"There is no batch {place['batch']}.")
        facts = {
            "Recorded": f"{utc(batch['recorded_at'])}, by {batch['recorded_by']}",
            "It holds": str(what_batch_did(batch)),
        }
    reason = Box("reason", "Reason", "prose", "The log keeps it for an auditor", is_required=True)
    purpose = "It stops counting. Nothing is deleted, and earlier runs stand."
    if place.get("file") and not place["row"]:
        purpose = "Its alert ends, though nothing in it has been counted."
    form = Form(title, purpose, {"Why": [reason]}, partial(_retract, place))
    return _page(form, {}, facts)
