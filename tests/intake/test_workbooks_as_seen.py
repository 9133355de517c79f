"""What a person sees on a spreadsheet is read, or is the reason for a refusal."""

import base64
import io
import struct
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import draw, office, style
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableColumn, TableRow
from odf.text import P, Span
from openpyxl.cell.rich_text import CellRichText, InlineFont, TextBlock
from openpyxl.styles import Font

from fleetrisk.intake.formats.opening import sheets_of
from fleetrisk.intake.sheet import Note
from tests.intake.pictures import (
    PARTS,
    TABLE,
    TITLE,
    logo,
    outcome,
    png,
    refusal,
    table_picture,
    warning,
)
from tests.intake.test_formats import with_member_changed

# HB417's limit is in cell E5.
ROWS = [TITLE, [], *TABLE]
READ = (PARTS, [], [])
STRUCK = "cell E5 ('20000') is struck out, in the row 'HPT disc 4471-02 HB417"


def xlsx(change):
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet("LLP")
        for line, row in enumerate(ROWS):
            sheet.write_row(line, 0, row)
        change(book, sheet)
    return Path("book.xlsx")


def strike(book):
    return book.add_format({"font_strikeout": True})


def insert(sheet, cell, picture):
    sheet.insert_image(cell, "picture.png", {"image_data": io.BytesIO(png(picture))})


def test_xlsx_strikes():
    assert f"on sheet LLP, {STRUCK}" in refusal(
        xlsx(lambda b, s: s.write("E5", "20000", strike(b)))
    )
    in_part = xlsx(lambda b, s: s.write_rich_string("E5", strike(b), "20000", " 15000"))
    assert "cell E5 ('20000 15000') is struck out" in refusal(in_part)
    assert "cell A5" in refusal(xlsx(lambda b, s: s.set_row(4, None, strike(b))))


def test_xlsx_strikes_in_inline_text_and_by_the_row_alone():
    book = openpyxl.load_workbook(xlsx(lambda *_: None))
    book.active["E5"] = CellRichText(TextBlock(InlineFont(strike=True), "20"), "000")
    book.active["A4"].font = Font(strike=False)
    book.save("book.xlsx")
    assert STRUCK in refusal(Path("book.xlsx"))
    book.active.row_dimensions[4].font = Font(strike=True)
    book.save("book.xlsx")
    assert "cell B4" in refusal(Path("book.xlsx"))


def test_a_struck_blank_or_line_of_prose_is_no_reason():
    def change(book, sheet):
        sheet.write_blank("G5", None, strike(book))
        sheet.set_row(7, None, strike(book))
        sheet.write_rich_string("A10", "It has ", strike(book), "not", " been checked")

    assert outcome(xlsx(change)) == READ


def test_a_strike_by_conditional_formatting():
    def striking(formula):
        rule = {"type": "formula", "criteria": formula}
        return xlsx(lambda b, s: s.conditional_format("A4:F99", {**rule, "format": strike(b)}))

    assert outcome(striking('=$C4="HB999"')) == READ
    assert "A5 ('HPT disc') is struck out by conditional" in refusal(striking('=$C4="HB417"'))
    assert "may be struck out by a rule" in refusal(striking("=MOD($D4,2)=0"))


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("E5", "J Smith:\nReduced to 15,000 by SB 72-1033"),
        ("C5", "Stamped HB471 on the part"),
        ("D5", "This is wrong"),
        ("B1", "L-702"),
        ("E3", "All limits are 5000 lower at this rating"),
    ],
)
def test_a_comment_that_corrects_is_refused(cell, text):
    path = xlsx(lambda _, sheet: sheet.write_comment(cell, text))
    assert f"the comment on cell {cell} says {' '.join(text.split())!r}" in refusal(path)


def test_other_comments_are_passed_on():
    text = "20,000 as in shop report 4471/22 of 3 May 2026"
    path = xlsx(lambda _, sheet: sheet.write_comment("E5", text))
    assert text in warning(path)
    assert sheets_of(path, None, [])[0].notes == [Note(4, "the comment on cell E5", text)]
    assert (
        outcome(xlsx(lambda _, sheet: sheet.write_comment("A1", "Ask Jo for the password"))) == READ
    )


def test_text_boxes():
    def box(cell, text):
        return xlsx(lambda _, sheet: sheet.insert_textbox(cell, text))

    assert outcome(box("H2", "Prepared by Technical Records")) == READ
    assert "the text box at cell H2 says" in refusal(box("H2", "HB417: 380 left"))
    assert "cell E5 ('20000') lies under a shape" in refusal(box("E5", "See memo"))


def test_a_text_box_alone_on_a_sheet_is_not_lost():
    path = xlsx(lambda book, _: book.add_worksheet("Notes").insert_textbox("A1", "Call the shop"))
    (sheet,) = sheets_of(path, None, [])
    assert sheet.notes == [Note(None, "the text box at cell A1 of sheet Notes", "Call the shop")]


def test_a_line_through_a_row_is_refused_and_one_under_it_is_not():
    def line(pixels_down):
        size = {"width": 380, "height": 1, "y_offset": pixels_down}
        path = xlsx(lambda _, sheet: sheet.insert_textbox("A5", "", size))
        return with_member_changed(path, "xl/drawings/drawing1.xml", b'prst="rect"', b'prst="line"')

    assert "cell A5 ('HPT disc') has a line drawn through it" in refusal(line(10))
    assert outcome(line(19)) == READ


def test_xlsx_pictures():
    assert outcome(xlsx(lambda _, sheet: insert(sheet, "A1", logo()))) == READ
    beneath = xlsx(lambda _, sheet: insert(sheet, "A9", table_picture()))
    assert "a picture of a table at cell A9" in refusal(beneath)
    alone = xlsx(lambda book, _: insert(book.add_worksheet("More"), "B2", table_picture()))
    assert "on sheet More, there is a picture of a table at cell B2" in refusal(alone)


def test_a_picture_in_strips_is_seen_whole():
    def strips(_, sheet):
        whole = table_picture([row[2:5] for row in TABLE], ruled=False)
        for line in range(4):
            insert(sheet, f"A{9 + line}", whole.crop((0, 24 * line, whole.width, 24 * line + 24)))

    assert "a picture of a table at cell A9" in refusal(xlsx(strips))


def test_a_hidden_column_is_named():
    path = xlsx(lambda _, sheet: sheet.set_column("F:J", None, None, {"hidden": True}))
    assert "has hidden columns, which were read like the others: column F." in warning(path)


def xls(change):
    book = xlwt.Workbook()
    sheet = book.add_sheet("LLP", cell_overwrite_ok=True)
    for line, row in enumerate(ROWS):
        for place, text in enumerate(row):
            sheet.write(line, place, text)
    change(sheet)
    book.save("book.xls")
    return Path("book.xls")


def test_xls_strikes_and_hidden_columns():
    struck = xlwt.easyxf("font: struck_out on")
    assert STRUCK in refusal(xls(lambda sheet: sheet.write(4, 4, "20000", struck)))
    assert STRUCK in refusal(xls(lambda s: s.write_rich_text(4, 4, ["20", ("000", struck.font)])))
    assert outcome(xls(lambda sheet: sheet.write(4, 7, "", struck))) == READ
    assert "column F" in warning(xls(lambda sheet: setattr(sheet.col(5), "hidden", True)))


def test_xls_pictures():
    def with_bitmap(picture):
        picture.save("picture.bmp")
        return xls(lambda sheet: sheet.insert_bitmap("picture.bmp", 9, 0))

    assert outcome(with_bitmap(logo())) == READ
    assert "a picture of a table" in refusal(with_bitmap(table_picture()))


def test_xls_shapes():
    """xlwt draws no shapes, so their records are written here as [MS-XLS] gives them."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def with_shape(kind, edges, text=b""):
        records = record(0xEC, struct.pack("<HHI9H", 0, 0xF010, 18, 0, *edges))
        records += record(0x5D, struct.pack("<4H18x", 0x15, 18, kind, 1))
        if text:
            records += record(0x1B6, struct.pack("<10xHH4x", len(text), 16))
            records += record(0x3C, b"\0" + text) + record(0x3C, bytes(16))
        return xls(lambda sheet: setattr(sheet, "_Worksheet__bmp_rec", records))

    assert "has a line drawn through it" in refusal(with_shape(1, (0, 0, 4, 128, 6, 0, 4, 128)))
    box = with_shape(6, (7, 0, 1, 0, 9, 0, 8, 0), b"HB417: 380 left")
    assert "the text box at cell H2 says 'HB417: 380 left'" in refusal(box)


def ods(change):
    book, table = OpenDocumentSpreadsheet(), Table(name="LLP")
    for name, family in (("cell", "table-cell"), ("span", "text")):
        struck = style.Style(name=name, family=family)
        struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
        book.styles.addElement(struck)
    book.automaticstyles.addElement(
        style.Style(name="heir", family="table-cell", parentstylename="cell")
    )
    table.addElement(TableColumn(numbercolumnsrepeated=5))
    table.addElement(TableColumn())
    for row in ROWS:
        table.addElement(line := TableRow())
        for text in row:
            line.addElement(cell := TableCell(valuetype="string"))
            cell.addElement(P(text=text))
    book.spreadsheet.addElement(table)
    change(book, table.getElementsByType(TableRow)[4].childNodes[4])
    book.save("book.ods")
    return Path("book.ods")


def test_ods_strikes_and_hidden_columns():
    def in_part(_, cell):
        cell.firstChild.addElement(Span(stylename="span", text="0"))

    def hide(book, _):
        book.spreadsheet.getElementsByType(TableColumn)[1].setAttribute("visibility", "collapse")

    assert outcome(ods(lambda *_: None)) == READ
    assert STRUCK in refusal(ods(lambda _, cell: cell.setAttribute("stylename", "heir")))
    assert "cell E5 ('200000') is struck out" in refusal(ods(in_part))
    by_row = ods(lambda _, cell: cell.parentNode.setAttribute("defaultcellstylename", "cell"))
    assert "cell A5" in refusal(by_row)
    assert "column F" in warning(ods(hide))


def test_ods_comments_lines_and_pictures():
    def comment(text):
        def change(_, cell):
            cell.insertBefore(annotation := office.Annotation(), cell.firstChild)
            annotation.addElement(P(text=text))

        return ods(change)

    def pasted(picture):
        def change(book, cell):
            cell.addElement(frame := draw.Frame(x="9cm", y="3cm", width="9cm", height="3cm"))
            frame.addElement(draw.Image(href=book.addPictureFromString(png(picture), "image/png")))

        return ods(change)

    assert "the comment on cell E5 says 'Now 15000'" in refusal(comment("Now 15000"))
    assert "From the shop" in warning(comment("From the shop"))
    line = draw.Line(x1="0cm", y1="6pt", x2="2cm", y2="6pt")
    assert "E5 ('20000') has a line" in refusal(ods(lambda _, cell: cell.addElement(line)))
    assert outcome(pasted(logo())) == READ
    assert "a picture of a table" in refusal(pasted(table_picture()))


def html(old, new):
    rows = "".join(f"<tr>{''.join(f'<td>{cell}' for cell in row or [''])}" for row in ROWS)
    styles = (
        "<style><!-- .gone, tr.old > td {color: red; text-decoration: line-through} --></style>"
    )
    Path("export.xls").write_text(f"<html>{styles}<table>{rows}</table>".replace(old, new))
    return Path("export.xls")


@pytest.mark.parametrize(
    "cell",
    [
        "<td><s>20000</s>",
        "<td>20<del>000</del>",
        '<td style="text-decoration: underline line-through">20000',
        "<td class='figure gone'>20000",
    ],
)
def test_html_strikes(cell):
    assert STRUCK in refusal(html("<td>20000", cell))


def test_html_rows_hidden_cells_and_pictures():
    def image(picture):
        return f'<img src="data:image/png;base64,{base64.b64encode(png(picture)).decode()}">'

    assert "cell A5" in refusal(html("<tr><td>HPT", "<tr class=old><td>HPT"))
    assert outcome(html("<td>5380", "<td class=old>5380<td class=gone> ")) == READ
    assert "cell F5" in warning(html("<td>5380", "<td style='display:none'>5380"))
    assert outcome(html("</table>", f"</table>{image(logo())}")) == READ
    assert "a picture of a table" in refusal(html("</table>", f"</table>{image(table_picture())}"))
