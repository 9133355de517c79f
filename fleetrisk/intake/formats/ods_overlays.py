"""The strikes, comments, text boxes, lines and pictures of an ods workbook."""

import base64
import re
from collections.abc import Iterable, Iterator
from functools import cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fleetrisk.intake import limits
from fleetrisk.intake.formats.colours import WHITE, colour_named, look_alike
from fleetrisk.intake.formats.geometry import Box, Place, Point
from fleetrisk.intake.formats.overlays import Drawn, Overlay, Pasted
from fleetrisk.intake.formats.sheet_axes import Axis
from fleetrisk.intake.formats.striking_rules import striking_rules
from fleetrisk.intake.formats.zipped_xml import has_member, tree_of
from fleetrisk.intake.sheet import column_letter

# Each pattern begins with plain letters, which makes the search many times quicker.
_STRIKES = (rb"line-through-style=.(?!none)", rb"diagonal-bl-tr=.(?!none)")
_ADDITIONS = (rb"<office:annotation", rb"<draw:")
_WHITE_INK_OR_BLACK_GROUND = (rb":color=.#[fF]{6}", rb"background-color=.#0{6}")
_SHEET_NAME = re.compile(r"\$?(?:'(?:[^']|'')*'|[^\s.:']*)\.")
_SHAPES = ("frame", "custom-shape", "rect", "ellipse", "caption", "line", "connector")
_FREEHAND = ("polyline", "polygon", "path")
_CELLS = ("table-cell", "covered-table-cell")
_POINTS_IN = {"cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72, "pt": 1, "pc": 12, "px": 0.75}
_USUAL_WIDTH, _USUAL_HEIGHT = 64, 12.8
_DEEPEST_STYLE = 20


def add_ods_overlays(archive: ZipFile, overlays: dict[str, Overlay]) -> None:
    """Most workbooks have none of these, and are not parsed again."""
    members = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    contents = [archive.read(name) for name in members]
    # The stock styles of every workbook have white ink and black grounds, so those are not sought.
    may_restyle = any(re.search(sign, content) for sign in _STRIKES for content in contents) or any(
        re.search(sign, contents[-1]) for sign in _WHITE_INK_OR_BLACK_GROUND
    )
    if not may_restyle and not any(re.search(sign, contents[-1]) for sign in _ADDITIONS):
        return
    trees = [tree_of(archive, name) for name in members]
    styles = _Styles(trees)
    for table in trees[-1].iter("table"):
        if (overlay := overlays.get(table.get("name", ""))) is not None:
            _Table(archive, styles, table, overlay).search(in_styles=may_restyle)


class _Styles:
    def __init__(self, trees: list[Element]) -> None:
        self._named = {style.get("name"): style for tree in trees for style in tree.iter("style")}
        # A rule of conditional formatting may give a style by the name that people see.
        shown = {style.get("display-name"): style for style in self._named.values()}
        self._named = shown | self._named
        # Every cell asks the same few things of its style.
        self.value = cache(self._value)

    def _value(self, name: str | None, key: str) -> str | None:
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

    def crosses(self, name: str | None) -> bool:
        lines = (self.value(name, key) for key in ("diagonal-bl-tr", "diagonal-tl-br"))
        return all(line not in (None, "none") for line in lines)

    def is_invisible(self, name: str | None) -> bool:
        # With no colour of its own, a letter is shown in whichever stands out.
        ground = colour_named(self.value(name, "background-color")) or WHITE
        return look_alike(colour_named(self.value(name, "color")), ground)

    def conditions(self, name: str | None) -> list[Element]:
        return self._named[name].findall("map") if name and name in self._named else []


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


def _words(paragraphs: Iterable[Element]) -> str:
    def text(part: Element) -> str:
        inner = "".join(text(child) + (child.tail or "") for child in part)
        return " " if part.tag in ("s", "tab", "line-break") else (part.text or "") + inner

    return "\n".join(map(text, paragraphs))


def _formula_of(condition: str, origin: str) -> str:
    """A condition on the cell `origin`, as an xlsx workbook would write it."""
    condition = re.sub(r"\[\.([$\w]+)\]", r"\1", condition.removeprefix("of:"))
    if found := re.fullmatch(r"(?:formula-is|is-true-formula)\((.*)\)", condition):
        return found[1]
    if found := re.fullmatch(r"contains-text\((.*)\)", condition):
        return f"ISNUMBER(SEARCH({found[1]},{origin}))"
    return origin + re.sub("^!=", "<>", condition.removeprefix("cell-content()"))


class _Table:
    def __init__(self, archive: ZipFile, styles: _Styles, table: Element, overlay: Overlay) -> None:
        self._archive, self._styles, self._table, self._overlay = archive, styles, table, overlay
        self._columns = list(_spans(table.iter("table-column"), "number-columns-repeated"))
        self._rows = list(_spans(table.iter("table-row"), "number-rows-repeated"))
        self._lists_its_rules = table.find("conditional-formats") is not None
        self._across = self._axis(self._columns, "column-width", _USUAL_WIDTH)
        self._down = self._axis(self._rows, "row-height", _USUAL_HEIGHT)

    def _axis(self, spans: list[tuple[range, Element]], key: str, usual: float) -> Axis:
        sizes = [(span, self._styles.value(each.get("style-name"), key)) for span, each in spans]
        return Axis(usual, [(span, _points(size)) for span, size in sizes if size])

    def search(self, *, in_styles: bool) -> None:
        for shapes in self._table.iterfind("shapes"):
            self._add_shapes(shapes, (0, 0))
        for rules in self._table.iterfind("conditional-formats/conditional-format"):
            ranges = _SHEET_NAME.sub("", rules.get("target-range-address", ""))
            for rule in rules:
                self._add_rule(ranges, rule, rule.get("value", ""))
        for rows, row in self._rows:
            cells = (cell for cell in row if cell.tag in _CELLS)
            for columns, cell in _spans(cells, "number-columns-repeated"):
                if in_styles and (len(cell) or "value-type" in cell.attrib):
                    style = cell.get("style-name") or row.get("default-cell-style-name")
                    for column in columns[: limits.COLUMNS]:
                        self._judge_style(cell, style or self._column_style(column), rows, column)
                if any(part.tag != "p" for part in cell):
                    self._add_held_by(cell, (rows.start, columns.start))

    def _add_rule(self, ranges: str, rule: Element, condition: str) -> None:
        if self._styles.strikes(rule.get("apply-style-name")):
            origin = _SHEET_NAME.sub("", rule.get("base-cell-address", "")).replace("$", "")
            formula = _formula_of(condition, origin)
            self._overlay.striking_rules += striking_rules(ranges, formula, origin)

    def _add_held_by(self, cell: Element, place: Place) -> None:
        for comment in cell.iterfind("annotation"):
            self._overlay.comments[place] = _words(comment.iter("p"))
        shapes_before = len(self._overlay.drawn)
        self._add_shapes(cell, place)
        has_shape_with_words = any(each.text for each in self._overlay.drawn[shapes_before:])
        if has_shape_with_words and cell.get("value-type") == "string":
            self._overlay.own_texts[place] = cell.get("string-value") or _words(cell.findall("p"))

    def _judge_style(self, cell: Element, style: str | None, rows: range, column: int) -> None:
        place, paragraphs = (rows.start, column), cell.findall("p")
        is_struck = self._styles.strikes(style)
        if paragraphs:
            is_struck = any(self._has_struck_text(each, is_struck) for each in paragraphs)
        if is_struck or self._styles.crosses(style):
            self._overlay.struck.append(place)
        if self._styles.is_invisible(style):
            self._overlay.invisible_cells.append(place)
        # LibreOffice lists its rules after the rows. The standard puts them in each cell's style.
        if not self._lists_its_rules:
            for rule in self._styles.conditions(style):
                letter = column_letter(column)
                ranges = f"{letter}{rows.start + 1}:{letter}{rows.stop}"
                self._add_rule(ranges, rule, rule.get("condition", ""))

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
            elif shape.tag in _SHAPES or shape.tag in _FREEHAND:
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
        is_filled = fill == "solid" or (fill is None and shape.tag not in ("frame", *_FREEHAND))
        drawn = Drawn(
            box,
            _words(shape.iter("p")),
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
