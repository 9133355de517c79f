"""A part's chain of records back to birth, with its counters at each link, and its breaks."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from fleetrisk.runs.documents import SQL, provenance, with_provenance
from fleetrisk.runs.part_history import part_history
from fleetrisk.runs.results import Results

Row = dict[str, Any]
# Flags under which some of a part's past is missing or contradicted.
_BREAKING = [
    "bad-removal",
    "balance-mismatch",
    "lost-flying",
    "meter-mismatch",
    "missing-engine",
    "missing-part",
    "not-on-engine",
    "possible-twin",
    "quarantined",
    "scrapped-in-use",
    "sheet-doubt",
    "stuck-counter",
    "two-places",
    "unknown",
    "unmetered",
    "unread-csn",
    "unread-tsn",
]
_OF_PART = (
    "part_number serial part_type engine status csn tsn life_used life_limit life_remaining"
    " hours_limit presumed_cycles presumed_hours unreported_days flags notes"
)
_FLOWN = {"csn": "cycles", "tsn": "hours", "life_used": "life_used"}
_EVENT = pa.schema(
    {"date": pa.date32()}
    | dict.fromkeys(("event", "engine", "module_serial"), pa.string())
    | dict.fromkeys(_FLOWN, pa.float64())
    | dict.fromkeys(("by_rating", "detail", "reference"), pa.string())
    | {"batch": pa.int64(), "file": pa.string(), "row": pa.int64()}
)
_PLACE, _SOURCE = ("engine", "module_serial"), ("batch", "file", "row")


def chains(results: Results) -> pa.Table:
    """Whether each part reaches back to birth."""
    results.open_details()
    _find_breaks(results, "of_fleet")
    return with_provenance(results, results.table(SQL["chains"]))


def trace(results: Results, serial: str, part_number: str | None) -> Row:
    part = part_history(results, serial, part_number)
    _find_breaks(results, "of_part")
    breaks = results.table(SQL["part_breaks"])
    stays = part["stays"].to_pylist()
    rated = results.rows(SQL["stay_ratings"]) if results.has("stay_ratings") else []
    for stay, (cycles,) in zip(stays, rated, strict=False):
        stay["by_rating"] = cycles
    cited = [row for name in ("balances", "movements") for row in part[name].to_pylist()]
    if results.has("module_references"):
        cited += results.records(SQL["module_references"])
    references = {_source(row): row["reference"] for row in cited}
    events = [
        {"reference": references.get(_source(event)), **event}
        for event in _Chain(part, stays).events()
    ]
    return {
        **{key: part[key] for key in _OF_PART.split()},
        "back_to_birth": not len(breaks),
        **provenance(results),
        "events": pa.Table.from_pylist(events, _EVENT),
        "breaks": breaks,
        "ratings": part["ratings"],
    }


def _find_breaks(results: Results, whose: str) -> None:
    results.bind(breaking=_BREAKING)
    results.run(SQL["macros"] + SQL[whose] + SQL["breaks"].format())


def _source(row: Row, prefix: str = "") -> tuple[Any, ...]:
    return tuple(row[prefix + key] for key in _SOURCE)


def _told(event: Row) -> tuple[Any, ...]:
    """One row of a log may tell of a fitting and of the removal that ends it."""
    return (*_source(event), event["event"])


def _event_of(movement: Row) -> str:
    return _MOVEMENTS[movement["action"]][0]


def _logged_counters(part: Row) -> dict[tuple[Any, ...], Row]:
    """The movements and inspections that give the part's CSN or TSN, by `_told`."""
    movements = [row | {"event": _event_of(row)} for row in part["movements"].to_pylist()]
    inspections = [
        row | {"event": "inspected", "csn": row["stated_csn"], "tsn": row["stated_tsn"]}
        for row in part["inspections"].to_pylist()
    ]
    return {
        _told(row): {key: row[key] for key in ("date", "csn", "tsn", *_SOURCE)}
        for row in (*movements, *inspections)
        if row["csn"] is not None or row["tsn"] is not None
    }


def _raise(bases: dict[str, float], counters: Row, flown: dict[str, float]) -> None:
    for key in (key for key in _FLOWN if counters.get(key) is not None):
        bases[key] = max(bases.get(key, -float("inf")), counters[key] - flown[key])


def _beside(event: Row, stated: Row) -> Row:
    """The event with its record's own counters in its detail, where they are not the history's."""
    others = [f"{key.upper()} {n:.12g}" for key, n in stated.items() if abs(n - event[key]) >= 1]
    return event | {"detail": f"its record gives {' and '.join(others)}"} if others else event


@dataclass(frozen=True)
class _Link:
    # A day's removals and fittings come in their own order, and its sheet stands at its end.
    order: tuple[dt.date, int, float]
    event: Row
    # How many stays are over by then. None, for what may fall within one.
    stays_flown: int | None = None
    # A balance that a fitting gives. The fitting has a link of its own.
    is_opening_fitting: bool = False


class _Chain:
    """A counter is its value at the latest sheet or log that raised it, plus the flying since."""

    def __init__(self, part: Row, stays: list[Row]) -> None:
        self._part, self._stays, self._usage = part, stays, part["usage"].to_pylist()
        self._sheets = part["balances"].to_pylist()
        doubts = part["findings"].to_pylist()
        self._differing = {_source(row) for row in doubts if row["code"] == "balance-mismatch"}
        self._logged = _logged_counters(part)
        dates = [
            row["date"]
            for row in (*self._sheets, *self._logged.values())
            if _source(row) in self._differing and row["date"] >= self._sheets[0]["date"]
        ]
        # From this day on, today's counters less the flying since are the counters then.
        self._settled = max(dates or [row["date"] for row in self._sheets[:1]], default=dt.date.max)

    def events(self) -> Iterator[Row]:
        bases: dict[str, float] = {}
        is_open = False
        links = sorted(self._links(), key=lambda link: link.order)
        for link in links:
            event, flown = link.event, self._flown(link)
            logged = self._logged.get(_told(event), {})
            stated = {key: logged[key] for key in _FLOWN if logged.get(key) is not None}
            if event["event"] == "balance":
                _raise(bases, event, flown)
                is_open = True
                if not link.is_opening_fitting:
                    yield event
                continue
            if _source(event) in self._differing:
                _raise(bases, stated, flown)
            if is_open and (link.stays_flown is not None or event["event"] == "scrapped"):
                known = {key: round(bases[key] + flown[key], 6) for key in bases}
                yield _beside(event | stated | known, stated) | self._since_settled(link)
            else:
                yield event | stated

    def _is_early(self, row: Row) -> bool:
        return bool(self._sheets) and row["date"] <= self._sheets[0]["date"]

    def _flown(self, link: _Link) -> dict[str, float]:
        if link.is_opening_fitting:
            rows = []
        elif link.stays_flown is None:
            rows = [row for row in self._usage if row["date"] <= link.order[0]]
        else:
            rows = self._stays[: link.stays_flown]
        return {key: sum(row[name] or 0 for row in rows) for key, name in _FLOWN.items()}

    def _since_settled(self, link: _Link) -> Row:
        """Life used and the cycles at each rating, which a sheet need not give."""
        is_first = self._sheets and self._settled == self._sheets[0]["date"]
        if link.order[0] < self._settled or (link.order[0] == self._settled and not is_first):
            return {}
        later = [] if link.stays_flown is None else self._stays[link.stays_flown :]
        now = self._part["life_used"]
        rated = (
            (
                row["rating"],
                row["cycles_used"]
                - sum((stay.get("by_rating") or {}).get(row["rating"], 0) for stay in later),
            )
            for row in self._part["ratings"].to_pylist()
            if row["cycles_used"] is not None
        )
        return {
            "life_used": now and round(now - sum(stay["life_used"] or 0 for stay in later), 6),
            "by_rating": "; ".join(f"{name}={round(n, 6):.12g}" for name, n in rated) or None,
        }

    def _links(self) -> Iterator[_Link]:
        for row in self._sheets:
            event = {key: row[key] for key in ("date", *_PLACE, *_FLOWN, *_SOURCE)}
            # What opens the history comes before what follows on the same day.
            turn = 0 if row["date"] == self._sheets[0]["date"] else 3
            event |= {"event": "balance", "by_rating": row["ratings"]}
            yield _Link((row["date"], turn, 0), event, is_opening_fitting=bool(row["is_fitting"]))
        told = {_source(row) for row in self._sheets if not row["is_fitting"]}
        for number, stay in enumerate(self._stays):
            for prefix, name, date, over in (
                ("", "fitted", stay["installed"], number),
                ("removal_", "removed", stay["removed"], number + 1),
            ):
                source = _source(stay, prefix)
                if date and not (source in told and name == "fitted"):
                    event = {"date": date, "event": name} | {key: stay[key] for key in _PLACE}
                    event |= dict(zip(_SOURCE, source, strict=True))
                    yield _Link((date, 1, number + over), event, over)
        told = {(*_source(stay), "fitted") for stay in self._stays}
        told |= {(*_source(stay, "removal_"), "removed") for stay in self._stays}
        for row in self._part["movements"].to_pylist():
            if (*_source(row), _event_of(row)) not in told:
                event = {key: row[key] for key in ("date", *_PLACE, *_SOURCE)}
                name, detail = _MOVEMENTS[row["action"]]
                if row["is_repeat"]:
                    detail = "another record tells of this too"
                elif row["action"] == "remove" and self._is_early(row):
                    detail = "its fitting is not on record"
                event |= {"event": name, "detail": detail and detail.format(**row)}
                yield _Link((row["date"], 2, 0), event)
        for row in self._part["inspections"].to_pylist():
            event = {key: row[key] for key in ("date", "life_used", "reference", *_SOURCE)}
            detail = " ".join(filter(None, (row["method"], row["feature"], row["result"])))
            if row["findings"]:
                detail += f": {row['findings']}"
            yield _Link((row["date"], 2, -1), event | {"event": "inspected", "detail": detail})


_MOVEMENTS = {
    "install": ("fitted", "this did not put it on an engine"),
    "remove": ("removed", "this did not take it off an engine"),
    "scrap": ("scrapped", None),
    "depart": ("departed", None),
    "renumber": ("renumbered", "{part_number} became {new_part_number}"),
}
