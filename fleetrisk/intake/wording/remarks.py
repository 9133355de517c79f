"""What free text says that would change a part's life, place or fitness."""

import re
from collections.abc import Collection
from enum import StrEnum
from functools import lru_cache

from fleetrisk.intake.wording.phrases import CRACK, asserted, said


class Event(StrEnum):
    """The gravest comes first."""

    CRACK = "crack"
    REJECTION = "rejection"
    REMOVAL = "removal"
    VOIDING = "voiding"


# Every English text that reports an event holds one of these, so most cells need no closer look.
STEMS = (
    "cr[ac]*k|fractur|fissur|ruptur|broken|burst|rej|fail|unserv|u/s|unsat|unacc|unair|unfit|scrap"
    "|condemn|quarantin|ber|beyond|out|exceed|conform|defective|not|n't|no.?go|nok|tag|withdr|retired"
    "|remov|rmv|uninst|off|robbed|cannibal|replaced|void|cancel|cnx|cxl|delet|error|duplicate|supers"
)
LIFE_LIMITED = r"\b(?:dis[ck]s?|spools?|shafts?|hubs?|impellers?|blisks?|drums?|rotors?|llps?)\b"
UNFIT = (
    r"\b(?:rej(?:ect(?:ed|ion)?)?|fail(?:ed|s|ure)?|unserviceable|unserv|unsat(?:isfactory)?"
    r"|unacceptable|unairworthy|unfit|scrap(?:ped)?|condemned|quarantined?|ber|defective|burst"
    r"|no ?go|nok|red tag(?:ged)?|non ?conform\w+|withdrawn from service"
    r"|not (?:ok|accept\w+|serviceable|airworthy|satisfactory|pass(?:ed)?|fit for \w+)"
    r"|(?:beyond|out of|outside|exceeds?) (?:\w+ )?(?:limits?|tolerance|repair)"
    r"|(?:do not|not (?:to be|for)) (?:use|fly|flight|install|fit)\w*)\b"
)
_PART_NAME = r"(?:(?:fan|[lhi]p[ct]|compressor|turbine|stage|stg|\d+(?:st|nd|rd|th)?) )*"
_OTHER_ITEM = (
    r"(?:blades?(?! (?:slot|post|retain))|vanes?|ngvs?|nozzles?|cases?|casings?|liners?|shrouds?"
    r"|brackets?|tubes?|pipes?|ducts?|housings?|combustors?|frames?|panels?|cowl\w*|fairings?"
    r"|windshields?|windscreens?|windows?|lens|seats?|clamps?|bolts?|bearings?|pumps?|valves?"
    r"|sensors?|probes?|harness|igniters?|spinner|lights?)"
)
_CRACK_OF_ANOTHER = (
    rf"\b{_OTHER_ITEM} (?:(?:was|were|is|are|found) )*{CRACK}(?! (?:at|in|on)\b)"
    rf"|\b{CRACK} (?:(?:found|in|on|at|the|a|outer|inner) )*{_PART_NAME}{_OTHER_ITEM}\b"
)
# These hold a word of unfitness or removal, and report neither of the row's own part.
_NO_EVENT = (
    r"\breject\w* (?:take ?off|to\b|landing|start)|\bfail ?safe\b"
    r"|\b(?:reject|rejection|scrap|removal) (?:limits?|criteria|life|rate|value|due|when)\b"
    r"|\b(?:reject|scrap|removal) (?:at|by|before) (?:\d|next|life|limit|expir)"
    r"|\b(?:to|will|must|shall|should) be (?:\w+ )?(?:scrapped|removed|replaced|rejected)\b"
    r"|\b(?:due|planned|plan|scheduled|forecast|next) (?:for )?(?:scrap|removal)\b"
    rf"|\b{_OTHER_ITEM} (?:fail\w*|removed|rejected|scrapped)\b|\bfailed {_OTHER_ITEM}\b"
    r"|\b(?:corrosion|coating|paint|plating|nicks?|dents?|scratch\w*|material) removed\b"
    r"|\b(?:not|never) (?:been )?removed\b"
    r"|\bremoved\b.*\b(?:re ?install|re ?fit|installed again)\w*"
)
_REMOVED = (
    r"\b(?:removed|rmvd?|removal|uninstalled|robbed|cannibali[sz]ed|taken (?:off|out)"
    r"|not (?:installed|fitted)|no longer (?:installed|fitted)|off (?:the )?engine|replaced by)\b"
    r"|^(?:off|remove)$"
)
_ROW = r"(?:(?:this|the) )?(?:flight|flt|leg|sector|entry|row|line|record|sheet|visit|transaction)"
_VOID = r"(?:void(?:ed)?|cancell?ed|cnx|cxld?|deleted|duplicate|superseded|not flown)"
_VOIDED = (
    # A cancelled defect or work order is not a cancelled row, so the clause must be of the row.
    rf"(?:^|, )(?:{_ROW} (?:was |is )?)?{_VOID}(?: {_ROW})?(?: ,|$| (?:due|by|of|see|for|as)\b)"
    r"|\b(?:entered|logged|recorded|raised) in error\b|\bdid not (?:fly|operate)\b"
    r"|\bdo not count\b"
)


@lru_cache(maxsize=65536)
def events_in(text: str) -> tuple[Event, ...]:
    """What the text reports as having happened, the gravest first."""
    words = asserted(said(text))
    of_the_part = re.sub(_NO_EVENT, ",", re.sub(_CRACK_OF_ANOTHER, ",", words))
    found = {
        Event.CRACK: re.search(rf"\b{CRACK}\b", of_the_part),
        Event.REJECTION: re.search(UNFIT, of_the_part),
        Event.REMOVAL: re.search(_REMOVED, of_the_part),
        Event.VOIDING: re.search(_VOIDED, words),
    }
    return tuple(event for event, match in found.items() if match)


def names_a_life_limited_part(text: str) -> bool:
    return re.search(LIFE_LIMITED, said(text)) is not None


def is_from_another_engine(text: str, engines: Collection[str]) -> bool:
    """Words such as "removed from 770002" are history, for a part that is now elsewhere."""
    donor = re.search(r"\b(?:from|ex|off)\b[^\d,]*?(\w*\d{4}\w*)", said(text))
    return donor is not None and donor[1] not in map(str.lower, engines)
