"""xlsx, xls and ods workbooks."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile, is_zipfile
from zlib import error as ZlibError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from fleetrisk.intake.formats.overlays import as_seen
from fleetrisk.intake.formats.workbook_survey import Survey, require_few_cells, survey
from fleetrisk.intake.sheet import WILD_CELL, Sheet, Unreadable, text_of
from fleetrisk.model.tables import label_of

# A styled cell's number of nine digits or more. As a date or a duration it stops the loader.
_HUGE = re.compile(
    rb'<c ([^>]*\bs="(\d+)"[^>]*)>(?:<f[^<]*(?:</f>)?)?'
    rb"<v>-?(?:\d{9}[\d.]*|[\d.]+[eE]\+?0*(?:[89]|[1-9]\d+))</v>"
)
_BUILT_IN_TIME_FORMATS = {*range(14, 23), 45, 46, 47}
_SAVE_AGAIN = "open it in a spreadsheet and save it again as xlsx or CSV"


def read_workbook(path: Path, warnings: list[str]) -> list[Sheet]:
    try:
        surveys = survey(path)
        with _tamed(path) as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheets, hidden = [], []
        cells = 0
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            if about.visible != SheetVisibleEnum.Visible:
                hidden.append(label_of(str(path), about.name))
                continue
            source = workbook.get_sheet_by_name(about.name)
            cells += source.total_height * source.total_width
            require_few_cells(cells)
            found = surveys.get(about.name, Survey())
            sheets.append((_sheet(source, found), found.overlay))
        seen = as_seen(sheets, str(path), warnings)
    except PasswordError:
        raise Unreadable("the workbook has a password", "save a copy without one") from None
    except (
        CalamineError,
        BadZipFile,
        ZlibError,
        ExpatError,
        KeyError,
        ValueError,
        RecursionError,
    ) as error:
        raise Unreadable(f"it is not a readable workbook ({error})", _SAVE_AGAIN) from None
    except BaseException as error:
        # The loader's own panic is no Exception, and has no class to import.
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
            raise
        cause = "a cell holds a date or duration far out of range"
        raise Unreadable(cause, "save it as xlsx or CSV, and the cell will be named") from None
    warnings += [
        f"{label} is a hidden sheet, and was not read. Unhide it if it counts." for label in hidden
    ]
    return seen


def _sheet(source: CalamineSheet, found: Survey) -> Sheet:
    rows = [list(map(text_of, row)) for row in source.to_python(skip_empty_area=False)]
    for (row, column), text in (found.overlay.own_texts | found.spoilt).items():
        rows.extend([] for _ in range(len(rows), row + 1))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    ranges = source.merged_cell_ranges or ()
    return replace(
        Sheet.of_rows(source.name, rows),
        merged=[(left, top, bottom) for (top, left), (bottom, _) in ranges if bottom > top],
        spans=[(top, left, right) for (top, left), (_, right) in ranges if right > left],
    )


def _tamed(path: Path) -> BinaryIO:
    """The workbook, with a mark in place of each date or duration that is out of all range."""
    if not is_zipfile(path):
        return path.open("rb")
    with ZipFile(path) as archive:
        names = archive.namelist()
        times = _time_styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in names else set()

        def marked(cell: re.Match[bytes]) -> bytes:
            if int(cell[2]) not in times:
                return cell[0]
            attributes = re.sub(rb'\bt="\w+"', b"", cell[1])
            return b'<c %s t="str"><v>%s</v>' % (attributes, WILD_CELL.encode())

        changed = {}
        for name in names:
            if times and name.startswith("xl/worksheets/"):
                content = archive.read(name)
                if (tame := _HUGE.sub(marked, content)) != content:
                    changed[name] = tame
        if not changed:
            return path.open("rb")
        copy = io.BytesIO()
        with ZipFile(copy, "w") as target:
            for name in names:
                target.writestr(name, changed.get(name) or archive.read(name))
    copy.seek(0)
    return copy


def _time_styles(styles: bytes) -> set[int]:
    formats = set(_BUILT_IN_TIME_FORMATS)
    for element in re.findall(rb"<numFmt [^>]*>", styles):
        number, code = (re.search(key + rb'="([^"]*)"', element) for key in (b"Id", b"Code"))
        if number and code and re.search(rb"(?i)yy|dd|mm|\bh|ss", code[1]):
            formats.add(int(number[1]))
    of_cells = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    used = re.findall(rb'<xf [^>]*numFmtId="(\d+)"', of_cells)
    return {style for style, number in enumerate(used) if int(number) in formats}
