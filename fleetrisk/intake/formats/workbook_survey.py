"""A look through a workbook before it is loaded.

The loader lays each sheet out in full, so one far-off cell could exhaust memory, and it reads an
error such as #REF! as a blank, which would pass for "not given".
"""

import io
import itertools
import re
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat
from zipfile import ZipFile, is_zipfile

import xlrd

from fleetrisk.intake import limits
from fleetrisk.intake.sheet import Unreadable

Attributes = dict[str, str]
Errors = dict[tuple[int, int], str]
ERROR_CELL = "#ERROR!"


def require_few_cells(cells: int) -> None:
    if cells > limits.WORKBOOK_CELLS:
        raise Unreadable(
            f"its sheets span more than the limit of {limits.WORKBOOK_CELLS:,} cells",
            "delete stray cells far from the table, or save it as CSV",
        )


def survey(path: Path) -> dict[str, Errors]:
    """Refuse a workbook that is too large; give each sheet's error cells by (row, column)."""
    return _survey_zipped(path) if is_zipfile(path) else _survey_xls(path)


def _survey_xls(path: Path) -> dict[str, Errors]:
    errors: dict[str, Errors] = {}
    cells = 0
    try:
        with xlrd.open_workbook(path, io.StringIO(), on_demand=True, ragged_rows=True) as book:
            for sheet in book:
                cells += sheet.nrows * sheet.ncols
                require_few_cells(cells)
                errors[sheet.name] = {
                    (row, column): ERROR_CELL
                    for row in range(sheet.nrows)
                    for column, kind in enumerate(sheet.row_types(row))
                    if kind == xlrd.XL_CELL_ERROR
                }
    except (Unreadable, OSError):
        raise
    except Exception as error:  # xlrd has no one type for a damaged file.
        raise Unreadable(
            f"it is not a readable workbook: it has a password or is damaged ({error})",
            "open it in a spreadsheet and save it again as xlsx or CSV, with no password",
        ) from None
    return errors


def _survey_zipped(path: Path) -> dict[str, Errors]:
    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise Unreadable(
                f"it unpacks to more than the limit of {limits.WORKBOOK_BYTES // 2**20} MB",
                "split it, or save it as CSV",
            )
        extent = _Extent()
        if "content.xml" in archive.namelist():
            _parse(archive, "content.xml", extent.ods_element)
            return extent.errors
        for name, member in _xlsx_sheets(archive).items():
            extent.begin_sheet(name)
            _parse(archive, member, extent.xlsx_element)
        return extent.errors


def _parse(archive: ZipFile, member: str, handle: Callable[[str, Attributes], None]) -> None:
    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, attributes: handle(tag.rpartition(":")[2], attributes)
    with archive.open(member) as file:
        parser.ParseFile(file)


def _xlsx_sheets(archive: ZipFile) -> dict[str, str]:
    found: list[tuple[str, Attributes]] = []
    for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        _parse(archive, member, lambda tag, attributes: found.append((tag, attributes)))
    targets = {a["Id"]: a["Target"] for tag, a in found if tag == "Relationship"}
    return {
        attributes["name"]: "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
        for tag, attributes in found
        if tag == "sheet"
        for key, value in attributes.items()
        if key.endswith(":id")
    }


class _Extent:
    """Follows the cells as they go by, keeping the area that those with content span."""

    def __init__(self) -> None:
        self.errors: dict[str, Errors] = {}
        self._earlier_sheets = self._height = self._width = 0
        self.begin_sheet("")

    def begin_sheet(self, name: str) -> None:
        self._earlier_sheets += self._height * self._width
        self._height = self._width = self._row = self._column = self._top = 0
        self._errors = self.errors.setdefault(name, {})
        self._is_error = False

    def _occupy(self) -> None:
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        require_few_cells(self._earlier_sheets + self._height * self._width)

    def xlsx_element(self, tag: str, attributes: Attributes) -> None:
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "c":
            self._column += 1
            self._is_error = attributes.get("t") == "e"
            if address := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "").upper()):
                letters = enumerate(reversed(address[1]))
                self._column = sum((ord(c) - ord("A") + 1) * 26**place for place, c in letters)
                self._row = int(address[2])
        elif tag in ("v", "is", "f"):
            self._occupy()
            place = (self._row - 1, self._column - 1)
            if self._is_error or tag == "f":
                self._errors[place] = ERROR_CELL
            else:
                # The formula, if there was one, has a stored result.
                self._errors.pop(place, None)

    def ods_element(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self.begin_sheet(attributes.get("table:name", ""))
        elif tag == "table-row":
            self._top = self._row
            self._row += int(attributes.get("table:number-rows-repeated", 1))
            self._column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            left = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            is_error = attributes.get("calcext:value-type") == "error"
            if is_error or any(k.startswith("office:") or k == "table:formula" for k in attributes):
                self._occupy()
            if is_error:
                # One element stands for a whole block of equal cells.
                block = itertools.product(range(self._top, self._row), range(left, self._column))
                self._errors.update((place, ERROR_CELL) for place in block)
