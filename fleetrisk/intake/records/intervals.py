"""An interval between inspections or overhauls is no life limit, though it is set out as one."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fleetrisk.arrays import Bools
from fleetrisk.errors import counted, listed
from fleetrisk.intake.layout.tasks import ends_a_life, is_life_task
from fleetrisk.intake.measures import Unit, tags_of
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import VAGUE, Columns, Figures
from fleetrisk.intake.sheet import Misunderstood


def pass_over_intervals(draft: Draft, columns: Columns, unit: Unit) -> None:
    """Blank each interval that is shown to be a task's, and the remainder that goes with it.

    It is a task's if it runs from the last work and not from new, or if the part has a life limit
    beside it and neither its heading nor its row says that it ends the part's life.
    """
    limits = columns.of("limit", unit)
    intervals = [column for column in limits if "interval" in tags_of(column.heading)]
    lives = [
        column
        for column in limits
        if column not in intervals and column.rank < VAGUE and (column.values > 0).any()
    ]
    has_age = any(count.measure.is_total for count in columns.of("used", unit)) or bool(
        columns.of("used", unit, "fit")
    )
    everyone = np.ones(len(draft.positions), dtype=bool)
    for interval in columns.of_other_work("limit", unit):
        _blank_remainders(columns, unit, interval, lives, everyone)
    for interval in intervals:
        is_task = _runs_from_last_work(columns, unit, interval)
        if lives:
            is_task |= ~_said_to_end_lives(draft, interval)
        else:
            is_task &= ~_said_to_be_lives(draft)
        # One that counts from new, and falls due before the life limit, may be a cut in that limit.
        is_lower = np.any([interval.values < life.values for life in lives], axis=0)
        is_sooner = is_lower & _runs_from_new(columns, unit, interval)
        # Its remainder then stays, and puts the part in doubt.
        _blank_remainders(columns, unit, interval, lives, is_task & ~is_sooner)
        _blank(columns, interval, is_task)
        has_life = np.any([life.values > 0 for life in lives], axis=0)
        _warn(draft, interval, is_task & (interval.values > 0) & (~has_life | is_sooner))
        is_titled_a_life = draft.title.is_of_lives and not columns.of_other_work("used", unit)
        if not (lives or has_age or is_titled_a_life):
            _refuse_unproven(draft, interval, unit, interval.values > 0)
    for limit in () if has_age else lives:
        # A bare "Limit" that runs from the last work is an interval too.
        if not {"life", "limit"} <= tags_of(limit.heading):
            for count, left in itertools.product(
                columns.of_other_work("used", unit), columns.of("remaining", unit)
            ):
                _refuse_unproven(
                    draft, limit, unit, _leaves(limit, count, left) & (count.values > 0)
                )


def _runs_from_last_work(columns: Columns, unit: Unit, interval: Figures) -> Bools:
    """The rows whose remainder is the interval less a count that is short of the total."""
    counts = columns.of("used", unit)
    totals = [count for count in counts if count.measure.is_total]
    recent = [count for count in counts if count not in totals]
    rows = np.zeros(len(interval.values), dtype=bool)
    for count, total, left in itertools.product(
        recent + columns.of_other_work("used", unit), totals, columns.of("remaining", unit)
    ):
        rows |= (count.values + 1 < total.values) & _leaves(interval, count, left)
    return rows


def _runs_from_new(columns: Columns, unit: Unit, interval: Figures) -> Bools:
    """The rows whose remainder is the interval less the total since new."""
    totals = [count for count in columns.of("used", unit) if count.measure.is_total]
    rows = np.zeros(len(interval.values), dtype=bool)
    for total, left in itertools.product(totals, columns.of("remaining", unit)):
        rows |= _leaves(interval, total, left)
    return rows


def _blank_remainders(
    columns: Columns, unit: Unit, interval: Figures, lives: list[Figures], rows: Bools
) -> None:
    """In these rows, blank each remainder that this interval explains and no life limit does."""
    counts = columns.of("used", unit)
    for left in columns.of("remaining", unit):
        is_explained = np.zeros(len(rows), dtype=bool)
        for count in counts + columns.of_other_work("used", unit):
            is_explained |= _leaves(interval, count, left)
        for life, count in itertools.product(lives, counts):
            is_explained &= ~_leaves(life, count, left)
        _blank(columns, left, rows & is_explained)


def _leaves(limit: Figures, count: Figures, left: Figures) -> Bools:
    """Where the limit less the count is the remainder."""
    return np.asarray(np.abs(limit.values - count.values - left.values) <= 1)


def _said_to_be_lives(draft: Draft) -> Bools:
    """The rows with a cell such as "Discard" or "LLP"."""
    return _rows_that_say(draft, is_life_task)


def _said_to_end_lives(draft: Draft, interval: Figures) -> Bools:
    return _rows_that_say(draft, ends_a_life) | ends_a_life(interval.heading)


def _rows_that_say(draft: Draft, says_so: Callable[[str], bool]) -> Bools:
    rows = np.zeros(len(draft.positions), dtype=bool)
    for place in range(len(draft.sheet.columns)):
        cells = draft.peek(place)
        rows |= cells.rows_with(np.array(list(map(says_so, cells.texts.to_pylist())), dtype=bool))
    return rows


def _blank(columns: Columns, column: Figures, rows: Bools) -> None:
    values = np.where(rows, np.nan, column.values)
    place = columns.all.index(column)
    if rows.any() and np.isnan(values).all() and not column.faults:
        del columns.all[place]
    else:
        columns.all[place] = replace(column, values=values)


def _warn(draft: Draft, interval: Figures, is_task: Bools) -> None:
    if rows := [str(draft.row_number(record)) for record in np.flatnonzero(is_task).tolist()]:
        draft.warnings.append(
            f"for {counted(len(rows), 'part')}, {interval.heading} was taken for the interval of"
            f" an inspection or overhaul, and not for a life limit: row {listed(rows)}."
        )


def _refuse_unproven(draft: Draft, interval: Figures, unit: Unit, rows: Bools) -> None:
    """With no total since new, what has been used of an interval could pass for the part's age."""
    if not (interval.rank and rows.any() and "serial" in draft.cells):
        return
    if (is_unproven := rows & ~_said_to_be_lives(draft)).any():
        count, limit = ("csn", "life_limit") if unit == "cycles" else ("tsn", "hours_limit")
        raise Misunderstood(
            f"{interval.heading!r} may run from the last inspection or overhaul, and no column"
            f" gives the {unit} since new",
            f"add a column headed {count.upper()} with the {unit} since new. Only if every"
            f" interval is the part's whole life, name the column as {limit} in a profile",
            draft.row_number(int(is_unproven.argmax())),
            interval.heading,
        )
