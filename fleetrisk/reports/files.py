"""CSV, JSON, xlsx and PDF. A report is a table, or a mapping of figures and tables."""

import codecs
import datetime as dt
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any, TextIO, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.cells import Piece, csv_cell, csv_rows, flat, json_rows, jsonable
from fleetrisk.reports.document import Document

Report: TypeAlias = pa.Table | Mapping[str, Any]
_ROWS_PER_SHEET = 1_048_575
_LONGEST_CELL = 32_767


def write_file(report: Report | Document | str, form: str, path: Path) -> None:
    """The file is replaced only once the new one is whole."""
    # A device or a pipe cannot be replaced.
    in_place = path.exists() and not path.is_file()
    path = path if in_place else path.resolve()
    draft = path if in_place else path.with_name(f".{path.name}.{os.getpid()}")
    try:
        if isinstance(report, str):
            draft.write_text(report, encoding="utf-8")
        else:
            with draft.open("wb") as file:
                write_bytes(report, form, file)
        if not in_place:
            draft.replace(path)
    except OSError as error:
        raise FleetRiskError(
            f"{path} cannot be written ({error.strerror or error}). Check that its folder exists"
            " and has room, and that no spreadsheet has the file open."
        ) from None
    finally:
        if not in_place and draft.exists():
            draft.unlink()


def write_bytes(report: Report | Document, form: str, file: IO[bytes]) -> None:
    if isinstance(report, Document):
        from fleetrisk.reports.pdf import write_pdf

        write_pdf(report, file)
        return
    if form == "xlsx":
        _write_xlsx(report, file)
        return
    if form == "json":
        file.writelines(_json(report))
        return
    sections = _sections(report)
    # Without the byte-order mark, Excel misreads anything beyond ASCII.
    file.write(codecs.BOM_UTF8 * (not all(map(_is_ascii, sections.values()))))
    file.writelines(_csv(sections, is_named=not isinstance(report, pa.Table)))


def _is_ascii(table: pa.Table) -> bool:
    return all(
        pc.all(pc.string_is_ascii(column)).as_py() is not False
        for column in table.columns
        if pa.types.is_string(column.type)
    )


def write_text(report: Report, form: str, file: TextIO) -> None:
    is_named = not isinstance(report, pa.Table)
    pieces = _csv(_sections(report), is_named=is_named) if form == "csv" else _json(report)
    file.writelines(str(piece, "utf-8") for piece in pieces)


def _json(report: Report) -> Iterator[Piece]:
    if isinstance(report, pa.Table):
        yield from json_rows(report)
        yield b"\n"
        return
    yield b"{"
    for place, (name, value) in enumerate(report.items()):
        yield f"{',' * bool(place)}\n {json.dumps(name)}: ".encode()
        if isinstance(value, pa.Table):
            yield from json_rows(value, " ")
        else:
            text = json.dumps(value, indent=1, default=jsonable, allow_nan=False)
            yield text.replace("\n", "\n ").encode()
    yield b"\n}\n"


def _sections(report: Report) -> dict[str, pa.Table]:
    """A mapping's single figures make one row of a table called `summary`."""
    if isinstance(report, pa.Table):
        return {"fleetrisk": report}
    tables = {name: table for name, value in report.items() for name, table in _tables(name, value)}
    figures = {name: flat(value) for name, value in report.items() if not any(_tables(name, value))}
    return {"summary": pa.Table.from_pylist([figures]), **tables} if figures else tables


def _tables(name: str, value: object) -> Iterator[tuple[str, pa.Table]]:
    """A table; a list of rows; columns of numbers; or a mapping of those."""
    if isinstance(value, pa.Table):
        yield name, value
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        rows = [{key: flat(cell) for key, cell in row.items()} for row in value]
        yield name, pa.Table.from_pylist(rows)
    elif isinstance(value, dict) and value and all(isinstance(v, list) for v in value.values()):
        yield name, pa.table(value)
    elif isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values()):
        for key, each in value.items():
            yield from _tables(f"{name}_{key}", each)


def _csv(sections: dict[str, pa.Table], *, is_named: bool) -> Iterator[Piece]:
    if is_named:
        sections = {
            name: table
            if "section" in table.column_names
            else table.add_column(0, "section", pa.repeat(name, len(table)))
            for name, table in sections.items()
        }
    names = list(dict.fromkeys(name for table in sections.values() for name in table.column_names))
    yield (",".join(map(csv_cell, names)) + "\n").encode()
    for table in sections.values():
        yield from csv_rows(table, names)


def _write_xlsx(report: Report, file: IO[bytes]) -> None:
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    try:
        with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
            for name, table in _sections(report).items():
                for sheet, start in enumerate(range(0, max(len(table), 1), _ROWS_PER_SHEET), 1):
                    title = name if sheet == 1 else f"{name} ({sheet})"
                    _write_sheet(workbook, title, table.slice(start, _ROWS_PER_SHEET))
    except FileCreateError as error:
        raise error.args[0] from None


def _number_format(field: pa.Field) -> str:
    if pa.types.is_date(field.type):
        return "yyyy-mm-dd"
    if not pa.types.is_floating(field.type):
        return "General" if pa.types.is_integer(field.type) else "@"
    if any(word in field.name for word in ("risk", "failures", "probability", "accrued")):
        return "0.00E+00"
    return "0.0%" if field.name == "share" else "General"


def _write_sheet(workbook: Any, title: str, table: pa.Table) -> None:
    sheet = workbook.add_worksheet(title)
    heading = workbook.add_format({"bold": True, "bottom": 1})
    formats = [workbook.add_format({"num_format": _number_format(f)}) for f in table.schema]
    for column, name in enumerate(table.column_names):
        is_long = name in ("notes", "detail", "problem", "file", "flags", "cells")
        sheet.set_column(column, column, 50 if is_long else max(len(name) + 3, 13))
        sheet.write_string(0, column, name, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.num_columns - 1)
    rows = (row for chunk in table.to_batches(10_000) for row in chunk.to_pylist())
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(map(flat, row.values())):
            if isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif isinstance(value, int | float):
                sheet.write_number(line, column, value, formats[column])
            elif type(value) is dt.date:
                sheet.write_datetime(line, column, value, formats[column])
            elif value not in (None, ""):
                text = str(value)[:_LONGEST_CELL]
                if text.startswith("<r>") and text.endswith("</r>"):
                    # XlsxWriter would take this for markup of its own.
                    sheet.write_rich_string(
                        line, column, text[:1], text[1:2], text[2:], formats[column]
                    )
                else:
                    sheet.write_string(line, column, text, formats[column])
