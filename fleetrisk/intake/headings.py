"""What operators call each column."""

import re
import unicodedata
from collections.abc import Collection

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
    " date time, status date",
    "part_number": "pn, part no, part nr, part num",
    "serial": f"{_SERIAL}, {_of('part', f'serial, {_SERIAL}')}",
    "engine": f"esn, engine no, engine number, {_of('engine, eng', f'serial, {_SERIAL}')}",
    "aircraft": "ac, ac reg, aircraft reg, aircraft registration, reg, registration, tail,"
    " tail no, tail number, tail num",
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
}
_UNIT = r"h|hrs?|hours|h+:mm|hh?mm|cyc|cycles|fh|fc|efh|efc|utc"
_USED = r"(?:csn|cycles used|used cycles|cycles|cyc|fc|used)"
_LIMIT = r"(?:life limit|cycles? limit|limit)"
_AT = r"(?:at |in |under )?(?:thrust )?(?:rating |cat |category )?"
# Words that make a counter something other than the present total.
_NOT_A_TOTAL = re.compile(
    r"\b(?:instal|fitt?|remov|remain|left|limit|overhaul|last|prev|due|next|to go|tso|cso|repair"
    r"|percent|deliver|receiv|purchas)"
)
_NOT_A_RATING = re.compile(r"since|total|new|life|part|engine|flight|visit|date|type|per\b|used")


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
    return _NAMES.get(squashed(heading).removeprefix("current"))


def is_known_heading(heading: str) -> bool:
    return column_named(heading) is not None


def is_unit(text: str) -> bool:
    return re.fullmatch(rf"[(\[]?(?:{_UNIT})[)\]]?", text, re.IGNORECASE) is not None


def qualifies_counter(heading: str) -> bool:
    return _NOT_A_TOTAL.search(words(heading)) is not None


def rating_column(heading: str) -> tuple[str, str] | None:
    """("used" or "limit", the rating), from a heading such as "Cycles B" or "27K limit"."""
    text = " ".join(re.sub(r"[()\[\]_@:]", " ", heading).split())
    for role, label in (("limit", _LIMIT), ("used", _USED)):
        for pattern in (rf"{label} {_AT}(\S+)(?: rating)?", rf"{_AT}(\S+)(?: rating)? {label}"):
            if found := re.fullmatch(pattern, text, re.IGNORECASE):
                rating = found[1]
                if is_unit(rating) or is_known_heading(rating) or qualifies_counter(rating):
                    return None
                return None if _NOT_A_RATING.search(rating.casefold()) else (role, rating)
    return None


def kind_of(names: Collection[str]) -> str | None:
    """The kind of record that has these columns. The most telling columns are tried first."""
    telling = (
        ("movements", {"action"}),
        ("inspections", {"result", "method"}),
        ("visits", {"depth", "end_date"}),
        ("rates", {"per_hour", "per_cycle"}),
        ("parts", {"part_number", "serial"}),
        ("usage", {"hours", "cycles"}),
        ("readings", {"tsn", "csn", "engine_tsn", "engine_csn", "aircraft_tsn", "aircraft_csn"}),
    )
    return next((kind for kind, signs in telling if not signs.isdisjoint(names)), None)


def column_in(kind: str, heading: str) -> str | None:
    """The column of this kind of record that a heading means."""
    name = column_named(heading)
    if kind == "parts" and squashed(heading) in ("currenthours", "currentcycles"):
        return "tsn" if name == "hours" else "csn"
    if kind == "readings" and name and name.endswith(("_tsn", "_csn")):
        return name[-3:]
    return name if any(column.name == name for column in columns_of(kind)) else None
