"""The hash chain: each batch's hash covers its rows, its own entry and the hash before it."""

import hashlib
import json
from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "chain.sql")
_BOOKKEEPING = ("files", "repeats", "withdrawals", "quarantine")
_ORDERS = {"files": "file", "withdrawals": "ALL"}


def link(previous: str, entry: Mapping[str, object]) -> str:
    text = json.dumps([previous, entry], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def tables_with_rows(session: Session, kinds: Iterable[str]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    for table in (*kinds, *_BOOKKEEPING):
        for (batch,) in session.rows(SQL["batches_in"].format(table=table)):
            found.setdefault(batch, []).append(table)
    return found


def batch_digests(session: Session, kinds: Iterable[str], batch: int) -> dict[str, list[object]]:
    """[rows, SHA-256] for each table that has rows of this batch."""
    digests = {table: table_digest(session, table, batch) for table in (*kinds, *_BOOKKEEPING)}
    return {table: digest for table, digest in digests.items() if digest[0]}


def table_digest(session: Session, table: str, batch: int) -> list[object]:
    script = SQL["rows_of"].format(table=table, order=_ORDERS.get(table, "file, row"))
    columns: dict[str, _ColumnDigest] = {}
    rows = 0
    for chunk in session.chunks(script, number=batch):
        rows += len(chunk)
        for name, values in zip(chunk.schema.names, chunk.columns, strict=True):
            columns.setdefault(name, _ColumnDigest()).update(values)
    # A column with no values is left out, so that a later format may add one.
    parts = {name: digest.hex() for name, digest in columns.items() if digest.has_values}
    return [rows, link("", parts)]


class _ColumnDigest:
    """Of a column's values, however they are cut into chunks."""

    def __init__(self) -> None:
        self._present, self._lengths, self._values = (hashlib.sha256() for _ in range(3))
        self.has_values = False

    def update(self, column: pa.Array) -> None:
        self._present.update(pc.is_valid(column).to_numpy(zero_copy_only=False).tobytes())
        values = column.drop_null()
        if len(values) == 0:
            return
        self.has_values = True
        if pa.types.is_boolean(values.type):
            values = values.cast(pa.uint8())
        first, end = values.offset, values.offset + len(values)
        if pa.types.is_string(values.type):
            offsets = np.frombuffer(values.buffers()[1], np.int32, len(values) + 1, 4 * first)
            self._lengths.update(np.diff(offsets).tobytes())
            self._values.update(memoryview(values.buffers()[2])[offsets[0] : offsets[-1]])
        else:
            width = values.type.byte_width
            self._values.update(memoryview(values.buffers()[1])[first * width : end * width])

    def hex(self) -> str:
        return "".join(part.hexdigest() for part in (self._present, self._lengths, self._values))
