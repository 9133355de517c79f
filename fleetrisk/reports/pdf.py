"""A document as a PDF with text and ruled tables. No serial or figure is cut short or wrapped."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import LongTable, Paragraph, SimpleDocTemplate, Spacer

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.document import DISCLAIMER, SIGNERS, Document, Section, remarks
from fleetrisk.reports.text import NONE, Field, Row, printable

MOST_ROWS = 5_000
_PLAIN, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_SIZE, _PADDING, _MARGIN = 7.0, 3.0, 30.0
_PROSE_WIDTHS = (260.0, 170.0, 110.0, 70.0)
_MOST_LINES = 40


@cache
def _characters() -> frozenset[int]:
    """Registers matplotlib's fonts, which have more alphabets than a PDF's own."""
    package = find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (_PLAIN, _BOLD)]
    for font in fonts:
        registerFont(font)
    return frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in fonts))


def _drawn(text: str) -> str:
    """A character that the font lacks is spelt out, so that two serials never look alike."""
    known = _characters()
    plain = printable(text).replace("\n", " ")
    return "".join(c if ord(c) in known else f"\\u{ord(c):04x}" for c in plain)


def _paragraph(text: str, size: float = 8, font: str = _PLAIN, **style: Any) -> Paragraph:
    look = ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.35, **style)
    return Paragraph(escape(_drawn(text)), look)


def _cell(field: Field, row: Row) -> str:
    """A dash would be read back as a name or a number."""
    return "" if (text := field.cell(row)) == NONE else _drawn(text)


class _Grid:
    def __init__(self, section: Section, room: float) -> None:
        self.section, self.rows = section, section.rows()
        self._fields = section.in_use(self.rows)
        texts = [[_cell(field, row) for row in self.rows] for field in self._fields]
        for prose in _PROSE_WIDTHS:
            laid = [self._column(*each, prose) for each in zip(self._fields, texts, strict=True)]
            self._widths = [width for width, _ in laid]
            self._columns = [cells for _, cells in laid]
            self.width = sum(self._widths)
            if self.width <= room:
                break

    @staticmethod
    def _column(field: Field, texts: list[str], prose: float) -> tuple[float, list[str]]:
        def wrapped(text: str, font: str, width: float) -> str:
            # A row must fit on a page.
            width = max(width, 1.5 * stringWidth(text, font, _SIZE) / _MOST_LINES)
            return "\n".join(simpleSplit(text, font, _SIZE, width))

        def widest(cells: list[str], font: str) -> float:
            lines = {line for cell in cells for line in cell.split("\n")}
            return float(max(stringWidth(line, font, _SIZE) for line in lines))

        if field.look == "prose":
            texts = [wrapped(text, _PLAIN, prose) for text in texts]
        width = widest(texts, _PLAIN)
        heading = wrapped(_drawn(field.heading), _BOLD, width)
        return max(width, widest([heading], _BOLD)) + 2 * _PADDING + 1, [heading, *texts]

    def table(self, room: float) -> LongTable:
        style: list[tuple[Any, ...]] = [
            ("FONT", (0, 0), (-1, -1), _PLAIN, _SIZE, _SIZE * 1.25),
            ("FONT", (0, 0), (-1, 0), _BOLD, _SIZE, _SIZE * 1.25),
            ("BACKGROUND", (0, 0), (-1, 0), "#eeeeee"),
            ("GRID", (0, 0), (-1, -1), 0.3, "#888888"),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            *((side, (0, 0), (-1, -1), _PADDING) for side in ("LEFTPADDING", "RIGHTPADDING")),
            *((side, (0, 0), (-1, -1), 1.5) for side in ("TOPPADDING", "BOTTOMPADDING")),
            *(("ALIGN", (n, 0), (n, -1), "RIGHT") for n, f in enumerate(self._fields) if f.style),
        ]
        widths = [width * room / self.width for width in self._widths]
        cells = [list(row) for row in zip(*self._columns, strict=True)]
        return LongTable(cells, widths, style=style, repeatRows=1)


def write_pdf(document: Document, file: IO[bytes]) -> None:
    if (count := sum(len(section.table) for section in document.sections)) > MOST_ROWS:
        raise FleetRiskError(
            f"A PDF may have {MOST_ROWS:,} rows, and this has {count:,}. Narrow it to an engine,"
            " an aircraft or a part type, or take it as xlsx or CSV."
        )
    _characters()
    width, height = landscape(A4)
    # The frame of the text has 6 points of its own on each side.
    edges = 2 * _MARGIN + 12
    grids = [_Grid(section, width - edges) for section in document.sections]
    # A table that is too wide gets a larger page of the same shape, which a printer can shrink.
    scale = max(1, *((grid.width + edges) / width for grid in grids))
    width, height = width * scale, height * scale

    story: list[Any] = [_paragraph(document.title, 14, _BOLD, spaceAfter=4)]
    story += [_paragraph(f"{label}: {text}") for label, text in document.facts]
    story += [_paragraph(text, font=_BOLD, spaceBefore=3) for text in document.cautions]
    for grid in grids:
        story.append(Spacer(0, 8))
        if len(grids) > 1:
            story.append(_paragraph(grid.section.title, 10, _BOLD, spaceAfter=3))
        story.append(grid.table(width - edges) if grid.rows else _paragraph(grid.section.if_empty))
        story += [_paragraph(text, _SIZE, spaceBefore=3) for text in remarks(grid.rows)]
    story += [_paragraph(text, _SIZE, spaceBefore=5) for text in document.footnotes]
    blank = "_" * 34
    for signer in SIGNERS * document.is_signed:
        story.append(_paragraph(f"{signer} {blank} Signature {blank} on {blank}", spaceBefore=18))

    def footer(canvas: Any, _: object) -> None:
        canvas.setFont(_PLAIN, 6)
        canvas.drawString(_MARGIN + 6, 18, DISCLAIMER)
        canvas.drawRightString(width - _MARGIN - 6, 18, f"Page {canvas.getPageNumber()}")

    margins: dict[str, Any] = {f"{s}Margin": _MARGIN for s in ("left", "right", "top", "bottom")}
    template = SimpleDocTemplate(
        file, pagesize=(width, height), title=document.title, author="", **margins
    )
    template.build(story, onFirstPage=footer, onLaterPages=footer)
