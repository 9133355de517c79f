"""The strikes, comments, text boxes, lines and pictures of an ods workbook."""

import base64
import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fleetrisk.intake import limits
from fleetrisk.intake.formats.geometry import Box, Point
from fleetrisk.intake.formats.overlays import Drawn, Overlay, Pasted, Place
from fleetrisk.intake.formats.sheet_axes import Axis
from fleetrisk.intake.formats.zipped_xml import has_member, tree_of

_STRIKE = re.compile(rb"line-through-style=.(?!none)")
_ADDITION = re.compile(rb"<(?:office:annotation|draw:)")
_SHAPES = ("frame", "custom-shape", "rect", "ellipse", "caption", "line", "connector")
_CELLS = ("table-cell", "covered-table-cell")
_POINTS_IN = {"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72, "pt": 1, "pc": 12, "px": 0.75}
_USUAL_WIDTH, _USUAL_HEIGHT = 64, 12.8
_DEEPEST_STYLE = 20


def add_ods_overlays(archive: ZipFile, overlays: dict[str, Overlay]) -> None:
    """Most workbooks have none of these, and are not parsed again."""
    members = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    has_strikes = any(_STRIKE.search(archive.read(name)) for name in members)
    if not has_strikes and not _ADDITION.search(archive.read("content.xml")):
        return
    trees = [tree_of(archive, name) for name in members]
    styles = _Styles(trees)
    for table in trees[-1].iter("table"):
        if (overlay := overlays.get(table.get("name", ""))) is not None:
            _Table(archive, styles, table, overlay).search()


class _Styles:
    def __init__(self, trees: list[Element]) -> None:
        self._named = {style.get("name"): style for tree in trees for style in tree.iter("style")}

    def value(self, name: str | None, key: str) -> str | None:
        """A property of a style, or of the nearest of its parents that has it."""
        for _ in range(_DEEPEST_STYLE):
            if name is None or (style := self._named.get(name)) is None:
                break
            for properties in style:
                if key in properties.attrib:
                    return properties.attrib[key]
            name = style.get("parent-style-name")
        return None

    def strikes(self, name: str | None, *, otherwise: bool = False) -> bool:
        line = self.value(name, "text-line-through-style")
        return otherwise if line is None else line != "none"


def _points(length: str | None) -> float:
    found = re.fullmatch(r"(-?[\d.]+)(\w\w)", length or "")
    return float(found[1]) * _POINTS_IN.get(found[2], 1) if found else 0


def _spans(elements: Iterable[Element], repeat: str) -> Iterator[tuple[range, Element]]:
    """One element stands for a run of equal rows, columns or cells."""
    start = 0
    for element in elements:
        stop = start + int(element.get(repeat, 1))
        yield range(start, stop), element
        start = stop


def _words(element: Element) -> str:
    def text(part: Element) -> str:
        inner = "".join(text(child) + (child.tail or "") for child in part)
        return " " if part.tag in ("s", "tab", "line-break") else (part.text or "") + inner

    return "\n".join(map(text, element.iter("p")))


class _Table:
    def __init__(self, archive: ZipFile, styles: _Styles, table: Element, overlay: Overlay) -> None:
        self._archive, self._styles, self._table, self._overlay = archive, styles, table, overlay
        self._columns = list(_spans(table.iter("table-column"), "number-columns-repeated"))
        self._rows = list(_spans(table.iter("table-row"), "number-rows-repeated"))
        self._across = self._axis(self._columns, "column-width", _USUAL_WIDTH)
        self._down = self._axis(self._rows, "row-height", _USUAL_HEIGHT)

    def _axis(self, spans: list[tuple[range, Element]], key: str, usual: float) -> Axis:
        sizes = [(span, self._styles.value(each.get("style-name"), key)) for span, each in spans]
        return Axis(usual, [(span, _points(size)) for span, size in sizes if size])

    def search(self) -> None:
        for shapes in self._table.iterfind("shapes"):
            self._add_shapes(shapes, (0, 0))
        for rows, row in self._rows:
            cells = (cell for cell in row if cell.tag in _CELLS)
            for columns, cell in _spans(cells, "number-columns-repeated"):
                if len(cell) or "value-type" in cell.attrib:
                    self._search_cell(cell, row, rows.start, columns)

    def _search_cell(self, cell: Element, row: Element, position: int, columns: range) -> None:
        for column in columns[: limits.COLUMNS]:
            style = cell.get("style-name") or row.get("default-cell-style-name")
            is_struck = self._styles.strikes(style or self._column_style(column))
            paragraphs = cell.findall("p")
            if any(self._has_struck_text(p, is_struck) for p in paragraphs) or (
                is_struck and not paragraphs
            ):
                self._overlay.struck.append((position, column))
        for comment in cell.iterfind("annotation"):
            self._overlay.comments[position, columns.start] = _words(comment)
        self._add_shapes(cell, (position, columns.start))

    def _column_style(self, column: int) -> str | None:
        styles = (e.get("default-cell-style-name") for span, e in self._columns if column in span)
        return next(styles, None)

    def _has_struck_text(self, part: Element, is_struck: bool) -> bool:
        is_struck = self._styles.strikes(part.get("style-name"), otherwise=is_struck)
        own = (part.text or "") + "".join(child.tail or "" for child in part)
        return (is_struck and bool(own.strip())) or any(
            self._has_struck_text(child, is_struck) for child in part
        )

    def _add_shapes(self, holder: Element, anchor: Place) -> None:
        for shape in holder:
            if shape.tag in ("g", "a"):
                self._add_shapes(shape, anchor)
            elif shape.tag in _SHAPES:
                self._add_shape(shape, self._box_of(shape, anchor))

    def _add_shape(self, shape: Element, box: Box) -> None:
        # Any further image is the same one in another format.
        if (image := shape.find("image")) is not None:
            name = image.get("href", "").removeprefix("./")
            if has_member(self._archive, name):
                self._overlay.pictures.append(Pasted(self._archive.read(name), box))
            elif inline := image.findtext("binary-data"):
                self._overlay.pictures.append(Pasted(base64.b64decode(inline), box))
        fill, opacity, *ends = (
            self._styles.value(shape.get("style-name"), key)
            for key in ("fill", "opacity", "marker-start", "marker-end")
        )
        is_filled = fill == "solid" or (fill is None and shape.tag != "frame")
        drawn = Drawn(
            box,
            _words(shape),
            is_line="x1" in shape.attrib,
            is_arrow=any(ends),
            is_opaque=is_filled and opacity in (None, "100%") and "x1" not in shape.attrib,
        )
        self._overlay.drawn.append(drawn)

    def _box_of(self, shape: Element, anchor: Place) -> Box:
        """A shape is measured from the corner of the cell that holds it."""

        def pair(x: str, y: str) -> Point:
            return _points(shape.get(x)), _points(shape.get(y))

        if "x1" in shape.attrib:
            corners = [pair("x1", "y1"), pair("x2", "y2")]
        else:
            (x, y), (width, height) = pair("x", "y"), pair("width", "height")
            corners = [(x, y), (x + width, y + height)]
        left, top = self._across.distance_to(anchor[1]), self._down.distance_to(anchor[0])
        return Box.around((self._across.at(left + x), self._down.at(top + y)) for x, y in corners)
