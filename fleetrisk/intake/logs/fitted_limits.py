"""The limits that a log of changes gives for the parts that it fits. Other logs set none."""

import re
from collections.abc import Iterator

from fleetrisk.intake.logs.headings import side_and_rest
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Written
from fleetrisk.intake.measures import measure_of, spaced

_OF_THE_PART = ("date", "part_number", "serial", "csn", "tsn", "engine", "module_serial")
_A_LIFE = r"[1-9][\d,. ]*\d{3}"


def fitted_limits(log: Log, fittings: list[Record]) -> Iterator[Record]:
    """A limit is kept as a sheet's is, in a row of parts on the day of the fitting."""
    places = _limit_places(log, fittings)
    log.understood.update(places.values())
    for fitting in fittings:
        limits = {
            name: Written(log.sheet.columns[p][fitting.position], log.header.headings[p].text, p)
            for name, p in places.items()
        }
        if any(re.search(r"[1-9]", limit.text) for limit in limits.values()):
            cells = {name: fitting.cells[name] for name in _OF_THE_PART}
            cells |= {name: limit.unless_empty() for name, limit in limits.items()}
            yield Record("parts", "limit", fitting.position, cells)


def require_no_limits(log: Log) -> None:
    """An inspection cannot keep a life limit, which may be lower than the one on record."""
    for place, heading in enumerate(log.header.headings):
        measure, cells = measure_of(heading.text), log.sheet.columns[place]
        is_free = place not in log.header.fields and place not in log.left_out
        is_a_life = is_free and measure and measure.role == "limit" and not measure.rest
        if is_a_life and any(re.search(_A_LIFE, cells[row.position]) for row in log.rows):
            raise _unread(log, heading.text)


def _limit_places(log: Log, fittings: list[Record]) -> dict[str, int]:
    """By the column of parts that each gives. Figures of life that are less plain are refused."""
    places: dict[str, int] = {}
    remainders = []
    for place, heading in enumerate(log.header.headings):
        side, words = side_and_rest(spaced(heading.text).lower())
        measure, cells = measure_of(words), log.sheet.columns[place]
        if place in log.header.fields or place in log.left_out or side == "off" or not measure:
            continue
        is_given = any(re.search(r"[1-9]", cells[fitting.position]) for fitting in fittings)
        if not is_given or measure.moment == "other":
            continue
        if measure.role == "remaining":
            remainders.append(heading.text)
        elif measure.role == "limit":
            name = "hours_limit" if measure.unit == "hours" else "life_limit"
            if measure.rest or name in places:
                raise _unread(log, heading.text)
            places[name] = place
    if remainders and not places:
        raise _unread(log, remainders[0])
    return places


def _unread(log: Log, heading: str) -> Exception:
    return log.refusal(
        "it gives the life of a part, in a form that only a status sheet may have",
        f"ingest that part's status sheet, and then give --ignore {heading!r} for this log",
        heading,
    )
