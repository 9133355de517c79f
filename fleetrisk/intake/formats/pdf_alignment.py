"""Lines of text with no rules → rows of cells, by how their pieces line up."""

import itertools
import re

from fleetrisk.intake.formats.pdf_column_names import column_names
from fleetrisk.intake.formats.pdf_headers import (
    headers_among,
    is_record,
)
from fleetrisk.intake.formats.pdf_text import Column, Line


def aligned_rows(lines: list[Line], edges: list[float]) -> list[list[str]]:
    """`edges` are the rules of a table above, whose records may go on below them."""
    headers = headers_among(lines)
    starts = [start for start, _ in headers]
    above = lines[: starts[0]] if headers else lines
    ruled = [Column(left, right) for left, right in itertools.pairwise(edges)]
    goes_on = ruled and any(map(is_record, above))
    rows = [_placed(line, ruled) for line in above] if goes_on else _title_rows(above)
    for (start, stop), end in zip(headers, [*starts[1:], len(lines)], strict=False):
        rows += _table_rows(lines[start:stop], lines[stop:end])
    return rows


def _columns(lines: list[Line]) -> list[Column]:
    columns: list[Column] = []
    for piece in sorted((piece for line in lines for piece in line), key=lambda each: each.left):
        if columns and piece.left < columns[-1].right:
            columns[-1].right = max(columns[-1].right, piece.right)
        else:
            columns.append(Column(piece.left, piece.right))
    return columns


def _title_rows(lines: list[Line]) -> list[list[str]]:
    """Labels keep their values beside or beneath them. A wide gap is a blank row."""
    starts: list[Column] = []
    for line in sorted(lines, key=len, reverse=True):
        for piece in line:
            if not any(column.overlap(piece) > 0 for column in starts):
                starts.append(Column(piece.left, piece.right))
    starts.sort(key=lambda column: column.left)
    rows: list[list[str]] = []
    for before, line in zip([None, *lines], lines, strict=False):
        if before and line[0].middle - before[0].middle > 2.2 * line[0].size:
            rows.append([])
        rows.append(_placed(line, starts, keeps_apart=True))
    return [*rows, []] if rows else []


def _placed(line: Line, columns: list[Column], *, keeps_apart: bool = False) -> list[str]:
    row = [""] * len(columns)
    place = -1
    for piece in line:
        touched = [n for n, column in enumerate(columns) if column.overlap(piece) > 0]
        nearest = max(range(len(columns)), key=lambda n: columns[n].overlap(piece))
        best = touched[0] if len(touched) > 1 and (keeps_apart or len(line) < 3) else nearest
        place = max(best, place + 1) if keeps_apart else best
        row += [""] * (place + 1 - len(row))
        row[place] = f"{row[place]} {piece.text}".strip()
    return row


def _table_rows(header: list[Line], body: list[Line]) -> list[list[str]]:
    records = list(filter(is_record, body))
    widest = max(map(len, records), default=0)
    columns = _columns([line for line in records if len(line) == widest])
    # A narrower line may show a column that the widest lack, but may not join two of theirs.
    for piece in (piece for line in records if 2 * len(line) >= widest for piece in line):
        touched = [column for column in columns if column.overlap(piece) > 0]
        if not touched:
            columns.append(Column(piece.left, piece.right))
        elif len(touched) == 1:
            touched[0].left, touched[0].right = (
                min(touched[0].left, piece.left),
                max(touched[0].right, piece.right),
            )
    columns.sort(key=lambda column: column.left)
    headings = column_names(header, columns, records)
    rows = [headings]
    for line in body:
        is_labelled = not is_record(line) and any(
            re.search(r":(?!\d\d)|^ESN", piece.text) for piece in line
        )
        rows.append(_placed(line, columns, keeps_apart=is_labelled))
    return rows
