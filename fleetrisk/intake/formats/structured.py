"""JSON Lines and Parquet. Their keys become a header above row 1."""

import json
import os
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from fleetrisk.intake import limits
from fleetrisk.intake.sheet import Cells, Sheet, Unreadable, require_few_columns, text_of
from fleetrisk.intake.text_files import TextFile


def read_json_lines(file: TextFile) -> Sheet:
    keys: dict[str, None] = {}
    for record in _json_records(file):
        keys.update(dict.fromkeys(record))
        require_few_columns(len(keys))

    def rows() -> Iterator[list[str]]:
        yield [text_of(key) for key in keys]
        for record in _json_records(file):
            yield [text_of(record.get(key)) for key in keys]

    return Sheet.of_rows(None, rows(), comma_separated=True, first_row=0)


def _json_records(file: TextFile) -> Iterator[dict[str, object]]:
    def one_of_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(record := dict(pairs)) < len(pairs):
            raise ValueError("a key stands twice")
        "".join(text for pair in pairs for text in pair if isinstance(text, str)).encode()
        return record

    with file.path.open(encoding=file.encoding) as text:
        for number, line in enumerate(text, 1):
            try:
                record = json.loads(
                    line.strip() or "{}", parse_float=Decimal, object_pairs_hook=one_of_each
                )
                if not isinstance(record, dict):
                    raise ValueError("it is another kind of value")
            except (ValueError, RecursionError) as error:
                raise Unreadable(
                    f"the line is not a JSON object ({getattr(error, 'msg', error)})",
                    'write one object on each line, as in {"date": "2025-01-31", ...}',
                    number,
                ) from None
            yield record


def read_parquet(path: Path) -> Sheet:
    try:
        with pa.OSFile(os.fsencode(path)) as file:
            about = pyarrow.parquet.read_metadata(file)
            require_few_columns(about.num_columns)
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            cells = about.num_rows * about.num_columns
            if about.num_rows > limits.ROWS or cells > 10 * limits.ROWS or size > limits.FILE_BYTES:
                raise Unreadable(
                    f"it unpacks to more than the limit of {limits.ROWS:,} rows"
                    f" or {limits.FILE_BYTES // 2**30} GB",
                    "split the file",
                )
            source = pyarrow.parquet.ParquetFile(file, read_dictionary=about.schema.names)
            table = source.read()
        columns = [_cells(*named) for named in zip(table.column_names, table.columns, strict=True)]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise Unreadable(f"it is not readable Parquet ({error})", "export it again") from None
    return Sheet(None, columns, comma_separated=True, first_row=0)


def _cells(name: str, column: pa.ChunkedArray) -> Cells:
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return Cells.of([name, *map(text_of, column.to_pylist())])
    if pa.types.is_float32(column.type):
        # By way of text, so that 2.1 does not become 2.0999999.
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("s", column.type.tz), safe=False)
    coded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    coded = coded.combine_chunks()
    texts = [name, "", *map(text_of, coded.dictionary.to_pylist())]
    index = pc.fill_null(coded.indices.cast(pa.int32()), -1).to_numpy() + 2
    return Cells.of(pa.DictionaryArray.from_arrays(np.insert(index, 0, 0), texts))
