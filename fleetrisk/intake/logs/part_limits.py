"""The limits that a log of changes gives for its parts. Other logs can keep none."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.headings import is_unit
from fleetrisk.intake.logs.headings import LIMITS, SIDES, side_and_rest
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Written
from fleetrisk.intake.measures import Measure, measure_of, spaced
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.lives import as_digits

_A_LIFE = r"[1-9][\d,. ]*\d{3}"
_IN_HOURS = r"(?i)(?<![a-z])(?:e?fh|h|hrs?|hours)$"
_IN_CALENDAR_TIME = r"(?i)(?:days?|months?|mos?|years?|yrs?)$"
_COUNTER_OF = {"life_limit": "csn", "hours_limit": "tsn"}


@dataclass(frozen=True)
class _Column:
    """One of limits, or of what is left to them."""

    place: int
    heading: str
    side: str | None
    measure: Measure
    # Its heading, or another column, names a thrust rating.
    is_rated: bool

    def cell(self, log: Log, position: int) -> Written:
        return Written(log.sheet.columns[self.place][position], self.heading, self.place)

    def limit_in(self, log: Log, position: int) -> str:
        """Which limit its cell is of, by the unit in the heading, the cell or the next column."""
        beside = log.sheet.row(position)[self.place + 1 : self.place + 2]
        words = f"{self.cell(log, position).text} {''.join(filter(is_unit, beside))}".strip()
        is_of_hours = self.measure.unit == "hours" or re.search(_IN_HOURS, words)
        if re.search(_IN_CALENDAR_TIME, words):
            raise _unread(log, self)
        return "hours_limit" if is_of_hours else "life_limit"


def give_limits(log: Log, movements: list[Record]) -> None:
    """To the movements of parts."""
    of_row: dict[int, list[Record]] = {}
    for movement in movements:
        of_row.setdefault(movement.position, []).append(movement)
    columns = sorted(_columns(log), key=lambda each: each.measure.role != "limit")
    for row in (row for row in log.rows if row.position in of_row):
        for movement in _spoken_of(None, of_row[row.position]):
            movement.cells |= {n: cell for n in LIMITS if (cell := row.get(n).unless_empty())}
        for column in columns:
            if not re.search(r"\d", column.cell(log, row.position).text):
                continue
            spoken_of = _spoken_of(column.side, of_row[row.position])
            if column.measure.role == "limit":
                for movement in spoken_of:
                    _give_limit(log, column, movement)
            elif spoken_of:
                _heed_remainder(log, column, spoken_of[0])


def _spoken_of(side: str | None, movements: list[Record]) -> list[Record]:
    """Of one row's, with a removal first. Beside two parts, no side means the new one."""
    removal_first = sorted(movements, key=lambda each: each.role)
    is_one_part = len({each.cells["serial"].text for each in movements}) == 1
    if side is None and is_one_part:
        return removal_first
    return [each for each in movements if each.role == (side or "on")]


def require_no_limits(log: Log) -> None:
    """An inspection cannot keep a life limit, which may be lower than the one on record."""
    for column in _columns(log):
        is_plain = column.measure.role == "limit" and not (column.measure.rest or column.side)
        cells = (column.cell(log, row.position).text for row in log.rows)
        if is_plain and any(re.search(_A_LIFE, text) for text in cells):
            raise _unread(log, column)


def _columns(log: Log) -> Iterator[_Column]:
    has_ratings = any(heading.name in ("rating", "mission") for heading in log.header.headings)
    for place, heading in log.unread_headings.items():
        side, words = side_and_rest(spaced(heading).lower())
        measure = measure_of(words)
        if measure and measure.role in ("limit", "remaining") and measure.moment != "other":
            side = side if side in SIDES else None
            yield _Column(place, heading, side, measure, has_ratings or bool(measure.rest))


def _give_limit(log: Log, column: _Column, movement: Record) -> None:
    """A limit at a rating, or a second one, is more than a movement can hold."""
    name = column.limit_in(log, movement.position)
    kept, cell = movement.cells.get(name), column.cell(log, movement.position)
    if not _figure(cell):
        return
    if not (column.is_rated or kept):
        movement.cells[name] = cell
    elif movement.role == "on" or (kept and _figure(cell) < _figure(kept)):
        raise _unread(log, column)


def _heed_remainder(log: Log, column: _Column, movement: Record) -> None:
    """Less may be left than the limit and the counter show, as after flying at a higher rating."""
    name, left = column.limit_in(log, movement.position), column.cell(log, movement.position)
    limit, used = movement.cells.get(name), movement.cells[_COUNTER_OF[name]]
    if not (limit or _figure(left)):
        # Systems write 0 for a part that has no limit.
        return
    if column.is_rated or not (limit and used):
        # A part that goes on will fly on these figures. One that comes off has its sheets.
        if movement.role == "on":
            raise _unread(log, column)
    # Hours lose their fractions here, which may add up to one.
    elif _figure(left) < _figure(limit) - _figure(used) - (name == "hours_limit"):
        movement.faults[name] = BadCell(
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
