"""Findings as rows."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.findings.causes import CAUSES
from fleetrisk.sql import Scripts, Session

FINDINGS = pa.schema(
    {
        **dict.fromkeys(("code", "severity", "reach", "detail", "fix"), pa.string()),
        "date": pa.date32(),
        "part": pa.int64(),
        **dict.fromkeys(("module_serial", "engine", "aircraft"), pa.string()),
        "file": pa.int32(),
        "row": pa.int64(),
        # With no part named: the days on which it concerns the parts in that engine or module.
        **dict.fromkeys(("first_day", "last_day"), pa.date32()),
    }
)


def worded(name: str, rows: pa.Table) -> pa.Table:
    """Findings of one cause. `rows` has its figures, and whichever of FINDINGS name the subject."""
    cause, count = CAUSES[name], len(rows)
    if not count:
        return FINDINGS.empty_table()

    @cache
    def say(*values: Any) -> str:
        return cause.say(**dict(zip(cause.figures, values, strict=True)))

    figures = [rows[each].to_pylist() for each in cause.figures]
    fixed = {"code": cause.code, "severity": cause.severity.value, "reach": cause.reach.name}
    own = {name: pa.repeat(text, count) for name, text in (fixed | {"fix": cause.fix}).items()}
    own["detail"] = pa.array(map(say, *figures)) if figures else pa.repeat(say(), count)
    given = dict(zip(rows.column_names, rows.columns, strict=True)) | own
    return pa.table([given.get(f.name, pa.nulls(count)).cast(f.type) for f in FINDINGS], FINDINGS)


def by_cause(rows: pa.Table) -> pa.Table:
    """Of several causes, named in the column `cause`."""
    names = sorted(rows["cause"].unique().to_pylist())
    return gathered(worded(n, rows.filter(pc.equal(rows["cause"], n))) for n in names)


def queried(session: Session, scripts: Scripts, *names: str) -> pa.Table:
    """From scripts that are each named for a cause, or that give a column `cause`.

    One that opens with `-- Of <table>.` is not even planned while that table is empty.
    """
    is_empty = cache(session.is_empty)
    found = {
        name: session.table(scripts[name])
        for name in names
        if not ((of := re.match(r"-- Of (\w+)\.", scripts[name])) and is_empty(of[1]))
    }
    return gathered(
        by_cause(rows) if "cause" in rows.column_names else worded(name, rows)
        for name, rows in found.items()
    )


def gathered(findings: Iterable[pa.Table]) -> pa.Table:
    return pa.concat_tables([FINDINGS.empty_table(), *filter(len, findings)])
