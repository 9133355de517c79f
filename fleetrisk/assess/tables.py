"""A run's tables as Parquet files, made where they are computed."""

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

# By the name of the table.
Files = dict[str, bytes]

# A dictionary repays its cost for these numbers, and for all text but the names of single things.
_REPEATED = (
    "life_limit hours_per_day cycles_per_day type lineage bucket date day opens closes gap_opens"
    " gap_closes from_step"
)
_SINGLE = "serial module_serial engine aircraft last_engine listed_under"
_COUNTING = "part row from_row to_row"
_MEASURED = (
    "risk_per_efh annual_risk accrued_risk hours_to_limit cycles_to_limit exchange_rate hours"
    " cycles csn tsn csli tsli csli_before"
)
_ENCODINGS = dict.fromkeys(_COUNTING.split(), "DELTA_BINARY_PACKED") | dict.fromkeys(
    _MEASURED.split(), "BYTE_STREAM_SPLIT"
)


def encoded(tables: Mapping[str, pa.Table]) -> Files:
    return {name: _encoded(table) for name, table in tables.items()}


def _encoded(table: pa.Table) -> bytes:
    texts = (
        f.name for f in table.schema if f.type == pa.string() or pa.types.is_dictionary(f.type)
    )
    repeated = {*texts, *_REPEATED.split()} - set(_SINGLE.split())
    encodings = {name: how for name, how in _ENCODINGS.items() if name in table.column_names}
    sink = pa.BufferOutputStream()
    pyarrow.parquet.write_table(
        table,
        sink,
        compression="zstd",
        compression_level=1,
        use_dictionary=[name for name in table.column_names if name in repeated],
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
