"""Bad rows that are kept for repair, and the new rows that repair them."""

import json
from collections import Counter

import pyarrow as pa

from fleetrisk.model.records import Cell, columns_of
from fleetrisk.model.tables import Source, content_schema
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "quarantine.sql")
_WHOLE_ROW = "*"


def _template(kind: str) -> dict[str, str]:
    return {"kind": kind, "columns": ", ".join(f'"{name}"' for name in content_schema(kind).names)}


def rows_to_hold(session: Session, sources: dict[int, Source]) -> list[dict[str, object]]:
    """The faulty rows, less those that an earlier file already put in quarantine."""
    seen = Counter({(kind, cells): n for kind, cells, n in session.rows(SQL["already_held"])})
    rows: list[dict[str, object]] = []
    for file, source in sources.items():
        in_file: Counter[tuple[str, str]] = Counter()
        problems: dict[int | None, list[str]] = {}
        for problem in source.problems:
            column = f"{problem.column}: " if problem.column else ""
            problems.setdefault(problem.row, []).append(
                f"{column}{problem.cause}. Fix: {problem.fix}."
            )
        for row, columns in sorted(source.faults.items()):
            key = (source.kind, json.dumps(source.written(row), ensure_ascii=False))
            in_file[key] += 1
            if in_file[key] > seen[key]:
                faulty = ",".join(sorted(column or _WHOLE_ROW for column in columns))
                problem_text = " ".join(problems[row])
                rows.append(
                    {
                        "file": file,
                        "row": row,
                        "written": key[1],
                        "faulty": faulty,
                        "problem": problem_text,
                    }
                )
        seen |= in_file
    return rows


def hold(session: Session, rows: list[dict[str, object]], kinds: list[str]) -> None:
    if rows:
        session.attach(holding=pa.Table.from_pylist(rows))
        for kind in kinds:
            session.run(SQL["hold"].format(**_template(kind)))


def find_repairs(session: Session, files: pa.Table) -> dict[tuple[int, int], tuple[int, int]]:
    """The new row that repairs each held row, one for one."""
    session.attach(incoming_files=files)
    repairs: dict[tuple[int, int], tuple[int, int]] = {}
    spent = set()
    for kind, faulty in session.rows(SQL["open_faults"]):
        names = content_schema(kind).names
        doubted = set(names if _WHOLE_ROW in faulty else faulty.split(","))
        doubted |= {"time"} if "date" in doubted else set()
        identifying = {c.name for c in columns_of(kind) if c.cell in (Cell.TEXT, Cell.MOMENT)}
        pairs = session.rows(
            SQL["repairs"].format(**_template(kind)),
            faulty=faulty,
            patch=json.dumps(dict.fromkeys(doubted)),
            identified=not doubted & identifying,
            dated="date" not in doubted,
        )
        for file, row, *by in pairs:
            if (file, row) not in repairs and tuple(by) not in spent:
                repairs[file, row] = (by[0], by[1])
                spent.add(tuple(by))
    return repairs


def release(session: Session, repairs: dict[tuple[int, int], tuple[int, int]]) -> None:
    if repairs:
        columns = zip(*((*held, *by) for held, by in repairs.items()), strict=True)
        session.attach(released=pa.table(list(columns), ["file", "row", "by_file", "by_row"]))
        session.run(SQL["release"])
