"""Checks on what callers pass to `Fleet`, and the windows that apply if they pass none."""

import datetime as dt
import math
import os
import re
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path

from fleetrisk.errors import FleetRiskError

PathLike = str | os.PathLike[str]
NEAR_LIMIT_DAYS = 180
DUE_DAYS = 90
PLAN_MONTHS, PLAN_SECONDS, PLAN_GAP = 24, 30.0, 0.01


def paths_of(given: Iterable[PathLike | Iterable[PathLike]]) -> list[Path]:
    groups = ([each] if isinstance(each, str | os.PathLike) else each for each in given)
    return [Path(path) for group in groups for path in group]


def date_of(value: dt.date | str | None) -> dt.date:
    if value is None:
        return dt.date.today()
    try:
        day = dt.date.fromisoformat(value) if isinstance(value, str) else value
        day = dt.date(day.year, day.month, day.day)
        if not 1901 <= day.year <= 2199:
            raise ValueError
    except ValueError:
        raise FleetRiskError(f"{value!r} is not a date from 1901 to 2199 as YYYY-MM-DD.") from None
    return day


def _moment(text: str) -> dt.datetime:
    """The log shows whole seconds and the pages whole minutes: each takes in what it cut off."""
    moment = dt.datetime.fromisoformat(re.sub(r"(?i)\s*UTC$", "+00:00", text))
    if re.search(r"(?i)[ T]\d\d:\d\d\s*UTC$", text):
        return moment.replace(second=59, microsecond=999_999)
    if re.search(r"[ T]\d\d:\d\d:\d\d(?![.,])", text):
        return moment.replace(microsecond=999_999)
    return moment


def batch_or_time(value: int | str | dt.date | None) -> int | dt.datetime | None:
    """A date alone means the end of that day. A time with no zone is this machine's."""
    if isinstance(value, str):
        try:
            if value.isascii() and value.isdigit():
                return int(value)
            is_day = len(value) <= len("2025-01-31")
            value = dt.date.fromisoformat(value) if is_day else _moment(value.strip())
        except ValueError:
            raise FleetRiskError(
                f"{value!r} is neither a batch number nor a time, such as 2025-01-31T18:00 on this"
                " machine's clock or '2025-01-31 18:00:05 UTC' from the log."
            ) from None
    if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        return dt.datetime.combine(value, dt.time.max)
    return value


def require_whole(least: int, most: int, **values: int | None) -> None:
    for name, value in values.items():
        if value is not None and not (isinstance(value, Integral) and least <= value <= most):
            raise FleetRiskError(
                f"{name} is {value}; give a whole number from {least} to {most:,}."
            )


def require_at_least(least: float, **values: float | None) -> None:
    for name, value in values.items():
        if value is not None and (math.isnan(value) or value < least):
            raise FleetRiskError(f"{name} is {value}; it must be {least:g} or more.")


def names_of(given: str | Iterable[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())
