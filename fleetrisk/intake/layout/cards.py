"""A card that gives each part a column, turned into a table that gives each a row."""

import re

from fleetrisk.intake.layout.columns import Heading, is_of_remarks
from fleetrisk.intake.layout.header import Rows, is_of_a_title
from fleetrisk.intake.measures import measure_of


def parts_turned(rows: Rows) -> Rows | None:
    """The sheet's rows with each of its cards turned, or None if it has no card."""
    turned: Rows = []
    position, has_a_card = 0, False
    while position < len(rows):
        if card := _card_at(rows, position):
            turned += map(list, zip(*filter(any, card), strict=True))
            has_a_card = True
        else:
            turned.append(rows[position])
        position += len(card) or 1
    if not has_a_card:
        return None
    width = max(map(len, turned))
    return [row + [""] * (width - len(row)) for row in turned]


def _card_at(rows: Rows, top: int) -> Rows:
    """The rows of the card that begins here, from its column of labels on. There may be none."""
    if not _may_begin_a_card(rows[top]) or (top and _may_begin_a_card(rows[top - 1])):
        return []
    side = next(place for place, cell in enumerate(rows[top]) if cell)
    card = [row[side:] for row in rows[top : _end_of_card(rows, top, side)]]
    names = {Heading((row[0],)).name for row in card}
    roles = {measure.role for row in card if (measure := measure_of(row[0]))}
    has_values = not any(Heading((cell,)).name for row in card for cell in row[1:] if cell)
    return card if {"part_number", "serial"} <= names and "limit" in roles and has_values else []


def _may_begin_a_card(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) > 1 and not is_of_a_title(filled)


def _end_of_card(rows: Rows, top: int, side: int) -> int:
    """A card goes on past a label with no values, and past a gap if the parts' figures follow."""
    end = top
    for position in range(top, len(rows)):
        row = rows[position]
        if sum(map(bool, row)) < 2:
            continue
        is_next_line = position == end and _may_begin_a_card(row)
        is_after_a_gap = not all(map(any, rows[end:position]))
        is_a_remark = not is_after_a_gap and is_of_remarks(row[side])
        if not (is_next_line or is_a_remark or _is_a_figure_of_parts(row[side])):
            break
        end = position + 1
    return end


def _is_a_figure_of_parts(label: str) -> bool:
    measure = measure_of(label)
    is_a_summary = re.search(r"(?i)limiter|limiting|lowest|^total:?$", label)
    return measure is not None and measure.owner in (None, "part") and not is_a_summary
