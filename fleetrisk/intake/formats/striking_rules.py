"""Conditional formatting that strikes cells out, in any kind of workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fleetrisk.intake.formats.geometry import Box, Place
from fleetrisk.intake.formats.zipped_xml import cell_at

EQUALS, DIFFERS, CONTAINS = "=", "<>", "contains"
_CELL = r"(?P<cell>\$?[A-Z]+\$?\d+)"
_COMPARISON = re.compile(rf'{_CELL} *(?P<sign>=|<>) *(?P<value>"[^"]*"|\d+|TRUE|FALSE)')
# This is how Excel writes "text that contains". A text with wildcards is not worked out.
_SEARCH = re.compile(
    rf'(?:NOT\(ISERROR|ISNUMBER)\(SEARCH\((?P<value>"[^"*?~]*")[,;] *{_CELL}\){{2,3}}'
)
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


class Reference(NamedTuple):
    """A fixed row or column is a number. Any other is a distance from the cell being formatted."""

    row: int = 0
    column: int = 0
    is_row_fixed: bool = False
    is_column_fixed: bool = False

    def seen_from(self, place: Place) -> Place:
        return (
            self.row + (0 if self.is_row_fixed else place[0]),
            self.column + (0 if self.is_column_fixed else place[1]),
        )


class Condition(NamedTuple):
    """The comparison of one cell with a constant."""

    cell: Reference
    sign: str
    value: str

    def is_met_by(self, text: str) -> bool:
        text, value = text.casefold(), self.value.casefold()
        if self.sign == CONTAINS:
            return value in text
        # A spreadsheet takes a blank cell for nought, and for false.
        is_equal = text == value or (not text and value in ("0", "false"))
        return is_equal == (self.sign == EQUALS)


@dataclass(frozen=True)
class StrikingRule:
    box: Box
    # It is None if the rule is of any other form, and so cannot be worked out.
    condition: Condition | None


def striking_rules(ranges: str, formula: str, origin: str) -> Iterator[StrikingRule]:
    """`ranges` are such as `A4:F9 H4`, and the formula is written for the cell `origin`."""
    condition = _condition_in(formula, cell_at(origin) or (0, 0))
    return (StrikingRule(_box_of(cells), condition) for cells in ranges.split())


def _condition_in(formula: str, origin: Place) -> Condition | None:
    found = _COMPARISON.fullmatch(formula) or _SEARCH.fullmatch(formula)
    if not found or not (place := cell_at(found["cell"])):
        return None
    is_row_fixed, is_column_fixed = "$" in found["cell"][1:], found["cell"].startswith("$")
    row = place[0] - (0 if is_row_fixed else origin[0])
    column = place[1] - (0 if is_column_fixed else origin[1])
    return Condition(
        Reference(row, column, is_row_fixed, is_column_fixed),
        found.groupdict().get("sign", CONTAINS),
        found["value"].strip('"'),
    )


def _box_of(cells: str) -> Box:
    """A range of whole rows or columns is taken for the whole sheet."""
    first, _, last = cells.partition(":")
    top, left = cell_at(first) or (0, 0)
    bottom, right = cell_at(last or first) or (_LAST_ROW, _LAST_COLUMN)
    return Box(left, top, right + 1, bottom + 1)
