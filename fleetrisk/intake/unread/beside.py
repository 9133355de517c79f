"""What each search of the cells beside a table's records needs."""

from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import column_letter, plain
from fleetrisk.intake.unread.sighting import Sighting
from fleetrisk.intake.wording.remarks import (
    Event,
)

WHERE_TO_SAY = "on the upload page or in a profile"


class Beside:
    """For one draft. `table` has all the drafts that its table gives."""

    def __init__(self, draft: Draft, table: list[Draft]) -> None:
        self.draft, self.table, self.kind = draft, table, draft.layout.kind
        self.read = {place for each in table for place in each.used_places}

    def heading(self, place: int) -> str:
        headings = self.draft.layout.headings
        return headings[place] if place < len(headings) else ""

    def sighting(
        self, place: int, record: int, cause: str, fix: str, event: Event | None = None
    ) -> Sighting:
        handle = self.heading(place) or f"column {column_letter(place)}"
        fix += f". Only if it has no bearing on these records, give --ignore {handle!r}"
        return Sighting(self.draft.row_number(record), handle, cause, fix, event, place)

    def value(self, name: str, record: int) -> str:
        cells = self.draft.cells.get(name)
        return plain(cells[record]) if cells else ""
