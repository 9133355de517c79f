"""How tables travel between the stages of a run.

Workers share no files with the coordinator, so tables go to and fro as bytes. Between stages they
rest on the coordinator's disk, which keeps its memory flat and lets a lost task be sent again.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from threading import Lock

import numpy as np
import pyarrow as pa
import pyarrow.parquet

Inputs = dict[str, list[bytes]]
# The stage that stands for the published run.
RUN = "run"
_PACKED = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)


@dataclass(frozen=True)
class Piece:
    """Rows of one table, for one partition of a stage or (`bucket` None) for all of them."""

    stage: str
    bucket: int | None
    name: str
    content: bytes


def piece(stage: str, bucket: int | None, name: str, table: pa.Table) -> Piece:
    sink = pa.BufferOutputStream()
    if stage == RUN:
        # Only names repeat enough to repay a dictionary, and only one column is sorted.
        names = [f.name for f in table.schema if pa.types.is_string(f.type) and f.name != "serial"]
        pyarrow.parquet.write_table(
            table,
            sink,
            compression="lz4",
            use_dictionary=names,
            write_statistics=["days_left"],
            row_group_size=8_192 if "days_left" in table.column_names else None,
        )
    else:
        with pa.ipc.new_stream(sink, table.schema, options=_PACKED) as writer:
            writer.write_table(table)
    return Piece(stage, bucket, name, sink.getvalue().to_pybytes())


def routed(stage: str, name: str, table: pa.Table, buckets: int) -> Iterator[Piece]:
    """A piece for each partition, by the table's `bucket` column."""
    bucket = table["bucket"].to_numpy()
    order = np.argsort(bucket, kind="stable")
    ends = np.searchsorted(bucket[order], np.arange(buckets + 1))
    rows = table.drop_columns("bucket").combine_chunks()
    for number in range(buckets):
        yield piece(stage, number, name, rows.take(order[ends[number] : ends[number + 1]]))


def tables_of(inputs: Inputs) -> dict[str, pa.Table]:
    def read(content: bytes) -> pa.Table:
        if content.startswith(b"PAR1"):
            return pyarrow.parquet.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
        return pa.ipc.open_stream(
            content, options=pa.ipc.IpcReadOptions(use_threads=False)
        ).read_all()

    return {
        name: pa.concat_tables(map(read, pieces), promote_options="permissive")
        for name, pieces in inputs.items()
    }


class Exchange:
    """The coordinator's shelf of pieces."""

    def __init__(self, draft: Path) -> None:
        self.scratch, self.run = draft / "scratch", draft / "run"
        self.scratch.mkdir()
        self.run.mkdir()
        self._paths: dict[tuple[str, int | None], list[tuple[str, Path]]] = defaultdict(list)
        self._count = 0
        self._lock = Lock()

    def add_file(self, stage: str, bucket: int | None, name: str, path: Path) -> None:
        with self._lock:
            self._paths[stage, bucket].append((name, path))

    def save(self, pieces: list[Piece]) -> None:
        for each in pieces:
            if each.stage == RUN:
                path = self.run / each.name / f"{each.bucket or 0}.parquet"
                path.parent.mkdir(exist_ok=True)
            else:
                with self._lock:
                    self._count += 1
                    path = self.scratch / str(self._count)
                self.add_file(each.stage, each.bucket, each.name, path)
            path.write_bytes(each.content)

    def load(self, stage: str, bucket: int) -> Inputs:
        inputs: Inputs = {}
        for name, path in [*self._paths[stage, None], *self._paths[stage, bucket]]:
            inputs.setdefault(name, []).append(path.read_bytes())
        return inputs
