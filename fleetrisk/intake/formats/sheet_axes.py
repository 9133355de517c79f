"""Distances on a spreadsheet → its rows and columns, for things that are placed by measure."""

from bisect import bisect_right
from collections.abc import Iterable


class Axis:
    """The heights of a sheet's rows, or the widths of its columns, in points."""

    def __init__(self, usual: float, unusual: Iterable[tuple[range, float]]) -> None:
        """`unusual` gives the rows or columns of another size, in order."""
        # For each stretch of one size: its first row or column, the distance to that, and the size.
        self._firsts, self._distances, self._sizes = [0], [0.0], [usual]
        for span, size in unusual:
            self._begin_stretch(span.start, size)
            self._begin_stretch(span.stop, usual)

    def _begin_stretch(self, first: int, size: float) -> None:
        self._distances.append(self.distance_to(first))
        self._firsts.append(first)
        self._sizes.append(size)

    def distance_to(self, number: int) -> float:
        """From the sheet's edge to the start of a row or column."""
        n = max(bisect_right(self._firsts, number) - 1, 0)
        return self._distances[n] + (number - self._firsts[n]) * self._sizes[n]

    def at(self, distance: float) -> float:
        """The row or column at this distance, with the share of it that has been passed."""
        n = max(bisect_right(self._distances, distance) - 1, 0)
        size = self._sizes[n]
        return self._firsts[n] + ((distance - self._distances[n]) / size if size else 0)
