"""Labels and their values in a title block: beside, above, below, or in a sentence."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile

from fleetrisk.intake.cells.dates import is_date, month_of
from fleetrisk.intake.headings import column_named
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.measures import ENGINE_MODEL, measure_of, spaced, tags_of
from fleetrisk.intake.sheet import DATE, plain

_SERIAL = r"(?:sn|ser(?:ial)?(?: (?:no|nr|num|number))?)"
_NAMES = {
    "engine": rf"(?:\w+ )?(?:engine|eng|apu|motor|moteur) (?:{_SERIAL}|no|nr|number)|(?:\w+ )?esn(?: no)?|{_SERIAL} (?:of )?(?:the )?(?:installed )?(?:engine|moteur|motor)(?: installed)?",
    "engine or model": r"engine|eng|apu|power ?plant",
    "model": r"(?:(?:engine|eng|apu) )?(?:model|type|name plate|variant)|(?:engine|eng) (?:pn|part (?:no|number))",
    "rating": r"(?:(?:current|present|engine|operating|outcoming|outgoing) )*(?:thrust(?: rating)?|rating|power)|mission",
    "serial": _SERIAL,
    "msn": rf"(?:.* )?msn|(?:aircraft|ac|airframe) {_SERIAL}",
    "aircraft type": r"(?:aircraft|ac|fleet) (?:model|type)",
    "module": r"module(?: .*)?",
    "position": r"(?:\w+ ){0,2}(?:pos|position)(?: no)?",
    "month": r"(?:for )?(?:the )?(?:report(?:ing)? )?(?:month|period)(?: of| year| ending)?|mois|monat|mes",
    "from": r"(?:period )?from|period start",
    "to": r"(?:period )?to|period end",
}
_NOT_ITS_DATE = (
    r"instal|\binst\b|fit|deliver|manuf|mfg|build|built|birth|overhaul|lsv|shop|visit|\brev|due"
    r"|remov|expir|receiv|induct|entry|purchas|next|repair|insp|lease|\bform\b|\bnew\b|start"
)
# The date on which the figures stood comes before the date on which they were printed.
_DATES = (
    r"\bstatus\b.*\b(?:date|on|at|of)\b|\bas (?:of|at|on)\b|date of status|\b(?:ref|reference|sheet|effective|data|for|current) date|\bstand\b",
    r"^(?:date|dated|datum|fecha|data|date time)$",
    r"(?:report|issue|process|release|inventory|work|statement|record|llp|updat).*\b(?:date|on)\b|date (?:of )?(?:report|issue|work|release)|updated?$|^issued$",
    r"last flight|last flown",
    r"\b(?:print|run|generat|creat)\w* (?:date|on)\b|^(?:date )?printed$",
)
UNLABELLED = len(_DATES)
_POSITION = r"(?:(?<=engine)|(?<=eng)|(?<=esn)|(?<=position)|(?<=pos)) ?(?:no )?([1-4])\b|^no ([1-4])(?= eng)|\b(lh|rh|left|right)(?: hand)?(?= eng)"
_SIDES = {"lh": "1", "left": "1", "l": "1", "rh": "2", "right": "2", "r": "2"}
_NEED_A_DIGIT = {
    "engine",
    "serial",
    "msn",
    "date",
    "month",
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


def station_in(text: str) -> str | None:
    """An engine's position on the aircraft, from "2", "#2", "RH" or "Engine 2"."""
    found = re.fullmatch(
        r"(?:(?:engine|eng|e|position|pos|no) ?)*([1-4]|lh|rh|l|r|left|right)(?: hand)?(?: engine| eng)?",
        spaced(text).lower(),
    )
    return found and _SIDES.get(found[1], found[1])


def without_station(text: str) -> tuple[str, str | None]:
    said = spaced(text).lower()
    found = re.search(_POSITION, said)
    station = next(filter(None, found.groups())) if found else None
    return " ".join(re.sub(_POSITION, " ", said).split()), station and _SIDES.get(station, station)


@lru_cache(maxsize=4096)
def label_of(text: str) -> Entry | None:
    """What the value of this label would be. "other" is a label of something that is not used."""
    said, station = without_station(text)
    if not said or len(said) > 60 or re.search(r"\d", said):
        return None
    if re.search(r"original|removed|previous", said):
        return Entry("other")
    for name, pattern in _NAMES.items():
        if re.fullmatch(pattern, said):
            return Entry(name, station=station)
    if column_named(said) == "aircraft":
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
        if measure.owner == "aircraft":
            return Entry(f"aircraft {counter}")
        return Entry(counter, rank=0 if measure.owner == "engine" else 2, station=station)
    is_other = (
        Heading((text,)).name
        or text.endswith(":")
        or ("other" in tags_of(said) and " " not in said)
    )
    return Entry("other") if is_other else None


def _labels(text: str) -> list[Entry | None]:
    """Several, for "Engine TSN / CSN" or "TSR/TSN"."""
    pieces = re.split(r"\s*/\s*", re.sub(r"(?i)\b([a-z])/([a-z])\b", r"\1\2", text.rstrip(": ")))
    if len(pieces) == 2:
        owner = re.match(r"(?i)(?:engine|eng|aircraft|ac|module|apu)\b", pieces[0])
        both = [
            label_of(pieces[0]),
            label_of(f"{owner[0] if owner else ''} {pieces[1]}") or label_of(pieces[1]),
        ]
        if tags_of(pieces[1]) & {"fit", "other"} and " " in pieces[1].strip():
            return [Entry("other")]
        if all(both):
            return both
    return [label_of(text)]


def _paired(labels: list[Entry | None], value: str) -> Iterator[Entry]:
    values = re.split(r"\s*/\s*", value) if len(labels) > 1 else [value]
    if len(values) > len(labels):
        values = value.split(" / ")
    for label, text in zip(labels, values, strict=False) if len(values) == len(labels) else ():
        if label and text and (label.name not in _NEED_A_DIGIT or re.search(r"\d", text)):
            yield from _settled(replace(label, text=text))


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
    elif entry.name.endswith(("tsn", "csn")):
        if re.match(r"\d", plain(entry.text)) and not is_date(entry.text):
            yield entry
    elif entry.name == "month" and (
        ends := re.fullmatch(r"(.+?) (?:-|\u2013|to) (.+)", entry.text)
    ):
        yield from (
            replace(entry, name="from", text=ends[1]),
            replace(entry, name="to", text=ends[2]),
        )
    else:
        yield entry


def _in_sentence(cell: str) -> Iterator[Entry]:
    key, colon, value = cell.partition(":")
    is_pair = colon and value.strip() and not re.search(r"[a-z.] ?[:=]", value, re.IGNORECASE)
    if (
        is_pair
        and (labels := _labels(key))[0]
        and (labels[0].name not in _NEED_A_DIGIT or len(labels) > 1)
    ):
        yield from _paired(labels, value.strip())
        return
    words = re.sub(r"(?<=[^\d\s]) ?([:=#]) ?", r"\1 ", cell).replace("=", ":").split()
    label: list[str] = []
    while words:
        length = _value_length(words, label)
        if not length:
            label.append(words.pop(0))
            continue
        value, words = " ".join(words[:length]).strip(",;()"), words[length:]
        tails = (
            _labels(" ".join(label[start:])) for start in range(max(len(label) - 6, 0), len(label))
        )
        labels = next((each for each in tails if each[0] and each[0].name != "other"), [None])
        is_qualified = re.search(_NOT_ITS_DATE, " ".join(label[-3:]).lower())
        if labels[0] and not (is_qualified and labels[0].name in ("date", "tsn", "csn")):
            yield from _paired(labels, value)
        elif is_date(value) and not is_qualified:
            yield Entry("date", re.sub(r",? \d\d?:\d\d.*", "", value), rank=UNLABELLED)
        elif month_of(value) and re.search(r"[^\W\d]", value):
            yield Entry("month", value, rank=1)
        if ENGINE_MODEL.fullmatch(value):
            yield Entry("model", value, rank=1)
        # What follows an engine's model and a stroke is its serial.
        label = ["ESN"] if ENGINE_MODEL.fullmatch(value) and words[:1] == ["/"] else []
        words = words[bool(label) :]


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
    pattern = (
        rf"(?:{number})(?: ?/ ?(?:{number}))?"
        if "/" in "".join(label[-3:]).upper().replace("S/N", "").replace("P/N", "")
        else number
    )
    found = re.match(pattern, " ".join(words))
    return len(found[0].split()) if found else 1


def _is_value(cell: str) -> bool:
    return bool(cell) and not any(_labels(cell)) and not re.match(r"[^\d:]+:", cell)


def _stacked(rows: list[list[str]]) -> dict[tuple[int, int], list[int]]:
    """The labels whose values are in other rows, each with those rows."""

    def is_stacked(row: list[str], place: int) -> bool:
        beside = next(filter(None, row[place + 1 :]), "")
        return any(_labels(row[place])) and not re.search(
            r"\d", beside if _is_value(beside) else ""
        )

    heads = {}
    for position, row in enumerate(rows):
        places = [place for place, cell in enumerate(row) if cell and is_stacked(row, place)]
        if len(places) > 1 or (places and sum(map(bool, row)) == 1):
            heads[position] = places

    def holds_values(position: int, places: list[int]) -> bool:
        if position in heads or not 0 <= position < len(rows):
            return False
        row = rows[position]
        cells = [row[place] for place in places if row[place]]
        # A value with a label to its left is that label's.
        is_taken = any(
            p and row[p] and row[p - 1] and any(_labels(row[p - 1])) and p - 1 not in places
            for p in places
        )
        return (
            not is_taken
            and 2 * sum(map(_is_value, cells)) > len(cells)
            and any(re.search(r"\d", c) for c in cells)
        )

    wide = [position for position, places in heads.items() if len(places) > 1]
    are_above = (
        bool(wide)
        and not holds_values(wide[-1] + 1, heads[wide[-1]])
        and all(holds_values(p - 1, heads[p]) for p in wide)
    )
    stacked = {}
    for position, places in heads.items():
        lines = [position - 1] if are_above and len(places) > 1 else []
        while not are_above and holds_values(position + len(lines) + 1, places):
            lines.append(position + len(lines) + 1)
            if len(places) == 1 or sum(bool(rows[lines[-1]][p]) for p in places) < 2:
                del lines[1:]
                break
        stacked.update({(position, place): lines for place in places if lines})
    return stacked


def entries_in(rows: list[list[str]], first: int = 0) -> list[Entry]:
    """All that these rows say. `first` is the position of the first of them."""
    stacked = _stacked(rows)
    taken = {(line, place) for (_, place), lines in stacked.items() for line in lines}
    entries = []
    for position, row in enumerate(rows):
        for place, cell in enumerate(row):
            if not cell or (position, place) in taken:
                continue
            labels = _labels(cell) if not re.search(r": *\S", cell) else [None]
            if labels[0] and (position, place) in stacked:
                values = [(line, place) for line in stacked[position, place]]
            else:
                beside = _beside(row, position, place, labels[0]) if labels[0] else []
                values = list(takewhile(lambda spot: spot not in taken, beside))
            taken.update(values)
            found = [
                replace(entry, position=line, place=at, label_place=place)
                for line, at in values
                if _is_value(rows[line][at]) or (labels[0] and labels[0].name == "position")
                for entry in _paired(labels, rows[line][at])
            ]
            if not values:
                own = (
                    [Entry("date", cell[:11], rank=UNLABELLED)]
                    if cell.startswith(DATE)
                    else _in_sentence(cell)
                )
                found = [replace(e, position=position, place=place, label_place=place) for e in own]
            if re.search(r"(?i)eng", cell) and (station := station_in(cell)) and not found:
                found = [Entry("position", station, position, place, label_place=place)]
            entries += found
    return [
        replace(entry, position=entry.position + first)
        for entry in _in_context(entries, rows, taken)
    ]


def _beside(row: list[str], position: int, place: int, label: Entry) -> list[tuple[int, int]]:
    """The values to a label's right. There are several under "Received" and "Current"."""
    later = [at for at in range(place + 1, len(row)) if row[at]]
    values: list[int] = []
    for at in later:
        is_more = (
            label.name in _NEED_A_DIGIT
            and re.fullmatch(r"\S*\d\S*", row[at])
            and not ENGINE_MODEL.match(row[at])
        )
        if not _is_value(row[at]) or (
            values and not (is_more and at == values[-1] + 1 and label.name != "date")
        ):
            break
        values.append(at)
    return [(position, at) for at in values]


def _in_context(
    entries: list[Entry], rows: list[list[str]], taken: set[tuple[int, int]]
) -> Iterator[Entry]:
    """Take account of the group that an entry stands under, and of whose row it is in."""
    labels = {(entry.position, entry.label_place) for entry in entries}
    groups = {
        (position, place): cell
        for position, row in enumerate(rows)
        for place, cell in enumerate(row)
        if cell and (position, place) not in taken | labels and _is_group(cell)
    }
    for entry in entries:
        if entry.name not in ("date", "tsn", "csn", "serial") or entry.rank == UNLABELLED:
            yield entry
            continue
        tags = tags_of(_group_of(entry, groups, rows))
        earlier = [
            e.name for e in entries if e.position == entry.position and e.place < entry.place
        ]
        owners = [
            name
            for name in earlier
            if name in ("engine", "model", "aircraft", "msn", "aircraft type", "module")
        ]
        is_anothers = tags & {"aircraft", "module"} or (
            owners
            and owners[-1] not in ("engine", "model")
            and not {"engine", "model"} & set(owners)
            and "engine" not in tags
        )
        if entry.name == "date":
            is_installed = tags & {"fit", "other"} and entry.rank == 1
            yield replace(entry, name="other") if is_installed else entry
        elif tags & {"fit", "other"} and "total" not in tags:
            yield replace(entry, name="other")
        elif is_anothers and (entry.rank or entry.name == "serial"):
            is_module = "module" in tags or "module" in owners
            yield replace(
                entry,
                name="other"
                if is_module
                else "msn"
                if entry.name == "serial"
                else f"aircraft {entry.name}",
            )
        else:
            is_sure = entry.rank and entry.name != "serial" and tags & {"engine", "total"}
            yield replace(entry, rank=1) if is_sure else entry


def _is_group(cell: str) -> bool:
    said = spaced(cell).lower()
    return (
        not re.search(r"\d|\b(?:limited|llps?|report|sheet|parts|date|tsn|csn|mro)\b|^.s\w+$", said)
        and len(said.split()) <= 4
        and bool(tags_of(said) & {"fit", "other", "total", "aircraft", "engine", "module"})
    )


def _group_of(entry: Entry, groups: dict[tuple[int, int], str], rows: list[list[str]]) -> str:
    """The nearest group at the start of the entry's row, or above it with no blank row between."""
    beside = [
        text
        for (position, place), text in groups.items()
        if position == entry.position and place < entry.label_place
    ]
    if beside:
        return beside[-1]
    for position in range(entry.position - 1, -1, -1):
        row = rows[position]
        if not any(row):
            break
        over = max((place for place in range(entry.place + 1) if row[place]), default=None)
        if over is not None and (position, over) in groups:
            # A group that is alone in its row reaches two pairs of label and value.
            is_one_of_several = sum(at == position for at, _ in groups) > 1
            if over >= entry.label_place - (4 if is_one_of_several else 2):
                return groups[position, over]
    return ""
