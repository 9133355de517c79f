"""CSV and its cousins: tabs, semicolons and bars."""

import csv
import itertools
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fleetrisk.intake.headings import is_known_heading
from fleetrisk.intake.sheet import Cells, Sheet, Unreadable, require_few_columns
from fleetrisk.intake.text_files import TextFile

_DELIMITERS = ",;\t|"
_SAMPLE_LINES = 60


def read_delimited(file: TextFile) -> Sheet:
    with file.path.open(encoding=file.encoding) as text:
        sample = list(itertools.islice(text, _SAMPLE_LINES))
    delimiter = _delimiter(sample)
    width = len(_split(sample[0], delimiter)) if sample else 0
    require_few_columns(width, 1)
    if width > 1 and (columns := _read_regular(file, delimiter, width)):
        return Sheet(None, columns, comma_separated=delimiter == ",")
    return Sheet.of_rows(
        None, _rows(file, delimiter), ragged=True, comma_separated=delimiter == ","
    )


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _delimiter(sample: list[str]) -> str:
    """The one that makes the best header of some line, since commas in numbers mislead a count."""
    if sample and (declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*', sample[0])):
        return declared[1]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [_split(line, delimiter) for line in sample] or [[]]
        return max(sum(map(is_known_heading, row)) for row in rows), sum(
            len(row) > 1 for row in rows
        )

    return max(_DELIMITERS, key=merit)


def _read_regular(file: TextFile, delimiter: str, width: int) -> list[Cells] | None:
    """The quick way, or None where rows vary in width or a quote needs a closer look."""
    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.OSFile(os.fsencode(file.path)),
            pyarrow.csv.ReadOptions(
                column_names=names,
                encoding="utf8" if file.encoding.startswith("utf-8") else file.encoding,
                block_size=2**23,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=file.has_quotes
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
    except pa.ArrowInvalid:
        return None
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        columns = list(pool.map(pa.ChunkedArray.combine_chunks, table.columns))
    # An unclosed quote swallows the rows after it without a word.
    if file.has_quotes and any(
        pc.any(pc.match_substring_regex(column.dictionary, '[\r\n"]')).as_py() for column in columns
    ):
        return None
    return [Cells.of(column) for column in columns]


def _rows(file: TextFile, delimiter: str) -> Iterator[list[str]]:
    number = 0
    with file.path.open(encoding=file.encoding, newline="") as text:
        try:
            for row in csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True):
                number += 1
                if any(_holds_rows(cell, delimiter, len(row)) for cell in row if "\n" in cell):
                    raise csv.Error
                yield row
        except csv.Error as error:
            raise Unreadable(
                "a quotation mark opens a cell and does not close it",
                'close the quote, or double a quotation mark that is part of the text ("")',
                number + bool(error.args),
            ) from None


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    """Two stray quotes, such as ditto marks, make one well-formed cell of the rows between."""
    return width > 2 and any(line.count(delimiter) >= width - 1 for line in cell.splitlines()[1:])
