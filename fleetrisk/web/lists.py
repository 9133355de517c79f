"""The pages that are one long list, to search, filter, sort, page through and download."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pyarrow as pa
from flask import Blueprint, Response, make_response, redirect
from werkzeug import Response as AnyResponse

from fleetrisk.api.browsing import Page, StoreDamaged, View, page_of_table
from fleetrisk.arguments import DUE_DAYS, NEAR_LIMIT_DAYS
from fleetrisk.errors import FleetRiskError, counted
from fleetrisk.reports import columns
from fleetrisk.reports.text import Field, Row
from fleetrisk.web import address, downloads, links, offers, strips
from fleetrisk.web.batches import ledger
from fleetrisk.web.rendering import render
from fleetrisk.web.site import NoRun, current_run, fleet_sums, long_request, of_run, site, visits

routes = Blueprint("lists", __name__)
PAGE_ROWS = 50
_BESIDE_THE_COLUMNS = ("last_engine", "flags", "notes", "as_of", "limit_unit")
_BESIDE_THE_FIGURES = ("limit_only", "presumed_hours")
_STATUSES = ("cracked", "unknown", "over-limit", "ok")
_PRIORITIES = ("mandatory", "next-exposure", "discretionary")


@dataclass(frozen=True)
class Listing:
    title: str
    fields: Sequence[Field]
    fetch: Callable[[View], Page]
    # What the list holds, in words, for the window in the address.
    scope: Callable[[], str]
    # Columns to filter on, with the values that each may have.
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The boxes for its window: each one's label and what a blank means.
    windows: Mapping[str, tuple[str, object]] = field(default_factory=dict)
    is_of_parts: bool = False
    is_of_run: bool = True
    # The forms that a row leads to.
    offers: Callable[[Row], list[tuple[str, str]]] | None = None

    def view(self, size: int | None) -> View:
        return address.view([f.sort for f in self.fields if f.sort], self.choices, size)

    def on_screen(self) -> View:
        shown = (*(f.sort for f in self.fields if f.sort), *_BESIDE_THE_COLUMNS)
        shown += _BESIDE_THE_FIGURES * (columns.PRESUMED in self.fields)
        return replace(self.view(PAGE_ROWS), columns=shown * self.is_of_parts)


def _of_report(report: str, view: View, **window: object) -> Page:
    return site().fleet._page(report, view, current_run()["run"], address.filters(), **window)


def _near_limit_window() -> tuple[int | None, float | None, float | None]:
    hours, cycles = address.number("within_hours"), address.number("within_cycles")
    usual = NEAR_LIMIT_DAYS if hours is None and cycles is None else None
    return address.whole("within_days", usual), hours, cycles


def due_days() -> int:
    return address.whole("within_days", DUE_DAYS)


def _near_limit(view: View) -> Page:
    days, hours, cycles = _near_limit_window()
    return _of_report("near_limit", view, days=days, hours=hours, cycles=cycles)


def _near_limit_scope() -> str:
    margins = zip(_near_limit_window(), ("days", "flying hours", "cycles"), strict=True)
    within = " or ".join(f"{n:,.10g} {unit}" for n, unit in margins if n is not None)
    return f"Parts past a limit or within {within} of one, and all that are cracked or unknown."


def _due_scope() -> str:
    when = f"within {counted(due_days(), 'day')}" if due_days() else "now"
    return f"Inspections and retirements due {when}: one row a part, with its earliest item."


def engines() -> pa.Table:
    return of_run("engines", partial(site().fleet._engines, fleet_sums()["by_engine"]))


def findings() -> pa.Table:
    return of_run("check", lambda run: site().fleet.check(run=run))


LISTINGS = {
    "near-limit": Listing(
        "Near limit",
        columns.NEAR_LIMIT,
        _near_limit,
        _near_limit_scope,
        {"status": _STATUSES},
        {
            "within_days": ("Within days", NEAR_LIMIT_DAYS),
            "within_hours": ("Within hours", ""),
            "within_cycles": ("Within cycles", ""),
        },
        is_of_parts=True,
    ),
    "due": Listing(
        "Due",
        columns.DUE,
        lambda view: _of_report("due", view, days=due_days()),
        _due_scope,
        {"priority": _PRIORITIES, "action": ("retire", "inspect", "review", "fit")},
        {"within_days": ("Within days", DUE_DAYS)},
        is_of_parts=True,
    ),
    "parts": Listing(
        "Parts",
        columns.PARTS,
        lambda view: _of_report("parts", view),
        lambda: "Every part on record, the most urgent first.",
        {"status": (*_STATUSES, "scrapped")},
        is_of_parts=True,
    ),
    "engines": Listing(
        "Engines",
        columns.ENGINES,
        lambda view: page_of_table(engines(), "engines", view),
        lambda: "Every engine, the most urgent first, and their risk in 365 days.",
        {"status": (*_STATUSES, "missing")},
    ),
    "part-types": Listing(
        "Part types",
        columns.PART_TYPES,
        lambda view: page_of_table(of_run("types", site().fleet._type_list), "part_types", view),
        lambda: "Each type's lowest limits, and the risk in 365 days of its installed parts.",
    ),
    "findings": Listing(
        "Findings",
        columns.FINDINGS,
        lambda view: page_of_table(findings(), "check", view),
        lambda: "What is doubtful in the records, and mandatory inspections that were missed.",
        {"severity": ("alert", "finding")},
        offers=offers.for_finding,
    ),
    "batches": Listing(
        "Batches",
        columns.BATCHES,
        lambda view: page_of_table(ledger().batches, "batches", view),
        lambda: "Every change to the records, the latest first.",
        is_of_run=False,
        offers=offers.for_batch,
    ),
    "quarantine": Listing(
        "Quarantine",
        columns.QUARANTINE,
        lambda view: page_of_table(ledger().quarantine, "quarantine", view),
        lambda: "Files and rows that await repair. Until then they flag the parts that they name.",
        is_of_run=False,
        offers=offers.for_held,
    ),
}


@routes.get(f"/<any({', '.join(map(repr, LISTINGS))}):name>")
def show(name: str) -> Response:
    listing = LISTINGS[name]
    if listing.is_of_run:
        current_run()
    if form := downloads.asked_format():
        with long_request():
            return downloads.download(form, name, listing.fetch(listing.view(None)).rows)
    try:
        page, problem = listing.fetch(listing.on_screen()), None
    except FleetRiskError as error:
        if error.__cause__ or isinstance(error, NoRun | StoreDamaged):
            raise
        # A mistyped filter is best mended in the form that it was typed in.
        page, problem = None, str(error)
    values: dict[str, object] = {
        "listing": listing,
        "page": page,
        "problem": problem,
        "order": (*_STATUSES, "missing", *_PRIORITIES),
        "timeline": None,
    }
    if page and name == "engines":
        values["timeline"] = strips.removals(
            page.rows.to_pylist(), visits(), current_run()["as_of"]
        )
    chosen = {key: names for key, names in address.filters().items() if listing.is_of_parts}
    return make_response(render("list.html", **values, chosen=chosen), 400 if problem else 200)


@routes.get("/find")
def find() -> AnyResponse:
    """Straight to the part or engine of that name, unless the name could mean several things."""
    name, run = address.text("q"), current_run()["run"]
    parts = site().fleet._parts_named(name, run)
    is_engine = name in fleet_sums()["by_engine"]["engine"].to_pylist()
    if len(parts) + is_engine != 1:
        return redirect(links.to("/parts", q=name))
    return redirect(links.engine(name) if is_engine else links.part(parts[0]))
