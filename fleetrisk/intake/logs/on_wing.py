"""A list of the engines that are on the wing, and of those that are spare."""

from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.errors import listed
from fleetrisk.intake.cells.parsed import BadCell, UnknownWord
from fleetrisk.intake.layout.stations import station_in
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.actions import is_not_yet, is_off_the_wing
from fleetrisk.intake.wording.items import aircraft_in, is_a_registration
from fleetrisk.intake.wording.phrases import said

MEANINGS = ("spare", "nothing")
_TOTALS = ("tsn", "csn")


def read_on_wing(log: Log) -> Iterator[Record]:
    undated: list[str] = []
    for row, aircraft in zip(log.rows, _aircraft_of_each(log.rows), strict=True):
        engine, listed_on = row.get("engine", "engine_on"), row.get("as_of", "date")
        totals = {name: row.get(f"engine_{name}", name).unless_empty() for name in _TOTALS}
        is_spare = _is_spare(log, row, aircraft)
        if not is_spare:
            yield _fitting(log, row, engine, aircraft, listed_on)
        if not listed_on.origin:
            undated += [f"that {plain(engine.text)} is a spare"] if is_spare else []
            undated += ["its engines' totals"] if any(totals.values()) else []
            continue
        that_day = {"date": listed_on, "engine": engine}
        if is_spare:
            action = Written("spare", "the list")
            yield Record("movements", "list", row.position, that_day | {"action": action})
        if any(totals.values()):
            yield Record("readings", "totals", row.position, that_day | totals)
    if undated:
        log.warnings.append(
            f"the list has no date of its own, so this was not recorded:"
            f" {listed(dict.fromkeys(undated))}. To record it, ingest the list again with"
            " --set date= and the day on which it held."
        )


def _aircraft_of_each(rows: list[Row]) -> Iterator[Written]:
    """An aircraft may be written once, beside the first of its engines."""
    above, station_above = Written(), None
    for row in rows:
        aircraft = row.get("aircraft", "aircraft_on", "location").unless_empty()
        aircraft = replace(aircraft, text=aircraft_in(aircraft.text))
        station = station_in(row.get("position").text)
        is_next_engine = station and station_above and station > station_above
        if is_next_engine and not aircraft and not is_off_the_wing(above.text):
            aircraft = above
        above, station_above = aircraft, station
        yield aircraft


def _is_spare(log: Log, row: Row, aircraft: Written) -> bool:
    places = [aircraft, *(cell for _, cell in row.each("position", "state", "location"))]
    explained = [cell for cell in places if log.meaning(cell, MEANINGS) == "spare"]
    telling = explained or [cell for cell in places if is_off_the_wing(cell.text)]
    # An engine on the wing may be called a spare for its role, so that word alone is not enough.
    if aircraft and aircraft not in telling and not explained:
        return False
    has_no_position = log.has("position") and not row.get("position").unless_empty()
    return bool(telling) or (has_no_position and not row.get("date_on").unless_empty())


def _fitting(log: Log, row: Row, engine: Written, aircraft: Written, listed_on: Written) -> Record:
    fitted = row.get("date_on")
    has_own_date = fitted.origin and not (listed_on and is_not_yet(fitted.text))
    cells = {
        "date": fitted if has_own_date else listed_on,
        "action": Written("install", "the list"),
        "engine": engine,
        "aircraft": aircraft,
        "reference": row.get("reference").unless_empty(),
    }
    if has_own_date:
        for name in _TOTALS:
            cells[f"engine_{name}"] = row.get(f"engine_{name}_on", f"{name}_on").unless_empty()
    record = Record("movements", "list", row.position, cells)
    if fault := _doubt_of_aircraft(log, row, aircraft):
        record.faults["aircraft"] = fault
    return record


def _doubt_of_aircraft(log: Log, row: Row, aircraft: Written) -> BadCell | None:
    if not aircraft:
        return BadCell("it is blank", "give the aircraft, or write Spare")
    if _is_no_aircraft(aircraft, log) and not log.meaning(aircraft, MEANINGS):
        return UnknownWord(aircraft.text, "may be no aircraft", MEANINGS)
    for _, state in row.each("state", "location"):
        if is_off_the_wing(state.text) and not log.meaning(state, MEANINGS):
            cause = (
                f"stands beside the aircraft {plain(aircraft.text)}, so the engine may be off it"
            )
            return UnknownWord(state.text, cause, MEANINGS)
    return None


def _is_no_aircraft(cell: Written, log: Log) -> bool:
    """Words such as "Leased out" stand where a registration would."""
    if is_a_registration(cell.text) or any(letter.isdigit() for letter in cell.text):
        return False
    is_a_place = not log.has("aircraft", "aircraft_on")
    return (
        is_a_place
        or len(plain(cell.text).split()) > 1
        or said(cell.text) in ("sold", "leased", "returned")
    )
