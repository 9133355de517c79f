"""The limit on failed sign-ins."""

import math
import time
from collections.abc import Hashable
from threading import Lock

WINDOW_SECONDS = 15 * 60
# Failures in the window: of one name from one place, of one name, and from one place.
MOST_OF_PAIR, MOST_OF_NAME, MOST_OF_PLACE = 5, 20, 30


class TooManyFailures(Exception):
    def __init__(self, seconds: float) -> None:
        self.seconds = math.ceil(seconds)


class Failures:
    """Someone who is signed in already is held only to the first limit, so that a stranger
    elsewhere cannot shut them out."""

    def __init__(self) -> None:
        self._times: dict[Hashable, list[float]] = {}
        self._lock = Lock()

    def require_few(self, name: str, place: str, *, is_signed_in: bool) -> None:
        limits = list(_limits(name, place).items())[: 1 if is_signed_in else None]
        with self._lock:
            ends = [
                times[-most] + WINDOW_SECONDS
                for key, most in limits
                if len(times := self._times.get(key, [])) >= most
            ]
        if (wait := max(ends, default=-math.inf) - time.monotonic()) > 0:
            raise TooManyFailures(wait)

    def add(self, name: str, place: str) -> None:
        now = time.monotonic()
        with self._lock:
            self._times = {k: t for k, t in self._times.items() if t[-1] > now - WINDOW_SECONDS}
            for key, most in _limits(name, place).items():
                self._times[key] = [*self._times.get(key, []), now][-most:]


def _limits(name: str, place: str) -> dict[Hashable, int]:
    return {(name, place): MOST_OF_PAIR, (name, None): MOST_OF_NAME, (None, place): MOST_OF_PLACE}
