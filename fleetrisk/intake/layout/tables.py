"""A sheet → its tables. One header may recur on each page, and each engine may have its own."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from fleetrisk.errors import listed
from fleetrisk.intake import limits
from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout.body import has_odd_key, key_places, record_rows
from fleetrisk.intake.layout.columns import Heading, Layout, identities_in, interpret
from fleetrisk.intake.layout.engines import by_engine, refuse_one_name_for_several
from fleetrisk.intake.layout.entries import entries_in
from fleetrisk.intake.layout.grid import Grid, Pins
from fleetrisk.intake.layout.header import (
    NoHeader,
    Rows,
    find_headers,
    is_figure,
    is_header_of_limits,
)
from fleetrisk.intake.layout.labels import UNLABELLED, label_of
from fleetrisk.intake.layout.reshaping import reshape
from fleetrisk.intake.layout.sideways import by_station, parts_turned, sideways_tables
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.tasks import is_title_of_lives
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Sheet, column_letter, plain
from fleetrisk.model.tables import CATALOGUE

# What a profile says of the columns under some headings.
Pinner = Callable[[list[Heading]], Pins]


@dataclass
class _Section:
    layout: Layout
    title: Title
    end: int
    passed: dict[int, str] = field(default_factory=dict)
    # Rows above this position belong to an earlier section under the same header.
    start: int = 0


def find_tables(
    sheet: Sheet,
    options: Options,
    headers: list[Layout] | None = None,
    pinner: Pinner | None = None,
) -> list[Table]:
    """`headers` and `pinner` are a profile's, in place of those that would be worked out."""
    kind = headers[0].kind if headers else options.kind
    simple = None if headers else _simple_header(sheet, kind)
    is_free = simple is None and len(sheet) <= limits.FREE_FORM_ROWS
    rows = sheet.rows() if is_free else sheet.rows(2) if simple else sheet.top_rows()
    found = headers or ([simple] if simple else find_headers(rows, sheet.spans, kind))
    chosen, others = (found, []) if headers else _choose(found, rows)
    may_be_sideways = is_free and not headers and not (chosen and _has_records(chosen[0], rows))
    if may_be_sideways and kind in (None, "parts") and (upright := parts_turned(rows)):
        card = Sheet.of_rows(
            sheet.name, upright, comma_separated=sheet.comma_separated, first_row=sheet.first_row
        )
        return find_tables(card, options)
    if (
        may_be_sideways
        and kind in (None, "usage", "readings")
        and (turned := sideways_tables(sheet, rows, _title(sheet, rows, 0, len(rows)), kind))
    ):
        return turned
    if not chosen:
        top = next((row for row in rows if any(row)), [])
        raise NoHeader(
            f"no header names a kind of record (the first row has {listed(map(plain, top))})",
            "head the columns as in docs/records.md, or map them with --profile",
            sheet.first_row + rows.index(top) if top else None,
        )
    if is_free:
        sections = _sections(sheet, rows, chosen, others)
    else:
        sections = [_Section(chosen[0], _title(sheet, rows, 0, chosen[0].top), len(sheet))]

    def pins(headings: list[Heading]) -> Pins:
        return {
            **(pinner(headings) if pinner else {}),
            **dict.fromkeys(ignored_places(headings, options.ignore)),
        }

    tables = [
        table
        for section in sections
        for table in _tables(sheet, rows if is_free else None, section, pins, options)
    ]
    if "engine" in options.set:
        refuse_one_name_for_several(tables)
    return tables


def _simple_header(sheet: Sheet, kind: str | None) -> Layout | None:
    """A first row with nothing but records below it, so that no row needs a closer look."""
    found = find_headers(sheet.rows(2), sheet.spans, kind)
    if not found or found[0].bottom > 0 or found[0].score <= 3:
        return None
    layout = found[0]
    if layout.is_plain:
        return layout
    is_unlimited = all(m.is_total and m.unit and m.role == "used" for m in layout.measures.values())
    is_keyed = {"serial", "part_number", "engine"} <= layout.places.keys() or layout.kind != "parts"
    is_simple = not layout.repeated and (
        is_unlimited and is_keyed and not any(without_station(h)[1] for h in layout.headings)
    )
    return layout if is_simple and not has_odd_key(sheet, layout)[1:].any() else None


def ignored_places(headings: list[Heading], names: tuple[str, ...]) -> set[int]:
    """The columns that --ignore names, by heading or by letter."""
    texts = [squashed(heading.text) for heading in headings]
    letters = [name.removeprefix("column ") for name in names if squashed(name) not in texts]
    wanted = set(map(squashed, names))
    return {
        p
        for p, text in enumerate(texts)
        if (text and text in wanted) or column_letter(p) in letters
    }


def _has_records(layout: Layout, rows: Rows) -> bool:
    """Whether it heads a table, and is not one line of a form."""
    is_flying = layout.kind in ("usage", "readings")
    return (
        _is_of_parts(layout, rows)
        or layout.kind == CATALOGUE
        or (layout.kind != "parts" and (not is_flying or len(layout.flying) > 1))
    )


def _is_of_parts(layout: Layout, rows: Rows) -> bool:
    if layout.kind != "parts":
        return False
    if _is_limited(layout) and "part_number" in layout.places:
        # It lacks serials and will be refused, but its title block must not pass for the records.
        return True
    is_named = "serial" in layout.places or any(map(identities_in, layout.headings))
    beneath = rows[layout.bottom + 1 : layout.bottom + 6]
    is_joined = any(
        re.search(r"\d\S* [/|] \S*\d|(?i:S/N)", cell) for row in beneath for cell in row
    )
    return (is_named and layout.score > 3 - 2 * ("serial" not in layout.places)) or (
        bool(layout.descriptions) and is_joined
    )


def _choose(found: list[Layout], rows: Rows) -> tuple[list[Layout], list[Layout]]:
    """The headers of the tables to read, and of those to pass over."""
    if not found:
        return [], []
    best = max(found, key=lambda layout: layout.score)
    of_parts = [layout for layout in found if _is_of_parts(layout, rows)]
    if not of_parts or (best.kind not in ("parts", "readings", "usage")):
        if best.kind in ("usage", "readings"):
            # A title block's labels can make a better header than the short one below them.
            dated = [
                h
                for h in found
                if h.kind in ("usage", "readings")
                and len(h.flying) > 1
                and _length(h, found, rows) > 1
            ]
            best = best if _length(best, found, rows) > 1 or not dated else dated[-1]
        return [h for h in found if h.headings == best.headings], []
    counted = [
        h for h in of_parts if h.measures or {"ratings", "life_used"} & h.places.keys()
    ] or of_parts
    # The engine's own particulars may be set out as a table of one row, above the parts.
    while (
        len(counted) > 1
        and _is_one_unlimited_row(counted[0], found, rows)
        and _is_limited(counted[1])
    ):
        del counted[0]
    return counted, [h for h in of_parts if h not in counted and h.top > counted[0].top]


def _length(layout: Layout, found: list[Layout], rows: Rows) -> int:
    end = min((other.top for other in found if other.top > layout.bottom), default=len(rows))
    body = rows[layout.bottom + 1 : end]
    return next(
        (
            n
            for n, row in enumerate(body)
            if not any(row) or not any(map(is_figure, filter(None, row)))
        ),
        len(body),
    )


def _is_limited(layout: Layout) -> bool:
    return any(m.role in ("limit", "remaining") for m in layout.measures.values())


def _is_one_unlimited_row(layout: Layout, found: list[Layout], rows: Rows) -> bool:
    is_part = re.search(r"(?i)dis[ck]|spool|shaft|hub|seal", " ".join(rows[layout.bottom + 1]))
    return not _is_limited(layout) and not is_part and _length(layout, found, rows) <= 1


def _title(sheet: Sheet, rows: Rows, start: int, end: int) -> Title:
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


def _sections(
    sheet: Sheet, rows: Rows, chosen: list[Layout], others: list[Layout]
) -> list[_Section]:
    title = _title(sheet, rows, 0, chosen[0].top)
    above = [row for row in rows[: chosen[0].top] if any(row)]
    headers = sorted([*chosen, *others], key=lambda layout: layout.top)
    sections: list[_Section] = []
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
            sections.append(_Section(layout, title, end))
        for start, stop in _title_runs(rows, layout, end, above):
            later = _title(sheet, rows, start, stop)
            sections[-1].passed.update(dict.fromkeys(range(start, stop), "title block"))
            if stop == len(rows):
                _take_from_footer(sections, later)
            elif (following := title.followed_by(later)) != title and not _says_the_same(
                following, title
            ):
                title = following
                if stop < end:
                    sections[-1].end = stop
                    sections.append(_Section(layout, title, end, start=stop))
    return sections


def _says_the_same(one: Title, other: Title) -> bool:
    names = ("engine", "aircraft", "date", "month")
    return all(
        [e.text for e in one.candidates(n)] == [e.text for e in other.candidates(n)] for n in names
    )


def _take_from_footer(sections: list[_Section], footer: Title) -> None:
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


def _other_dates(layout: Layout, title: Title) -> list[int]:
    """Columns headed only "Date" tell of fitting or of work, if the sheet's own date is known."""
    places = [p for p, text in enumerate(layout.headings) if squashed(text) == "date"]
    ranks = [entry.rank for entry in title.candidates("date")]
    return places if ranks and (ranks[0] == 0 or len(places) > 1) else []


def _tables(
    sheet: Sheet, rows: Rows | None, section: _Section, pins: Pinner, options: Options
) -> list[Table]:
    layout = section.layout
    headings = list(layout.stacks)
    start = max(section.start, layout.bottom + 1)
    pinned = {
        **dict.fromkeys(layout.left_out),
        **pins(
            [
                h if h.text == text else Heading((text,))
                for h, text in zip(headings, layout.headings, strict=True)
            ]
        ),
    }
    if layout.kind == "parts" and not layout.is_plain:
        pinned = dict.fromkeys(_other_dates(layout, section.title)) | pinned
    dropped: list[str] = []
    if rows is not None and layout.kind == "parts":
        body = [p for p in range(start, section.end) if p not in section.passed]
        grid = Grid(
            headings, [list(row) for row in rows[: section.end]], body, sheet.first_row, pinned
        )
        reshape(grid)
        dropped = grid.skipped
        if grid.is_changed:
            sheet = sheet.rewritten(grid.rows)
    if pinned or headings != layout.stacks:
        texts = [
            h.text
            if h != Heading(()) and p >= len(layout.headings)
            else layout.headings[p]
            if h.lines
            else ""
            for p, h in enumerate(headings)
        ]
        again = interpret(headings, layout.top, layout.bottom, layout.kind, pinned)
        assert again is not None
        layout = replace(again, headings=texts)
    positions, skipped = record_rows(sheet, layout, start, section.end, section.passed)
    table = Table(sheet, layout, positions, section.title, skipped + dropped)
    if rows is None or layout.kind not in ("parts", "usage", "readings"):
        return [table]
    return (
        by_engine(table, "engine" in options.set)
        if layout.kind == "parts"
        else [table]
        if pinned
        else by_station(table)
    )
