"""The outcome of reading a column's distinct texts."""

from dataclasses import dataclass, field

import pyarrow as pa

from fleetrisk.intake.sheet import ERROR_CELL, UNCALCULATED_CELL, WILD_CELL

_SPOILT = {
    ERROR_CELL: ("the cell holds a spreadsheet error", "type the value in"),
    UNCALCULATED_CELL: (
        "the cell holds a formula that was never calculated",
        "open the workbook in a spreadsheet, recalculate it and save it",
    ),
    WILD_CELL: ("the cell holds a date or duration far out of range", "type the value in"),
}


class BadCell(Exception):
    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause)
        self.cause, self.fix = cause, fix


def spoilt_cell(text: str) -> BadCell | None:
    return BadCell(*_SPOILT[text]) if text in _SPOILT else None


@dataclass
class Parsed:
    """A value for each distinct text. It is null where the text is blank or has a fault."""

    values: pa.Array
    faults: dict[int, BadCell] = field(default_factory=dict)
    times: pa.Array | None = None
