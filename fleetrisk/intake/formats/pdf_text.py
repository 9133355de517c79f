"""The letters of a PDF page, gathered into pieces of text and lines."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from fleetrisk.intake.formats.geometry import Box

# A letter: its text, its box (x0, top, x1 and bottom), and how it was painted.
Char = dict[str, Any]


def box_of(char: Char) -> Box:
    return Box(char["x0"], char["top"], char["x1"], char["bottom"])


@dataclass
class Piece:
    """Words that stand together, as those of one line of one cell do."""

    text: str
    left: float
    right: float
    middle: float
    size: float
    chars: list[Char] = field(default_factory=list)

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


# The pieces that stand level with one another, from the left.
Line = list[Piece]


@dataclass
class Column:
    """A stretch of the page's width, and the pieces of text that head it."""

    left: float
    right: float
    heading: list[Piece] = field(default_factory=list)

    def overlap(self, piece: Piece) -> float:
        return min(self.right, piece.right) - max(self.left, piece.left)

    @property
    def extent(self) -> tuple[float, float]:
        return min([self.left, *(p.left for p in self.heading)]), max(
            [self.right, *(p.right for p in self.heading)]
        )


def pieces_of(chars: list[Char]) -> list[Piece]:
    """Letters are taken in the order in which they were drawn, so overlapping cells stay apart."""
    pieces: list[Piece] = []
    spaces = 0
    # Where spaces are written as letters, any other gap is between two cells.
    widest_gap = 0.15 if any(char["text"] == " " for char in chars) else 0.36
    for char in chars:
        if not char["text"].strip():
            spaces += 1
            continue
        middle, size = (char["top"] + char["bottom"]) / 2, char["bottom"] - char["top"]
        last = pieces[-1] if pieces else None
        gap = (char["x0"] - last.right) / max(size, 1) if last else 0
        is_near = spaces < 2 and -0.2 < gap < (0.75 if spaces else widest_gap)
        if last and not char["upright"] and abs(char["x0"] - last.left) < 1:
            last.text += " " * bool(spaces) + char["text"]
        elif last and is_near and abs(middle - last.middle) < 0.3 * size:
            last.text += " " * bool(spaces or gap > 0.15) + char["text"]
            last.right = char["x1"]
        else:
            pieces.append(Piece(char["text"], char["x0"], char["x1"], middle, size))
        pieces[-1].chars.append(char)
        spaces = 0
    return pieces


def lines_of(pieces: list[Piece]) -> list[Line]:
    lines: list[Line] = []
    for piece in sorted(pieces, key=lambda each: each.middle):
        if lines and piece.middle - lines[-1][0].middle < 0.35 * piece.size:
            lines[-1].append(piece)
        else:
            lines.append([piece])
    return [sorted(line, key=lambda piece: piece.left) for line in lines]


def without_doubles(chars: list[Char]) -> list[Char]:
    """Some programs make bold type by printing each letter twice, within a point of itself."""
    spots = {(char["text"], round(char["x0"]), round(char["top"])) for char in chars}
    if len(spots) >= len(chars) - 3:
        return chars
    kept: list[Char] = []
    printed: dict[tuple[str, int], list[Char]] = defaultdict(list)
    for char in chars:
        text, level = char["text"], round(char["top"])
        if not any(
            abs(other["x0"] - char["x0"]) <= 1 and abs(other["top"] - char["top"]) <= 1
            for near in (level - 1, level, level + 1)
            for other in printed.get((text, near), ())
        ):
            kept.append(char)
            printed[text, level].append(char)
    return kept
