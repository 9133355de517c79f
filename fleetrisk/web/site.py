"""What one server keeps between requests, and the run that a request is about."""

import secrets
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock
from typing import Any

from flask import abort, current_app, g

from fleetrisk.api import Fleet
from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.text import Row
from fleetrisk.web import address
from fleetrisk.web.assessor import Assessor
from fleetrisk.web.entries import Entry
from fleetrisk.web.memo import Answer, Memo
from fleetrisk.web.settings import Settings
from fleetrisk.web.uploads import Held, Upload
from fleetrisk.web.users import Users

THREADS = 8


class NoRun(FleetRiskError):
    """The store is absent, or has not been assessed."""


class Site:
    def __init__(self, fleet: Fleet, settings: Settings) -> None:
        self.fleet, self.settings = fleet, settings
        self.users = Users(settings.users) if settings.users else None
        self.secret = secrets.token_bytes(32)
        self.tables, self.figures = Memo(48), Memo(2000)
        # Of one engine, type or form, so that browsing these pushes out none of the fleet's.
        self.details = Memo(50)
        self.uploads, self.entries = Held[Upload](20), Held[Entry](200)
        self.assessor, self.writing = Assessor(fleet), Lock()
        self.long_requests = BoundedSemaphore(THREADS // 2)
        # Each of these can take the memory of an assessment, so one of each runs at a time.
        self.trial, self.forecast = Lock(), Lock()


def site() -> Site:
    found: Site = current_app.extensions["fleetrisk"]
    return found


def state() -> dict[str, Any]:
    if "state" not in g:
        g.state = site().fleet._state()
    found: dict[str, Any] = g.state
    return found


def current_run() -> dict[str, Any]:
    """Fixed once a request, so that a page never mixes two runs."""
    if "run" not in g:
        if not state()["runs"]:
            raise NoRun("The store has no run yet. Ingest records, then assess them.")
        g.run = site().fleet.run_info(address.whole("run", state()["runs"][-1]))
    found: dict[str, Any] = g.run
    return found


def key_of(run: Row, *subject: Hashable) -> Hashable:
    """A store restored from a backup can give a run's number to another run."""
    return (run["run"], run["assessed_at"], *subject)


def of_run(subject: Hashable, work: Callable[[int], Answer]) -> Answer:
    run = current_run()
    return site().tables.get(key_of(run, subject), lambda: work(run["run"]))


def detail_of_run(subject: Hashable, work: Callable[[int], Answer]) -> Answer:
    run = current_run()
    return site().details.get(key_of(run, subject), lambda: work(run["run"]))


def fleet_sums() -> dict[str, Any]:
    return of_run("fleet", lambda run: site().fleet.fleet(run=run))


def visits() -> dict[str, list[Row]]:
    """Those that are open or planned, by engine."""
    found: dict[str, Any] = of_run("visits", site().fleet._visits)
    return found


def run_warnings() -> list[dict[str, Any]]:
    """Each with the part types that it concerns."""
    if "warnings" not in g:
        g.warnings = site().fleet._cautions(current_run()["run"])
    found: list[dict[str, Any]] = g.warnings
    return found


@contextmanager
def long_request() -> Iterator[None]:
    """Slow work may take half the threads, so that the pages always have the rest."""
    if not site().long_requests.acquire(blocking=False):
        abort(503, "The server is busy with other long requests. Try again in a moment.")
    try:
        yield
    finally:
        site().long_requests.release()
