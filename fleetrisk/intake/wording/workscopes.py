"""How deep a shop visit went, from its workscope in words."""

import re

from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.phrases import said

# The deepest comes first.
_DEPTHS = {
    "piece-part": (
        r"overhaul(?:ed)?|ovh|ovhl|oh|piece parts?(?: exposure| inspection)?"
        r"|(?:full|complete) (?:strip|tear ?down|disassembly)"
    ),
    "module": (
        r"(?:core |hot section )?(?:performance |perf )?restoration|prsv|c?pr|hsi"
        r"|(?:core |hot section )(?:refurbishment|inspection|repair|performance)"
        r"|modul(?:e|ar)(?: (?:change|exchange|swap|replacement))?"
    ),
    "engine": (
        r"quick turn|qt|test(?: cell)?(?: run)?|borescope(?: inspection)?|bsi|preservation"
        r"|externals?|qec(?: change| swap)?|on wing|no disassembly|^engine(?: level)?$"
    ),
}
DEPTHS = tuple(_DEPTHS)
_ONE_MODULE_CHANGED = r"(?i)(fan|[lhi]p[ct]) module (?:change|exchange|swap|replacement)"
_FILLER = (
    r"\b(?:full|complete|engine|shop|visit|sv|workscope|level|only|and|with|1st|2nd|3rd)\b|[,/]"
)
# Work that adds nothing to the depth of an overhaul, and is not plain by itself.
_WITHIN_AN_OVERHAUL = (
    r"\b(?:core |all )?(?:llps?)(?: (?:replacement|change|exchange))?\b|\brepair\b"
)


def depth_of(text: str) -> str | None:
    """None unless every word is known: "HPT overhaul" goes deep in one module only.

    A workscope that changes one module gives its name too, as in "module:HPT".
    """
    if changed := re.fullmatch(_ONE_MODULE_CHANGED, plain(text)):
        return f"module:{changed[1]}"
    words, found = said(text), []
    for depth, form in _DEPTHS.items():
        words, count = re.subn(rf"\b(?:{form})\b", "-", words)
        found += [depth] * count
    if len(set(found)) > 1 and re.search(r"- -|\bonly\b", words):
        # One word narrows the other, as in "module overhaul".
        return None
    if found[:1] == ["piece-part"]:
        words = re.sub(
            rf"(?<=and )(?:{_WITHIN_AN_OVERHAUL})|(?<=[,/] )(?:{_WITHIN_AN_OVERHAUL})"
            rf"|(?<=with )(?:{_WITHIN_AN_OVERHAUL})",
            " ",
            words,
        )
    return found[0] if found and not re.sub(_FILLER, " ", words).strip("- ") else None
