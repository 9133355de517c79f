"""Distances on a spreadsheet → its rows and columns, for things that are placed by measure."""

from dataclasses import dataclass, field


@dataclass
class Axis:
    """The heights of a sheet's rows, or the widths of its columns, in points."""

    usual: float
    # The rows or columns of another size, in order.
    unusual: list[tuple[range, float]] = field(default_factory=list)

    def distance_to(self, number: int) -> float:
        """From the sheet's edge to the start of a row or column."""
        return number * self.usual + sum(
            (min(span.stop, number) - span.start) * (size - self.usual)
            for span, size in self.unusual
            if span.start < number
        )

    def at(self, distance: float) -> float:
        """The row or column at this distance, with the share of it that has been passed."""
        number = 0
        for span, size in self.unusual:
            for count, each in ((span.start - number, self.usual), (len(span), size)):
                if each and distance < count * each:
                    return number + distance / each
                number, distance = number + count, distance - count * each
        return number + distance / self.usual
