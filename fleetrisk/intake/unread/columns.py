"""The cells beside a table's records: those of columns that were not read, and free text."""

from collections.abc import Iterator, Mapping

from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.unread.remarks import Remarks
from fleetrisk.intake.unread.rivals import Rivals
from fleetrisk.intake.unread.sighting import Sighting

_FREE_TEXT = ("description", "findings", "doubt")


def unread_columns(
    draft: Draft, table: list[Draft], words: Mapping[str, str]
) -> Iterator[Sighting]:
    """`table` has all the drafts that the draft's table gives."""
    remarks, rivals, layout = Remarks(draft, table, words), Rivals(draft, table), draft.layout
    free_text = {*map(layout.places.get, _FREE_TEXT), *layout.descriptions, *draft.read_in_part}
    for place in range(len(draft.sheet.columns)):
        found = None
        if place not in remarks.read:
            cells = draft.peek(place)
            if not cells.blank().all():
                found = remarks.in_unread_column(place, cells)
                found = found or rivals.in_unread_column(place, cells)
        elif place in free_text:
            found = remarks.in_read_column(place, draft.peek(place))
        if found:
            yield found
