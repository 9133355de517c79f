"""The status sheet, the trace and the directives' status, as documents."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from fleetrisk.errors import counted
from fleetrisk.reports import columns
from fleetrisk.reports.document import Document, Section
from fleetrisk.reports.part import presumed_flying
from fleetrisk.reports.text import (
    NONE,
    UNKNOWN,
    Field,
    Row,
    amount,
    margin,
    source,
    status_word,
    utc,
)

if TYPE_CHECKING:
    import pyarrow as pa

_UNK = "UNK"
_SOURCE = Field("Source", source, look="prose")
_REFERENCE = Field("Reference", "reference", look="prose")
_PRESUMED = (
    Field("Presumed hours", lambda row: row["presumed_hours"] or None, amount),
    Field("Presumed cycles", lambda row: row["presumed_cycles"] or None, amount),
)


def _of_run(run: Row) -> list[tuple[str, str]]:
    return [
        ("Run", f"{run['run']}, for {run['as_of']}; made {utc(run['assessed_at'])}"),
        ("Last batch", str(run["last_batch"])),
        ("Batch hash", run["batch_hash"]),
    ]


def _cautions(run: Row) -> list[str]:
    return [*["Simulated data."] * run["simulated"], *run["warnings"]]


def _bare(value: float) -> str:
    """With no separators, since 1,700 is another number in half of the world."""
    return amount(value).replace(",", "")


def _known(value: float | None) -> str:
    return "not known" if value is None else amount(value)


def _totals(sheet: Row) -> list[tuple[str, str]]:
    """A counter's name with no figure beside it would be read back as a table's heading."""
    totals = {name: sheet[f"engine_{name.lower()}"] for name in ("TSN", "CSN")}
    unknown = " and ".join(name for name, total in totals.items() if total is None)
    known = [(f"Engine {name}", _bare(n)) for name, n in totals.items() if n is not None]
    return known + [("Not known", f"the engine's {unknown}, for want of a reading")] * bool(unknown)


def _or_unknown(limit: str) -> Callable[[Row], str]:
    """What stands for a figure that a part with this limit lacks."""
    return lambda row: NONE if row[limit] is None else _UNK


def _limiter(sheet: Row) -> str:
    part = sheet["limiting_part"]
    if part is None or (len(sheet["missing"]) and part["status"] == "ok"):
        return "not known, since a part is missing from the records"
    name = f"{part['serial']} ({part['part_type'] or part['part_number']})"
    if part["status"] != "ok":
        return f"{name}, which is {status_word(part)}"
    if not part["limited_by"]:
        return "none has a limit ahead"
    left = [(part[f"{unit}_to_limit"], unit) for unit in ("cycles", "hours")]
    words = " or ".join(f"{margin(n)} {unit}" for n, unit in left if n is not None)
    return f"{name}, by its {part['limited_by']} limit" + f", in {words}" * bool(words)


def _at_ratings(ratings: pa.Table) -> list[Field]:
    rows: dict[tuple[str, ...], Row] = {
        (r["part_number"], r["serial"], r["rating"]): r for r in ratings.to_pylist()
    }

    def field(heading: str, key: str, rating: str) -> Field:
        def own(row: Row) -> Row:
            return rows.get((row["part_number"], row["serial"], rating), {})

        return Field(
            f"{heading} at {rating}",
            lambda row: own(row).get(key),
            (lambda left: _bare(math.floor(left))) if key == "cycles_remaining" else _bare,
            lambda row: _UNK if own(row) else NONE,
        )

    measures = {"Cycles": "cycles_used", "Limit": "limit", "Remaining": "cycles_remaining"}
    names = sorted({rating for *_, rating in rows})
    return [field(heading, key, name) for name in names for heading, key in measures.items()]


def status(sheet: Row, run: Row) -> Document:
    """Its headings are ones that `ingest` reads."""
    fields = (
        Field("Description", "description", look="prose"),
        replace(columns.PART_NUMBER, sort=None),
        Field("Serial no.", "serial", look="part"),
        Field("Module serial", "module_serial"),
        *[Field("Date", "date")] * (len(sheet["parts"]["date"].unique()) > 1),
        Field("TSN", "tsn", _bare, _UNK),
        Field("CSN", "csn", _bare, _UNK),
        Field("CSLI", lambda row: None if row["csli"] == row["csn"] else row["csli"], _bare),
        Field("Counters", "counters"),
        Field("Life used", "life_used", _bare, _or_unknown("life_limit")),
        Field("Life limit", "life_limit", _bare),
        Field("Life remaining", "life_remaining", _bare, _or_unknown("life_limit")),
        Field("Cycle factor", "cycle_factor", lambda factor: f"{factor:.4f}"),
        Field("Hours limit", "hours_limit", _bare),
        Field("Hours remaining", "hours_remaining", _bare, _or_unknown("hours_limit")),
        Field("Date new", "date_new"),
        Field("Expiry date", "expiry_date"),
        *_at_ratings(sheet["ratings"]),
        *_PRESUMED,
        Field("Status", status_word, look="badge"),
        Field("Doubt", "doubt", look="prose"),
    )
    optional = (("Aircraft", sheet["aircraft"]), ("Rating", sheet["rating"]))
    facts = [
        ("Engine serial", sheet["engine"]),
        ("Status date", str(sheet["date"])),
        *_totals(sheet),
        *((label, text) for label, text in optional if text),
        ("Limiting part", _limiter(sheet)),
        *_of_run(run),
    ]
    lacking = [
        f"{row['part_type'] or 'Parts'}: {row['notes']}." for row in sheet["missing"].to_pylist()
    ]
    notes = ["Counters and remainders are as recorded. Life is in reference cycles."]
    if sheet["date"] < sheet["as_of"] or any(sheet["parts"]["presumed_hours"].to_pylist()):
        notes.append("Presumed flying is shown apart. Only the limiting part's margin counts it.")
    tables = {"parts": sheet["parts"]}
    sections = [Section("Parts", fields, sheet["parts"], "The records place no part in it.")]
    cautions = [*lacking, *_cautions(run)]
    title = "Life-limited part status"
    return Document(title, facts, cautions, sections, sheet, tables, notes, is_signed=True)


def _counter(heading: str, key: str) -> Field:
    counts = ("balance", "fitted", "removed", "scrapped")
    return Field(
        heading,
        key,
        amount,
        lambda r: UNKNOWN if r["event"] in counts and not r["detail"] else NONE,
    )


_EVENTS = (
    Field("Date", "date"),
    Field("Event", "event"),
    Field("Engine", "engine"),
    Field("Module", "module_serial"),
    _counter("TSN", "tsn"),
    _counter("CSN", "csn"),
    Field("Life used", "life_used", amount),
    Field("By rating", "by_rating", look="prose"),
    Field("Detail", "detail", look="prose"),
    _REFERENCE,
    _SOURCE,
)
_BREAKS = (Field("Break", "code"), Field("Date", "date"), Field("Why", "detail", look="prose"))
_RATINGS = (
    Field("Rating", "rating"),
    Field("Cycles", "cycles_used", amount, UNKNOWN),
    Field("Limit", "limit", amount),
    Field("Remaining", "cycles_remaining", margin, UNKNOWN),
)


def trace(part: Row, run: Row) -> Document:
    breaks = counted(len(part["breaks"]), "break")
    facts = [
        ("Part", f"{part['part_type'] or 'Uncatalogued part'}, number {part['part_number']}"),
        ("Serial", part["serial"]),
        (
            "Now",
            f"{status_word(part)}, {'in engine ' + e if (e := part['engine']) else 'not fitted'}",
        ),
        ("Back to birth", "yes" if part["back_to_birth"] else f"no: {breaks}"),
        ("Recorded", f"TSN {_known(part['tsn'])}, CSN {_known(part['csn'])}"),
        ("Life used", f"{_known(part['life_used'])} reference cycles"),
        ("Presumed", presumed_flying(part) or "none"),
        *[("Flags", ", ".join(part["flags"]))] * bool(part["flags"]),
        *_of_run(run),
    ]
    notes = [f"Flagged: {note}." for note in (part["notes"] or "").split(" | ") if note]
    sections = [
        Section("Breaks in the chain", (*_BREAKS, _SOURCE), part["breaks"]),
        Section("History", _EVENTS, part["events"]),
        *[Section("At each rating", _RATINGS, part["ratings"])] * bool(len(part["ratings"])),
    ]
    tables = {name: part[name] for name in ("events", "breaks", "ratings")}
    footnotes = [
        "A balance, or an event before the first, gives its record's own figures. The others are"
        " worked out from the flying."
    ]
    cautions = [*notes, *_cautions(run)]
    return Document(
        "Part trace", facts, cautions, sections, part, tables, footnotes, is_signed=True
    )


_CHAINS = (
    *columns.IDENTITY,
    columns.STATUS,
    Field("Back to birth", lambda row: "yes" if row["back_to_birth"] else "no"),
    Field("Breaks", "breaks", look="prose"),
    Field("Opened", "opened"),
    Field("CSN then", "opening_csn", amount, UNKNOWN),
    Field("CSN", "csn", amount, UNKNOWN),
    *_PRESUMED,
)


def chains(table: pa.Table, run: Row) -> Document:
    whole = sum(table["back_to_birth"].to_pylist())
    facts = [("Back to birth", f"{whole:,} of {counted(len(table), 'part')}"), *_of_run(run)]
    sections = [Section("Parts", _CHAINS, table)]
    return Document("Back to birth", facts, _cautions(run), sections, table, {"parts": table})


def _next_due(row: Row) -> str | None:
    if row["state"] == "due":
        return "now"
    left = [(row[f"{unit}_left"], unit) for unit in ("cycles", "hours")]
    terms = [f"in {margin(n)} {unit}" for n, unit in left if n is not None]
    terms += [f"by {row['by_date']}"] * bool(row["by_date"])
    terms += [f"at the next {row['awaits_visit']} visit"] * bool(row["awaits_visit"])
    terms += ["before it is installed"] * bool(row["bans_installation"])
    return "; ".join(terms) or None


_DIRECTIVES = (
    Field("Directive", "directive"),
    Field("Action", "action"),
    *(replace(field, blank=NONE) for field in (columns.SERIAL, columns.PART_NUMBER)),
    Field("Engine", "engine"),
    Field("State", "state", look="badge"),
    Field("Why", "why", look="prose"),
    Field("Met on", "met_on"),
    Field("By", "met_by"),
    _REFERENCE,
    _SOURCE,
    Field("Next due", _next_due, look="prose"),
    Field("Expected", "next_due"),
    *_PRESUMED,
)


def directives(table: pa.Table, run: Row) -> Document:
    counts = table["state"].value_counts().to_pylist()
    tally = ", ".join(f"{each['counts']:,} {each['values']}" for each in counts)
    facts = [("Rows", tally or "none"), *_of_run(run)]
    sections = [Section("Directives", _DIRECTIVES, table, "The catalogue has none in force.")]
    notes = ["What is left allows for presumed flying. A directive that has ended is not listed."]
    tables = {"directives": table}
    return Document("Directive status", facts, _cautions(run), sections, table, tables, notes)
