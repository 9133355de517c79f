"""Every file format gives the records of the clean CSV, and oversized files are refused."""

import datetime as dt
import json
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from fleetrisk.intake import limits
from tests.intake.support import problems, read, records

HEADER = ["date", "engine", "hours", "cycles"]
ROWS = [[dt.date(2025, 2, 1), "0042", 1.125, 2], [dt.date(2025, 2, 3), "12E3", 30.5, 1]]
CLEAN = "date,engine,hours,cycles\n2025-02-01,0042,1.125,2\n2025-02-03,12E3,30.5,1\n"


def xlsx(*sheets, name="book.xlsx"):
    with xlsxwriter.Workbook(name, {"default_date_format": "dd/mm/yy"}) as book:
        duration = book.add_format({"num_format": "[h]:mm"})
        for rows in sheets:
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                for column, value in enumerate(row):
                    if isinstance(value, dt.timedelta):
                        sheet.write_number(line, column, value / dt.timedelta(1), duration)
                    elif value == "#REF!":
                        sheet.write_formula(line, column, "=#REF!", None, value)
                    else:
                        sheet.write(line, column, value)
    return Path(name)


def xls(rows):
    book = xlwt.Workbook()
    sheet, day = book.add_sheet("one"), xlwt.easyxf(num_format_str="DD/MM/YY")
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == "#REF!":
                sheet.row(line).set_cell_error(column, value)
            else:
                sheet.write(line, column, value, *[day] * isinstance(value, dt.date))
    book.save("book.xls")
    return Path("book.xls")


def ods(rows, repeated=1):
    book, table = OpenDocumentSpreadsheet(), Table(name="one")
    for row in rows:
        line = TableRow(numberrowsrepeated=repeated)
        for value in row:
            if isinstance(value, dt.date):
                cell = TableCell(valuetype="date", datevalue=value.isoformat())
            elif isinstance(value, str):
                cell = TableCell(valuetype="string")
            else:
                cell = TableCell(valuetype="float", value=value)
            cell.addElement(P(text=str(value)))
            line.addElement(cell)
        table.addElement(line)
    book.spreadsheet.addElement(table)
    book.save("book.ods")
    return Path("book.ods")


def with_member_changed(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def parquet(rows):
    pyarrow.parquet.write_table(pa.table(list(zip(*rows[1:], strict=True)), rows[0]), "t.parquet")
    return Path("t.parquet")


def json_lines(rows):
    lines = [json.dumps(dict(zip(rows[0], row, strict=True)), default=str) for row in rows[1:]]
    Path("t.jsonl").write_text("\n\n".join(lines))
    return Path("t.jsonl")


def tsv(rows):
    Path("t.tsv").write_text("\n".join("\t".join(map(str, row)) for row in rows))
    return Path("t.tsv")


@pytest.mark.parametrize("write", [xlsx, xls, ods, parquet, json_lines, tsv])
def test_format(write):
    assert records(write([HEADER, *ROWS])) == records(CLEAN)


def test_a_workbook_with_a_sheet_an_engine_and_durations():
    def sheet(engine):
        title = [["ESN:", engine, "", "Date:", dt.date(2024, 12, 15)], []]
        return [
            *title,
            ["P/N", "S/N", "TSN", "CSN"],
            ["D", engine, dt.timedelta(hours=9267.5), 6086],
        ]

    path = xlsx([["Read me first"]], sheet("01"), sheet("02"), [])
    assert [(row["engine"], row["tsn"]) for row in records(path)] == [
        ("01", "9267.5"),
        ("02", "9267.5"),
    ]
    assert [source.label for source in read(path)[0]] == [
        "book.xlsx [Sheet2]",
        "book.xlsx [Sheet3]",
    ]


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(
    ("cell", "expected"), [("#REF!", "a spreadsheet error"), (dt.date(2686, 1, 2), "into the date")]
)
def test_a_mangled_cell_is_not_taken_for_blank_or_text(write, cell, expected):
    (problem,) = problems(write([[*HEADER, "mission"], [*ROWS[0], cell]]))
    assert "row 2, column mission" in problem
    assert expected in problem


def test_each_of_a_run_of_equal_error_cells_in_ods_is_refused():
    path = ods([[*HEADER, "mission", "aircraft"], [*ROWS[0], "#N/A"]])
    with_member_changed(
        path,
        "content.xml",
        b'office:value-type="string"><text:p>#N/A',
        b'xmlns:calcext="urn:calcext" calcext:value-type="error" table:number-columns-repeated="2"'
        b' office:value-type="string" office:string-value=""><text:p>#N/A',
    )
    aircraft, mission = sorted(problems(path))
    assert "column aircraft: the cell holds a spreadsheet error" in aircraft
    assert "column mission: the cell holds a spreadsheet error" in mission


def test_a_name_merged_down_holds_for_each_row():
    with xlsxwriter.Workbook("merged.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate([HEADER, ["2025-02-01", "", 1, 1], ["2025-02-02", "", 2, 2]]):
            sheet.write_row(line, 0, row)
        sheet.merge_range(1, 1, 2, 1, "0042")
    assert [row["engine"] for row in records(Path("merged.xlsx"))] == ["0042", "0042"]


def test_an_identifier_stored_as_a_number_is_warned_of():
    (source,), _ = read(xlsx([HEADER, [ROWS[0][0], 42, 1, 1]]))
    assert source.table["engine"].to_pylist() == ["42"]
    assert "leading zeros" in source.warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.xlsx", b"PK\x03\x04 cut short", "not a readable workbook"),
        ("a.xls", b"\xd0\xcf\x11\xe0 cut short", "not a readable workbook"),
        ("a.parquet", b"PAR1 cut short", "not readable Parquet"),
        ("a.jsonl", b'{"date": "2025-01-01"}\n{"date": ', "row 2: the line is not a JSON object"),
        ("a.jsonl", b'{"hours": 1, "hours": 2}', "a key stands twice"),
        ("a.csv", b"date,engine\n\x81\x8d", "row 2: it is not text"),
        ("a.csv", CLEAN.encode() + b"\0" * 9, "zero bytes"),
        ("a.csv", CLEAN.encode() + b"x" * 200_000, "row 4: a line is longer than the limit"),
        ("a.csv", b"a," * 600, "601 columns"),
        ("a.csv", CLEAN.replace("0042", "x" * 201).encode(), "limit of 200 characters"),
        ("a.csv", CLEAN.replace("0042", "x" * 10_001).encode(), "limit of 10,000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_and_oversized_files(name, content, expected):
    (problem,) = problems(content, name)
    assert expected in problem


def test_a_file_over_the_size_limit_is_not_opened():
    with Path("huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "limit of 2 GB" in problems(Path("huge.csv"))[0]


@pytest.mark.thorough
def test_workbooks_that_would_expand_too_far():
    with xlsxwriter.Workbook("far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "date")
        sheet.write(1_048_575, 16_383, 1)
    assert "20,000,000 cells" in problems(Path("far.xlsx"))[0]
    assert "20,000,000 cells" in problems(ods([HEADER], repeated=10**9))[0]
    with (
        zipfile.ZipFile("packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as member,
    ):
        for _ in range(limits.WORKBOOK_BYTES // 2**20 + 1):
            member.write(bytes(2**20))
    assert "unpacks to more than" in problems(Path("packed.xlsx"))[0]
