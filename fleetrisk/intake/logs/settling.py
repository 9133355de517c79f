"""The fields of a log whose meaning only the cells beneath the headings can show."""

import re
from collections import Counter
from dataclasses import replace

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.layout.columns import Heading
from fleetrisk.intake.layout.header import Rows
from fleetrisk.intake.layout.stations import without_station
from fleetrisk.intake.logs.headers import Header
from fleetrisk.intake.logs.headings import (
    DATES,
    ITEMS,
    SIDES,
    Field,
    field_of,
    is_a_method,
    is_of_an_apu,
)
from fleetrisk.intake.measures import ENGINE_MODEL, tags_of
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.actions import INITIALS, action_of, is_off_the_wing
from fleetrisk.intake.wording.items import (
    aircraft_in,
    is_a_registration,
    is_an_engine,
    is_surely_a_registration,
)
from fleetrisk.intake.wording.phrases import NO, YES, said
from fleetrisk.intake.wording.verdicts import RESULTS, Question, Verdict, verdict_of

_FEATURE = r"\b(?:bore|rim|web|slots?|holes?|dovetails?|flange|posts?|arm|fillet)\b(?! scope)"
_OF_ANOTHER_INSPECTION = r"(?i)last|prev|next|due|requir"
_SIDE_OF_A_PERIOD = {"from": "on", "until": "off"}


def settled_by_cells(header: Header, body: Rows) -> Header:
    fields = {}
    for place, heading in enumerate(header.headings):
        field, cells = header.fields.get(place), [row[place] for row in body if row[place]]
        if field is None:
            field = _field_of_cells(heading, cells, header)
        elif not field.is_named:
            field = _as_cells_show(field, heading, cells, header)
        if field:
            fields[place] = field
    header = _with_inspections_by_cells(replace(header, fields=fields), body)
    return _with_shared_hosts(_with_both_serials(_with_engines_for_serials(header, body)))


def _field_of_cells(heading: Heading, cells: list[str], header: Header) -> Field | None:
    """For a heading that says nothing by itself."""
    if "action" not in header.names and _holds_actions(None, heading, cells):
        return Field("action")
    if _holds_aircraft(heading, cells, header):
        return Field("aircraft")
    is_of_a_fleet = "aircraft" in header.names and header.names.isdisjoint(("serial", *DATES))
    if is_of_a_fleet and heading.text.casefold() == "report date":
        return Field("as_of")
    if heading.text.casefold() == "material" and _are_part_numbers(cells, header):
        return Field("part_number")
    # Portuguese has the English word "data" for a date.
    is_a_date = heading.text.casefold() == "data" and cells and all(map(is_date, cells))
    return Field("date") if is_a_date else None


def _holds_aircraft(heading: Heading, cells: list[str], header: Header) -> bool:
    """In a list of engines, registrations say where they are, under any heading."""
    is_unplaced = "engine" in header.names and header.names.isdisjoint(("aircraft", "serial"))
    is_past = re.search(r"(?i)\b(?:prev|last|former|from|ex\b|next|plan)", heading.text)
    named = [aircraft_in(cell) for cell in cells if not is_off_the_wing(cell)]
    are_aircraft = named and all(map(is_surely_a_registration, named))
    return bool(is_unplaced and are_aircraft and not is_past)


def _as_cells_show(
    field: Field, heading: Heading, cells: list[str], header: Header
) -> Field | None:
    are_answers = any(said(cell) in YES | NO for cell in cells)
    has_dates = not cells or any(map(is_date, cells))
    if field.name == "either":
        return replace(field, name="date") if has_dates else _host(field, cells, header)
    if field.name in _SIDE_OF_A_PERIOD and not has_dates and header.keys >= {"serial", "date"}:
        # A part goes from one engine to another.
        return Field("assembly", "off" if field.name == "from" else "on")
    if field.name in ("completed", "date") and are_answers and not has_dates:
        return Field("is_done")
    is_of_a_place = field.name in ("location", "depth") and not header.names.isdisjoint(Question)
    if is_of_a_place and "feature" not in header.names and _name_features(cells):
        return Field("feature")
    if field.name == "location" and _holds_aircraft(heading, cells, header):
        return Field("aircraft")
    if field.name == "engine" and is_of_an_apu(heading.text) and _has_main_engines(header):
        return None
    if "action" not in header.names and _holds_actions(field, heading, cells):
        return Field("action")
    if heading.text.casefold() == "part" and _are_part_numbers(cells, header):
        return Field("part_number")
    if field.name == "new_part_number" and header.places("part_number_off"):
        return Field("part_number", "on")
    return field


def _has_main_engines(header: Header) -> bool:
    names = [without_station(h.text)[0] for h in header.headings if not is_of_an_apu(h.text)]
    return Field("engine") in map(field_of, names)


def _host(field: Field, cells: list[str], header: Header) -> Field | None:
    """Under "Installed on" there may be engines or aircraft."""
    if any(said(cell) in YES | NO for cell in cells):
        return None
    if any(map(is_a_registration, cells)):
        return None if "aircraft" in header.names else replace(field, name="aircraft")
    is_unplaced = "serial" in header.names and "engine" not in header.names
    return replace(field, name="assembly") if is_unplaced else None


def _with_both_serials(header: Header) -> Header:
    """Beside "Replaced by", a plain "S/N" is the part that came off."""
    sides = [side for side in SIDES if not header.places(f"serial_{side}")]
    if len(sides) != 1 or "date" not in header.names or _has_limits(header):
        return header
    return replace(
        header,
        fields={
            place: replace(field, side=sides[0]) if field.key == "serial" else field
            for place, field in header.fields.items()
        },
    )


def _has_limits(header: Header) -> bool:
    return any(tags_of(heading.text) & {"limit", "remaining"} for heading in header.headings)


def _are_part_numbers(cells: list[str], header: Header) -> bool:
    are_codes = all(re.fullmatch(r"\S*\d\S*", cell) for cell in cells)
    return bool(cells) and are_codes and "part_number" not in header.names


def _name_features(cells: list[str]) -> bool:
    return any(re.search(_FEATURE, said(cell)) for cell in cells)


def _holds_actions(field: Field | None, heading: Heading, cells: list[str]) -> bool:
    """A heading such as "Type" says little. On a status sheet, "Scrap" is a task to come."""
    if field and field.name != "work":
        return False
    if {said(cell) for cell in cells} == INITIALS.keys():
        return True
    actions, both = {*map(action_of, cells)}, {"install", "remove"}
    is_vague = field or re.fullmatch(r"(?i)(?:\w+ )?(?:type|code|task|work)", heading.text)
    return actions == both or bool(is_vague and actions and actions <= both)


def _with_inspections_by_cells(header: Header, body: Rows) -> Header:
    """Under headings that are not known, a column of methods shows a log of inspections."""
    unknown = {
        place: [row[place] for row in body if row[place]]
        for place, heading in enumerate(header.headings)
        if place not in header.fields and not re.search(_OF_ANOTHER_INSPECTION, heading.text)
    }
    if _has_limits(header):
        return header
    fields = dict(header.fields)
    for place, cells in unknown.items():
        heading = header.headings[place].text
        if is_a_method(heading) and _verdicts(cells) & set(RESULTS):
            fields[place] = Field(Question.RESULT, method=heading.upper())
        elif cells and "method" not in header.names and all(map(is_a_method, cells)):
            fields[place] = Field("method")
    names = {field.name for field in fields.values()}
    for place, cells in unknown.items() if "method" in names and names.isdisjoint(Question) else ():
        if cells and _verdicts(cells) <= set(RESULTS):
            fields[place] = Field(Question.RESULT)
    return replace(header, fields=fields)


def _verdicts(cells: list[str]) -> set[Verdict | None]:
    return {verdict_of(cell, Question.RESULT) for cell in cells}


def _with_engines_for_serials(header: Header, body: Rows) -> Header:
    """A list of whole engines may head their serials "S/N", as if they were parts."""
    if "engine" in header.names or not header.places("serial"):
        return header
    of_models = [
        place
        for place, heading in enumerate(header.headings)
        if re.search(r"(?i)model|type", heading.text)
    ]
    telling = [*header.places("description", "part_number"), *of_models]
    rows = [row for row in body if row[header.places("serial")[0]]]
    is_of_engines = bool(rows) and all(
        any(is_an_engine(row[p]) or ENGINE_MODEL.match(plain(row[p])) for p in telling)
        for row in rows
    )
    has_parts = any(
        row[p] and not is_an_engine(row[p]) for row in rows for p in header.places("description")
    ) or any(row[p] for row in rows for p in header.places("assembly"))
    is_of_visits = "part_number" not in header.names and header.names & {"depth", "inducted"}
    if not (is_of_visits or (is_of_engines and not has_parts and _lacks_numbers(header, rows))):
        return header
    # An engine's part number is its model, which is understood and not kept.
    names = {"serial": "engine", "part_number": "model"}
    renamed = {
        place: field if field.is_named else replace(field, name=names.get(field.name, field.name))
        for place, field in header.fields.items()
    }
    return replace(header, fields=renamed)


def _lacks_numbers(header: Header, rows: Rows) -> bool:
    """A part's row may name its engine's model too, but then it has a part number of its own."""
    return all(
        ENGINE_MODEL.match(plain(row[number]))
        or any(is_an_engine(row[place]) for place in header.places("description"))
        for row in rows
        for number in header.places("part_number")
    )


def with_periods_as_stays(header: Header) -> Header:
    """In a log of changes, "From" and "To" are the dates of fitting and removal."""

    def as_stay(field: Field) -> Field:
        if field.name in _SIDE_OF_A_PERIOD:
            return Field("date", _SIDE_OF_A_PERIOD[field.name])
        if field.side in ("in", "out") and field.name not in ("serial", "part_number"):
            return replace(field, side="on" if field.side == "in" else "off")
        return field

    return replace(header, fields={p: as_stay(field) for p, field in header.fields.items()})


def _with_shared_hosts(header: Header) -> Header:
    """A lone "Installed on ESN" beside two dates is the host for the removal too."""
    sides = {f.side for f in header.fields.values() if f.name in ("date", "serial")}
    smallest = next((item for item in ITEMS if item in header.names), None)
    counts = Counter(field.name for field in header.fields.values())

    def is_shared(field: Field) -> bool:
        is_host = field.name in (*ITEMS, "assembly") and field.name != smallest
        return is_host and counts[field.name] == 1 and sides.issuperset(SIDES)

    fields = {p: replace(f, side=None) if is_shared(f) else f for p, f in header.fields.items()}
    return replace(header, fields=fields)
