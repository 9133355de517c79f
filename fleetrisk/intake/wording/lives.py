"""The life limits that free text states."""

import re
from functools import lru_cache
from typing import NamedTuple

from fleetrisk.intake.wording.phrases import said

# Every English text that states a limit holds one of these, so most cells need no closer look.
LIMIT_STEMS = "li[fm]|restrict|rated|max|exceed|nte|expir|retire|remov|replace|scrap|discard|withdr"
_PLAINLY_OF_A_LIMIT = (
    r"\b(?:limit(?:ed|ation)?|restrict\w*|not (?:to )?exceed|nte|expires?|retire(?:ment)?|remove"
    r"|replace|scrap|discard|withdraw|(?:removal|replacement)(?: of(?: \w+){1,4}?)? (?:by|before)"
    r"|be (?:retired|removed|replaced|scrapped|discarded|withdrawn)"
    r"|life(?=(?: is| of| now| to| ,)* \d))\b"
)
# After these a figure is a limit only with its unit, since a thrust too may be "derated to 24K".
_PERHAPS_OF_A_LIMIT = r"\b(?:life|limits|de ?rated|max(?:imum)?)\b"
_STATED_LIMIT = re.compile(
    rf"(?:{_PLAINLY_OF_A_LIMIT}|{_PERHAPS_OF_A_LIMIT})(?: [^\s\d,]+){{0,7}}?(?: ,)?"
    r" (?P<figure>\d{3,5})\b(?=(?: (?P<unit>\S+))?)"
)
# With one of these before it in its clause, a figure is no limit since new.
_OF_ANOTHER_FIGURE = (
    r"\b(?:remain\w*|rem|left|used|consumed|within|since(?! new)|stub|inspect\w*|soft|shelf|goal"
    r"|warranty|build|penalty|less than|install\w*(?= at)|overhaul\w*|limit(?:er|ing)|thrust"
    r"|limited (?:by|parts)|low(?:est)?|min(?:imum)?|average|first|next"
    r"|(?:extended|increased) by|previous|former|original|old|limits (?:the )?engine)\b"
)
_AFTER_ANOTHER_FIGURE = r"(?: [^\s,]+)? (?:remain\w*|left|used|consumed|since(?! new)|thrust)\b"
_CYCLES = r"cyc\w*|e?fc|csn"
_OTHER_UNITS = r"mm|in|days?|months?|years?|rpm|deg\w*|[cf]|kg|lbs?|lbf|kn|psi|%|usd|eur"
_HOURS = r"hours?|hrs?|h|e?fh|tsn"
# The numbers of documents and of parts, and dates.
_NO_FIGURE = (
    r"(?i)\b(?:ad|a?sb|eo|wo|rev|report|repair|rep|task|[esp]/?n|[em]sn|id)\b\W*(?:[a-z]{1,4}-?)?\d\S*"
    r"|\b\d\w*(?:[-/]\w+)+|\b\d\d?\.\d\d?\.\d+"
    r"|(?<!limit )(?<!limit: )(?<!to )\b(?:19|20)\d\d\b(?!\W*(?:cyc|csn|e?f[ch]|h\b|h[or]))"
)
_FORMER_FIGURE = r"\b(?:from|was|previously|instead of) \d+"


class StatedLimit(NamedTuple):
    figure: int
    is_of_hours: bool


def new_limits(text: str) -> list[str]:
    """The figures in a report of a cut in life, without the one that it was cut from."""
    return re.findall(r"\d+", re.sub(_FORMER_FIGURE, "", _bare(text)))


@lru_cache(maxsize=65536)
def stated_limits(text: str) -> tuple[StatedLimit, ...]:
    """From a remark such as "Limited to 12,500 cycles" or "Retire at 30000 hours per AD"."""
    if not re.search(r"\d", text):
        return ()
    words = re.sub(_FORMER_FIGURE, "", _bare(re.sub(_NO_FIGURE, " ", _whole_figures(text))))
    words = " ".join(words.split())
    limits = []
    for found in _STATED_LIMIT.finditer(words):
        clause = words[words.rfind(",", 0, found.start()) + 1 : found.end()]
        unit, rest = found["unit"] or "", words[found.end() :]
        if re.search(_OF_ANOTHER_FIGURE, clause) or re.match(_AFTER_ANOTHER_FIGURE, rest):
            continue
        is_of_hours = re.fullmatch(_HOURS, unit) or re.search(r"\b(?:hours?|tsn) ", found[0])
        is_of_cycles = re.fullmatch(_CYCLES, unit) or re.search(rf"\b(?:{_CYCLES}) ", found[0])
        is_plain = re.search(_PLAINLY_OF_A_LIMIT, found[0]) and not re.fullmatch(_OTHER_UNITS, unit)
        if is_of_hours or is_of_cycles or is_plain:
            limits.append(StatedLimit(int(found["figure"]), bool(is_of_hours)))
    return tuple(limits)


def says_life_is_over(text: str) -> bool:
    over = r"(?:life|time) (?:expired|ex)|no life (?:left|remaining)"
    of_no_part_here = r"(?<!not )(?<!when )(?<!if )(?<!replaced )(?<!replaces )"
    return re.search(rf"{of_no_part_here}\b(?:{over})\b", said(text)) is not None


def as_digits(limit: str) -> str:
    """A limit's cell, as `new_limits` would give its figure."""
    return next(iter(re.findall(r"\d+", _bare(re.sub(r"\.0{4,}$", "", limit)))), "")


def _whole_figures(text: str) -> str:
    """Each of "15,000", "15k" and "15000FC" has 15000 as a word."""
    text = re.sub(r"(?i)\b(\d+)k\b", r"\g<1>000", re.sub(r"(?<=\d)[,.'](?=\d{3}(?!\d))", "", text))
    return re.sub(rf"(?i)\b(\d+)({_CYCLES}|{_HOURS})\b", r"\1 \2", text)


def _bare(text: str) -> str:
    return said(re.sub(r"(?<=\d)[,. '](?=\d{3}\b)", "", text))
