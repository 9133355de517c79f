"""Bad rows that are kept for repair, and the new rows that repair them."""

import json
from collections import Counter

import pyarrow as pa

from fleetrisk.model.records import Cell, columns_of
from fleetrisk.model.tables import Source, content_schema
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.layout import column_list

SQL = Scripts(__file__, "quarantine.sql")
_WHOLE_ROW = "*"
# Each pair may come from one cell, so mending the first changes the second.
_READ_WITH = {"date": "time", "result": "findings"}


Place = tuple[int, int]


class Holding:
    """A batch's faulty rows. One that an earlier file put in quarantine only repeats that row."""

    def __init__(self, session: Session, sources: dict[int, Source], awaiting: set[Place]) -> None:
        """`awaiting` are the rows that a file which is set aside may yet make good."""
        self._session = session
        self.rows: list[dict[str, object]] = []
        self.repeats: dict[Place, Place] = {}
        held: dict[tuple[str, str], list[Place]] = {}
        for kind, cells, file, row in session.rows(SQL["already_held"]):
            held.setdefault((kind, cells), []).append((file, row))
        for file, source in sources.items():
            problems = _problems_by_row(source)
            seen: Counter[str] = Counter()
            for row, columns in sorted(source.faults.items()):
                cells = json.dumps(source.written(row), ensure_ascii=False)
                alike = held.setdefault((source.kind, cells), [])
                if seen[cells] < len(alike):
                    self.repeats[file, row] = alike[seen[cells]]
                else:
                    alike.append((file, row))
                    faulty = ",".join(sorted(column or _WHOLE_ROW for column in columns))
                    about = {"written": cells, "faulty": faulty, "problem": problems[row]}
                    self.rows.append(
                        {"file": file, "row": row, "awaits_file": (file, row) in awaiting, **about}
                    )
                seen[cells] += 1

    def insert(self, kinds: list[str]) -> None:
        if self.rows:
            self._session.attach(holding=pa.Table.from_pylist(self.rows))
            for kind in kinds:
                columns = column_list(content_schema(kind).names)
                self._session.run(SQL["hold"].format(kind=kind, columns=columns))
        _insert_pairs(self._session, "repeats", self.repeats)


def _problems_by_row(source: Source) -> dict[int | None, str]:
    texts: dict[int | None, list[str]] = {}
    for problem in source.problems:
        column = f"{problem.column}: " if problem.column else ""
        texts.setdefault(problem.row, []).append(f"{column}{problem.cause}. Fix: {problem.fix}.")
    return {row: " ".join(each) for row, each in texts.items()}


def find_repairs(session: Session, files: pa.Table, sent_again: set[Place]) -> dict[Place, Place]:
    """The new row that repairs each held row, one for one, unless that row came again unmended."""
    session.attach(incoming_files=files)
    repairs: dict[Place, Place] = {}
    spent = set()
    # A held row is compared in the columns that its kind had at the time.
    for kind, faulty, names in session.rows(SQL["open_faults"]):
        doubted = set(names if _WHOLE_ROW in faulty else faulty.split(","))
        doubted |= {_READ_WITH[name] for name in doubted & _READ_WITH.keys()}
        identifying = {c.name for c in columns_of(kind) if c.cell in (Cell.TEXT, Cell.MOMENT)}
        pairs = session.rows(
            SQL["repairs"].format(kind=kind, columns=column_list(names)),
            names=names,
            faulty=faulty,
            patch=json.dumps(dict.fromkeys(doubted)),
            identified=not doubted & identifying,
            dated="date" not in doubted,
        )
        for file, row, *by in pairs:
            if (
                (file, row) not in repairs
                and (file, row) not in sent_again
                and tuple(by) not in spent
            ):
                repairs[file, row] = (by[0], by[1])
                spent.add(tuple(by))
    return repairs


def release(session: Session, repairs: dict[Place, Place]) -> None:
    _insert_pairs(session, "withdrawals", repairs)


def _insert_pairs(session: Session, table: str, pairs: dict[Place, Place]) -> None:
    if pairs:
        columns = zip(*((*one, *other) for one, other in pairs.items()), strict=True)
        session.attach(pairs=pa.table(list(columns), ["file", "row", "other_file", "other_row"]))
        session.run(SQL["insert_pairs"].format(table=table))
