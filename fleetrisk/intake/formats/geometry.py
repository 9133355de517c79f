"""Places on a page or in a picture, measured from its top left corner."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Generic, NamedTuple, TypeVar

Point = tuple[float, float]
# A spreadsheet's row and column, counting from 0.
Place = tuple[int, int]
Thing = TypeVar("Thing")
# About the height of a line of text.
_BAND = 12
# No page is taller than this, but a shape may claim to be.
_FURTHEST = 200_000


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> Box:
        across, down = zip(*points, strict=True)
        return cls(min(across), min(down), max(across), max(down))

    @classmethod
    def enclosing(cls, boxes: Iterable[Box]) -> Box:
        return cls.around(corner for box in boxes for corner in box.corners)

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.left, self.top), (self.right, self.bottom)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def area(self) -> float:
        return max(self.width, 0) * max(self.height, 0)

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def holds(self, point: Point) -> bool:
        return self.left <= point[0] < self.right and self.top <= point[1] < self.bottom

    def shared_with(self, other: Box) -> Box:
        """The part that both cover. Where there is none, its width or height is negative."""
        return Box(
            max(self.left, other.left),
            max(self.top, other.top),
            min(self.right, other.right),
            min(self.bottom, other.bottom),
        )

    def touches(self, other: Box) -> bool:
        shared = self.shared_with(other)
        return shared.width >= 0 and shared.height >= 0

    def grown(self, by: float) -> Box:
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def is_crossed_by(self, start: Point, end: Point) -> bool:
        """Whether a straight line enters the box, by the method of Liang and Barsky."""
        enters, leaves = 0.0, 1.0
        for axis, (low, high) in enumerate(((self.left, self.right), (self.top, self.bottom))):
            step = end[axis] - start[axis]
            if step:
                first, last = sorted(((low - start[axis]) / step, (high - start[axis]) / step))
                enters, leaves = max(enters, first), min(leaves, last)
            elif not low <= start[axis] <= high:
                return False
        return enters <= leaves


class Turn(NamedTuple):
    """A page of this width and height, turned clockwise by so many quarters."""

    quarters: int
    width: float
    height: float

    def point(self, point: Point) -> Point:
        x, y = point
        back_x, back_y = self.width - x, self.height - y
        return ((x, y), (back_y, x), (back_x, back_y), (y, back_x))[self.quarters]

    def box(self, box: Box) -> Box:
        return Box.around(map(self.point, box.corners))


class ByHeight(Generic[Thing]):
    """Things filed by their height on the page, so that a search need not try them all."""

    def __init__(self, things: Iterable[tuple[Box, Thing]]) -> None:
        self._things = list(things)
        self._bands: dict[int, list[int]] = defaultdict(list)
        for number, (box, _) in enumerate(self._things):
            for band in _bands_of(box):
                self._bands[band].append(number)

    def touching(self, box: Box) -> list[Thing]:
        """In the order in which they were given."""
        near = {number for band in _bands_of(box) for number in self._bands.get(band, ())}
        candidates = (self._things[number] for number in sorted(near))
        return [thing for own_box, thing in candidates if own_box.touches(box)]

    def holding(self, point: Point) -> Thing | None:
        """The first whose box holds the point."""
        for number in self._bands.get(_band_at(point[1]), ()):
            box, thing = self._things[number]
            if box.holds(point):
                return thing
        return None


def _bands_of(box: Box) -> range:
    return range(_band_at(box.top), _band_at(box.bottom) + 1)


def _band_at(height: float) -> int:
    return int(min(max(height, -_BAND), _FURTHEST) // _BAND)
