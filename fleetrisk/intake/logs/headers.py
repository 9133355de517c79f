"""Finding the header of a log, and the field that each of its headings names."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.header import Rows, Spans, flattened, header_top, is_figure
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.logs.headings import DATES, ITEMS, SIDED, Field, field_of
from fleetrisk.intake.measures import tags_of
from fleetrisk.intake.wording.verdicts import Question


@dataclass(frozen=True)
class Header:
    # Positions in the sheet of its first and last lines.
    top: int
    bottom: int
    headings: list[Heading]
    # By place. A column that is not here is not understood, or is left out.
    fields: dict[int, Field]

    @cached_property
    def keys(self) -> set[str]:
        return {field.key for field in self.fields.values()}

    @cached_property
    def names(self) -> set[str]:
        return {field.name for field in self.fields.values()}

    def places(self, *keys: str) -> list[int]:
        """The columns with any of these fields, the likeliest first."""
        found = [place for place, field in self.fields.items() if field.key in keys]
        return sorted(found, key=lambda place: self.fields[place].rank)

    def pinned(self, pins: Mapping[int, Field | None]) -> "Header":
        """With what a person says of some columns, which no other column may then mean."""
        taken = {field.key for field in pins.values() if field} - {*Question, "reason"}
        fields = {p: f for p, f in self.fields.items() if p not in pins and f.key not in taken}
        for place, field in pins.items():
            own = self.fields.get(place)
            # "Crack found?" still asks that when it is named as the result.
            is_a_question = field and own and {field.name, own.name} <= {*Question}
            if chosen := own if is_a_question else field:
                fields[place] = chosen
        return replace(self, fields=fields)


def header_of(headings: list[Heading], top: int, bottom: int) -> Header:
    fields = {place: field for place, h in enumerate(headings) if (field := _field(h))}
    return Header(top, bottom, headings, _with_sides_of_neighbours(fields))


def find_log_headers(rows: Rows, spans: Spans) -> list[Header]:
    """Each run of lines that names a date or an item, and something more."""
    found: list[Header] = []
    for bottom, row in enumerate(rows):
        if not _is_all_words(row):
            continue
        tops = dict.fromkeys((header_top(rows, bottom), bottom))
        choices = [header_of(flattened(rows, top, bottom, spans), top, bottom) for top in tops]
        best = max(choices, key=_score)
        if _score(best) < 2 or best.names.isdisjoint((*DATES, "either", *ITEMS)):
            continue
        if found and found[-1].bottom >= best.top:
            found[-1] = max(best, found[-1], key=_score)
        else:
            found.append(best)
    return found


def _score(header: Header) -> int:
    by_station = (field_of(without_station(h.text)[0]) for h in header.headings if h.lines)
    return len(header.keys) + sum(field == Field("engine") for field in by_station) // 2


def _is_all_words(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) > 1 and not any(
        is_figure(cell) or re.search(r"\d{3}|:\s*$|: *\S*\d", cell) or is_date(cell)
        for cell in filled
    )


def _field(heading: Heading) -> Field | None:
    """By its full name, or else by its last line where the lines above do not qualify it."""
    if not heading.lines:
        return None
    field = field_of(heading.text)
    if field is None and len(heading.lines) > 1 and (field := field_of(heading.lines[-1])):
        above = " ".join(heading.lines[:-1])
        qualifies = tags_of(above) - {"part", "unrelated"} or field_of(f"{above} date")
        return None if qualifies and field.name in SIDED else field
    return field


def _with_sides_of_neighbours(fields: dict[int, Field]) -> dict[int, Field]:
    """In "Date On, TSN, CSN, Date Off, TSN, CSN", each pair is of the side to its left."""
    counts = Counter(field.key for field in fields.values())
    settled, side = {}, None
    for place, field in sorted(fields.items()):
        side = field.side or side
        is_repeated = counts[field.key] == 2 and field.name in SIDED and not field.side
        settled[place] = replace(field, side=side) if is_repeated else field
    return settled
