"""Which cells of an xlsx workbook are struck out or invisible."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from zipfile import ZipFile

from fleetrisk.intake.formats.geometry import Place
from fleetrisk.intake.formats.overlays import Overlay
from fleetrisk.intake.formats.striking_rules import DIFFERS, EQUALS, StrikingRule, striking_rules
from fleetrisk.intake.formats.xlsx_styles import XlsxStyles, is_on
from fleetrisk.intake.formats.zipped_xml import Attributes, cell_at, columns_of, mentions, parse

_STRINGS = "xl/sharedStrings.xml"
_STRIKE = (b"<strike", b":strike")
_SIGNS = {"equal": EQUALS, "notEqual": DIFFERS}


class XlsxFormatting:
    """A sheet is gone through cell by cell only if the workbook has such formatting somewhere."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._styles = XlsxStyles(archive)
        runs = _Runs()
        if mentions(archive, _STRINGS, *_STRIKE):
            parse(archive, _STRINGS, runs.start, runs.text, runs.end)
        self._struck_strings = runs.struck_strings

    def add_to(self, overlay: Overlay, member: str) -> None:
        styles = self._styles
        has_strikes = styles.striking or styles.conditional_striking or self._struck_strings
        if has_strikes or styles.invisible or mentions(self._archive, member, *_STRIKE):
            cells = _Cells(styles, self._struck_strings, overlay)
            parse(self._archive, member, cells.start, cells.text, cells.end)


class _Runs:
    """Follows rich text, in which a part of a cell can be struck out."""

    def __init__(self) -> None:
        self.struck_strings: set[str] = set()
        self.has_struck_text = self._is_run_struck = False
        self._strings = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "strike":
            self._is_run_struck = is_on(attributes)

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


@dataclass
class _Rule:
    """A rule of conditional formatting, as the sheet writes it."""

    attributes: Attributes
    strikes: bool
    formulas: list[str] = field(default_factory=list)

    def over(self, ranges: str) -> Iterator[StrikingRule]:
        """A formula is written for the top left cell of the first range."""
        origin = re.split("[: ]", ranges.replace("$", ""))[0]
        formula = self.formulas[0] if self.formulas else ""
        sign = _SIGNS.get(self.attributes.get("operator", ""))
        if self.attributes.get("type") == "cellIs" and sign:
            formula = f"{origin}{sign}{formula}"
        return striking_rules(ranges, formula, origin)


class _Cells:
    """Follows the cells of a sheet, and then its rules.

    A rule that looks at another sheet is written in a newer form, with its formula in `f`, a style
    of its own, and its ranges last.
    """

    def __init__(self, styles: XlsxStyles, struck_strings: set[str], overlay: Overlay) -> None:
        self._styles, self._struck_strings, self._overlay = styles, struck_strings, overlay
        self._runs = _Runs()
        self._place: Place = (-1, -1)
        self._is_row_struck = False
        self._struck_columns: list[range] = []
        self._cell: Attributes = {}
        self._rules: list[_Rule] = []
        self._ranges = self._text = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        self._text = ""
        if tag == "c":
            self._cell, self._runs.has_struck_text = attributes, False
            self._place = cell_at(attributes.get("r", "")) or (self._place[0], self._place[1] + 1)
        elif tag == "row":
            self._place = (int(attributes.get("r", self._place[0] + 2)) - 1, -1)
            self._is_row_struck = attributes.get("s") in self._styles.striking
        elif tag == "col" and attributes.get("style") in self._styles.striking:
            self._struck_columns.append(columns_of(attributes))
        elif tag == "conditionalFormatting":
            self._ranges = attributes.get("sqref", "")
        elif tag == "cfRule":
            strikes = attributes.get("dxfId") in self._styles.conditional_striking
            self._rules.append(_Rule(attributes, strikes))
        elif tag == "strike" and self._rules:
            self._rules[-1].strikes = is_on(attributes)
        else:
            self._runs.start(tag, attributes)

    def text(self, text: str) -> None:
        self._text += text
        self._runs.text(text)

    def end(self, tag: str) -> None:
        if tag in ("v", "is"):
            if self._is_struck():
                self._overlay.struck.append(self._place)
            if self._cell.get("s") in self._styles.invisible:
                self._overlay.invisible_cells.append(self._place)
        elif tag in ("formula", "f") and self._rules:
            self._rules[-1].formulas.append(self._text.removeprefix("="))
        elif tag == "sqref":
            self._ranges = self._text
        elif tag == "conditionalFormatting":
            for rule in self._rules:
                if rule.strikes:
                    self._overlay.striking_rules += rule.over(self._ranges)
            self._rules = []
        else:
            self._runs.end(tag)

    def _is_struck(self) -> bool:
        is_shared = self._cell.get("t") == "s"
        if self._runs.has_struck_text or (is_shared and self._text in self._struck_strings):
            return True
        if "s" in self._cell:
            return self._cell["s"] in self._styles.striking
        return self._is_row_struck or any(self._place[1] in each for each in self._struck_columns)
