"""The outcome of reading a column's distinct texts."""

from collections.abc import Collection
from dataclasses import dataclass, field

import pyarrow as pa

from fleetrisk.intake.sheet import ERROR_CELL, UNCALCULATED_CELL, WILD_CELL, plain, shown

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


class UnknownWord(BadCell):
    """A person can say which of `meanings` it has, and the store then remembers that."""

    def __init__(self, word: str, cause: str, meanings: Collection[str]) -> None:
        fix = (
            "put it more plainly, or say once what it means, on the upload page or under [words]"
            f" in a profile: one of {', '.join(meanings)}"
        )
        super().__init__(f"{shown(word)} {cause}", fix)
        self.word, self.meanings = " ".join(plain(word).split()), tuple(meanings)


def spoilt_cell(text: str) -> BadCell | None:
    return BadCell(*_SPOILT[text]) if text in _SPOILT else None


@dataclass
class Parsed:
    """A value for each distinct text. It is null where the text is blank or has a fault."""

    values: pa.Array
    faults: dict[int, BadCell] = field(default_factory=dict)
    times: pa.Array | None = None
