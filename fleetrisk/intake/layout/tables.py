"""A sheet → its tables. One header may recur on each page, and each engine may have its own."""

import re
from collections.abc import Callable
from dataclasses import replace

from fleetrisk.errors import listed
from fleetrisk.intake import limits
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.layout.body import NEVER_A_MODULE, has_odd_key, record_rows
from fleetrisk.intake.layout.cards import parts_turned
from fleetrisk.intake.layout.columns import Heading, Layout, identities_in, interpret
from fleetrisk.intake.layout.engines import by_engine, refuse_one_name_for_several
from fleetrisk.intake.layout.grid import Grid, Pins
from fleetrisk.intake.layout.header import (
    NoHeader,
    Rows,
    find_headers,
    is_figure,
)
from fleetrisk.intake.layout.reshaping import reshape
from fleetrisk.intake.layout.sections import Section, sections_of, title_between
from fleetrisk.intake.layout.sideways import by_station, sideways_tables
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Sheet, column_letter, plain
from fleetrisk.model.tables import CATALOGUE

# What a profile says of the columns under some headings.
Pinner = Callable[[list[Heading]], Pins]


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
        and (turned := sideways_tables(sheet, rows, title_between(sheet, rows, 0, len(rows)), kind))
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
        sections = sections_of(sheet, rows, chosen, others)
    else:
        sections = [Section(chosen[0], title_between(sheet, rows, 0, chosen[0].top), len(sheet))]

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
    is_part = re.search(NEVER_A_MODULE, " ".join(rows[layout.bottom + 1]))
    return not _is_limited(layout) and not is_part and _length(layout, found, rows) <= 1


def _other_dates(layout: Layout, title: Title) -> list[int]:
    """Columns headed only "Date" tell of fitting or of work, if the sheet's own date is known."""
    places = [p for p, text in enumerate(layout.headings) if squashed(text) == "date"]
    ranks = [entry.rank for entry in title.candidates("date")]
    return places if ranks and (ranks[0] == 0 or len(places) > 1) else []


def _tables(
    sheet: Sheet, rows: Rows | None, section: Section, pins: Pinner, options: Options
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
        # A column keeps its heading as written, unless reshaping added it or took it away.
        written = [*layout.headings, *(added.text for added in headings[len(layout.headings) :])]
        texts = [text if h.lines else "" for h, text in zip(headings, written, strict=True)]
        again = interpret(headings, layout.top, layout.bottom, layout.kind, pinned)
        assert again is not None
        layout = replace(again, headings=texts)
    positions, skipped = record_rows(sheet, layout, start, section.end, section.passed)
    table = Table(sheet, layout, positions, section.title, skipped + dropped)
    if rows is None or layout.kind not in ("parts", "usage", "readings"):
        return [table]
    if layout.kind == "parts":
        return by_engine(table, "engine" in options.set)
    return [table] if pinned else by_station(table)
