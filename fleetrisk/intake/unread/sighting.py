"""Something that a reading left unread, and that may matter."""

from dataclasses import dataclass

from fleetrisk.intake.sheet import shown
from fleetrisk.intake.wording.remarks import Event

_WHAT_TO_DO = {
    Event.CRACK: "record it as an inspection",
    Event.REJECTION: "record it as an inspection",
    Event.LIFE_CUT: "put the limit that now holds in the part's row",
    Event.REMOVAL: "record it as a movement",
    Event.VOIDING: "delete what is void",
}


@dataclass(frozen=True)
class Sighting:
    # As the user counts rows. None for a note that belongs to no row.
    row: int | None
    # What --ignore takes to pass over it: a heading, "row 12" or "notes".
    handle: str
    cause: str
    fix: str
    event: Event | None = None
    # Of the column that it is in, if it is in one.
    place: int | None = None


def reported(event: Event, text: str, where: str) -> str:
    return f"{where} says {shown(text)}, which may be a {event} that this reading would lose"


def outside_the_table(
    event: Event, text: str, where: str, row: int | None, handle: str
) -> Sighting:
    fix = (
        f"if it is one, {_WHAT_TO_DO[event]} and take the words out. Only if it says nothing of"
        f" these records, give --ignore {handle!r}"
    )
    return Sighting(row, handle, reported(event, text, where), fix, event)


def warning_of_ignoring(sighting: Sighting) -> str:
    assert sighting.event is not None
    where = f" in row {sighting.row}" if sighting.place is not None else ""
    return (
        f"{sighting.handle!r} was ignored, though{where} {sighting.cause}. If that is true of a"
        f" part, {_WHAT_TO_DO[sighting.event]}."
    )
