"""What every kind of limit says about a part: when it binds.

Days count from the run's date, which is day 0. Flying on day 1 runs from 0 to 1.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.rules.lines import Line

YEAR_DAYS = 365


class Unit(StrEnum):
    CYCLES = "cycles"
    HOURS = "hours"
    DAYS = "days"
    RISK = "risk"


@dataclass(frozen=True)
class Limit:
    """It binds once a part has flown `flying_days` more, on a day from `first_day` to `last_day`.

    A date is a limit that needs no flying. NaN and infinite days never come.
    """

    line: Line
    unit: Unit
    flying_days: Floats
    # What it is set at. NaN for a part that it does not concern.
    value: Floats | float
    first_day: Floats | float = -np.inf
    last_day: Floats | float = np.inf

    @classmethod
    def on(cls, line: Line, day: Floats, value: Floats | float) -> "Limit":
        return cls(line, Unit.DAYS, np.where(np.isnan(day), np.inf, 0), value, day)


def days_to_use(left: Floats, per_day: Floats) -> Floats:
    """0 once nothing is left, whatever the pace."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(left <= 0, 0, left / per_day)


def day_during(days: Floats) -> Floats:
    """The whole day in which so many days are up. A float's last digit must not add one."""
    return np.ceil(days * (1 - 1e-12))
