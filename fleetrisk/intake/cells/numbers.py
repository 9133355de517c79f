"""Numbers as people write them: 30,000  30 000  56'000  2,5  19267:31  32748FH  NEW  UNK."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools
from fleetrisk.intake.cells.parsed import BadCell, Parsed, spoilt_cell
from fleetrisk.intake.languages import in_english
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import NUMBER, shown, to_mask
from fleetrisk.model.records import LARGEST_NUMBER, LARGEST_RATE, Cell
from fleetrisk.model.tables import CELL_TYPES

_HOURS = (Cell.HOURS, Cell.TOTAL_HOURS, Cell.LIMIT_HOURS)
_WHOLE_CYCLES = (Cell.TOTAL_CYCLES, Cell.LIMIT_CYCLES, Cell.REMAINDER)
_CYCLES = (Cell.CYCLES, *_WHOLE_CYCLES)
_LIMITS = (Cell.LIMIT_HOURS, Cell.LIMIT_CYCLES, Cell.REMAINDER)
NO_LIMIT = {"N/L", "NL", "NLL", "NO LIMIT", "NO LIFE LIMIT", "NOT LIMITED", "NONE", "INDEFINITE"}
NO_LIMIT |= {"UNLIMITED", "UNLTD", "UNLIM", "UNL", "NOT LIFE LIMITED"}
NO_LIMIT |= {"OC", "O/C", "ON CONDITION", "ON-CONDITION", "ON COND", "OCCM", "OC/CM", "CM"}
_TOTALS = (Cell.TOTAL_HOURS, Cell.TOTAL_CYCLES)
UNKNOWN = {"UNK", "UNKN", "UNKNOWN", "NOT KNOWN", "N/K", "NO DATA"}
NOT_APPLICABLE = {"N/A", "NA", "N.A."}
_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
# One mark with three digits after it: thousands or decimals.
_EITHER = r"[1-9]\d{0,2}[.,]\d{3}"
_PLAIN = r"\d{1,15}(\.\d{1,20})?"


@dataclass(frozen=True)
class _Number:
    """Its value under each decimal mark that can read it."""

    by_mark: dict[str, float]

    @property
    def proves(self) -> str | None:
        return next(iter(self.by_mark)) if len(self.by_mark) == 1 else None


def mark_shown_by(figures: Iterable[tuple[str, Cell]]) -> str | None:
    """The decimal mark that a sheet's figures show between them, if they agree."""
    marks = set()
    for text, cell in figures:
        if either := re.fullmatch(rf"({_EITHER})\D*", text):
            # Totals of cycles are whole, and no part is limited to 20.000 of them.
            if cell is Cell.LIMIT_CYCLES or (cell in _WHOLE_CYCLES and "," in text):
                marks.add(_OTHER[either[1][-4]])
        elif not text.startswith(NUMBER):
            with suppress(BadCell):
                marks.add(_read(text, cell, Options()).proves or "")
    marks.discard("")
    return marks.pop() if len(marks) == 1 else None


def read_numbers(
    texts: pa.Array, cell: Cell, options: Options, comma_separated: bool, mark: str | None = None
) -> Parsed:
    """`mark` is the decimal mark of the rest of the sheet, for a column that shows none."""
    values = np.full(len(texts), np.nan)
    faults: dict[int, BadCell] = {}

    # Most texts are plain, and are read all at once.
    plain = _matching(texts, _PLAIN) & ~_matching(texts, _EITHER)
    pointed = plain & to_mask(pc.match_substring(texts, "."))
    if options.decimal == "comma":
        plain &= ~pointed
    values[plain] = texts.filter(plain).cast(pa.float64()).to_numpy()

    numbers: dict[int, _Number] = {}
    rest = np.flatnonzero(~plain & to_mask(pc.not_equal(texts, "")))
    written = dict(zip(rest.tolist(), texts.take(rest).to_pylist(), strict=True))
    for place, text in written.items():
        try:
            numbers[place] = _read(text, cell, options)
        except BadCell as fault:
            faults[place] = fault

    proven = {number.proves for number in numbers.values()} | ({"."} if pointed.any() else set())
    marks = {each for each in proven if each} or set(mark or "")
    for place, number in numbers.items():
        try:
            values[place] = _settle(written[place], number, marks, cell, options, comma_separated)
        except BadCell as fault:
            faults[place] = fault

    largest = LARGEST_RATE if cell is Cell.RATE else LARGEST_NUMBER
    wrong = np.abs(values) > largest
    for place in np.flatnonzero(wrong).tolist():
        cause = f"{shown(texts[place].as_py())} is above the limit of {largest:,.0f}"
        faults[place] = BadCell(cause, "check the figure")
    if cell is Cell.WHOLE:
        for place in np.flatnonzero(~wrong & (values != np.floor(values)) & (values > 0)).tolist():
            faults[place] = BadCell(f"{shown(texts[place].as_py())} is not whole", "give a count")
    values[list(faults)] = np.nan
    return Parsed(pa.array(values, from_pandas=True).cast(CELL_TYPES[cell]), faults)


def _matching(texts: pa.Array, pattern: str) -> Bools:
    return to_mask(pc.match_substring_regex(texts, f"^{pattern}$"))


def _settle(
    text: str, number: _Number, marks: set[str], cell: Cell, options: Options, comma_separated: bool
) -> float:
    readings = number.by_mark
    if number.proves is None and (readings["."] == readings[","] or np.isnan(readings["."])):
        return readings["."]
    if options.decimal:
        if _MARKS[options.decimal] not in readings:
            raise BadCell(
                f"{shown(text)} does not have a decimal {options.decimal}",
                "correct it, or leave out --decimal",
            )
        return readings[_MARKS[options.decimal]]
    if number.proves:
        return readings[number.proves]
    if len(marks) == 1:
        return readings[next(iter(marks))]
    if not marks:
        # Cycles since new are whole, and a point in a comma-separated file is a decimal point.
        if cell in _WHOLE_CYCLES and "," in text:
            return readings["."]
        if comma_separated and "." in text and cell not in _WHOLE_CYCLES:
            return readings["."]
    low, high = sorted(readings.values())
    raise BadCell(
        f"{shown(text)} could be {low:g} or {high:.0f}, and the column does not settle it",
        "give --decimal point or --decimal comma",
    )


def _read(text: str, cell: Cell, options: Options) -> _Number:
    if fault := spoilt_cell(text):
        raise fault
    word = text.removeprefix(NUMBER)
    word = (in_english(word) if re.search(r"[^\W\d]", word) else word).upper()
    if cell in (*_TOTALS, *_LIMITS):
        # Marks of footnotes, and a share in brackets: 5,380*, 5,380 (1) and 5'380 (27%).
        word = re.sub(r"^\*+ *(?=\d)|(?<=\w) *(?:\*+|\((?:\d|-?[\d.,]+ ?%)\))$", "", word)
    if cell in _LIMITS and word in NO_LIMIT:
        return _either_way(np.nan)
    if cell is Cell.REMAINDER:
        if below := re.fullmatch(r"[-\u2212] *(\d.*)|\((\d.*)\)", word):
            size = _read(NUMBER * text.startswith(NUMBER) + (below[1] or below[2]), cell, options)
            return _Number({mark: -value for mark, value in size.by_mark.items()})
        if re.search(r":|H(?:RS?|OURS)?$", word):
            cell = Cell.LIMIT_HOURS
    if cell in _TOTALS:
        if word == "NEW":
            return _either_way(0.0)
        if word in UNKNOWN or (word in NOT_APPLICABLE and options.na == "unknown"):
            return _either_way(np.nan)
        if word in NOT_APPLICABLE:
            raise BadCell(
                f"{shown(text)} may mean several things",
                "write the figure, NEW or UNK; or give --na unknown",
            )
    if re.match(r"[-\u2212(]\s*[\d.,]*[1-9]", word):
        raise BadCell(
            f"{shown(text)} is negative",
            "give 0 or more; a stored record that is wrong is retracted, not offset",
        )
    if re.fullmatch(rf"{NUMBER}-?\d+(\.\d+)?([eE][-+]?\d+)?", text, re.ASCII):
        return _either_way(abs(float(word)))

    word = word.removeprefix("+")
    if cell in _HOURS:
        word = re.sub(r"[\s/]*(?:E?FH|HRS?|HOURS|H)\.?$", "", word)
        word = re.sub(r"(?<=\d) ?H(?:RS?|OURS)? ?([0-5]\d)(?: ?M(?:IN\w*)?)?$", r":\1", word)
        if clock := re.fullmatch(r"([^:]+):([0-5]\d)(?::([0-5]\d))?", word, re.ASCII):
            # Before the minutes, any mark can only group thousands.
            hours = {mark: _value(clock[1], mark, whole=True) for mark in _OTHER}
            fraction = int(clock[2]) / 60 + int(clock[3] or 0) / 3600
            if found := {mark: h + fraction for mark, h in hours.items() if h is not None}:
                return _Number(found)
    elif cell in _CYCLES:
        word = re.sub(r"[\s/]*(?:E?FC|CYC?S?|CYCLES?|C|CSN|LDGS?)\.?$", "", word)
    if found := {mark: value for mark in _OTHER if (value := _value(word, mark)) is not None}:
        return _Number(found)
    markers = ", NEW or UNK" if cell in _TOTALS else ""
    example = "2.5 or 2:30" if cell in _HOURS else "1500"
    raise BadCell(f"{shown(text)} is not a number", f"write a number such as {example}{markers}")


def _either_way(value: float) -> _Number:
    return _Number(dict.fromkeys(_OTHER, value))


def _value(word: str, mark: str, *, whole: bool = False) -> float | None:
    """The number, if `mark` is the decimal mark."""
    group = rf"[{_OTHER[mark]} '\u2019\u00a0\u2009\u202f]"
    grouped = rf"[1-9]\d{{0,2}}(?P<group>{group})\d{{3}}(?:(?P=group)\d{{3}})*"
    rest = "" if whole else rf"(?:[{mark}](?P<fraction>\d+))?(?P<power>E[-+]?\d{{1,2}})?"
    found = re.fullmatch(rf"(?P<whole>{grouped}|\d+|(?=[{mark}]\d)){rest}", word, re.ASCII)
    if found is None or (found["group"] and not whole and found["power"]):
        return None
    digits = re.sub(r"\D", "", found["whole"]) or "0"
    return float(digits if whole else f"{digits}.{found['fraction'] or 0}{found['power'] or ''}")
