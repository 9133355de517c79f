"""The marks that have been made on a PDF page: which are corrections, and which only notes."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn

from fleetrisk.intake.formats.geometry import Box, ByHeight
from fleetrisk.intake.formats.notes import has_digit, quoted
from fleetrisk.intake.formats.pdf_annotations import FIELD, Annotation
from fleetrisk.intake.formats.pdf_drawing import Shape
from fleetrisk.intake.formats.pdf_headers import is_header_line, is_record
from fleetrisk.intake.formats.pdf_text import Char, Line, box_of, lines_of, pieces_of
from fleetrisk.intake.formats.pdf_visibility import Word, is_crossed, overtyped_words, struck_words
from fleetrisk.intake.sheet import Unreadable, shown

# Printing the file again, or deleting the mark, would bring the old figure back as the true one.
ASK_FOR_CORRECTED = (
    "ask its sender for a copy in which the table itself is right, with no marks on it;"
    " or type what holds now into a spreadsheet, and send that"
)
_NAMES = {"FreeText": "typed text", "Stamp": "a stamp", "Ink": "handwriting"}
# In points. A mark that is this near to the level of a row stands beside it.
_NEAR = 8
_STRIKING = {"StrikeOut": "struck out", "Redact": "marked for redaction", "Caret": "amended"}


@dataclass(frozen=True)
class PageNote:
    where: str
    text: str
    # The texts of the line that it stands beside, by which its row is found in the grid.
    beside: list[str]


class MarkedPage:
    """One upright view of a page: the words that can be seen, and where its records stand."""

    def __init__(self, number: int, words: list[Word], chars: list[Char]) -> None:
        self._number = number
        self._in_order = words
        self._words = ByHeight((word.box, word) for word in words)
        lines = [(_box_of(line), line) for line in lines_of(pieces_of(chars))]
        self._lines = ByHeight(lines)
        full = [(box, line) for box, line in lines if is_record(line) or is_header_line(line)]
        # A footer of a form's number, a date and a page number has the look of a short record.
        widest = max((len(line) for _, line in full), default=0)
        rows = [box for box, line in full if 2 * len(line) > widest]
        self._rows = ByHeight((box, box) for box in rows)
        self._table = Box.enclosing(rows) if rows else None

    def require_unmarked(self, shapes: list[Shape], blotted: Iterable[Word]) -> None:
        """Refuse a page whose own drawing strikes out or hides what matters."""
        for shape, word in struck_words(shapes, self._words):
            is_flourish = len(shape.points) > 2 and not shape.is_rectangle
            if not (is_flourish and self._is_below(word.box)):
                self._refuse_any([word], "has a line drawn through it")
        self._refuse_any(overtyped_words(self._in_order, self._words), "has been typed over")
        for word in blotted:
            # A blotted remark may stand in the last column, beyond all that is left of its row.
            if (has_digit(word.text) and not self._is_below(word.box)) or self._is_on_a_row(word):
                self._refuse(word, "has been painted over")

    def notes_of(self, annotations: list[Annotation]) -> Iterator[PageNote]:
        """Refuse an annotation that changes the table, and give the words of any other."""
        for annotation in annotations:
            self._require_harmless(annotation)
            if annotation.text and annotation.kind != FIELD:
                where = f"{_NAMES.get(annotation.kind, 'a note')} on page {self._number}"
                is_loose = annotation.kind in ("Stamp", "Watermark")
                line = (
                    []
                    if is_loose and not self._is_beside_rows(annotation.box)
                    else self._line_at(annotation.marked[0])
                )
                yield PageNote(where, annotation.text, [piece.text for piece in line])

    def _require_harmless(self, annotation: Annotation) -> None:
        kind, box = annotation.kind, annotation.box
        under = [word for marked in annotation.marked for word in self._words_under(marked)]
        figures = [word for word in under if has_digit(word.text) and not self._is_below(word.box)]
        saying = f" ({quoted(annotation.text)})" if annotation.text else ""
        if kind in _STRIKING:
            touched = {"Caret": self._words.touching(box), "Redact": figures}.get(kind, under)
            self._refuse_any(touched, f"is {_STRIKING[kind]} by an annotation{saying}")
        elif annotation.strokes and kind != "Polygon":
            near = self._words.touching(box.grown(1))
            near = [word for word in near if kind != "Ink" or not self._is_below(word.box)]
            crossed = [word for word in near if is_crossed(word, annotation.strokes)]
            self._refuse_any(crossed, f"has a line drawn through it{saying}")
        elif kind == FIELD and annotation.text:
            differing = [word for word in figures if word.text not in annotation.text.split()]
            self._refuse_any(differing, f"lies under a form field{saying}")
        elif kind in ("FreeText", "Stamp") or (annotation.is_opaque and kind != "Text"):
            if not annotation.is_opaque and not has_digit(annotation.text):
                # The title can still be read through an "approved" that strays over it.
                figures = [word for word in figures if self._is_among_rows(word.box)]
            self._refuse_any(figures, f"lies under {_NAMES.get(kind, 'a filled shape')}{saying}")
        # Words that can be read are judged as a note. Nobody can say what other ink means.
        is_illegible = kind == "Ink" or (kind == "Stamp" and not annotation.text)
        is_in_cells = kind == "FreeText" and annotation.text and self._is_among_rows(box)
        if is_in_cells or (
            is_illegible and (self._is_beside_rows(box) or self._is_among_rows(box))
        ):
            place = "in" if self._is_among_rows(box) else "beside"
            raise Unreadable(
                f"page {self._number} has {_NAMES[kind]}{saying} added {place} its table"
                f"{self._naming_line(box)}",
                ASK_FOR_CORRECTED,
            )

    def _refuse_any(self, words: Iterable[Word], what: str) -> None:
        """Prose that is struck out, as in "delete as appropriate", changes no record."""
        for word in words:
            if has_digit(word.text) or self._rows.holding(word.box.centre):
                self._refuse(word, what)

    def _refuse(self, word: Word, what: str) -> NoReturn:
        cause = f"on page {self._number}, {shown(word.text)} {what}"
        raise Unreadable(cause + self._naming_line(word.box), ASK_FOR_CORRECTED)

    def _is_on_a_row(self, word: Word) -> bool:
        middle = word.box.centre[1]
        return bool(self._rows.touching(Box(-math.inf, middle, math.inf, middle)))

    def _words_under(self, box: Box) -> list[Word]:
        return [
            word
            for word in self._words.touching(box)
            if any(box.holds(box_of(char).centre) for char in word.chars)
        ]

    def _is_below(self, box: Box) -> bool:
        """Signatures and stamps stand under the table, and often stray over their dates."""
        return self._table is not None and box.top > self._table.bottom

    def _is_beside_rows(self, box: Box) -> bool:
        middle = box.centre[1]
        level = Box(-math.inf, middle - _NEAR, math.inf, middle + _NEAR)
        return bool(self._rows.touching(level))

    def _is_among_rows(self, box: Box) -> bool:
        return self._table is not None and self._table.holds(box.centre)

    def _line_at(self, box: Box) -> Line:
        level = self._lines.touching(Box(-math.inf, box.top, math.inf, box.bottom))
        return min(level, key=lambda line: abs(line[0].middle - box.centre[1]), default=[])

    def _naming_line(self, box: Box) -> str:
        line = self._line_at(box)
        return f", in the line {shown(' '.join(piece.text for piece in line))}" if line else ""


def _box_of(line: Line) -> Box:
    return Box.enclosing(
        box_of(char) for piece in line for char in (piece.chars[0], piece.chars[-1])
    )
