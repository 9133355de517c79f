"""One partition of one kind of record, as a task reads it from the files of a cut."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

_CODED = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class Records:
    empty: pa.Table
    files: Sequence[Path | bytes]
    # If only these parts' records are wanted.
    serials: pa.Array | None = None

    def read(self, repeated: Sequence[str] = ()) -> pa.Table:
        """The `repeated` columns come as dictionaries."""
        tables = [self._read(file, repeated) for file in self.files]
        return pa.concat_tables(tables or [self.empty])

    def _read(self, file: Path | bytes, repeated: Sequence[str]) -> pa.Table:
        with pa.BufferReader(file) if isinstance(file, bytes) else pa.OSFile(str(file)) as source:
            about = pyarrow.parquet.read_metadata(source)
            coded = [name for name in repeated if _is_coded(about, name)]
            reader = pyarrow.parquet.ParquetFile(source, metadata=about, read_dictionary=coded)
            table = reader.read(use_threads=False)
        if self.serials is not None:
            table = table.filter(pc.is_in(table["serial"], self.serials))

        def column(field: pa.Field) -> pa.ChunkedArray | pa.Array:
            is_repeated = field.name in repeated
            if field.name not in table.column_names:
                return pa.nulls(len(table), _CODED if is_repeated else field.type)
            return pc.dictionary_encode(table[field.name]) if is_repeated else table[field.name]

        return pa.table({field.name: column(field) for field in self.empty.schema})


def _is_coded(about: pyarrow.parquet.FileMetaData, name: str) -> bool:
    """Arrow cannot read DuckDB's other encoding of text straight into a dictionary."""
    names = about.schema.names
    return name in names and all(
        about.row_group(group).column(names.index(name)).has_dictionary_page
        for group in range(about.num_row_groups)
    )
