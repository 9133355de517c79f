"""What the labels of a title block mean, alone or within a sentence."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from fleetrisk.intake.cells.dates import is_date, month_of
from fleetrisk.intake.headings import column_named
from fleetrisk.intake.languages import in_english
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.stations import station_in, without_station
from fleetrisk.intake.measures import AIRCRAFT_MODEL, ENGINE_MODEL, measure_of, spaced, tags_of
from fleetrisk.intake.sheet import plain

_SERIAL = r"(?:sn|ser(?:ial)?(?: (?:no|nr|nbr|num|number))?|s[lr]? no)"
_ENGINE = r"(?:engine|eng|apu|motor|power ?plant|gas generator)"
_NAMES = {
    "engine": (
        rf"(?:\w+ )?{_ENGINE}(?: assy| assembly| manufacturer)? (?:{_SERIAL}|no|nr|number|id|msn)"
        r"(?: s| esn)?|(?:\w+ )?esn(?: no)?"
        rf"|{_SERIAL} (?:of )?(?:the )?(?:installed )?(?:engine|motor)(?: installed)?"
    ),
    "engine or model": (
        rf"(?:(?:installed|fitted) (?:(?:on|in|to) )?)?{_ENGINE}"
        r"(?: (?:inventory|record|asset|unit|assy|assembly|ident(?:ity|ification)?))?"
    ),
    "model": (
        r"(?:(?:engine|eng|apu) )?(?:(?:make |type )?model|type|name plate|variant)"
        r"|(?:engine|eng) (?:pn|part (?:no|number))"
    ),
    "rating": (
        r"(?:(?:current|present|engine|operating|outcoming|outgoing) )*(?:thrust(?: rating)?"
        r"|rating|power)|mission"
    ),
    "serial": _SERIAL,
    "assembly serial": rf"(?:assy|assembly|unit) {_SERIAL}",
    "part number": r"(?:(?:assy|assembly|unit) )?(?:pn|part (?:no|number))",
    "msn": rf"(?:.* )?msn|(?:aircraft|ac|airframe) {_SERIAL}",
    "aircraft type": r"(?:aircraft|ac|fleet) (?:model|type)",
    "module": rf"module(?: .*)?|(?:rotor|gearbox) {_SERIAL}",
    "position": r"(?:\w+ ){0,2}(?:pos|posn|position)(?: no)?",
    "month": (r"(?:for )?(?:the )?(?:report(?:ing)? )?(?:month|period)(?: of| year)?"),
    "month ending": r"(?:for )?(?:the )?(?:report(?:ing)? )?(?:month|period) end(?:ing|ed)",
    "status": r"(?:current )?status",
    "other": r"customer|operator|owner|lessee|lessor|manufacturer|remarks?|tb[acd]|na|unk\w*",
    "year": r"year",
    "from": r"(?:period )?from|period start",
    "to": r"(?:period )?to|period end",
}
_REGISTRATION = r"(?:(?:aircraft|ac) )?(?:regn?|registration|tail)(?: (?:tail|marks?|no|number))*"
_MARKS = r"[A-Z0-9]{1,2}-[A-Z]{3,4}|[A-Z]{1,2}-\d{4,5}|N\d{1,5}[A-Z]{0,2}"
# A registration needs no colon after "Aircraft", and no label at all before its MSN.
_BARE_REGISTRATION = rf"\b({_MARKS})\W+MSN\b|(?i:\b(?:aircraft|a/c|reg|registration)) ({_MARKS})\b"
_NOT_ITS_DATE = (
    r"instal|\binst\b|fit|deliver|manuf|mfg|build|built|birth|overhaul|lsv|shop|visit|\brev|due"
    r"|remov|expir|receiv|induct|entry|purchas|next|repair|insp|\blease|\bform\b|\bnew\b|start"
    r"|\b(?:dom|ovh|oh|tag|test)\b|certificate|approv|amend|manual|estimat|projected|planned|expected"
)
# The date on which the figures stood comes before the date on which they were printed.
_DATES = (
    r"\b(?:status|situation)\b.*\b(?:dated?\b|(?:on|at|of)$)|\bas (?:of|at|on)\b|date of status"
    r"|\b(?:ref|reference|sheet|summary|list|snapshot|effective|data|info|information|key|for"
    r"|cut ?off|actual|present|today'?s|utili[sz]ation|reading|calculation) date|date of data"
    r"|\bcurr?ent\b.*\bdate|\bstand\b"
    r"|\b(?:curr?ent|valid|accurate|times|totals|figures|data) (?:through|thru|up to|at|on)$",
    r"^(?:place (?:and )?)?(?:date|dated|data|date time)$",
    r"(?:report|issue|process|release|inventory|work|statement|record|llp|updat|complet|compil|prepar).*\b(?:date"
    r"|on)\b|date (?:of )?(?:report|issue|work|release|statement|record|complet|compil|prepar)"
    r"|updated?$|^issued$|^date out$|^(?:out|outgoing|output) date$"
    r"|^(?:document|extract|export) date$|^date of (?:list|listing)$",
    r"last flight|last flown",
    r"\b(?:print|run|generat|creat)\w* (?:date|on)\b|^(?:date )?printed$|^date of print|^run$",
)
# Beside "Engine", these tell who made it or where it is.
_NO_NAMES = {"CFM", "CFMI", "IAE", "GE", "RR", "PW", "PWC", "ROLLS-ROYCE", "HONEYWELL", "SAFRAN"}
_NO_NAMES |= {"SPARE", "STORED", "NONE", "OFF-WING", "ON-WING", "SERVICEABLE", "UNSERVICEABLE"}
_DATE_FORMAT = r"(?i)\((?:[dmy]+\W?){3}\)|\(utc\)"
# The position that an APU's particulars have, until it is known whether they are the sheet's own.
APU = "apu"
UNLABELLED = len(_DATES)
NEED_A_DIGIT = {
    "engine",
    "serial",
    "assembly serial",
    "msn",
    "date",
    "from",
    "to",
    "tsn",
    "csn",
    "aircraft tsn",
    "aircraft csn",
}


@dataclass(frozen=True)
class Entry:
    """One thing that a title block says, and the position and place of its value."""

    name: str
    text: str = ""
    position: int = 0
    place: int = 0
    # Of two entries with one name, the lower rank is meant.
    rank: int = 0
    # The engine position that its label gives, as in "Engine 2 TSN".
    station: str | None = None
    label_place: int = 0


@lru_cache(maxsize=4096)
def label_of(text: str) -> Entry | None:
    """What the value of this label would be. "other" is a label of something that is not used."""
    said, station = without_station(re.sub(_DATE_FORMAT, "", text))
    station = APU if re.search(r"\bapu\b", said) else station
    # A system may call the sheet's subject an asset. The rest of the block shows what that is.
    said = re.sub(rf"^(?:asset|equipment) (?={_SERIAL}$|type$|model$|[tc]sn$)", "", said)
    if not said or len(said) > 60 or re.search(r"\d", said):
        return None
    if re.search(r"original|removed|previous", said):
        return Entry("other")
    for name, pattern in _NAMES.items():
        if re.fullmatch(pattern, said):
            return Entry(name, station=station)
    if column_named(said) == "aircraft" or re.fullmatch(_REGISTRATION, said):
        return Entry("aircraft")
    rank = next((n for n, pattern in enumerate(_DATES) if re.search(pattern, said)), None)
    if rank is not None or re.search(r"\bdated?\b", said):
        is_its = rank is not None and not re.search(_NOT_ITS_DATE, said)
        return Entry("date", rank=rank or 0) if is_its else Entry("other")
    if (measure := measure_of(said)) and not measure.rest:
        is_now = (measure.role, measure.moment) == ("used", "now") and measure.owner != "module"
        if tags_of(said) == {"total"} and not text.endswith(":"):
            # "Current" heads a group of labels.
            return None
        if not (is_now and measure.unit and (measure.is_total or measure.owner)):
            return Entry("other")
        counter = "tsn" if measure.unit == "hours" else "csn"
        if measure.owner == "aircraft" or (not measure.owner and "airframe" in tags_of(said)):
            return Entry(f"aircraft {counter}")
        return Entry(counter, rank=0 if measure.owner == "engine" else 2, station=station)
    is_other = (
        Heading((text,)).name
        or text.endswith(":")
        or ("other" in tags_of(said) and " " not in said)
    )
    return Entry("other") if is_other else None


def labels_in(text: str) -> list[Entry | None]:
    """Several, for "Engine TSN / CSN" or "TSR/TSN"."""
    text = in_english(text)
    pieces = re.split(r"\s*/\s*", re.sub(r"(?i)\b([a-z])/([a-z])\b", r"\1\2", text.rstrip(": ")))
    if len(pieces) == 2:
        owner = re.match(r"(?i)(?:engine|eng|aircraft|ac|module|apu)\b", pieces[0])
        both = [
            label_of(pieces[0]),
            label_of(f"{owner[0] if owner else ''} {pieces[1]}") or label_of(pieces[1]),
        ]
        if tags_of(pieces[1]) & {"fit", "other"} and " " in pieces[1].strip():
            return [Entry("other")]
        if both[0] and both[0] == both[1]:
            # One label in two languages.
            return both[:1]
        if all(both):
            return both
    return [label_of(text)]


def paired(labels: list[Entry | None], value: str) -> Iterator[Entry]:
    values = re.split(r"\s*/\s*", value) if len(labels) > 1 else [value]
    if len(values) > len(labels):
        values = value.split(" / ")
    for label, text in zip(labels, values, strict=False) if len(values) == len(labels) else ():
        if label and label.name in ("engine", "engine or model") and _is_a_name(text):
            yield replace(label, name="engine", text=text, rank=3)
        elif label and text and (label.name not in NEED_A_DIGIT or re.search(r"\d", text)):
            yield from _settled(replace(label, text=text))


def _is_a_name(text: str) -> bool:
    """An engine may be known by letters alone."""
    is_other = label_of(text) or station_in(text) or tags_of(text) or ENGINE_MODEL.match(text)
    return bool(re.fullmatch(r"[A-Z][A-Z-]+", text)) and not (is_other or text in _NO_NAMES)


def _settled(entry: Entry) -> Iterator[Entry]:
    """The value may show what the label left open."""
    if entry.name == "engine or model":
        for word in re.split(r"[\s,()]+|(?<=\d)/(?=\d{4})", entry.text):
            if ENGINE_MODEL.fullmatch(word):
                yield replace(entry, name="model", text=word)
            elif station := station_in(word):
                yield replace(entry, name="position", text=station)
            elif re.search(r"\d", word) and not re.search(
                r"(?i)(?:trent|tay) " + re.escape(word), entry.text
            ):
                yield replace(entry, name="engine", text=word, rank=2)
    elif entry.name == "engine" and (station := station_in(entry.text)) and entry.station is None:
        yield replace(entry, name="position", text=station)
        yield replace(entry, rank=3)
    elif entry.name == "status":
        yield replace(entry, name="date" if is_date(entry.text) else "other")
    elif entry.name == "model" and (
        AIRCRAFT_MODEL.fullmatch(plain(entry.text)) or tags_of(entry.text) == {"aircraft"}
    ):
        yield replace(entry, name="aircraft type")
    elif entry.name.endswith(("tsn", "csn")):
        if re.match(r"\d", plain(entry.text)) and not is_date(entry.text):
            yield entry
    elif entry.name == "month ending":
        yield replace(entry, name="month")
        if is_date(entry.text):
            yield replace(entry, name="date", rank=2)
    elif entry.name == "month" and (
        ends := re.fullmatch(r"(.+?) (?:-|\u2013|to) (.+)", entry.text)
    ):
        yield from (
            replace(entry, name="from", text=ends[1]),
            replace(entry, name="to", text=ends[2]),
        )
    else:
        yield entry


def in_sentence(cell: str) -> Iterator[Entry]:
    # Chinese has a colon of its own, and no space before a figure.
    cell = re.sub(r"(?<=[\u3400-\u9fff])(?<![\d][年月])(?=\d)", " ", cell.replace("\uff1a", ":"))
    if found := re.search(_BARE_REGISTRATION, cell):
        yield Entry("aircraft", found[1] or found[2], rank=1)
    key, colon, value = cell.partition(":")
    is_pair = colon and value.strip() and not re.search(r"[a-z.] ?[:=]", value, re.IGNORECASE)
    if (
        is_pair
        and (labels := labels_in(key))[0]
        and (labels[0].name not in NEED_A_DIGIT or len(labels) > 1 or _is_a_name(value.strip()))
    ):
        yield from paired(labels, value.strip())
        return
    apart = re.sub(r"(?<=\d) #(?=\w)", " # ", re.sub(r"\bESN-?(?=\d{4})", "ESN ", cell))
    words = re.sub(r"(?<=[^\d\s]) ?([:=#]) ?", r"\1 ", apart).replace("=", ":").split()
    label: list[str] = []
    while words:
        length = _value_length(words, label)
        if not length:
            label.append(words.pop(0))
            continue
        value, words = " ".join(words[:length]).strip(",;():"), words[length:]
        tails = (
            labels_in(" ".join(label[start:]))
            for start in range(max(len(label) - 6, 0), len(label))
        )
        labels = next(
            (each for each in tails if each[0] and each[0].name != "other"), labels_in("")
        )
        is_qualified = re.search(
            _NOT_ITS_DATE, spaced(" ".join(label[-3:])).lower().replace("since new", "")
        )
        if re.search(
            r"(?i)\b(?:from|ex|off|removed|donor|previous|former)\b", spaced(" ".join(label))
        ) and not is_date(value):
            # Another engine, in a part's history.
            labels = labels_in("")
        if labels[0] and labels[0].name == "serial" and _is_of_an_aircraft(cell):
            labels = [Entry("msn")]
        if labels[0] and not (is_qualified and labels[0].name in ("date", "tsn", "csn")):
            yield from paired(labels, value)
        elif is_date(value) and not is_qualified:
            yield Entry("date", re.sub(r",? \d\d?:\d\d.*", "", value), rank=UNLABELLED)
        elif month_of(value) and re.search(r"[^\W\d]", value):
            yield Entry("month", value, rank=1)
        if ENGINE_MODEL.fullmatch(value):
            yield Entry("model", value, rank=1)
        label = []
        # What follows an engine's model is its serial: after a mark, or too long to be a thrust.
        if ENGINE_MODEL.fullmatch(value) and words:
            if words[0] in ("/", "#"):
                label, words = ["ESN"], words[1:]
            elif re.fullmatch(r"\(?[A-Z]?\d{6}\)?", words[0]):
                label = ["ESN"]


def _is_of_an_aircraft(sentence: str) -> bool:
    is_of_an_engine = "engine" in tags_of(sentence) or ENGINE_MODEL.search(sentence)
    return bool(AIRCRAFT_MODEL.match(sentence)) and not is_of_an_engine


def _value_length(words: list[str], label: list[str]) -> int:
    """How many of these words make a value; 0 if the first belongs to a label."""
    for length in range(min(len(words), 5), 1, -1):
        text = " ".join(words[:length]).strip(",;()")
        if (is_date(text) and text[0].isalnum() and words[0].lower() not in ("of", "de")) or (
            length == 2 and words[0].isalpha() and month_of(text) and len(words[1]) == 4
        ):
            return length
    named = label_of(" ".join(label[-2:])) if label and label[-1].endswith(":") else None
    if not re.search(r"\d", words[0]):
        return int(bool(named and named.name in ("aircraft", "rating", "position")))
    if (
        re.fullmatch(r"[1-4]", words[0])
        and len(words) > 1
        and re.search(r"(?i)eng", " ".join(label[-2:]))
    ):
        return 0
    number = r"\d{1,3}(?: \d{3}\b)+\S*|[^\s/]+"
    # A stroke within a label pairs its values. One at its end only parts it from what follows.
    is_paired = "/" in re.sub(r"[SP]/N|/$", "", "".join(label[-3:]).upper())
    pattern = rf"(?:{number})(?: ?/ ?(?:{number}))?" if is_paired else number
    found = re.match(pattern, " ".join(words))
    return len(found[0].split()) if found else 1
