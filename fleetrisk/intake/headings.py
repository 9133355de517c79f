"""What operators call each column."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from fleetrisk.intake.languages import in_english
from fleetrisk.model.records import KINDS, columns_of

_TSN = "tsn, ttsn, time since new, total time since new, hours since new, since new hours"
_CSN = "csn, tcsn, cycles since new, total cycles since new, since new cycles"
_SERIAL = "sn, serial no, serial number, ser no, serial nr"


def _of(owners: str, names: str) -> str:
    return ", ".join(
        f"{owner} {name}" for owner in owners.split(", ") for name in names.split(", ")
    )


_ALIASES = {
    "date": "as of, as of date, as at, flight date, reading date, inspection date, start date,"
    " date time, status date, usage date, date of flight, flt date, log date",
    "part_number": "pn, part no, part nr, part num",
    "serial": f"{_SERIAL}, {_of('part', f'serial, {_SERIAL}')}",
    "engine": f"esn, motor, engine no, engine number, {_of('engine, eng', f'serial, {_SERIAL}')}",
    "aircraft": "ac, ac reg, aircraft reg, aircraft registration, reg, registration, tail,"
    " tail no, tail number, tail num, aircraft id, tail id, reg no, registration no, ac"
    " registration",
    "module_serial": _of("module", _SERIAL),
    "tsn": f"{_TSN}, total time, total hours, since new time",
    "csn": f"{_CSN}, total cycles",
    "engine_tsn": f"etsn, {_of('engine, eng', f'{_TSN}, hours, total hours')}",
    "engine_csn": f"ecsn, {_of('engine, eng', f'{_CSN}, cycles, total cycles')}",
    "aircraft_tsn": _of("aircraft, ac, airframe", _TSN),
    "aircraft_csn": _of("aircraft, ac, airframe", _CSN),
    "csli": "cycles since last inspection, cycles since inspection",
    "hours": "fh, efh, hrs, flight hours, flying hours, flight time",
    "cycles": "fc, efc, cyc, flight cycles",
    "mission": "rating, thrust rating",
    "new_part_number": "new pn, new part no",
    "date_new": "date of manufacture, manufacture date, manufacturing date, mfg date, dom",
    "tsli": "time since last inspection, hours since last inspection, hours since inspection",
    "last_inspected": "last inspection, last inspection date, date of last inspection",
    "reference": "ref, ref no, document, document no, doc ref, work order, work order no",
}
# These name a column only where no other heading does: an "Engine ID" may stand beside an "ESN".
_NUMBERED = r"(?: (?:no|nr|nbr|num|number|id))"
_LOOSE_NAMES = {
    "date": r"flight date ?time|utili[sz]ation date|(?:as of|status) dt",
    "part_number": r"mpn|part (?:code|ref|reference)",
    "serial": r"serial id",
    "engine": r"eng(?:ine)? id",
    "aircraft": (
        rf"(?:(?:aircraft|ac|acft) )?(?:reg[no]?|registration(?: marks?)?|tail ?(?:sign)?)"
        rf"{_NUMBERED}?|(?:aircraft|ac|acft|airplane)(?:{_NUMBERED}| ident)?|n number"
    ),
}
_UNIT = r"h|hrs?|hours|h+:mm|hh?mm|cyc|cycles|fh|fc|efh|efc|utc|h:mm|dd/mm/y+|mm/dd/y+"


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words, without punctuation or a note of the usual unit."""
    text = (
        unicodedata.normalize("NFKC", text).casefold().replace("#", " no").replace("%", " percent ")
    )
    text = re.sub(rf"[(\[]\s*(?:{_UNIT})\s*[)\]]", " ", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"[./]", "", text)))


def squashed(text: str) -> str:
    return words(text).replace(" ", "")


_NAMES = {
    **{
        squashed(alias): name for name, aliases in _ALIASES.items() for alias in aliases.split(", ")
    },
    **{squashed(column.name): column.name for kind in KINDS for column in columns_of(kind)},
}


def column_named(heading: str) -> str | None:
    return _NAMES.get(squashed(in_english(heading)).removeprefix("current"))


def loosely_named(heading: str) -> str | None:
    said = words(heading)
    return next((name for name, each in _LOOSE_NAMES.items() if re.fullmatch(each, said)), None)


def is_known_heading(heading: str) -> bool:
    return column_named(heading) is not None


def is_unit(text: str) -> bool:
    unit = rf"[(\[]?(?:{_UNIT}|min|mins|minutes|days|%)\.?[)\]]?"
    return re.fullmatch(unit, in_english(text), re.IGNORECASE) is not None


def kind_of(names: Collection[str]) -> str | None:
    """The kind of record that has these columns. The most telling columns are tried first."""
    telling = (
        ("movements", {"action"}),
        ("inspections", {"result", "method"}),
        ("visits", {"depth"} if {"hours", "cycles"} & set(names) else {"depth", "end_date"}),
        ("rates", {"per_hour", "per_cycle"}),
        ("parts", {"part_number", "serial"}),
        ("usage", {"hours", "cycles"}),
        ("readings", {"tsn", "csn", "engine_tsn", "engine_csn", "aircraft_tsn", "aircraft_csn"}),
        ("outlooks", {"hours_per_day", "cycles_per_day", "rating"}),
    )
    return next((kind for kind, signs in telling if not signs.isdisjoint(names)), None)
