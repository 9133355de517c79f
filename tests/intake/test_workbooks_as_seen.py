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


def xls_record(kind, body):
    return struct.pack("<HH", kind, len(body)) + body


def xls_with(records):
    """xlwt writes no shapes or rules, so their records are written as [MS-XLS] gives them."""
    return xls(lambda sheet: setattr(sheet, "_Worksheet__bmp_rec", records))


def xls_shape(kind, edges, text=b"", properties=b""):
    records = xls_record(0xEC, properties + struct.pack("<HHI9H", 0, 0xF010, 18, 0, *edges))
    records += xls_record(0x5D, struct.pack("<4H18x", 0x15, 18, kind, 1))
    if text:
        records += xls_record(0x1B6, struct.pack("<10xHH4x", len(text), 16))
        records += xls_record(0x3C, b"\0" + text) + xls_record(0x3C, bytes(16))
    return xls_with(records)


def test_xls_shapes():
    assert "has a line drawn through it" in refusal(xls_shape(1, (0, 0, 4, 128, 6, 0, 4, 128)))
    box = xls_shape(6, (7, 0, 1, 0, 9, 0, 8, 0), b"HB417: 380 left")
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


DRAWING, SHEET = "xl/drawings/drawing1.xml", "xl/worksheets/sheet1.xml"
BY_RULE = "A5 ('HPT disc') is struck out by conditional formatting"
HIDDEN = "has hidden cells, which were read like the others: cell E5."


def limit_with(**formatting):
    return xlsx(lambda book, sheet: sheet.write("E5", 20000, book.add_format(formatting)))


def xls_limit_with(formatting, **more):
    return xls(lambda sheet: sheet.write(4, 4, 20000, xlwt.easyxf(formatting, **more)))


def ods_limit_with(*properties):
    def change(book, cell):
        book.automaticstyles.addElement(own := style.Style(name="own", family="table-cell"))
        for each in properties:
            own.addElement(each)
        cell.setAttribute("stylename", "own")

    return ods(change)


def test_a_cell_that_is_crossed_by_its_borders_is_struck_out():
    line = "1pt solid #000000"
    cross = style.TableCellProperties(diagonalbltr=line, diagonaltlbr=line)
    assert STRUCK in refusal(limit_with(diag_type=3))
    assert STRUCK in refusal(xls_limit_with("borders: diag thin, need_diag1 on, need_diag2 on"))
    assert STRUCK in refusal(ods_limit_with(cross))
    assert outcome(limit_with(diag_type=1)) == READ


def test_a_figure_that_cannot_be_seen_is_named():
    assert HIDDEN in warning(limit_with(font_color="white"))
    assert HIDDEN in warning(limit_with(bg_color="black"))
    assert HIDDEN in warning(limit_with(num_format=";;;"))
    assert HIDDEN in warning(xls_limit_with("font: colour white"))
    assert HIDDEN in warning(xls_limit_with("", num_format_str=";;;"))
    assert HIDDEN in warning(ods_limit_with(style.TextProperties(color="#ffffff")))


def test_white_on_a_dark_fill_is_not_hidden():
    dark = "pattern: pattern solid, fore_colour dark_blue"
    navy = style.TableCellProperties(backgroundcolor="#000080")
    assert outcome(limit_with(font_color="white", bg_color="navy")) == READ
    assert outcome(xls_limit_with(f"font: colour white; {dark}")) == READ
    assert outcome(ods_limit_with(navy, style.TextProperties(color="#ffffff"))) == READ


def test_a_rule_that_looks_for_a_word_or_a_nought_is_worked_out():
    def striking(**rule):
        return xlsx(lambda b, s: s.conditional_format("A4:F99", {**rule, "format": strike(b)}))

    assert outcome(striking(type="text", criteria="containing", value="scrap")) == READ
    assert BY_RULE in refusal(striking(type="text", criteria="containing", value="hpt"))
    assert outcome(striking(type="formula", criteria="=$H4<>0")) == READ
    assert "A4 ('Fan disc') is struck" in refusal(striking(type="formula", criteria="=$H4=0"))


def with_newer_rule(serial):
    rule = (
        f'<x14:cfRule type="expression"><xm:f>$C4="{serial}"</xm:f>'
        "<x14:dxf><font><strike/></font></x14:dxf></x14:cfRule><xm:sqref>A4:F9</xm:sqref>"
    )
    extension = (
        '<extLst><ext xmlns:x14="x14" xmlns:xm="xm">'
        f"<x14:conditionalFormatting>{rule}</x14:conditionalFormatting></ext></extLst></worksheet>"
    )
    return with_member_changed(xlsx(lambda *_: None), SHEET, b"</worksheet>", extension.encode())


def test_a_rule_in_the_newer_form():
    assert BY_RULE in refusal(with_newer_rule("HB417"))


@pytest.mark.parametrize("form", ["the standard's", "LibreOffice's"])
def test_a_striking_rule_in_ods(form):
    def striking(serial):
        if form == "the standard's":
            condition = f'is-true-formula([.$C4]="{serial}")'
            rule = style.Map(condition=condition, applystylename="cell", basecelladdress="LLP.A4")
            return ods_limit_with(rule)
        rules = (
            '<c:conditional-formats xmlns:c="calcext">'
            """<c:conditional-format c:target-range-address="'A. b'.E4:'A. b'.E99">"""
            f"""<c:condition c:apply-style-name="cell" c:value='formula-is([.$C4]="{serial}")'"""
            ' c:base-cell-address="LLP.E4"/>'
            "</c:conditional-format></c:conditional-formats></table:table>"
        )
        path = ods(lambda *_: None)
        return with_member_changed(path, "content.xml", b"</table:table>", rules.encode())

    assert outcome(striking("HB999")) == READ
    assert "E5 ('20000') is struck out by conditional" in refusal(striking("HB417"))


def test_a_striking_rule_in_xls():
    def striking(formula, effects=0x80):
        ranges = struct.pack("<2H8x5H", 1, 0, 1, 3, 98, 0, 5)
        rule = struct.pack("<BBHHIH68xI46x", 2, 0, len(formula), 0, 1 << 26, 0, effects)
        return xls_with(xls_record(0x1B0, ranges) + xls_record(0x1B1, rule + formula))

    # The cell of column C in the same row, a text, and "equals".
    is_serial = b"\x4c\0\0\x02\x80\x17\x05\0%s\x0b"
    assert outcome(striking(is_serial % b"HB999")) == READ
    assert outcome(striking(is_serial % b"HB417", effects=0)) == READ
    assert BY_RULE in refusal(striking(is_serial % b"HB417"))
    assert "may be struck out by a rule" in refusal(striking(b"\x4c\0\0\x02\x80"))


def test_a_thin_box_or_a_freehand_stroke_is_a_line():
    size = {"width": 380, "height": 2, "y_offset": 7}
    assert "has a line drawn" in refusal(xlsx(lambda _, s: s.insert_textbox("A5", "", size)))
    stroke = draw.Polyline(
        x="0cm", y="5pt", width="2cm", height="2pt", viewbox="0 0 9 9", points="0,0 9,9"
    )
    assert "E5 ('20000') has a line" in refusal(ods(lambda _, cell: cell.addElement(stroke)))


def test_a_line_in_a_group_has_its_own_place():
    def grouped(share_down):
        """The group covers rows 4 and 5, and measures them from 1,000 to 1,100."""
        group = (
            '<xdr:grpSp><xdr:grpSpPr><a:xfrm><a:chOff x="0" y="1000"/><a:chExt cx="9" cy="100"/>'
            "</a:xfrm></xdr:grpSpPr><xdr:cxnSp><xdr:spPr><a:xfrm>"
            f'<a:off x="0" y="{1000 + share_down}"/><a:ext cx="9" cy="0"/>'
            "</a:xfrm></xdr:spPr></xdr:cxnSp><xdr:sp "
        )
        size = {"width": 380, "height": 40, "fill": {"none": True}}
        path = xlsx(lambda _, sheet: sheet.insert_textbox("A4", "", size))
        path = with_member_changed(path, DRAWING, b"<xdr:sp ", group.encode())
        return with_member_changed(path, DRAWING, b"</xdr:sp>", b"</xdr:sp></xdr:grpSp>")

    assert "cell A5 ('HPT disc') has a line drawn through it" in refusal(grouped(75))
    assert outcome(grouped(50)) == READ


def test_an_offset_may_have_decimals():
    path = xlsx(lambda _, sheet: insert(sheet, "H1", logo()))
    assert outcome(with_member_changed(path, DRAWING, b"colOff>0<", b"colOff>0.5<")) == READ


def test_a_picture_that_is_set_in_a_cell():
    def embedded(picture):
        image = {"image_data": io.BytesIO(png(picture))}
        return xlsx(lambda _, sheet: sheet.embed_image("F1", "picture.png", image))

    assert outcome(embedded(logo())) == READ
    assert "a picture of a table" in refusal(embedded(table_picture()))


def test_a_picture_in_the_older_kind_of_drawing():
    """Embedded documents are shown by these, and so are the pictures of a page's footer."""
    image = {"image_center": "p.png", "image_data_center": io.BytesIO(png(table_picture()))}
    assert "a picture of a table" in refusal(xlsx(lambda _, sheet: sheet.set_footer("&C&G", image)))


def test_an_xls_box_covers_a_figure_unless_it_has_no_fill():
    over_the_limit = (4, 0, 4, 0, 5, 0, 5, 0)
    assert "E5 ('20000') lies under a shape" in refusal(xls_shape(2, over_the_limit))
    no_fill = struct.pack("<HI", 0x1BF, 0x100000)
    assert outcome(xls_shape(2, over_the_limit, properties=no_fill)) == READ


def test_the_words_of_an_ods_text_box_are_no_part_of_the_cell_that_holds_it():
    def change(_, cell):
        cell.addElement(frame := draw.Frame(x="9cm", y="0cm", width="3cm", height="9pt"))
        frame.addElement(box := draw.TextBox())
        box.addElement(P(text="See memo"))

    assert "says 'See memo'" in warning(ods(change))


def test_the_name_of_a_comments_author_is_no_serial():
    def comment(text):
        return xlsx(lambda _, sheet: sheet.write_comment("C5", text, {"author": "jsmith2"}))

    assert outcome(comment("jsmith2:\nChecked")) == READ
    assert "may correct" in refusal(comment("HB471:\nChecked"))


def test_a_formula_after_the_cells_spoils_none_of_them():
    """Lists of choices, data bars and sparklines keep formulas there too."""
    path = xlsx(lambda _, sheet: sheet.add_sparkline("H4", {"range": "D4:F4"}))
    assert sheets_of(path, None, [])[0].rows()[-1] == TABLE[-1]
    assert outcome(with_newer_rule("HB999")) == READ


@pytest.mark.parametrize("heading", ["", "Notes"])
def test_a_note_goes_to_the_sheet_whose_part_it_names(heading):
    def noted(text):
        def change(book, _):
            notes = book.add_worksheet("More")
            notes.write("A1", heading)
            notes.insert_textbox("A3", text)

        return xlsx(change)

    said = "the text box at cell A3 of sheet More says"
    assert f"{said} 'HB417 now has only 380', which may" in refusal(noted("HB417 now has only 380"))
    assert f"{said} 'HB417 is cracked'" in refusal(noted("HB417 is cracked"))


@pytest.mark.parametrize("text", ["Limit decreased 2000", "Marked 2040", "Stamped MB471", "ADX471"])
def test_a_word_that_begins_like_a_month_or_a_reference_is_neither(text):
    assert "may correct" in refusal(xlsx(lambda _, sheet: sheet.write_comment("E5", text)))


@pytest.mark.parametrize(
    "text",
    ["Seen 2 Juni 2026", "Seen Sept 3", "As in SB72-1033, ESM 72-51", "Not valid if printed"],
)
def test_dates_references_and_small_print_correct_nothing(text):
    assert text in warning(xlsx(lambda _, sheet: sheet.write_comment("E5", text)))


@pytest.mark.parametrize(
    ("attributes", "styles"),
    [
        ("class=x", "@media screen {.x {text-decoration: line-through}}"),
        ("class=x", "@charset 'utf-8'; .x {text-decoration: line-through}"),
        ("data-state=Old", 'td[data-state="Old"] {text-decoration: line-through}'),
    ],
)
def test_html_strikes_by_other_selectors(attributes, styles):
    assert STRUCK in refusal(html("<td>20000", f"<style>{styles}</style><td {attributes}>20000"))
    assert outcome(html("<td>20000", f"<style>{styles}</style><td>20000")) == READ


def test_what_html_hides_only_in_print_is_not_hidden():
    styles = "<style>@media print {.x {display: none} .y {display: none}}</style>"
    assert outcome(html("<td>20000", f"{styles}<td class='x y'>20000")) == READ


def test_html_strikes_after_many_unclosed_tags():
    path = html("<td>20000", "<td><s>20000</s>")
    path.write_text(path.read_text().replace("<table>", "<font>" * 250 + "<table>"))
    assert STRUCK in refusal(path)


@pytest.mark.parametrize(
    ("field", "shown"),
    [
        ("<input value=Cracked>", "Cracked"),
        ("<input type=checkbox value=1 checked>", "X"),
        (
            "<input type=checkbox value=1><input type=hidden value=7><input type=submit value=Go>",
            "",
        ),
        ("<select><option>OK<option selected>Cracked</option></select>", "Cracked"),
        ("<select>\n<option>OK<option>Cracked", "OK"),
    ],
)
def test_an_html_field_is_read_as_it_is_shown(field, shown):
    (sheet,) = sheets_of(html("<td>5380", f"<td>5380<td>{field}"), None, [])
    assert sheet.rows()[4][6] == shown
    assert sheet.rows()[5][:6] == TABLE[3]
