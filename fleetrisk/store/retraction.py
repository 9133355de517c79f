"""Withdrawing a batch, a file, a record or a layout, by appending a batch that says so."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.model.records import KINDS
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.events import Events
from fleetrisk.store.layout import EVENT_KINDS
from fleetrisk.store.readings import mark_replaced, places_given, standing_readings
from fleetrisk.store.remembered import live_layouts

SQL = Scripts(__file__, "retraction.sql")
_RETRACTABLE = (*EVENT_KINDS, "quarantine")


def retract(
    events: Events,
    reason: str,
    batch: int | None,
    record_id: str | None,
    file: str | None,
    row: int | None,
) -> dict[str, Any]:
    _require_reason(reason)
    before = condemning(events.session, "live")
    set_aside = _files_set_aside(events.session)
    done = _retract(events, reason, batch, record_id, file, row)
    warnings = no_longer_condemned(before - condemning(events.session, "live"))
    if dismissed := sorted(set_aside - _files_set_aside(events.session)):
        done["dismissed"] = [path for _, _, path in dismissed]
    return done | {"warnings": warnings} if warnings else done


def _files_set_aside(session: Session) -> set[tuple[Any, ...]]:
    return set(session.rows(SQL["set_aside"], number=None, name=None))


def condemning(session: Session, prefix: str) -> Counter[tuple[Any, ...]]:
    """The finding, subject and date of each record that keeps something from service."""
    return Counter(session.rows(SQL["condemning"].format(prefix=prefix)))


def no_longer_condemned(gone: Iterable[tuple[Any, ...]]) -> list[str]:
    by_finding: dict[str, list[str]] = {}
    for finding, subject, date in gone:
        by_finding.setdefault(finding, []).append(f"{subject} ({date or 'undated'})")
    return [
        f"This withdraws the {finding} of {listed(subjects, 50)}. Unless another record says the"
        " same, that no longer keeps it from service."
        for finding, subjects in by_finding.items()
    ]


def release_held_row(events: Events, reason: str, file: int, row: int) -> dict[str, Any]:
    """Withdraw one row in quarantine, and none of the other records that its row gave."""
    before = condemning(events.session, "live")
    batch = _withdraw(events, reason, [(file, row)])
    warnings = no_longer_condemned(before - condemning(events.session, "live"))
    return {"batch": batch, "withdrawn": 1, "kept": 0, "warnings": warnings}


def retract_layout(events: Events, reason: str, number: int) -> dict[str, Any]:
    """Forget a layout. The records that were read with it stand."""
    _require_reason(reason)
    places = events.session.rows(SQL["layout"], number=number)
    if not places:
        raise FleetRiskError(
            f"The store remembers no layout {number}. 'fleetrisk store layouts' lists them."
        )
    batch = _withdraw(events, reason, places)
    return {"batch": batch, "withdrawn": 0, "kept": 0, "layouts": [number]}


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise FleetRiskError("A retraction needs a reason, which the log keeps for an auditor.")


def _retract(
    events: Events,
    reason: str,
    batch: int | None,
    record_id: str | None,
    file: str | None,
    row: int | None,
) -> dict[str, Any]:
    if record_id is not None and (batch, file, row) == (None, None, None):
        scripts = [SQL["by_record_id"].format(kind=kind) for kind in KINDS]
        return _retract_record(
            events, reason, f"record_id {record_id!r}", scripts, record_id=record_id
        )
    if record_id is None and row is not None and (batch, file) != (None, None):
        what = (
            f"row {row}" + (f" of {file}" if file else "") + (f" in batch {batch}" if batch else "")
        )
        scripts = [SQL["by_row"].format(kind=kind) for kind in _RETRACTABLE]
        return _retract_record(events, reason, what, scripts, number=batch, name=file, row=row)
    if file is not None and (record_id, row) == (None, None):
        # A stored file needs its batch, so that a dismissal never withdraws a mended namesake.
        called = dict(events.session.rows(SQL["files_called"], number=batch, name=file))
        if called and not any(called.values()):
            return _retract_stored_file(events, reason, f"{file} in batch {batch}", set(called))
        return _dismiss_file(events, reason, batch, file)
    if batch is not None and (record_id, file, row) == (None, None, None):
        return _retract_batch(events, batch, reason)
    raise FleetRiskError(
        "Name one thing to retract: a batch; a record by --record-id; a record by --row, with its"
        " batch or --file; a stored file by its batch and --file; a file that is set aside by"
        " --file; or a layout by --layout."
    )


def _dismiss_file(events: Events, reason: str, batch: int | None, name: str) -> dict[str, Any]:
    found = events.session.rows(SQL["set_aside"], number=batch, name=name)
    if not found:
        raise FleetRiskError(
            f"No file called {name} is set aside{f' in batch {batch}' if batch else ''};"
            " 'fleetrisk store quarantine' lists those that are. To retract a stored file, give its"
            " batch too, and --row for one of its records."
        )
    if len(found) > 1:
        places = listed(f"(batch {number}, {path})" for _, number, path in found)
        raise FleetRiskError(
            f"More than one file called {name} is set aside: {places}. Name one with its batch and"
            " its whole path."
        )
    return {"batch": _withdraw(events, reason, [(found[0][0], 0)]), "withdrawn": 0, "kept": 0}


def _retract_stored_file(events: Events, reason: str, what: str, files: set[int]) -> dict[str, Any]:
    """Withdraw the file's reading, and nothing else of its batch."""
    session = events.session
    readings = [each for each in standing_readings(session) if files & set(each.numbers)]
    if not readings:
        raise FleetRiskError(f"{what} was already retracted, or replaced by a correction.")
    if len(readings) > 1:
        paths = listed(each.last.path for each in readings)
        raise FleetRiskError(f"More than one file is {what}: {paths}. Give its whole path.")
    places = places_given(session, readings[0], by_it_alone=True)
    kept = len(places_given(session, readings[0], by_it_alone=False)) - len(places)
    session.attach(own_places=places)
    with events.appending("retract", reason) as batch:
        session.run(SQL["withdraw_places"])
        mark_replaced(session, readings[0], None)
    return {"batch": batch, "withdrawn": len(places), "kept": kept}


def _retract_batch(events: Events, number: int, reason: str) -> dict[str, Any]:
    session = events.session
    action, retracted_by = session.rows(SQL["batch"], number=events.require_batch(number))[0]
    if retracted_by:
        raise FleetRiskError(f"Batch {number} was already retracted, by batch {retracted_by}.")
    if action != "ingest":
        raise FleetRiskError(
            f"Batch {number} is itself a retraction. To bring the records back, ingest their file"
            " again with --correct."
        )
    session.bind(retracted=number)
    session.run(SQL["find_heirs"])
    counts = [session.rows(SQL["count_leaving"].format(kind=kind))[0] for kind in _RETRACTABLE]
    layouts = [layout.number for layout in live_layouts(session) if layout.batch == number]
    with events.appending("retract", reason, retracts=number) as batch:
        for kind in _RETRACTABLE:
            session.run(SQL["pass_on"].format(kind=kind))
        session.run(SQL["pass_on_bookkeeping"])
    withdrawn, kept = map(sum, zip(*counts, strict=True))
    done = {"batch": batch, "withdrawn": withdrawn, "kept": kept}
    return done | {"layouts": layouts} if layouts else done


def _retract_record(
    events: Events, reason: str, what: str, scripts: list[str], **values: object
) -> dict[str, Any]:
    session = events.session
    found = [match for script in scripts for match in session.rows(script, **values)]
    if not found:
        raise FleetRiskError(
            f"No record that still counts has {what}. 'fleetrisk part SERIAL' and 'fleetrisk store"
            " quarantine' give each record's batch, file and row."
        )
    # One row may have given several records, and another file may have repeated them.
    by_row: dict[tuple[int, str, int], set[tuple[int, int]]] = {}
    for batch, label, line, file, row in found:
        by_row.setdefault((batch, label, line), set()).add((file, row))
    records = set().union(*by_row.values())
    if records not in by_row.values():
        places = [f"(batch {batch}, {label}, row {line})" for batch, label, line in sorted(by_row)]
        raise FleetRiskError(
            f"More than one record has {what}: {listed(places)}."
            " Name one with its batch, --file and --row."
        )
    return {"batch": _withdraw(events, reason, records), "withdrawn": len(records), "kept": 0}


def _withdraw(events: Events, reason: str, places: Iterable[tuple[int, int]]) -> int:
    with events.appending("retract", reason) as batch:
        for file, row in sorted(places):
            events.session.run(SQL["withdraw"], file=file, row=row)
    return batch
