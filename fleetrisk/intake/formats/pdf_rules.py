"""The rules of a PDF page → the cells of its tables.

The cells are those that pdfplumber's `find_tables` gives. That compares every crossing of two
rules with every other, so its time grows with the square of a page's rows.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pdfplumber.table import merge_edges

from fleetrisk.intake.formats.geometry import Box, Point

# Rules that come this close, in points, meet.
_TOLERANCE = 3
_Edge = dict[str, Any]


@dataclass(frozen=True)
class RuledTable:
    cells: list[Box]
    # Where its upright rules stand, from the left, and its level rules, from the top.
    across: list[float]
    down: list[float]

    @property
    def box(self) -> Box:
        return Box(self.across[0], self.down[0], self.across[-1], self.down[-1])


def ruled_tables(segments: Iterable[tuple[Point, Point]]) -> list[RuledTable]:
    """The tables of three or more columns that these straight lines draw, from the top."""
    tables = [
        RuledTable(
            cells,
            sorted({at for cell in cells for at in (cell.left, cell.right)}),
            sorted({at for cell in cells for at in (cell.top, cell.bottom)}),
        )
        for cells in _adjoining(list(_Crossings(_rules(segments)).cells()))
    ]
    wide = [table for table in tables if len(table.across) > 3]
    return sorted(wide, key=lambda table: (table.box.top, table.box.left))


def _rules(segments: Iterable[tuple[Point, Point]]) -> list[_Edge]:
    """The level and upright lines, with those that continue one another joined."""
    edges = []
    for segment in segments:
        box = Box.around(segment)
        thickness, length = sorted((box.width, box.height))
        if length >= 1 and thickness <= min(0.01 * length, _TOLERANCE):
            edges.append(
                {
                    "orientation": "h" if box.width > box.height else "v",
                    **dict(zip(("x0", "top", "x1", "bottom"), box, strict=True)),
                    "doctop": box.top,
                    "width": box.width,
                    "height": box.height,
                }
            )
    joined = merge_edges(edges, _TOLERANCE, _TOLERANCE, _TOLERANCE, _TOLERANCE)
    return [edge for edge in joined if max(edge["width"], edge["height"]) >= _TOLERANCE]


class _Crossings:
    """The points where rules meet, and the rules that lead from each."""

    def __init__(self, rules: list[_Edge]) -> None:
        level = sorted((r for r in rules if r["orientation"] == "h"), key=lambda r: r["top"])
        upright = sorted((r for r in rules if r["orientation"] == "v"), key=lambda r: r["x0"])
        heights = [rule["top"] for rule in level]
        # A rule is the list of the crossings along it, in order.
        along_level: list[list[Point]] = [[] for _ in level]
        self._level_at: dict[Point, list[list[Point]]] = defaultdict(list)
        self._upright_at: dict[Point, list[list[Point]]] = defaultdict(list)
        for rule in upright:
            along: list[Point] = []
            first = bisect_left(heights, rule["top"] - _TOLERANCE)
            for n in range(first, bisect_right(heights, rule["bottom"] + _TOLERANCE)):
                if level[n]["x0"] - _TOLERANCE <= rule["x0"] <= level[n]["x1"] + _TOLERANCE:
                    point = (rule["x0"], heights[n])
                    along.append(point)
                    along_level[n].append(point)
                    self._upright_at[point].append(along)
                    self._level_at[point].append(along_level[n])

    def cells(self) -> Iterator[Box]:
        """The smallest closed box that has each crossing as its top left corner."""
        for corner in sorted(self._level_at):
            closed = (
                Box(*corner, right[0], below[1])
                for below in _after(corner, self._upright_at[corner])
                for right in _after(corner, self._level_at[corner])
                if _joins(self._upright_at, right, (right[0], below[1]))
                and _joins(self._level_at, below, (right[0], below[1]))
            )
            if any(_after(corner, self._level_at[corner])) and (cell := next(closed, None)):
                yield cell


def _after(point: Point, rules: list[list[Point]]) -> Iterator[Point]:
    furthest = max(rules, key=lambda rule: rule[-1])
    return (furthest[n] for n in range(bisect_right(furthest, point), len(furthest)))


def _joins(rules_at: dict[Point, list[list[Point]]], one: Point, other: Point) -> bool:
    return any(rule is same for rule in rules_at[one] for same in rules_at.get(other, ()))


def _adjoining(cells: list[Box]) -> Iterator[list[Box]]:
    """Groups of cells that share corners."""

    def corners(cell: Box) -> list[Point]:
        return [(x, y) for x in (cell.left, cell.right) for y in (cell.top, cell.bottom)]

    cells_at: dict[Point, list[Box]] = defaultdict(list)
    for cell in cells:
        for corner in corners(cell):
            cells_at[corner].append(cell)
    grouped: set[Box] = set()
    for first in cells:
        group, waiting = [], [first]
        while waiting:
            if (cell := waiting.pop()) not in grouped:
                grouped.add(cell)
                group.append(cell)
                waiting += [other for at in corners(cell) for other in cells_at.pop(at, ())]
        if group:
            yield sorted(group)
