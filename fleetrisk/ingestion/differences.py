"""How today's reading of a file differs from the stored one, in words, the gravest first."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.errors import Problem, counted, listed
from fleetrisk.model.tables import Source
from fleetrisk.sql import Session
from fleetrisk.store.readings import HeldRow, rows_schema, unmatched

Row = dict[str, Any]
_MOST_EXAMPLES = 3
_MOST_ROWS_SEARCHED = 100_000
_CONDEMNED = {"crack": "cracked", "failed": "failed", "rejected": "rejected", "scrap": "scrapped"}


def refusal_in_words(problems: Sequence[Problem]) -> str:
    first = problems[0]
    place = f"in row {first.row}, " if first.row else ""
    place += f"in the column {first.column}, " if first.column else ""
    others = f" (and {counted(len(problems) - 1, 'more problem')})" if len(problems) > 1 else ""
    return f"{place}{first.cause}{others}"


def differences(
    session: Session, stored: list[Source], fresh: list[Source], held: list[HeldRow]
) -> list[str]:
    """Nothing, if the two readings give the same records in whatever order."""
    grave: list[str] = []
    others = list(_of_faulty_rows(fresh, held))
    for kind in dict.fromkeys(source.kind for source in (*fresh, *stored)):
        then, now = (_rows_of(sources, kind, held) for sources in (stored, fresh))
        if then.equals(now):
            continue
        gone, new = unmatched(session, kind, then, now), unmatched(session, kind, now, then)
        old_rows, new_rows = (
            rows.slice(0, _MOST_ROWS_SEARCHED).to_pylist() for rows in (gone, new)
        )
        grave += _condemnations(new_rows, old_rows)
        if kind in ("parts", "movements"):
            grave += _lower_limits(new_rows, old_rows)
        if kind == "usage":
            grave += _flying(then, now)
        others += _changed_records(kind, len(then), (len(gone), len(new)), old_rows, new_rows)
    return [*grave, *others]


def with_rows(table: pa.Table, rows: Iterable[int], *, keep: bool) -> pa.Table:
    """The table with only these rows, or with all but these."""
    is_among = pc.is_in(table["row"], pa.array(list(rows), pa.int64()))
    return table.filter(is_among if keep else pc.invert(is_among))


def held_in(source: Source, held: list[HeldRow]) -> list[HeldRow]:
    return [each for each in held if (each.sheet, each.kind) == (source.sheet, source.kind)]


def _rows_of(sources: list[Source], kind: str, held: list[HeldRow]) -> pa.Table:
    """Rows that went into quarantine, or that would now, are judged apart."""
    schema = rows_schema(kind)
    tables = [schema.empty_table()]
    for source in sources:
        if source.kind == kind:
            left_out = [*source.faults, *(each.row for each in held_in(source, held))]
            tables.append(with_rows(source.table.cast(schema), left_out, keep=False))
    return pa.concat_tables(tables)


def _of_faulty_rows(fresh: list[Source], held: list[HeldRow]) -> Iterator[str]:
    for source in fresh:
        earlier = held_in(source, held)
        were_held = {each.row for each in earlier}
        if problems := [problem for problem in source.problems if problem.row not in were_held]:
            yield f"it would hold rows of {source.kind} in quarantine: {refusal_in_words(problems)}"
        readable = [
            each.row
            for each in earlier
            if each.is_waiting and each.was_unreadable and each.row not in source.faults
        ]
        if readable:
            yield (
                f"it has {counted(len(readable), 'row')} of {source.kind} in quarantine that would"
                " no longer be at fault"
            )


def _condemnations(new: list[Row], old: list[Row]) -> Iterator[str]:
    def condemned(rows: list[Row]) -> dict[str, None]:
        return dict.fromkeys(
            f"{_subject(row)} as {_CONDEMNED[word]}"
            for row in rows
            if (word := row.get("result") or row.get("action")) in _CONDEMNED
        )

    already = condemned(old)
    if hidden := [each for each in condemned(new) if each not in already]:
        yield f"it shows {listed(hidden, 50)}, WHICH THE STORED READING HIDES"


def _subject(row: Row) -> str:
    if row["serial"]:
        return f"{row['part_number']} serial {row['serial']}"
    return f"module {row['module_serial']}" if row["module_serial"] else f"engine {row['engine']}"


def _lower_limits(new: list[Row], old: list[Row]) -> Iterator[str]:
    before = {(row["part_number"], row["serial"]): row for row in old}
    lower = []
    for row in new:
        if (earlier := before.get((row["part_number"], row["serial"]))) is None:
            continue
        for column, unit in (("life_limit", "cycles"), ("hours_limit", "hours")):
            was = earlier[column]
            # A limit that was not read at all bound nothing, so any limit is lower.
            if row[column] and (not was or row[column] < was):
                lower.append(f"{_subject(row)} ({_shown(row[column])} {unit}, not {_shown(was)})")
    if lower:
        yield f"it gives A LOWER LIMIT for {listed(lower, 50)}"


def _flying(then: pa.Table, now: pa.Table) -> Iterator[str]:
    for column in ("hours", "cycles"):
        was, total = (pc.sum(rows[column]).as_py() or Decimal(0) for rows in (then, now))
        if total != was:
            yield f"its {column} add up to {_shown(total)}, not {_shown(was)}"


def _changed_records(
    kind: str, stored: int, counts: tuple[int, int], old: list[Row], new: list[Row]
) -> Iterator[str]:
    gone, added = counts
    if gone and added:
        yield f"it changes {counted(gone, 'record')} of {kind}{_examples(old, new)}"
    if added > gone:
        more = "more record" if stored else "record"
        yield f"it gives {counted(added - gone, more)} of {kind}"
    if gone > added:
        yield f"it no longer gives {counted(gone - added, 'record')} of {kind}"


def _examples(old: list[Row], new: list[Row]) -> str:
    """The first change in each of a few columns."""
    before = {row["row"]: row for row in old}
    examples: dict[str, str] = {}
    for row in new:
        for column, was in before.get(row["row"], {}).items():
            if was != row[column] and column not in (*examples, "entry"):
                examples[column] = (
                    f"row {row['row']} has {column} {_shown(row[column])}, not {_shown(was)}"
                )
    return f" ({'; '.join(list(examples.values())[:_MOST_EXAMPLES])})" if examples else ""


def _shown(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{round(value, 2).normalize():,f}"
    return "blank" if value is None else repr(value) if isinstance(value, str) else str(value)
