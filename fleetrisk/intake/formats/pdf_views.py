"""Which way up a PDF page is read. A table may be drawn on its side, whatever the page says."""

from collections import Counter
from dataclasses import replace

from fleetrisk.intake.formats.geometry import Box
from fleetrisk.intake.formats.pdf_drawing import Drawing
from fleetrisk.intake.formats.pdf_headers import is_record
from fleetrisk.intake.formats.pdf_text import Char, box_of, lines_of, pieces_of


def views_of(drawing: Drawing) -> list[tuple[int, Drawing]]:
    """The page's text in parts, each with the clockwise quarter turns that have set it upright.

    Most pages have one part. Turned headings stay with their table, but a title that is upright
    beside a table on its side is a part of its own, and comes first.
    """
    letters = Counter(char["direction"] for char in drawing.chars if char["text"].strip())
    directions = [direction for direction, _ in letters.most_common() if direction is not None]
    if directions in ([], [0]):
        return [(0, _only(drawing, [0]))]
    alone = {each: _only(drawing, [each]).turned(each) for each in directions}
    records = {
        each: sum(map(is_record, lines_of(pieces_of(view.chars)))) for each, view in alone.items()
    }
    main = max(directions, key=lambda each: records[each])
    # Text that is upside down to the table, or has records of its own, is no heading of it.
    headings = [d for d in directions if (d - main) % 2 and not records[d]]
    view = _only(drawing, [main, *headings]).turned(main)
    margin = _in_margin(view.chars) if main else []
    taken = {char["order"] for char in margin}
    view = replace(view, chars=[char for char in view.chars if char["order"] not in taken])

    titles, tables = [], [(main, view)]
    for each in directions:
        if each in headings:
            own = [char for char in alone[each].chars if char["order"] in taken]
            titles += [(each, replace(alone[each], chars=own))] if own else []
        elif each != main:
            (tables if records[each] else titles).append((each, alone[each]))
    return [*titles, *sorted(tables, key=lambda table: table[0])]


def _only(drawing: Drawing, directions: list[int]) -> Drawing:
    return replace(drawing, chars=[c for c in drawing.chars if c["direction"] in directions])


def _in_margin(chars: list[Char]) -> list[Char]:
    """The turned letters that stand well to the left or right of all the upright ones."""
    upright = [box_of(char) for char in chars if char["direction"] == 0]
    body = Box.enclosing(upright).grown(2 * upright[0].height)
    return [
        char
        for char in chars
        if char["direction"] != 0 and not body.left < box_of(char).centre[0] < body.right
    ]
