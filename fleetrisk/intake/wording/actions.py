"""The words of a log of changes: what was done, and where an engine is."""

import re

from fleetrisk.intake.wording.phrases import EMPTY, said
from fleetrisk.model.records import columns_of

ACTIONS = next(column.choices for column in columns_of("movements") if column.name == "action")
_ITEM = r"(?:(?:engine|eng|part|component|comp|module|llp|(?:un)?scheduled|(?:un)?sched|new) )*"
_ACTIONS = {
    "install": r"(?:re ?)?(?:install(?:ed|ation)?|fit(?:ted|ting|ment)?)|inst?|instl|on(?: wing)?",
    "remove": (
        r"remov(?:e|ed|al)|rem|rmv[dl]?|remv|off(?: wing)?|(?:un|de) ?install(?:ed|ation)?"
        r"|dismantled?|rob(?:bed|bery)?|cannibali[sz]\w+"
    ),
    "scrap": r"scrap(?:ped|ping)?",
}
INITIALS = {"i": "install", "r": "remove"}
_EXCHANGE = (
    r"(?:ex)?changed?|replace(?:d|ment)?|swap(?:ped)?|r and [ir]|r[ir]|ir"
    r"|(?:rem\w*|inst\w*|off|on) (?:/|and) (?:rem\w*|inst\w*|repl\w*|off|on)"
)
_OFF_THE_WING = (
    r"(?:serviceable |unserviceable )?spare(?: engine| pool| \d+)?|(?:in |at )?(?:the )?(?:shop|mro"
    r"|stor(?:age|ed|es?)|stock|pool|overhaul|repair)(?: visit)?|(?:on )?stand|off wing|removed"
    r"|uninstalled|not (?:installed|fitted)"
)
_TO_BE_DONE = (
    r"planned|pending|open|proposed|requested|forecast|due|to do|to be done|(?:deferred|postponed)"
    r"(?: (?:to|until) .*)?|not (?:yet )?(?:done|started|completed|performed|carried out)|reversed"
)
_DEEDS = {"off": "removed|replaced|changed", "on": "installed|fitted"}
_STILL_THERE = (
    r"(?:still |currently )?(?:installed|fitted|on wing|in service|on)|current|present|to date"
    r"|now|open|ongoing|in (?:work|shop|progress)|wip|active|tb[acd]|none|nil"
    # A database gives an open span a last day that is far off.
    r"|.*\b(?:9999|2999)\b.*"
)


def action_of(text: str) -> str | None:
    words = said(text)
    if (own := words.replace(" ", "-")) in ACTIONS:
        return own
    note = r"(?: , (?:un)?sched\w*)?"
    matching = (
        a for a, form in _ACTIONS.items() if re.fullmatch(f"{_ITEM}(?:{form}){note}", words)
    )
    return next(matching, None)


def is_an_exchange(text: str) -> bool:
    """One came off and another went on."""
    return re.fullmatch(f"{_ITEM}(?:{_EXCHANGE})", said(text)) is not None


def is_off_the_wing(text: str) -> bool:
    return any(re.fullmatch(_OFF_THE_WING, clause) for clause in said(text).split(" , "))


def is_still_to_be_done(remark: str, side: str) -> bool:
    """`side` is "off" for a removal, and "on" for a fitting."""
    undone = rf"{_TO_BE_DONE}|(?:part )?(?:to be|not(?: yet)?) (?:{_DEEDS[side]})(?: .*)?"
    return any(re.fullmatch(undone, clause) for clause in said(remark).split(" , "))


def is_not_yet(text: str) -> bool:
    """What stands in place of the date of a removal or a release that has not happened."""
    return said(text) in EMPTY or re.fullmatch(_STILL_THERE, said(text)) is not None
