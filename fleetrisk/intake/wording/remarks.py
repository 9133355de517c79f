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
    LIFE_CUT = "cut in life"
    REMOVAL = "removal"
    VOIDING = "voiding"


UNFITNESS = (Event.CRACK, Event.REJECTION)
# Every English text that reports an event holds one of these, so most cells need no closer look.
STEMS = (
    "cr[ac]*k|fractur|fissur|ruptur|broken|burst|rej|fail|unserv|u/s|unsat|unacc|unair|unfit|scrap"
    "|condemn|quarantin|ber|beyond|out|exceed|conform|defective|not|n't|no.?go|nok|tag|withdr|retired"
    "|remov|rmv|uninst|off|robbed|cannibal|replaced|void|cancel|cnx|cxl|delet|error|duplicate|supers"
    "|life|limit|disregard|wrong|longer|penalt|deduct|within|only|cnc?l|annul"
    "|good|add|exclu|remain|left|draw|reduc|csn"
)
LIFE_LIMITED = (
    r"(?<!wheel )(?<!brake )(?<!drive )"
    r"\b(?:dis[ck]s?|spools?|shafts?|hubs?|impellers?|blisks?|drums?|rotors?|llps?)\b"
)
UNFIT = (
    r"\b(?:rej(?:ect(?:ed|ion)?)?|fail(?:ed|s|ure)?|unserviceable|unserv|unsat(?:isfactory)?"
    r"|unacceptable|unairworthy|unfit|scrap(?:ped)?|condemned|quarantined?|ber|defective|burst"
    r"|no ?go|nok|red tag(?:ged)?|non ?conform\w+|withdrawn from service"
    r"|not (?:ok|accept\w+|serviceable|airworthy|satisfactory|pass(?:ed)?|fit for \w+)"
    r"|(?:beyond|out of|outside|exceeds?) (?:\w+ )?(?:limits?|tolerance|repair)"
    r"|(?:do not|not (?:to be|for)) (?:re ?)?(?:use|fly|flight|install|fit)\w*)\b"
)
_PART_NAME = r"(?:(?:fan|[lhi]p[ct]|compressor|turbine|stage|stg|\d+(?:st|nd|rd|th)?) )*"
_OTHER_ITEM = (
    r"(?:blades?|vanes?|ngvs?|nozzles?|cases?|casings?|liners?|shrouds?|brackets?|tubes?|pipes?"
    r"|ducts?|housings?|combustors?|frames?|panels?|cowl\w*|fairings?|windshields?|windscreens?"
    r"|windows?|lens|clamps?|pumps?|valves?|sensors?|probes?|harness|igniters?|lights?)"
)
# The item must end its phrase, since a "blade slot" is in the disc.
_CRACK_OF_ANOTHER = (
    rf"\b{_OTHER_ITEM} (?:(?:was|were|is|are|found) )*{CRACK}(?= ,|$| (?:replaced|changed))"
    rf"|\b{CRACK} (?:(?:found|in|on|the|a|outer|inner) )*{_PART_NAME}{_OTHER_ITEM}"
    r"(?= ,|$| (?:was )?(?:replaced|changed|repaired|found|noted)\b)"
)
_AMOUNT = r"\d[\d,]* (?:(?:more|further|flight) )?(?:cyc\w*|fc|hours|hrs|fh)\b"
_BY_ORDER = r"(?:under|per|due to) (?:ad|a?sb)\b"
_LIFE_CUT = (
    r"\b(?:life|limit)(?: (?:is|was|has|been|now))* (?:reduced|lowered|cut|restricted|revised)\b"
    r"|\b(?:reduced|lowered|restricted) (?:life|limit)|\b(?:life limited|limit now|new limit)"
    r"(?: is| to| at)? \d"
    r"|(?<!no )\b(?:life|cycle) penalty|\bpenalty (?:of )?\d|\bdeduct\w* \d"
    r"|\b(?:replaced?|removed?|retired?|scrap(?:ped)?) within \d"
    rf"|\b(?:only|good for|add|excludes?) {_AMOUNT}"
    rf"|\b{_AMOUNT} (?:only|(?:remaining|left) {_BY_ORDER})"
    r"|\bdraw ?down\b|\blife halved|\b(?:li[fv]es?|limits?)\b[^,]* reduced by \d"
    r"|\b(?:actual|true|correct) csn (?:is )?\d|\bwithdraw from service (?:by|before)\b"
)
# These hold a word of unfitness or removal, and report neither of the row's own part.
_NO_EVENT = (
    r"\breject\w* (?:take ?off|to(?= ,|$| at| due)|landing|start)|\bfail ?safe\b"
    r"|\b(?:reject|rejection|scrap|removal) (?:limits?|criteria|life|rate|value|due|when)\b"
    r"|\b(?:reject|scrap|removal) (?:at|by|before) (?:\d|next|life|limit|expir)"
    r"|\b(?:to|will|must|shall|should) be (?:\w+ )?(?:scrapped|removed|replaced|rejected)\b"
    r"|\b(?:due|planned|plan|scheduled|forecast|next) (?:for )?(?:scrap|removal)\b"
    r"|\bremoval (?:is (?:planned|scheduled|forecast|expected)|(?:planned|scheduled) for)\b"
    rf"|\b{_OTHER_ITEM} (?:fail\w*|removed|rejected|scrapped)\b|\bfailed {_OTHER_ITEM}\b"
    r"|\b(?:corrosion|coating|paint|plating|nicks?|dents?|scratch\w*|material) removed\b"
    r"|\b(?:bearing|gearbox|egt(?: margin)?) fail\w*|\bfailed (?:bearing|gearbox|egt)\b"
    r"|\b(?:released from|out of) quarantine|\b(?:unserviceable|failed) (?:engine|esn|aircraft)\b"
    r"|\b(?:not|never) (?:been )?removed\b|\b(?:requires?|needs?) removal\b"
)
_PUT_BACK = r"\bremoved\b.*(?<!not )(?<!be )\b(?:re ?install|re ?fit|installed again)"
_REMOVED = (
    r"\b(?:removed|rmvd?|removal|uninstalled|robbed|cannibali[sz]ed|taken (?:off|out)"
    r"|not (?:installed|fitted)|no longer (?:installed|fitted)|off (?:the )?engine|replaced by)\b"
    r"|^(?:off|remove)$"
)
_NEIGHBOUR = (
    r"\b(?:mating|adjacent|neighbou?ring|sister|another|other|replaces|replacing|replacement for)\b"
)
_FATE = rf"(?:{CRACK}|rejected|scrapped|failed|unserviceable|removed)"
_A_PART = rf"{_PART_NAME}(?:{LIFE_LIMITED}|part|unit|one|seal)"
_FATE_OF_A_PREDECESSOR = (
    rf"\b(?:previous|former) {_A_PART}(?: \w*\d\w*)? (?:was )?(?:found )?{_FATE}"
    rf"|(?:\breplaces|^replacement for|(?:installed|fitted) in place of) (?:an? |the )?{_FATE}"
    rf" {_A_PART}(?=(?: sn)?(?: \w*\d\w*)?(?: ,|$))"
)
_A_CRITERION = (
    r"(?:notes? , )?(?:any )?crack(?:s|ing)? (?:is|are)"
    r" (?:(?:a )?(?:cause|grounds|reason) for \w+|not (?:permitted|allowed|acceptable))"
)
_STILL_WANTED = r"\b(?:await\w*|order\w*|need\w*|requir\w*|pending|due|expected|eta|to be)\b"
_FOOTNOTE_MARK = r"(?i)\s*([*\u2020\u2021]+|\(\w\)|\[\w\]|note \d\b|\d\)(?= ))"
_GENERAL = r"\b(?:no|not|none|never|neither|nor|if|when|any|all|llps)\b"
_DONE = r"\b(?:rejected|scrapped|unserviceable|failed|condemned|removed)\b"
_ROW = r"(?:(?:this|the) )?(?:flight|flt|leg|sector|entry|row|line|record|sheet|visit|transaction)"
# What a system writes to strike a row out.
VOID_MARKS = r"void(?:ed)?|cancell?ed|cancel|cnx|cncl|cnl|cxld?|deleted?|annulled"
_VOID = rf"(?:{VOID_MARKS}|duplicate|superseded|not flown)"
_VOIDED = (
    # A cancelled defect or work order is not a cancelled row, so the clause must be of the row.
    rf"(?:^|, )(?:{_ROW} (?:was |is )?)?{_VOID}(?: {_ROW})?(?: ,|$| (?:due|by|of|see|for|as)\b)"
    r"|\b(?:entered|logged|recorded|raised) in error\b|\bdid not (?:fly|operate)\b"
    r"|\bdo not count\b|\bdisregard(?: this \w+)?$|\bwrong (?:sn|serial)\b"
)


@lru_cache(maxsize=65536)
def events_in(text: str) -> tuple[Event, ...]:
    """What the text reports as having happened, the gravest first."""
    words = asserted(said(text))
    is_of_a_disc = re.search(LIFE_LIMITED, words)
    of_the_part = words if is_of_a_disc else re.sub(_CRACK_OF_ANOTHER, ",", words)
    of_the_part = re.sub(_NO_EVENT, ",", of_the_part)
    found = {
        Event.CRACK: re.search(rf"\b{CRACK}\b", of_the_part),
        Event.REJECTION: re.search(UNFIT, of_the_part),
        Event.LIFE_CUT: re.search(_LIFE_CUT, words),
        Event.REMOVAL: re.search(_REMOVED, re.sub(_PUT_BACK, ",", of_the_part)),
        Event.VOIDING: re.search(_VOIDED, words),
    }
    return tuple(event for event, match in found.items() if match)


def is_scrapped(text: str) -> bool:
    """Whether that is done, and not forbidden or still to be decided."""
    done = r"(?<!not )(?<!be )\bscrapped\b|(?:^|, )scrap(?: ,|$| (?:due|for|as)\b)"
    return re.search(done, said(text)) is not None and "?" not in text


def is_news_of_a_disc(text: str) -> bool:
    """Whether it says that one was rejected or removed. A non-incident statement does not."""
    words = said(text)
    is_done = re.search(_DONE, words) and not re.search(_GENERAL, words)
    return bool(is_done) and names_a_life_limited_part(text)


def is_a_footnote_of_news(text: str) -> bool:
    """As "* Rejected at FPI" is, of whatever row. A legend or a word on the engine is not."""
    words = said(text)
    is_a_footnote = footnote_mark(text) or re.match(r"(?:notes?|remarks?|nb) ,", words)
    is_other = re.search(rf"{_GENERAL}|=|\b(?:denotes|indicates|engine|esn|aircraft|apu)\b", words)
    return bool(is_a_footnote and re.search(_DONE, words) and not is_other)


def footnote_mark(text: str) -> str | None:
    """The star or the number with which a footnote begins."""
    found = re.match(_FOOTNOTE_MARK, text)
    return found[1] if found else None


def is_a_standing_rule(text: str) -> bool:
    """As "Any part found cracked must be reported" is. It says of no part that it is."""
    words = said(text)
    is_of_the_past = re.search(r"\d|\b(?:was|were|been|had)\b", words)
    is_a_criterion = re.fullmatch(_A_CRITERION, words)
    is_a_rule = is_a_criterion or re.match(
        r"(?:notes? , )?(?:any|if)\b[^,]*(?:,[^,]*)?\b(?:must|shall|should)\b", words
    )
    return bool(is_a_rule and not is_of_the_past)


def of_the_part_itself(text: str) -> str:
    """Without what befell the one that it replaced, as in "Previous disk rejected"."""
    words = re.sub(r"(\breplaced\b[^,]*, )old\b", r"\1previous", said(text))
    words, count = re.subn(_FATE_OF_A_PREDECESSOR, ",", words)
    return words if count and not re.search(_STILL_WANTED, words) else text


def names_a_serial(text: str) -> bool:
    """Whether it has what may be a part's serial. An engine's has digits alone, as a rule."""
    mixed = r"(?<!from )\b(?!wo|sb|ad|esn)(?=[a-z\d]*\d{3})(?=\d*[a-z])[a-z\d]{6,}\b"
    return re.search(rf"{mixed}|(?<!engine )\bsn \w*\d", said(text)) is not None


def names_a_life_limited_part(text: str) -> bool:
    return re.search(LIFE_LIMITED, said(text)) is not None


def is_from_another_engine(text: str, engines: Collection[str]) -> bool:
    """Words such as "removed from 770002" are history, for a part that is now elsewhere."""
    donor = re.search(r"\b(?:from|ex|off)\b[^\d,]*?(\w*\d{4}\w*)", said(text))
    return donor is not None and donor[1] not in map(str.lower, engines)


def may_be_of_another_part(text: str, serial: str) -> bool:
    """Whether the text speaks of a neighbour, or names a serial of the same form as this one."""

    def form(name: str) -> str:
        return re.sub(r"\d", "9", re.sub(r"[^\W\d]", "A", name))

    others = [w for w in re.findall(r"[\w/-]+", text) if w != serial and form(w) == form(serial)]
    neighbour = re.search(_NEIGHBOUR, said(text))
    return bool(neighbour or (others and len(serial) > 4))


def replaced_serial(text: str) -> str | None:
    """The serial in a remark such as "Replaces QC30610"."""
    found = re.search(
        r"(?i)\b(?:replaces|replacing|replacement for|in place of|instead of)\s+(?:S/?N\W*)?"
        r"([\w/-]*\d[\w/-]*)",
        text,
    )
    return found[1] if found else None
