"""Workbooks and PDFs that hold less, or more, than they seem to."""

import os
from pathlib import Path

import pytest
import xlsxwriter
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from fleetrisk.intake import limits
from fleetrisk.intake.files import Intake, read_files
from fleetrisk.intake.options import Options
from fleetrisk.progress import silent
from tests.intake.sheets import as_pdf, grid
from tests.intake.support import problems, records

HEADER, FLIGHT = ["date", "engine", "hours", "cycles", "note"], ["2026-06-29", "E1", 2.5, 1]
CSV = "date,engine,hours,cycles\n2026-06-29,E1,2.5,1\n"


def workbook(change):
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, FLIGHT)
        change(book, sheet)
    return Path("book.xlsx")


def test_a_formula_counts_only_with_its_result():
    (problem,) = problems(workbook(lambda _, sheet: sheet.write_formula(1, 3, "=1+1")))
    assert "row 2, column cycles: the cell holds a formula that was never calculated" in problem
    assert (
        records(workbook(lambda _, sheet: sheet.write_formula(1, 3, "=1+1", None, 2)))[0]["cycles"]
        == "2"
    )


@pytest.mark.parametrize(("number", "form"), [(2e9, "[h]:mm"), (-1e19, "yyyy-mm-dd")])
def test_a_wild_date_matters_only_in_a_column_that_is_read(number, form):
    def at(column):
        return workbook(
            lambda book, sheet: sheet.write(
                1, column, number, book.add_format({"num_format": form})
            )
        )

    assert records(at(4)) == records(CSV)
    assert "row 2, column date: the cell holds a date or duration far out" in problems(at(0))[0]


def test_hidden_sheets_and_rows_are_named():
    def hide(book, sheet):
        sheet.set_row(1, options={"hidden": True})
        old = book.add_worksheet("old")
        old.write_row(0, 0, HEADER)
        old.write_row(1, 0, FLIGHT)
        old.hide()

    intake = Intake()
    read_files([workbook(hide)], Options(), None, intake, silent)
    assert [len(source.table) for source in intake.sources] == [1]
    assert "row 2" in intake.warnings[0]
    assert "[old] is a hidden sheet" in intake.warnings[1]


def test_an_html_table_named_xls():
    rows = "".join(
        f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in (HEADER, FLIGHT)
    )
    assert records(f"<html><style>td {{}}</style><table>{rows}</table></html>", "a.xls") == records(
        CSV
    )


def test_a_file_name_that_is_not_utf8():
    assert records(CSV, os.fsdecode(b"fl\xfcge.csv")) == records(CSV)


def test_no_break_spaces_in_toml():
    text = '[[part_type]]\nname\u00a0= "Disc"\npart_numbers =\u00a0["D"]\nlife_limit = 9\u00a0\n'
    assert records(text, "catalogue.toml")[0]["name"] == "Disc"


@pytest.mark.parametrize("cell", ["2026-06-30", "30 June 2026", "2026-0", "E1"])
def test_a_lone_cell_in_the_last_row_is_a_record_cut_short(cell):
    assert "row 3" in problems(CSV + cell)[0]


def long_sheet():
    parts = [
        ["FAN DISK", "F-1", f"S{n:03}", str(1000 + n), "20000", str(19000 - n)] for n in range(50)
    ]
    return grid("ESN|880123|Date|30 Apr 2026\n\nDescription|P/N|S/N|CSN|Limit|Remaining") + parts


@pytest.mark.parametrize("ruled", [False, True])
def test_pages_that_do_not_repeat_the_header(ruled):
    rows = records(as_pdf(long_sheet(), ruled=ruled, page_rows=20))
    assert [row["csn"] for row in rows] == [str(1000 + n) for n in range(50)]


def test_limits_on_pages_and_time(monkeypatch):
    path = as_pdf(long_sheet(), page_rows=20)
    monkeypatch.setattr(limits, "PDF_SECONDS", -1)
    assert "seconds to read" in problems(path)[0]
    monkeypatch.setattr(limits, "PDF_PAGES", 2)
    assert "it has 3 pages, and the limit is 2" in problems(path)[0]


def test_a_scanned_page_among_others_is_refused_as_a_scan():
    canvas = Canvas("scan.pdf")
    canvas.drawString(50, 700, "ESN 880123")
    canvas.showPage()
    canvas.drawImage(ImageReader(Image.new("L", (8, 8))), 0, 0, 590, 840)
    canvas.save()
    assert "page 2 is a scan" in problems(Path("scan.pdf"))[0]
    assert "not a readable PDF" in problems(b"%PDF-1.4 cut short", "cut.pdf")[0]
