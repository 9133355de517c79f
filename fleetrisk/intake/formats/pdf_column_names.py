"""The lines of a header with no rules → one name for each column, with the groups above it."""

import itertools
import re
from collections import Counter

from fleetrisk.intake.formats.pdf_headers import (
    is_group_or_unit,
    is_subheading,
)
from fleetrisk.intake.formats.pdf_text import Column, Line, Piece
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.header import (
    group_reaches,
)


def column_names(header: list[Line], columns: list[Column], records: list[Line]) -> list[str]:
    """One full name for each column, adding a column for a heading with nothing under it."""
    pieces = [piece for line in header for piece in line]

    def is_over(upper: Piece, lower: Piece) -> bool:
        return lower.middle - upper.middle > 0.5 * upper.size and min(
            upper.right, lower.right
        ) > max(upper.left, lower.left)

    def is_group(piece: Piece) -> bool:
        return piece in header[0] and is_group_or_unit(piece) and not Heading((piece.text,)).name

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
            columns.append(Column(piece.left, piece.right, [piece]))
            columns.sort(key=lambda column: column.left)
    _join_offset(columns, records)

    names = [[piece.text for piece in column.heading] for column in columns]
    levels = [round(column.heading[0].middle) if column.heading else 0 for column in columns]
    for line in reversed(header):
        own = [piece for piece in line if any(piece is upper for upper in uppers)]
        texts = [_joined(name) for name in names]
        uses = Counter(texts)
        is_lacking = [
            level > line[0].middle + 1 and (uses[text] > 1 or is_subheading(text))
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


def _is_between_subheadings(piece: Piece, columns: list[Column]) -> bool:
    before = [c for c in columns if c.heading and c.heading[0].centre <= piece.centre][-1:]
    after = [c for c in columns if c.heading and c.heading[0].centre > piece.centre][:1]
    texts = Counter(c.heading[0].text for c in columns if c.heading)
    return len(before + after) == 2 and all(
        c.heading
        and c.heading[0].middle - piece.middle > 0.9 * piece.size
        and (texts[c.heading[0].text] > 1 or is_subheading(c.heading[0].text))
        for c in before + after
    )


def _join_offset(columns: list[Column], records: list[Line]) -> None:
    """A heading set to the left may stand clear of figures that are set to the right."""

    def never_together(*both: Column) -> bool:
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


def _home(piece: Piece, columns: list[Column]) -> int:
    overlaps = [Column(*column.extent).overlap(piece) for column in columns]
    return overlaps.index(max(overlaps))


def _begun_runs(groups: list[Piece], columns: list[Column], texts: list[str]) -> list[range]:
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


def _span(group: Piece, line: list[Piece], columns: list[Column], is_lacking: list[bool]) -> range:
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
