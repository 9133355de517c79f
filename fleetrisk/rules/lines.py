"""The lines of the due list, as docs/results.md numbers them. Ties go to the first."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Line(IntEnum):
    CRACK = 1
    UNKNOWN = 2
    LIFE = 3
    ORDERED_REMOVAL = 4
    RISK = 5
    HARD_TIME = 6
    ORDERED_INSPECTION = 7
    OPPORTUNITY = 8
    SOFT_TIME = 9
    NEXT_EXPOSURE = 10
    DISCRETIONARY = 11


class Item(NamedTuple):
    action: str
    priority: str
    reason: str


ITEMS = {
    Line.CRACK: Item("retire", "mandatory", "crack"),
    Line.UNKNOWN: Item("review", "mandatory", "unknown"),
    Line.LIFE: Item("retire", "mandatory", "life"),
    Line.ORDERED_REMOVAL: Item("retire", "mandatory", "directive"),
    # It retires the part where an inspection would not buy enough.
    Line.RISK: Item("inspect", "mandatory", "risk"),
    Line.HARD_TIME: Item("inspect", "mandatory", "hard-time"),
    Line.ORDERED_INSPECTION: Item("inspect", "mandatory", "directive"),
    Line.OPPORTUNITY: Item("inspect", "mandatory", "opportunity"),
    Line.SOFT_TIME: Item("inspect", "mandatory", "soft-time"),
    Line.NEXT_EXPOSURE: Item("inspect", "next-exposure", "soft-time"),
    Line.DISCRETIONARY: Item("inspect", "discretionary", "soft-time"),
}


def reason_of(line: int, flags: Sequence[str] | None) -> str:
    """A rejection shares the line of a crack, and is told from it by the part's flag."""
    is_rejection = line == Line.CRACK and "rejected" in (flags or ())
    return "rejected" if is_rejection else ITEMS[Line(line)].reason


MANDATORY = [line for line, item in ITEMS.items() if item.priority == "mandatory"]
OPTIONAL = [line for line in Line if line not in MANDATORY]
