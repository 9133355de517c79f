"""What the pictures on a PDF page hold: a scan, a pasted table, or nothing that matters."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pypdfium2
from PIL import Image
from pypdfium2 import raw

from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.pdf_annotations import Annotation
from fleetrisk.intake.formats.pdf_drawing import Drawing
from fleetrisk.intake.formats.pictures import MOST_PIXELS, Contents, contents_of

# PDFium must not be entered by two threads at once, and the pages are served by several.
_PDFIUM = threading.Lock()
# Pictures that are closer than this, in points, may be strips of one.
_STRIP_GAP = 12
# In points. Nothing narrower could hold a table that a person can read.
_SMALLEST = 40
# With more filled outlines than this, a page may have had its text turned into drawings.
_MANY_OUTLINES = 60
_MOST_APART = 50
_DEEPEST_FORM = 15


@dataclass(frozen=True)
class Pasted:
    """A part of the page that is a picture, or several pictures that touch."""

    box: Box
    contents: Contents
    # It is drawn as outlines or added as a stamp, so it is no scan.
    is_drawn: bool = False


def pasted_on(
    path: Path, number: int, drawing: Drawing, annotations: list[Annotation]
) -> list[Pasted]:
    """Each part is looked at as a viewer shows it, but without the page's own text."""
    page_box = Box(0, 0, drawing.width, drawing.height)
    pictures = [(box, False) for box in _gathered([picture.box for picture in drawing.pictures])]
    pictures += [(each.box, True) for each in annotations if each.kind == "Stamp"]
    outlines = [
        shape.box
        for shape in drawing.shapes
        if shape.is_filled and len(shape.points) > 5 and not shape.is_rectangle
    ]
    pictures += [(Box.enclosing(outlines), True)] if len(outlines) > _MANY_OUTLINES else []
    parts = [(box.shared_with(page_box), is_drawn) for box, is_drawn in pictures]
    parts = [part for part in parts if max(part[0].width, part[0].height) > _SMALLEST]
    parts = [part for part in parts if min(part[0].width, part[0].height) > 3]
    if not parts:
        return []
    with _PDFIUM, closing(pypdfium2.PdfDocument(path)) as document:
        page = document[number - 1]
        shown = list(_rendered(page, drawing, parts))
    return [
        Pasted(box, contents_of(picture), is_drawn)
        for (box, is_drawn), picture in zip(parts, shown, strict=True)
    ]


def _gathered(boxes: list[Box]) -> list[Box]:
    gathered: list[Box] = []
    for box in boxes:
        while near := [other for other in gathered if other.grown(_STRIP_GAP).touches(box)]:
            gathered = [other for other in gathered if other not in near]
            box = Box.enclosing([box, *near])
        gathered.append(box)
        if len(gathered) > _MOST_APART:
            return [Box.enclosing(boxes)]
    return gathered


def _rendered(
    page: pypdfium2.PdfPage, drawing: Drawing, parts: list[tuple[Box, bool]]
) -> Iterator[Image.Image]:
    # The drawing is measured on the whole sheet. Setting the rotation makes the new crop count.
    page.set_cropbox(*page.get_mediabox())
    page.set_rotation(page.get_rotation())
    for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT], max_depth=_DEEPEST_FORM):
        raw.FPDFTextObj_SetTextRenderMode(text.raw, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    width, height = page.get_size()
    for box, is_drawn in parts:
        # A picture is looked at in its own detail, however small it has been set.
        own = [each.pixels_per_point for each in drawing.pictures if each.box.touches(box)]
        scale = min(max([3 if is_drawn else 1.5, *own]), (MOST_PIXELS / box.area) ** 0.5)
        margins = (box.left, height - box.bottom, width - box.right, box.top)
        bitmap = page.render(
            scale=scale, crop=[max(margin, 0) for margin in margins], draw_annots=is_drawn
        )
        yield bitmap.to_pil().convert("L")
        bitmap.close()
