"""One table of a sheet: its header, the rows that are records, and its title block."""

from dataclasses import dataclass, field

from fleetrisk.arrays import Ints
from fleetrisk.intake.layout.columns import Layout
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.sheet import Sheet


@dataclass
class Table:
    sheet: Sheet
    layout: Layout
    # The sheet's positions that hold records.
    positions: Ints
    title: Title
    # A line on each row that is neither a record nor blank.
    skipped: list[str] = field(default_factory=list)
