"""PDFs that hold text."""

import logging
import time
from pathlib import Path

import pdfplumber

from fleetrisk.intake import limits
from fleetrisk.intake.formats.pdf_drawing import Drawing, Painter
from fleetrisk.intake.formats.pdf_grid import Grid
from fleetrisk.intake.formats.pdf_rules import ruled_tables
from fleetrisk.intake.formats.pdf_text import without_doubles
from fleetrisk.intake.sheet import Sheet, Unreadable

_ASK_FOR_TEXT = "ask its sender for the spreadsheet, or for a PDF that was printed from it"


def read_pdf(path: Path, warnings: list[str]) -> Sheet:
    if path.stat().st_size > limits.PDF_BYTES:
        raise Unreadable(
            f"it is over the limit of {limits.PDF_BYTES >> 20} MB for a PDF", "split it"
        )
    # The parser remarks on each oddity of a file that it reads well enough.
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    grid = Grid()
    deadline = time.monotonic() + limits.PDF_SECONDS
    try:
        with path.open("rb") as file, pdfplumber.open(file) as pdf:
            if len(pdf.pages) > limits.PDF_PAGES:
                cause = f"it has {len(pdf.pages):,} pages, and the limit is {limits.PDF_PAGES}"
                raise Unreadable(cause, "split it, or keep only the pages of the status sheet")
            painter = Painter(pdf.doc.catalog)
            for page in pdf.pages:
                if time.monotonic() > deadline:
                    cause = f"it takes more than the limit of {limits.PDF_SECONDS} seconds to read"
                    raise Unreadable(cause, "split it")
                drawing, _ = painter.page(page.page_obj)
                if _is_scan_with_text(drawing, page.page_number):
                    warnings.append(
                        f"{path}: page {page.page_number} is a picture with text laid over it."
                        " If that text came from character recognition, check each serial."
                    )
                chars = [char for char in drawing.chars if char["direction"] is not None]
                rules = (segment for shape in drawing.shapes for segment in shape.segments())
                grid.add_page(without_doubles(chars), ruled_tables(rules))
    except (Unreadable, OSError):
        raise
    except Exception as error:  # The parser has no one type for a damaged file.
        cause = (
            f"it is not a readable PDF: it has a password or is damaged ({type(error).__name__})"
        )
        raise Unreadable(cause, _ASK_FOR_TEXT) from None
    return grid.sheet()


def _is_scan_with_text(page: Drawing, number: int) -> bool:
    """Refuse a page that is only a picture: its parts would be missing without a word."""
    area = sum(picture.box.area for picture in page.pictures) / (page.width * page.height)
    letters = [char["text"] for char in page.chars if char["text"].strip()]
    if (
        not letters
        and (
            page.pictures
            or sum(len(s.points) > 2 and not s.is_rectangle for s in page.shapes) > 100
        )
    ) or (area > 0.3 and len(letters) < 80):
        raise Unreadable(
            f"page {number} is a scan: it is a picture, with no text to read",
            _ASK_FOR_TEXT,
        )
    if sum(text.startswith("(cid:") for text in letters) > len(letters) / 10:
        raise Unreadable(
            f"page {number} has a font that does not say what its letters are",
            _ASK_FOR_TEXT,
        )
    return bool(area > 0.7)
