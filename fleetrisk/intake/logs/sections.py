"""The tables that stand under the headers of a sheet, and which of them are logs."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from fleetrisk.intake.known_names import LookUp
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.flying_columns import flying_role
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.logs.forms import Evidence, Form, form_of
from fleetrisk.intake.logs.headers import (
    Header,
    header_of,
    settled_by_cells,
)
from fleetrisk.intake.logs.headings import Field, field_of
from fleetrisk.intake.logs.rows import is_a_record, particulars
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Sheet
from fleetrisk.intake.wording.phrases import said

# What a person says of the columns under some headings. None leaves one out.
Pinner = Callable[[list[Heading]], Mapping[int, Field | None]]
_SAMPLED_ROWS = 2000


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
    return _logs_among(_sections(sheet, rows, headers, guidance), rows, guidance.kind)


def _sections(sheet: Sheet, rows: Rows, headers: list[Header], guidance: Guidance) -> list[Section]:
    sections: list[Section] = []
    start, title, given = 0, said(sheet.name or ""), set(guidance.options.set)
    for header, end in zip(headers, [*(h.top for h in headers[1:]), len(rows)], strict=True):
        header = header.pinned(guidance.pins(header.headings))
        lines = rows[header.top : header.bottom + 1]
        body = range(header.bottom + 1, end)
        first = by_station(header)[0]
        records = [p for p in body if rows[p] not in lines and is_a_record(rows[p], first)]
        sample = [rows[position] for position in records[:_SAMPLED_ROWS]]
        header = settled_by_cells(header, sample)
        above = range(start, header.top)
        # A second table under a banner of its own is not of the first one's title.
        own_title = _title_words(rows[start : header.top])
        is_repeated = bool(sections) and sections[-1].header.headings == header.headings
        is_after_a_log = bool(sections) and sections[-1].form is not None
        if own_title and is_after_a_log and not (is_repeated and not _names_a_side(own_title)):
            title = own_title
        else:
            title = f"{title} , {own_title}"
        given |= particulars(rows[start : header.top], start, header).keys()
        evidence = Evidence(by_station(header)[0], sample, title, set(given))
        form = form_of(evidence, guidance.kind)
        sections.append(Section(header, above, records, evidence, form))
        # A table that is no log may be part of the next one's title block.
        start = start if form is None else max(records, default=header.bottom) + 1
    return sections


def _title_words(lines: Rows) -> str:
    """Without its labels and their values, which say nothing of what the table is."""
    cells = [cell for row in lines for cell in row if cell and not field_of(cell)]
    banners = [row[0] for row in lines if row and row[0] and not any(row[1:])]
    return " , ".join(said(cell) for cell in dict.fromkeys([*cells, *banners]) if ":" not in cell)


def _names_a_side(words: str) -> bool:
    return re.search(r"\b(?:remov|install|fit)\w*", words) is not None


def _logs_among(sections: list[Section], rows: Rows, kind: str | None) -> list[Section]:
    """A status sheet or a form of flying may have a small log in it, and is still what it is."""
    logs = [section for section in sections if section.form]
    if not logs or kind:
        return logs
    is_a_card = "serial" not in logs[0].header.names
    for other in sections:
        is_of_parts = other.header.keys >= {"serial", "csn"} or (
            other.header.keys >= {"serial"} and other.evidence.has_limits
        )
        is_a_table = len(other.records) > 1 and (
            other.evidence.has_flying or other.header.keys >= {"serial"}
        )
        if not other.form and other.records and (is_a_table or (is_of_parts and not is_a_card)):
            return []
    outside = set(range(len(rows))) - {
        p for log in logs for p in range(log.header.top, max(log.records, default=0) + 1)
    }
    labels = [next(filter(None, rows[p]), "") for p in outside if sum(map(bool, rows[p])) > 1]
    roles = {flying_role(label, None) for label in labels if len(label) < 60}
    return [] if roles >= {"hours", "cycles"} else logs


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
