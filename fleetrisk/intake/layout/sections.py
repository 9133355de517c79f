"""The stretches of a sheet that lie under one header and one title block."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.layout.body import key_places
from fleetrisk.intake.layout.columns import Layout, identities_in
from fleetrisk.intake.layout.entries import entries_in
from fleetrisk.intake.layout.header import Rows, is_figure, is_header_of_limits
from fleetrisk.intake.layout.labels import UNLABELLED, label_of
from fleetrisk.intake.layout.tasks import is_title_of_lives
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.sheet import Sheet


@dataclass
class Section:
    layout: Layout
    title: Title
    end: int
    # Why each of these positions holds no record.
    passed: dict[int, str] = field(default_factory=dict)
    # Rows above this position belong to an earlier section under the same header.
    start: int = 0


def title_between(sheet: Sheet, rows: Rows, start: int, end: int) -> Title:
    lines = rows[start:end]
    gaps = tuple(start + n for n, row in enumerate(lines) if not any(row))
    is_of_lives = is_title_of_lives(" ".join(cell for row in lines for cell in row))
    return Title(tuple(entries_in(lines, start)), sheet.first_row, gaps, is_of_lives)


def _is_record(row: list[str], layout: Layout) -> bool:
    """Whether its keys hold identifiers or dates, and not the labels of a title block."""
    joined = [place for place, text in enumerate(layout.headings) if identities_in(text)]
    if layout.kind == "parts" and "serial" not in layout.places:
        keys = [row[place] for place in joined or layout.descriptions[:1]]
        return any(re.match(r"[^\s:]*\d\S*(?:$|\s*[/|\n])|.*P/N.*S/N", key) for key in keys)
    places = key_places(layout)
    if all(re.fullmatch(r"[^\s:]*\d[^\s:]*", row[p]) for p in places) and not label_of(row[0]):
        return True
    is_labelled = any(
        p
        and (label := label_of(row[p - 1]))
        and (
            label.name in ("engine", "serial", "date", "tsn", "csn", "aircraft")
            or row[p - 1].endswith(":")
        )
        for p in places
    )
    keys = [row[place] for place in places]
    return not is_labelled and any(
        is_date(key)
        or (
            (re.search(r"\d", key) and len(key.split()) < 3 and not entries_in([[key]]))
            or (re.fullmatch(r"\S*\d\S*|\w+ \d{4}", key) and ":" not in key)
        )
        for key in keys
    )


def sections_of(
    sheet: Sheet, rows: Rows, chosen: list[Layout], others: list[Layout]
) -> list[Section]:
    """`chosen` are the headers of the tables to read, and `others` of those to pass over."""
    title = title_between(sheet, rows, 0, chosen[0].top)
    above = [row for row in rows[: chosen[0].top] if any(row)]
    headers = sorted([*chosen, *others], key=lambda layout: layout.top)
    sections: list[Section] = []
    for layout, end in zip(headers, [*(h.top for h in headers[1:]), len(rows)], strict=True):
        if layout in others:
            why = "table with no limits or counters"
            sections[-1].passed.update(dict.fromkeys(range(layout.top, end), why))
            sections[-1].end = end
        elif (
            sections
            and sections[-1].layout.headings == layout.headings
            and sections[-1].title == title
        ):
            sections[-1].passed.update(
                dict.fromkeys(range(layout.top, layout.bottom + 1), "repeated header")
            )
            sections[-1].end = end
        else:
            sections.append(Section(layout, title, end))
        for start, stop in _title_runs(rows, layout, end, above):
            later = title_between(sheet, rows, start, stop)
            sections[-1].passed.update(dict.fromkeys(range(start, stop), "title block"))
            if stop == len(rows):
                _take_from_footer(sections, later)
            elif (following := title.followed_by(later)) != title and not _says_the_same(
                following, title
            ):
                title = following
                if stop < end:
                    sections[-1].end = stop
                    sections.append(Section(layout, title, end, start=stop))
    return sections


def _says_the_same(one: Title, other: Title) -> bool:
    names = ("engine", "aircraft", "date", "month")
    return all(
        [e.text for e in one.candidates(n)] == [e.text for e in other.candidates(n)] for n in names
    )


def _take_from_footer(sections: list[Section], footer: Title) -> None:
    """A date or an engine below the table serves where there is none above it."""
    for section in sections:
        lacking = [name for name in ("date", "engine") if not section.title.candidates(name)]
        lacking += ["tsn", "csn"] if "engine" in lacking else []
        entries = [e for e in footer.entries if e.name in lacking and e.rank < UNLABELLED]
        section.title = replace(section.title, entries=(*section.title.entries, *entries))


def _title_runs(rows: Rows, layout: Layout, end: int, above: Rows) -> Iterator[tuple[int, int]]:
    """The runs of rows below a header that are title blocks, each up to the next record."""
    start = None
    for position in range(layout.bottom + 1, end):
        row = rows[position]
        if not any(row):
            continue
        labels = [label.name for cell in rows[position - 1] if cell and (label := label_of(cell))]
        is_values = (
            start is not None
            and len(labels) > 1
            and not any(map(is_figure, filter(None, rows[position - 1])))
        )
        if row not in above and not is_values and _is_record(row, layout):
            if start is not None:
                yield start, position
            start = None
        elif start is None and (
            row in above or _names_a_subject(rows[position : min(position + 2, end)], layout)
        ):
            start = position
    if start is not None:
        yield start, end


def _names_a_subject(lines: Rows, layout: Layout) -> bool:
    row = lines[0]
    if is_header_of_limits(row):
        return False
    own = [layout.places[name] for name in ("engine", "aircraft") if name in layout.places]
    if any(row[place] and not label_of(row[place]) for place in own) and not any(
        cell.endswith(":") for cell in row
    ):
        return False
    is_labels = sum(bool(cell and label_of(cell)) for cell in row) > 1 and not re.search(
        r"\d", "".join(row)
    )
    entries = entries_in(lines if is_labels else lines[:1])
    is_dated = any(e.name == "date" and e.rank < UNLABELLED for e in entries) and not any(
        is_figure(row[p]) for p in layout.measures if row[p] and not is_date(row[p])
    )
    return is_dated or any(
        e.name in ("engine", "aircraft", "month") or (e.name == "model" and not e.rank)
        for e in entries
    )
