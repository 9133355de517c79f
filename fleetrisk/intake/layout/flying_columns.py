"""What the columns of a logbook, a utilisation report or a list of running totals hold."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

from fleetrisk.intake.measures import measure_of, spaced

_ZONE = r"(?: (?:time|utc|z|gmt|local|lt|hh ?mm))*"
_IN_PERIOD = (
    r"\b(?:(?:during|in|for|this|per) )(?:the |this )?(?:month|period|day|week)\b|\b(?:monthly"
    r"|daily|month|period|today)\b"
)
_MINUTES = r"\b(?:in )?(?:min|mins|minutes)$"
_LANDINGS = r"(?:landings?|ldgs?|lndgs?|ldng)"
_TAKE_OFFS = r"(?:take ?offs?|tos?|tkof)"
_SHARE = r"(?:day|night|d|n|full stop|fs|touch (?:and )?go(?:es|s)?|auto|water)"
_ROLES = {
    "take-off": (
        r"(?:actual |time )?(?:take ?off|tkof|to(?= time)|airborne|wheels (?:off|up)|off"
        rf"|atot){_ZONE}"
    ),
    "landing": (
        rf"(?:actual |time )?(?:landing|ldg|landed|touch ?down|wheels (?:on|down)|on|aldt){_ZONE}"
    ),
    "gate out": rf"(?:actual |time )?(?:out|off blocks?|blocks? off|dep|departure|atd){_ZONE}",
    "gate in": rf"(?:actual |time )?(?:in|on blocks?|blocks? on|arr|arrival|ata){_ZONE}",
    "air time": (
        r"(?:air(?:borne)?|flight|flt|flying) ?(?:time|duration)(?: h+ ?mm| hrs"
        r"| hours)?|air (?:hours|hrs)"
    ),
    "block time": (
        r"(?:total )?(?:block(?: time| hours| hrs)?|duration|total time of flight)(?: h+ ?mm)?"
    ),
    "landings": rf"(?:all |no of |number of |no )?{_LANDINGS}(?: all| count)?|sectors|flights|legs",
    "some landings": (
        rf"(?:{_SHARE} )+{_LANDINGS}(?: {_SHARE})*|{_LANDINGS}(?: {_SHARE})+"
        r"|touch (?:and )?go(?:es|s)?"
    ),
    "take-offs": rf"(?:{_SHARE} ){_TAKE_OFFS}|{_TAKE_OFFS} {_SHARE}|take ?offs",
    "meter start": r"(?:hobbs|tach) (?:start|out|begin)",
    "meter end": r"(?:hobbs|tach) (?:end|in|stop)",
    "month": r"(?:report(?:ing)? )?(?:month|period)(?: year)?|year month|mes",
    "year": r"year",
    "day": r"day(?: of month)?",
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
    """One of `_ROLES`; hours or cycles flown; a total such as "engine csn"; or "counter N1"."""
    said = spaced(heading).lower()
    if name in ("hours", "cycles") and heading == name:
        return name
    if name in ("engine_tsn", "engine_csn"):
        return name.replace("_", " ")
    if re.search(r"\bapu\b", said):
        return None
    in_minutes = re.search(_MINUTES, said)
    said = re.sub(_MINUTES, "", said).strip()
    if in_minutes and not said:
        return "minutes"
    said = re.sub(
        r"(?:at )?(?:(?:month|period) end|end of (?:the )?(?:month|period))", "total", said
    )
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, said) and not (name == "hours" and not in_minutes):
            return role
    is_period = re.search(_IN_PERIOD, said) or re.search(r"\b(?:flown|operated)\b", said)
    measure = measure_of(re.sub(rf"{_IN_PERIOD}|\boperated\b", " ", said))
    if in_minutes and said in ("flight", "air", "flown"):
        return "air time"
    if not measure or measure.role != "used" or measure.moment != "now":
        return None
    if measure.counter:
        return f"counter {measure.counter}"
    if measure.rest not in ("", "flight", "flying") or not measure.unit or said == "time":
        return None
    if measure.is_total and (not is_period or re.search(r"since new|sn\b", said)):
        return f"{measure.owner or 'own'} {'tsn' if measure.unit == 'hours' else 'csn'}"
    return measure.unit if measure.owner is None else f"{measure.owner} {measure.unit}"


def is_in_minutes(heading: str) -> bool:
    return re.search(_MINUTES, spaced(heading).lower()) is not None


def flying_kind(roles: Mapping[int, str | None], names: Collection[str]) -> str | None:
    played = {role for role in roles.values() if role}
    totals = {role[-3:] for role in played if role.endswith((" tsn", " csn"))}
    has_cycles = any(role.endswith(CYCLES_FLOWN) for role in played)
    has_hours = any(role.endswith(HOURS_FLOWN) for role in played)
    is_timed = {"take-off", "landing"} <= played or (
        "date" in names and {"gate out", "gate in"} <= played
    )
    if len(totals) == 2 and not (has_cycles and (has_hours or is_timed)):
        return "readings"
    if has_cycles or has_hours or is_timed:
        return "usage"
    return "readings" if totals else None
