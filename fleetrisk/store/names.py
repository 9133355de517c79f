"""What the store knows by some names, for the reader of a log that calls everything a part."""

from collections.abc import Collection

import pyarrow as pa

from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "names.sql")


def records_naming(session: Session, texts: Collection[str]) -> list[tuple[str | None, ...]]:
    """The part number, serial, module and engine of the records that hold one of these names."""
    session.attach(asked_names=pa.table({"name": pa.array(list(texts), pa.string())}))
    return session.rows(SQL["records_naming"])
