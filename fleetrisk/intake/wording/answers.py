"""What a cell reports when it is read with its heading, as "Y" under "Removed" is."""

import re

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.logs.headings import Field, field_of
from fleetrisk.intake.measures import spaced
from fleetrisk.intake.wording.phrases import EMPTY, NO, YES, said
from fleetrisk.intake.wording.remarks import Event, events_in, of_the_part_itself
from fleetrisk.intake.wording.verdicts import (
    UNFIT_VERDICTS,
    Question,
    Verdict,
    has_reservation,
    verdict_of,
)

_OF_A_TASK = (
    r"\b(?:task|action|operation|requirement|work|limit|type|maint\w*|control|ctl|program\w*)\b"
)
_A_TASK = r"(?:\w+ )?(?:scrap|remove|removal|reject)(?: (?:and|/) \w+| llp| part)?"
OF_ANOTHER_TIME = (
    r"\b(?:due|next|plan\w*|forecast|estimat\w*|project\w*|expect\w*|sched\w*|limit|life|last"
    r"|prev\w*|prior|former)\b"
)
_UNDECIDED = r"\b(?:refer(?:red)? to (?:oem|engineering|mrb)|review|mrb|tb[acd])\b"
_OF_WHAT_WAS_DONE = r"\b(?:taken|done|performed)\b"
_OF_THE_PRESENT = r"\b(?:last|life)\b.*\b(?:result|status|findings?|disposition|condition)\b"
# BER and CNX are airports, as well as short for "beyond economic repair" and "cancelled".
_OF_A_PLACE = r"\b(?:from|to|dep\w*|arr\w*|orig\w*|dest\w*|station|stn|airport|route|sector|base)\b"
_AIRPORTS = r"[A-Z]{3}(?:\W+[A-Z]{3})*"


def is_a_task(heading: str, text: str) -> bool:
    """Under "Task", "Scrap" is what must be done at the limit, and not what was done."""
    about = spaced(heading).lower()
    is_of_tasks = re.search(_OF_A_TASK, about) and not re.search(_OF_WHAT_WAS_DONE, about)
    return bool(is_of_tasks and re.fullmatch(_A_TASK, said(text)))


def events_under(heading: str, text: str) -> tuple[Event, ...]:
    """What a cell reports, by its own words or as an answer to its heading."""
    words, about = said(text), spaced(heading).lower()
    if words in EMPTY or is_a_task(heading, text):
        return ()
    if re.search(_OF_A_PLACE, about) and re.fullmatch(_AIRPORTS, text):
        return ()
    events = events_in(text)
    if re.search(OF_ANOTHER_TIME, about) and not re.search(_OF_THE_PRESENT, about):
        return tuple(event for event in events if event in (Event.CRACK, Event.LIFE_CUT))
    field = field_of(heading)
    if field and field.name == "state" and words == "us":
        return (Event.REJECTION,)
    if field and field.name in (*Question, "crack_mm"):
        question = Question.IS_CRACKED if field.name == "crack_mm" else Question(field.name)
        verdict = verdict_of(text, question, heading)
        if verdict is Verdict.CRACK:
            return (Event.CRACK,)
        is_open = has_reservation(text) or re.search(_UNDECIDED, words)
        is_doubtful = verdict is None and (is_open or words in YES or words.isdigit())
        return (Event.REJECTION,) if verdict in UNFIT_VERDICTS or is_doubtful else events
    if field and (field.key in ("date_off", "removal_reason") or field.key == "either_off"):
        return (*events, Event.REMOVAL) if words not in NO else ()
    if field == Field("either", "on") and words in NO:
        return (Event.REMOVAL,)
    is_affirmed = words in YES or is_date(text)
    return events or (
        events_in(re.sub(r"\b(?:date|flag|yn|is)\b", "", about)) if is_affirmed else ()
    )


def events_of_a_predecessor(heading: str, text: str) -> set[Event]:
    """Those that a cell reports only of the part that was there before."""
    return {*events_under(heading, text)} - {*events_under(heading, of_the_part_itself(text))}
