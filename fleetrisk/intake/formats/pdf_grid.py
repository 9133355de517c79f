"""A PDF's letters → rows. Rules give the cells of a table where it has them, and else alignment."""

import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.intake.formats.geometry import Box, ByHeight
from fleetrisk.intake.formats.pdf_alignment import aligned_rows
from fleetrisk.intake.formats.pdf_rules import RuledTable
from fleetrisk.intake.formats.pdf_text import Char, Line, Piece, lines_of, pieces_of
from fleetrisk.intake.layout.header import is_figure
from fleetrisk.intake.sheet import Sheet

_PAGE_NUMBER = r"(?i)(?:page|sheet|seite|pag\w*\.?):? ?\d+(?: ?(?:of|/|von|de|sur) ?\d+)?|- \d+ -"


class Grid:
    def __init__(self) -> None:
        self._rows: list[list[str]] = []
        self._merged: list[tuple[int, int, int]] = []
        self._spans: list[tuple[int, int, int]] = []
        # Lines outside any rules wait for the next table, so that pages share their columns.
        self._loose: list[Line] = []
        self._edges: list[float] = []

    def __len__(self) -> int:
        """The rows that are settled. Lines that wait for their columns will follow them."""
        return len(self._rows)

    def add_page(self, chars: list[Char], tables: list[RuledTable]) -> None:
        within, chars = _shared_out(chars, [table.box for table in tables])
        blocks: list[tuple[float, Line | tuple[RuledTable, list[Char]]]] = [
            (table.box.top, (table, own)) for table, own in zip(tables, within, strict=True)
        ]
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

    def _add_table(self, table: RuledTable, chars: list[Char]) -> None:
        across, down = table.across, table.down
        self._edges = across
        cells: dict[int, list[tuple[int, int, int, list[Piece]]]] = {}
        within, chars = _shared_out(_drawn_in(chars, across), table.cells)
        for box, own in zip(table.cells, within, strict=True):
            left, right = bisect_left(across, box.left), bisect_left(across, box.right)
            top, bottom = bisect_left(down, box.top), bisect_left(down, box.bottom)
            cells.setdefault(top, []).append((left, right - 1, bottom - 1 - top, pieces_of(own)))
        # Text in a corner that the rules leave open still belongs to its row.
        for piece in pieces_of(chars):
            row, place = (
                bisect_right(edges, at, 1, len(edges) - 1) - 1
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


def _shared_out(chars: list[Char], boxes: list[Box]) -> tuple[list[list[Char]], list[Char]]:
    """The letters in each box, and those in none. A letter goes to the first box that holds it."""
    numbered = ByHeight((box, number) for number, box in enumerate(boxes))
    within: list[list[Char]] = [[] for _ in boxes]
    outside: list[Char] = []
    for char in chars:
        number = numbered.holding((_centre(char), (char["top"] + char["bottom"]) / 2))
        (outside if number is None else within[number]).append(char)
    return within, outside
