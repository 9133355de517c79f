"""A run's tables as Parquet files, made where they are computed."""

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

# By the name of the table.
Files = dict[str, bytes]

_REPEATED = ("life_limit", "exchange_rate", "hours_per_day", "cycles_per_day", "lineage")
_ENCODINGS = dict.fromkeys(("part", "row", "from_row"), "DELTA_BINARY_PACKED") | dict.fromkeys(
    ("risk_per_efh", "annual_risk", "accrued_risk", "hours_to_limit", "cycles_to_limit", "hours"),
    "BYTE_STREAM_SPLIT",
)


def encoded(tables: Mapping[str, pa.Table]) -> Files:
    return {name: _encoded(table) for name, table in tables.items()}


def _encoded(table: pa.Table) -> bytes:
    # Few columns but names repeat enough to repay a dictionary, and only one is sorted.
    names = [f.name for f in table.schema if pa.types.is_string(f.type) and f.name != "serial"]
    encodings = {name: how for name, how in _ENCODINGS.items() if name in table.column_names}
    sink = pa.BufferOutputStream()
    pyarrow.parquet.write_table(
        table,
        sink,
        compression="zstd",
        compression_level=1,
        use_dictionary=names + [name for name in _REPEATED if name in table.column_names],
        column_encoding=encodings,
        write_statistics=["days_left"],
        row_group_size=16_384 if "days_left" in table.column_names else None,
        store_schema=False,
    )
    return bytes(sink.getvalue())


def save(run: Path, files: Files, partition: int = 0) -> None:
    for name, content in files.items():
        (run / name).mkdir(parents=True, exist_ok=True)
        (run / name / f"{partition}.parquet").write_bytes(content)
