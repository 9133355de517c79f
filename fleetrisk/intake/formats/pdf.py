"""PDFs that hold text. Rules give the cells of a table where it has them, and else alignment."""

import itertools
import logging
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pdfplumber
from pdfplumber.page import Page
from pdfplumber.table import Table

from fleetrisk.intake import limits
from fleetrisk.intake.formats.pdf_alignment import Line, aligned_rows
from fleetrisk.intake.formats.pdf_text import Char, Piece, lines_of, pieces_of
from fleetrisk.intake.layout.header import is_figure
from fleetrisk.intake.sheet import Sheet, Unreadable

_PAGE_NUMBER = r"(?i)(?:page|sheet|seite|pag\w*\.?):? ?\d+(?: ?(?:of|/|von|de|sur) ?\d+)?|- \d+ -"
_ASK_FOR_TEXT = "ask its sender for the spreadsheet, or for a PDF that was printed from it"


def read_pdf(path: Path, warnings: list[str]) -> Sheet:
    if path.stat().st_size > limits.PDF_BYTES:
        raise Unreadable(
            f"it is over the limit of {limits.PDF_BYTES >> 20} MB for a PDF", "split it"
        )
    # The parser remarks on each oddity of a file that it reads well enough.
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    grid = _Grid()
    deadline = time.monotonic() + limits.PDF_SECONDS
    try:
        with path.open("rb") as file, pdfplumber.open(file) as pdf:
            if len(pdf.pages) > limits.PDF_PAGES:
                cause = f"it has {len(pdf.pages):,} pages, and the limit is {limits.PDF_PAGES}"
                raise Unreadable(cause, "split it, or keep only the pages of the status sheet")
            for page in pdf.pages:
                if time.monotonic() > deadline:
                    cause = f"it takes more than the limit of {limits.PDF_SECONDS} seconds to read"
                    raise Unreadable(cause, "split it")
                if _is_scan_with_text(page):
                    warnings.append(
                        f"{path}: page {page.page_number} is a picture with text laid over it."
                        " If that text came from character recognition, check each serial."
                    )
                grid.add_page(page)
                page.close()
    except (Unreadable, OSError):
        raise
    except Exception as error:  # The parser has no one type for a damaged file.
        cause = (
            f"it is not a readable PDF: it has a password or is damaged ({type(error).__name__})"
        )
        raise Unreadable(cause, _ASK_FOR_TEXT) from None
    return grid.sheet()


def _is_scan_with_text(page: Page) -> bool:
    """Refuse a page that is only a picture: its parts would be missing without a word."""
    area = sum(image["width"] * image["height"] for image in page.images) / (
        page.width * page.height
    )
    letters = [char["text"] for char in page.chars if char["text"].strip()]
    if (not letters and (page.images or len(page.curves) > 100)) or (
        area > 0.3 and len(letters) < 80
    ):
        raise Unreadable(
            f"page {page.page_number} is a scan: it is a picture, with no text to read",
            _ASK_FOR_TEXT,
        )
    if sum(text.startswith("(cid:") for text in letters) > len(letters) / 10:
        raise Unreadable(
            f"page {page.page_number} has a font that does not say what its letters are",
            _ASK_FOR_TEXT,
        )
    return bool(area > 0.7)


class _Grid:
    def __init__(self) -> None:
        self._rows: list[list[str]] = []
        self._merged: list[tuple[int, int, int]] = []
        self._spans: list[tuple[int, int, int]] = []
        # Lines outside any rules wait for the next table, so that pages share their columns.
        self._loose: list[Line] = []
        self._edges: list[float] = []

    def add_page(self, page: Page) -> None:
        chars = (
            [char for char in page.dedupe_chars().chars if not _is_slanted(char)]
            if _has_doubles(page)
            else [c for c in page.chars if not _is_slanted(c)]
        )
        tables = [table for table in page.find_tables() if len(_edges(table, 0)) > 3]
        blocks: list[tuple[float, Line | tuple[Table, list[Char]]]] = []
        for table in tables:
            blocks.append(
                (table.bbox[1], (table, [char for char in chars if _is_within(char, table.bbox)]))
            )
            chars = [char for char in chars if not _is_within(char, table.bbox)]
        loose = [piece for piece in pieces_of(chars) if not re.fullmatch(_PAGE_NUMBER, piece.text)]
        blocks += [(line[0].middle, line) for line in lines_of(loose)]
        for _, block in sorted(blocks, key=lambda each: each[0]):
            if isinstance(block, list):
                self._loose.append(block)
            else:
                self._flush()
                self._add_table(*block)

    def _flush(self) -> None:
        self._rows += aligned_rows(self._loose, self._edges)
        self._loose = []

    def _add_table(self, table: Table, chars: list[Char]) -> None:
        across, down = _edges(table, 0), _edges(table, 1)
        self._edges = across
        cells: dict[int, list[tuple[int, int, int, list[Piece]]]] = {}
        chars = _drawn_in(chars, across)
        for box in table.cells:
            left, right = (_nearest(across, box[n]) for n in (0, 2))
            top, bottom = (_nearest(down, box[n]) for n in (1, 3))
            own = [char for char in chars if _is_within(char, box)]
            chars = [char for char in chars if not _is_within(char, box)]
            cells.setdefault(top, []).append((left, right - 1, bottom - 1 - top, pieces_of(own)))
        # Text in a corner that the rules leave open still belongs to its row.
        for piece in pieces_of(chars):
            row, place = (
                sum(edge <= at for edge in edges[1:-1])
                for edges, at in ((down, piece.middle), (across, piece.centre))
            )
            cells.setdefault(row, []).append((place, place, 0, [piece]))
        for row in range(len(down) - 1):
            self._add_row(cells.get(row, []), across)

    def _add_row(self, cells: list[tuple[int, int, int, list[Piece]]], across: list[float]) -> None:
        stacks = [lines_of(pieces) for *_, pieces in cells]
        # Several records between two rules, or one line of cells with no rules between them.
        is_tall = sum(sum(is_figure(line[0].text) for line in stack) > 1 for stack in stacks) > 1
        is_open = any(
            right > left and len(line) > 1
            for (left, right, *_), stack in zip(cells, stacks, strict=True)
            for line in stack
        )
        if is_tall or (is_open and len(cells) == 1):
            self._rows += aligned_rows(
                lines_of([p for *_, pieces in cells for p in pieces]), across
            )
            return
        row = [""] * (len(across) - 1)
        for (left, right, depth, _), stack in zip(cells, stacks, strict=True):
            row[left] = f"{row[left]} {''.join(_joined(stack))}".strip()
            if right > left:
                self._spans.append((len(self._rows), left, right))
            if depth:
                self._merged.append((left, len(self._rows), len(self._rows) + depth))
        self._rows.append(row)

    def sheet(self) -> Sheet:
        self._flush()
        return replace(Sheet.of_rows(None, self._rows), merged=self._merged, spans=self._spans)


def _drawn_in(chars: list[Char], across: list[float]) -> list[Char]:
    """Text that runs on over a rule, within a word, belongs to the cell where it began."""
    anchors = {}
    for piece in pieces_of(chars):
        for before, after in itertools.pairwise(piece.chars):
            is_one_word = after["x0"] - before["x1"] < 0.1 * piece.size
            if is_one_word and any(_centre(before) < edge <= _centre(after) for edge in across):
                is_wide = (
                    sum(piece.left < edge < piece.right for edge in across) > 1 or " " in piece.text
                )
                anchor = _centre(piece.chars[0]) if is_wide else piece.centre
                anchors.update({id(char): anchor for char in piece.chars})
    placed: list[Char] = []
    for char in chars:
        # A space goes with the letter before it.
        anchor_x = (
            anchors.get(id(char)) if char["text"].strip() else placed and placed[-1].get("anchor")
        )
        placed.append({**char, "anchor": anchor_x} if anchor_x else char)
    return placed


def _centre(char: Char) -> float:
    return float(char.get("anchor") or (char["x0"] + char["x1"]) / 2)


def _joined(lines: list[Line]) -> Iterator[str]:
    """A cell's lines as one. A line that ends in a hyphen was broken within a word."""
    for line in lines:
        text = " ".join(piece.text for piece in line)
        yield text if text.endswith("-") else text + " "


def _has_doubles(page: Page) -> bool:
    """Some programs make bold type by printing each letter twice."""
    spots = {(char["text"], round(char["x0"]), round(char["top"])) for char in page.chars}
    return len(spots) < len(page.chars) - 3


def _is_slanted(char: Char) -> bool:
    """As a watermark is."""
    along, up = map(abs, char["matrix"][:2])
    return bool(min(along, up) > 0.1 * max(along, up))


def _is_within(char: Char, box: Any) -> bool:
    x, y = _centre(char), (char["top"] + char["bottom"]) / 2
    return bool(box[0] <= x < box[2] and box[1] <= y < box[3])


def _edges(table: Table, axis: int) -> list[float]:
    return sorted({box[axis + side] for box in table.cells for side in (0, 2)})


def _nearest(edges: list[float], at: float) -> int:
    return min(range(len(edges)), key=lambda n: abs(edges[n] - at))
