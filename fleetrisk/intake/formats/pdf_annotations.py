"""The annotations and form fields that a viewer shows on top of a PDF page."""

from __future__ import annotations

import html
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import PSLiteral, literal_name
from pdfminer.utils import Matrix, apply_matrix_pt, decode_text

from fleetrisk.intake.formats.colours import colour_of, lightness
from fleetrisk.intake.formats.geometry import Box, Point, Turn
from fleetrisk.intake.formats.pdf_drawing import Drawing
from fleetrisk.intake.formats.pdf_painter import Painter
from fleetrisk.intake.formats.pdf_text import lines_of, pieces_of

FIELD = "Widget"
# The flags "hidden" and "no view".
_NOT_SHOWN = 2 | 32
_PASSWORD_FIELD, _PUSH_BUTTON = 1 << 13, 1 << 16
_SAY_NOTHING = ("Link", "Popup", "PrinterMark", "TrapNet")
_DEEPEST_FIELD = 20
# In points. A thinner one looks like a line.
_THINNEST_BOX = 5


@dataclass(frozen=True)
class Annotation:
    # Its subtype in the PDF standard, such as StrikeOut or FreeText.
    kind: str
    box: Box
    # What it says. That of a form field is its value.
    text: str
    # The stretches of text that it marks, or else its box.
    marked: list[Box]
    strokes: list[tuple[Point, Point]]
    # It is filled, so that what is beneath cannot be read.
    is_opaque: bool = False
    # A field's text is set to the left (0), in the centre (1) or to the right (2).
    alignment: int = 0

    def turned(self, turn: Turn) -> Annotation:
        return replace(
            self,
            box=turn.box(self.box),
            marked=list(map(turn.box, self.marked)),
            strokes=[(turn.point(start), turn.point(end)) for start, end in self.strokes],
        )


def annotations_of(
    page: PDFPage, placing: Matrix, painter: Painter, form: dict[str, Any]
) -> Iterator[Annotation]:
    """`form` is the document's AcroForm dictionary."""
    for entry in map(dict_value, list_value(page.annots or [])):
        kind = _text(entry.get("Subtype"))
        is_hidden = (resolve1(entry.get("F")) or 0) & _NOT_SHOWN
        corners = _points(entry.get("Rect"), placing)
        if (
            is_hidden
            or kind in _SAY_NOTHING
            or not corners
            or painter.is_switched_off(entry.get("OC"))
        ):
            continue
        box = Box.around(corners)
        look = _appearance(entry, painter, form)
        if kind == FIELD:
            alignment = _inherited(entry, "Q") or 0
            yield Annotation(kind, box, _value(entry, look, form), [box], [], alignment=alignment)
            continue
        quads = _points(entry.get("QuadPoints"), placing)
        paths = [*list_value(entry.get("InkList", [])), entry.get("L"), entry.get("Vertices")]
        strokes = [each for path in paths for each in itertools.pairwise(_points(path, placing))]
        if kind == "Square" and box.height < _THINNEST_BOX:
            strokes = [((box.left, box.centre[1]), (box.right, box.centre[1]))]
        yield Annotation(
            kind,
            box,
            _words(entry, kind, look),
            [Box.around(quads[at : at + 4]) for at in range(0, len(quads), 4)] or [box],
            strokes,
            is_opaque=_is_opaque(entry, kind, look),
        )


def _points(numbers: object, placing: Matrix) -> list[Point]:
    flat = [resolve1(number) for number in list_value(numbers or [])]
    return [apply_matrix_pt(placing, point) for point in zip(flat[::2], flat[1::2], strict=False)]


def _text(value: object) -> str:
    match value := resolve1(value):
        case PDFStream():
            return _text(value.get_data())
        case bytes() if value.startswith(b"\xef\xbb\xbf"):
            return value.decode("utf-8-sig", "replace").strip()
        case bytes():
            return decode_text(value).strip()
        case PSLiteral():
            return literal_name(value)
        case list():
            return ", ".join(map(_text, value))
    return "" if value is None else str(value)


def _appearance(entry: dict[str, Any], painter: Painter, form: dict[str, Any]) -> Drawing:
    stream = resolve1(dict_value(entry.get("AP", {})).get("N"))
    if isinstance(stream, PDFStream):
        return painter.appearance(stream, form.get("DR", {}))
    return Drawing(0, 0)


def _printed(look: Drawing) -> str:
    """The words that an appearance paints, with two spaces between those that stand apart."""
    chars = [char for char in look.chars if not char["text"].startswith("(cid:")]
    if any(char["direction"] != 0 for char in chars):
        return "".join(char["text"] for char in chars).strip()
    return "\n".join("  ".join(p.text for p in line) for line in lines_of(pieces_of(chars)))


def _words(entry: dict[str, Any], kind: str, look: Drawing) -> str:
    rich = html.unescape(re.sub(r"<[^>]*>", " ", _text(entry.get("RC")))).strip()
    said = _text(entry.get("Contents")) or rich
    painted = _printed(look) if kind in ("FreeText", "Stamp", "Watermark") else ""
    if kind == "Stamp" and not (said or painted):
        # A standard stamp is known by its name, such as NotApproved.
        name = re.fullmatch(r"(?:SB)?((?:[A-Z][a-z]+)+)", _text(entry.get("Name")))
        return re.sub(r"(?<=.)(?=[A-Z])", " ", name[1]) if name else ""
    is_repeated = "".join(painted.casefold().split()) in "".join(said.casefold().split())
    return said if is_repeated else f"{painted}\n{said}".strip()


def _is_opaque(entry: dict[str, Any], kind: str, look: Drawing) -> bool:
    if resolve1(entry.get("CA", 1)) < 0.7:
        return False
    if kind == "Highlight":
        colour = colour_of(list_value(entry.get("C", [])))
        return colour is not None and lightness(colour) < 0.15
    return bool(list_value(entry.get("IC", []))) or any(shape.is_opaque for shape in look.shapes)


def _inherited(entry: dict[str, Any], key: str) -> Any:
    """A field's box takes what it does not say itself from the field that it belongs to."""
    for _ in range(_DEEPEST_FIELD):
        if key in entry or "Parent" not in entry:
            break
        entry = dict_value(entry["Parent"])
    return resolve1(entry.get(key))


def _value(entry: dict[str, Any], look: Drawing, form: dict[str, Any]) -> str:
    """What a viewer shows in a field. A ticked box shows an X."""
    kind, flags = _text(_inherited(entry, "FT")), _inherited(entry, "Ff") or 0
    value = _text(_inherited(entry, "V"))
    if kind == "Sig" or flags & (_PASSWORD_FIELD | _PUSH_BUTTON):
        return ""
    if kind == "Btn":
        return "" if (_text(entry.get("AS")) or value) in ("", "Off") else "X"
    for option in map(resolve1, _inherited(entry, "Opt") or ()):
        if isinstance(option, list) and _text(option[0]) == value:
            return _text(option[-1])
    # A viewer shows the stored appearance, unless the form asks for that to be made afresh. A list
    # paints all its choices, and a comb sets each letter apart.
    painted = "" if resolve1(form.get("NeedAppearances")) or kind == "Ch" else _printed(look)
    return value if not painted or "".join(painted.split()) == "".join(value.split()) else painted
