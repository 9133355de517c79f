"""Which cells of an xlsx workbook are struck out."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.overlays import Overlay, Place, StrikingRule
from fleetrisk.intake.formats.zipped_xml import (
    TRUE,
    Attributes,
    cell_at,
    columns_of,
    mentions,
    parse,
    tree_of,
)

_STRINGS = "xl/sharedStrings.xml"
_STRIKE = (b"<strike", b":strike")
_CONSTANT = r'"(?P<text>[^"]*)"|(?P<number>\d+|TRUE|FALSE)'
_COMPARISON = re.compile(rf"(?P<cell>\$?[A-Z]+\$?\d+) *(?P<sign>=|<>) *(?:{_CONSTANT})")
_SIGNS = {"equal": "=", "notEqual": "<>"}
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


def _is_on(attributes: Attributes) -> bool:
    return attributes.get("val", "1") in TRUE


def _has_strike(font: Element) -> bool:
    return any(_is_on(strike.attrib) for strike in font.iter("strike"))


class XlsxFormatting:
    """A sheet is gone through cell by cell only if the workbook has a strike somewhere."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        styles = tree_of(archive, "xl/styles.xml")
        fonts = {
            str(n) for n, font in enumerate(styles.iterfind("fonts/font")) if _has_strike(font)
        }
        formats = enumerate(styles.iterfind("cellXfs/xf"))
        self.styles = {str(n) for n, each in formats if each.get("fontId", "0") in fonts}
        conditional = enumerate(styles.iterfind("dxfs/dxf"))
        self.conditional_styles = {str(n) for n, each in conditional if _has_strike(each)}
        self.strings: set[str] = set()
        if mentions(archive, _STRINGS, *_STRIKE):
            runs = _Runs()
            parse(archive, _STRINGS, runs.start, runs.text, runs.end)
            self.strings = runs.struck_strings

    def add_to(self, overlay: Overlay, member: str) -> None:
        has_strikes = self.styles or self.conditional_styles or self.strings
        if has_strikes or mentions(self._archive, member, *_STRIKE):
            cells = _Cells(self, overlay)
            parse(self._archive, member, cells.start, cells.text, cells.end)


class _Runs:
    """Follows rich text, in which a part of a cell can be struck out."""

    def __init__(self) -> None:
        self.struck_strings: set[str] = set()
        self.has_struck_text = self._is_run_struck = False
        self._strings = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "strike":
            self._is_run_struck = _is_on(attributes)

    def text(self, text: str) -> None:
        self.has_struck_text |= self._is_run_struck and bool(text.strip())

    def end(self, tag: str) -> None:
        if tag == "r":
            self._is_run_struck = False
        elif tag == "si":
            if self.has_struck_text:
                self.struck_strings.add(str(self._strings))
            self._strings += 1
            self.has_struck_text = False


class _Cells:
    def __init__(self, formatting: XlsxFormatting, overlay: Overlay) -> None:
        self._formatting, self._overlay = formatting, overlay
        self._runs = _Runs()
        self._place: Place = (-1, -1)
        self._is_row_struck = False
        self._struck_columns: list[range] = []
        self._cell: Attributes = {}
        self._rule: Attributes = {}
        self._ranges = self._text = ""
        self._formulas: list[str] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        self._text = ""
        if tag == "c":
            self._cell, self._runs.has_struck_text = attributes, False
            self._place = cell_at(attributes.get("r", "")) or (self._place[0], self._place[1] + 1)
        elif tag == "row":
            self._place = (int(attributes.get("r", self._place[0] + 2)) - 1, -1)
            self._is_row_struck = attributes.get("s") in self._formatting.styles
        elif tag == "col" and attributes.get("style") in self._formatting.styles:
            self._struck_columns.append(columns_of(attributes))
        elif tag == "conditionalFormatting":
            self._ranges = attributes.get("sqref", "")
        elif tag == "cfRule":
            self._rule, self._formulas = attributes, []
        else:
            self._runs.start(tag, attributes)

    def text(self, text: str) -> None:
        self._text += text
        self._runs.text(text)

    def end(self, tag: str) -> None:
        if tag in ("v", "is") and self._is_struck():
            self._overlay.struck.append(self._place)
        elif tag == "formula":
            self._formulas.append(self._text.removeprefix("="))
        elif tag == "cfRule" and self._rule.get("dxfId") in self._formatting.conditional_styles:
            self._overlay.striking_rules += _rules(self._ranges, self._rule, self._formulas)
        else:
            self._runs.end(tag)

    def _is_struck(self) -> bool:
        is_shared = self._cell.get("t") == "s"
        if self._runs.has_struck_text or (is_shared and self._text in self._formatting.strings):
            return True
        if "s" in self._cell:
            return self._cell["s"] in self._formatting.styles
        return self._is_row_struck or any(self._place[1] in each for each in self._struck_columns)


def _rules(ranges: str, rule: Attributes, formulas: list[str]) -> Iterator[StrikingRule]:
    """A formula is written for the top left cell of the first range."""
    boxes = list(map(_box_of, ranges.split()))
    formula = formulas[0] if formulas else ""
    if rule.get("type") == "cellIs" and rule.get("operator") in _SIGNS:
        formula = (
            f"{re.split('[: ]', ranges.replace('$', ''))[0]}{_SIGNS[rule['operator']]}{formula}"
        )
    found = _COMPARISON.fullmatch(formula)
    for box in boxes:
        if not found or not (cell := cell_at(found["cell"])):
            yield StrikingRule(box)
            continue
        is_row_fixed, is_column_fixed = "$" in found["cell"][1:], found["cell"].startswith("$")
        row = cell[0] + (0 if is_row_fixed else int(box.top - boxes[0].top))
        column = cell[1] + (0 if is_column_fixed else int(box.left - boxes[0].left))
        tested = ((row, column), is_row_fixed, is_column_fixed)
        yield StrikingRule(box, tested, found["number"] or found["text"], found["sign"] == "=")


def _box_of(cells: str) -> Box:
    """A range of whole rows or columns is taken for the whole sheet."""
    first, _, last = cells.partition(":")
    top, left = cell_at(first) or (0, 0)
    bottom, right = cell_at(last or first) or (_LAST_ROW, _LAST_COLUMN)
    return Box(left, top, right + 1, bottom + 1)
