"""What a column of a log holds, worked out from the words of its heading.

A field is named as the records' columns are. One that belongs to the removal or to the fitting has
`_off` or `_on` after its name, as in `serial_off` and `date_on`.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from fleetrisk.intake.headings import column_named
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.measures import measure_of, spaced
from fleetrisk.intake.wording.verdicts import Question
from fleetrisk.model.records import columns_of

SIDES = ("off", "on")
ITEMS = ("serial", "module_serial", "engine", "aircraft")
COUNTERS = ("tsn", "csn", "engine_tsn", "engine_csn")
DATES = (
    *("date", "as_of", "from", "until", "inspected", "completed"),
    *("inducted", "released", "received", "shipped"),
)
SIDED = ("date", "part_number", *ITEMS, *COUNTERS)
# What a profile may name in a log, besides the columns of its kind.
LOG_FIELDS = {
    "movements": (*(f"{name}_{side}" for name in SIDED for side in SIDES), "assembly", "reason"),
    "inspections": ("disposition",),
    "visits": (),
}
# Limits are told by their measure, since a column of them is also the sign of a status sheet.
LIMITS = ("life_limit", "hours_limit")
_COLUMNS = {column.name for kind in LOG_FIELDS for column in columns_of(kind)}
_AS_IN_TEMPLATES = _COLUMNS - {*SIDED, *LIMITS}

_METHOD = r"fpi|eci|ec|et|ut|usi|mpi|pt|mt|rt|visual|eddy current|ultrasonic|penetrant"
_WORK = rf"(?:inspection|insp|ndt|ndi|test|exam|examination|check|final|overall|part|qa|{_METHOD})"
_SERIAL = r"(?:sn|ser(?:ial)?(?: ?(?:no|nr|num|number))?)"
_NUMBER = r"(?:pn|part ?(?:no|nr|num|number))"
_COUNT = r"(?:(?:no|number|qty|count) )?"
_PARENT = r"(?:nha?|(?:(?:next )?higher|parent)(?: assy| assembly)?|host|superord\w* equipment)"
_SHOP = r"(?:shop|sv|visit|mro|shop visit)"
_ENTRY = r"(?:in|start|entry|input|arrival|receipt)"
_EXIT = r"(?:out|end|exit|output|completion|finish|departure)"
_SPAN = r"(?:date |effective |valid )?"
_FOUND = r"(?: (?:found|detected|noted|present))?"
_YES_OR_NO = r"(?: yn| yes no)?"
# Each is tried in turn on the whole heading. Of two columns for one field, the earlier is meant.
_WHOLE_HEADINGS = [
    (name, re.compile(pattern))
    for name, pattern in (
        (Question.RESULT, rf"(?:{_WORK} )*(?:results?|verdict|outcome)(?: {_WORK})*"),
        (
            Question.RESULT,
            r"(?:results? )?(?:acc\w* rej\w*|pass\w* fail\w*|sat\w* unsat\w*|go no go)",
        ),
        (Question.RESULT, rf"(?:{_WORK} )+status|serv\w* unserv\w*|ok nok|evaluation"),
        (
            Question.FINDINGS,
            rf"{_COUNT}(?:{_WORK} )*(?:findings?|defects?|indications?|discrepanc\w+|damage)"
            rf"{_FOUND}(?: description| details| remarks| comments)?{_YES_OR_NO}|remarks findings",
        ),
        (Question.FINDINGS, r"(?:indication|defect|flaw) (?:length|size|depth)(?: \w+)*"),
        (Question.DISPOSITION, rf"(?:{_WORK} )*(?:disposition|disp|decision|sentence)"),
        (
            Question.IS_FIT,
            rf"(?:qty )?(?:accept(?:ed|able)?|pass(?:ed)?|serviceable|ok){_YES_OR_NO}",
        ),
        (Question.IS_UNFIT, rf"(?:qty )?(?:reject(?:ed)?|fail(?:ed)?|unserviceable){_YES_OR_NO}"),
        (Question.IS_CRACKED, rf"{_COUNT}crack(?:s|ed|ing)?{_FOUND}{_YES_OR_NO}"),
        ("crack_mm", r"crack(?: length| size)?(?: in)? mm"),
        (Question.IS_CRACKED, r"crack (?:length|size|depth)(?: \w+)*"),
        ("method", rf"(?:{_WORK} )*(?:method|technique)(?: used| {_WORK})?|nd[ti](?: type)?"),
        ("method", r"(?:inspection|insp|test) (?:type|process)|type (?:inspection|test)"),
        ("feature", r"feature|(?:inspection |inspected )?(?:area|zone)(?: inspected)?"),
        ("depth", rf"(?:{_SHOP} )?(?:work ?scope|scope(?: work)?|depth)(?: level| type| summary)?"),
        ("depth", rf"{_SHOP} (?:type|level)|type {_SHOP}|(?:work|maintenance) level|level work"),
        ("work", r"work (?:performed|done|carried out|description)|description work|level"),
        ("inducted", rf"(?:date |actual )?(?:{_SHOP} )?induct(?:ion|ed)(?: date| on)?"),
        ("inducted", rf"(?:date )?(?:{_SHOP} {_ENTRY}|in(?:to)? shop)(?: date)?"),
        ("inducted", rf"{_SHOP} date(?: in)?|date {_SHOP}|(?:input|arrival) date|date input"),
        (
            "released",
            rf"(?:date |actual )?(?:{_SHOP} )?(?:released?|redeliver(?:y|ed))(?: date| on)?",
        ),
        ("released", rf"(?:date )?(?:{_SHOP} {_EXIT}|out shop)(?: date)?"),
        ("released", rf"{_SHOP} date out|output date|date output"),
        ("received", r"(?:date )?(?:received|arrived|sent)(?: date| on)?"),
        (
            "shipped",
            r"(?:date )?(?:shipped|ship|returned|return|dispatched)(?: date| on)?",
        ),
        ("from", rf"{_SPAN}(?:from|start(?:ed)?|since)(?: date)?|date in|in date|on wing since"),
        ("until", rf"{_SPAN}(?:to|until|end(?:ed)?|finish(?:ed)?)(?: date)?|date out|out date"),
        ("module", r"modules?(?: opened| worked| exposed)?"),
        ("removal_reason", r"(?:remov\w+|rmvl?|rem|off) (?:reason|cause)(?: \w+)?"),
        ("removal_reason", r"(?:reason|cause) (?:for )?remov\w+"),
        ("reason", r"(?:change )?(?:reason|cause)(?: for)?(?: change| replacement| code| text)?"),
        ("remarks", r"remarks?|comments?|notes?|observations?|details"),
        ("action", r"action(?: taken)?"),
        ("action", r"(?:transaction|trans|txn|event|mov\w*|change|action) (?:type|code)"),
        ("action", r"transaction|movement|event|activity|operation|type (?:transaction|event)"),
        (
            "action",
            r"on off|off on|ir|ri|(?:inst|fit)\w* (?:rem|rmv)\w*|(?:rem|rmv)\w* (?:inst|fit)\w*",
        ),
        ("serial_on", r"replaced (?:by|with)|replacement"),
        ("serial_off", r"replaces|in place"),
        ("assembly_number", rf"{_PARENT} {_NUMBER}"),
        ("assembly_description", rf"{_PARENT} (?:description|desc|name)"),
        ("assembly", rf"{_PARENT}(?: {_SERIAL})?"),
        ("position", r"(?:engine |eng )?(?:position|posn?)(?: no)?"),
        ("state", r"(?:current |engine )?(?:status|state|condition)"),
        ("state", r"condition (?:off|(?:at|on) removal|removed)|removal condition"),
        ("location", r"(?:current |engine )?location"),
        ("description", r"(?:(?:part|component|item) )?(?:description|descr?|nomenclature|name)"),
        ("description", r"component|item|part|designation|keyword"),
        ("inspected", rf"(?:{_WORK} )+date|date (?:{_WORK}|inspected|tested)|inspected(?: on)?"),
        ("date", r"(?:transaction|trans|txn|event|change|action|mov\w*|replacement|work) date"),
        ("date", r"date(?: (?:transaction|event|changed?|replaced|replacement|work))?(?: time)?"),
        ("date", r"(?:date )?(?:performed|done|accomplished)(?: on| date)?|effective date"),
        ("date", r"(?:post|book)ing date"),
        ("completed", r"(?:date )?complet(?:ed|ion)(?: on| date)?"),
        ("as_of", r"as(?: at| on)?(?: date)?|status date"),
        (
            "reference",
            r"(?:report|certificate|cert|tag|form 1|wo|work order|task card)(?: no| ref)?",
        ),
    )
]
_SIDE_WORDS = {
    "off": r"remov(?:ed|al|e)|rmv[dl]?|rem(?= (?:date|dt|pn|sn))|off|old|from|replaced(?! by)",
    "on": (
        r"install(?:ed|ation)?|inst[ld]?|fit(?:ted|ting|ment)?|on|(?<!since )new|to"
        r"|replacement|replaced by|replacing"
    ),
    # A shop's "in" is the part that came off, and a line station's is the one that went on.
    "in": r"in|incoming|inbound",
    "out": r"out|outgoing|outbound",
}
_PREPOSITIONS = ("off", "on", "from", "to", "in", "out")


@dataclass(frozen=True)
class Field:
    name: str
    side: str | None = None
    # Of two columns for one field, the lower rank is meant.
    rank: int = 0
    # The method that a verdict's heading names, as in "FPI result".
    method: str | None = None

    @property
    def is_named(self) -> bool:
        """Whether a person has said that this is what the column holds."""
        return self.rank < 0

    @cached_property
    def key(self) -> str:
        return f"{self.name}_{self.side}" if self.side else self.name

    @classmethod
    def named(cls, key: str) -> "Field":
        """As a profile names it."""
        name, _, side = key.rpartition("_")
        return cls(name, side, rank=-1) if side in SIDES else cls(key, rank=-1)


@lru_cache(maxsize=4096)
def field_of(heading: str) -> Field | None:
    words = spaced(heading).lower().replace("?", "")
    words = re.sub(r"\b(?:dd mm+ y+|mm dd y+|yyyy mm dd|utc|of|the)\b", " ", words)
    words = " ".join(re.sub(r"\bdt\b", "date", words).split())
    for rank, (name, pattern) in enumerate(_WHOLE_HEADINGS):
        if pattern.fullmatch(words):
            method = re.search(rf"\b(?:{_METHOD})\b", words) if name in tuple(Question) else None
            named = Field.named(str(name))
            return replace(named, rank=rank, method=method[0].upper() if method else None)
    if (own := column_named(heading)) and own in _AS_IN_TEMPLATES:
        return Field(own)
    side, rest = side_and_rest(words)
    if side and not rest:
        # "Installed on" may head dates or engines, which only its cells can tell.
        return Field("either", side) if re.match(r"remov|rmv|inst|fit|off$|on$", words) else None
    thing = _thing(rest, is_at_a_change=" at " in f"{words} ")
    if thing in ("description", "position"):
        return Field(thing, rank=len(_WHOLE_HEADINGS))
    return Field(thing, side) if thing else None


def is_a_method(text: str) -> bool:
    return re.fullmatch(rf"(?:fluorescent |dye )?(?:{_METHOD})", spaced(text).lower()) is not None


def is_of_an_apu(heading: str) -> bool:
    """Beside the main engines it is passed over, since it does not run as its aircraft flies."""
    return re.search(r"\bapu\b", spaced(heading).lower()) is not None


def side_and_rest(words: str) -> tuple[str | None, str]:
    """A verb comes before a preposition, so "removed on" is of the removal."""
    found = {side: re.search(rf"\b(?:{form})\b", words) for side, form in _SIDE_WORDS.items()}
    telling = {side: match for side, match in found.items() if match}
    if not telling:
        return None, words
    side = min(telling, key=lambda s: (telling[s][0] in _PREPOSITIONS, telling[s].start()))
    rest = re.sub(rf"\b(?:{'|'.join(_SIDE_WORDS.values())}|at|when|wing)\b", " ", words)
    return side, " ".join(rest.split())


def _thing(words: str, is_at_a_change: bool) -> str | None:
    if re.fullmatch(r"(?:engine |eng |part )?date(?: time)?", words):
        return "date"
    if re.fullmatch(
        rf"(?:engine|eng|apu|power ?plant)(?: id| no| esn| {_SERIAL})?|{_SERIAL} engine", words
    ):
        return "engine"
    if re.fullmatch(r"(?:aircraft|ac|acft)(?: regn?| registration| tail)?(?: no)?|regn", words):
        return "aircraft"
    name = Heading((words,)).name
    if name in ("part_number", *ITEMS, "description"):
        return name
    if re.fullmatch(r"position|posn?|descr?|nomenclature", words):
        return "position" if words.startswith("p") else "description"
    return _counter(words, name, is_at_a_change)


def _counter(words: str, name: str | None, is_at_a_change: bool) -> str | None:
    """Only a total since new. "Cycles installed" may count this stay alone, or the aircraft's."""
    if name in COUNTERS:
        return name
    measure = measure_of(words)
    if not measure or (measure.role, measure.moment, measure.rest) != ("used", "now", ""):
        return None
    is_total = measure.is_total or (measure.owner == "part" and is_at_a_change)
    if not (measure.unit and is_total) or measure.owner in ("aircraft", "module"):
        return None
    return "engine_" * (measure.owner == "engine") + ("tsn" if measure.unit == "hours" else "csn")
