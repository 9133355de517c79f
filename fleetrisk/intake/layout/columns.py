"""Flattened headings → the kind of record, and what each column holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fleetrisk.intake.headings import column_named, kind_of, loosely_named, squashed
from fleetrisk.intake.languages import in_english
from fleetrisk.intake.layout.flying_columns import flying_kind, flying_role
from fleetrisk.intake.measures import Measure, measure_of, spaced, tags_of
from fleetrisk.model.records import columns_of
from fleetrisk.model.tables import CATALOGUE

# The columns of parts that are chosen by the sheet's arithmetic.
LIFE_COLUMNS = {
    "csn": Measure("used", "cycles", is_total=True),
    "tsn": Measure("used", "hours", is_total=True),
    "life_limit": Measure("limit", "cycles"),
    "hours_limit": Measure("limit", "hours"),
    "life_remaining": Measure("remaining", "cycles"),
    "cycle_factor": Measure("factor"),
}
# Notes on a record. Two such columns, or a cell that cannot be read, refuse nothing.
INCIDENTAL = {
    "description",
    "reference",
    "date_new",
    "tsli",
    "last_inspected",
    "rating",
    "period_start",
    "counters",
}
_OF_PART = r"(?:(?:dis[ck]|part|comp|component|llp|item|mf[gr]|oem|current) ?)*"
_PART_NUMBER = r"(?:pn|(?:p|pt|prt|part) (?:no|nr|nbr|num|number)|partno)(?: no)?"
_SERIAL = (
    r"(?:sn|ser(?:ial)?(?: (?:no|nr|nbr|num|number))?)(?: no)?(?: s)?(?: (?:batch|lot)(?: no)?)?"
)
_NOT_THE_PARTS = (
    r"\b(?:nha|next|higher|parent|top|major|motor|old|new|off|out|incoming|alt\w*|orig\w*|replac\w*"
    r"|supersed\w*|spare|kit|tool|cert\w*|form|tag|log|order)\b"
)
# In order of preference.
_DESCRIPTIONS = (
    rf"{_OF_PART}(?:description|descr?|nomenclature|designation|name)",
    r"(?:life limited )?(?:parts?|components?|dis[ck]s?|llps?)|part type|stage|title|keyword",
    r"(?!.*(?:task|work|service|defect|finding|action))(?:\w+ ){1,3}(?:description|desc)"
    r"|(?:equipment|material|slot) (?:text|name)",
    r"item|modules?",
)
_OUTGOING = r"\b(?:on log|outgoing|outcoming|outbound|installed|fitted|delivered|after|out|on)\b"
_INCOMING = r"\b(?:off log|incoming|inbound|removed|received|before|in|off)\b"


@dataclass(frozen=True)
class Heading:
    """A column's heading, line by line from the top, with the groups that it stands under."""

    lines: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(" ".join(self.lines).split())

    @property
    def name(self) -> str | None:
        """The column that it names outright, or in its lower lines under a harmless group."""
        for depth in range(len(self.lines)):
            lower = " ".join(self.lines[depth:])
            if name := column_named(lower) or _identity(lower):
                above = tags_of(" ".join(self.lines[:depth]))
                is_anothers = above & {"engine", "aircraft", "module"} and name in (
                    "serial",
                    "part_number",
                    "tsn",
                    "csn",
                )
                is_past = (
                    above & {"fit", "other", "due", "limit", "remaining"} and name != "description"
                )
                if not (is_anothers or (is_past and name not in ("serial", "part_number"))):
                    return name
        is_over_unit = len(self.lines) > 1 and measure_of(self.text) is None
        return column_named(" ".join(self.lines[:-1])) if is_over_unit else None


def _identity(text: str) -> str | None:
    said = spaced(text).lower()
    if re.fullmatch(_OF_PART + _PART_NUMBER, said):
        return "part_number"
    return "serial" if re.fullmatch(_OF_PART + _SERIAL, said) else None


def identities_in(text: str) -> list[str]:
    """What a heading such as "P/N / S/N" or "Part / Serial" puts in one column, in order."""
    said = spaced(text).lower()
    kinds = {
        "part_number": rf"{_PART_NUMBER}|part(?= (?:and )?ser)",
        "serial": _SERIAL,
        "description": "description",
    }
    found = [
        (m.start(), name) for name, p in kinds.items() if (m := re.search(rf"\b(?:{p})\b", said))
    ]
    names = [name for _, name in sorted(found)]
    return names if {"part_number", "serial"} <= set(names) and not re.search(r"\d", said) else []


@dataclass
class Layout:
    kind: str
    # Positions in the sheet of the header's first and last lines.
    top: int
    bottom: int
    headings: list[str]
    places: dict[str, int] = field(default_factory=dict)
    # For parts: the columns of figures. For flying: the part that each other column plays.
    measures: dict[int, Measure] = field(default_factory=dict)
    flying: dict[int, str] = field(default_factory=dict)
    repeated: dict[str, list[str]] = field(default_factory=dict)
    # Columns that a profile names, or that bear the very name of a record's column.
    certain: set[int] = field(default_factory=set)
    # Columns left out on purpose: by the user, or as the incoming side of a shop's log.
    left_out: set[int] = field(default_factory=set)
    # Columns of a log whose headings are known, whether or not they are read.
    understood: set[int] = field(default_factory=set)
    descriptions: list[int] = field(default_factory=list)
    stacks: list[Heading] = field(default_factory=list)

    @property
    def score(self) -> int:
        # A disc sheet's title block can look like a table of readings.
        is_disc_sheet = {"part_number", "serial"} <= self.places.keys()
        meanings = len(set(self.measures.values())) + len(self.flying) + bool(self.descriptions)
        return len(self.places) + meanings + 4 * is_disc_sheet

    @property
    def is_plain(self) -> bool:
        """Headed as the templates are."""
        return self.top == self.bottom == 0 and len(self.certain) == len(self.headings)


def interpret(
    headings: list[Heading],
    top: int,
    bottom: int,
    kind: str | None,
    pinned: Mapping[int, str | Measure | None] | None = None,
) -> Layout | None:
    """`pinned` is what a profile says of some columns; None leaves one out."""
    pinned = dict(pinned or {})
    texts = [heading.text for heading in headings]
    if kind in (None, "parts"):
        headings = _outgoing_side(headings, pinned)
    names = {p: h.name for p, h in enumerate(headings) if h.lines and p not in pinned}
    for place in names:
        if (loose := loosely_named(texts[place])) and loose not in (
            *names.values(),
            *pinned.values(),
        ):
            names[place] = loose
    if texts[:1] == ["序号"] and 0 in names and "part_number" not in names.values():
        # This means a serial only beside a part number. Otherwise it numbers the rows.
        names[0] = None
    kind = kind or _kind(names, texts)
    if kind is None:
        return None
    layout = Layout(kind, top, bottom, texts, stacks=headings)
    layout.left_out = {place for place, meaning in pinned.items() if meaning is None}
    layout.certain = {p for p, name in names.items() if name == texts[p]} | pinned.keys()
    has_life = kind in ("parts", CATALOGUE)
    for place, meaning in pinned.items():
        if isinstance(meaning, Measure):
            layout.measures[place] = meaning
        elif meaning and has_life and meaning in LIFE_COLUMNS:
            layout.measures[place] = LIFE_COLUMNS[meaning]
        elif meaning:
            layout.places[meaning] = place
    given = set(pinned.values())
    known = {column.name for column in columns_of("parts" if has_life else kind)}
    for place, name in names.items():
        if name in ("rating", "mission"):
            name = "rating" if has_life or kind == "outlooks" else "mission"
        if name is not None and name in given:
            continue
        if kind in ("usage", "readings") and (role := flying_role(headings[place].text, name)):
            layout.flying[place] = role
        elif name in known and not (has_life and name in LIFE_COLUMNS):
            _place(layout, name, place)
        elif has_life and (measure := _measure(headings[place], name, place in layout.certain)):
            layout.measures[place] = measure
    if has_life:
        _find_qualified_identities(layout, names)
        _find_descriptions(layout, names)
    return layout


def _find_qualified_identities(layout: Layout, names: dict[int, str | None]) -> None:
    """With no plain P/N or S/N, the only one that is not another's is the part's: "Detail P/N"."""
    for name, pattern in (("part_number", _PART_NUMBER), ("serial", _SERIAL)):
        found = [
            place
            for place in names
            if names[place] is None
            and re.search(
                rf"\b{pattern}(?: installed| fitted)?$",
                said := spaced(layout.headings[place]).lower(),
            )
            and not re.search(_NOT_THE_PARTS, said)
            and not tags_of(said) & {"engine", "aircraft", "module", "other"}
            and not identities_in(said)
        ]
        if name not in layout.places and len(found) == 1 and layout.measures:
            layout.places[name] = found[0]
            layout.measures.pop(found[0], None)


def _place(layout: Layout, name: str, place: int) -> None:
    first = layout.places.setdefault(name, place)
    if first != place and name not in INCIDENTAL:
        layout.repeated.setdefault(name, [layout.headings[first]]).append(layout.headings[place])


def _measure(heading: Heading, name: str | None, is_certain: bool) -> Measure | None:
    if is_certain and name in LIFE_COLUMNS:
        return LIFE_COLUMNS[name]
    measure = measure_of(heading.text)
    if (
        name in ("csn", "tsn")
        and len(heading.lines) > 1
        and not (measure and re.search(r"\d|^.{1,2}$", measure.rest))
    ):
        # Under a group such as "Values", which says nothing of it.
        return measure if measure and "rated" in tags_of(heading.text) else LIFE_COLUMNS[name]
    if measure and name in ("csn", "tsn"):
        return replace(measure, is_total=True)
    return measure


def _kind(names: dict[int, str | None], texts: list[str]) -> str | None:
    said = {name for name in names.values() if name}
    measures = [measure_of(texts[place]) for place in names]
    roles = {m.role for m in measures if m and m.moment == "now"}
    kind = kind_of(said)
    if kind in ("movements", "inspections", "visits", "rates"):
        # A status sheet may have a column for the shop's action or method.
        is_whole = {"method", "result"} <= said or {"action", "date"} <= said
        is_status = "serial" in said and {"limit", "remaining"} <= roles and not is_whole
        return "parts" if is_status else kind
    if kind == "outlooks":
        # A flying log may have a rating too, beside columns that only their role tells.
        if all(names.values()) or said & {"hours_per_day", "cycles_per_day"}:
            return kind
        kind = None
    if kind == "parts" or any(identities_in(texts[place]) for place in names):
        is_list = "serial" not in said and "part_number" in said and roles == {"limit"}
        return CATALOGUE if is_list else "parts"
    is_described = any(is_description(texts[place]) for place in names)
    if "date" not in said and roles and (is_described or roles & {"limit", "remaining"}):
        # Parts' ages, whose numbers are inside the cells or missing. They are not flying.
        return "parts"
    return flying_kind({p: flying_role(texts[p], n) for p, n in names.items()}, said) or kind


def is_description(heading: str) -> bool:
    return _description_rank(heading) == 0


def is_of_remarks(heading: str) -> bool:
    return re.search(r"remark|note|comment|finding", spaced(heading).lower()) is not None


def _description_rank(text: str) -> int | None:
    said = spaced(text).lower()
    return next((n for n, pattern in enumerate(_DESCRIPTIONS) if re.fullmatch(pattern, said)), None)


def _find_descriptions(layout: Layout, names: dict[int, str | None]) -> None:
    ranks = {
        place: rank
        for place in names
        for text in (layout.stacks[place].lines[-1], layout.stacks[place].text)
        if (rank := _description_rank(text)) is not None and place not in layout.measures
    }
    if "part_number" not in layout.places and "serial" in layout.places:
        for place in [place for place in ranks if squashed(layout.headings[place]) == "part"][:1]:
            layout.places["part_number"] = place
            del ranks[place]
    has_reference = {"serial", "reference"} <= layout.places.keys()
    is_foreign = any(
        in_english(heading) != heading or squashed(heading) == "designation"
        for heading in layout.headings
    )
    if "part_number" not in layout.places and has_reference and is_foreign:
        # In French and Spanish, a part's "reference" is its number.
        layout.places["part_number"] = layout.places.pop("reference")
    layout.descriptions = sorted(ranks, key=lambda place: ranks[place])


def _outgoing_side(
    headings: list[Heading], pinned: dict[int, str | Measure | None]
) -> list[Heading]:
    """A shop's log lists each part as it came and as it left. The second is on the engine."""

    def without(side: str, heading: Heading) -> Heading | None:
        lines = [spaced(line) for line in heading.lines]
        if not any(re.search(side, line, re.IGNORECASE) for line in lines):
            return None
        stripped = (re.sub(side, "", line, flags=re.IGNORECASE).strip() for line in lines)
        return Heading(tuple(filter(None, stripped)))

    if sum(bool(re.search(r"(?i)sn|serial", spaced(heading.text))) for heading in headings) < 2:
        return headings
    incoming, outgoing = ([without(side, h) for h in headings] for side in (_INCOMING, _OUTGOING))
    if not all(any(h and h.name == "serial" for h in side) for side in (incoming, outgoing)):
        return headings
    kept = {heading.name for heading in outgoing if heading}
    for place, heading in enumerate(incoming):
        is_shared = heading and heading.name in {"part_number", "description"} - kept
        if heading and not outgoing[place] and not is_shared:
            pinned.setdefault(place, None)
    return [after or before for after, before in zip(outgoing, headings, strict=True)]
