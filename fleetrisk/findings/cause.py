"""A finding is a cause, a subject and figures."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from functools import cached_property
from string import Formatter
from typing import Any


class Severity(StrEnum):
    # Sets off --fail-on-alert, whatever is due.
    ALERT = "alert"
    FINDING = "finding"
    # A flag on a part, with nothing to mend.
    NOTE = "note"


class Reach(Enum):
    """Which parts carry the flag of a finding about their engine or module."""

    NONE = auto()
    THERE_THEN = auto()
    THERE_NOW = auto()
    # Flying up to a part's first balance, or up to its latest, is in that balance.
    SINCE_OPENING = auto()
    SINCE_LATEST_BALANCE = auto()


@dataclass(frozen=True)
class Cause:
    code: str
    # A template, or a function of the figures.
    words: str | Callable[..., str]
    # The record that would settle it.
    fix: str | None = None
    severity: Severity = Severity.FINDING
    reach: Reach = Reach.THERE_THEN

    @cached_property
    def figures(self) -> list[str]:
        if callable(self.words):
            return list(inspect.signature(self.words).parameters)
        return list(dict.fromkeys(name for _, name, _, _ in Formatter().parse(self.words) if name))

    def say(self, **figures: Any) -> str:
        if callable(self.words):
            return self.words(**figures)
        return self.words.format(**{name: figure(value) for name, value in figures.items()})


@dataclass(frozen=True)
class Caution:
    """A finding about the whole run, or some of its part types. It is a warning on reports."""

    code: str
    detail: str
    part_types: tuple[str, ...] = ()
    # Whether `check` lists it too.
    is_finding: bool = True


def figure(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return "unknown" if value is None else str(value)
