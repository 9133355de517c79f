"""Finding a title block's values: beside their labels, above or below them, or in a sentence."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.layout.labels import (
    APU,
    NEED_A_DIGIT,
    UNLABELLED,
    Entry,
    in_sentence,
    labels_in,
    paired,
)
from fleetrisk.intake.layout.owner_columns import owner_columns
from fleetrisk.intake.layout.stations import names_an_engine, station_in
from fleetrisk.intake.measures import ENGINE_MODEL, spaced, tags_of
from fleetrisk.intake.sheet import DATE

_NOTE = r"(?i)\*|\(\d\)|(?:notes?|remarks?|comments?|n\.?b)\b"
_NO_VALUE = r"(?i)n/?a|tb[acd]|unk\w*"
_OF_A_LETTERHEAD = r"\b(?:department|dept|division|cent(?:er|re)|services|facility|ltd|inc|gmbh)\b"
_WITH_ITS_LABEL = r"[^\d:]+:|(?i:ESN|eng(?:ine)? (?:S/N|serial|no)\b)\D*\d{4}"
_AN_EVENT = r"(?:date (?:of )?)?(?:last |engine )*(?:instal|overhaul|shop visit|lsv|deliver|repair)"
_FORM = r"^(?:\w+ )?(?:form|template)\b|^doc(?:ument)? (?:no|ref|id|number)"
_ISSUE = r"\b(?:issue|iss|rev|revision|edition|amendment|amdt|version)\b"


def _is_value(cell: str) -> bool:
    return bool(cell) and not any(labels_in(cell)) and not re.match(_WITH_ITS_LABEL, cell)


def _is_engines_position(cell: str) -> bool:
    return names_an_engine(cell) and station_in(cell) is not None


def _stacked(rows: list[list[str]]) -> dict[tuple[int, int], list[int]]:
    """The labels whose values are in other rows, each with those rows."""

    def is_stacked(row: list[str], place: int) -> bool:
        beside = next(filter(None, row[place + 1 :]), "")
        is_label = any(labels_in(row[place])) and not re.fullmatch(_NO_VALUE, row[place])
        return is_label and not re.search(r"\d", beside if _is_value(beside) else "")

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
            p and row[p] and row[p - 1] and any(labels_in(row[p - 1])) and p - 1 not in places
            for p in places
        )
        # But in a table with a column of serials, "Engine 1" only names its row.
        is_named_row = any(map(_is_engines_position, row[: places[0]])) and len(cells) > 1
        return (
            (is_named_row or not is_taken)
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
    of_owners, rows = owner_columns(rows)
    stacked = _stacked(rows)
    taken = {(line, place) for (_, place), lines in stacked.items() for line in lines}
    entries = []
    for position, row in enumerate(rows):
        for place, cell in enumerate(row):
            if not cell or (position, place) in taken or re.match(_NOTE, cell):
                continue
            labels = labels_in(cell) if not re.search(r": *\S", cell) else labels_in("")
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
                for entry in paired(labels, rows[line][at])
            ]
            if not values:
                own = (
                    [Entry("date", cell[:11], rank=UNLABELLED)]
                    if cell.startswith(DATE)
                    else in_sentence(cell)
                )
                found = [replace(e, position=position, place=place, label_place=place) for e in own]
            if _is_engines_position(cell) and not found:
                found = [Entry("position", cell, position, place, label_place=place)]
            entries += found
    entries = of_owners + list(_in_context(_with_aircrafts_serial(entries, rows), rows, taken))
    return [replace(entry, position=entry.position + first) for entry in _without_apu(entries)]


def _without_apu(entries: list[Entry]) -> list[Entry]:
    """An APU is the sheet's engine only if no other is named."""
    if any(entry.name == "engine" and entry.station != APU for entry in entries):
        return [entry for entry in entries if entry.station != APU]
    return [replace(entry, station=None) if entry.station == APU else entry for entry in entries]


def _with_aircrafts_serial(entries: list[Entry], rows: list[list[str]]) -> list[Entry]:
    """A bare "S/N" is the aircraft's in a title block that speaks of nothing else."""
    names = {entry.name for entry in entries}
    is_aircrafts = names & {"aircraft", "aircraft type"} and not (
        names & {"model", "part number", "msn", "position"}
        or any("engine" in tags_of(cell) for row in rows for cell in row if cell)
    )
    return [replace(e, name="msn") if is_aircrafts and e.name == "serial" else e for e in entries]


def _beside(row: list[str], position: int, place: int, label: Entry) -> list[tuple[int, int]]:
    """The values to a label's right. There are several under "Received" and "Current"."""
    later = [at for at in range(place + 1, len(row)) if row[at]]
    values: list[int] = []
    for at in later:
        is_more = (
            label.name in NEED_A_DIGIT
            and re.fullmatch(r"\S*\d\S*", row[at])
            and not ENGINE_MODEL.match(row[at])
        )
        is_alike = label.name != "date" or is_date(row[at])
        is_next_block = label.name == "other" and ":" not in row[place] and _is_group(row[at])
        if (
            is_next_block
            or not _is_value(row[at])
            or (values and not (is_more and at == values[-1] + 1 and is_alike))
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
    for n, entry in enumerate(entries):
        if entry.name == "assembly serial":
            yield replace(entry, name="engine" if _is_of_an_engine(rows) else "other", rank=2)
            continue
        if entry.name == "date" and (marks := _marks_of_a_form(entry, rows)):
            # Beside only one such mark it may be the report's date, and serves for want of another.
            is_forms = marks > 1 or entry.rank == UNLABELLED
            yield replace(entry, name="other" if is_forms else "date", rank=UNLABELLED - 1)
            continue
        if entry.name == "model" and "aircraft" in tags_of(_group_in_row(entry, groups)):
            yield replace(entry, name="aircraft type")
            continue
        if entry.name not in ("date", "tsn", "csn", "serial") or entry.rank == UNLABELLED:
            yield entry
            continue
        tags = tags_of(_group_of(entry, groups, rows))
        if entry.name == "serial":
            entry = _of_the_engine_in_its_row(entry, entries)
        earlier = [e.name for e in entries[:n] if e.position == entry.position]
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
            if entry.rank == 1 and tags & {"fit", "other"}:
                yield replace(entry, name="other")
            else:
                # A bare "Date" under "Current times" is the status date.
                yield replace(entry, rank=0) if entry.rank == 1 and "total" in tags else entry
        elif (tags & {"fit", "other"} and "total" not in tags) or _is_at_an_event(
            entry, entries, rows
        ):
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
        elif (
            entry.name != "serial"
            and entry.rank
            and not tags & {"engine", "module"}
            and (name := _under_the_aircraft(entry, entries))
        ):
            yield replace(entry, name=name)
        else:
            is_sure = entry.rank and entry.name != "serial" and tags & {"engine", "total"}
            yield replace(entry, rank=1) if is_sure else entry


def _is_at_an_event(entry: Entry, entries: list[Entry], rows: list[list[str]]) -> bool:
    """Whether it is of a line such as "Last overhaul 19 Jan 2021, TSN 29000, CSN 20000"."""
    said = spaced(" ".join(rows[entry.position])).lower()
    beside = {other.name for other in entries if other.position == entry.position}
    is_of_an_event = re.match(_AN_EVENT, said) and not re.search(r"curr?ent|present", said)
    return bool(is_of_an_event) and entry.name != "serial" and {"tsn", "csn"} <= beside


def _under_the_aircraft(entry: Entry, entries: list[Entry]) -> str | None:
    """What a bare TSN or CSN is, if it stands with the aircraft's particulars and no engine's."""
    names = {other.name for other in entries}
    above = {other.name for other in entries if other.position <= entry.position}
    of_an_engine = {"engine", "serial", "assembly serial", "model"}
    of_an_aircraft = {"aircraft", "msn", "aircraft type"}
    if not names & of_an_engine:
        return f"aircraft {entry.name}" if names & of_an_aircraft else None
    return "other" if above & of_an_aircraft and not above & of_an_engine else None


def _of_the_engine_in_its_row(entry: Entry, entries: list[Entry]) -> Entry:
    """In a table with a row for "Engine L" and one for "Engine R", each serial is an engine's."""
    for other in entries:
        is_before = other.position == entry.position and other.place < entry.place
        if is_before and other.name == "position" and _is_engines_position(other.text):
            return replace(entry, name="engine", station=station_in(other.text))
    return entry


def _is_of_an_engine(rows: list[list[str]]) -> bool:
    """Whether the title block speaks of an engine, and of no smaller assembly."""
    said = " ".join(spaced(cell) for row in rows for cell in row if cell).lower()
    is_smaller = re.search(r"\b(?:module|rotor|gear\w*|propeller|[lhi]p[ct]|fan|core)\b", said)
    return bool(re.search(r"\bengine\b", said)) and not is_smaller


def _marks_of_a_form(entry: Entry, rows: list[list[str]]) -> int:
    """How many of a form's number and its issue stand next to this date.

    A printed form carries these, with the day on which the blank form was issued, in a corner.
    """
    place, row = entry.label_place, rows[entry.position]
    if entry.rank == 0 and "effective" not in row[place].lower():
        return 0
    near = [cell for cell in row[: place + 1] if cell][-5:]
    if place == entry.place and entry.position and labels_in(rows[entry.position - 1][place])[0]:
        # Its label is above it, and so are the others.
        near += [cell for cell in rows[entry.position - 1][: place + 1] if cell][-3:]
    for step in (-1, 1):
        for position in range(entry.position + step, entry.position + 3 * step, step):
            if not (0 <= position < len(rows) and _says_of_a_form(rows[position][place])):
                break
            near.append(rows[position][place])
    marks = {mark for cell in near for mark in _says_of_a_form(cell)}
    # "Issue date" alone is the report's.
    is_alone = marks == {_ISSUE} and not any(
        _says_of_a_form(cell) for cell in near if "date" not in spaced(cell).lower()
    )
    return 0 if is_alone else len(marks)


def _says_of_a_form(cell: str) -> list[str]:
    return [mark for mark in (_FORM, _ISSUE) if re.search(mark, spaced(cell).lower())]


def _is_group(cell: str) -> bool:
    said = spaced(cell).lower()
    return (
        not re.search(r": *\S", cell)
        and not re.search(_OF_A_LETTERHEAD, said)
        and not re.search(
            r"\d|\b(?:limited|llps?|report|sheet|parts|date|tsn|csn|mro)\b|^.s\w+$", said
        )
        and len(said.split()) <= 4
        and bool(tags_of(said) & {"fit", "other", "total", "aircraft", "engine", "module"})
    )


def _group_in_row(entry: Entry, groups: dict[tuple[int, int], str]) -> str:
    beside = [
        text
        for (position, place), text in groups.items()
        if position == entry.position and place < entry.label_place
    ]
    return beside[-1] if beside else ""


def _group_of(entry: Entry, groups: dict[tuple[int, int], str], rows: list[list[str]]) -> str:
    """The nearest group at the start of the entry's row, or above it with no blank row between."""
    if beside := _group_in_row(entry, groups):
        return beside
    for position in range(entry.position - 1, -1, -1):
        row = rows[position]
        if not any(row):
            break
        if entry.place == entry.label_place and (
            group := _over_labels(entry, position, groups, rows)
        ):
            return group
        over = max((place for place in range(entry.place + 1) if row[place]), default=None)
        if over is not None and re.fullmatch(r"(?i)[^:\d]* (?:list|report|sheet)", row[over]):
            # What stands above the sheet's title is its letterhead.
            break
        if over is not None and (position, over) in groups:
            # A group that is alone in its row reaches two pairs of label and value.
            is_one_of_several = sum(at == position for at, _ in groups) > 1
            if over >= entry.label_place - (4 if is_one_of_several else 2):
                return groups[position, over]
    return ""


def _over_labels(
    entry: Entry, position: int, groups: dict[tuple[int, int], str], rows: list[list[str]]
) -> str:
    """The group in this row that heads a small table of labels, however wide, with the entry."""
    over = max((p for p in range(entry.place + 1) if rows[position][p]), default=0)
    labels = rows[position + 1][over : entry.place + 1]
    is_table = position + 1 < entry.position and not any(re.search(r"\d", cell) for cell in labels)
    return groups.get((position, over), "") if is_table and labels[-1] else ""
