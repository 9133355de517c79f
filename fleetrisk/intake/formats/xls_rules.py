"""The conditional formatting of an xls workbook, from the records CondFmt and CF of [MS-XLS]."""

import re
import struct

from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.striking_rules import (
    DIFFERS,
    EQUALS,
    Condition,
    Reference,
    StrikingRule,
)

_COMPARES_ITS_OWN_CELL = 1
_OPERATORS = {3: EQUALS, 4: DIFFERS}
_HAS_NUMBER_FORMAT, _HAS_FONT = 1 << 25, 1 << 26
# Where a rule's font gives its effects and those that it leaves alone, and the bit of a strike.
_EFFECTS, _LEFT_ALONE, _STRIKE = 68, 88, 0x80
# A formula is stored as its operands and then its operator: here a cell, a constant, and = or <>.
_COMPARISON = re.compile(rb"[\x24\x44\x64\x2c\x4c\x6c](.{4})(.+)([\x0b\x0e])", re.DOTALL)
_SIGNS = {b"\x0b": EQUALS, b"\x0e": DIFFERS}
_TEXT, _TRUTH, _WHOLE_NUMBER = b"\x17", b"\x1d", b"\x1e"
_ROW_MOVES, _COLUMN_MOVES = 0x8000, 0x4000


def striking_rules_in(ranges: bytes, rule: bytes) -> list[StrikingRule]:
    """`ranges` is the body of a CondFmt record, and `rule` that of a CF record after it."""
    kind, operator, first_size, second_size, parts, more = struct.unpack_from("<BBHHIH", rule)
    font = 12
    if parts & _HAS_NUMBER_FORMAT:
        font += int.from_bytes(rule[font : font + 2], "little") if more & 1 else 2
    if not (parts & _HAS_FONT and rule[font + _EFFECTS] & ~rule[font + _LEFT_ALONE] & _STRIKE):
        return []
    formula = rule[len(rule) - first_size - second_size :][:first_size]
    condition = None
    if kind == _COMPARES_ITS_OWN_CELL:
        if operator in _OPERATORS and (value := _constant(formula)) is not None:
            condition = Condition(Reference(), _OPERATORS[operator], value)
    elif (found := _COMPARISON.fullmatch(formula)) and (value := _constant(found[2])) is not None:
        condition = Condition(_reference(found[1]), _SIGNS[found[3]], value)
    return [
        StrikingRule(Box(left, top, right + 1, bottom + 1), condition)
        for top, bottom, left, right in struct.iter_unpack("<4H", ranges[14:])
    ]


def _reference(token: bytes) -> Reference:
    """A row or column that moves with the formatted cell is a distance, and may be negative."""
    flags = token[3] << 8
    row_moves, column_moves = bool(flags & _ROW_MOVES), bool(flags & _COLUMN_MOVES)
    row = int.from_bytes(token[:2], "little", signed=row_moves)
    column = int.from_bytes(token[2:3], "little", signed=column_moves)
    return Reference(row, column, not row_moves, not column_moves)


def _constant(token: bytes) -> str | None:
    """None if these bytes are anything but a single constant."""
    kind, body = token[:1], token[1:]
    if kind == _WHOLE_NUMBER and len(body) == 2:
        return str(int.from_bytes(body, "little"))
    if kind == _TRUTH and len(body) == 1:
        return "TRUE" if body[0] else "FALSE"
    if kind == _TEXT and len(body) >= 2:
        text = body[2:].decode("utf-16-le" if body[1] else "latin-1", "replace")
        return text if len(text) == body[0] else None
    return None
