"""Lines of text with no rules → rows of cells, by how their pieces line up."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.formats.pdf_text import Piece
from fleetrisk.intake.headings import is_unit
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.header import (
    are_rating_numbers,
    group_reaches,
    is_figure,
    is_heading,
    is_of_a_title,
)
from fleetrisk.intake.measures import is_rating_code, measure_of, tags_of

Line = list[Piece]
_HEADING_WORD = (
    r"(?i)\b(?:part|serial|number|no|description|name|nomenclature|date|since|remarks?|pro|rata"
    r"|incoming|outgoing|(?:on|off) log|installed|removed)\b"
)


@dataclass
class _Column:
    left: float
    right: float
    heading: list[Piece] = field(default_factory=list)

    def overlap(self, piece: Piece) -> float:
        return min(self.right, piece.right) - max(self.left, piece.left)

    @property
    def extent(self) -> tuple[float, float]:
        return min([self.left, *(p.left for p in self.heading)]), max(
            [self.right, *(p.right for p in self.heading)]
        )


def aligned_rows(lines: list[Line], edges: list[float]) -> list[list[str]]:
    """`edges` are the rules of a table above, whose records may go on below them."""
    headers = _headers(lines)
    starts = [start for start, _ in headers]
    above = lines[: starts[0]] if headers else lines
    ruled = [_Column(left, right) for left, right in itertools.pairwise(edges)]
    goes_on = ruled and any(map(is_record, above))
    rows = [_placed(line, ruled) for line in above] if goes_on else _title_rows(above)
    for (start, stop), end in zip(headers, [*starts[1:], len(lines)], strict=False):
        rows += _table_rows(lines[start:stop], lines[stop:end])
    return rows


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


def _is_group_or_unit(piece: Piece) -> bool:
    says_role = tags_of(piece.text) & {"limit", "remaining", "used", "total", "fit", "rated"}
    is_side = re.search(r"(?i)\b(?:log|incoming|outgoing|removed|shop visit)$", piece.text)
    return bool(says_role or is_side or _is_subheading(piece.text))


def _headers(lines: list[Line]) -> list[tuple[int, int]]:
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
        is_stacked = all(map(_is_group_or_unit, line)) or all(map(_is_group_or_unit, upper))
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
        while start > floor and belongs(lines[start - 1], lines[start]):
            start -= 1
        while (
            stop < len(lines)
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
        _Column(piece.left, piece.right)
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


def _columns(lines: list[Line]) -> list[_Column]:
    columns: list[_Column] = []
    for piece in sorted((piece for line in lines for piece in line), key=lambda each: each.left):
        if columns and piece.left < columns[-1].right:
            columns[-1].right = max(columns[-1].right, piece.right)
        else:
            columns.append(_Column(piece.left, piece.right))
    return columns


def _title_rows(lines: list[Line]) -> list[list[str]]:
    """Labels keep their values beside or beneath them. A wide gap is a blank row."""
    starts: list[_Column] = []
    for line in sorted(lines, key=len, reverse=True):
        for piece in line:
            if not any(column.overlap(piece) > 0 for column in starts):
                starts.append(_Column(piece.left, piece.right))
    starts.sort(key=lambda column: column.left)
    rows: list[list[str]] = []
    for before, line in zip([None, *lines], lines, strict=False):
        if before and line[0].middle - before[0].middle > 2.2 * line[0].size:
            rows.append([])
        rows.append(_placed(line, starts, keeps_apart=True))
    return [*rows, []] if rows else []


def _placed(line: Line, columns: list[_Column], *, keeps_apart: bool = False) -> list[str]:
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
            columns.append(_Column(piece.left, piece.right))
        elif len(touched) == 1:
            touched[0].left, touched[0].right = (
                min(touched[0].left, piece.left),
                max(touched[0].right, piece.right),
            )
    columns.sort(key=lambda column: column.left)
    headings = _headings(header, columns, records)
    rows = [headings]
    for line in body:
        is_labelled = not is_record(line) and any(
            re.search(r":(?!\d\d)|^ESN", piece.text) for piece in line
        )
        rows.append(_placed(line, columns, keeps_apart=is_labelled))
    return rows


def _headings(header: list[Line], columns: list[_Column], records: list[Line]) -> list[str]:
    """One full name for each column, adding a column for a heading with nothing under it."""
    pieces = [piece for line in header for piece in line]

    def is_over(upper: Piece, lower: Piece) -> bool:
        return lower.middle - upper.middle > 0.5 * upper.size and min(
            upper.right, lower.right
        ) > max(upper.left, lower.left)

    def is_group(piece: Piece) -> bool:
        return piece in header[0] and _is_group_or_unit(piece) and not Heading((piece.text,)).name

    uppers = []
    for piece in sorted(pieces, key=lambda each: -each.middle):
        beneath = [
            column for column in columns if any(is_over(piece, lower) for lower in column.heading)
        ]
        touched = [column for column in columns if column.overlap(piece) > 0]
        if (
            beneath
            or (
                any(column.heading for column in touched)
                and all(column.heading for column in touched)
            )
            or ((not touched or is_group(piece)) and _is_between_subheadings(piece, columns))
        ):
            uppers.append(piece)
        elif touched:
            max(
                (c for c in touched if not c.heading), key=lambda column: column.overlap(piece)
            ).heading.append(piece)
        else:
            columns.append(_Column(piece.left, piece.right, [piece]))
            columns.sort(key=lambda column: column.left)
    _join_offset(columns, records)

    names = [[piece.text for piece in column.heading] for column in columns]
    levels = [round(column.heading[0].middle) if column.heading else 0 for column in columns]
    for line in reversed(header):
        own = [piece for piece in line if any(piece is upper for upper in uppers)]
        texts = [_joined(name) for name in names]
        uses = Counter(texts)
        is_lacking = [
            level > line[0].middle + 1 and (uses[text] > 1 or _is_subheading(text))
            for text, level in zip(texts, levels, strict=True)
        ]
        repeats = _repeating_runs(texts, is_lacking, [_home(piece, columns) for piece in own])
        begun = _begun_runs(own, columns, texts)
        for n, piece in enumerate(own):
            run = begun[n] if begun else repeats.get(_home(piece, columns))
            run = run or _span(piece, own, columns, is_lacking)
            for place in run:
                names[place].insert(0, piece.text)
                is_lacking[place] = False
    return [_joined(name) for name in names]


def _joined(lines: list[str]) -> str:
    return re.sub(r"(?<= -) ", "", " ".join(lines))


def _is_subheading(text: str) -> bool:
    """It cannot be understood without a group above it."""
    measure = measure_of(text)
    if re.fullmatch(r"(?i)days|months|years|calendar|age?ing", text):
        return True
    return bool(
        measure.is_bare
        if measure
        else is_unit(text) or (re.search(r"\d|^\w$", text) and is_rating_code(text))
    )


def _is_between_subheadings(piece: Piece, columns: list[_Column]) -> bool:
    before = [c for c in columns if c.heading and c.heading[0].centre <= piece.centre][-1:]
    after = [c for c in columns if c.heading and c.heading[0].centre > piece.centre][:1]
    texts = Counter(c.heading[0].text for c in columns if c.heading)
    return len(before + after) == 2 and all(
        c.heading
        and c.heading[0].middle - piece.middle > 0.9 * piece.size
        and (texts[c.heading[0].text] > 1 or _is_subheading(c.heading[0].text))
        for c in before + after
    )


def _join_offset(columns: list[_Column], records: list[Line]) -> None:
    """A heading set to the left may stand clear of figures that are set to the right."""

    def never_together(*both: _Column) -> bool:
        return not any(
            all(column.overlap(piece) > 0 for column, piece in zip(both, pair, strict=True))
            for line in records
            for pair in itertools.permutations(
                [p for p in line if any(c.overlap(p) > 0 for c in both)], 2
            )
        )

    for column in [column for column in columns if not column.heading]:
        at = next(n for n, each in enumerate(columns) if each is column)
        for n in (at - 1, at + 1):
            if 0 <= n < len(columns) and columns[n].heading and never_together(column, columns[n]):
                column.heading = columns[n].heading
                column.left, column.right = (
                    min(column.left, columns[n].left),
                    max(column.right, columns[n].right),
                )
                del columns[n]
                break


def _home(piece: Piece, columns: list[_Column]) -> int:
    overlaps = [_Column(*column.extent).overlap(piece) for column in columns]
    return overlaps.index(max(overlaps))


def _begun_runs(groups: list[Piece], columns: list[_Column], texts: list[str]) -> list[range]:
    """Groups that are all set flush with a heading reach rightwards, as they do in a CSV."""
    starts = [
        next(
            (
                n
                for n, c in enumerate(columns)
                if any(
                    abs(p.left - group.left) < 0.3 and abs(p.right - group.right) > 0.3
                    for p in c.heading
                )
            ),
            -1,
        )
        for group in groups
    ]
    if -1 in starts:
        return []
    line = dict(zip(starts, (group.text for group in groups), strict=True))
    reaches = group_reaches([line.get(place, "") for place in range(len(columns))], texts)
    return [range(start, reaches[start] + 1) for start in starts]


def _repeating_runs(texts: list[str], is_lacking: list[bool], homes: list[int]) -> dict[int, range]:
    """Subheadings that recur, as in Hours Cycles Hours Cycles, show where each group ends."""
    found = {}
    for lacks, stretch in itertools.groupby(range(len(texts)), lambda place: is_lacking[place]):
        runs: list[range] = []
        for place in stretch if lacks else ():
            if runs and texts[place] not in (texts[n] for n in runs[-1]):
                runs[-1] = range(runs[-1].start, place + 1)
            else:
                runs.append(range(place, place + 1))
        is_regular = len({tuple(texts[n] for n in run) for run in runs}) == 1 < len(runs)
        if is_regular and all(sum(home in run for home in homes) == 1 for run in runs):
            found.update({home: run for run in runs for home in homes if home in run})
    return found


def _span(group: Piece, line: list[Piece], columns: list[_Column], is_lacking: list[bool]) -> range:
    """The columns that a piece heads: those that it is centred over."""
    extents = [column.extent for column in columns]
    home = _home(group, columns)
    others = {_home(piece, columns) for piece in line if piece is not group}
    touched = [
        n
        for n, (left, right) in enumerate(extents)
        if min(right, group.right) - max(left, group.left) > group.size / 2
    ]
    pitch = (extents[-1][1] - extents[0][0]) / len(columns)

    def offset(run: range) -> float:
        return abs((extents[run[0]][0] + extents[run[-1]][1]) / 2 - group.centre)

    runs = [
        range(first, last + 1)
        for first in range(max(home - 12, 0), home + 1)
        for last in range(home, min(home + 13, len(columns)))
        if last > first
        and all(
            (is_lacking[n] or (n in touched and len(touched) > 1))
            and (n not in others or n == home)
            for n in range(first, last + 1)
        )
    ]
    centred = [run for run in runs if offset(run) < 0.3 * pitch]
    # A group has each of its subheadings once.
    distinct = [
        run
        for run in centred
        if len({columns[n].heading[0].text for n in run if columns[n].heading}) == len(run)
    ]
    if distinct:
        return max(distinct, key=len)
    return min(runs, key=offset) if runs and len(touched) != 1 else range(home, home + 1)
