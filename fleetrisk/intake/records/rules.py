"""What the cells of one row must say together."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools
from fleetrisk.intake.sheet import to_mask


@dataclass(frozen=True)
class Breach:
    rows: Bools
    column: str
    cause: str
    fix: str


class _Rows:
    """`given` counts a faulty cell too, so that one fault is not reported twice."""

    def __init__(self, table: pa.Table, written: dict[str, Bools]) -> None:
        self._table, self._written = table, written

    def _values(self, name: str) -> pa.Array:
        return self._table[name].combine_chunks().dictionary_decode()

    def given(self, name: str) -> Bools:
        return self._written.get(name, np.zeros(len(self._table), dtype=bool))

    def where(self, name: str, test: str, value: object) -> Bools:
        column = self._values(name)
        return to_mask(pc.call_function(test, [column, pa.scalar(value).cast(column.type)]))

    def compare(self, name: str, test: str, other: str) -> Bools:
        return to_mask(pc.call_function(test, [self._values(name), self._values(other)]))

    def known(self, name: str) -> Bools:
        return to_mask(pc.is_valid(self._values(name)))


def breaches(kind: str, table: pa.Table, written: dict[str, Bools]) -> Iterator[Breach]:
    return _RULES[kind](_Rows(table, written))


def _parts(rows: _Rows) -> Iterator[Breach]:
    yield Breach(rows.compare("csli", "greater", "csn"), "csli", "csli is above csn", "correct one")


def _movements(rows: _Rows) -> Iterator[Breach]:
    number, serial = rows.given("part_number"), rows.given("serial")
    module, engine, aircraft = map(rows.given, ("module_serial", "engine", "aircraft"))
    part = number | serial
    install, renumber = (rows.where("action", "equal", word) for word in ("install", "renumber"))
    both = "a part is its part number and serial together"
    yield Breach(serial & ~number, "part_number", both, "give the part number")
    yield Breach(number & ~serial, "serial", both, "give the serial")
    park, depart, reregister, same, not_same = (
        rows.where("action", "equal", word)
        for word in ("park", "depart", "reregister", "same-as", "not-same-as")
    )
    yield Breach(
        ~(part | module | engine) & ~((park | depart | reregister) & aircraft),
        "serial",
        "the row names no part, module or engine",
        "name the item that moved",
    )
    yield Breach(
        install & ((part & ~module) | (~part & module)) & ~engine,
        "engine",
        "the row does not say what the item went into",
        "name the engine or, for a part, the module",
    )
    yield Breach(
        install & ~part & ~module & engine & ~aircraft,
        "aircraft",
        "the row installs an engine on nothing",
        "name the aircraft, or the part or module that went into the engine",
    )
    yield Breach(
        park & (part | module),
        "action",
        "only an engine or aircraft can be parked",
        "name only the engine or aircraft, or write remove",
    )
    yield Breach(
        reregister & (part | module | engine),
        "action",
        "only an aircraft can be reregistered",
        "name only the aircraft and new_aircraft",
    )
    yield Breach(
        rows.where("action", "equal", "spare") & (part | module | aircraft),
        "action",
        "only an engine that is on no aircraft can be a spare",
        "name only the engine, or write remove",
    )
    of_parts = "part_number, serial"
    for is_meant, action, column, subject, names, does in (
        (renumber, "renumber", "new_part_number", part, of_parts, "changes a part number"),
        (reregister, "reregister", "new_aircraft", aircraft, "aircraft", "renames an aircraft"),
        (same | not_same, "same-as or not-same-as", "other_serial", part, of_parts, "pairs parts"),
    ):
        yield Breach(
            is_meant & ~(subject & rows.given(column)),
            column,
            f"{action} needs {names} and {column}",
            "give all three" if names == of_parts else "give both",
        )
        yield Breach(
            rows.given(column) & rows.known("action") & ~is_meant,
            column,
            f"only {action} {does}",
            f"give the change a row of its own, with the action {action}",
        )
    yield Breach(
        (rows.given("engine_tsn") | rows.given("engine_csn")) & ~engine,
        "engine",
        "the row has engine totals and no engine",
        "name the engine",
    )


def _usage(rows: _Rows) -> Iterator[Breach]:
    yield from _flying(rows)
    if rows.given("period_start").any():
        ends_early = rows.compare("date", "less", "period_start")
        yield Breach(
            ends_early,
            "period_start",
            "the period ends before it begins",
            "correct one of the dates",
        )


def _flying(rows: _Rows) -> Iterator[Breach]:
    yield Breach(
        ~rows.given("engine") & ~rows.given("aircraft"),
        "engine",
        "the row names neither engine nor aircraft",
        "give one, or add it to every row with --set engine=...",
    )


def _readings(rows: _Rows) -> Iterator[Breach]:
    yield from _flying(rows)
    yield Breach(
        ~rows.given("tsn") & ~rows.given("csn"), "csn", "the row has no total", "give tsn or csn"
    )
    yield Breach(rows.where("wraps_at", "equal", 0.0), "wraps_at", "it is 0", "leave it blank")


def _rates(rows: _Rows) -> Iterator[Breach]:
    yield Breach(
        rows.where("per_hour", "equal", 0) & rows.where("per_cycle", "equal", 0),
        "per_hour",
        "per_hour and per_cycle are both 0, so flying would use no life",
        "set one above 0",
    )


def _visits(rows: _Rows) -> Iterator[Breach]:
    yield Breach(
        rows.compare("end_date", "less", "date"),
        "end_date",
        "the visit ends before it begins",
        "correct one of the dates",
    )


def _outlooks(rows: _Rows) -> Iterator[Breach]:
    yield Breach(
        ~(rows.given("rating") | rows.given("hours_per_day") | rows.given("cycles_per_day")),
        "rating",
        "the row says nothing of the flying to come",
        "give rating, hours_per_day or cycles_per_day",
    )
    for name in ("hours_per_day", "cycles_per_day"):
        fix = "for an engine that stops, record a park movement"
        yield Breach(rows.where(name, "equal", 0.0), name, "it is 0", fix)
    too_many = rows.where("hours_per_day", "greater", 24.0)
    yield Breach(too_many, "hours_per_day", "it is above 24", "give the hours of one day")


def _inspections(rows: _Rows) -> Iterator[Breach]:
    clear, repaired = (rows.where("result", "equal", word) for word in ("clear", "repaired"))
    yield Breach(clear & ~rows.given("method"), "method", "it is blank", "give the method")
    yield Breach(
        repaired & ~rows.given("reference"),
        "reference",
        "a repair lets a cracked part fly, so it needs its authority",
        "give the approved repair's document in a column reference",
    )
    for name in ("crack_mm", "cracked_attachments"):
        yield Breach(
            clear & rows.where(name, "greater", 0.0),
            "result",
            f"the result is clear, yet {name} is above 0",
            f"write crack, or leave {name} blank",
        )


_RULES = {
    "parts": _parts,
    "movements": _movements,
    "usage": _usage,
    "readings": _readings,
    "rates": _rates,
    "visits": _visits,
    "inspections": _inspections,
    "outlooks": _outlooks,
}
