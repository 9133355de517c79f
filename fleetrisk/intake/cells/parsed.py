"""The outcome of reading a column's distinct texts."""

from dataclasses import dataclass, field

import pyarrow as pa


class BadCell(Exception):
    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause)
        self.cause, self.fix = cause, fix


@dataclass
class Parsed:
    """A value for each distinct text. It is null where the text is blank or has a fault."""

    values: pa.Array
    faults: dict[int, BadCell] = field(default_factory=dict)
    times: pa.Array | None = None
