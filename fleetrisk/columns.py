"""Tables as dataclasses of NumPy arrays, so that every column has a name and a type."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fleetrisk.arrays import Bools, Ints, places_of

_KINDS: dict[object, type] = {Ints: np.int64, Bools: np.bool_}


@dataclass(frozen=True)
class Columns:
    """The first field is an array. So is any other that has a row for each thing. NaN is null."""

    @classmethod
    def of(cls, table: pa.Table, **others: Any) -> Self:
        names = (field.name for field in fields(cls) if field.name not in others)
        return cls(**{name: array_of(table[name]) for name in names}, **others)

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        """End to end."""
        names = [field.name for field in fields(cls)]
        if not pieces:
            return cls(**{f.name: np.zeros(0, _KINDS.get(f.type, float)) for f in fields(cls)})
        return cls(**{n: np.concatenate([getattr(each, n) for each in pieces]) for n in names})

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, rows: Ints | Bools) -> Self:
        places = places_of(rows)
        taken = {
            name: value[places]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray | Columns)
        }
        return replace(self, **taken)

    def where(self, chosen: Bools) -> Self:
        """Not a copy, if all are chosen."""
        return self if chosen.all() else self[chosen]

    def followed_by(self, *others: Self) -> Self:
        """Not a copy, if the others are empty."""
        return self.joined([self, *others]) if any(map(len, others)) else self

    def table(self) -> pa.Table:
        return table_of(**vars(self))


def array_of(column: pa.ChunkedArray | pa.Array) -> NDArray[Any]:
    values = np.asarray(column.to_numpy(zero_copy_only=False))
    return values.astype(np.int64, copy=False) if values.dtype.kind in "iu" else values


def has_any(rows: pa.Table, *columns: str) -> bool:
    """Whether one of these columns has a value."""
    return any(rows[column].null_count < len(rows) for column in columns)


def table_of(**columns: Any) -> pa.Table:
    """NaN becomes null."""
    return pa.table(
        {
            name: pa.array(values, from_pandas=True) if isinstance(values, np.ndarray) else values
            for name, values in columns.items()
        }
    )


def taken(table: pa.Table, rows: Ints) -> pa.Table:
    """In the table's own order. `take` would first copy a table that is in many pieces."""
    if not len(rows):
        return table.slice(0, 0)
    chosen = np.zeros(len(table), dtype=bool)
    chosen[rows] = True
    return table.filter(chosen)


def widened(table: pa.Table, **columns: Any) -> pa.Table:
    """With more columns beside it. One of the same name is replaced."""
    return table_of(**dict(zip(table.column_names, table.columns, strict=True)) | columns)
