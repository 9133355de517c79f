"""A card that gives each part a column, turned into a table that gives each a row."""

import itertools
from collections.abc import Iterator

from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.header import Rows, is_of_a_title
from fleetrisk.intake.measures import measure_of


def parts_turned(rows: Rows) -> Rows | None:
    """The rows of a card that gives each part a column, turned to give each a row."""
    for top, bottom in _runs_of_rows(rows):
        side = min(place for place, cell in enumerate(rows[top]) if cell)
        block = [row[side:] for row in rows[top:bottom]]
        names = [Heading((row[0],)).name for row in block]
        roles = {measure.role for row in block if (measure := measure_of(row[0]))}
        has_values = not any(Heading((cell,)).name for row in block for cell in row[1:] if cell)
        if {"part_number", "serial"} <= set(names) and "limit" in roles and has_values:
            turned = [*rows[:top], *map(list, zip(*block, strict=True)), *rows[bottom:]]
            width = max(map(len, turned))
            return [row + [""] * (width - len(row)) for row in turned]
    return None


def _runs_of_rows(rows: Rows) -> Iterator[tuple[int, int]]:
    """Where each run of rows with more than a label starts and stops, apart from a title's."""
    filled = [[cell for cell in row if cell] for row in rows]
    are_filled = [len(cells) > 1 and not is_of_a_title(cells) for cells in filled]
    for is_filled, run in itertools.groupby(range(len(rows)), are_filled.__getitem__):
        if is_filled:
            positions = list(run)
            yield positions[0], positions[-1] + 1
