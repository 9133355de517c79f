"""The event database's tables, and how a store that lacks some of their columns gains them.

The layout only grows. A batch's hash leaves out columns with no values, so old batches keep theirs.
"""

from dataclasses import dataclass

import pyarrow as pa

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.model.records import KINDS
from fleetrisk.model.tables import CATALOGUE, content_schema
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.folder import FORMAT, RESTORE, StoreDamaged, StoreFolder

SQL = Scripts(__file__, "layout.sql")
EVENT_KINDS = (CATALOGUE, *KINDS)

_INTEGER, _BIGINT, _TEXT = pa.int32(), pa.int64(), pa.string()
_PLACE = {"batch": _INTEGER, "file": _INTEGER, "row": _BIGINT}
_BOOKKEEPING = {
    "store": {"format": _INTEGER},
    # Every column is hashed, null or not, so this table can gain none. `digests` holds a row count
    # and a SHA-256 for each table that the batch added to.
    "batches": {
        "batch": _INTEGER,
        "recorded_at": pa.timestamp("us"),
        **dict.fromkeys(("recorded_by", "action", "reason"), _TEXT),
        "retracts": _INTEGER,
        **dict.fromkeys(("code_version", "digests", "hash"), _TEXT),
    },
    # `file` is unique in the store, so (file, row) names one record. `format` is null for a file
    # whose rows are as format 1 read them. `read_by` is the version of the code that read it, where
    # that is not the batch's: a file that comes again may stand as it was first read.
    "files": {
        **dict.fromkeys(("batch", "file"), _INTEGER),
        **dict.fromkeys(("path", "sheet", "kind", "sha256", "options"), _TEXT),
        **dict.fromkeys(("rows_read", "rows_added", "bytes"), _BIGINT),
        "format": _INTEGER,
        "read_by": _TEXT,
    },
    # A row that only repeated a record. It keeps the record alive if the first file is retracted.
    "repeats": _PLACE | {"origin_file": _INTEGER, "origin_row": _BIGINT},
    # A record or quarantined row that no longer counts: by hand, or replaced by (by_file, by_row).
    "withdrawals": _PLACE | {"by_file": _INTEGER, "by_row": _BIGINT},
    # `written` is the row as it came, `content` what could be read of it. Both are JSON.
    # `awaits_file` is true if it may lack only what a file that was set aside would have given.
    "quarantine": _PLACE
    | dict.fromkeys(("kind", "written", "content", "faulty", "problem"), _TEXT)
    | {"awaits_file": pa.bool_()},
    # A file that was refused whole, with the words and the dates in it, one to a line. A date that
    # may mean several days has each of them. Its `row` is 0.
    "set_aside": _PLACE | dict.fromkeys(("cause", "problem", "words", "dates"), _TEXT),
    # What a person said that a file's columns mean. `headings` and `meanings` are JSON. Its `row`
    # is 0, which no record has, so that it can be withdrawn as a record is.
    "layouts": _PLACE | dict.fromkeys(("kind", "headings", "meanings"), _TEXT),
}

# What each kind of event could say in format 1.
FORMAT_1_COLUMNS = {CATALOGUE: ["name", "effective", "entry"]} | {
    kind: ["date", "time", *names.split(), "record_id"]
    for kind, names in {
        "parts": "part_number serial csn tsn life_used csli engine module_serial ratings",
        "movements": "action part_number serial module_serial engine aircraft engine_tsn"
        " engine_csn new_part_number",
        "usage": "engine aircraft hours cycles mission estimated",
        "readings": "engine aircraft tsn csn mission wraps_at",
        "rates": "part_type mission per_hour per_cycle",
        "visits": "end_date engine module depth",
        "inspections": "part_number serial method result feature crack_mm cracked_attachments"
        " life_used",
    }.items()
}
# And in format 2, for the kinds that have gained columns since.
FORMAT_2_COLUMNS = {
    kind: [*FORMAT_1_COLUMNS[kind], *names.split()]
    for kind, names in {
        "movements": "new_aircraft other_part_number other_serial reference",
        "inspections": "reference",
    }.items()
}


def schemas() -> dict[str, pa.Schema]:
    kinds = {kind: pa.schema([*_PLACE.items(), *content_schema(kind)]) for kind in EVENT_KINDS}
    return {table: pa.schema(columns) for table, columns in _BOOKKEEPING.items()} | kinds


def column_list(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


@dataclass(frozen=True)
class _Lack:
    table: str
    whole_table: bool
    # The SQL type of each column that is lacking.
    columns: dict[str, str]


def _lacks(session: Session) -> list[_Lack]:
    present: dict[str, list[str]] = dict(session.rows(SQL["columns"]))
    lacks = []
    for table, schema in schemas().items():
        has = present.get(table, [])
        if unknown := [f"{table}.{name}" for name in has if name not in schema.names]:
            raise FleetRiskError(
                f"The store has {listed(unknown)}, from a newer fleetrisk. Upgrade fleetrisk. The"
                " store is untouched."
            )
        lost = [name for name in FORMAT_1_COLUMNS.get(table, ()) if name not in has]
        if lost and present:
            raise StoreDamaged(f"The event database has lost {table}.{lost[0]}.", RESTORE)
        if len(has) < len(schema):
            session.attach(layout=schema.empty_table())
            types = session.rows(SQL["types"])
            lacks.append(_Lack(table, not has, {n: sql for n, sql, *_ in types if n not in has}))
    return lacks


def create_tables(session: Session) -> None:
    _add(session, _lacks(session))


def upgrade(folder: StoreFolder, session: Session) -> None:
    """The folder is marked first, so that a kill never leaves new columns to an old release."""
    lacks = _lacks(session)
    folder.mark_current_format()
    if lacks:
        _add(session, lacks)


def _add(session: Session, lacks: list[_Lack]) -> None:
    session.run("BEGIN")
    for lack in lacks:
        columns = [f'"{name}" {sql}' for name, sql in lack.columns.items()]
        if lack.whole_table:
            session.run(SQL["add_table"].format(table=lack.table, columns=", ".join(columns)))
        else:
            for column in columns:
                session.run(SQL["add_column"].format(table=lack.table, column=column))
    session.run(SQL["set_format"], format=FORMAT)
    session.run("COMMIT")


def show_as_upgraded(session: Session) -> None:
    """For a reader: temporary views take the place of the tables that lack something."""
    for lack in _lacks(session):
        blanks = ", ".join(f'NULL::{sql} AS "{name}"' for name, sql in lack.columns.items())
        script = SQL["show_table" if lack.whole_table else "show_columns"]
        database = session.value("SELECT current_database()")
        session.run(script.format(table=lack.table, blanks=blanks, database=database))
