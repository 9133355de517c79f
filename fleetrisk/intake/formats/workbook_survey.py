"""A look through a workbook before it is loaded.

The loader lays each sheet out in full, so one far-off cell could exhaust memory, and it reads an
error such as #REF! as a blank, which would pass for "not given". Nor does it tell of formulas
whose stored results are only placeholders, or of anything that is hidden, struck out or drawn.
"""

import io
import itertools
from dataclasses import dataclass, field
from pathlib import Path
from zipfile import ZipFile, is_zipfile

import xlrd

from fleetrisk.intake import limits
from fleetrisk.intake.formats.ods_overlays import add_ods_overlays
from fleetrisk.intake.formats.overlays import Overlay
from fleetrisk.intake.formats.xls_overlays import add_xls_formatting, xls_overlays
from fleetrisk.intake.formats.xlsx_drawings import add_xlsx_drawings
from fleetrisk.intake.formats.xlsx_formatting import XlsxFormatting
from fleetrisk.intake.formats.zipped_xml import TRUE, Attributes, cell_at, columns_of, parse
from fleetrisk.intake.sheet import ERROR_CELL, UNCALCULATED_CELL, Unreadable


@dataclass
class Survey:
    """What the loader would not say of one sheet. Rows and columns count from 0."""

    spoilt: dict[tuple[int, int], str] = field(default_factory=dict)
    overlay: Overlay = field(default_factory=Overlay)
    # Formulas that hold 0 in a workbook that asks to be calculated when it is opened.
    zeros: list[tuple[int, int]] = field(default_factory=list)
    has_results: bool = False


def require_few_cells(cells: int) -> None:
    if cells > limits.WORKBOOK_CELLS:
        raise Unreadable(
            f"its sheets span more than the limit of {limits.WORKBOOK_CELLS:,} cells",
            "delete stray cells far from the table, or save it as CSV",
        )


def survey(path: Path) -> dict[str, Survey]:
    """Refuse a workbook that is too large; survey each sheet of any other."""
    return _survey_zipped(path) if is_zipfile(path) else _survey_xls(path)


def _survey_xls(path: Path) -> dict[str, Survey]:
    sheets: dict[str, Survey] = {}
    cells = 0
    try:
        with xlrd.open_workbook(
            path, io.StringIO(), on_demand=True, ragged_rows=True, formatting_info=True
        ) as book:
            overlays = xls_overlays(path)
            for sheet in book:
                cells += sheet.nrows * sheet.ncols
                require_few_cells(cells)
                spoilt = {
                    (row, column): ERROR_CELL
                    for row in range(sheet.nrows)
                    for column, kind in enumerate(sheet.row_types(row))
                    if kind == xlrd.XL_CELL_ERROR
                }
                overlay = overlays.get(sheet.number, Overlay())
                add_xls_formatting(book, sheet, overlay)
                sheets[sheet.name] = Survey(spoilt, overlay)
    except (Unreadable, OSError):
        raise
    except Exception as error:  # xlrd has no one type for a damaged file.
        raise Unreadable(
            f"it is not a readable workbook: it has a password or is damaged ({error})",
            "open it in a spreadsheet and save it again as xlsx or CSV, with no password",
        ) from None
    return sheets


def _survey_zipped(path: Path) -> dict[str, Survey]:
    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise Unreadable(
                f"it unpacks to more than the limit of {limits.WORKBOOK_BYTES // 2**20} MB",
                "split it, or save it as CSV",
            )
        extent = _Extent()
        if "content.xml" in archive.namelist():
            parse(archive, "content.xml", extent.ods_element)
            add_ods_overlays(archive, {name: s.overlay for name, s in extent.sheets.items()})
            return extent.sheets
        members, awaits_calculation = _xlsx_sheets(archive)
        formatting = XlsxFormatting(archive)
        for name, member in members.items():
            extent.begin_sheet(name)
            parse(archive, member, extent.xlsx_element, extent.xlsx_text)
            formatting.add_to(extent.sheets[name].overlay, member)
            add_xlsx_drawings(archive, member, extent.sheets[name].overlay)
        if awaits_calculation:
            # A program that writes formulas stores 0 for each, unless it is given their results.
            for sheet in extent.sheets.values():
                if not sheet.has_results:
                    sheet.spoilt.update(dict.fromkeys(sheet.zeros, UNCALCULATED_CELL))
        return extent.sheets


def _xlsx_sheets(archive: ZipFile) -> tuple[dict[str, str], bool]:
    """Each sheet's member, and whether the workbook asks to be calculated when it is opened."""
    found: list[tuple[str, Attributes]] = []
    for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        parse(archive, member, lambda tag, attributes: found.append((tag, attributes)))
    targets = {a["Id"]: a["Target"] for tag, a in found if tag == "Relationship"}
    members = {
        attributes["name"]: "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
        for tag, attributes in found
        if tag == "sheet"
        for key, value in attributes.items()
        if key.endswith(":id")
    }
    return members, any(a.get("fullCalcOnLoad") in TRUE for _, a in found)


class _Extent:
    """Follows the cells as they go by, keeping the area that those with content span."""

    def __init__(self) -> None:
        self.sheets: dict[str, Survey] = {}
        self._earlier_sheets = self._height = self._width = 0
        self.begin_sheet("")

    def begin_sheet(self, name: str) -> None:
        self._earlier_sheets += self._height * self._width
        self._height = self._width = self._row = self._column = self._top = 0
        self._sheet = self.sheets.setdefault(name, Survey())
        self._spoilt = self._sheet.spoilt
        self._is_error = self._is_formula = self._is_text = self._awaits_result = False
        self._is_in_extension = False

    def _occupy(self) -> None:
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        require_few_cells(self._earlier_sheets + self._height * self._width)

    def xlsx_element(self, tag: str, attributes: Attributes) -> None:
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in TRUE:
                self._sheet.overlay.hidden_rows.append(range(self._row - 1, self._row))
        elif tag == "col" and attributes.get("hidden") in TRUE:
            self._sheet.overlay.hidden_columns.append(columns_of(attributes))
        elif tag == "c":
            self._column += 1
            self._is_error = attributes.get("t") == "e"
            self._is_text = attributes.get("t") == "str"
            self._is_formula = self._awaits_result = self._is_in_extension = False
            if address := cell_at(attributes.get("r", "")):
                self._row, self._column = address[0] + 1, address[1] + 1
        elif tag == "ext":
            # The formulas of sparklines, rules and lists of choices follow, and are in no cell.
            self._is_in_extension = True
        elif tag in ("v", "is", "f") and not self._is_in_extension:
            self._occupy()
            place = (self._row - 1, self._column - 1)
            if self._is_error:
                self._spoilt[place] = ERROR_CELL
            elif tag == "f":
                self._spoilt[place], self._is_formula = UNCALCULATED_CELL, True
            elif self._is_text or tag == "is":
                self._spoilt.pop(place, None)
            else:
                self._awaits_result = self._is_formula

    def xlsx_text(self, text: str) -> None:
        if self._awaits_result and text.strip():
            self._awaits_result = False
            place = (self._row - 1, self._column - 1)
            self._spoilt.pop(place, None)
            if text.strip() == "0":
                self._sheet.zeros.append(place)
            else:
                self._sheet.has_results = True

    def ods_element(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self.begin_sheet(attributes.get("table:name", ""))
        elif tag == "table-column":
            left = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._sheet.overlay.hidden_columns.append(range(left, self._column))
        elif tag == "table-row":
            self._top = self._row
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._sheet.overlay.hidden_rows.append(range(self._top, self._row))
        elif tag in ("table-cell", "covered-table-cell"):
            left = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            is_error = attributes.get("calcext:value-type") == "error"
            has_value = any(key.startswith("office:") for key in attributes)
            is_pending = "table:formula" in attributes and not has_value
            if is_error or has_value or is_pending:
                self._occupy()
            if is_error or is_pending:
                # One element stands for a whole block of equal cells.
                block = itertools.product(range(self._top, self._row), range(left, self._column))
                self._spoilt.update(
                    dict.fromkeys(block, ERROR_CELL if is_error else UNCALCULATED_CELL)
                )
