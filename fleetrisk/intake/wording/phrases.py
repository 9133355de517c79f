"""A cell's text as plain English words, and the phrases in it that report a fault or deny one."""

import re
from functools import lru_cache

from fleetrisk.intake.languages import in_english
from fleetrisk.intake.sheet import plain

YES = {"y", "yes", "x", "true", "1", "\u2713", "\u2714", "\u221a"}
NO = {"n", "no", "false", "0", "none", "nil"}
# What people write in a cell that has nothing to say.
EMPTY = {"", "na", "n a", "not applicable"}

CRACK = r"(?:micro ?)?(?:crack\w*|crc?k[ds]?|fractur\w+|fissur\w+|ruptur\w+|broken)"
_FAULT = (
    rf"(?:{CRACK}(?: (?:like )?indications?)?|defects?|indications?|findings?|damages?|faults?"
    r"|flaws?|discontinuit\w+|anomal\w+|abnormalit\w+|discrepanc\w+|issues?|problems?|remarks?"
    r"|corrosion|wear|fretting|pitting|nicks?|dents?|scratch\w*|distortion|deformation"
    r"|reject(?:s|ions?)|failures?)"
)
_QUALIFIER = (
    r"(?:relevant|rejectable|reportable|recordable|visible|apparent|obvious|detectable|linear"
    r"|surface|fatigue|visual|dis[ck]|an?|any|(?:evidence|signs?|traces?|indications?) of"
    # "No significant cracks" allows for small ones.
    rf"|significant(?! {CRACK}))"
)
_ONE_FAULT = rf"(?:{_QUALIFIER} )*{_FAULT}"
_FOUND = r"(?:found|detected|noted|observed|seen|present|evident|reported|identified|recorded)"
_CLAUSE_ENDS = rf"(?=(?: (?:was|were|is|are))?(?: {_FOUND})?(?: ,|$))"
# Each of these words after "no cracks" says that there are some.
_EXCEPT = (
    r"(?! (?:growth|propagat|extension|increase|beyond|over|above|exceed|longer|larger|greater"
    r"|deeper|out of|outside|other than|except|apart|but))"
)
_DENIAL = re.compile(
    # A list is denied as a whole only if "or" joins it: "no wear, crack at bore" has a crack.
    r"\b(?:no|nil|without|zero|0|free (?:of|from)|clear of|negative for|absence of"
    r"|(?:did |does )?not (?:find|detect|show|reveal)) "
    rf"{_ONE_FAULT}\b(?:(?:(?: , {_ONE_FAULT})*(?: ,)? n?or {_ONE_FAULT})+\b"
    rf"|(?: (?:/|and) {_ONE_FAULT})+{_CLAUSE_ENDS})?{_EXCEPT}"
    rf"|(?:^|(?<=, )){_ONE_FAULT}(?: {_FOUND})?(?: ,)?"
    rf" (?:none|nil|no|negative|absent|0|not {_FOUND}){_CLAUSE_ENDS}"
    r"|(?<!not )\b(?:crack|defect) free\b|\bnot (?:found )?(?:cracked|rejected|damaged|scrapped)\b"
)
# This reports no crack, and says nothing of the rest of the part.
_DENIAL_OF_ONE_PLACE = re.compile(
    rf"\bno (bore|rim|web|flange|(?:blade )?slot|(?:bolt )?hole|dovetail) {CRACK}\b{_EXCEPT}"
)
# The name of a search for cracks says nothing of what it found.
_SEARCH = re.compile(
    r"(?:\bcrack (?:check|test|insp|exam|detection(?! (?:at|in|on)\b))\w*"
    rf"|\b(?:check|test|insp|exam|scan)\w* for {CRACK})\b"
    r"(?!(?: ,| was| is| and)? (?:positive|(?:[1-9]\d*|one|two|three|several|some|multiple) found"
    r"|found(?:$| (?:[1-9]|one|two|three|several|some|multiple|at|in)\b)))"
)


@lru_cache(maxsize=65536)
def said(text: str) -> str:
    """Lower-case English words. A lone comma ends each clause, and a slash stands alone."""
    text = in_english(plain(text)).lower().replace("n't", " not").replace("_", " ")
    for short, whole in (
        (r"\bu/s\b", "unserviceable"),
        (r"\bw/o(?= (?:any|crack|defect|find|indic|damage))", "without"),
        (r"\b([a-z])/([a-z])\b", r"\1\2"),
        (r"\b(?:[a-z]\.){2,}|\b[a-z]\.[a-z]\b", lambda found: found[0].replace(".", "")),
        (r"[&+]", " and "),
        (r"\s[-\u2013\u2014]+\s|[;:!()\[\]\n]|(?<!\d)[.,]|[.,](?!\d)", " , "),
        (r"[-\u2013\u2014\"'*]", " "),
        (r"([/?])", r" \1 "),
    ):
        text = re.sub(short, whole, text)
    return re.sub(r"(?: ,)+", " ,", " ".join(text.split())).strip(" ,")


def as_key(text: str) -> str:
    """How a cell is matched with a word that a profile explains."""
    return " ".join(plain(text).casefold().split())


def denies_a_fault(words: str) -> bool:
    return _DENIAL.search(words) is not None


def asserted(words: str) -> str:
    """The words without those that deny a fault or only name a search for one."""
    return _SEARCH.sub(",", _DENIAL_OF_ONE_PLACE.sub(r"\1 ,", _DENIAL.sub(",", words)))
