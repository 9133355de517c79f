"""What a heading or label measures, worked out from its words.

"Engine Life at Disc Fit (Cycles)" is cycles, used, by the engine, at fitting. Words that are left
over may name a rating.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from fleetrisk.intake.languages import in_english, unaccented
from fleetrisk.intake.sheet import plain

Role = Literal["used", "limit", "remaining", "due", "factor", "equivalent"]
Unit = Literal["cycles", "hours"]
Owner = Literal["part", "engine", "aircraft", "module"]
Moment = Literal["now", "fit", "since fit", "other"]

_DATE = r"\d{1,4}[./ -](?:\d\d?|[a-z]{3,9})[./ -]\d{2,4}"
# Each is struck out of the heading in turn, so longer phrases come first.
_PHRASES = [
    (tags.split(), re.compile(rf"(?<![\w/-])(?:{pattern})(?!\w|-\d)", re.IGNORECASE))
    for tags, pattern in (
        (
            "",
            rf"{_DATE}|life limited(?: parts?)?|as (?:of|at)",
        ),
        # Chapter 5 of the manual sets the limits.
        ("limit", r"(?:ch|chap|chapter|ata) ?0?5 life"),
        ("", r"(?:ch|chap|chapter|ata) ?0?5"),
        # A life that the maker hopes to have approved is no limit yet.
        ("unrelated", r"target|goal|projected|forecast"),
        ("total", r"to date|since (?:new|manufacture|mfg)|s new"),
        ("remaining", r"to go|togo|to run|due in"),
        ("remaining", r"(?:to|until) (?:life limit|limit|life|scrap|discard|retirement|expiry)"),
        ("unrelated", r"percent\w*|pct|cost|price|usd|eur|per \w+|ratio|avg|average|warranty|date"),
        ("unrelated", r"days?|months?|years?|calendar|age?ing|remarks?|type|code|source|task|qty"),
        # Days or months since new, overhaul, repair or fitting.
        ("unrelated", r"ds[nori]|mso|cal|dys?|mths?|yrs?"),
        # The number of a task card.
        ("unrelated", r"tc (?:no|number)"),
        # fleetrisk's own status sheet gives these beside what is recorded.
        ("unrelated", r"presumed|limited by|batch"),
        ("unrelated", r"(?:pro ?-?rat\w*|stub|market|book) (?:value|amount)|worth"),
        ("since_fit", r"since (?:last )?(?:instal\w*|fit\w*|build)|operated|on wing"),
        (
            "other",
            r"since \w+|overhaul\w*|ovh|oh|lsv|shop|visit|sv|repair\w*|last|prev\w*|remov\w*",
        ),
        ("other", r"rmvl|insp(?!ector)\w*|soft|hsi|lowest|min|minimum"),
        ("other limit", r"tbo"),
        ("other hours", r"ts(?:o|r|i|sv|lv|lsv|li|hsi)|tlsv"),
        ("other cycles", r"cs(?:o|r|i|sv|lv|lsv|li|hsi)|clsv"),
        ("fit", r"instal\w*|instl?|fit\w*|build|receiv\w*|deliver\w*|purchas\w*|initial|incoming"),
        ("", r"(?:ex|in)cl\w* (?:fcf|factor)|with(?:out)? (?:fcf|factor)"),
        ("factor", r"(?:flight |cycle )?(?:count )?factor|fcf|multiplier|coefficient|coeff?"),
        ("prorated", r"pro ?-?rat\w*|p csn|pcsn|equiv\w*|eq|factored|weighted|adjusted|corrected"),
        ("engine total hours", r"etsn|ett"),
        ("engine total cycles", r"ecsn|etc"),
        ("total hours", r"t?tsn|hsn|tt|tfh"),
        ("total cycles", r"t?csn|tc|tfc|lsn"),
        # Total aircraft time and cycles; but beside a part they may mean total accumulated.
        ("total hours airframe", r"tah|ttaf|tat"),
        ("total cycles airframe", r"tac"),
        # Declared safe cyclic life.
        ("limit cycles", r"dscl"),
        ("limit interval", r"hard time|scheduled?(?= (?:hours|hrs|cycles|cyc|fh|fc)\b)"),
        (
            "cycles",
            r"(?:flight ?|flt ?)?(?:cycles?|cyc?s?|cycl|cyclic)|e?fcs?|lcf|landings?|ldgs?|cicli",
        ),
        (
            "hours",
            r"(?:fl(?:igh)?t ?|flying |fleet )?(?:hours?|hrs?)|e?fh(?:rs?|s)?|h+ ?mm",
        ),
        ("time", r"times?"),
        (
            "remaining",
            r"remai?n\w*|rem|rmn?g|rmn|left|residual|availab\w*|avail|balance|bal|rest|unused"
            r"|unexpired",
        ),
        ("due", r"(?:next )?due|(?:replace|replacement|change) at|expir\w*"),
        (
            "limit",
            r"limit(?:s|ers?|ations?)?|lim|lmt|max|maximum|ultimate|approved|declared|certified",
        ),
        ("limit", r"allow\w*|permi(?:tted|ssible)|authori[sz]ed|retire\w*|discard|scrap|lifelimit"),
        ("limit interval", r"interval|frequency|threshold"),
        ("used", r"used|consumed|spent|expended|elapsed|flown|run|utili[sz]ed|usage"),
        ("used", r"achieved|logged|age|running|operating"),
        (
            "total",
            r"(?:grand )?totals?|tot|ttl|acc|accum\w*|accrued|actuals?|curr?ent|curr|present"
            r"|cum|cumul\w*|now",
        ),
        ("life", r"life ?(?:time|span)|life|lives|lifed|ll"),
        ("aircraft", r"aircraft|ac|acft|airframe|af"),
        ("engine", r"engines?|eng|apu|unit"),
        ("module", r"modules?|assy|assembly|nha|parent|rgb|gearbox|propeller"),
        ("part", r"parts?|dis[ck]s?|comp|components?|llps?|item"),
        ("rated", r"ratings?|rated|thrust|cat|category|config\w*"),
        ("", r"at|in|on|of|for|the|under|to|de|no|number|new|log|lbs?|lbf|and|oem|model|dim|uom"),
        ("", r"num|nbr|nb|count|safe|stipulated|airworthiness|published|mandatory"),
        ("", r"spec|specified|assigned|service|mpd|amp|mrb|als|esm|manual"),
        ("", r"design|hard|book|finite|mf[gr]|manufacturer(?:'?s)?"),
        ("", r"data|details?|info|information|values|timeline|counters?"),
    )
]
ENGINE_MODEL = re.compile(
    r"(?:CFM ?-?56|CF[36]|GE ?(?:90|9X|nx)|LEAP|PW ?\d|PT6|JT\d|V25[0-3]\d(?!\d)|RB ?211|Trent|BR7"
    r"|AE ?[23]|TFE|TPE|GTCP|APS|APU-|GP7|CT7|Arriel|Tay)\S*",
    re.IGNORECASE,
)
AIRCRAFT_MODEL = re.compile(
    r"(?:Airbus|Boeing|Embraer|Bombardier|Cessna|Citation|Gulfstream|Falcon|Learjet|Challenger"
    r"|Fokker|A ?-?[23]\d\d\b|B?-?7[0-8]7|ATR|[EC]RJ|EMB|E-?1[79]\d\b|DHC|Dash|Q[34]00"
    r"|CL-?6|(?:MD|DC)-?\d).*",
    re.IGNORECASE,
)
# In fleetrisk's own reports these count presumed flying and every kind of limit.
_WORKED_OUT = ("cycles_to_limit", "hours_to_limit")
_COUNTER = re.compile(r"n[123gpf]|starts", re.IGNORECASE)


@dataclass(frozen=True)
class Measure:
    role: Role
    unit: Unit | None = None
    owner: Owner | None = None
    moment: Moment = "now"
    # The words that were not understood: a rating, or something else.
    rest: str = ""
    # It says that it is a total since new, or that `rest` is a rating.
    is_total: bool = False
    is_rated: bool = False
    # It is no more than a unit, such as "Cycles".
    is_bare: bool = False

    @property
    def counter(self) -> str | None:
        """The name of a counter other than flight cycles."""
        if self.role != "used" or self.unit == "hours" or not _COUNTER.fullmatch(self.rest):
            return None
        return "starts" if self.rest.lower() == "starts" else self.rest.capitalize()


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """Its words apart and in English, with T.S.N. as TSN, and codes such as -7B24/3 left whole."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unaccented(in_english(plain(text))))
    text = re.sub(r"(?i)\b([a-z])/([a-z])\b(?<!\d/.)", r"\1\2", text)
    text = re.sub(r"\b(?:[A-Za-z]\.)+[A-Za-z]\b", lambda short: short[0].replace(".", ""), text)
    text = re.sub(r"\(\d\)", " ", text.replace("%", " percent ").replace("#", " no "))
    text = re.sub(r"[()\[\]_@:;*&=]|(?<!\d)[.,]|[.,](?!\d)", " ", text)
    pieces = (w if re.search(r"\d|^-\w", w) else re.sub(r"[/-]", " ", w) for w in text.split())
    return " ".join(" ".join(pieces).split())


@lru_cache(maxsize=4096)
def _tagged(heading: str) -> tuple[frozenset[str], str | None, str]:
    """Its tags; the last of limit, used and remaining that it says; and the words left over."""
    text = spaced(heading[:200])
    tags: set[str] = set()
    roles = []
    for names, pattern in _PHRASES:
        for found in pattern.finditer(text):
            tags.update(names)
            text = text[: found.start()] + " " * len(found[0]) + text[found.end() :]
            roles += [(found.start(), n) for n in names if n in ("limit", "used", "remaining")]
    rest = " ".join(dict.fromkeys(text.split()))
    return frozenset(tags), max(roles)[1] if roles else None, rest


def tags_of(heading: str) -> frozenset[str]:
    return _tagged(heading)[0]


def is_rating_code(text: str) -> bool:
    return bool(re.fullmatch(r"-?[A-Z]{1,2}|[a-z]|(?:\S+ )?\S*\d\S*(?: \S{1,3})?", text))


@lru_cache(maxsize=4096)
def measure_of(heading: str) -> Measure | None:
    if heading in _WORKED_OUT:
        return None
    tags, said, rest = _tagged(heading)
    if rest.upper() in ("H", "C") and not tags & {"cycles", "hours", "rated"} and "(" in heading:
        tags, rest = tags | {"hours" if rest.upper() == "H" else "cycles"}, ""
    role = _role(tags, said, rest)
    if role is None or "unrelated" in tags:
        return None
    unit: Unit | None = "cycles" if "cycles" in tags else "hours" if "hours" in tags else None
    if unit is None and "time" in tags and role == "used" and said is None:
        unit = "hours"
    owners: tuple[Owner, ...] = ("aircraft", "engine", "module", "part")
    owner = next((owner for owner in owners if owner in tags), None)
    if owner is None and {"airframe", "fit"} <= tags:
        owner = "aircraft"
    moment: Moment = "since fit" if "since_fit" in tags else "fit" if "fit" in tags else "now"
    return Measure(
        role,
        unit,
        owner,
        "other" if "other" in tags else moment,
        rest,
        is_total="total" in tags,
        is_rated=bool(tags & {"rated", "prorated"}),
        is_bare=not rest and tags <= {"cycles", "hours", "time"},
    )


def _role(tags: frozenset[str], said: str | None, rest: str) -> Role | None:
    if "factor" in tags and said is None:
        return "factor"
    if said == "remaining" or (said == "limit" and "remaining" in tags):
        return "remaining"
    if "due" in tags:
        return "due"
    if said == "limit":
        return "limit"
    if "prorated" in tags and not rest:
        return "equivalent"
    if "life" in tags and said is None and not tags & {"total", "fit", "since_fit", "other"}:
        return "limit"
    is_count = said or tags & {"cycles", "hours", "time", "total", "life", "prorated"}
    return "used" if is_count or rest.lower() == "starts" else None
