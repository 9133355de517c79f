"""A run's tables as Parquet files, made where they are computed."""

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

# By the name of the table.
Files = dict[str, bytes]


def encoded(tables: Mapping[str, pa.Table]) -> Files:
    return {name: _encoded(table) for name, table in tables.items()}


def _encoded(table: pa.Table) -> bytes:
    # Only names repeat enough to repay a dictionary, and only one column is sorted.
    names = [f.name for f in table.schema if pa.types.is_string(f.type) and f.name != "serial"]
    sink = pa.BufferOutputStream()
    pyarrow.parquet.write_table(
        table,
        sink,
        compression="zstd",
        compression_level=1,
        use_dictionary=names,
        write_statistics=["days_left"],
        row_group_size=16_384 if "days_left" in table.column_names else None,
        store_schema=False,
    )
    return bytes(sink.getvalue())


def save(run: Path, files: Files, partition: int = 0) -> None:
    for name, content in files.items():
        (run / name).mkdir(parents=True, exist_ok=True)
        (run / name / f"{partition}.parquet").write_bytes(content)
