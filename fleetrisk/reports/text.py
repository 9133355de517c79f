"""Plain aligned tables. Nothing is cut short or wrapped, so a printed serial is always whole."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from fleetrisk.errors import counted

if TYPE_CHECKING:
    import pyarrow as pa

Row = Mapping[str, Any]
UNKNOWN, NONE, NO_RISK_MODEL = "?", "-", "no model"


@dataclass(frozen=True)
class Field:
    heading: str
    # A key of the row, or a function of it.
    value: str | Callable[[Row], Any]
    # Numbers have one, and stand at the right.
    style: Callable[[Any], str] | None = None
    blank: str | Callable[[Row], str] = NONE
    # On a web page: how it is set, and the key by which a click on its heading sorts.
    look: Literal["text", "prose", "badge", "part", "engine", "type", "share", "offers"] = "text"
    sort: str | None = None

    def value_in(self, row: Row) -> Any:
        return row[self.value] if isinstance(self.value, str) else self.value(row)

    def cell(self, row: Row) -> str:
        value = self.value_in(row)
        if value is None:
            return self.blank if isinstance(self.blank, str) else self.blank(row)
        if isinstance(value, list):
            value = ", ".join(value)
        return printable(self.style(value) if self.style else str(value))


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "\ufffd", text)


def whole(value: float) -> str:
    return f"{value:,.0f}"


def margin(value: float) -> str:
    """What is left is never rounded up."""
    return "<1" if 0 < value < 1 else f"{math.floor(round(value, 6)):,}"


def amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def rate(value: float) -> str:
    return f"{value:.4g}"


def risk(value: float) -> str:
    if value == 0:
        return "0"
    return "<1e-30" if value < 1e-30 else f"{value:.2e}" if value < 0.01 else f"{value:,.4f}"


def chance(probability: float) -> str:
    """To two figures, as people say it: 1 in 410."""
    if probability > 0.95:
        return "almost certain"
    if probability < 1e-12:
        return "under 1 in a trillion"
    odds = float(f"{1 / probability:.2g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if odds >= size:
            return f"1 in {odds / size:g} {word}"
    return f"1 in {odds:,g}"


def risk_if_known(value: float | None) -> str:
    return "not known" if value is None else risk(value)


def percent(value: float) -> str:
    return "<0.1%" if 0 < value < 0.001 else f"{value:.1%}"


def utc(moment: dt.datetime) -> str:
    return f"{moment.astimezone(dt.UTC):%Y-%m-%d %H:%M} UTC"


def source(row: Row, prefix: str = "") -> str | None:
    file, line, batch = (row[prefix + key] for key in ("file", "row", "batch"))
    place = file if line is None else f"{file}:{line}"
    return None if file is None else f"{place} (batch {batch})"


def status_word(row: Row) -> str:
    """A rejected part has the status `cracked`, but nobody should read that a crack was found."""
    is_rejected = row["status"] == "cracked" and "rejected" in (row.get("flags") or ())
    return "rejected" if is_rejected else row["status"]


def missing(row: Row) -> str:
    """What stands for a figure that a part lacks: not known, or not applying to it."""
    return UNKNOWN if row["status"] in ("unknown", "cracked") else NONE


def no_risk(row: Row) -> str:
    """What stands for a risk that a part lacks."""
    if row["status"] in ("scrapped", "departed"):
        return NONE
    return NO_RISK_MODEL if row.get("limit_only") else UNKNOWN


def grid(rows: Sequence[Row], fields: Sequence[Field]) -> list[str]:
    """A column with nothing in it is left out."""
    columns = [(field, [field.cell(row) for row in rows]) for field in fields]
    lines = []
    for field, cells in columns:
        if all(cell in ("", NONE) for cell in cells):
            continue
        width = max(map(len, [field.heading, *cells]))
        align = str.rjust if field.style else str.ljust
        lines.append([align(cell, width) for cell in (field.heading, "-" * width, *cells)])
    return ["  ".join(line).rstrip() for line in zip(*lines, strict=True)]


def head(table: pa.Table, most: int | None) -> list[dict[str, Any]]:
    return list(table.slice(0, most).to_pylist())


def listing(table: pa.Table, fields: Sequence[Field], most: int | None) -> list[str]:
    """The first rows, and a word on how many are left."""
    rows = head(table, most)
    lines = grid(rows, fields)
    if left := len(table) - len(rows):
        lines.append(f"... and {counted(left, 'more row')}. Give --all to see every one.")
    return lines
