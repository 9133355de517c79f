"""The dates in a file that cannot be read as records, which tell it from another day's namesake."""

import datetime as dt
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from fleetrisk.intake.cells.dates import day_in, read_dates
from fleetrisk.intake.formats.opening import sheets_of
from fleetrisk.intake.options import DATE_ORDERS
from fleetrisk.intake.sheet import DATE, plain

# The days that one written date may mean: 01/02/2025 is 1 February or 2 January.
LooseDate = frozenset[dt.date]

# Three figures with only spaces between them are more often three cells of a page than a date.
_LIKE_A_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d\d?\W?[^\W\d]{3,10}\W?\d{2,4}|\d{4}年\d\d?月\d\d?日"
)


def dates_in(path: Path, encoding: str | None, words: Iterable[str]) -> set[LooseDate]:
    """`words` are the file's, which leave out the cells that a workbook holds as dates."""
    texts = {day_in(text) for text in (*words, *_date_cells(path, encoding)) if text[:1].isdigit()}
    written = pa.array(list(filter(_LIKE_A_DATE.fullmatch, texts)), pa.string())
    by_order = [read_dates(written, order).values.to_pylist() for order in DATE_ORDERS]
    return {frozenset(filter(None, days)) for days in zip(*by_order, strict=True) if any(days)}


def has_most_of(earlier: Collection[LooseDate], later: Iterable[LooseDate]) -> bool:
    """Not every date need come again, since a fresh export has a new date of printing."""
    days: set[dt.date] = set().union(*later)
    return 2 * sum(not date.isdisjoint(days) for date in earlier) > len(earlier)


def _date_cells(path: Path, encoding: str | None) -> list[str]:
    if path.suffix.lower() not in (".pdf", ".toml"):
        # The file may be broken, and its parsers have no one type of error for that.
        with suppress(Exception):
            columns = [c for sheet in sheets_of(path, encoding, []) for c in sheet.columns]
            texts = (text for column in columns for text in column.texts.to_pylist())
            return [plain(text) for text in texts if text and text.startswith(DATE)]
    return []
