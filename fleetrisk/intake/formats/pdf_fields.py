"""The values of a PDF form's fields, set as letters among those of the page."""

import statistics
from collections.abc import Iterator

from fleetrisk.intake.formats.geometry import Box, ByHeight
from fleetrisk.intake.formats.pdf_annotations import Annotation
from fleetrisk.intake.formats.pdf_text import Char, box_of

_USUAL_SIZE = 9
_PADDING = 2
# A plain space would be taken to show that the page writes all its spaces as letters.
_SPACE = "\u00a0"


def with_fields(chars: list[Char], fields: list[Annotation]) -> list[Char]:
    """The page's letters and the fields', without the dots and dashes that a value is typed on."""
    if not fields:
        return chars
    heights = [box_of(char).height for char in chars if char["upright"]]
    size = statistics.median(heights) if heights else _USUAL_SIZE
    by_height = ByHeight((box_of(char), char) for char in chars)
    boxes = ByHeight((field.box.grown(size), field) for field in fields)
    printed = [
        char
        for char in chars
        if char["text"] not in "_\u2026" or not boxes.holding(box_of(char).centre)
    ]
    for field in sorted(fields, key=lambda each: (each.box.top, each.box.left)):
        lines = field.text.expandtabs().splitlines()
        pitch = (field.box.width - 2 * _PADDING) / max(map(len, lines))
        for line, middle in zip(
            lines, _middles(field.box, len(lines), size, by_height), strict=True
        ):
            printed += _set(line, field, middle, size, min(pitch, size / 2))
    return printed


def _middles(box: Box, lines: int, size: float, chars: ByHeight[Char]) -> list[float]:
    """A value of one line stands level with its label, wherever in its box it is shown."""
    if lines > 1:
        spacing = min(box.height / lines, 1.2 * size)
        return [box.top + (line + 0.5) * spacing for line in range(lines)]
    middle = box.centre[1]
    beside = chars.touching(Box(0, box.top, float("inf"), box.bottom))
    levels = [at for char in beside if box.top < (at := box_of(char).centre[1]) < box.bottom]
    return [min(levels, key=lambda at: abs(at - middle), default=middle)]


def _set(line: str, field: Annotation, middle: float, size: float, pitch: float) -> Iterator[Char]:
    spare = field.box.width - 2 * _PADDING - pitch * len(line)
    left = field.box.left + _PADDING + spare * min(field.alignment, 2) / 2
    # Two spaces keep the value apart from whatever was set before it.
    for place, letter in enumerate(f"  {line}", start=-2):
        yield {
            "text": letter if letter.strip() else _SPACE,
            "x0": left + max(place, 0) * pitch,
            "x1": left + max(place + 1, 0) * pitch,
            "top": middle - size / 2,
            "bottom": middle + size / 2,
            "upright": True,
            "direction": 0,
        }
