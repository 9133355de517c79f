"""Assessments that pages started. They run beside the requests, one at a time."""

import datetime as dt
import logging
from collections import deque
from dataclasses import dataclass
from threading import Lock
from typing import Any

from fleetrisk.api import Fleet
from fleetrisk.errors import FleetRiskError
from fleetrisk.web.background import in_background

log = logging.getLogger("fleetrisk")


@dataclass
class Assessment:
    as_of: dt.date
    actor: str
    # It follows a batch, and nobody asked for it.
    is_refresh: bool
    stage: tuple[str, int, int] = ("Starting", 0, 1)
    result: dict[str, Any] | None = None
    failure: str | None = None

    @property
    def is_running(self) -> bool:
        return self.result is None and self.failure is None


class Assessor:
    def __init__(self, fleet: Fleet) -> None:
        self.latest: Assessment | None = None
        self._fleet, self._lock = fleet, Lock()
        # The first is in hand.
        self._queue: deque[Assessment] = deque()

    def start(self, as_of: dt.date, actor: str) -> bool:
        """False if one that was asked for is running already."""
        with self._lock:
            if any(each.is_running and not each.is_refresh for each in self._queue):
                return False
            self._add(Assessment(as_of, actor, is_refresh=False))
        return True

    def refresh(self, as_of: dt.date, actor: str) -> Assessment:
        """One that will have every batch so far. Batches that come in a rush share it."""
        with self._lock:
            if len(self._queue) < 2 or self._queue[-1].as_of != as_of:
                self._add(Assessment(as_of, actor, is_refresh=True))
            return self._queue[-1]

    def _add(self, assessment: Assessment) -> None:
        self.latest = assessment
        self._queue.append(assessment)
        if len(self._queue) == 1:
            in_background(self._work)

    def _work(self) -> None:
        while True:
            _assess(self._fleet, self._queue[0])
            with self._lock:
                self._queue.popleft()
                if not self._queue:
                    return


def _assess(fleet: Fleet, assessment: Assessment) -> None:
    def note(stage: str, done: int, total: int) -> None:
        assessment.stage = (stage, done, total)

    try:
        assessment.result = fleet._acting_as(assessment.actor, note).assess(assessment.as_of)
    except FleetRiskError as error:
        assessment.failure = str(error)
    except Exception:
        log.exception("An assessment failed.")
        assessment.failure = "It met a fault in fleetrisk itself. The server's log has the details."
