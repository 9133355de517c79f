"""What stands around a sheet's records: titles, banners, footnotes, other tables and comments."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from fleetrisk.intake.logs.headings import field_of
from fleetrisk.intake.sheet import Sheet, plain
from fleetrisk.intake.unread.sighting import Sighting, outside_the_table
from fleetrisk.intake.wording.answers import is_a_task
from fleetrisk.intake.wording.lives import new_limits
from fleetrisk.intake.wording.phrases import said
from fleetrisk.intake.wording.remarks import (
    Event,
    events_in,
    is_from_another_engine,
    is_news_of_a_disc,
    names_a_life_limited_part,
)

NOTES = "notes"
_IDENTIFIER = r"[\w/-]*\d{3}[\w/-]*"
_LONGEST_BANNER = 6
# fleetrisk's own status sheet carries its run's warning on the cracks of a whole part type.
_A_TALLY = r"\bhas had [\d,]+ cracks? in [\d,]+ inspections?\b"
# An engine's sheet may be titled for the engine's own removal.
_OF_THE_ENGINE = r"\bremoval\b|^(?!.*\bfrom\b).*\bengine\b"


@dataclass(frozen=True)
class Surroundings:
    """What the sheet's records are, against which the rest of it is weighed."""

    # By the position of its row.
    serials: dict[int, str]
    # The serials that the file itself reports as unfit, or as removed.
    unfit: Collection[str] = ()
    removed: Collection[str] = ()
    engines: Collection[str] = ()
    headings: Sequence[str] = ()
    # Its rows are balances, which a banner such as "Removed parts" would contradict.
    is_a_status_sheet: bool = False
    # Its life limits, as digits. A note may tell of a cut that one of them already shows.
    limits: Collection[str] = ()


def words_of(cells: Sequence[str]) -> list[str]:
    """With each serial kept whole."""
    return re.findall(r"[\w/-]+", " ".join(cells))


def unread_rows(sheet: Sheet, positions: list[int], around: Surroundings) -> Iterator[Sighting]:
    serials = set(around.serials.values())
    is_under_removals = False
    for position in positions:
        under = zip_longest(around.headings, sheet.row(position), fillvalue="")
        cells = [plain(cell) for heading, cell in under if cell and not is_a_task(heading, cell)]
        named = serials.intersection(words_of(cells))
        fields = [field for cell in cells if (field := field_of(cell))]
        is_a_header = len(fields) > 1 and not re.search(_IDENTIFIER, " ".join(cells))
        if is_a_header:
            is_under_removals = position > min(around.serials, default=position) and any(
                field.side == "off" or field.name == "removal_reason" for field in fields
            )
            continue
        reports = [(event, cell) for cell in cells for event in events_in(cell)]
        if is_under_removals and len(cells) > 2:
            reports.append((Event.REMOVAL, f"{cells[0]}, under a heading for removal"))
        row = sheet.first_row + position
        for event, text in sorted(reports, key=lambda report: list(Event).index(report[0])):
            if _matters(event, text, cells, named, around):
                yield outside_the_table(event, text, "a row that is no record", row, f"row {row}")
                break


def _matters(
    event: Event, text: str, cells: list[str], named: set[str], around: Surroundings
) -> bool:
    is_a_banner = len(cells) == 1 and len(text.split()) <= _LONGEST_BANNER and ":" not in text
    if event is Event.VOIDING:
        return is_a_banner or bool(named)
    if event is Event.REMOVAL and around.engines and is_from_another_engine(text, around.engines):
        return False
    if event is Event.LIFE_CUT and around.is_a_status_sheet and re.search(r"\d{3}", text):
        return set(around.limits).isdisjoint(new_limits(text))
    if named:
        return not named <= set(around.removed if event is Event.REMOVAL else around.unfit)
    if re.search(_A_TALLY, text):
        return False
    is_of_a_part = names_a_life_limited_part(" , ".join(cells))
    has_identifier = re.search(_IDENTIFIER, " ".join(cells)) is not None
    if event is Event.CRACK:
        if not around.serials:
            return is_of_a_part or (has_identifier and len(cells) > 2 and not _is_described(cells))
        # A log that reports a crack may sum that up in its title or its footer.
        is_a_summary = bool(around.unfit) and not has_identifier
        is_an_accessory = has_identifier and _is_described(cells) and not is_of_a_part
        return not (is_a_summary or is_an_accessory)
    is_told = around.removed if event is Event.REMOVAL else around.unfit
    if around.serials and not is_told and is_news_of_a_disc(text):
        return True
    if is_a_banner and event is not Event.LIFE_CUT and around.is_a_status_sheet:
        return event is Event.REJECTION or not re.search(_OF_THE_ENGINE, said(text))
    return is_of_a_part and has_identifier and len(cells) > 2


def _is_described(cells: list[str]) -> bool:
    """Whether a cell says what the row's item is, apart from those that report on it."""
    return any(re.fullmatch(r"[^\d]*[^\W\d]{4}[^\d]*", c) and not events_in(c) for c in cells)


def unread_notes(sheet: Sheet, around: Surroundings) -> Iterator[Sighting]:
    serials = set(around.serials.values())
    for note in sheet.notes:
        named = serials.intersection(words_of([note.text]))
        if note.position is not None and note.position in around.serials:
            named.add(around.serials[note.position])
        row = None if note.position is None else sheet.first_row + note.position
        for event in events_in(note.text):
            if event is Event.VOIDING or _matters(event, note.text, [note.text], named, around):
                yield outside_the_table(event, note.text, note.where, row, NOTES)
                break
