"""The limits that a log of changes gives for its parts. Other logs can keep none."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.logs.headings import LIMITS, side_and_rest
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Written
from fleetrisk.intake.measures import Measure, measure_of, spaced
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.lives import as_digits

_A_LIFE = r"[1-9][\d,. ]*\d{3}"
_COUNTER_OF = {"life_limit": "csn", "hours_limit": "tsn"}


@dataclass(frozen=True)
class _Column:
    """One of limits, or of what is left to them."""

    place: int
    heading: str
    side: str | None
    measure: Measure

    @property
    def limit(self) -> str:
        return "hours_limit" if self.measure.unit == "hours" else "life_limit"

    def cell(self, log: Log, position: int) -> Written:
        return Written(log.sheet.columns[self.place][position], self.heading, self.place)


def give_limits(log: Log, movements: list[Record]) -> None:
    """To the movements of parts. In a row of two parts, a limit with no side is the new one's."""
    fitted_in = {each.position for each in movements if each.role == "on"}
    rows = {row.position: row for row in log.rows}
    for movement in movements:
        if movement.role == "on" or movement.position not in fitted_in:
            named = {name: rows[movement.position].get(name).unless_empty() for name in LIMITS}
            movement.cells |= {name: cell for name, cell in named.items() if cell}

    def speaks_of(column: _Column, movement: Record) -> bool:
        is_its_side = movement.role == (column.side or "on")
        is_alone = column.side is None and movement.position not in fitted_in
        # A remainder of 0 says much, unless the part has no limit either.
        is_limited = column.measure.role != "limit" and movement.cells.get(column.limit)
        figure = r"\d" if is_limited else r"[1-9]"
        has_a_figure = re.search(figure, column.cell(log, movement.position).text)
        return (is_its_side or is_alone) and bool(has_a_figure)

    for column in sorted(_columns(log), key=lambda each: each.measure.role != "limit"):
        for movement in (each for each in movements if speaks_of(column, each)):
            if column.measure.role == "limit":
                _give_limit(log, column, movement)
            else:
                _check_remainder(log, column, movement)


def require_no_limits(log: Log) -> None:
    """An inspection cannot keep a life limit, which may be lower than the one on record."""
    for column in _columns(log):
        is_plain = column.measure.role == "limit" and not (column.measure.rest or column.side)
        cells = (column.cell(log, row.position).text for row in log.rows)
        if is_plain and any(re.search(_A_LIFE, text) for text in cells):
            raise _unread(log, column)


def _columns(log: Log) -> Iterator[_Column]:
    for place, heading in enumerate(log.header.headings):
        side, words = side_and_rest(spaced(heading.text).lower())
        measure = measure_of(words)
        is_free = place not in log.header.fields and place not in log.left_out
        is_of_life = measure and measure.role in ("limit", "remaining")
        if is_free and measure and is_of_life and measure.moment != "other":
            yield _Column(place, heading.text, side if side in ("off", "on") else None, measure)


def _give_limit(log: Log, column: _Column, movement: Record) -> None:
    """A limit at a rating, or a second one, is more than a movement can hold."""
    kept, cell = movement.cells.get(column.limit), column.cell(log, movement.position)
    if not (column.measure.rest or kept):
        movement.cells[column.limit] = cell
    elif movement.role == "on" or (kept and _figure(cell) < _figure(kept)):
        raise _unread(log, column)


def _check_remainder(log: Log, column: _Column, movement: Record) -> None:
    """Less may be left than the limit and the counter show, as after flying at a higher rating."""
    limit, used = movement.cells.get(column.limit), movement.cells[_COUNTER_OF[column.limit]]
    if column.measure.rest or not (limit and used):
        # A part that goes on will fly on these figures. One that comes off has its sheets.
        if movement.role == "on":
            raise _unread(log, column)
        return
    left = column.cell(log, movement.position)
    # Hours lose their fractions here, which may add up to one.
    if _figure(left) < _figure(limit) - _figure(used) - (column.limit == "hours_limit"):
        movement.faults[column.limit] = BadCell(
            f"{limit.text} less {used.text} is more than the {left.text} under {column.heading}",
            "correct the figure that is wrong. If all are right, ingest the part's status sheet,"
            f" and then give --ignore {column.heading!r} for this log",
        )


def _figure(cell: Written) -> int:
    sign = -1 if re.match(r"[-(\u2212]", plain(cell.text)) else 1
    return sign * int(as_digits(cell.text) or 0)


def _unread(log: Log, column: _Column) -> Exception:
    return log.refusal(
        "it gives the life of a part, in a form that only a status sheet may have",
        f"ingest that part's status sheet, and then give --ignore {column.heading!r} for this log",
        column.heading,
    )
