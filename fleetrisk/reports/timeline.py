"""A part's balances, movements, stays and inspections as one history, each line with its source."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from fleetrisk.reports.text import Field, Row, amount, source

FIELDS = (
    Field("Date", lambda line: f"{line['date']} {line['time'] or ''}".strip()),
    Field("Event", "event"),
    Field("Detail", "detail", look="prose"),
    Field("Source", "source", look="prose"),
)
_LIMITS = {"life_limit": "limit", "hours_limit": "hours limit"}
_MOVEMENTS = {
    "install": "Installed",
    "remove": "Removed",
    "scrap": "Scrapped",
    "renumber": "Renumbered",
    "depart": "Left the fleet",
}
# The usual order of one day's events, where no time tells.
_RANKS = {
    "Opening balance": 0,
    "Removed": 1,
    "Inspected": 2,
    "Scrapped": 5,
    "Left the fleet": 5,
    "Balance": 6,
}


def timeline(part: Row) -> list[dict[str, Any]]:
    """The latest first, and so back to the part's birth or its earliest record."""
    stays = list(_stays(part))
    told = {line["source"] for line in stays}
    # One row can both end a stay and scrap the part.
    moves = [m for m in _movements(part) if m["source"] not in told or _RANKS.get(m["event"]) == 5]
    lines = [*_balances(part), *stays, *moves, *_inspections(part)]
    lines.sort(
        key=lambda line: (line["date"], line["time"] or dt.time.min, _RANKS.get(line["event"], 3))
    )
    return lines[::-1]


def beginning(part: Row) -> str:
    """How near to the part's birth its records reach."""
    balances = part["balances"].to_pylist()
    if not balances:
        return "It has no opening balance, so nothing is known of its earlier life."
    first = balances[0]
    was_fitted_new = first["is_fitting"] and _is_new(first)
    if was_fitted_new or (first["csn"] == 0 and first["tsn"] == 0 and not first["life_used"]):
        return f"The records reach back to birth: it was new on {first['date']}."
    movements = part["movements"].to_pylist()
    for row in movements:
        is_earliest = row["date"] == movements[0]["date"] and row["date"] <= first["date"]
        if is_earliest and row["action"] == "install" and _is_new(row):
            return (
                f"The records begin with its fitting when new, on {row['date']}. Its trace shows"
                " whether any link is missing."
            )
    return (
        f"The records do not reach back to birth. Its life up to {first['date']} is known only"
        " from the opening balance."
    )


def _is_new(row: Row) -> bool:
    return 0 in (row["csn"], row["tsn"]) and not (row["csn"] or row["tsn"])


def _line(
    row: Row, event: str, detail: str, date: str = "date", prefix: str = ""
) -> dict[str, Any]:
    return {
        "date": row[date],
        "time": row.get("time"),
        "event": event,
        "detail": detail,
        "source": source(row, prefix),
    }


def _figure(value: float | None) -> str:
    return "not known" if value is None else amount(value)


def _stated(row: Row, **labels: str) -> list[str]:
    return [
        f"{label} {row[key] if isinstance(row[key], str) else amount(row[key])}"
        for key, label in labels.items()
        if row[key] is not None
    ]


def _place(row: Row) -> list[str]:
    return _stated(row, module_serial="module", engine="engine")


def _balances(part: Row) -> Iterator[dict[str, Any]]:
    for place, row in enumerate(part["balances"].to_pylist()):
        facts = [f"CSN {_figure(row['csn'])}", f"TSN {_figure(row['tsn'])}"]
        facts += _stated(row, life_used="life used", csli="CSLI", ratings="ratings") + _place(row)
        yield _line(row, "Balance" if place else "Opening balance", ", ".join(facts))


def _stays(part: Row) -> Iterator[dict[str, Any]]:
    movements = {source(row): row for row in part["movements"].to_pylist()}
    for row in part["stays"].to_pylist():
        place = ", ".join(_place(row))
        flown = (
            f"{_figure(row['hours'])} hours and {_figure(row['cycles'])} cycles in this stay,"
            f" life used {_figure(row['life_used'])}"
        )
        lines = [_line(row, "On engine", f"{place}: {flown}", "installed")]
        if row["removed"]:
            lines.append(_line(row, "Removed", place, "removed", "removal_"))
        for line in lines:
            if movement := movements.get(line["source"]):
                counters = _stated(movement, csn="at CSN", tsn="at TSN", **_LIMITS)
                line.update(time=movement["time"], detail=", ".join([line["detail"], *counters]))
            yield line


def _movements(part: Row) -> Iterator[dict[str, Any]]:
    for row in part["movements"].to_pylist():
        facts = _place(row) + _stated(row, new_part_number="new part number", csn="CSN", tsn="TSN")
        facts += _stated(row, **_LIMITS)
        if row["is_repeat"]:
            facts.append("as another record says too")
        yield _line(row, _MOVEMENTS[row["action"]], ", ".join(facts))


def _inspections(part: Row) -> Iterator[dict[str, Any]]:
    for row in part["inspections"].to_pylist():
        is_unfit = row["result"] in ("crack", "failed", "rejected")
        result = row["result"].upper() if is_unfit else row["result"]
        facts = [": ".join(filter(None, [row["method"], result]))]
        facts += _stated(
            row,
            findings="findings:",
            feature="feature",
            stated_csn="CSN",
            stated_tsn="TSN",
            crack_mm="crack mm",
            cracked_attachments="cracked attachments",
            life_used="at life",
            csli_before="CSLI",
            reference="reference",
        )
        facts.append("CSLI reset" if row["resets_csli"] else "CSLI not reset")
        yield _line(row, "Inspected", ", ".join(facts))
