"""Answers that are costly to work out and cannot change, such as a published run's sums."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from threading import Lock
from typing import Any, TypeVar, cast

from fleetrisk.web.background import in_background

Answer = TypeVar("Answer")


class Memo:
    """Keeps the latest used. Requests that want one answer at once share the work on it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._answers: OrderedDict[Hashable, Future[Any]] = OrderedDict()

    def get(self, key: Hashable, work: Callable[[], Answer]) -> Answer:
        answer, is_new = self._claim(key)
        if is_new:
            _settle(answer, work)
        return cast(Answer, self._take(key, answer))

    def get_soon(self, key: Hashable, work: Callable[[], Answer], seconds: float) -> Answer | None:
        """None if it takes longer than that. The work goes on, for whoever asks next."""
        answer = self.begin(key, work)
        return self._take(key, answer) if wait([answer], seconds).done else None

    def begin(self, key: Hashable, work: Callable[[], Answer]) -> Future[Any]:
        answer, is_new = self._claim(key)
        if is_new:
            in_background(_settle, answer, work)
        return answer

    def _claim(self, key: Hashable) -> tuple[Future[Any], bool]:
        with self._lock:
            is_new = key not in self._answers
            answer = self._answers.setdefault(key, Future())
            self._answers.move_to_end(key)
            if len(self._answers) > self._size:
                self._answers.popitem(last=False)
        return answer, is_new

    def _take(self, key: Hashable, answer: Future[Any]) -> Any:
        """A failure is told once and then forgotten, so that the work is tried again."""
        if answer.exception():
            with self._lock:
                self._answers.pop(key, None)
        return answer.result()


def _settle(answer: Future[Answer], work: Callable[[], Answer]) -> None:
    try:
        answer.set_result(work())
    except Exception as error:
        answer.set_exception(error)
