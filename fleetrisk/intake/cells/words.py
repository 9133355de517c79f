"""Identifiers, choices and yes-or-no cells."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.errors import misspelling_of
from fleetrisk.intake import limits
from fleetrisk.intake.cells.parsed import BadCell, Parsed, spoilt_cell
from fleetrisk.intake.sheet import DATE, NUMBER, shown, to_mask

_AS_TEXT = "format the column as text in the spreadsheet, and type the value again"
_FLAGS = {"true": True, "yes": True, "y": True, "1": True}
_FLAGS |= {"false": False, "no": False, "n": False, "0": False}
_SUSPECT = rf"^{DATE}|^{NUMBER}.*\D|^#[A-Z/0]+[!?]$|^#N/A$|^###+$|^\d[.,]\d+E\+\d+$|[\x00-\x1f\x7f]"
# Taken as names, these would put every such part in one module, or send flying to no real engine.
_PLACEHOLDER = r"^(?:-+|n/a|\?+)$"


def read_identifiers(texts: pa.Array, *, may_be_blank: bool) -> Parsed:
    too_long = to_mask(pc.greater(pc.utf8_length(texts), limits.IDENTIFIER_CHARACTERS))
    suspect = too_long | to_mask(pc.match_substring_regex(texts, _SUSPECT))
    if may_be_blank:
        suspect |= to_mask(pc.match_substring_regex(texts, _PLACEHOLDER, ignore_case=True))
    faults = {place: _fault(texts[place].as_py()) for place in np.flatnonzero(suspect).tolist()}
    values = pc.utf8_ltrim(texts, NUMBER)
    if pc.any(pc.match_substring_regex(values, "^['=]")).as_py():
        # Undo the two ways of keeping a spreadsheet's hands off a value: '=1+1 and ="00123".
        values = pc.replace_substring_regex(values, r'^="(.*)"$', r"\1")
        values = pc.replace_substring_regex(values, r"^'('*[-=+@])", r"\1")
    if not pc.all(pc.string_is_ascii(values)).as_py():
        values = pc.replace_substring(pc.utf8_normalize(values, "NFC"), "\u00a0", " ")
    return Parsed(pc.if_else(suspect | to_mask(pc.equal(values, "")), None, values), faults)


def read_prose(texts: pa.Array) -> Parsed:
    """Free text, on one line. Nothing in it is a fault."""
    values = pc.replace_substring_regex(
        pc.utf8_ltrim(texts, NUMBER + DATE), r"\s*[\x00-\x1f]\s*", " "
    )
    values = pc.replace_substring_regex(values, r"^'('*[-=+@])", r"\1")
    return Parsed(pc.if_else(pc.match_substring_regex(values, r"^(?:-*|#[A-Z]+!)$"), None, values))


def _fault(text: str) -> BadCell:
    if fault := spoilt_cell(text):
        return fault
    if len(text) > limits.IDENTIFIER_CHARACTERS:
        return BadCell(
            f"{shown(text)} is longer than the limit of {limits.IDENTIFIER_CHARACTERS} characters",
            "shorten it",
        )
    if re.match(_PLACEHOLDER, text, re.IGNORECASE):
        return BadCell(f"{shown(text)} is not a name", "give the name, or leave the cell blank")
    if text.startswith(DATE):
        return BadCell(f"the spreadsheet has turned this into the date {shown(text)}", _AS_TEXT)
    if text.startswith("#"):
        return BadCell("the cell holds a spreadsheet error", "type the value in")
    if re.search(r"[\x00-\x1f\x7f]", text):
        return BadCell(f"{shown(text)} holds a line break or control character", "remove it")
    return BadCell(f"the spreadsheet has turned this into the number {shown(text)}", _AS_TEXT)


def read_choices(texts: pa.Array, choices: tuple[str, ...]) -> Parsed:
    return read_words(texts, {choice: choice for choice in choices}, choices, pa.string())


def read_flags(texts: pa.Array) -> Parsed:
    return read_words(texts, dict(_FLAGS), ("yes", "no"), pa.bool_())


def read_words(
    texts: pa.Array, meanings: dict[str, object], offered: tuple[str, ...], kind: pa.DataType
) -> Parsed:
    def folded(text: str) -> str:
        return re.sub(r"[\s_]", "-", text.removeprefix(NUMBER).lower())

    values, faults = [], {}
    loosely = {folded(word): meaning for word, meaning in meanings.items()}
    for place, text in enumerate(texts.to_pylist()):
        word = folded(text)
        values.append(meanings.get(text, loosely.get(word)))
        if word and word not in loosely:
            like = misspelling_of(word, offered)
            fix = f"write {like}" if like else "write one of those"
            faults[place] = BadCell(f"{shown(text)} is not one of {', '.join(offered)}", fix)
    return Parsed(pa.array(values, kind), faults)
