"""An inspector's verdict. Clear is said only by words that are all known to mean it."""

import re
from collections.abc import Collection
from enum import StrEnum
from functools import lru_cache

from fleetrisk.intake.wording.phrases import (
    CRACK,
    EMPTY,
    NO,
    YES,
    asserted,
    denies_a_fault,
    said,
)
from fleetrisk.intake.wording.remarks import UNFIT


class Verdict(StrEnum):
    """The gravest comes first. All but the last two are results that the store keeps."""

    FAILED = "failed"
    CRACK = "crack"
    REJECTED = "rejected"
    REPAIRED = "repaired"
    CLEAR = "clear"
    # Marks that are no reason to reject a part, and no verdict on it either.
    BLEMISH = "blemish"
    NOTHING = "nothing"


class Question(StrEnum):
    """What a column's heading asks, which decides what a bare yes or no means."""

    RESULT = "result"
    FINDINGS = "findings"
    DISPOSITION = "disposition"
    IS_FIT = "is_fit"
    IS_UNFIT = "is_unfit"
    IS_CRACKED = "is_cracked"


UNFIT_VERDICTS = (Verdict.FAILED, Verdict.CRACK, Verdict.REJECTED)
RESULTS = (Verdict.CLEAR, Verdict.CRACK, Verdict.REJECTED, Verdict.FAILED, Verdict.REPAIRED)
_YES_AND_NO: dict[Question, tuple[Verdict | None, Verdict | None]] = {
    Question.FINDINGS: (None, Verdict.CLEAR),
    Question.IS_FIT: (Verdict.CLEAR, Verdict.REJECTED),
    Question.IS_UNFIT: (Verdict.REJECTED, Verdict.NOTHING),
    Question.IS_CRACKED: (Verdict.CRACK, Verdict.CLEAR),
}
# Initials, which mean this only under a heading that spells out the choice.
_INITIALS = {
    r"accept.*reject|acc.*rej": {"a": Verdict.CLEAR, "r": Verdict.REJECTED},
    r"pass.*fail": {"p": Verdict.CLEAR, "f": Verdict.REJECTED},
    r"sat.*unsat|serv.*unserv": {"s": Verdict.CLEAR, "u": Verdict.REJECTED},
}
_IN_SERVICE = r"\b(?:failed|failure) in (?:service|flight)\b|\bin service failure|\bburst\b"
_SENT_FOR_WORK = r"(?:(?:send|sent) (?:for|to) |for )?(?:repair|rework|replace)(?: required)?"
_FIT = (
    r"\b(?:pass(?:ed|es)?|accept(?:ed|able)?|acc|ok|okay|clear(?:ed)?|clr|clean|sat|satis"
    r"|satisfactory|serviceable|serv|svc|airworthy|good|conforms?|conforming|compliant|nad|ndf"
    r"|nff|nri|ndd|nil|rts|fit for (?:further )?(?:service|use|flight)"
    r"|(?:return(?:ed)?|released?) (?:to|for) service|continued? in service"
    r"|nothing (?:abnormal|to report|found))\b"
)
_FILLER = (
    r"\b(?:found|detected|noted|observed|seen|present|evident|reported|identified|recorded|was"
    r"|were|is|are|part|dis[ck]|result|all|areas?|and|condition|inspected|inspection|checked|test"
    r"|tested|fpi|eci|mpi|ut|ndt|ndi|visual|complete|completed|done|carried out|performed|closed"
    r"|re ?installed|re ?fitted|(?:use )?as is|(?:iaw|per) (?:[ec]s?mm?|amm|sb|manual)(?: \d+)*)\b"
    r"|[,/]"
)
_BLEMISH = (
    r"\b(?:minor|light|slight|normal|superficial|surface|wear|nicks?|dents?|scratch\w*|fretting"
    r"|corrosion|staining|discolou?ration|marks?|blended|polished|cleaned|only|at|on|in|of|the"
    r"|bore|rim|web|flange|(?:with)?in (?:\w+ )?limits?)\b"
)
# A clear verdict with such a remark beside it is not plainly clear.
_RESERVATION = (
    r"\b(?:indications?|suspect\w*|pending|awaiting|incomplete|inconclusive|partial\w*|provisional"
    r"|^(?:planned|deferred|draft)$|exceeded|subject to"
    r"|to be (?:scrapped|rejected)(?! (?:at|by|when))"
    r"|hold|monitor\w*|re ?(?:inspect|test|check)(?:ion)? (?:is )?(?:required|needed)|unable"
    r"|invalid|out of cal\w*|not (?:been )?(?:inspected|done|performed|completed|accessible)"
    r"|(?:bore|rim|web|slots?|holes?) only)\b"
)


@lru_cache(maxsize=65536)
def verdict_of(text: str, question: Question, heading: str = "") -> Verdict | None:
    """None if the words are not plain."""
    words = said(text)
    if words in EMPTY:
        return Verdict.NOTHING
    if words in YES | NO and question in _YES_AND_NO:
        return _YES_AND_NO[question][words in NO]
    if question is Question.IS_CRACKED and re.fullmatch(r"[\d.,]*[1-9][\d.,]* ?[a-z]{0,2}", words):
        return Verdict.CRACK
    for choice, initials in _INITIALS.items():
        if words in initials and re.search(choice, heading, re.IGNORECASE):
            return initials[words]
    return _worded_verdict(words)


def _worded_verdict(words: str) -> Verdict | None:
    rest = asserted(words)
    if re.search(_IN_SERVICE, rest):
        return Verdict.FAILED
    if re.search(rf"\b{CRACK}\b", rest):
        return Verdict.CRACK
    if re.search(UNFIT, rest) or re.fullmatch(_SENT_FOR_WORK, rest):
        return Verdict.REJECTED
    is_fit = denies_a_fault(words) or re.search(_FIT, rest)
    rest = re.sub(_FILLER, " ", re.sub(_FIT, " ", rest))
    if not rest.strip():
        return Verdict.CLEAR if is_fit else Verdict.NOTHING
    # "No cracks at bore" speaks of one place, so a place may be named only with a blemish.
    has_blemish = re.search(r"wear|nick|dent|scratch|fretting|corrosion|stain|mark|limit", rest)
    if has_blemish and not re.sub(_BLEMISH, " ", rest).strip():
        return Verdict.CLEAR if re.search(_FIT, words) else Verdict.BLEMISH
    return None


def worst(verdicts: Collection[Verdict | None]) -> Verdict | None:
    """Of one row's cells. Words that are not plain keep it from being clear, but not from unfit."""
    gravest = next((verdict for verdict in Verdict if verdict in verdicts), None)
    if gravest in UNFIT_VERDICTS:
        return gravest
    is_a_result = gravest in (Verdict.REPAIRED, Verdict.CLEAR)
    return gravest if is_a_result and None not in verdicts else None


def has_reservation(remark: str) -> bool:
    return re.search(_RESERVATION, asserted(said(remark))) is not None


def has_indication(remark: str) -> bool:
    """An indication is what a search for cracks shows, before anyone has said what it is."""
    return re.search(r"\bindications?\b", asserted(said(remark))) is not None


def crack_length_mm(text: str) -> str | None:
    """From "Crack 2 mm at bore" or "2.5mm crack". A distance to the crack is not its length."""
    size = r"(\d+(?:\.\d+)?) ?mm"
    words = said(text)
    found = re.search(rf"\bcrack(?: ,)? {size}(?! (?:from|below|above))|{size} crack\b", words)
    return (found[1] or found[2]) if found and len(re.findall(size, words)) == 1 else None
