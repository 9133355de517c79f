"""PDFs that hold text. What a person sees on a page is read, or is the reason for a refusal."""

import logging
import re
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import pdfplumber
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import dict_value

from fleetrisk.intake import limits
from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.notes import judge_notes, quoted
from fleetrisk.intake.formats.pdf_annotations import FIELD, Annotation, annotations_of
from fleetrisk.intake.formats.pdf_drawing import Drawing, Picture
from fleetrisk.intake.formats.pdf_fields import with_fields
from fleetrisk.intake.formats.pdf_grid import Grid
from fleetrisk.intake.formats.pdf_marks import ASK_FOR_CORRECTED, MarkedPage, PageNote
from fleetrisk.intake.formats.pdf_painter import Painter
from fleetrisk.intake.formats.pdf_pictures import pasted_on
from fleetrisk.intake.formats.pdf_rules import ruled_tables
from fleetrisk.intake.formats.pdf_scans import ASK_FOR_TEXT, refusal_of_scan, scans_with_text
from fleetrisk.intake.formats.pdf_text import Char, lines_of, pieces_of, without_doubles
from fleetrisk.intake.formats.pdf_views import views_of
from fleetrisk.intake.formats.pdf_visibility import Word, words_of
from fleetrisk.intake.sheet import Note, Sheet, Unreadable

_FIGURE_OR_WORD = re.compile(r"\d|[^\W_]{2}")


def read_pdf(path: Path, warnings: list[str]) -> Sheet:
    if path.stat().st_size > limits.PDF_BYTES:
        raise Unreadable(
            f"it is over the limit of {limits.PDF_BYTES >> 20} MB for a PDF", "split it"
        )
    # The parser remarks on each oddity of a file that it reads well enough.
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    deadline = time.monotonic() + limits.PDF_SECONDS
    try:
        with path.open("rb") as file, pdfplumber.open(file) as pdf:
            if len(pdf.pages) > limits.PDF_PAGES:
                cause = f"it has {len(pdf.pages):,} pages, and the limit is {limits.PDF_PAGES}"
                raise Unreadable(cause, "split it, or keep only the pages of the status sheet")
            reader = _Reader(path, pdf.doc.catalog)
            for page in pdf.pages:
                if time.monotonic() > deadline:
                    cause = f"it takes more than the limit of {limits.PDF_SECONDS} seconds to read"
                    raise Unreadable(cause, "split it")
                reader.add_page(page.page_number, page.page_obj)
    except (Unreadable, OSError):
        raise
    except Exception as error:  # The parser has no one type for a damaged file.
        cause = (
            f"it is not a readable PDF: it has a password or is damaged ({type(error).__name__})"
        )
        raise Unreadable(cause, ASK_FOR_TEXT) from None
    sheet = reader.sheet()
    warnings += reader.warnings
    judge_notes(sheet, str(path), ASK_FOR_CORRECTED, warnings)
    return sheet


class _Reader:
    def __init__(self, path: Path, catalogue: dict[str, Any]) -> None:
        self.warnings: list[str] = []
        self._path = path
        self._painter = Painter(catalogue)
        self._form = dict_value(catalogue.get("AcroForm", {}))
        self._grid = Grid()
        # Each note, with how many rows the grid had before its page.
        self._notes: list[tuple[int, PageNote]] = []
        self._pages_with_pictures: list[int] = []

    def add_page(self, number: int, page: PDFPage) -> None:
        drawing, placing = self._painter.page(page)
        annotations = list(annotations_of(page, placing, self._painter, self._form))
        _require_known_letters(number, drawing)
        pasted = pasted_on(self._path, number, drawing, annotations)
        if pasted or drawing.pictures:
            self._pages_with_pictures.append(number)
        scans = scans_with_text(self._path, number, drawing, pasted, self.warnings)
        rows_before = len(self._grid)
        views = views_of(drawing)
        main = max(views, key=lambda view: len(view[1].chars))
        notes = list(_watermarks(number, drawing))
        for quarters, view in views:
            turn = drawing.turn(quarters)
            # Every view is searched for marks, but fields and notes are taken only once.
            own = [
                each.turned(turn) if view is main[1] else replace(each.turned(turn), text="")
                for each in annotations
            ]
            notes += self._add_view(number, view, own, list(map(turn.box, scans)))
        self._notes += [(rows_before, note) for note in notes]

    def _add_view(
        self, number: int, view: Drawing, annotations: list[Annotation], scans: list[Box]
    ) -> list[PageNote]:
        words = words_of(view)
        printed = [word for word in words if not _is_of_scan(word, scans)]
        unseen = [word for word in printed if word.is_unseen]
        dropped = {char["order"] for word in unseen for char in word.chars}
        chars = without_doubles([char for char in view.chars if char["order"] not in dropped])
        chars = with_fields(chars, [a for a in annotations if a.kind == FIELD and a.text])
        seen = [word for word in words if word.order not in dropped]
        blotted = [word for word in printed if word.is_blotted_out]
        marked = MarkedPage(number, seen, chars)
        marked.require_unmarked(view.shapes, blotted)
        notes = list(marked.notes_of(annotations))
        self._warn_of(
            number,
            [word.text for word in unseen],
            "is invisible or painted over, which was not read",
        )
        self._warn_of(number, _clipped(chars), "is cut off from view, which was read like the rest")
        # The edges of a patch are no rules.
        patches = {word.cover.order for word in unseen if word.cover}
        rules = [shape for shape in view.shapes if shape.order not in patches]
        self._grid.add_page(chars, ruled_tables(s for shape in rules for s in shape.segments()))
        return notes

    def _warn_of(self, number: int, texts: list[str], what: str) -> None:
        """Stray letters and stops, which some programs leave as spacers, are not worth a word."""
        if any(_FIGURE_OR_WORD.search(text) for text in texts):
            said = quoted(" ".join(texts))
            self.warnings.append(f"{self._path}: page {number} holds text that {what}: {said}.")

    def sheet(self) -> Sheet:
        sheet = self._grid.sheet()
        if self._pages_with_pictures and not len(sheet):
            raise refusal_of_scan(self._pages_with_pictures[0])
        rows = [" ".join(row) for row in sheet.rows()] if self._notes else []
        notes = [
            Note(_position(note, rows, start), note.where, note.text) for start, note in self._notes
        ]
        return replace(sheet, notes=notes)


def _position(note: PageNote, rows: list[str], start: int) -> int | None:
    places = range(start, len(rows)) if note.beside else ()
    return next((n for n in places if all(text in rows[n] for text in note.beside)), None)


def _is_of_scan(word: Word, scans: list[Box]) -> bool:
    """A scanner leaves its text unpainted, or puts it under the picture."""
    is_hidden = not word.chars[0]["is_painted"] or isinstance(word.cover, Picture)
    return is_hidden and any(scan.holds(word.box.centre) for scan in scans)


def _clipped(chars: list[Char]) -> list[str]:
    """The lines that are wholly out of view. A long one often runs past its cell or its page."""
    if not any(char.get("is_clipped") for char in chars):
        return []
    return [
        " ".join(piece.text for piece in line)
        for line in lines_of(pieces_of(chars))
        if all(char.get("is_clipped") for piece in line for char in piece.chars)
    ]


def _watermarks(number: int, drawing: Drawing) -> list[PageNote]:
    """Slanted text belongs to no cell, but a person reads it."""
    slanted = [c["text"] for c in drawing.chars if c["direction"] is None and c["is_painted"]]
    text = "".join(slanted).strip()
    return [PageNote(f"the slanted text on page {number}", text, [])] if text else []


def _require_known_letters(number: int, drawing: Drawing) -> None:
    letters = [char["text"] for char in drawing.chars if char["text"].strip()]
    if sum(text.startswith("(cid:") for text in letters) > len(letters) / 10:
        raise Unreadable(
            f"page {number} has a font that does not say what its letters are", ASK_FOR_TEXT
        )
