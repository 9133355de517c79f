"""A log that has been found in a sheet, and the records that its rows give."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from fleetrisk.intake.cells.dates import is_date, order_shown_by
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.known_names import LookUp
from fleetrisk.intake.logs.forms import Form
from fleetrisk.intake.logs.headers import Header
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Misunderstood, Sheet, plain
from fleetrisk.intake.wording.phrases import as_key
from fleetrisk.intake.wording.verdicts import Question

_SAMPLED_ROWS = 2000


@dataclass
class Record:
    kind: str
    # Which of its row's records it is, such as the removal, the fitting or the crack.
    role: str
    position: int
    cells: dict[str, Written]
    faults: dict[str, BadCell] = field(default_factory=dict)


@dataclass
class Log:
    sheet: Sheet
    header: Header
    form: Form
    rows: list[Row]
    options: Options
    look_up: LookUp
    # What a person has said that some cells mean.
    words: Mapping[str, str]
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The columns and the rows that a person has said to leave out.
    left_out: set[int] = field(default_factory=set)
    left_out_rows: list[int] = field(default_factory=list)
    # Columns that are read, or that need not be, besides those that give a record's cells.
    understood: set[int] = field(default_factory=set)
    # The position and place of each remark whose news the records carry.
    heeded: set[tuple[int, int]] = field(default_factory=set)

    @cached_property
    def date_order(self) -> str | None:
        """Any date in the log may show whether its days or its months come first."""
        sample = self.rows[:_SAMPLED_ROWS]
        texts = {cell.text for row in sample for _, cell in row.cells}
        texts |= {cell.text for row in sample[:1] for cell in row.given.values()}
        return self.options.date_order or order_shown_by(filter(is_date, texts))

    @cached_property
    def words_of_results(self) -> set[str]:
        """In lower case, from its first rows."""
        return {plain(row.get(Question.RESULT).text).lower() for row in self.rows[:1000]}

    @property
    def unread_headings(self) -> dict[int, str]:
        """By place: those that name no field, and that nobody has said to leave out."""
        return {
            place: heading.text
            for place, heading in enumerate(self.header.headings)
            if place not in self.header.fields and place not in self.left_out
        }

    def has(self, *keys: str) -> bool:
        return not self.header.keys.isdisjoint(keys)

    def heading(self, key: str) -> str:
        return self.header.headings[self.header.places(key)[0]].text

    def meaning(self, cell: Written, among: Collection[str]) -> str | None:
        meant = self.words.get(as_key(cell.text))
        return meant if meant is not None and meant.partition(":")[0] in among else None

    def heed(self, row: Row, cell: Written) -> None:
        if cell and cell.place is not None:
            self.heeded.add((row.position, cell.place))

    def refusal(self, cause: str, fix: str, column: str | None = None) -> Misunderstood:
        return Misunderstood(cause, fix, self.sheet.first_row + self.header.top, column)
