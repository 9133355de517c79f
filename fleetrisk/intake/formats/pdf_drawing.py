"""What a PDF page paints: its letters, shapes and pictures, each numbered in the order painted."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from fleetrisk.intake.formats.colours import Colour
from fleetrisk.intake.formats.geometry import Box, Point, Turn
from fleetrisk.intake.formats.pdf_text import Char, box_of


@dataclass(frozen=True)
class Shape:
    order: int
    points: list[Point]
    # The part of its bounds that clipping leaves.
    box: Box
    is_filled: bool
    is_stroked: bool
    # That of its fill, if it has one. A pattern or a spot colour is not known.
    colour: Colour | None
    is_rectangle: bool
    # Nothing beneath shows through its box, but for any rounded corners.
    is_opaque: bool

    def segments(self) -> Iterator[tuple[Point, Point]]:
        # A rectangle is given by its four corners, and its last side leads back to the first.
        closing = self.points[:1] if self.is_rectangle and len(self.points) == 4 else []
        return itertools.pairwise([*self.points, *closing])


@dataclass(frozen=True)
class Picture:
    order: int
    box: Box
    pixels_per_point: float
    is_opaque: bool


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    chars: list[Char] = field(default_factory=list)
    shapes: list[Shape] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)

    def turn(self, quarters: int) -> Turn:
        return Turn(quarters, self.width, self.height)

    def turned(self, quarters: int) -> Drawing:
        """The same page, turned clockwise."""
        if not quarters:
            return self
        turn = self.turn(quarters)
        return Drawing(
            *((self.height, self.width) if quarters % 2 else (self.width, self.height)),
            [_turned_char(char, turn) for char in self.chars],
            [
                replace(shape, points=list(map(turn.point, shape.points)), box=turn.box(shape.box))
                for shape in self.shapes
            ],
            [replace(picture, box=turn.box(picture.box)) for picture in self.pictures],
        )


def _turned_char(char: Char, turn: Turn) -> Char:
    direction = None if char["direction"] is None else (char["direction"] - turn.quarters) % 4
    place = dict(zip(("x0", "top", "x1", "bottom"), turn.box(box_of(char)), strict=True))
    return {**char, **place, "direction": direction, "upright": direction in (0, 2)}
