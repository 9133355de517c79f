"""The strikes, comments, text boxes, lines and pictures of an xls workbook.

xlrd gives fonts and comments. It passes over drawings, so those are taken from the file's
records, which Microsoft describes in [MS-XLS] and [MS-ODRAW].
"""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import xlrd
from xlrd.compdoc import CompDoc

from fleetrisk.intake.formats.colours import BLACK, WHITE, Colour, look_alike
from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.notes import unsigned
from fleetrisk.intake.formats.overlays import Drawn, Overlay, Pasted
from fleetrisk.intake.formats.xls_rules import striking_rules_in
from fleetrisk.intake.formats.xlsx_styles import SHOWS_NOTHING

_BEGIN, _SHEET, _CONTINUE = 0x809, 0x85, 0x3C
_PICTURE_STORE, _DRAWING, _OBJECT, _TEXT, _BITMAP = 0xEB, 0xEC, 0x5D, 0x1B6, 0x7F
_RULE_RANGES, _RULE = 0x1B0, 0x1B1
_WANTED = {_BEGIN, _SHEET, _PICTURE_STORE, _DRAWING, _OBJECT, _TEXT, _BITMAP, _RULE_RANGES, _RULE}
_RULE_START = re.compile(rb"\xb1\x01..[\x01\x02]", re.DOTALL)
# The kinds of object. Those that can be filled are a rectangle, an oval, a text box and a shape.
_LINE, _COMMENT, _FILLABLE = 1, 25, (2, 3, 6, 30)
_ANCHOR = re.compile(rb"\x10\xf0\x12\0\0\0..(.{16})", re.DOTALL)
# A shape's properties: an arrowhead at either end, and the number of its picture in the store.
_ARROWHEAD = re.compile(rb"[\xd0\xd1]\x01[\x01-\x05]\0\0\0")
_PICTURE_NUMBER = re.compile(rb"\x04\x41(..)\0\0", re.DOTALL)
# A shape is filled unless its properties turn the fill off, or give it an opacity below 1.
_UNFILLED = re.compile(rb"\xbf\x01[\x00-\x0f].[\x10-\x1f]\0|\x82\x01..\0\0", re.DOTALL)
_PICTURE_START = re.compile(rb"\x89PNG\r\n|\xff\xd8\xff")
# How the object of a bare bitmap starts, which has no anchor.
_PICTURE_OBJECT = b"\x5d\0\x3c\0"
_STORE_ENTRY, _CONTAINER = 0xF007, 0xF


def add_xls_formatting(book: xlrd.Book, sheet: xlrd.sheet.Sheet, overlay: Overlay) -> None:
    overlay.hidden_rows += [range(n, n + 1) for n, row in sheet.rowinfo_map.items() if row.hidden]
    overlay.hidden_columns += [range(n, n + 1) for n, c in sheet.colinfo_map.items() if c.hidden]
    for place, note in sheet.cell_note_map.items():
        overlay.comments[place] = unsigned(note.text, [note.author])
    fonts = {number for number, font in enumerate(book.font_list) if font.struck_out}
    crossed = {number for number, style in enumerate(book.xf_list) if _is_a_cross(style.border)}
    invisible = {number for number, style in enumerate(book.xf_list) if _is_invisible(book, style)}
    if not (fonts or crossed or invisible):
        return
    for row in range(sheet.nrows):
        for column, value in enumerate(sheet.row_values(row)):
            if value == "":
                continue
            style = sheet.cell_xf_index(row, column)
            runs = sheet.rich_text_runlist_map.get((row, column), ())
            own_font = book.xf_list[style].font_index
            if style in crossed or (fonts and _has_any(fonts, value, [(0, own_font), *runs])):
                overlay.struck.append((row, column))
            if style in invisible:
                overlay.invisible_cells.append((row, column))


def _has_any(fonts: set[int], value: object, runs: list[tuple[int, int]]) -> bool:
    """Whether a letter is in one of these fonts. Each run gives its start and its font."""
    if len(runs) == 1:
        return runs[0][1] in fonts
    stops = [*(start for start, _ in runs[1:]), None]
    return any(
        font in fonts and str(value)[start:stop].strip()
        for (start, font), stop in zip(runs, stops, strict=True)
    )


def _is_a_cross(border: xlrd.formatting.XFBorder) -> bool:
    return bool(border.diag_up and border.diag_down and border.diag_line_style)


def _is_invisible(book: xlrd.Book, style: xlrd.formatting.XF) -> bool:
    def colour(index: int) -> Colour | None:
        parts = book.colour_map.get(index)
        return tuple(part / 255 for part in parts) if parts else None

    if style.is_style or style.font_index >= len(book.font_list):
        return False
    fill, number_format = style.background, book.format_map.get(style.format_key)
    ground = {0: WHITE, 1: colour(fill.pattern_colour_index)}.get(fill.fill_pattern)
    ink = colour(book.font_list[style.font_index].colour_index) or BLACK
    is_blank = number_format is not None and number_format.format_str == SHOWS_NOTHING
    return is_blank or look_alike(ink, ground)


def xls_overlays(path: Path) -> dict[int, Overlay]:
    """The drawings and the striking rules of each worksheet, by xlrd's number for it."""
    stream = CompDoc(path.read_bytes(), io.StringIO()).get_named_stream("Workbook") or b""
    if not (_ANCHOR.search(stream) or _PICTURE_OBJECT in stream or _RULE_START.search(stream)):
        return {}
    overlays: dict[int, Overlay] = defaultdict(Overlay)
    # Where each worksheet's records start. Charts and macros have no number.
    starts: list[int] = []
    store = drawing = ranges = b""
    stored: list[bytes] = []
    overlay, is_shown = Overlay(), False
    for at, kind, parts in _records(stream):
        if kind == _SHEET and parts[0][5] == 0:
            starts.append(int.from_bytes(parts[0][:4], "little"))
        elif kind == _BEGIN and at in starts:
            overlay = overlays[starts.index(at)]
            # The store comes before the first sheet.
            stored = stored or list(_pictures(store))
        elif kind == _PICTURE_STORE:
            store += b"".join(parts)
        elif kind == _DRAWING:
            drawing = b"".join(parts)
        elif kind == _OBJECT and (is_shown := parts[0][4] != _COMMENT):
            _add_object(overlay, drawing, stored, kind=parts[0][4])
        elif kind == _TEXT and is_shown:
            overlay.drawn[-1] = replace(overlay.drawn[-1], text=_text(parts))
        elif kind == _BITMAP:
            box = overlay.drawn[-1].box if overlay.drawn else None
            overlay.pictures.append(Pasted(b"".join(parts)[8:], box))
        elif kind == _RULE_RANGES:
            ranges = b"".join(parts)
        elif kind == _RULE:
            overlay.striking_rules += striking_rules_in(ranges, b"".join(parts))
        if kind in (_OBJECT, _TEXT):
            # In a long drawing, the next shape is written as if it continued this record.
            drawing = parts[-1] if len(parts) > 1 else b""
    return overlays


def _records(stream: bytes) -> Iterator[tuple[int, int, list[bytes]]]:
    """Where each starts, its kind, and its body with the bodies that continue it."""
    record: tuple[int, int, list[bytes]] | None = None
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind != _CONTINUE:
            if record:
                yield record
            record = (at, kind, []) if kind in _WANTED else None
        if record:
            record[2].append(stream[at + 4 : at + 4 + size])
        at += 4 + size


def _add_object(overlay: Overlay, drawing: bytes, stored: list[bytes], *, kind: int) -> None:
    box = None
    if anchor := _ANCHOR.search(drawing):
        # Each edge is a column and 1,024ths of it, or a row and 256ths of it.
        numbers = struct.unpack("<8H", anchor[1])
        edges = zip(numbers[::2], numbers[1::2], (1024, 256, 1024, 256), strict=True)
        box = Box(*(whole + part / parts for whole, part, parts in edges))
    drawn = Drawn(
        box,
        is_line=kind == _LINE,
        is_arrow=bool(_ARROWHEAD.search(drawing)),
        is_opaque=kind in _FILLABLE and not _UNFILLED.search(drawing),
    )
    overlay.drawn.append(drawn)
    if number := _PICTURE_NUMBER.search(drawing):
        place = int.from_bytes(number[1], "little") - 1
        overlay.pictures += [Pasted(each, box) for each in stored[place : place + 1]]


def _pictures(store: bytes) -> Iterator[bytes]:
    """One of any other format than PNG or JPEG is given as it is, and cannot be looked into."""
    at = 0
    while at + 8 <= len(store):
        version, kind, size = struct.unpack_from("<HHI", store, at)
        at += 8
        if kind == _STORE_ENTRY:
            start = _PICTURE_START.search(store, at, at + min(size, 200))
            yield store[start.start() if start else at : at + size]
        if version & _CONTAINER != _CONTAINER:
            at += size


def _text(parts: list[bytes]) -> str:
    """Each part that continues the record says first whether its letters take two bytes."""
    length = int.from_bytes(parts[0][10:12], "little")
    pieces = (
        p[1:].decode("utf-16-le" if p[:1] == b"\1" else "latin-1", "replace") for p in parts[1:]
    )
    return "".join(pieces)[:length]
