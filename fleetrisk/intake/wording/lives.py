"""The life limits that free text states."""

import re

from fleetrisk.intake.wording.phrases import said

_STATED_LIMIT = (
    r"\b(?:limit(?:ed)?(?: is| to| of| at)?|(?:remov|retir|scrap|discard)\w* (?:before|by|at))"
    r"(?: csn)? (\d{3,6})(?= csn| cyc| fc| ,|$| per| by| iaw)"
)


def new_limits(text: str) -> list[str]:
    """The figures in a report of a cut in life, without the one that it was cut from."""
    return re.findall(r"\d+", re.sub(r"\b(?:from|was|previously|instead of) \d+", "", _bare(text)))


def stated_limit(text: str) -> int | None:
    """In cycles, from a remark such as "Limited to 12,500 cycles"."""
    limits = re.findall(_STATED_LIMIT, _bare(text))
    return min(map(int, limits), default=None)


def as_digits(limit: str) -> str:
    """A limit's cell, as `new_limits` would give its figure."""
    return next(iter(re.findall(r"\d+", _bare(re.sub(r"\.0{4,}$", "", limit)))), "")


def _bare(text: str) -> str:
    return said(re.sub(r"(?<=\d)[,. '](?=\d{3}\b)", "", text))
