"""What stands around a sheet's records: titles, banners, footnotes, other tables and comments."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import zip_longest

from fleetrisk.intake.logs.headings import field_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import Sheet, plain
from fleetrisk.intake.unread.limits import KeptLimits, limits_of
from fleetrisk.intake.unread.sighting import Sighting, outside_the_table
from fleetrisk.intake.wording.answers import events_of_a_predecessor, is_a_task
from fleetrisk.intake.wording.lives import stated_limits
from fleetrisk.intake.wording.phrases import said
from fleetrisk.intake.wording.remarks import (
    Event,
    events_in,
    footnote_mark,
    is_a_footnote_of_news,
    is_a_standing_rule,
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
    # The tables of its parts, whose limits may already show a cut that a note tells of.
    of_parts: Sequence[Draft] = ()

    @cached_property
    def limits_by_serial(self) -> dict[str, KeptLimits]:
        return self._limits_by("serial")

    @cached_property
    def limits_by_description(self) -> dict[str, KeptLimits]:
        return {said(name): limits for name, limits in self._limits_by("description").items()}

    @cached_property
    def all_limits(self) -> KeptLimits:
        return KeptLimits.joined(self.limits_by_serial.values())

    def _limits_by(self, column: str) -> dict[str, KeptLimits]:
        of_rows: dict[str, list[KeptLimits]] = {}
        for draft in (each for each in self.of_parts if column in each.cells):
            for record, name in enumerate(draft.cells[column].column().to_pylist()):
                of_rows.setdefault(plain(name), []).append(limits_of(draft, record))
        return {name: KeptLimits.joined(each) for name, each in of_rows.items() if name}


def words_of(cells: Sequence[str]) -> list[str]:
    """With each serial kept whole."""
    return re.findall(r"[\w/-]+", " ".join(cells))


def unread_rows(sheet: Sheet, positions: list[int], around: Surroundings) -> Iterator[Sighting]:
    serials = set(around.serials.values())
    serials_marked = cache(partial(_marked_serials, sheet, around))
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
        reports = [(event, cell) for cell in cells for event in reported_in(cell)]
        if reports and not named and (mark := footnote_mark(" ".join(cells))):
            named = serials_marked(mark)
        if is_under_removals and len(cells) > 2:
            reports.append((Event.REMOVAL, f"{cells[0]}, under a heading for removal"))
        row = sheet.first_row + position
        for event, text in sorted(reports, key=lambda report: list(Event).index(report[0])):
            if _matters(event, text, cells, named, around):
                yield outside_the_table(event, text, "a row that is no record", row, f"row {row}")
                break


def reported_in(text: str) -> list[Event]:
    """A stated limit is a cut only if the sheet has a higher one, which `_matters` decides."""
    return [*events_in(text), *([Event.LIFE_CUT] if stated_limits(text) else [])]


def _marked_serials(sheet: Sheet, around: Surroundings, mark: str) -> set[str]:
    """Those of the rows that bear a footnote's star or number."""
    borne = re.compile(rf"(?i)(?<![*\u2020\u2021]){re.escape(mark)}(?![*\u2020\u2021\d])")
    return {
        serial
        for position, serial in around.serials.items()
        if position < len(sheet) and any(borne.search(cell) for cell in sheet.row(position))
    }


def _is_a_lost_limit(text: str, named: set[str], around: Surroundings) -> bool:
    """It is weighed against the parts that it names or describes, or else against them all."""
    if named:
        return any(around.limits_by_serial[serial].miss(text) for serial in named)
    words = said(text)
    is_of_a_part = names_a_life_limited_part(text) or re.search(r"\bpn\b", words)
    # Above a log, a bare limit is that of the parts in it.
    heads_a_log = words.startswith("life limit") and not around.is_a_status_sheet
    described = [each for name, each in around.limits_by_description.items() if name in words]
    if not (is_of_a_part or heads_a_log or described or Event.LIFE_CUT in events_in(text)):
        return False
    limits = KeptLimits.joined(described) if described else around.all_limits
    return limits.miss(text, may_be_a_remainder=True)


def _matters(
    event: Event, text: str, cells: list[str], named: set[str], around: Surroundings
) -> bool:
    is_a_banner = len(cells) == 1 and len(text.split()) <= _LONGEST_BANNER and ":" not in text
    if event is Event.VOIDING:
        return is_a_banner or bool(named)
    if event is Event.REMOVAL and around.engines and is_from_another_engine(text, around.engines):
        return False
    if event is Event.LIFE_CUT and re.search(r"\d{3}|\d ?%", text):
        if around.of_parts:
            return _is_a_lost_limit(text, named, around)
        if event not in events_in(text):
            return False
    is_of_a_predecessor = event in events_of_a_predecessor("", text)
    if around.is_a_status_sheet and is_of_a_predecessor and event is not Event.CRACK:
        return False
    if named:
        return not named <= set(around.removed if event is Event.REMOVAL else around.unfit)
    if re.search(_A_TALLY, text) or is_a_standing_rule(text):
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
    is_news = is_news_of_a_disc(text) or (event is Event.REJECTION and is_a_footnote_of_news(text))
    if around.serials and not is_told and is_news:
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
        for event in reported_in(note.text):
            if event is Event.VOIDING or _matters(event, note.text, [note.text], named, around):
                yield outside_the_table(event, note.text, note.where, row, NOTES)
                break
