"""The columns of the lists, for the web pages, the mailed summary and the terminal."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from fleetrisk.reports.part import why_no_risk
from fleetrisk.reports.summaries import (
    headings_in_words,
    meanings_in_words,
    plain_field,
    what_batch_did,
)
from fleetrisk.reports.text import (
    NONE,
    UNKNOWN,
    Field,
    Row,
    chance,
    margin,
    missing,
    no_risk,
    percent,
    risk,
    source,
    status_word,
    utc,
    whole,
)


def _counter(heading: str, key: str) -> Field:
    return Field(heading, key, whole, UNKNOWN, sort=key)


def _why_no_figure(row: Row) -> str:
    notes = (row["notes"] or "").replace(" | ", "; ")
    if row["status"] in ("unknown", "missing"):
        return notes
    if row.get("limit_only") and row["status"] != "cracked":
        return "it is tracked by its limits alone, with no risk model"
    if row["status"] == "ok":
        return "; ".join(filter(None, ["it has no expected usage", notes]))
    cause = (
        why_no_risk(row)
        if row["status"] == "cracked"
        else "it is over a limit, and has no usage to price its risk at"
    )
    return "; ".join(filter(None, [cause, notes]))


def _reached(row: Row) -> object:
    return "now" if row["hours_to_limit"] == 0 else row["limit_date"]


def _limit(row: Row) -> str | None:
    unit = row.get("limit_unit")
    return f"{row['limited_by']} ({unit})" if unit in ("hours", "days") else row["limited_by"]


def _presumed(row: Row) -> str | None:
    """The flying that its counters lack, and that its limits and risk take in."""
    amounts = ((row["presumed_cycles"], "cycles"), (row["presumed_hours"], "h"))
    return next((f"+{whole(amount)} {unit}" for amount, unit in amounts if amount), None)


def _becoming(heading: str, key: str, style: Callable[[Any], str], blank: str) -> Field:
    def value(row: Row) -> str | None:
        was, now = (blank if v is None else style(v) for v in (row[f"{key}_before"], row[key]))
        if row["status_before"] is None or was == now:
            return None if row[key] is None else now
        return f"{was} → {now}"

    return Field(heading, value)


def as_written(cells: Row) -> str:
    return "; ".join(f"{name}: {value}" for name, value in cells.items() if value is not None)


def due_on(row: Row) -> object:
    return "now" if row["due_date"] == row["as_of"] else row["due_date"]


def _chance_of(key: str) -> Field:
    """Expected failures are the chance of one only while they are few."""

    def value(row: Row) -> str | None:
        if row[key] is None or (key == "expected_failures" and row[key] > 0.1):
            return None
        if row.get("unassessed"):
            return f"at least {chance(row[key])}" if row[key] >= 1e-12 else None
        return chance(row[key])

    return Field("Chance", value, str)


def _engine_left(row: Row) -> str:
    return (
        NONE if row["status"] == "ok" and not (row["undated"] or row["removal_date"]) else UNKNOWN
    )


def sum_of(heading: str, key: str) -> Field:
    """A sum that lacks a part is only a lower bound."""

    def value(row: Row) -> str | None:
        return None if row[key] is None else "at least " * bool(row["unassessed"]) + risk(row[key])

    return Field(heading, value, str, UNKNOWN, sort=key)


SERIAL = Field("Serial", "serial", look="part", sort="serial")
PART_NUMBER = Field("Part no.", "part_number", sort="part_number")
PART_TYPE = Field("Type", "part_type", blank=UNKNOWN, look="type", sort="part_type")
ENGINE = Field("Engine", "engine", look="engine", sort="engine")
STATUS = Field("Status", status_word, look="badge", sort="status")
IDENTITY = (SERIAL, PART_NUMBER, PART_TYPE, ENGINE)
COUNTERS = (_counter("CSN", "csn"), _counter("TSN", "tsn"), _counter("CSLI", "csli"))
CSLI = replace(COUNTERS[2], blank=lambda row: UNKNOWN if row["serial"] else NONE)
LIFE_USED = _counter("Life used", "life_used")
LIFE_LEFT = Field("Life left", "life_remaining", margin, missing, sort="life_remaining")
RISK = Field("Risk/efh", "risk_per_efh", risk, no_risk, sort="risk_per_efh")
ANNUAL_RISK = Field("Annual risk", "annual_risk", risk, no_risk, sort="annual_risk")
REACHED = Field("Reached", _reached, blank=missing, sort="limit_date")
PRESUMED = Field("Presumed", _presumed, str, sort="presumed_cycles")
CYCLES_LEFT = Field("Cycles left", "cycles_to_limit", margin, missing, sort="cycles_to_limit")
HOURS_LEFT = Field("Hours left", "hours_to_limit", margin, missing, sort="hours_to_limit")
LIMIT = Field("Limit", _limit, sort="limited_by")
NEXT_LIMIT = (CYCLES_LEFT, HOURS_LEFT, LIMIT, REACHED)
ACTION = Field("Action", "action", sort="action")
METHOD = Field("Method", "method", sort="method")

PARTS = (*IDENTITY, STATUS, *COUNTERS[:2], LIFE_USED, PRESUMED, RISK, ANNUAL_RISK, *NEXT_LIMIT)
NEAR_LIMIT = (*IDENTITY, STATUS, LIFE_USED, PRESUMED, RISK, *NEXT_LIMIT)
_ITEM = (
    ACTION,
    Field("Priority", "priority", look="badge", sort="priority"),
    Field("Due", due_on, sort="due_date"),
    Field("Reason", "reason", sort="reason"),
    METHOD,
    CYCLES_LEFT,
    CSLI,
)
DUE = (*IDENTITY, STATUS, *_ITEM)
ACTIONS = (SERIAL, PART_TYPE, ENGINE, STATUS, ACTION, METHOD, Field("Why", "why", look="prose"))
ENGINE_DUE = (*IDENTITY[:3], *_ITEM)
ENGINE_PARTS = (*IDENTITY[:3], STATUS, *COUNTERS, LIFE_LEFT, PRESUMED, RISK, *NEXT_LIMIT)
UNASSESSED = (
    *IDENTITY,
    STATUS,
    Field("Why it has no figure", _why_no_figure, look="prose"),
)
FINDINGS = (
    Field("Finding", "finding", sort="finding"),
    Field("Alert", lambda row: "alert" if row["severity"] == "alert" else None, look="badge"),
    Field("Date", "date", sort="date"),
    SERIAL,
    Field("Engine", "engine", sort="engine"),
    Field("Detail", "detail", look="prose"),
    Field("Settled by", "fix", look="prose"),
    Field("Source", source, look="prose"),
)
CHANGES = (
    *IDENTITY,
    Field("Was", "status_before", blank="(new)", look="badge"),
    Field("Now", "status", blank="(gone)", look="badge"),
    Field("Newly due", lambda row: "yes" if row["newly_due"] else None),
    Field("Due sooner, on", lambda row: row["due_date"] if row["brought_forward"] else None),
    Field("New flags", "new_flags", look="prose"),
)
SHARE_OF_RISK = (
    sum_of("Expected failures", "expected_failures"),
    Field("Share", "share", percent, UNKNOWN, look="share", sort="share"),
)
CHANCE = _chance_of("expected_failures")
CONTRIBUTION = (SHARE_OF_RISK[0], CHANCE, SHARE_OF_RISK[1])
RISKIEST_PARTS = (SERIAL, ENGINE, ANNUAL_RISK, _chance_of("annual_risk"), SHARE_OF_RISK[1])
NOT_ASSESSED = Field("Not assessed", "unassessed", whole, sort="unassessed")
BAND = Field("Band", "band", blank=lambda row: UNKNOWN if row["unassessed"] else NONE, sort="band")
ENGINES = (
    ENGINE,
    Field("Aircraft", "aircraft", sort="aircraft"),
    Field("Worst part", "status", look="badge", sort="status"),
    replace(CYCLES_LEFT, blank=_engine_left),
    replace(HOURS_LEFT, blank=_engine_left),
    Field("Parts", "parts", whole, sort="parts"),
    replace(NOT_ASSESSED, heading="No risk figure"),
    sum_of("Risk/efh", "risk_per_efh"),
    BAND,
    Field("Engine limit", "alert", look="badge", sort="alert"),
    *CONTRIBUTION,
)
PART_TYPES = (
    PART_TYPE,
    Field("Worst part", "status", look="badge", sort="status"),
    Field("Parts", "parts", whole, sort="parts"),
    Field("Installed", "installed", whole, sort="installed"),
    Field("Not ok", "not_ok", whole, sort="not_ok"),
    Field("Life limit", "life_limit", whole, sort="life_limit"),
    Field("Limit, hours", "hours_limit", whole, sort="hours_limit"),
    Field("Risk limit", "risk_limit", risk, sort="risk_limit"),
    replace(SHARE_OF_RISK[0], blank=lambda row: no_risk(row) if row["installed"] else NONE),
    CHANCE,
)
ALERTS = (
    Field("Limit on", "level"),
    Field("Name", "name"),
    Field("Status", "alert", look="badge"),
    sum_of("Risk", "risk"),
    Field("Limit", "limit", risk),
    Field("Per", lambda row: "year" if row["level"] == "fleet" else "flying hour"),
    BAND,
    NOT_ASSESSED,
)
RUNS = (
    Field("As of", "as_of"),
    Field("Run", "run", str),
    SHARE_OF_RISK[0],
    NOT_ASSESSED,
    Field("Over a limit", "over_limit", whole),
)
PROBLEMS = (
    Field("File", "file", look="prose"),
    Field("Row", "row", str),
    Field("Column", "column"),
    Field("Cause", "cause", look="prose"),
    Field("Fix", "fix", look="prose"),
)
QUARANTINE = (
    Field("Kind", "kind", sort="kind"),
    Field("Problem", "problem", look="prose"),
    Field("As written", lambda row: as_written(json.loads(row["cells"])), look="prose"),
    Field("Source", source, look="prose"),
)
LAYOUTS = (
    Field("Layout", "number", str),
    Field("Kind", "kind"),
    Field("Headings", headings_in_words, look="prose"),
    Field("Meanings", lambda row: "; ".join(meanings_in_words(row)), look="prose"),
    Field("Taught by", lambda row: f"{row['file']} (batch {row['batch']})", look="prose"),
    Field("Recorded", lambda row: f"{utc(row['recorded_at'])}, by {row['recorded_by']}"),
)
EFFECT_ON_PARTS = (
    replace(SERIAL, look="text"),
    replace(PART_TYPE, look="text"),
    _becoming("Engine", "engine", str, "off"),
    _becoming("Status", "status", str, "not in the fleet"),
    _becoming("Due", "work", str, "nothing"),
    _becoming("Cycles left", "cycles_to_limit", margin, "no figure"),
    _becoming("Limit reached", "limit_date", str, "no date"),
)
EFFECT_ON_FINDINGS = (
    Field("Would be", "outcome", look="badge"),
    Field("Finding", "finding"),
    replace(SERIAL, look="text"),
    Field("Engine", "engine"),
    Field("Detail", "detail", look="prose"),
)
BATCHES = (
    Field("Batch", "batch", str, sort="batch"),
    Field("Recorded", lambda row: utc(row["recorded_at"])),
    Field("By", "recorded_by", sort="recorded_by"),
    Field("What", what_batch_did, look="prose"),
    Field("Added", "added", whole, sort="added"),
    Field("Known", "already_known", whole),
    Field("Quarantined", lambda row: row["quarantined"] or None, whole, sort="quarantined"),
    Field("Hash", lambda row: row["hash"][:12]),
)


def as_read(names: Iterable[str]) -> list[Field]:
    return [plain_field(name) for name in names]


def as_entered(names: Iterable[str]) -> list[Field]:
    return [replace(plain_field(name), heading=name.replace("_", " "), blank="") for name in names]
