"""What a person sees on a PDF's page is read, or is the reason for a refusal."""

from pathlib import Path

import pytest
from matplotlib.textpath import TextPath
from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    DictionaryObject,
    FloatObject,
    IndirectObject,
    NameObject,
    NumberObject,
    TextStringObject,
)
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from fleetrisk.intake.formats import pdf_headers
from fleetrisk.intake.formats.opening import sheets_of
from fleetrisk.intake.formats.pdf_text import Piece
from tests.intake import pictures
from tests.intake.pictures import PARTS, TABLE, TITLE, outcome, refusal, table_picture, warning

SIDE = 700
# HB417's limit is written at this point, and is 25 points wide.
X, Y = 404, 460
LIMIT = [X - 1, Y - 2, X + 26, Y + 8]
BESIDE, CLEAR = [600, Y - 5, 690, Y + 10], [300, 200, 420, 240]
READ = (PARTS, [], [])


def draw_title(canvas):
    for place, text in enumerate(TITLE):
        canvas.drawString(44 + 90 * place, 560, text)


def draw_table(canvas, rows=TABLE, ruled=True):
    canvas.setFont("Helvetica", 9)
    for line, row in enumerate(rows):
        for place, text in enumerate(row):
            canvas.drawString(44 + 90 * place, 500 - 20 * line, text)
    if ruled:
        canvas.grid(range(40, 581, 90), [514 - 20 * line for line in range(len(rows) + 1)])


def draw_sheet(canvas, ruled=True):
    draw_table(canvas, ruled=ruled)
    draw_title(canvas)


def pdf(*steps):
    canvas = Canvas("sheet.pdf", pagesize=(SIDE, SIDE + 50))
    canvas.setFont("Helvetica", 9)
    for step in steps:
        step(canvas)
    canvas.save()
    return Path("sheet.pdf")


def turn(quarters):
    def step(canvas):
        canvas.translate(SIDE / 2, SIDE / 2)
        canvas.rotate(90 * quarters)
        canvas.translate(-SIDE / 2, -SIDE / 2)

    return step


def paste(picture, *box):
    return lambda canvas: canvas.drawImage(ImageReader(picture), *box, mask="auto")


def as_pdf_object(value):
    if isinstance(value, IndirectObject):
        return value
    if isinstance(value, dict):
        return DictionaryObject({NameObject(f"/{k}"): as_pdf_object(v) for k, v in value.items()})
    if isinstance(value, list):
        return ArrayObject(map(as_pdf_object, value))
    if isinstance(value, str):
        return NameObject(value) if value.startswith("/") else TextStringObject(value)
    return NumberObject(value) if isinstance(value, int) else FloatObject(value)


def draw_footer(canvas):
    for place, text in enumerate(["Form 12", "Issued 2019", "Copy 1"]):
        canvas.drawString(44 + 200 * place, 30, text)


def annotated(kind, box, text="", rotation=0, steps=(draw_sheet,), **entries):
    writer = PdfWriter(clone_from=pdf(*steps))
    annotation = {"Subtype": f"/{kind}", "Rect": box, "Contents": text, **entries}
    writer.add_annotation(0, as_pdf_object(annotation))
    writer.pages[0].rotate(rotation)
    writer.write("sheet.pdf")
    return Path("sheet.pdf")


@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_a_sheet_drawn_on_its_side(quarters, ruled):
    assert outcome(pdf(turn(quarters), lambda canvas: draw_sheet(canvas, ruled))) == READ


@pytest.mark.parametrize("rotation", [90, 180, 270])
def test_a_rotated_page_and_its_marks(rotation):
    assert outcome(annotated("Link", LIMIT, rotation=rotation)) == READ
    assert "'20000' is struck out" in refusal(annotated("StrikeOut", LIMIT, rotation=rotation))


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_an_upright_title_beside_a_turned_table(quarters):
    def title(canvas):
        canvas.drawString(44, 730, "ESN: L-701     Date: 2026-05-31")

    assert outcome(pdf(title, turn(quarters), draw_table)) == READ


def test_an_upright_page_and_then_a_sideways_one():
    first, second = TABLE[:2], [TABLE[0], *TABLE[2:]]
    steps = [draw_title, lambda c: draw_table(c, first), Canvas.showPage, turn(1)]
    assert outcome(pdf(*steps, lambda c: draw_table(c, second))) == READ


@pytest.mark.parametrize("quarters", [0, 3])
def test_turned_headings_stay_with_their_table(quarters):
    def headings(canvas):
        canvas.grid(range(40, 581, 90), [494, 590])
        canvas.drawString(44, 640, "ESN: L-701     Date: 2026-05-31")
        canvas.grid(range(40, 581, 90), [494, 474])
        for place, text in enumerate(TABLE[1]):
            canvas.drawString(44 + 90 * place, 480, text)
        canvas.rotate(90)
        for place, text in enumerate(TABLE[0]):
            canvas.drawString(500, -60 - 90 * place, text)

    assert outcome(pdf(turn(quarters), headings)) == (PARTS[:1], [], [])


@pytest.mark.parametrize(
    ("kind", "box", "entries", "expected"),
    [
        ("StrikeOut", LIMIT, {}, "'20000' is struck out by an annotation, in the line 'HPT disc"),
        ("StrikeOut", [130, 558, 160, 568], {}, "'L-701' is struck out"),
        ("Square", [X, Y + 1, X + 25, Y + 2], {}, "has a line drawn through it"),
        ("Redact", LIMIT, {}, "marked for redaction"),
        ("Square", LIMIT, {"IC": [1, 1, 1]}, "lies under a filled shape"),
        ("Line", LIMIT, {"L": [40, Y + 3, 580, Y + 3]}, "has a line drawn through it"),
        (
            "Ink",
            LIMIT,
            {"InkList": [[X, Y + 2, X + 12, Y + 4, X + 26, Y + 2]]},
            "line drawn through",
        ),
        ("Ink", BESIDE, {"InkList": [[600, Y, 610, Y + 5]]}, "handwriting added beside its table"),
        ("FreeText", LIMIT, {"text": "15000"}, "lies under typed text ('15000')"),
        ("FreeText", [435, Y - 2, 480, Y + 8], {"text": "see memo"}, "added in its table"),
        ("FreeText", BESIDE, {"text": "380"}, "says '380'"),
        ("FreeText", CLEAR, {"text": "LD901 6610-01 19950 20000 50"}, "says 'LD901"),
        ("FreeText", [380, 556, 440, 570], {"text": "2026-03-31"}, "says '2026-03-31'"),
        ("Text", CLEAR, {"text": "HB417 now has only 380"}, "a note on page 1 says"),
        ("Text", CLEAR, {"text": "The limit was cut to 15,000"}, "cut to 15,000"),
        ("Highlight", LIMIT, {"text": "15000 per SB 72-1033"}, "15000 per SB"),
        ("Stamp", CLEAR, {"Name": "/Superseded"}, "a stamp on page 1 says 'Superseded'"),
    ],
)
def test_a_correction_by_annotation_is_refused(kind, box, entries, expected):
    assert expected in refusal(annotated(kind, box, **entries))


@pytest.mark.parametrize(
    ("kind", "box", "entries"),
    [
        ("Highlight", LIMIT, {"C": [1, 1, 0]}),
        ("Underline", LIMIT, {}),
        ("Square", LIMIT, {}),
        ("StrikeOut", LIMIT, {"F": 2}),
        ("FreeText", LIMIT, {"text": "15000", "F": 32}),
        ("Ink", CLEAR, {"InkList": [[300, 200, 330, 240, 360, 200]]}),
        ("Widget", CLEAR, {"FT": "/Sig", "V": {"Name": "J Smith"}}),
        ("Stamp", CLEAR, {"Name": "/Approved"}),
        ("Stamp", CLEAR, {"text": "APPROVED QA 17, 2 June 2026, EASA.145.0123"}),
        (
            "Text",
            CLEAR,
            {"text": "Reviewed by J. Smith on 02/06/2026 at 14:30, WO 448812. No corrections."},
        ),
        ("Text", [600, 555, 620, 575], {"text": "Thanks, filed in folder 7"}),
        ("Text", BESIDE, {"text": "Checked OK"}),
    ],
)
def test_a_harmless_annotation_is_no_reason(kind, box, entries):
    assert outcome(annotated(kind, box, **entries)) == READ


def test_a_note_on_a_part_is_passed_on_with_its_row():
    path = annotated("Text", BESIDE, "Ask the shop about this one")
    assert "a note on page 1 says 'Ask the shop about this one'" in warning(path)
    (sheet,) = sheets_of(path, None, [])
    assert [sheet.row(note.position) for note in sheet.notes] == [TABLE[2]]
    assert "FA212 awaits" in warning(annotated("Text", CLEAR, "FA212 awaits its paperwork"))


def test_a_watermark_is_a_note():
    def watermark(text):
        return pdf(draw_sheet, lambda c: c.rotate(45), lambda c: c.drawString(500, 100, text))

    assert outcome(watermark("COPY")) == READ
    assert "the slanted text on page 1 says 'SUPERSEDED'" in refusal(watermark("SUPERSEDED"))


def field(canvas, value, left, bottom):
    name = f"at {left} {bottom}"
    canvas.acroForm.textfield(value, name=name, x=left, y=bottom, width=80, height=18, fontSize=9)


@pytest.mark.parametrize("ruled", [False, True])
def test_a_form_is_read_with_its_fields(ruled):
    def form(canvas):
        draw_table(canvas, [TABLE[0], [], [], []], ruled)
        canvas.drawString(44, 560, "ESN: __________")
        canvas.drawString(224, 560, "Date:")
        field(canvas, "L-701", 68, 557)
        field(canvas, "2026-05-31", 250, 552)
        for line, row in enumerate(TABLE[1:]):
            for place, text in enumerate(row):
                field(canvas, text, 42 + 90 * place, 475 - 20 * line)

    assert outcome(pdf(form)) == READ


def test_a_field_with_no_appearance_shows_its_value():
    path = annotated("Widget", LIMIT, Parent={"FT": "/Tx", "V": "15000"})
    assert "'20000' lies under a form field ('15000')" in refusal(path)


@pytest.mark.parametrize(
    "stroke",
    [
        lambda canvas: canvas.line(X, Y + 3, X + 25, Y + 3),
        lambda canvas: canvas.line(40, Y + 3, 580, Y + 3),
        lambda canvas: canvas.rect(X, Y + 2.5, 25, 0.6, stroke=0, fill=1),
        lambda canvas: canvas.line(X, Y - 3, X + 25, Y + 9),
        lambda canvas: canvas.bezier(X, Y + 3, X + 8, Y + 5, X + 16, Y + 1, X + 25, Y + 3),
    ],
)
def test_a_line_drawn_through_a_figure_is_refused(stroke):
    assert "has a line drawn through it, in the line 'HPT disc" in refusal(pdf(draw_sheet, stroke))


def test_underlines_rings_and_struck_prose_are_no_reason():
    def marks(canvas):
        canvas.line(X, Y - 1, X + 25, Y - 1)
        canvas.ellipse(X - 4, Y - 4, X + 29, Y + 10)
        canvas.drawString(44, 300, "The engine has / has not been in an incident")
        canvas.line(90, 303, 107, 303)

    assert outcome(pdf(draw_sheet, marks)) == READ


def patch(colour, alpha=1, width=40):
    def step(canvas):
        canvas.saveState()
        canvas.setFillColor(colour, alpha)
        canvas.rect(X - 1, Y - 3, width, 12, stroke=0, fill=1)
        canvas.restoreState()

    return step


def test_a_figure_on_a_patch_is_read_in_place_of_the_one_beneath():
    def retyped(canvas):
        canvas.drawString(X, Y, "20000")

    old = [*TABLE[:2], [*TABLE[2][:4], "28000", "5380"], TABLE[3]]
    path = pdf(draw_title, lambda c: draw_table(c, old), patch("white"), retyped)
    assert "painted over, which was not read: '28000'" in warning(path)


def test_a_figure_that_is_blacked_out_or_partly_covered_is_refused():
    assert "'20000' has been painted over" in refusal(pdf(draw_sheet, patch("black")))
    assert "'20000' has been painted over" in refusal(pdf(draw_sheet, patch("white", width=11)))


def test_a_highlighter_hides_nothing():
    path = pdf(draw_title, lambda c: draw_table(c, ruled=False), patch("yellow", alpha=0.4))
    assert outcome(path) == READ


@pytest.mark.parametrize("how", [{"mode": 3}, {"colour": "white"}, {"alpha": 0}])
def test_text_that_nobody_can_see_is_not_read(how):
    def ghost(canvas):
        canvas.setFillColor(how.get("colour", "black"), how.get("alpha", 1))
        for place, text in enumerate(["HPT disc", "4471-02", "HB999", "60", "20000", "19940"]):
            canvas.drawString(44 + 90 * place, 420, text, mode=how.get("mode"))

    assert "HB999" in warning(pdf(draw_sheet, ghost))


def test_white_letters_on_a_dark_ground_are_read():
    def ground(canvas):
        canvas.rect(0, 0, SIDE, SIDE, fill=1)
        canvas.setFillColor("white")

    assert outcome(pdf(ground, lambda canvas: draw_sheet(canvas, ruled=False))) == READ


@pytest.mark.parametrize("box", [(40, 200, 540, 62), (400, 200, 130, 15)])
def test_a_picture_of_a_table_beside_a_real_one_is_refused(box):
    path = pdf(draw_sheet, paste(table_picture(), *box))
    assert "page 1 has a picture of a table" in refusal(path)


def test_a_picture_in_strips_is_seen_whole():
    whole = table_picture()
    strips = [
        paste(whole.crop((0, top, whole.width, top + 4)), 40, 300 - top / 2, whole.width / 2, 2)
        for top in range(0, whole.height, 4)
    ]
    assert "page 1 has a picture of a table" in refusal(pdf(draw_sheet, *strips))


def test_logos_and_signatures_are_no_reason():
    marks = [
        paste(pictures.letterhead(), 0, 660, 700, 80),
        paste(pictures.signature(), 40, 100, 120, 40),
        paste(pictures.stamp(), 300, 100, 100, 60),
    ]
    large_logo = paste(pictures.logo(), 0, 200, 700, 300)
    assert outcome(pdf(draw_sheet, *marks, Canvas.showPage, *marks, large_logo)) == READ
    assert "page 1 is a scan" in refusal(pdf(*marks))


@pytest.mark.parametrize("is_text_under", [False, True])
def test_a_scanners_hidden_text_is_read_with_a_warning(is_text_under):
    page = pictures.Image.new("RGB", (1089, 1167), "white")
    page.paste(table_picture(), (62, 367))
    scan = paste(page, 0, 0, SIDE, SIDE + 50)

    def layer(canvas):
        canvas.addLiteral("0 Tr" if is_text_under else "3 Tr")
        draw_sheet(canvas, ruled=False)

    path = pdf(layer, scan) if is_text_under else pdf(scan, layer)
    assert "page 1 is a picture with text laid over it" in warning(path)
    heading = "Received by the Technical Records Department of Zed Air Engineering, and filed as a true copy of the original"
    assert "picture of a table" in refusal(pdf(scan, lambda c: c.drawString(40, 720, heading)))


def test_letters_that_are_printed_twice_are_read_once():
    assert outcome(pdf(draw_sheet, lambda canvas: canvas.translate(0.2, 0), draw_sheet)) == READ


@pytest.mark.parametrize("typed", ["15000", "XXXXX", "--------"])
def test_a_figure_that_is_typed_over_is_refused(typed):
    path = pdf(draw_sheet, lambda canvas: canvas.drawString(X, Y, typed))
    assert "'20000' has been typed over" in refusal(path)


def test_a_logo_behind_the_table_is_no_reason():
    assert outcome(pdf(paste(pictures.logo(), 40, 400, 540, 150), draw_sheet)) == READ


def test_a_table_that_is_drawn_as_outlines_is_a_picture():
    def outlines(canvas):
        for line, row in enumerate(TABLE):
            for place, text in enumerate(row):
                letters = TextPath((44 + 90 * place, 300 - 20 * line), text, size=9)
                path = canvas.beginPath()
                for first, *others in letters.to_polygons():
                    path.moveTo(*first)
                    for point in others:
                        path.lineTo(*point)
                canvas.drawPath(path, stroke=0, fill=1)

    assert "page 1 has a picture of a table" in refusal(pdf(draw_sheet, outlines))


def test_an_amount_in_a_note_is_quoted_whatever_its_language():
    assert "15000" in warning(annotated("Text", CLEAR, "Neue Grenze 15000"))


def test_a_signature_between_the_table_and_a_footer_is_no_reason():
    flourish = [[300, 200, 330, 240, 360, 200]]
    path = annotated("Ink", CLEAR, steps=(draw_sheet, draw_footer), InkList=flourish)
    (sheet,) = sheets_of(path, None, [])
    assert TABLE[2] in sheet.rows()


def test_a_broad_line_is_a_highlighter_or_a_correcting_tape():
    def band(colour, alpha):
        def step(canvas):
            canvas.setStrokeColor(colour, alpha)
            canvas.setLineWidth(11)
            canvas.line(X - 1, Y + 3, X + 26, Y + 3)

        return pdf(draw_sheet, step)

    assert outcome(band("green", 0.3)) == READ
    assert "'20000' has been painted over" in refusal(band("black", 1))


def test_a_layer_that_is_switched_off_is_not_read():
    def old_row(canvas):
        canvas.addLiteral("/OC /old BDC")
        canvas.drawString(44, 420, "HB999")
        canvas.addLiteral("EMC")

    writer = PdfWriter(clone_from=pdf(draw_sheet, old_row))
    layer = writer._add_object(as_pdf_object({"Type": "/OCG", "Name": "Old"}))
    layers = {"OCGs": [layer], "D": {"OFF": [layer]}}
    writer.root_object.update(as_pdf_object({"OCProperties": layers}))
    writer.pages[0]["/Resources"].update(as_pdf_object({"Properties": {"old": layer}}))
    writer.write("sheet.pdf")
    assert "was not read: 'HB999'" in warning(Path("sheet.pdf"))


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_a_picture_pasted_over_the_text_that_it_replaces_is_refused(mode):
    whole = paste(table_picture().convert(mode), 40, 434, 540, 80)
    assert "page 1 has a picture of a table" in refusal(pdf(draw_sheet, whole))
    figure = paste(table_picture([["15000"]]).convert(mode), X - 1, Y - 3, 40, 12)
    assert "'20000' has been painted over" in refusal(pdf(draw_sheet, figure))


def literal(instructions):
    return lambda canvas: canvas.addLiteral(instructions)


def test_the_breadth_of_a_line_is_scaled_once():
    def rules_in_inches(canvas):
        canvas.scale(72, 72)
        canvas.setLineWidth(0.5 / 72)
        across, down = range(40, 581, 90), range(434, 515, 20)
        canvas.grid([at / 72 for at in across], [at / 72 for at in down])

    assert outcome(pdf(lambda canvas: draw_sheet(canvas, ruled=False), rules_in_inches)) == READ
    tape = f"0.1 0 0 0.1 0 0 cm 110 w {10 * X} {10 * Y + 30} m {10 * X + 260} {10 * Y + 30} l S"
    assert "'20000' has been painted over" in refusal(pdf(draw_sheet, literal(tape)))


def test_pictures_on_a_page_that_inherits_its_size():
    def wide(*steps):
        writer = PdfWriter(clone_from=pdf(draw_sheet, *steps))
        del writer.pages[0]["/MediaBox"]
        writer.root_object["/Pages"].update(as_pdf_object({"MediaBox": [0, 0, 1200, 750]}))
        writer.write("sheet.pdf")
        return Path("sheet.pdf")

    assert outcome(wide(paste(pictures.logo(), 900, 600, 150, 50))) == READ
    assert "a picture of a table" in refusal(wide(paste(table_picture(), 560, 200, 540, 62)))


def with_remark(ground="", ink="0 g", cover=""):
    """HB417 has the remark "Cracked", in a last column."""
    remark = f"q {ground} Q q {ink} BT /F1 9 Tf 584 {Y} Td (Cracked) Tj ET Q {cover}"
    rows = [[*TABLE[0], "Remarks"], *TABLE[1:]]
    return pdf(draw_title, lambda canvas: draw_table(canvas, rows, ruled=False), literal(remark))


def test_a_word_that_is_painted_over_is_not_lost():
    box = f"580 {Y - 3} 60 12 re f"
    assert "'Cracked' has been painted over" in refusal(with_remark(cover=f"0 g {box}"))
    assert "was not read: 'Cracked'" in warning(with_remark(cover=f"1 g {box}"))


@pytest.mark.parametrize(
    "ground",
    [
        "1 0 0 rg " + " ".join(f"580 {Y - 4 + stripe} 60 1 re f" for stripe in range(14)),
        f"1 0 0 RG 60 w 610 {Y - 4} m 610 {Y + 10} l S",
    ],
    ids=["stripes", "a broad upright line"],
)
def test_white_letters_on_a_ground_that_is_no_box_are_read(ground):
    assert "the cell says 'Cracked'" in refusal(with_remark(ground, ink="1 g"))


def test_a_box_with_rounded_corners_hides_like_any_other():
    def rounded(colour, *box):
        def step(canvas):
            canvas.setFillColor(colour)
            canvas.roundRect(*box, radius=3, stroke=0, fill=1)
            canvas.setFillColor("black")

        return step

    blot = rounded("black", X - 3, Y - 3, 40, 12)
    assert "'20000' has been painted over" in refusal(pdf(draw_sheet, blot))
    ghost = literal("1 g BT /F1 9 Tf 44 420 Td (HB999) Tj ET")
    card = rounded("white", 10, 10, 680, 700)
    assert "was not read: 'HB999'" in warning(pdf(card, draw_sheet, ghost))


def test_a_filled_frame_or_wedge_hides_nothing_in_its_open_part():
    wedge = "30 400 m 600 400 l 600 430 l h f"
    corner = "20 400 m 620 400 l 620 410 l 30 410 l 30 600 l 20 600 l h f"
    assert outcome(pdf(draw_sheet, literal(wedge), literal(corner))) == READ


@pytest.mark.parametrize("hiding", ["0 600 700 100 re W n", "1 0 0 1 0 -500 cm"])
def test_a_row_that_is_cut_off_from_view_is_read_with_a_warning(hiding):
    last_row = [[], [], [], TABLE[3]]
    steps = [draw_title, lambda canvas: draw_table(canvas, TABLE[:3], ruled=False), literal(hiding)]
    path = pdf(*steps, lambda canvas: draw_table(canvas, last_row, ruled=False))
    assert "cut off from view, which was read like the rest: 'LPT shaft 5520-04" in warning(path)


def test_text_that_runs_past_its_clip_is_read_whole():
    assert outcome(pdf(literal("0 0 500 750 re W n"), draw_sheet)) == READ


def test_a_header_is_sought_within_a_few_lines(monkeypatch):
    """With no bound, the work on a page of words alone grew with the cube of its lines."""

    def looks(lines):
        calls = []
        monkeypatch.setattr(pdf_headers, "_begins_body", lambda *_: calls.append(1))
        line = [Piece(text, 90 * n, 90 * n + 50, 0, 9) for n, text in enumerate(TABLE[0])]
        pdf_headers.headers_among([line] * lines)
        return len(calls)

    assert looks(80) < 2.5 * looks(40)


def test_white_letters_on_a_white_ground_of_any_shape_are_not_read():
    ground = literal("q 0 0 m 700 0 l 0 750 l h W n 1 g 0 0 700 750 re f Q")
    ghost = literal("1 g BT /F1 9 Tf 44 420 Td (HB999) Tj ET")
    assert "was not read: 'HB999'" in warning(pdf(ground, draw_sheet, ghost))
