"""Finding headers among a sheet's rows, and flattening their stacked lines into full names."""

import itertools
import re
from collections.abc import Sequence

from fleetrisk.intake.cells.dates import is_date, month_of
from fleetrisk.intake.headings import column_named, is_unit
from fleetrisk.intake.layout.columns import (
    Heading,
    Layout,
    identities_in,
    interpret,
    is_description,
)
from fleetrisk.intake.layout.flying_columns import flying_role
from fleetrisk.intake.measures import is_rating_code, measure_of, spaced, tags_of
from fleetrisk.intake.sheet import DATE, NUMBER, Misunderstood, plain

Rows = list[list[str]]
Spans = Sequence[tuple[int, int, int]]
DEEPEST_HEADER = 4
_FIGURE = re.compile(rf"[{NUMBER}{DATE}].*|[\d\W]*\d[\d\W]*", re.DOTALL)
_OF_A_TITLE = (
    r":(?!mm)|\b(?:ESN|S/N|MSN)\b\W*\w*\d{3}|^(?:as (?:of|at)|(?:\w+ )?date) \w*\W*\d"
    r"|\b(?:aircraft|a/c|reg|registration) (?-i:[A-Z0-9]{1,2}-[A-Z]{3,4})$"
)
_NAME_OF_A_REPORT = r"(?i)\w \w+ (?:list|listing|report|sheet|status|summary|record)$"
_LETTERS = r" ?[(\[][A-Za-z](?: ?[-+=] ?[A-Za-z])*[)\]]$"
_KEYS = ("serial", "part_number", "date", "engine", "aircraft")


class NoHeader(Misunderstood):
    """Nothing in the sheet looks like a table of records."""


def is_figure(cell: str) -> bool:
    return _FIGURE.fullmatch(cell) is not None


def is_heading(cell: str) -> bool:
    return bool(
        Heading((cell,)).name or measure_of(cell) or flying_role(cell, None) or identities_in(cell)
    )


def is_of_a_title(filled: list[str]) -> bool:
    """Whether a line's cells name the report, or hold labels with their values."""
    if any(re.search(_OF_A_TITLE, cell, re.IGNORECASE) for cell in filled):
        return True
    if len(filled) <= 3 and any(re.search(_NAME_OF_A_REPORT, cell) for cell in filled):
        return True
    pairs = [found for cell in filled if (found := re.fullmatch(r"(\D+) (\d[\d,.]{3,})", cell))]
    # Headings with a thrust in them repeat either their words or the thrust.
    are_unlike = all(len({pair[side] for pair in pairs}) == len(pairs) for side in (1, 2))
    return are_unlike and 2 * len(pairs) > len(filled)


def is_header_of_limits(row: list[str]) -> bool:
    """Whether it could head a small table of one part's limits, under that part's row."""
    filled = [cell for cell in row if cell]
    roles = {m.role for cell in filled if not re.search(r"\d", cell) and (m := measure_of(cell))}
    return {"limit", "remaining"} <= roles and len(filled) > 3 and not any(map(is_figure, filled))


def find_headers(rows: Rows, spans: Spans, kind: str | None) -> list[Layout]:
    """Each run of lines that names a kind of record, from the top."""
    found: list[Layout] = []
    for bottom, row in enumerate(rows):
        if not _may_end_header(row):
            continue
        top = header_top(rows, bottom)
        earlier = found[-1] if found and found[-1].bottom >= top else None
        if earlier and not _may_continue(earlier, rows, bottom):
            top, earlier = earlier.bottom + 1, None
        layout = interpret(flattened(rows, top, bottom, spans), top, bottom, kind)
        if layout is None or layout.score < (1 if kind else 2):
            continue
        if earlier is None:
            found.append(layout)
        elif layout.score >= earlier.score or _is_units(row):
            found[-1] = layout
    return found


def header_top(rows: Rows, bottom: int) -> int:
    top = bottom
    while top > 0 and bottom - top + 1 < DEEPEST_HEADER and _may_be_above(rows[top - 1], rows[top]):
        top -= 1
    return top


def _may_continue(header: Layout, rows: Rows, position: int) -> bool:
    """Whether this row is a further line of that header, and not a record or a header anew."""
    row = rows[position]
    keys = {name: row[header.places[name]] for name in _KEYS if name in header.places}
    named = {name: said for name, key in keys.items() if (said := Heading((key,)).name) in _KEYS}
    if any(re.search(r"\d", key) for key in keys.values()):
        return False
    if named == {"part_number": "serial"} and "serial" not in header.places:
        # Each part's serial stands under its number, as their headings do.
        return position == header.bottom + 1
    if named:
        # The same headings again, straight below, are a translation.
        return position == header.bottom + 1 and all(name == said for name, said in named.items())
    known = {*header.places.values(), *header.descriptions}
    others = [cell for place, cell in enumerate(row) if cell and place not in known]
    if not others:
        return _is_units(row) or sum(map(bool, row)) > 1
    return not any(re.search(r"(?i)\bmodule\b", cell) for cell in row) and (
        len(others) > 1 or is_heading(others[0])
    )


def _is_units(row: list[str]) -> bool:
    return any(row) and all(is_unit(cell) or cell == "-" for cell in row if cell)


def are_rating_numbers(filled: list[str]) -> bool:
    """Thrust ratings may be bare numbers, but then the same ones head several columns."""
    return all(map(is_figure, filled)) and 4 <= 2 * len(set(filled)) <= len(filled)


def _may_end_header(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    figures = list(filter(is_figure, filled))
    if len(filled) <= 2 * len(figures) and not are_rating_numbers(filled):
        return False
    return not any(map(is_date, figures)) and not _is_labelled_values(filled)


def _may_be_above(row: list[str], beneath: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    # A lone cell at the left is a title, and "key: value" belongs to the title block.
    if not filled or (len(filled) == 1 and (row[0] or len(filled[0]) > 40 or _is_title(filled[0]))):
        return False
    if is_of_a_title(filled) or any(map(_is_title_value, filled)):
        return False
    figures = [place for place, cell in enumerate(row) if cell and is_figure(cell)]
    # A number heads a group only as a thrust rating over "Limit" or "Used".
    if any(
        not re.fullmatch(r"\d\d,?\d00", plain(row[p])) or not measure_of(beneath[p])
        for p in figures
    ):
        return False
    return not _is_labelled_values(filled, least=1)


def _is_title_value(cell: str) -> bool:
    """A date, a month or a registration."""
    return bool(is_date(cell) or month_of(cell) or re.fullmatch(r"[A-Z0-9]{1,2}-[A-Z]{3,4}", cell))


def _is_title(cell: str) -> bool:
    return bool(
        re.search(
            r"(?i)\b(?:report|sheet|status|summary|list|table|record|esn|limited|page)\b", cell
        )
    )


def _is_labelled_values(filled: list[str], least: int = 2) -> bool:
    if sum(bool(re.search(r": *\S*\d", cell)) and not is_figure(cell) for cell in filled):
        return True
    pairs = [
        column_named(key) or "other"
        for key, value in itertools.pairwise(filled)
        if re.search(r"\d", value)
        and not is_heading(value)
        and (
            key.endswith(":")
            or column_named(key) in _KEYS
            or (is_figure(value) and is_heading(key))
        )
    ]
    return len(pairs) >= least or (
        len(filled) < 5 and bool({"engine", "aircraft", "date"} & set(pairs))
    )


def flattened(rows: Rows, top: int, bottom: int, spans: Spans) -> list[Heading]:
    """Each column's lines, with a group's name given to every column under it."""
    lines = [[" ".join(plain(cell).split()) for cell in row] for row in rows[top : bottom + 1]]
    merged = {(at - top, left): right for at, left, right in spans if top <= at < bottom}
    spread = [list(line) for line in lines]
    for depth, line in enumerate(lines[:-1]):
        below = [" ".join(filter(None, cells)) for cells in zip(*lines[depth + 1 :], strict=True)]
        reaches = group_reaches(line, below)
        for left, group in enumerate(line):
            last = merged.get((depth, left), left) if merged else reaches.get(left, left)
            for place in range(left + 1, min(last + 1, len(line)) if group else 0):
                if any(upper[place] for upper in lines[: depth + 1]):
                    break
                spread[depth][place] = group if below[place] else ""
    headings = [Heading(tuple(filter(None, cells))) for cells in zip(*spread, strict=True)]
    return _without_letters(headings)


def _without_letters(headings: list[Heading]) -> list[Heading]:
    """In "Limit (A)", "CSN (B)" and "Remaining (A-B)" the letters show a sum, and no rating."""
    marks = [re.search(_LETTERS, heading.text) for heading in headings]
    marked = [re.findall(r"[A-Z]", mark[0].upper()) for mark in marks if mark]
    keys = [letters[0] for letters in marked if len(letters) == 1]
    is_sum = any(len(set(letters) & set(keys)) > 1 or len(letters) > 2 for letters in marked)
    if not is_sum or len(set(keys)) < len(keys):
        return headings
    stripped = ((re.sub(_LETTERS, "", line) for line in heading.lines) for heading in headings)
    return [Heading(tuple(filter(None, lines))) for lines in stripped]


def group_reaches(line: list[str], below: list[str]) -> dict[int, int]:
    """The last place that each group stands over, where it is written only over its first."""
    runs: dict[int, list[object]] = {}
    for left, group in enumerate(line):
        for place in range(left, len(line)) if group else ():
            meaning = measure_of(below[place]) or below[place]
            run = runs.setdefault(left, [])
            if run and (
                line[place] or meaning in run or not _reaches(group, below[left], below[place])
            ):
                break
            run.append(meaning)
    # The groups of a sheet's ratings have the same headings under each.
    ratings = [
        left for left in runs if "rated" in tags_of(line[left]) or is_rating_code(line[left])
    ]
    if len(ratings) > 1 and len({runs[left][0] for left in ratings}) == 1:
        shared = sum(
            1
            for _ in itertools.takewhile(
                lambda each: len(set(each)) == 1,
                zip(*(runs[left] for left in ratings), strict=False),
            )
        )
        runs |= {left: runs[left][:shared] for left in ratings}
    return {left: left + len(run) - 1 for left, run in runs.items()}


def _is_a_columns_own(heading: str) -> bool:
    """Whether it heads one column, even with a second line under it, and no group of figures."""
    is_a_place = spaced(heading).lower() in ("position", "pos", "location", "zone", "ata")
    return is_a_place or Heading((heading,)).name in ("part_number", "serial", "description")


def _reaches(group: str, first: str, other: str) -> bool:
    """Whether a group that is written over one heading stands over a later one too."""
    if not first or not other or column_named(f"{group} {first}") in _KEYS:
        return False
    over, start, under = measure_of(group), measure_of(first), measure_of(other)
    if _is_a_columns_own(group) and (under or is_description(other)):
        return False
    if over and under and over.unit and under.unit and over.unit != under.unit:
        return False
    # "Remaining" over "Hours, Cycles" stops short of a "CSN" beside them.
    says_role = {"limit", "remaining", "used", "total"}
    is_past = tags_of(group) & {"fit", "since_fit", "other"} and not tags_of(first) & {
        "limit",
        "remaining",
    }
    if is_past and Heading((first,)).name not in _KEYS[:2] and under and under.role != "used":
        return False
    if is_past and start and under and under.rest and not start.rest:
        # The cycles at a rating are not among the plain totals of a shop visit.
        return False
    is_over_units = start.is_bare if start else not Heading((first,)).name
    if tags_of(group) & {*says_role, "fit", "other"} and is_over_units:
        return not tags_of(other) & says_role and Heading((other,)).name not in _KEYS
    return True
