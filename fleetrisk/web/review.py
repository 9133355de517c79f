"""The two steps that every form ends in: see the effect, and then store it."""

import datetime as dt
import logging
from contextlib import suppress
from functools import partial
from typing import Any

from flask import Blueprint, abort, g, redirect, request
from werkzeug import Response

from fleetrisk.arguments import date_of
from fleetrisk.errors import FleetRiskError
from fleetrisk.web import address
from fleetrisk.web.entries import Entry
from fleetrisk.web.guards import actor
from fleetrisk.web.rendering import render
from fleetrisk.web.site import Site, current_run, fleet_sums, long_request, site, state
from fleetrisk.web.uploads import Upload

log = logging.getLogger("fleetrisk")
routes = Blueprint("review", __name__, url_prefix="/records/entries")
MOST_LISTED = 200
_PATIENCE_SECONDS = 0.2
# Above this, an assessment is too slow to make unasked for each form.
_MOST_PARTS_TRIED = 50_000


def working_day(upload: Upload | None = None) -> dt.date:
    """A simulated fleet's records stop where its runs do."""
    with suppress(FleetRiskError):
        if current_run()["simulated"]:
            latest = site().fleet.run_info()["as_of"]
            return max(date_of(latest), upload.last_day if isinstance(upload, Entry) else latest)
    return dt.date.today()


def typed() -> dict[str, str]:
    """What a form's boxes hold: as sent, as in an entry that is being changed, or as linked."""
    if request.method == "POST":
        return {name: value.strip() for name, value in request.form.items()}
    earlier = site().entries.find(request.args.get("entry", ""), g.user)
    return dict(earlier.typed if earlier else request.args)


def new_entry(title: str, back: tuple[str, str], seen: int | None = None) -> Entry:
    given = typed()
    if seen is None and not given.get("seen", "").isdecimal():
        abort(400, "The form is incomplete. Load its page again.")
    return Entry(
        g.user,
        {"decimal": "point", "correct": "correct" in given},
        title=title,
        seen=int(given["seen"][:12]) if seen is None else seen,
        form=request.full_path,
        typed=given,
        back=back,
    )


def propose(entry: Entry) -> Response:
    """Raises `FleetRiskError`, for the form to show, if the entry could not be stored."""
    with long_request():
        entry.read(site().fleet)
    if entry.summary is None:
        faults = (
            f"{problem.column or 'A row'}: {problem.cause}. Fix: {problem.fix.splitlines()[0]}."
            for problem in entry.problems
        )
        raise FleetRiskError(entry.as_sent(entry.failure or " ".join(faults)))
    site().entries.hold(entry)
    return redirect(f"/records/entries/{entry.token}", 303)


def confirm(upload: Upload) -> Response:
    who, day = actor(), working_day(upload)
    upload.confirmed_name = request.form.get("name", "")
    # One at a time, so that two people cannot both pass the check for a stale page.
    with long_request(), site().writing:
        if upload.store(site().fleet._acting_as(who)):
            upload.refresh = site().assessor.refresh(day, who)
    return redirect(request.path, 303)


def show(template: str, upload: Upload, **values: object) -> str:
    with suppress(FleetRiskError):
        current_run()
    effect = _effect(upload) if upload.would_change else {}
    day = working_day(upload)
    return render(template, upload=upload, effect=effect, day=day, most=MOST_LISTED, **values)


def _effect(upload: Upload) -> dict[str, Any]:
    with suppress(FleetRiskError):
        if not address.text("effect") and fleet_sums()["installed"] > _MOST_PARTS_TRIED:
            return {"is_offered": True}
    day = working_day(upload)
    key = ("effect", upload.token, state()["head"]["batch"], day)
    found = site().details.get_soon(key, partial(_tried, site(), upload, day), _PATIENCE_SECONDS)
    return found or {"is_pending": True}


def _tried(served: Site, upload: Upload, day: dt.date) -> dict[str, Any]:
    with served.trial:
        if not upload.would_change:
            return {"failure": "It is no longer waiting."}
        try:
            return served.fleet._effect_of(partial(upload.apply, files=upload.files), day)
        except FleetRiskError as error:
            return {"failure": upload.as_sent(str(error))}
        except Exception:
            log.exception("The effect of a form could not be worked out.")
            return {"failure": "It met a fault in fleetrisk itself. See the server's log."}


def _held(token: str) -> Entry:
    found = site().entries.find(token, g.user)
    return found or abort(404, "That entry is no longer held. Records lists what was stored.")


@routes.get("/<token>")
def entry(token: str) -> str:
    return show("entry.html", _held(token))


@routes.post("/<token>")
def store(token: str) -> Response:
    return confirm(_held(token))
