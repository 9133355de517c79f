"""The rows of a log, each with what the title blocks above it say."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.layout.entries import entries_in
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.layout.labels import label_of
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.logs.headers import Header
from fleetrisk.intake.logs.headings import DATES, ITEMS, Field, field_of
from fleetrisk.intake.sheet import DASHES, plain
from fleetrisk.intake.wording.verdicts import Question

_IDENTITIES = (*ITEMS, "part_number", "assembly")
_WORDED = (*Question, "action", "depth")
_NO_RECORD = (
    r"(?i)(?:grand |sub ?)?totals?\b|page \d|(?:prepared|checked|approved|signed|verified|certified"
    r"|reviewed|issued|printed|inspected) (?:by|on)\b|signature|notes?:|remarks?:|\*"
)
# A title block's plain "Date" has this rank. The others are of a status or of a printing.
_PLAIN_DATE = 1
TITLE = "title block"
_NOT_APPLICABLE = re.compile(r"(?i)n[./ ]?a\.?|not applicable")


@dataclass(frozen=True)
class Written:
    """A cell's text, and where it stands: under a heading, in the title block or in an option."""

    text: str = ""
    origin: str = ""
    place: int | None = None

    def __bool__(self) -> bool:
        return bool(self.text)

    def unless_empty(self) -> "Written":
        """Blank, if it is a dash or N/A."""
        is_empty = self.text and (self.text in DASHES or _NOT_APPLICABLE.fullmatch(self.text))
        return Written("", self.origin, self.place) if is_empty else self


_ABSENT = Written()


@dataclass
class Row:
    position: int
    # Every column that is understood, the likeliest of each field first.
    cells: list[tuple[Field, Written]]
    # By key: what stands for a column that the log lacks.
    given: Mapping[str, Written] = field(default_factory=dict)

    @cached_property
    def _by_key(self) -> dict[str, Written]:
        return {each.key: cell for each, cell in reversed(self.cells)}

    def get(self, *keys: str) -> Written:
        """The cell of the first of these fields that the log has."""
        for source in (self._by_key, self.given):
            for key in keys:
                if key in source:
                    return source[key]
        return _ABSENT

    def each(self, *names: str) -> list[tuple[Field, Written]]:
        return [(each, cell) for each, cell in self.cells if each.name in names]


def is_a_record(row: list[str], header: Header) -> bool:
    """A row is passed over only if it cannot be one."""
    filled = [cell for cell in row if cell not in DASHES]
    if not filled or _names_the_table(filled[0]):
        return False
    if len(filled) == 1 and row[0] and len(filled[0].split()) > 1:
        return False
    cells = [
        (place, f.name, row[place])
        for place, f in header.fields.items()
        if row[place] not in DASHES
    ]
    if re.match(_NO_RECORD, filled[0]) or re.match(r"[^\d:]+:(?!\d)", filled[0]):
        # A record too may begin with "WO: 4471" or with a footnote's star.
        return _is_whole(cells) and not any(cell.endswith(":") for cell in filled)
    return len(cells) > 2 or any(
        (name in _IDENTITIES and re.search(r"\d", cell) and len(cell.split()) < 4)
        or (name in DATES and is_date(cell))
        # A verdict that has run on into a line of its own must not be lost.
        or (name in _WORDED and place)
        for place, name, cell in cells
    )


def _is_whole(cells: list[tuple[int, str, str]]) -> bool:
    """It names an item, and dates it or says something of it, each in its own column."""
    is_named = any(
        name in _IDENTITIES and re.fullmatch(r"[^\s\d]*\d\S*", cell) and len(cell) > 1
        for _, name, cell in cells
    )
    return is_named and any(
        is_date(cell) if name in DATES else name in _WORDED and place and not re.match(r"\d", cell)
        for place, name, cell in cells
    )


def _names_the_table(cell: str) -> bool:
    """Whether it is a label of a title block, as at the head of each page."""
    label = label_of(cell) if re.search(r"(?i)esn|s/?n|serial|reg|date", cell) else None
    return label is not None and label.name in ("engine", "serial", "aircraft", "date")


def particulars(lines: Rows, first: int, header: Header) -> dict[str, Written]:
    """What a title block or a banner says that the rows beneath it may need.

    `dated` is the date of a form that records one day's work. `as_of` is any date of the list.
    """
    title = Title(tuple(entries_in(lines, first)))
    found = dict(_labelled(lines))
    # One part's card names the part above its rows. Elsewhere, that number is the engine's.
    is_a_card = (
        {"part_number", "serial"} <= found.keys()
        and "serial" not in header.names
        and not header.names.isdisjoint(("engine", "assembly", "either", *Question))
    )
    if not is_a_card:
        found = {
            key: v
            for key, v in found.items()
            if key not in ("part_number", "serial", "description")
        }
    if title.candidates("csn"):
        found["engine_totals"] = Written()
    for name in ("engine", "aircraft", "date"):
        entries = title.candidates(name)
        if len(entries) > 1:
            # Neither may be taken, and nor may one from further up.
            found[name if name != "date" else "as_of"] = Written()
        elif entries and name == "date":
            found["as_of"] = Written(entries[0].text, TITLE)
            if entries[0].rank == _PLAIN_DATE:
                found.setdefault("dated", found["as_of"])
        elif entries and not (is_a_card and entries[0].name == "serial"):
            found[name] = Written(entries[0].text, TITLE)
    return found


def _labelled(lines: Rows) -> Iterator[tuple[str, Written]]:
    """A part, a method or a day of work, from labels that a status sheet's title does not use."""
    for label, value in _pairs(lines):
        named = field_of(label)
        if named is None or not value or field_of(value) or value.endswith(":"):
            continue
        # A bare "Date" may be the form's own, which only the whole title block can tell.
        is_of_the_work = named.key in ("inspected", "date") and len(label.split()) > 1
        if named.key in ("part_number", "serial", "method", "description", "depth"):
            yield named.key, Written(value, TITLE)
        elif is_of_the_work and is_date(value):
            yield "dated", Written(value, TITLE)


def _pairs(lines: Rows) -> Iterator[tuple[str, str]]:
    """Each cell with the text that would be its value: within it, beside it or beneath it."""
    for line, row in enumerate(lines):
        for place, cell in enumerate(row):
            within = re.findall(r"(?i)\b([PS]/?N)\b[ :#]+([^\s,;]*\d[^\s,;]*)", cell)
            label, colon, value = plain(cell).partition(":")
            if within:
                yield from within
            elif colon and value.strip():
                yield label, value.strip()
            elif cell:
                beside = next(filter(None, row[place + 1 :]), "")
                is_stacked = line + 1 < len(lines) and (not beside or field_of(beside))
                yield label, lines[line + 1][place] if is_stacked else beside
