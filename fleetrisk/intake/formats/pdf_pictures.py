"""What the pictures on a PDF page hold: a scan, a pasted table, or nothing that matters."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache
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
# In points. Nothing smaller could hold a table that a person can read.
_SHORTEST, _THINNEST = 40, 3
# With more filled outlines than this, a page may have had its text turned into drawings.
_MANY_OUTLINES = 60
_MOST_APART = 50
_DEEPEST_FORM = 15
_ANY_SHEET = (-1e6, -1e6, 1e6, 1e6)


class Origin(Enum):
    OUTLINES = "outlines that the page draws"
    STAMP = "a stamp that was added to the page"
    PICTURES = "one picture, or several that touch"


@dataclass(frozen=True)
class Pasted:
    """A part of the page that may show writing which is not text."""

    box: Box
    origin: Origin
    shown: Image.Image

    @cached_property
    def contents(self) -> Contents:
        return _contents_of_pixels(self.shown.size, self.shown.tobytes())


@lru_cache(maxsize=4)
def _contents_of_pixels(size: tuple[int, int], greys: bytes) -> Contents:
    """A letterhead is the same on every page, and is looked into once."""
    return contents_of(Image.frombytes("L", size, greys))


def pasted_on(
    path: Path, number: int, drawing: Drawing, annotations: list[Annotation]
) -> list[Pasted]:
    """Each part is looked at as a viewer shows it, but without the page's own text and rules."""
    outlines = [
        shape.box
        for shape in drawing.shapes
        if shape.is_filled and len(shape.points) > 5 and not shape.is_rectangle
    ]
    boxes = {
        Origin.OUTLINES: [Box.enclosing(outlines)] if len(outlines) > _MANY_OUTLINES else [],
        Origin.STAMP: [each.box for each in annotations if each.kind == "Stamp"],
        Origin.PICTURES: _gathered([picture.box for picture in drawing.pictures]),
    }
    page_box = Box(0, 0, drawing.width, drawing.height)
    parts = [
        (box, origin)
        for origin in Origin
        for box in map(page_box.shared_with, boxes[origin])
        if max(box.width, box.height) > _SHORTEST and min(box.width, box.height) > _THINNEST
    ]
    if not parts:
        return []
    with _PDFIUM, closing(pypdfium2.PdfDocument(path)) as document:
        return list(_rendered(document[number - 1], drawing, parts))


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
    page: pypdfium2.PdfPage, drawing: Drawing, parts: list[tuple[Box, Origin]]
) -> Iterator[Pasted]:
    # The drawing is measured on the whole sheet. Setting the rotation makes the new crop count.
    # PDFium cuts this crop down to the sheet, whose size it does not give if that is inherited.
    page.set_cropbox(*_ANY_SHEET)
    page.set_rotation(page.get_rotation())
    for text in page.get_objects([raw.FPDF_PAGEOBJ_TEXT], max_depth=_DEEPEST_FORM):
        raw.FPDFTextObj_SetTextRenderMode(text.raw, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    width, height = page.get_size()
    paths = list(page.get_objects([raw.FPDF_PAGEOBJ_PATH], max_depth=_DEEPEST_FORM))
    for box, origin in parts:
        # The outlines come first. After them, a table's rules would frame a logo that is behind it.
        while paths and origin is not Origin.OUTLINES:
            raw.FPDFPath_SetDrawMode(paths.pop().raw, raw.FPDF_FILLMODE_NONE, False)
        # A picture is looked at in its own detail, however small it has been set.
        own = [each.pixels_per_point for each in drawing.pictures if each.box.touches(box)]
        scale = min(
            max([1.5 if origin is Origin.PICTURES else 3, *own]), (MOST_PIXELS / box.area) ** 0.5
        )
        margins = [max(at, 0) for at in (box.left, height - box.bottom, width - box.right, box.top)]
        bitmap = page.render(scale=scale, crop=margins, draw_annots=origin is Origin.STAMP)
        yield Pasted(box, origin, bitmap.to_pil().convert("L"))
        bitmap.close()
