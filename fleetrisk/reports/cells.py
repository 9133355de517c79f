"""A table's rows as CSV or JSON text, a column at a time. Python sees only the unusual cells."""

import datetime as dt
import json
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

# In UTF-8.
Piece = bytes | memoryview
_ROWS_AT_ONCE = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def jsonable(value: object) -> object:
    if isinstance(value, pa.Table):
        return value.to_pylist()
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return float(value) if isinstance(value, Decimal) else str(value)


def flat(value: object) -> object:
    """For one cell of a spreadsheet."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "; ".join(value)
    if isinstance(value, list | dict):
        return json.dumps(value, default=jsonable, ensure_ascii=False)
    return value


def csv_cell(value: object) -> str:
    value = flat(value)
    text = "" if value is None else str(value)
    # An apostrophe keeps a spreadsheet from running text as a formula. Ingest takes it off again.
    if isinstance(value, str) and value.lstrip("'").startswith(_FORMULA_STARTS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',"\r\n') else text


_json_cell = json.JSONEncoder(default=jsonable, allow_nan=False).encode


def _each(column: pa.Array, cell: Callable[[Any], str]) -> pa.Array:
    return pa.array(map(cell, column.to_pylist()), pa.string(), size=len(column))


def _joined(*pieces: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*pieces, "")


def _texts(column: pa.Array, unusual: str, mark: str, cell: Callable[[Any], str]) -> pa.Array:
    """Each different text is looked at once."""
    coded = column.dictionary_encode()
    texts = coded.dictionary
    is_unusual = pc.match_substring_regex(texts, unusual)
    usual = _joined(mark, texts, mark) if mark else texts
    texts = pc.replace_with_mask(usual, is_unusual, _each(texts.filter(is_unusual), cell))
    return texts.take(coded.indices)


def _numbers(column: pa.Array) -> pa.Array | None:
    """None if it does not hold plain numbers. A whole float keeps its point, and so its type."""
    if pa.types.is_integer(column.type):
        return column.cast(pa.string())
    if not pa.types.is_float64(column.type) or pc.all(pc.is_finite(column)).as_py() is False:
        return None
    texts = column.cast(pa.string())
    is_bare = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))
    return _joined(texts, pc.if_else(is_bare, ".0", ""))


def _is_list_of_texts(column: pa.Array) -> bool:
    is_list = pa.types.is_list(column.type) and pa.types.is_string(column.type.value_type)
    return is_list and not column.values.null_count


def _as_csv(column: pa.Array) -> pa.Array:
    if _is_list_of_texts(column):
        column = pc.binary_join(column, "; ")
    if pa.types.is_string(column.type):
        return _texts(column, r"""^'*[=+\-@\t\r]|[,"\r\n]""", "", csv_cell)
    if pa.types.is_date32(column.type):
        return column.cast(pa.string())
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, "True", "False")
    numbers = _numbers(column)
    return _each(column, csv_cell) if numbers is None else numbers


def _as_json(column: pa.Array) -> pa.Array:
    if _is_list_of_texts(column):
        ends = pc.subtract(column.offsets, column.offsets[0])
        items = _as_json(column.values.slice(column.offsets[0].as_py(), ends[-1].as_py()))
        lists = pc.binary_join(pa.ListArray.from_arrays(ends, items), ", ")
        return pc.if_else(column.is_valid(), _joined("[", lists, "]"), None)
    if pa.types.is_string(column.type):
        return _texts(column, r'[^ -~]|["\\]', '"', _json_cell)
    if pa.types.is_date32(column.type):
        return _joined('"', column.cast(pa.string()), '"')
    if pa.types.is_boolean(column.type):
        return column.cast(pa.string())
    numbers = _numbers(column)
    return _each(column, _json_cell) if numbers is None else numbers


def _batches(table: pa.Table) -> Iterator[pa.RecordBatch]:
    for start in range(0, len(table), _ROWS_AT_ONCE):
        yield from table.slice(start, _ROWS_AT_ONCE).combine_chunks().to_batches()


def _whole(texts: pa.Array) -> memoryview:
    """End to end, as they already lie in memory."""
    _, offsets, content = texts.buffers()
    ends = memoryview(offsets)[4 * texts.offset :][: 4 * len(texts) + 4].cast("i")
    return memoryview(content)[ends[0] : ends[-1]]


def csv_rows(table: pa.Table, names: Sequence[str]) -> Iterator[Piece]:
    """Many rows at a time, with a blank for each of these columns that the table lacks."""
    for batch in _batches(table):
        cells = (_as_csv(batch[name]) if name in table.column_names else "" for name in names)
        lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
        yield _whole(_joined(lines, "\n"))


def json_rows(table: pa.Table, indent: str = "") -> Iterator[Piece]:
    """The pieces of a list, with a line for each row."""
    yield b"["
    starts = [f",\n {indent}{{", *[", "] * table.num_columns]
    for number, batch in enumerate(_batches(table)):
        pieces = [
            piece
            for start, name, column in zip(starts, table.column_names, batch, strict=False)
            for piece in (f"{start}{json.dumps(name)}: ", _as_json(column))
        ]
        lines = pc.binary_join_element_wise(
            *pieces, "}", "", null_handling="replace", null_replacement="null"
        )
        # No comma comes before the first row.
        yield _whole(lines)[number == 0 :]
    yield f"\n{indent}]".encode()
