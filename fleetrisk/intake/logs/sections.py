"""The tables that stand under the headers of a sheet, and which of them are logs."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from fleetrisk.intake.known_names import LookUp
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.flying_columns import flying_role
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.logs.forms import Evidence, Form, form_of, sign_of_a_plan
from fleetrisk.intake.logs.headers import (
    Header,
    header_of,
)
from fleetrisk.intake.logs.headings import ITEMS, Field, field_of
from fleetrisk.intake.logs.rows import is_a_record, particulars
from fleetrisk.intake.logs.settling import settled_by_cells
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Sheet, Unreadable
from fleetrisk.intake.wording.phrases import said

# What a person says of the columns under some headings. None leaves one out.
Pinner = Callable[[list[Heading]], Mapping[int, Field | None]]
_SAMPLED_ROWS = 2000
_LABEL_OF_A_TITLE = r"(?i)^(?:report(?: name| title)?|title|subject) ?:"


@dataclass(frozen=True)
class Guidance:
    """What is known of a sheet from outside it."""

    kind: str | None
    options: Options
    look_up: LookUp
    pins: Pinner
    words: Mapping[str, str]
    # A profile's header, in place of those that would be found.
    header: Header | None = None


@dataclass
class Section:
    """One header, with the title block above it and the rows down to the next."""

    header: Header
    # The positions of its title block, and of its records.
    title: range
    records: list[int]
    evidence: Evidence
    form: Form | None


def log_sections(
    sheet: Sheet, rows: Rows, headers: list[Header], guidance: Guidance
) -> list[Section]:
    sections = _sections(sheet, rows, headers, guidance)
    logs = [section for section in sections if section.form]
    if not logs or (not guidance.kind and _is_mainly_something_else(sections, rows)):
        return []
    for log in logs if not guidance.kind else ():
        _require_past_events(sheet, log)
    for other in sections[sections.index(logs[0]) :]:
        if not other.form and other.records and not other.header.names.isdisjoint(ITEMS):
            raise Unreadable(
                "another table begins here, below the log, and it is not understood",
                "give each table a sheet or a file of its own",
                sheet.first_row + other.header.top,
            )
    return logs


def _require_past_events(sheet: Sheet, log: Section) -> None:
    """A planned visit is a record. A removal that is only planned or ordered is not."""
    if log.form and log.form is not Form.VISITS and (sign := sign_of_a_plan(log.evidence)):
        raise Unreadable(
            f"{sign!r} suggests a list of what is to be done, and a log is of what was done",
            "take it out of the batch, or give --kind parts if it is a status sheet. Only if all"
            f" that it lists has happened, give --kind {log.form.kind}",
            sheet.first_row + log.header.top,
        )


def _sections(sheet: Sheet, rows: Rows, headers: list[Header], guidance: Guidance) -> list[Section]:
    sections: list[Section] = []
    start, title, given = 0, said(sheet.name or ""), set(guidance.options.set)
    for header, end in zip(headers, [*(h.top for h in headers[1:]), len(rows)], strict=True):
        header = header.pinned(guidance.pins(header.headings))
        records = _records(rows, header, end)
        sample = [rows[position] for position in records[:_SAMPLED_ROWS]]
        header = settled_by_cells(header, sample)
        lines, previous = rows[start : header.top], sections[-1] if sections else None
        title = _title_after(title, _title_words(lines), previous, header)
        given |= particulars(lines, start, header).keys()
        evidence = Evidence(by_station(header)[0], sample, title, set(given))
        # Below a log, a table that names no item is a block of signatures or the like.
        is_repeated = previous and previous.header.headings == header.headings
        is_a_footer = any(s.form for s in sections) and header.names.isdisjoint(ITEMS)
        form = None if is_a_footer and not is_repeated else form_of(evidence, guidance.kind)
        sections.append(Section(header, range(start, header.top), records, evidence, form))
        # A table that is no log may be part of the next one's title block.
        start = start if form is None else max(records, default=header.bottom) + 1
    return sections


def _records(rows: Rows, header: Header, end: int) -> list[int]:
    lines, of_first_engine = rows[header.top : header.bottom + 1], by_station(header)[0]
    body = range(header.bottom + 1, end)
    return [p for p in body if rows[p] not in lines and is_a_record(rows[p], of_first_engine)]


def _title_after(title: str, words: str, previous: Section | None, header: Header) -> str:
    """A second log under a banner of its own is not of the first one's title. A next page is."""
    if not (words and previous and previous.form):
        return f"{title} , {words}"
    names_a_side = re.search(r"\b(?:remov|install|fit)", words)
    is_next_page = previous.header.headings == header.headings and not names_a_side
    return f"{title} , {words}" if is_next_page else words


def _title_words(lines: Rows) -> str:
    """Without its labels and their values, which say nothing of what the table is."""
    cells = [cell for row in lines for cell in row if cell and not field_of(cell)]
    banners = [row[0] for row in lines if row and row[0] and not any(row[1:])]
    titles = [re.sub(_LABEL_OF_A_TITLE, "", cell) for cell in dict.fromkeys([*cells, *banners])]
    return " , ".join(said(title) for title in titles if ":" not in title)


def _is_mainly_something_else(sections: list[Section], rows: Rows) -> bool:
    """A status sheet or a form of flying may have a small log in it, and is still what it is."""
    logs = [section for section in sections if section.form]
    first = logs[0].header
    for other in (section for section in sections if section.records and not section.form):
        is_a_card = "serial" not in first.names and other.header.top < first.top
        has_serials = "serial" in other.header.keys
        is_a_table = len(other.records) > 1 and (has_serials or other.evidence.has_flying)
        # One row of a part's particulars may head that part's own card.
        has_a_life = has_serials and ("csn" in other.header.keys or other.evidence.has_limits)
        if is_a_table or (has_a_life and not is_a_card):
            return True
    outside = set(range(len(rows)))
    for log in logs:
        outside -= set(range(log.header.top, max(log.records, default=0) + 1))
    labels = [next(filter(None, rows[p])) for p in outside if sum(map(bool, rows[p])) > 1]
    return {flying_role(label, None) for label in labels} >= {"hours", "cycles"}


def by_station(header: Header) -> list[Header]:
    """A list with columns such as "Eng 1 S/N" and "Eng 2 S/N" is a list for each position."""
    split = [without_station(heading.text) for heading in header.headings]
    stations = sorted({at for text, at in split if at and field_of(text) == Field("engine")})
    headers = []
    for station in stations if len(stations) > 1 else ():
        own = [Heading((text,) if at == station else ()) for text, at in split]
        fields = header_of(own, header.top, header.bottom).fields
        shared = {p: field for p, field in header.fields.items() if split[p][1] is None}
        headers.append(replace(header, fields=shared | fields))
    return headers or [header]
