"""A flown plan as figures and tables, with names and dates in place of numbers."""

import datetime as dt
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.planning.diary import Diary
from fleetrisk.planning.parts import Parts
from fleetrisk.planning.replay import Replay, Rows
from fleetrisk.rules.lines import Line, reason_of

_PART = "engine aircraft part_type part_number serial"
_STANDING = "life_used life_remaining risk_per_efh"
_TYPES = {
    **dict.fromkeys(("date", "limit_date", "first_date", "last_date"), pa.date32()),
    **dict.fromkeys(("days", "needed", "supplied", "fitted", "unflown_in_store"), pa.int64()),
    **dict.fromkeys(_STANDING.split(), pa.float64()),
    "still_stopped": pa.bool_(),
    "flags": pa.list_(pa.string()),
}


def _table(rows: Rows, columns: str, order: str = "") -> pa.Table:
    schema = pa.schema([(name, _TYPES.get(name, pa.string())) for name in columns.split()])
    table = pa.Table.from_pylist(rows, schema)
    return table.sort_by([(key, "ascending") for key in order.split()]) if order else table


def _reason(row: dict[str, Any]) -> str:
    is_lacking = row["limit"] == Line.CRACK and row["status"] in ("scrapped", "missing")
    return str(row["status"]) if is_lacking else reason_of(row["limit"], row["flags"])


class PlanTables:
    def __init__(self, parts: Parts, diary: Diary, replay: Replay) -> None:
        self._parts, self._terms, self._replay = parts, diary.terms, replay
        self._months = months = diary.terms.months
        self._actions, self._stops, self._conceded = (
            self._named(rows) for rows in (replay.actions, replay.stops, replay.conceded)
        )
        visits = {(each["engine"], each["day"]) for each in self._actions if each["is_added"]}
        self._visits = months.tally(np.array([day for _, day in visits], dtype=np.int64))
        self._shelves = {name: np.cumsum(each) for name, each in diary.terms.deliveries.items()}
        for each in self._actions:
            self._shelves[each["part_type"] or ""][each["day"] :] -= each["retires"]
        self._stopped = {key: self._stopped_each_day(key) for key in ("engine", "aircraft")}

    def _named(self, rows: Rows) -> Rows:
        names = self._parts.names.take(pa.array([row["row"] for row in rows], pa.int64()))
        return [row | name for row, name in zip(rows, names.to_pylist(), strict=True)]

    def _date(self, day: int) -> dt.date:
        return self._parts.as_of + dt.timedelta(day)

    def _stopped_each_day(self, key: str) -> dict[str, Any]:
        days: dict[str, Any] = {}
        for stop in filter(lambda stop: stop[key] is not None, self._stops):
            own = days.setdefault(stop[key], np.zeros(self._months.horizon, dtype=bool))
            own[stop["first_day"] - 1 : stop["last_day"]] = True
        return days

    def _most_at_once(self, key: str) -> Any:
        """In each month."""
        daily = sum(self._stopped[key].values(), np.zeros(self._months.horizon, np.int64))
        return np.maximum.reduceat(daily, self._months.first_days - 1)

    def figures(self) -> dict[str, Any]:
        replay, removals = self._replay, sum(each["retires"] for each in self._actions)
        lacking, risk = int(replay.unassessed.sum()), float(replay.risk_by_month.sum())
        return {
            "grounded_days": replay.grounded_days,
            "shop_days": replay.shop_days,
            "engines_stopped": len(self._stopped["engine"]),
            "aircraft_stopped": len(self._stopped["aircraft"]),
            "most_aircraft_stopped": int(self._most_at_once("aircraft").max()),
            "expected_failures": None if lacking and not risk else risk,
            "unassessed": lacking,
            "added_visits": int(self._visits.sum()),
            "removals": removals,
            "inspections": len(self._actions) - removals,
            "parts_on_concession": len({each["row"] for each in self._conceded}),
        }

    def beside(self, oldest: "PlanTables") -> pa.Table:
        methods = {"plan": self, "oldest-first": oldest}
        return pa.Table.from_pylist([{"method": k} | v.figures() for k, v in methods.items()])

    def lists(self, needed: dict[str, int]) -> dict[str, pa.Table]:
        unassessed = self._parts.names.filter(self._replay.unchecked).to_pylist()
        conceded = [
            each | self._span(each) | self._concession(each, True) for each in self._conceded
        ]
        return {
            "actions": _table(
                [self._action(each) for each in self._actions],
                f"date {_PART} module action reason directive method visit limit_date {_STANDING}"
                " concession flags",
                "date engine part_number serial",
            ),
            "groundings": _table(
                [self._stop(each) for each in self._stops],
                f"first_date last_date days still_stopped {_PART} reason directive waits_for"
                " concession flags",
                "first_date engine",
            ),
            "concessions": _table(
                conceded,
                f"first_date last_date days {_PART} {_STANDING} concession",
                "first_date engine part_number serial",
            ),
            "by_month": self._by_month(),
            "spares": self._spares(needed),
            "unassessed_parts": _table(unassessed, f"{_PART} status notes"),
        }

    def _span(self, row: dict[str, Any]) -> dict[str, dt.date]:
        return {f"{end}_date": self._date(row[f"{end}_day"]) for end in ("first", "last")}

    def _concession(self, row: dict[str, Any], is_used: bool) -> dict[str, str | None]:
        return {"concession": self._terms.concessions[row["part_type"]].text if is_used else None}

    def _action(self, row: dict[str, Any]) -> dict[str, Any]:
        methods = dict.fromkeys(filter(None, [row["method"], *(row["directive_methods"] or ())]))
        directives = [row["retire_directive"] if row["retires"] else None, row["inspect_directive"]]
        return row | {
            "date": self._date(row["day"]),
            "reason": _reason(row),
            "action": "fit"
            if _reason(row) == "missing"
            else "retire"
            if row["retires"]
            else "inspect",
            "directive": "; ".join(filter(None, directives)) or None,
            "method": None if row["retires"] else ", ".join(methods),
            "visit": "added" if row["is_added"] else "planned",
            "limit_date": self._date(row["limit_day"]) if row["limit_day"] >= 0 else None,
            **self._concession(row, row["has_conceded"]),
        }

    def _stop(self, row: dict[str, Any]) -> dict[str, Any]:
        day, slots = row["first_day"], self._terms.slots
        shelf = self._shelves[row["part_type"] or ""][day : row["last_day"] + 1]
        wants = {
            "spare": row["retires"] and shelf.min() <= 0,
            "slot": slots is not None and self._visits[self._months.of(day)] >= slots,
        }
        orders = {
            Line.ORDERED_REMOVAL: row["retire_directive"],
            Line.ORDERED_INSPECTION: row["inspect_directive"],
        }
        return row | {
            **self._span(row),
            "still_stopped": row["last_day"] == self._months.horizon,
            "reason": _reason(row),
            "directive": orders.get(row["limit"]),
            "waits_for": " and ".join(k for k, v in wants.items() if v) or "shop date",
            **self._concession(row, row["has_conceded"]),
        }

    def _by_month(self) -> pa.Table:
        months = self._months
        days, retires = (
            np.array([each[key] for each in self._actions], dtype=kind)
            for key, kind in (("day", np.int64), ("retires", bool))
        )
        risk = self._replay.risk_by_month
        return pa.table(
            {
                "month": months.names,
                "added_visits": self._visits,
                "removals": months.tally(days[retires]),
                "inspections": months.tally(days[~retires]),
                "most_engines_stopped": self._most_at_once("engine"),
                "most_aircraft_stopped": self._most_at_once("aircraft"),
                "expected_failures": pa.array(
                    risk, mask=(risk == 0) & self._replay.unassessed.any()
                ),
            }
        )

    def _spares(self, needed: dict[str, int]) -> pa.Table:
        in_store = self._parts.unflown_spares()
        rows = [
            {
                "part_type": name or None,
                "needed": needed.get(name, 0),
                "supplied": int(arriving.sum()),
            }
            | {"fitted": int(arriving.sum() - self._shelves[name][-1])}
            | {"unflown_in_store": in_store.get(name, 0)}
            for name, arriving in self._terms.deliveries.items()
            if needed.get(name) or arriving.any()
        ]
        return _table(rows, "part_type needed supplied fitted unflown_in_store")
