"""Telling a batch's new rows from those that repeat or contradict what is already known."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fleetrisk.model.tables import CATALOGUE, Source, content_schema
from fleetrisk.sql import Scripts
from fleetrisk.store import events as event_store
from fleetrisk.store.events import Events
from fleetrisk.store.layout import EVENT_KINDS, FORMAT_1_COLUMNS, FORMAT_2_COLUMNS, column_list

SQL = Scripts(__file__, "sifting.sql")

# Besides record_id: what no two different records may share, by the column to blame.
_NATURAL_KEYS = {
    CATALOGUE: {"name": "name || coalesce(' effective ' || effective, '')"},
    "rates": {"per_hour": "part_type || coalesce(' / ' || mission, '') || ' from ' || date"},
}


@dataclass(frozen=True)
class Fault:
    """A row that the store cannot take."""

    file: int
    row: int
    column: str
    cause: str
    fix: str


def _template(kind: str, names: list[str]) -> dict[str, object]:
    """For comparing rows in these columns."""
    # An estimate may differ between two files that hold the same flight.
    identity = ["if(estimated, NULL, hours) AS hours" if n == "hours" else f'"{n}"' for n in names]
    return {
        "kind": kind,
        "identity": ", ".join(identity),
        "columns": column_list(names),
        "day": "coalesce(effective, DATE '1900-01-01')" if kind == CATALOGUE else "date",
        "record_id": "NULL::VARCHAR" if kind == CATALOGUE else "record_id",
        "equal_rows_count": kind == "usage",
    }


def _as_table(places: Iterable[tuple[int, int]]) -> pa.Table:
    files, rows = np.array(list(places), dtype=np.int64).reshape(-1, 2).T
    return pa.table({"file": files, "row": rows})


class Sifter:
    """Leaves the views `fresh_<kind>` (rows to add) and `after_<kind>` (all that will count)."""

    def __init__(self, events: Events, sources: list[Source], correct: bool) -> None:
        self._session = session = events.session
        self._correct = correct
        self.sources = dict(enumerate(sources, session.value(SQL["next_file"])))
        self.kinds = [kind for kind in EVENT_KINDS if any(s.kind == kind for s in sources)]
        self._keys: list[tuple[str, str]] = []
        session.bind(correct=correct)
        session.run(SQL["begin"])
        session.run(SQL["reset"])
        for kind in EVENT_KINDS:
            session.attach(**{f"incoming_{kind}": self._incoming(kind)})
            session.run(SQL["views"].format(kind=kind))
        session.run(event_store.SQL["meter_points"].format(prefix="after"))

    def _incoming(self, kind: str) -> pa.Table:
        schema = pa.schema([("file", pa.int32()), ("row", pa.int64()), *content_schema(kind)])
        tables = [
            source.table.add_column(0, "file", [np.full(len(source.table), file, np.int32)])
            for file, source in self.sources.items()
            if source.kind == kind
        ]
        # Rows that came back from the store are not dictionary-encoded, as a reader's are.
        if any(table.schema != tables[0].schema for table in tables):
            tables = [table.cast(schema) for table in tables]
        return pa.concat_tables(tables) if tables else schema.empty_table()

    def reject(self, places: Iterable[tuple[int, int]]) -> None:
        self._session.attach(newly_rejected=_as_table(places))
        self._session.run(SQL["reject"])

    def replace_reading(self, file: int, places: pa.Table) -> None:
        """These stored rows (file, row, by_row) go, but for those that the batch repeats."""
        self._session.attach(newly_misread=places)
        self._session.run(SQL["note_misread"], by_file=file)

    def spare(self, places: Iterable[tuple[int, int]]) -> None:
        """These rows of an earlier reading stay after all."""
        self._session.attach(spared=_as_table(places))
        self._session.run(SQL["spare"])

    def sift(self) -> None:
        session = self._session
        session.run(SQL["reset"])
        self._keys = []
        for kind in self.kinds:
            template = _template(kind, content_schema(kind).names)
            first_day, last_day, has_ids = session.rows(SQL["offered_days"].format(**template))[0]
            if first_day is None:
                continue
            session.bind(first_day=first_day, last_day=last_day)
            if session.value(SQL["contested_days"].format(**template)):
                session.run(SQL["find_repeats"].format(**template))
                self._find_fuller(kind, 1, FORMAT_1_COLUMNS.get(kind, []))
                if kind in FORMAT_2_COLUMNS:
                    self._find_fuller(kind, 2, FORMAT_2_COLUMNS[kind])
            keys = _NATURAL_KEYS.get(kind, {}) | ({"record_id": "record_id"} if has_ids else {})
            for column, key in keys.items():
                session.run(SQL["find_clashes"].format(kind=kind, key=key, key_column=column))
                self._keys.append((kind, key))

    def _find_fuller(self, kind: str, old_format: int, old: list[str]) -> None:
        """Rows that say what a row of that format says in its `old` columns, and more."""
        added = [name for name in content_schema(kind).names if name not in old]
        if added and self._session.value(SQL["has_format"], kind_name=kind, old_format=old_format):
            script = SQL["find_fuller"].format(
                **_template(kind, old),
                says_more=" OR ".join(f'"{name}" IS NOT NULL' for name in added),
                all_equal=" AND ".join(
                    f'offered."{n}" IS NOT DISTINCT FROM old."{n}"' for n in old
                ),
            )
            self._session.run(script, old_format=old_format)
            if not self._correct:
                self._session.run(SQL["repeat_fuller"])

    def clashes(self) -> Iterator[Fault]:
        for clash in self._session.records(SQL["clashes"], catalogue=False):
            what = f"{clash['key']!r}"
            what = f"record_id {what}" if clash["key_column"] == "record_id" else what
            if clash["other_is_new"]:
                other = f"{self.sources[clash['other_file']].label}, row {clash['other_row']}"
                cause, fix = f"{what} is also given, differently, at {other}", "keep one of them"
            elif self._correct:
                continue
            else:
                other = f"{clash['other_label']}, row {clash['other_row']}"
                cause = f"{what} is already stored with other content (from {other})"
                fix = "give --correct if this row replaces it"
            yield Fault(clash["file"], clash["row"], clash["key_column"], cause, fix)

    def catalogue_replacements(self) -> Iterator[str]:
        for clash in self._session.records(SQL["clashes"], catalogue=True):
            key = clash["key"]
            advice = (
                "end the old one and give the new one a name of its own"
                if key.startswith("[[directive]]")
                else "give the new entry an 'effective' date of its own"
            )
            yield (
                f"{key if key.startswith('[[') else f'The part type {key}'} replaces its entry from"
                f" batch {clash['other_batch']}, for past dates too. To change it only from some"
                f" date on, {advice}."
            )

    def repeat_counts(self) -> dict[int, tuple[int, int]]:
        """By file: the rows already known, and how many of those stand withdrawn."""
        return {file: (known, gone) for file, known, gone in self._session.rows(SQL["counts"])}

    def fuller_counts(self) -> dict[int, int]:
        """By file: the rows taken as known, though they say more than an earlier format stored."""
        return dict(self._session.rows(SQL["fuller_counts"]))

    def supersedes(self, file: int, row: int) -> bool:
        return bool(self._session.value(SQL["supersedes"], file=file, row=row))

    def replacement_counts(self) -> dict[int, int]:
        return dict(self._session.rows(SQL["replaced"]))

    def insert(self, files: pa.Table) -> None:
        session = self._session
        session.attach(incoming_files=files)
        session.run(SQL["insert_files"])
        session.run(SQL["insert_superseded"])
        for kind, key in self._keys:
            session.run(SQL["insert_replacements"].format(kind=kind, key=key))
        # With no join in their way, rows are stored in their order, and hashed with no sort.
        are_all_fresh = session.is_empty("rejected") and session.is_empty("repeated")
        for kind in self.kinds:
            rows = f"incoming_{kind}" if are_all_fresh else f"fresh_{kind}"
            session.run(SQL["insert_kind"].format(kind=kind, rows=rows))
        session.run(SQL["insert_repeats"])
