"""A list of the engines that are on the wing, and of those that are spare."""

from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.errors import counted, listed
from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.logs.log import Log, Record, UnknownWord
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.actions import is_not_yet, is_off_the_wing
from fleetrisk.intake.wording.items import is_a_registration
from fleetrisk.intake.wording.phrases import said

MEANINGS = ("spare", "nothing")
_TOTALS = ("tsn", "csn")


def read_on_wing(log: Log) -> Iterator[Record]:
    undated_spares, undated_totals = [], False
    above: Row | None = None
    for row in log.rows:
        engine = row.get("engine", "engine_on")
        listed_on = row.get("as_of", "date")
        aircraft = _aircraft(row, above)
        above = replace(
            row, cells=[], given={"aircraft": aircraft, "position": row.get("position")}
        )
        if _is_spare(log, row, aircraft):
            if listed_on.origin:
                action = Written("spare", "the list")
                cells = {"date": listed_on, "action": action, "engine": engine}
                yield Record("movements", "list", row.position, cells)
            else:
                undated_spares.append(plain(engine.text))
        else:
            yield _fitting(log, row, engine, aircraft, listed_on)
        totals = {name: row.get(f"engine_{name}", name).unless_empty() for name in _TOTALS}
        if any(totals.values()) and listed_on.origin:
            cells = {"date": listed_on, "engine": engine, **totals}
            yield Record("readings", "totals", row.position, cells)
        undated_totals |= any(totals.values()) and not listed_on.origin
    unread = [f"{counted(len(undated_spares), 'spare engine')} ({listed(undated_spares)})"]
    if unread := unread * bool(undated_spares) + ["its engines' totals"] * undated_totals:
        log.warnings.append(
            f"the list has no date of its own, so {' and '.join(unread)} could not be recorded."
            " To record that too, ingest it again with --set date= and the day on which it held."
        )


def _aircraft(row: Row, above: Row | None) -> Written:
    """An aircraft may be written once, beside the first of its engines."""
    aircraft = row.get("aircraft", "aircraft_on", "location").unless_empty()
    position = row.get("position").unless_empty()
    is_next_engine = above and position and position.text != above.get("position").text
    if above and is_next_engine and not aircraft and not is_off_the_wing(position.text):
        previous = above.get("aircraft")
        is_later = plain(position.text) > plain(above.get("position").text)
        return previous if is_later and not is_off_the_wing(previous.text) else aircraft
    return aircraft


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
    cells = {
        "date": listed_on
        if (listed_on and is_not_yet(fitted.text)) or not fitted.origin
        else fitted,
        "action": Written("install", "the list"),
        "engine": engine,
        "aircraft": aircraft,
        "reference": row.get("reference").unless_empty(),
    }
    if cells["date"] is fitted:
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
