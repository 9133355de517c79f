"""Which lines of a PDF are records, and which make up the header of a table."""

import itertools
import re

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.formats.pdf_text import Column, Line, Piece
from fleetrisk.intake.headings import is_unit
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.header import (
    are_rating_numbers,
    is_figure,
    is_heading,
    is_of_a_title,
)
from fleetrisk.intake.measures import is_rating_code, measure_of, tags_of

# In lines, each way from the one that is found first. A page of words alone has no other end.
_DEEPEST_HEADER = 12
_HEADING_WORD = (
    r"(?i)\b(?:part|serial|number|no|description|name|nomenclature|date|since|remarks?|pro|rata"
    r"|incoming|outgoing|(?:on|off) log|installed|removed)\b"
)


def is_record(line: Line) -> bool:
    numbered = sum(bool(re.search(r"\d", piece.text)) for piece in line)
    labelled = sum(
        piece.text.endswith(":")
        or (not re.search(r"\d", piece.text) and bool(Heading((piece.text,)).name))
        for piece in line
    )
    return (
        len(line) > 2
        and numbered >= 2
        and labelled < 2
        and not any(p.text.endswith(":") for p in line)
    )


def _is_heading(piece: Piece) -> bool:
    text = piece.text
    return bool(
        is_heading(text)
        or is_unit(text)
        or re.search(_HEADING_WORD, text)
        or tags_of(text) - {"module", "part", "engine"}
    )


def is_header_line(line: Line) -> bool:
    return sum(map(_is_heading, line)) >= max(3, len(line) / 2)


def is_group_or_unit(piece: Piece) -> bool:
    says_role = tags_of(piece.text) & {"limit", "remaining", "used", "total", "fit", "rated"}
    is_side = re.search(r"(?i)\b(?:log|incoming|outgoing|removed|shop visit)$", piece.text)
    return bool(says_role or is_side or is_subheading(piece.text))


def is_subheading(text: str) -> bool:
    """It cannot be understood without a group above it."""
    measure = measure_of(text)
    if re.fullmatch(r"(?i)days|months|years|calendar|age?ing", text):
        return True
    return bool(
        measure.is_bare
        if measure
        else is_unit(text) or (re.search(r"\d|^\w$", text) and is_rating_code(text))
    )


def headers_among(lines: list[Line]) -> list[tuple[int, int]]:
    """Where each header starts and stops."""

    def is_wordy(line: Line) -> bool:
        if are_rating_numbers([piece.text for piece in line]):
            return True
        return not is_of_a_title([piece.text for piece in line]) and not any(
            (is_figure(p.text) and len(p.text) > 1) or is_date(p.text) for p in line
        )

    def belongs(line: Line, neighbour: Line) -> bool:
        gap = abs(line[0].middle - neighbour[0].middle) / line[0].size
        # A header's rows may be tall, but a blank row parts it from the title block.
        upper = min(line, neighbour, key=lambda each: each[0].middle)
        is_stacked = all(map(is_group_or_unit, line)) or all(map(is_group_or_unit, upper))
        if not is_wordy(line) or gap > (6 if is_stacked else 3):
            return False
        is_title = len(line) == 1 and (
            len(line[0].text) > 30 or line[0].left <= left_edge + line[0].size
        )
        if gap < 0.9 and not any(re.search(r"(?i)\bmodule$", p.text) and gap > 0.8 for p in line):
            return True
        known = sum(_is_heading(p) or (is_rating_code(p.text) and len(line) > 1) for p in line)
        return (
            not is_title
            and 2 * known > len(line) - (len(line) > 3)
            and not any(re.search(r"(?i).\bmodule$", p.text) for p in line)
        )

    left_edge = min((line[0].left for line in lines), default=0)
    found: list[tuple[int, int]] = []
    for seed, line in enumerate(lines):
        floor = found[-1][1] if found else 0
        if seed < floor or not is_wordy(line) or not is_header_line(line):
            continue
        start, stop = seed, seed + 1
        highest = max(floor, seed - _DEEPEST_HEADER)
        while start > highest and belongs(lines[start - 1], lines[start]):
            start -= 1
        while (
            stop < min(len(lines), seed + _DEEPEST_HEADER)
            and belongs(lines[stop], lines[stop - 1])
            and not _begins_body(lines[stop], lines[start:stop])
        ):
            stop += 1
        # Labels over one line of values, with labels beside values in it, are a title block.
        # So are labels that have another header between them and any record.
        below = itertools.takewhile(
            lambda each: not (is_wordy(each) and is_header_line(each)), lines[stop : stop + 4]
        )
        if any(map(is_record, below)):
            found.append((start, stop))
    return [each for each in found if not _is_inner(each, found, lines)]


def _begins_body(line: Line, header: list[Line]) -> bool:
    """A numbered line, or one with an identifier under P/N or S/N, is no part of the header."""
    keys = [
        Column(piece.left, piece.right)
        for above in header
        for piece in above
        if Heading((piece.text,)).name in ("part_number", "serial")
    ]
    is_numbered = is_figure(line[0].text) and all(line[0].right < key.left for key in keys)
    return bool(keys) and (
        is_numbered
        or any(
            re.search(r"\d", piece.text) and key.overlap(piece) > 0
            for piece in line
            for key in keys
        )
    )


def _is_inner(header: tuple[int, int], found: list[tuple[int, int]], lines: list[Line]) -> bool:
    """A header of limits under each part's row is part of the outer table's body."""

    def names(start: int, stop: int) -> bool:
        return any(re.search(r"(?i)serial|s/n", p.text) for line in lines[start:stop] for p in line)

    is_of_limits = any(
        re.search(r"(?i)interval|to go", p.text) for line in lines[slice(*header)] for p in line
    )
    return (
        is_of_limits
        and not names(*header)
        and any(names(*other) for other in found if other < header)
    )
