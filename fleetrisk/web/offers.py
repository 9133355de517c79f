"""The forms that a row of a table leads to. Those for a finding make the records that settle it."""

from collections.abc import Callable, Sequence

from fleetrisk.reports.text import Field, Row
from fleetrisk.web import links
from fleetrisk.web.guards import may_write

Offers = list[tuple[str, str]]
_PART, _CARRIER = ("serial", "part_number"), ("engine", "aircraft")
# Each answer's words, its form, the finding's columns that fill it in, and any fixed values.
_ANSWERS: dict[str, tuple[str, str, tuple[str, ...], dict[str, str]]] = {
    "reading": ("Give a reading", "reading", _CARRIER, {}),
    "flying": ("Add flying", "flying", _CARRIER, {}),
    "park": ("Park it", "movement", _CARRIER, {"action": "park"}),
    "balance": ("Give its balance", "balance", (*_PART, "module_serial", "engine"), {}),
    "movement": ("Add a movement", "movement", (*_PART, "module_serial"), {}),
    "part": ("Change a part", "part-change", ("engine",), {}),
    "engine": ("Change an engine", "engine-change", ("aircraft",), {}),
    "reregister": ("Reregister it", "movement", ("aircraft",), {"action": "reregister"}),
    "inspection": ("Add the inspection", "inspection", _PART, {}),
    "same": ("Same part", "movement", _PART, {"action": "same-as"}),
    "other": ("Another part", "movement", _PART, {"action": "not-same-as"}),
    "visit": ("End the visit", "visit", ("engine",), {}),
    "rate": ("Give a rate", "rate", (), {}),
}
# What is not here is settled by a retraction, a repair or the catalogue.
SETTLED_BY = {
    "directive-overdue": "inspection part",
    "paired-engines": "engine",
    "missing-part": "part",
    "surplus-part": "part",
    "missing-engine": "engine",
    "surplus-engine": "engine",
    "unknown": "balance reading",
    "possible-twin": "same other",
    "two-places": "movement",
    "bad-removal": "movement",
    "not-on-engine": "movement",
    "missed-inspection": "inspection",
    "balance-mismatch": "flying balance",
    "flying-in-shop": "visit",
    "lost-flying": "flying reading park",
    "stuck-counter": "reading",
    "no-engine": "engine reregister",
    "no-rate": "rate",
    "not-authorised": "balance",
    "quiet-feed": "reading flying park",
    "sheet-doubt": "balance",
    "sheet-limit": "balance",
    "unmetered": "flying reading park",
    "unread-tsn": "reading",
    "unread-csn": "reading",
    "unread-counter": "reading",
    "zero-counter": "balance",
}


def form(name: str, **filled: object) -> str:
    return links.to(f"/records/new/{name}", run=None, **filled)


def _at_source(path: str, row: Row) -> str:
    return links.to(path, run=None, **{key: row[key] for key in ("batch", "file", "row")})


def for_record(row: Row) -> Offers:
    return [("Retract", _at_source("/records/retract", row))] if row.get("file") else []


def for_batch(row: Row) -> Offers:
    stands = row["action"] == "ingest" and not row["retracted_by"]
    return [("Retract", links.to("/records/retract", run=None, batch=row["batch"]))] * stands


def for_held(row: Row) -> Offers:
    if row["row"] is None:
        return [("Dismiss", _at_source("/records/retract", row))]
    paths = {"Repair": "/records/repair", "Dismiss": "/records/retract"}
    return [(label, _at_source(path, row)) for label, path in paths.items()]


def for_layout(row: Row) -> Offers:
    place = {"batch": row["batch"], "layout": row["number"]}
    return [("Retract", links.to("/records/retract", run=None, **place))]


def for_finding(row: Row) -> Offers:
    if row["finding"] == "quarantined" and row["file"]:
        return for_held(row)
    found = []
    for answer in SETTLED_BY.get(row["finding"], "").split():
        label, name, keys, fixed = _ANSWERS[answer]
        # A row that names both would be taken for the engine's alone.
        keys = keys[:1] if keys == _CARRIER and row["engine"] else keys
        about = f"{row['finding']}: {row['detail']}"[:400]
        found.append((label, form(name, **{key: row[key] for key in keys}, **fixed, about=about)))
    return found + [("Retract its source", link) for _, link in for_record(row)]


def beside(fields: Sequence[Field], offers: Callable[[Row], Offers] | None) -> list[Field]:
    """The columns, and for a writer one more."""
    if offers is None or not may_write():
        return list(fields)
    return [*fields, Field("Record", offers, look="offers")]
