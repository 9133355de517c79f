"""Which pictures stop a PDF from being read: those of records that have no text to match."""

from pathlib import Path

from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.pdf_drawing import Drawing
from fleetrisk.intake.formats.pdf_pictures import Origin, Pasted
from fleetrisk.intake.formats.pdf_text import Char, box_of
from fleetrisk.intake.sheet import Unreadable

ASK_FOR_TEXT = "ask its sender for the spreadsheet, or for a PDF that was printed from it"
_ASK_FOR_CELLS = (
    "ask its sender for that table as a spreadsheet, or as text in the PDF;"
    " without it, the rows in the picture would be missing"
)
# A picture that covers this share of a page is the page.
_WHOLE_PAGE = 0.7
_MUCH_OF_A_PAGE = 0.3
# A scanner's or a fax machine's own line has fewer letters than this.
_FEW_LETTERS = 80


def refusal_of_scan(number: int) -> Unreadable:
    cause = f"page {number} is a scan: it is a picture, with no text to read"
    return Unreadable(cause, ASK_FOR_TEXT)


def scans_with_text(
    path: Path, number: int, drawing: Drawing, pasted: list[Pasted], warnings: list[str]
) -> list[Box]:
    """The pictures for which the page's text stands. Any other picture of records is refused."""
    letters = [char for char in drawing.chars if char["text"].strip()]
    scans, may_hold_writing = [], False
    for each in pasted:
        share = each.box.area / (drawing.width * drawing.height)
        is_page = share > _WHOLE_PAGE and each.origin is Origin.PICTURES
        if _has_text_layer(letters, each, is_page):
            scans.append(each.box)
            continue
        contents, is_bare = each.contents, len(letters) < _FEW_LETTERS
        has_writing = contents.cells or contents.is_text or (is_page and not contents.is_on_paper)
        if has_writing and (not letters or (is_bare and share > _MUCH_OF_A_PAGE)):
            raise refusal_of_scan(number)
        if contents.cells:
            cause = f"page {number} has a picture of a table, and text is not read from pictures"
            raise Unreadable(cause, _ASK_FOR_CELLS)
        may_hold_writing |= bool(has_writing or is_page or contents.has_small_grid)
    if scans:
        warnings.append(
            f"{path}: page {number} is a picture with text laid over it."
            " If that text came from character recognition, check each serial."
        )
    if may_hold_writing:
        warnings.append(
            f"{path}: page {number} has a picture that may hold writing, which was not read."
            " Check that it says nothing of a part."
        )
    return scans


def _has_text_layer(letters: list[Char], pasted: Pasted, is_page: bool) -> bool:
    over = [char for char in letters if pasted.box.holds(box_of(char).centre)]
    unpainted = [char for char in over if not char["is_painted"]]
    if is_page and len(unpainted) >= _FEW_LETTERS:
        # Looking into each page of a long scan would be slow, and could change nothing.
        return True
    if not pasted.contents.cells:
        return is_page and len(letters) >= _FEW_LETTERS
    # A table may have been pasted over the one that it replaces, or overlap another.
    layer = over if is_page or pasted.origin is Origin.OUTLINES else unpainted
    # A table has figures in most of its cells, and a heading that a fax machine adds has few.
    return sum(char["text"].isdigit() for char in layer) >= pasted.contents.cells
