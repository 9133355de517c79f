"""What a picture holds, judged by its ink: a table, lines of text, or only a logo or signature.

No letter is recognised. Marks of a letter's size are gathered into phrases and the phrases into
rows. A table is rows of short phrases that stand under one another, or rows of ruled cells.
"""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from fleetrisk.arrays import Bools, Ints
from fleetrisk.intake.formats.geometry import Box, ByHeight

# A larger picture is shrunk to this, at which the small print of an A3 page is still apart.
MOST_PIXELS = 4_000_000
# The least step in grey, out of 255, that is the edge of some ink.
_CONTRAST = 36
# In pixels. A straight edge that is longer than this belongs to a rule.
_LONGEST_STROKE = 40
_LETTER_HEIGHTS = (5, 150)
_SMALLEST_CELL = 12
# A phrase that is longer than this many times its height is no figure or serial.
_LONGEST_CELL = 6.5
# For each count of columns, the rows that make a table. A letterhead may have three blocks of
# address side by side, and a stamp a few labels with their values.
_ROWS_OF_A_TABLE = {5: 1, 4: 2, 3: 3, 2: 6}
# A grid that is smaller still may be one part, or only the block around a signature.
_ROWS_OF_A_SMALL_GRID = {4: 1, 3: 2}
_LINES_OF_A_TEXT = 8
_MOST_MARKS = 50_000


@dataclass(frozen=True)
class Contents:
    # How many cells its table has, or 0 if it holds none.
    cells: int
    lines: int
    is_on_paper: bool = True
    has_small_grid: bool = False

    @property
    def is_text(self) -> bool:
        """It has more lines than a letterhead or a stamp has."""
        return self.lines >= _LINES_OF_A_TEXT


def contents_of(picture: Image.Image) -> Contents:
    """The picture may lie on its side."""
    # Enlarging a small picture keeps its letters clear of its rules.
    scale = min((MOST_PIXELS / (picture.width * picture.height)) ** 0.5, 2)
    size = (max(round(picture.width * scale), 1), max(round(picture.height * scale), 1))
    grey = np.asarray(picture.convert("L").resize(size, Image.Resampling.BICUBIC), dtype=np.int16)
    marks = _marks(_outlines(grey))
    readings = [
        _rows([phrase for phrase in _phrases(own_marks) if _looks_printed(phrase, own_grey)])
        for own_marks, own_grey in ((marks, grey), (_on_their_side(marks), grey.T))
    ]
    ruled = _ruled_cells(grey)
    ruled_readings = [_rows_of_cells(ruled), _rows_of_cells(_on_their_side(ruled))]

    def cells(least_rows: dict[int, int]) -> int:
        return max(
            *(_cells_of_grid(rows, least_rows, _reads_as_records) for rows in readings),
            *(_cells_of_grid(rows, least_rows, _are_adjoining) for rows in ruled_readings),
        )

    return Contents(
        cells=cells(_ROWS_OF_A_TABLE),
        has_small_grid=bool(cells(_ROWS_OF_A_SMALL_GRID)),
        lines=max(sum(map(_is_line_of_text, rows)) for rows in readings),
        is_on_paper=bool((grey > 160).mean() > 0.95),
    )


def _on_their_side(boxes: list[Box]) -> list[Box]:
    return [Box(box.top, box.left, box.bottom, box.right) for box in boxes]


def _ruled_cells(grey: NDArray[np.int16]) -> list[Box]:
    """Patches of paper that are closed in and written on. They show where print is cramped."""
    is_paper = grey > np.percentile(grey, 75) - 2 * _CONTRAST
    cells = []
    for patch in _marks(is_paper):
        if min(patch.width, patch.height) >= _SMALLEST_CELL:
            left, top, right, bottom = map(int, patch.grown(-1))
            paper = is_paper[top:bottom, left:right]
            corners = paper[[0, 0, -1, -1], [0, -1, 0, -1]]
            if corners.sum() >= 3 and 0.4 < paper.mean() < 0.99:
                cells.append(patch)
    return cells


def _rows_of_cells(cells: list[Box]) -> list[list[Box]]:
    return _rows([cell for cell in cells if cell.width > 0.6 * cell.height])


def _outlines(grey: NDArray[np.int16]) -> Bools:
    """The edges of the ink, without those of rules. They show light letters as well as dark."""
    upright, level = np.zeros(grey.shape, dtype=bool), np.zeros(grey.shape, dtype=bool)
    upright[:, 1:-1] = abs(grey[:, 2:] - grey[:, :-2]) > _CONTRAST
    level[1:-1] = abs(grey[2:] - grey[:-2]) > _CONTRAST
    return (upright | level) & ~_long_runs(level) & ~_long_runs(upright.T).T


def _runs(ink: Bools) -> tuple[Ints, Ints, Ints]:
    """The row, start and stop of each unbroken stretch of ink."""
    rows, places = np.nonzero(np.diff(ink, axis=1, prepend=False, append=False))
    return rows[::2], places[::2], places[1::2]


def _long_runs(ink: Bools) -> Bools:
    """They reach a little past each end, over the gap where another rule crosses."""
    rows, starts, stops = _runs(ink)
    found = np.zeros(ink.shape, dtype=bool)
    for n in np.flatnonzero(stops - starts > _LONGEST_STROKE):
        found[rows[n], max(starts[n] - 2, 0) : stops[n] + 2] = True
    return found


def _marks(ink: Bools) -> list[Box]:
    """The bounds of each connected patch of ink that is the size of a letter or a word."""
    rows, starts, stops = _runs(ink)
    # With the rows laid end to end, the runs that one touches in the next row are consecutive.
    pitch = ink.shape[1] + 2
    firsts = np.searchsorted(rows * pitch + stops, (rows + 1) * pitch + starts)
    counts = np.searchsorted(rows * pitch + starts, (rows + 1) * pitch + stops, "right") - firsts
    upper = np.repeat(np.arange(len(rows)), counts)
    lower = np.arange(len(upper)) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)
    patches = _groups(len(rows), upper, lower)
    order = np.argsort(patches, kind="stable")
    begins = np.flatnonzero(np.diff(patches[order], prepend=-1))
    left, top = (np.minimum.reduceat(each[order], begins) for each in (starts, rows))
    right, bottom = (np.maximum.reduceat(each[order], begins) for each in (stops, rows + 1))
    is_mark = np.maximum(right - left, bottom - top) >= _LETTER_HEIGHTS[0]
    bounds = np.column_stack([left, top, right, bottom])[is_mark][:_MOST_MARKS]
    return [Box(*each) for each in bounds.tolist()]


def _groups(count: int, ones: Ints, others: Ints) -> Ints:
    """For each of so many things, the lowest that these pairs connect it with."""
    groups = np.arange(count)
    while (groups[ones] != groups[others]).any():
        pairs = np.sort([groups[ones], groups[others]], axis=0)
        np.minimum.at(groups, pairs[1], pairs[0])
        while (groups != groups[groups]).any():
            groups = groups[groups]
    return groups


def _is_level_with(one: Box, other: Box, slack: float = 0) -> bool:
    low, high = sorted((one.height, other.height))
    return high < 2 * low and abs(one.centre[1] - other.centre[1]) < 0.45 * high + slack


def _phrases(marks: list[Box]) -> list[Box]:
    """Letters that are less than a letter's height apart belong together."""
    shortest, tallest = _LETTER_HEIGHTS
    letters = sorted(mark for mark in marks if shortest <= mark.height <= tallest)
    phrases: list[Box] = []
    # The phrase that last reached each row of pixels.
    latest: dict[int, int] = {}
    for letter in letters:
        number = latest.get(int(letter.centre[1]))
        last = None if number is None else phrases[number]
        if (
            number is not None
            and last
            and letter.left - last.right < 0.8 * max(last.height, letter.height)
            and _is_level_with(last, letter)
        ):
            phrases[number] = Box.enclosing([last, letter])
        elif letter.height > 4 * letter.width:
            # It is what is left of an upright rule, or a letter that the phrase can spare.
            continue
        else:
            number = len(phrases)
            phrases.append(letter)
        latest.update(dict.fromkeys(range(int(letter.top), int(letter.bottom)), number))
    return [phrase for phrase in phrases if phrase.width > 1.3 * phrase.height]


def _looks_printed(phrase: Box, grey: NDArray[np.int16]) -> bool:
    """Print is strokes side by side on an even ground. The details of a photograph are not."""
    left, top, right, bottom = map(int, phrase)
    patch = grey[top:bottom, left:right]
    darkest, lightest = int(patch.min()), int(patch.max())
    span = lightest - darkest
    # The outline of the ink lies just outside it, so the patch's own border is the ground.
    border = np.concatenate([patch[0], patch[-1], patch[:, 0], patch[:, -1]])
    ground = np.median(border)
    is_even = np.mean(abs(border - ground) < 0.15 * span) > 0.75
    is_one_ink = min(ground - darkest, lightest - ground) < 0.25 * span
    strokes = len(_runs(abs(patch - ground) > 0.5 * span)[0]) / len(patch)
    return bool(is_even and is_one_ink and strokes > 0.6 * phrase.width / phrase.height)


def _rows(phrases: list[Box]) -> list[list[Box]]:
    """Each phrase follows the nearest on its left, so a scan may be a little askew."""
    rows: list[list[Box]] = []
    row_of: dict[Box, list[Box]] = {}
    by_height = ByHeight((phrase, phrase) for phrase in phrases)
    for phrase in sorted(phrases):
        before = [
            other
            for other in by_height.touching(Box(0, phrase.top, phrase.left, phrase.bottom))
            if other in row_of and row_of[other][-1] is other
            if _is_level_with(other, phrase, slack=0.01 * (phrase.left - other.right))
        ]
        if before:
            row = row_of[max(before)]
        else:
            rows.append(row := [])
        row.append(phrase)
        row_of[phrase] = row
    return sorted(rows, key=lambda row: row[0].top)


def _is_line_of_text(row: list[Box]) -> bool:
    return sum(phrase.width / phrase.height for phrase in row) > 8


def _cells_of_grid(
    rows: list[list[Box]], least_rows: dict[int, int], is_grid: Callable[[list[list[Box]]], bool]
) -> int:
    for columns, needed in least_rows.items():
        full = [row for row in rows if len(row) >= columns]
        if any(len(run) >= needed and is_grid(run) for run in _aligned_runs(full, columns)):
            return sum(map(len, full))
    return 0


def _gaps(row: list[Box]) -> list[float]:
    """As multiples of the row's height."""
    return [(after.left - box.right) / box.height for box, after in itertools.pairwise(row)]


def _reads_as_records(rows: list[list[Box]]) -> bool:
    lengths = [phrase.width / phrase.height for row in rows for phrase in row]
    is_terse = 3 * sum(length < _LONGEST_CELL for length in lengths) > len(lengths)
    # The loops of a signature, or the parts of an emblem, are shorter than words.
    is_wordy = statistics.mean(lengths) > 2.2
    # A single row may be a slogan, unless its gaps are wider than any between words.
    is_spaced = len(rows) > 1 or statistics.median(_gaps(rows[0])) > 1.5
    return is_wordy and is_spaced and (is_terse or len(rows) >= _LINES_OF_A_TEXT)


def _are_adjoining(rows: list[list[Box]]) -> bool:
    """Letters that are set in squares, as in some logos, are no row of cells."""
    is_wide = statistics.mean(cell.width / cell.height for row in rows for cell in row) > 2
    return is_wide and statistics.median(gap for row in rows for gap in _gaps(row)) < 0.5


def _aligned_runs(rows: list[list[Box]], columns: int) -> Iterator[list[list[Box]]]:
    """Stretches of rows, each with that many phrases under those of the row before."""
    run: list[list[Box]] = []
    for row in rows:
        if run and sum(_stands_under(phrase, run[-1]) for phrase in row) < columns:
            yield run
            run = []
        run.append(row)
    if run:
        yield run


def _stands_under(phrase: Box, row: list[Box]) -> bool:
    return any(above.shared_with(phrase).width > 0 for above in row)
