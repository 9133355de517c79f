"""A part's own counters on its movements and inspections.

Those of a fitting may open its history. All others are floors: they can raise a counter, and never
lower it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns, array_of, has_any, widened
from fleetrisk.history.clock import MILLION, Clock
from fleetrisk.history.prices import Prices, Tariff
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "logged_counters.sql")
_FLOORS = pa.schema(
    {"part": pa.int64(), "date": pa.date32(), "record": pa.string(), "counter": pa.string()}
    | {"stated": pa.float64(), "file": pa.int32(), "row": pa.int64()}
    | {"is_early": pa.bool_(), "day": pa.int64()}
)


@dataclass(frozen=True)
class Floors(Columns):
    """The least that a counter was on some day, in millionths, and the rate for what that adds."""

    part: Ints
    day: Ints
    is_of_hours: Bools
    stated: Floats
    life_per_unit: Floats


def priced_floors(table: pa.Table, clock: Clock, prices: Sequence[Prices], pricing: Ints) -> Floors:
    """`pricing` is each part's. Flying that only a log shows is priced as if a sheet showed it."""
    part, day = array_of(table["part"]), array_of(table["day"])
    is_of_hours = array_of(pc.equal(table["counter"], "tsn"))
    rate = np.zeros(0)
    if len(table):
        tariff = Tariff(prices, None)
        period = tariff.period(pricing[part], clock.start(day))
        rate = np.where(is_of_hours, tariff.per_hour[period], tariff.per_cycle[period])
    return Floors(part, day, is_of_hours, np.rint(array_of(table["stated"]) * MILLION), rate)


def open_histories(session: Session, sheets: pa.Table, movements: pa.Table) -> pa.Table:
    """The sheets, with a balance for each fitting that opens a part's history.

    It also takes the former parts out of the session's `names`, and so out of the run.
    """
    sheets = widened(sheets, is_fitting=np.zeros(len(sheets), dtype=bool))
    if not len(movements):
        return sheets
    if not (_has_counters(movements) or session.value(SQL["has_part_without_sheet"])):
        return sheets
    fittings = session.table(SQL["openings"])
    return pa.concat_tables([sheets, fittings], promote_options="permissive")


def find_floors(session: Session, movements: pa.Table, inspections: pa.Table) -> pa.Table:
    if _has_counters(movements) or _has_counters(inspections):
        return session.table(SQL["floors"])
    return _FLOORS.empty_table()


def _has_counters(rows: pa.Table) -> bool:
    return has_any(rows, "csn", "tsn")
