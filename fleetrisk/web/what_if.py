"""A changed life or limit: who it affects, and the withdrawal plan. Nothing is stored."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from flask import Blueprint, Response, abort, make_response, request

from fleetrisk.api.browsing import StoreHeld
from fleetrisk.arguments import PLAN_MONTHS
from fleetrisk.errors import FleetRiskError
from fleetrisk.reports import planning
from fleetrisk.reports.text import Row
from fleetrisk.web import address, downloads, strips
from fleetrisk.web.rendering import render
from fleetrisk.web.site import Site, current_run, key_of, long_request, site, visits

routes = Blueprint("what_if", __name__)
# The names in the address, and the catalogue's keys for them.
_VALUES = {
    "life_limit": "life_limit",
    "risk_limit": "risk_limit",
    "hard_time": "inspection.hard_time",
}
_SPARES = "spares:"
CHANGE_NAMES = ("part_type", *_VALUES, "utilisation")
_TERM_NAMES = ("use_stock", "slots", "months", "turnaround", "concession_risk", "concession_until")
_PATIENCE_SECONDS = 4.0
_ROWS_SHOWN = 200


def term_names() -> list[str]:
    return [*_TERM_NAMES, *(_SPARES + name for name in _spare_types())]


def _spare_types() -> list[str]:
    return [*_part_types(), *site().fleet._described_types(current_run()["run"])]


def _part_types() -> dict[str, dict[str, Any]]:
    return site().fleet._part_types(current_run()["run"])


def _change() -> dict[str, Any]:
    given = {key: address.number(name) for name, key in _VALUES.items()}
    change: dict[str, Any] = {}
    if values := {key: value for key, value in given.items() if value is not None}:
        change["set"] = {address.required("part_type"): values}
    if (factor := address.number("utilisation")) not in (None, 1):
        change["utilisation"] = factor
    return change


def _terms() -> dict[str, Any]:
    spares = [name for name in request.args if name.startswith(_SPARES) and address.text(name)]
    concessions = []
    if address.text("concession_risk") or address.text("concession_until"):
        part_type, _, until = map(
            address.required, ("part_type", "concession_risk", "concession_until")
        )
        concessions.append((part_type, address.number("concession_risk"), until))
    return {
        "spares_a_month": {name.removeprefix(_SPARES): address.whole(name, 0) for name in spares},
        "use_stock": bool(address.choice("use_stock", ["yes"])),
        "slots": address.whole("slots", None),
        "months": address.whole("months", PLAN_MONTHS),
        "turnaround": address.whole("turnaround", 1),
        "concessions": concessions,
    }


def _job(name: str) -> tuple[Hashable, Callable[[], dict[str, Any]]]:
    """`what-if` or `plan` as the address has it: a key for its answer, and the work."""
    run, fleet = current_run(), site().fleet
    method, arguments = (
        (fleet.plan, _change() | _terms()) if name == "plan" else (fleet.what_if, _change())
    )
    work = partial(_alone, site(), partial(method, run=run["run"], **arguments))
    return key_of(run, name, repr(arguments)), work


def _alone(served: Site, work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    if not served.trial.acquire(timeout=_PATIENCE_SECONDS / 2):
        abort(
            503,
            "Another what-if, or a form's effect, is being worked out. Try again when it is done.",
        )
    try:
        return work()
    except StoreHeld as held:
        abort(503, f"The store is held by {held.holder}. Try again when that is done.")
    finally:
        served.trial.release()


def answer(name: str) -> dict[str, Any]:
    if name != "plan" and not _change():
        raise FleetRiskError(
            f"There is nothing to try. Give one of: {', '.join(CHANGE_NAMES[1:])}."
        )
    with long_request():
        return site().tables.get(*_job(name))


@routes.get("/what-if")
def show() -> Response:
    current_run()
    if form := downloads.asked_format():
        if address.choice("report", ("what-if", "plan")) == "plan":
            return downloads.download(form, "plan", answer("plan"))
        return downloads.download(form, "what-if", planning.side_by_side(answer("what-if")))

    # A link on another site may fill the form in, but not set the server working.
    is_asked = (
        bool(request.args.keys() - {"run"})
        and request.headers.get("Sec-Fetch-Site") != "cross-site"
    )
    answers: dict[str, Row | None] = {}
    problem = None
    try:
        names = ["what-if"] * bool(_change()) + ["plan"] if is_asked else []
        for name, job in [(name, _job(name)) for name in names]:
            with long_request():
                answers[name] = site().tables.get_soon(*job, _PATIENCE_SECONDS)
            if answers[name] is None:
                break
    except FleetRiskError as error:
        if error.__cause__:
            raise
        problem = str(error)
    plan = answers.get("plan")
    page = render(
        "what_if.html",
        part_types=_part_types(),
        spare_types=_spare_types(),
        is_asked=is_asked,
        is_pending=None in answers.values(),
        trial=answers.get("what-if"),
        plan=plan,
        timeline=plan and strips.planned(plan, visits(), current_run()["as_of"]),
        problem=problem,
        months=PLAN_MONTHS,
        most=_ROWS_SHOWN,
    )
    return make_response(page, 400 if problem else 200)
