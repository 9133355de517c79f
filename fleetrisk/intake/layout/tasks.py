"""A list of components gives each part a row for each task. Only one task is its life limit."""

import itertools
import re

from fleetrisk.intake.layout.columns import Heading, is_of_remarks
from fleetrisk.intake.layout.grid import Grid, first_rows, rating_column, unit_named
from fleetrisk.intake.measures import spaced, tags_of
from fleetrisk.intake.sheet import DASHES, Misunderstood, plain

_SURELY_A_LIFE = r"(?i)discard|scrap|retire|\blife limit"
_A_LIFE = r"(?i)\b(?:life|llp?|dis|ds)\b"
_NOT_A_LIFE = (
    r"(?i)overhaul|\binsp|restor|\bcheck|\btest|\bsoft|borescope|\bovh|\bclean|\blubric|\brepair"
    r"|\b(?:oh|hsi|bsi|ndt|ndi|eci|fpi|mpi|usi|gvi|dvi|det|sdi|rst?|fnc|opc)\b"
)
# These tell of a part's condition, and of no task that is to come.
_WORK_DONE = r"(?i)\b(?:overhaul|inspect|restor|check|test|clean|repair)ed\b"
_TASK_HEADING = (
    r"(?:(?:maintenance|maint|mx|mpd|required) )?(?:task|requirement|work|limit|control)"
    r"(?: (?:description|desc|type|title|name|code|required))?|type of (?:task|work|limit)"
    r"|(?:maintenance|required) action|action required"
)
# Such a task may end the part's life sooner than the one that is called its life limit.
_A_REMOVAL = r"(?i)\bremov|\breplac|\bwithdraw"


def is_life_task(text: str) -> bool:
    said = spaced(text)
    return bool(
        re.search(_SURELY_A_LIFE, said)
        or (re.search(_A_LIFE, said) and not re.search(_NOT_A_LIFE, said))
    )


def is_other_task(text: str) -> bool:
    to_come = re.sub(_WORK_DONE, "", spaced(text))
    return bool(re.search(_NOT_A_LIFE, to_come)) and not is_life_task(text)


def ends_a_life(text: str) -> bool:
    """Whether it says outright that the part is discarded. "Life limited" says only what it is."""
    return re.search(_SURELY_A_LIFE, re.sub(r"(?i)life limited", "", spaced(text))) is not None


def other_task_in(grid: Grid, row: int, first: int, is_of_a_rating: bool) -> str | None:
    """The cell that shows a part's further row to be another task's than its first row is.

    What is remarked beside the cycles at a rating never makes them a task's.
    """
    for place, cell in enumerate(grid.rows[row]):
        if is_of_a_rating and is_of_remarks(grid.headings[place].text):
            continue
        if cell != grid.rows[first][place] and is_other_task(cell):
            return cell
    return None


def report_task(grid: Grid, row: int, task: str) -> None:
    grid.skipped.append(
        f"row {grid.first_row + row}: {plain(task)[:60]} (a task, and no life limit)"
    )


def is_title_of_lives(text: str) -> bool:
    """Whether a title block says that its list is of life-limited parts, and of nothing else."""
    said = spaced(text)
    is_mixed = re.search(_NOT_A_LIFE, said) or re.search(r"(?i)\b(?:hard|htc?|controlled)\b", said)
    return bool(re.search(r"(?i)\bllps?\b|\blife limit", said)) and not is_mixed


def keep_life_tasks(grid: Grid) -> None:
    """Bring each part's life limit onto its first row, and pass over its other tasks."""
    serial, number = grid.place("serial"), grid.place("part_number")
    if serial is None or number is None:
        return
    firsts = first_rows(grid, serial, number)
    parts = [list(rows) for _, rows in itertools.groupby(firsts, firsts.get)]
    task = _task_column(grid, parts, has_ratings=rating_column(grid, firsts) is not None)
    if task is None:
        return
    for rows in parts:
        passed = _other_tasks(grid, rows, task)
        kept = [row for row in rows if row not in passed and _has_figures(grid, row)]
        for row in passed:
            _pass_over(grid, row, task, is_superseded=bool(kept))
        for row in passed:
            if row != rows[0] and (kept or not _adds_figures(grid, row, rows[0])):
                _merge(grid, row, rows[0], takes_its_place=False)
        if kept and rows[0] in passed:
            _merge(grid, kept[0], rows[0], takes_its_place=True)
        for row in kept[1:]:
            if grid.rows[row][task] not in DASHES:
                _add_life(grid, row, rows[0])
    _name_counts_since_new(grid, task)


def _task_column(grid: Grid, parts: list[list[int]], has_ratings: bool) -> int | None:
    """The column that tells one part's tasks apart, or else one that is headed as a task."""
    places = [p for p, heading in enumerate(grid.headings) if heading.lines and not grid.measure(p)]
    for place in places:
        if has_ratings and is_of_remarks(grid.headings[place].text):
            continue
        for rows in parts:
            texts = [grid.rows[row][place] for row in rows if _has_figures(grid, row)]
            if len(texts) > 1 and any(map(is_other_task, texts)) and any(map(is_life_task, texts)):
                return place
    # Beside a plain "Life limit", a task may be only what a shop is to do with the part.
    has_intervals = any("interval" in tags_of(heading.text) for heading in grid.headings)
    says_life = any(
        {"life", "limit"} <= tags_of(h.text) and "interval" not in tags_of(h.text)
        for h in grid.headings
    )
    pattern = _TASK_HEADING + "|type|category" * has_intervals
    headed = [p for p in places if re.fullmatch(pattern, spaced(grid.headings[p].text).lower())]
    for is_wanted in (is_other_task, is_life_task):
        for place in headed:
            cells = grid.cells(place)
            is_telling = has_intervals or any(map(is_life_task, cells))
            if is_telling and not says_life and any(map(is_wanted, cells)):
                return place
    return None


def _other_tasks(grid: Grid, rows: list[int], task: int) -> list[int]:
    """A part's rows that are not of its life. A row with no task goes on from the one above."""
    has_life = any(is_life_task(grid.rows[row][task]) for row in rows)
    others, is_other = [], False
    for row in rows:
        if (text := grid.rows[row][task]) not in DASHES:
            is_unlike_life = not (is_life_task(text) or re.search(_A_REMOVAL, spaced(text)))
            is_other = is_other_task(text) or (has_life and is_unlike_life)
        if is_other and _has_figures(grid, row):
            others.append(row)
    return others


def _figures(grid: Grid, row: int) -> dict[int, str]:
    cells = enumerate(grid.rows[row])
    return {place: cell for place, cell in cells if cell not in DASHES and grid.measure(place)}


def _has_figures(grid: Grid, row: int) -> bool:
    return any(re.search(r"\d", cell) for cell in _figures(grid, row).values())


def _adds_figures(grid: Grid, row: int, first: int) -> bool:
    return not _figures(grid, row).items() <= _figures(grid, first).items()


def _add_life(grid: Grid, row: int, first: int) -> None:
    """A further task that ends the part's life may give its limit in another unit."""
    if _units_in(grid.rows[row]) != _units_in(grid.rows[first]):
        # Such rows are gathered later, with those of parts that have no tasks.
        return
    held = _figures(grid, first)
    for place, cell in _figures(grid, row).items():
        if held.get(place, cell) != cell:
            raise Misunderstood(
                f"two tasks end this part's life, with {plain(held[place])!r} and {plain(cell)!r}"
                f" under {grid.headings[place].text!r}",
                "keep only the row with the lower limit",
                grid.first_row + row,
            )
    _merge(grid, row, first, takes_its_place=True)


def _units_in(row: list[str]) -> set[str]:
    """The units that a row's cells state, alone or after a figure."""
    stated = (re.fullmatch(r"[\d.,:' ]*([^\W\d_]{1,7})", cell) for cell in row)
    return {unit for found in stated if found and (unit := unit_named(found[1]))}


def _pass_over(grid: Grid, row: int, task: int, is_superseded: bool) -> None:
    """Blank what belongs to the task. The part's totals since new stay."""
    cells = grid.rows[row]
    for place in _figures(grid, row):
        measure, tags = grid.measure(place), tags_of(grid.headings[place].text)
        assert measure is not None
        is_total = measure.role == "used" and measure.is_total and "other" not in tags
        # A total with no unit in its heading is in this task's unit, which may not be the life's.
        is_in_tasks_unit = is_superseded and not tags & {"hours", "cycles"}
        if not (is_total or measure.moment == "fit") or is_in_tasks_unit:
            cells[place] = ""
    if cells[task]:
        report_task(grid, row, cells[task])
    grid.is_changed = True


def _merge(grid: Grid, row: int, first: int, takes_its_place: bool) -> None:
    """Empty a row into the part's first. Its remarks are kept, since they may tell of a crack."""
    for place, cell in enumerate(grid.rows[row]):
        held = grid.rows[first][place]
        if held and cell and cell != held and is_of_remarks(grid.headings[place].text):
            grid.rows[first][place] = f"{held}; {cell}"
        elif cell not in DASHES and (takes_its_place or not held):
            grid.rows[first][place] = cell
        grid.rows[row][place] = ""
    grid.is_changed = True


def _name_counts_since_new(grid: Grid, task: int) -> None:
    """Under "Since new / since overhaul", the figure of a life limit's task is since new."""
    for place, heading in enumerate(grid.headings):
        is_either = re.search(r"(?i)since new ?(?:/|or)|(?:/|or) ?since new", heading.text)
        tasks = [grid.rows[row][task] for row in grid.body if grid.rows[row][place]]
        if is_either and all(is_life_task(text) for text in tasks if text):
            units = sorted(tags_of(heading.text) & {"hours", "cycles"})
            grid.headings[place] = Heading(("Since new", *units))
            grid.is_changed = True
