"""xlsx, xls and ods workbooks."""

from dataclasses import replace
from pathlib import Path
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile
from zlib import error as ZlibError

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from fleetrisk.intake.formats.workbook_survey import require_few_cells, survey
from fleetrisk.intake.sheet import Sheet, Unreadable, text_of


def read_workbook(path: Path) -> list[Sheet]:
    try:
        errors = survey(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheets = []
        cells = 0
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            source = workbook.get_sheet_by_name(about.name)
            cells += source.total_height * source.total_width
            require_few_cells(cells)
            rows = [list(map(text_of, row)) for row in source.to_python(skip_empty_area=False)]
            for (row, column), error in errors.get(about.name, {}).items():
                rows.extend([] for _ in range(len(rows), row + 1))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = error
            merged = [
                (left, top, bottom)
                for (top, left), (bottom, _) in source.merged_cell_ranges or ()
                if bottom > top
            ]
            sheets.append(replace(Sheet.of_rows(about.name, rows), merged=merged))
    except PasswordError:
        raise Unreadable("the workbook has a password", "save a copy without one") from None
    except (CalamineError, BadZipFile, ZlibError, ExpatError, KeyError, ValueError) as error:
        raise Unreadable(
            f"it is not a readable workbook ({error})",
            "open it in a spreadsheet and save it again as xlsx or CSV",
        ) from None
    return sheets
