"""The hash chain: each batch's hash covers its rows, its own entry and the hash before it."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "chain.sql")
_BOOKKEEPING = ("files", "repeats", "withdrawals", "quarantine", "layouts", "set_aside")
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
    (counts,) = session.records(SQL["values_in"].format(table=table), number=batch)
    if not counts.pop("batch"):
        return _digest(())
    # Fetching a column that is blank throughout would only cost time.
    kept = (name for name, count in counts.items() if count or name in ("file", "row"))
    script = SQL["rows_of"].format(table=table, columns=", ".join(f'"{name}"' for name in kept))
    # Rows usually come back in order as they are, which saves sorting them.
    if table not in _ORDERS:
        with suppress(_OutOfOrder), closing(session.chunks(script, number=batch)) as chunks:
            return _digest(_checking_order(chunks))
    order = _ORDERS.get(table, "file, row")
    return _digest(session.chunks(f"{script} ORDER BY {order}", number=batch))


class _OutOfOrder(Exception):
    pass


def _checking_order(chunks: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    last = -1
    for chunk in chunks:
        file, row = (
            chunk[name].fill_null(0).to_numpy().astype(np.int64) for name in ("file", "row")
        )
        places = file << 32 | row
        if (np.diff(places, prepend=last) <= 0).any():
            raise _OutOfOrder
        last = places.max(initial=last)
        yield chunk


def _digest(chunks: Iterable[pa.RecordBatch]) -> list[object]:
    columns: dict[str, _ColumnDigest] = {}
    rows = 0
    # Columns are hashed side by side, while the next chunk is fetched.
    with ThreadPoolExecutor() as pool:
        hashing: Iterable[None] = ()
        for chunk in chunks:
            rows += len(chunk)
            list(hashing)
            digests = [columns.setdefault(name, _ColumnDigest()) for name in chunk.schema.names]
            hashing = pool.map(_ColumnDigest.update, digests, chunk.columns)
        list(hashing)
    # A column with no values is left out, so that a later format may add one.
    parts = {name: digest.hex() for name, digest in columns.items() if digest.has_values}
    return [rows, link("", parts)]


class _ColumnDigest:
    """Of a column's values, however they are cut into chunks."""

    def __init__(self) -> None:
        self._present, self._lengths, self._values = (hashlib.sha256() for _ in range(3))
        self.has_values = False

    def update(self, column: pa.Array) -> None:
        if column.null_count:
            self._present.update(pc.is_valid(column).to_numpy(zero_copy_only=False))
            values = column.drop_null()
        else:
            self._present.update(b"\x01" * len(column))
            values = column
        if len(values) == 0:
            return
        self.has_values = True
        if pa.types.is_boolean(values.type):
            values = values.cast(pa.uint8())
        first, end = values.offset, values.offset + len(values)
        if pa.types.is_string(values.type):
            offsets = np.frombuffer(values.buffers()[1], np.int32, len(values) + 1, 4 * first)
            self._lengths.update(np.diff(offsets).data)
            self._values.update(memoryview(values.buffers()[2])[offsets[0] : offsets[-1]])
        else:
            width = values.type.byte_width
            self._values.update(memoryview(values.buffers()[1])[first * width : end * width])

    def hex(self) -> str:
        return "".join(part.hexdigest() for part in (self._present, self._lengths, self._values))
