"""The short forms: each one's boxes, and the records that it makes of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.reports.text import Row, status_word
from fleetrisk.web import fitting
from fleetrisk.web.boxes import Box, boxes_of, optional
from fleetrisk.web.entries import Entry
from fleetrisk.web.site import current_run, site, state

Typed = Mapping[str, str]


@dataclass(frozen=True)
class Form:
    title: str
    purpose: str
    # By legend.
    groups: Mapping[str, Sequence[Box]]
    fill: Callable[[Entry, Typed], None]

    def values(self, given: Typed) -> dict[str, str]:
        boxes = [box for group in self.groups.values() for box in group]
        if blank := [box.label for box in boxes if box.is_required and not given.get(box.name)]:
            raise FleetRiskError(f"These are needed: {listed(blank)}.")
        return {box.name: given.get(box.name, "") for box in boxes}


def one_row(kind: str, entry: Entry, given: Typed) -> None:
    entry.add(kind, **given)
    if kind == "usage" and not given.get("record_id"):
        entry.cautions.append(
            "Flying that equals a stored row counts as that row. If it is another flight, give it"
            " a record ID."
        )


def _of_kind(title: str, purpose: str, kind: str, **groups: str) -> Form:
    boxes = {legend: boxes_of(kind, names.split()) for legend, names in groups.items()}
    return Form(title, purpose, boxes, partial(one_row, kind))


def _on_record(serial: str, number: str) -> Row | None:
    found = site().fleet._parts_named(serial, current_run()["run"]) if state()["runs"] else []
    found = [part for part in found if number in ("", part["part_number"])]
    if len(found) > 1:
        numbers = listed(part["part_number"] for part in found)
        raise FleetRiskError(f"Serial {serial} has the part numbers {numbers}. Give one.")
    return found[0] if found else None


def _change_part(entry: Entry, given: Typed) -> None:
    engine, off = given["engine"], None
    place = {"engine": engine, "module_serial": given["module_serial"]}
    if not (given["off_serial"] or given["on_serial"]):
        raise FleetRiskError("Give the serial that came off, the one that went on, or both.")
    if given["off_serial"]:
        off = _on_record(given["off_serial"], given["off_part_number"])
        if off is None:
            raise FleetRiskError(f"The latest run has no such part as {given['off_serial']}.")
        if off["engine"] != engine:
            where = f"on engine {off['engine']}" if off["engine"] else "on no engine"
            entry.cautions.append(f"The records have {off['serial']} {where} now.")
        else:
            place["module_serial"] = place["module_serial"] or off["module_serial"]
        if given["fate"] not in fitting.FATES:
            raise FleetRiskError(f"Say whether {off['serial']} was removed or scrapped.")
        fitting.move(entry, fitting.FATES[given["fate"]], off, place, given)
    new = {key: given[f"on_{key}"] for key in fitting.NEW_PART}
    if not any(new.values()):
        return
    if (on := _on_record(new["serial"], new["part_number"])) is None:
        fitting.fit_new(entry, new, place, off or {}, given)
        return
    if any(new[key] for key in fitting.NEW_PART[2:]):
        raise FleetRiskError(
            f"{on['serial']} is on record, with counters of its own. Leave these blank; to correct"
            " them, record a balance."
        )
    doubts = {
        f"is {status_word(on)}": on["status"] != "ok",
        f"is on engine {on['engine']}, with no removal": on["engine"],
        f"is not a {off and off['part_type']}": off and off["part_type"] != on["part_type"],
    }
    entry.cautions += [f"{on['serial']} {doubt}." for doubt, holds in doubts.items() if holds]
    fitting.fit(entry, on, place, given)


def _change_engine(entry: Entry, given: Typed) -> None:
    shared = {key: given[key] for key in ("date", "aircraft", "reference")}
    for side, action in (("off", "remove"), ("on", "install")):
        own = {key: given[f"{side}_{key}"] for key in ("engine", "engine_tsn", "engine_csn")}
        if any(own.values()):
            entry.add("movements", action=action, **shared, **own)
    if not entry.rows:
        raise FleetRiskError("Give the engine that came off, the one that went on, or both.")


def _needed(box: Box) -> Box:
    return replace(box, is_required=True)


_DATE, _ENGINE, _AIRCRAFT, _REFERENCE = boxes_of(
    "movements", ("date", "engine", "aircraft", "reference")
)
_TOTALS = ("engine_tsn", "engine_csn")
FORMS = {
    "part-change": Form(
        "Part change",
        "A part came off an engine, went on, or both.",
        {
            "Where": [_DATE, _needed(_ENGINE), *boxes_of("movements", _TOTALS), _REFERENCE],
            "Came off": [
                *boxes_of("movements", ("serial", "part_number"), "off_"),
                Box("fate", "It was", "choice", choices=tuple(fitting.FATES)),
            ],
            "Went on": [
                *boxes_of("movements", ("serial", "part_number"), "on_"),
                Box("module_serial", "Module serial", hint="Blank: that of the part that came off"),
            ],
            "Only if that part is not on record": optional(
                boxes_of("parts", fitting.NEW_PART[2:], "on_")
            ),
        },
        _change_part,
    ),
    "engine-change": Form(
        "Engine change",
        "An engine came off an aircraft, went on, or both.",
        {
            "Where": [_DATE, _needed(_AIRCRAFT), _REFERENCE],
            "Came off": boxes_of("movements", ("engine", *_TOTALS), "off_"),
            "Went on": boxes_of("movements", ("engine", *_TOTALS), "on_"),
        },
        _change_engine,
    ),
    "reading": _of_kind(
        "Reading",
        "The totals of an engine or an aircraft at the end of a day. An engine's first is only a"
        " baseline.",
        "readings",
        Whose="date engine aircraft",
        Totals="tsn csn mission counters",
    ),
    "visit": _of_kind(
        "Shop visit",
        "One that is planned, open or past. To end an open one, give its first day and its last.",
        "visits",
        When="date end_date",
        What="engine depth module",
    ),
    "inspection": _of_kind(
        "Inspection",
        "A result that is on no work pack, a rejection, a failure in service, or an approved"
        " repair.",
        "inspections",
        Part="date serial part_number reference",
        Found="result method findings feature crack_mm cracked_attachments life_used",
    ),
    "flying": _of_kind(
        "Flying",
        "A flight, a day, or a period's total. Zeros say that the engine has not flown.",
        "usage",
        Whose="date engine aircraft period_start",
        Flown="hours cycles mission counters record_id",
    ),
    "movement": _of_kind(
        "Other movement",
        "Park, call an engine a spare, depart, move a module, renumber, reregister, or say whether"
        " two parts are the same.",
        "movements",
        What="date action reference",
        Item="serial part_number module_serial engine aircraft",
        Other="new_part_number new_aircraft other_serial other_part_number",
    ),
    "balance": _of_kind(
        "Part's balance",
        "Its counters at the end of a day. Where its history gives more, the higher is used.",
        "parts",
        Part="date serial part_number engine module_serial description reference",
        Counters="csn tsn csli life_used ratings counters",
        Limits="life_limit hours_limit date_new",
    ),
    "outlook": _of_kind(
        "Outlook",
        "How an engine is to be flown from a date on.",
        "outlooks",
        Whose="date engine",
        Flying="rating hours_per_day cycles_per_day",
    ),
    "rate": _of_kind(
        "Exchange rate",
        "Reference cycles for each hour and flight cycle, from a date on.",
        "rates",
        Whose="date part_type mission",
        Rate="per_hour per_cycle",
    ),
}
