"""A sheet → the logs in it. There are none in a status sheet, or in a record of flying."""

import re
from collections.abc import Iterator

import numpy as np

from fleetrisk.errors import listed
from fleetrisk.intake import limits
from fleetrisk.intake.headings import kind_of
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.logs.forms import Form
from fleetrisk.intake.logs.headers import (
    Header,
    find_log_headers,
)
from fleetrisk.intake.logs.headings import COUNTERS, LOG_FIELDS, SIDED, SIDES, field_of
from fleetrisk.intake.logs.log import Log
from fleetrisk.intake.logs.rows import Row, Written, particulars
from fleetrisk.intake.logs.sections import Guidance, Section, by_station, log_sections
from fleetrisk.intake.logs.settling import with_periods_as_stays
from fleetrisk.intake.sheet import Misunderstood, Sheet, Unreadable, column_letter, plain
from fleetrisk.intake.wording.actions import action_of
from fleetrisk.intake.wording.phrases import said
from fleetrisk.model.records import Cell, columns_of

_DITTO = ('"', "''", ",,", "\u201d", "\u3003", "ditto", "-do-")
_OWN_DATES = ("date", "inspected", "inducted", "from", "as_of")


def find_logs(sheet: Sheet, guidance: Guidance) -> list[Log]:
    kind = guidance.kind
    if kind not in (None, *LOG_FIELDS) or (kind is None and _is_another_template(sheet)):
        return []
    is_large = len(sheet) > limits.FREE_FORM_ROWS
    rows = sheet.top_rows() if is_large else _unmerged_rows(sheet)
    headers = [guidance.header] if guidance.header else find_log_headers(rows, sheet.spans)
    if not headers or (not guidance.words and _is_in_own_words(sheet, headers[0], guidance)):
        return []
    sections = log_sections(sheet, rows, headers, guidance)
    if sections and is_large:
        rows = _unmerged_rows(sheet)
        sections = log_sections(sheet, rows, headers, guidance)
    return list(_logs(sheet, rows, sections, guidance))


def _is_another_template(sheet: Sheet) -> bool:
    texts = sheet.row(0)
    kind = kind_of(texts)
    if kind is None or kind in LOG_FIELDS:
        return False
    return {*texts} <= {column.name for column in columns_of(kind)}


def _unmerged_rows(sheet: Sheet) -> Rows:
    """A name or date that is merged down several rows holds for each. A header's lines do not."""
    rows = sheet.rows()
    for place, first, last in sheet.merged:
        is_a_value = (
            first < len(rows) and place < len(rows[first]) and not field_of(rows[first][place])
        )
        for row in rows[first + 1 : last + 1] if is_a_value else ():
            row[place] = row[place] or rows[first][place] * any(row)
    return rows


def _is_in_own_words(sheet: Sheet, header: Header, guidance: Guidance) -> bool:
    """A file that is headed and worded as the templates are needs no closer look."""
    texts = [heading.text for heading in header.headings]
    kind = guidance.kind or kind_of(texts)
    if kind not in LOG_FIELDS or header.bottom > 0 or any(guidance.pins(header.headings).values()):
        return False
    columns = {column.name: column for column in columns_of(kind)}
    if any(texts[place] not in columns for place in header.fields):
        return False
    cells = {text: sheet.columns[p].only(np.arange(1, len(sheet))) for p, text in enumerate(texts)}
    for name in {"csn", "tsn"} & cells.keys():
        if "serial" not in cells or (cells["serial"].blank() & ~cells[name].blank()).any():
            return False
    return all(
        text in ("", *columns[name].choices)
        for name in cells.keys() & columns.keys()
        if columns[name].cell is Cell.CHOICE
        for text in cells[name].texts.to_pylist()
    )


def _logs(sheet: Sheet, rows: Rows, sections: list[Section], guidance: Guidance) -> Iterator[Log]:
    """Pages that repeat a header make one log."""
    logs: dict[tuple[object, ...], Log] = {}
    said_above: dict[str, Written] = {}
    for section in sections:
        assert section.form is not None
        title = section.title
        said_above |= particulars(rows[title.start : title.stop], title.start, section.header)
        for station, header in enumerate(by_station(section.header)):
            if section.form.kind == "movements":
                header = with_periods_as_stays(header)
            _require_one_of_each(sheet, header, section)
            log = logs.setdefault(
                (section.form, station, *header.headings),
                Log(
                    sheet,
                    header,
                    section.form,
                    [],
                    guidance.options,
                    guidance.look_up,
                    guidance.words,
                ),
            )
            log.left_out = {p for p, field in guidance.pins(header.headings).items() if not field}
            said_above = _add_rows(log, rows, section, said_above)
            if station:
                log.rows[:] = [row for row in log.rows if row.get("engine").unless_empty()]
    if sections:
        last = sections[-1]
        below = range(max(last.records, default=last.header.bottom) + 1, len(rows))
        _skip(next(iter(logs.values())), rows, below)
    yield from logs.values()


def _add_rows(
    log: Log, rows: Rows, section: Section, said_above: dict[str, Written]
) -> dict[str, Written]:
    """Gives what holds below these rows, since a banner among them may name another engine."""
    by_rank = sorted(log.header.fields.items(), key=lambda item: item[1].rank)
    origins = {p: log.header.headings[p].text or f"column {column_letter(p)}" for p, _ in by_rank}
    given, previous = _given(log), section.header.bottom
    texts: list[str] = []
    for position in section.records:
        if between := [p for p in range(previous + 1, position) if any(rows[p])]:
            _skip(log, rows, between)
            _require_no_turn(log, rows, between)
            banners = [rows[p] for p in between]
            said_above = said_above | particulars(banners, between[0], section.header)
        texts = [
            above if text.lower() in _DITTO else text
            for text, above in zip(rows[position], texts or rows[position], strict=True)
        ]
        cells = [(field, Written(texts[p], origins[p], p)) for p, field in by_rank]
        log.rows.append(Row(position, cells, said_above | given))
        previous = position
    return said_above


def _skip(log: Log, rows: Rows, positions: range | list[int]) -> None:
    for position in positions:
        if label := next(filter(None, rows[position]), ""):
            line = f"row {log.sheet.first_row + position}: {plain(label)[:60]} (no record)"
            log.skipped += [line] * (line not in log.skipped[-5:])


def _require_no_turn(log: Log, rows: Rows, between: list[int]) -> None:
    """Under a banner such as "Installations", the rows of a list of removals are not removals."""
    if log.form is not Form.REMOVALS and log.form is not Form.ON_WING:
        return
    for position in between:
        banner = plain(next(filter(None, rows[position])))
        words = re.sub(r"s\b", "", said(banner))
        turns = "install" if log.form is Form.REMOVALS else "remove"
        if action_of(words) == turns or action_of(" ".join(words.split()[::-1])) == turns:
            raise Unreadable(
                f"the banner {banner!r} changes what the rows beneath it mean",
                "add a column headed Action, with install or remove in each row",
                log.sheet.first_row + position,
            )


def _given(log: Log) -> dict[str, Written]:
    """What --set says of every row."""
    given = {}
    names = {column.name for column in columns_of(log.form.kind)}
    for name, text in log.options.set.items():
        keys = [name, *(f"{name}_{side}" for side in SIDES)]
        if name == "date":
            keys = ["date", "as_of"] if log.form is Form.ON_WING else [*keys, *_OWN_DATES]
        if name in names and log.has(*keys):
            raise Unreadable(
                f"--set gives {name}, and so does the file",
                "leave out --set, or ingest this file apart from those that need it",
                log.sheet.first_row + log.header.top,
                name,
            )
        for key in (name, "dated", "as_of") if name == "date" else (name,):
            given[key] = Written(text.strip(), "--set")
    return given


def _require_one_of_each(sheet: Sheet, header: Header, section: Section) -> None:
    for field in dict.fromkeys(header.fields.values()):
        is_telling = field.name in (*SIDED, *_OWN_DATES, "action", "method", "depth", "released")
        places = [place for place, other in header.fields.items() if other == field]
        differ = any(len({row[p] for p in places}) > 1 for row in section.evidence.body)
        is_read = field.name not in COUNTERS or section.form is not Form.VISITS
        if is_telling and is_read and differ:
            raise Misunderstood(
                f"more than one heading means {field.key}:"
                f" {listed(header.headings[place].text for place in places)}",
                "name the right one in a profile, or rename those that do not",
                sheet.first_row + header.top,
                field.key,
            )
