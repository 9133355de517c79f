"""What the columns of a logbook, a utilisation report or a list of running totals hold."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.measures import measure_of, spaced, tags_of

_ZONE = r"(?: (?:time|utc|z|gmt|local|lt|hh ?mm))*"
_IN_PERIOD = (
    r"\b(?:(?:during|in|for|this|per) )(?:the |this )?(?:month|period|day|week)\b|\b(?:monthly"
    r"|daily|month|period|today)\b"
)
_HOURS_AND_MINUTES = r"\b(?:h|hh|hrs?|hours?) ?(?:and )?(?:mm|mins?|minutes?)$"
_MINUTES = r"\b(?:in )?(?:mm?|fm|mins?|minutes?)$"
_EVENT = (
    r"(?:actual )?(?:to|take ?off|tkof|ld|ldg|landing|dep|departure|arr|arrival|off|on|out|in"
    r"|(?:off|on) blocks?|blocks? (?:off|on))"
)
_OF_A_FLIGHT = (
    r"(?:flight|flt|dep|departure|ops?|operations?|operating|tech|log|atl|leg|sector|sortie|actual"
    r"|utili[sz]ation|utc|local|take ?off|of|z|flown|trip|techlog|activity|origin|reading)"
)
_LANDINGS = r"(?:landings?|ldgs?|lndgs?|ldngs?)"
_TAKE_OFFS = r"(?:take ?offs?|tos?|tkof)"
_SHARE = r"(?:day|night|d|n|full stop|fs|touch (?:and )?go(?:es|s)?|auto|water)"
_ROLES = {
    # One half of a time of day that is split between two columns.
    "time of day split": rf"{_EVENT} (?:hour|hr|hh|minute|min|mm)",
    "take-off": (
        r"(?:actual |time )?(?:take ?off|tkof|to(?= time)|airborne|wheels (?:off|up)|off"
        rf"|atot){_ZONE}"
    ),
    "landing": (
        rf"(?:actual |time )?(?:landing|ldg|landed|touch ?down|tdwn|wheels (?:on|down)|on"
        rf"|aldt){_ZONE}"
    ),
    "gate out": rf"(?:actual |time )?(?:out|off blocks?|blocks? off|dep|departure|atd){_ZONE}",
    "gate in": rf"(?:actual |time )?(?:in|on blocks?|blocks? on|arr|arrival|ata){_ZONE}",
    "air time": (
        r"(?:air(?:borne)?|flight|flt|flying) ?(?:time|duration)(?: hrs| hours)?"
        r"|air(?:borne)? (?:hours|hrs)|time in (?:air|service)|time flown"
    ),
    "block time": (
        r"(?:total )?(?:(?:block|blk)(?: time)?|duration|total time of flight|(?:sector|leg) time)"
        r"(?: hours| hrs)?"
    ),
    "landings": (
        rf"(?:all |(?:no|nr|number)(?: of)? )?(?:{_LANDINGS}(?: all| count)?|sectors|flights|legs"
        r"|departures)"
    ),
    "some landings": (
        rf"(?:{_SHARE} )+{_LANDINGS}(?: {_SHARE})*|{_LANDINGS}(?: {_SHARE})+"
        r"|touch (?:and )?go(?:es|s)?"
    ),
    "take-offs": rf"(?:{_SHARE} ){_TAKE_OFFS}|{_TAKE_OFFS} {_SHARE}|take ?offs",
    "meter start": r"(?:hobbs|tach) (?:start|out|begin)",
    "meter end": r"(?:hobbs|tach) (?:end|in|stop)",
    "month": (
        rf"(?:(?:report(?:ing)?|calendar|usage|{_OF_A_FLIGHT}) )?(?:month|period)(?: year)?"
        r"|(?:year|yr|yyyy|yy) ?(?:month|mon|mo|mm)|mmm? ?yy(?:yy)?|mo|mth"
    ),
    "year": r"year|yr|yyyy",
    "day": r"day(?: of month)?|dd",
    "day flown": rf"(?:{_OF_A_FLIGHT} )*(?:date(?: ?time)?|data|day|dt)(?: {_OF_A_FLIGHT})*",
    "from": r"(?:date |period )?from(?: date)?|period start",
    "to": (
        r"(?:date |period )?(?:to|until)(?: date)?|period end(?:ing)?|end date|(?:month"
        r"|week) end(?:ing)?"
    ),
}
HOURS_FLOWN = ("hours", "air time", "block time", "minutes")
CYCLES_FLOWN = ("cycles", "landings", "some landings", "take-offs")


@lru_cache(maxsize=4096)
def flying_role(heading: str, name: str | None) -> str | None:
    """One of `_ROLES`; hours or cycles flown; a total such as "engine csn"; or "counter N1".

    A column of minutes has the role of the hours that it would go with. The hours and cycles of an
    engine that is known only by its position are "positioned hours" and "positioned cycles".
    """
    said = spaced(heading).lower()
    if name in ("hours", "cycles") and heading == name:
        return name
    if name in ("engine_tsn", "engine_csn"):
        return name.replace("_", " ")
    if name == "date" or re.search(r"\bapu\b", said):
        return None
    if re.match(r"(?i)t/o\b", heading):
        said = "take off" + said.removeprefix("to")
    if role := _role_named(said):
        return name if name == "hours" else role
    if is_in_minutes(heading) or is_in_hours_and_minutes(heading):
        said = re.sub(f"{_HOURS_AND_MINUTES}|{_MINUTES}", "", said).strip()
        if not said and is_in_minutes(heading):
            return "minutes"
        is_named_so = _role_named(said) and not _role_named(f"{said} hours")
        said = said if is_named_so else f"{said} hours".strip()
    elif said == "hh":
        return "hours"
    said = re.sub(r" hh?$", " hours", said)
    said = re.sub(
        r"(?:at )?(?:(?:month|period) end|end of (?:the )?(?:month|period))", "total", said
    )
    unplaced, station = without_station(said)
    if station:
        role = _role_measured(unplaced)
        is_flown = role in ("engine hours", "engine cycles")
        return role.replace("engine", "positioned") if role and is_flown else None
    return _role_named(said) or _role_measured(said)


def _role_named(said: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, said)), None)


def _role_measured(said: str) -> str | None:
    is_period = re.search(_IN_PERIOD, said) or re.search(r"\b(?:flown|operated)\b", said)
    measure = measure_of(re.sub(rf"{_IN_PERIOD}|\boperated\b", " ", said))
    if not measure or measure.role != "used" or measure.moment != "now":
        return None
    if measure.counter:
        return f"counter {measure.counter}"
    harmless = ("end", "ending", "closing") if measure.is_total else ("delta", "added")
    if measure.rest not in ("", "flight", "flying", "flt", "air", *harmless) or not measure.unit:
        return None
    if said == "time":
        return None
    owner = measure.owner or ("aircraft" if "airframe" in tags_of(said) else None)
    if measure.is_total and (not is_period or re.search(r"since new|sn\b", said)):
        return f"{owner or 'own'} {'tsn' if measure.unit == 'hours' else 'csn'}"
    return measure.unit if owner is None else f"{owner} {measure.unit}"


def is_in_hours_and_minutes(heading: str) -> bool:
    return re.search(_HOURS_AND_MINUTES, spaced(heading).lower()) is not None


def is_in_minutes(heading: str) -> bool:
    said = spaced(heading).lower()
    # "Flight hours" may be a group over "Hrs" and "Min", which is not the unit "hrs:min".
    is_under_hours = re.search(r"(?i)hours \(?min\w*\)?$", heading)
    return bool(re.search(_MINUTES, said) and (is_under_hours or not is_in_hours_and_minutes(said)))


def flying_kind(roles: Mapping[int, str | None], names: Collection[str]) -> str | None:
    played = {role for role in roles.values() if role}
    totals = {role[-3:] for role in played if role.endswith((" tsn", " csn"))}
    # With no time of take-off beside it, "Ldg" counts the landings.
    has_landings = "landing" in played and "take-off" not in played
    has_cycles = has_landings or any(role.endswith(CYCLES_FLOWN) for role in played)
    has_hours = any(role.endswith(HOURS_FLOWN) for role in played)
    is_timed = {"take-off", "landing"} <= played or (
        "date" in names and {"gate out", "gate in"} <= played
    )
    if len(totals) == 2 and not (has_cycles and (has_hours or is_timed)):
        return "readings"
    if has_cycles or has_hours or is_timed:
        return "usage"
    return "readings" if totals else None
