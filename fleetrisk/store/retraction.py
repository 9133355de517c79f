"""Withdrawing a batch or a record, by appending a batch that says so."""

from collections import Counter
from typing import Any

from fleetrisk.errors import FleetRiskError, listed
from fleetrisk.model.records import KINDS
from fleetrisk.sql import Scripts
from fleetrisk.store.events import Events
from fleetrisk.store.layout import EVENT_KINDS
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
    before = Counter(events.session.rows(SQL["condemning"]))
    done = _retract(events, reason, batch, record_id, file, row)
    gone = before - Counter(events.session.rows(SQL["condemning"]))
    by_finding: dict[str, list[str]] = {}
    for finding, subject, date in gone:
        by_finding.setdefault(finding, []).append(f"{subject} ({date or 'undated'})")
    warnings = [
        f"This withdraws the {finding} of {listed(subjects, 50)}. Unless another record says the"
        " same, that no longer keeps it from service."
        for finding, subjects in by_finding.items()
    ]
    return done | {"warnings": warnings} if warnings else done


def retract_layout(events: Events, reason: str, number: int) -> dict[str, Any]:
    """Forget a layout. The records that were read with it stand."""
    _require_reason(reason)
    places = events.session.rows(SQL["layout"], number=number)
    if not places:
        raise FleetRiskError(
            f"The store remembers no layout {number}. 'fleetrisk store layouts' lists them."
        )
    with events.appending("retract", reason) as batch:
        events.session.run(SQL["withdraw"], file=places[0][0], row=places[0][1])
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
    if batch is not None and (record_id, file, row) == (None, None, None):
        return _retract_batch(events, batch, reason)
    raise FleetRiskError(
        "Name one thing to retract: a batch; a record by --record-id; a record by --row, with its"
        " batch or --file; or a layout by --layout."
    )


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
    if len(found) > 1:
        places = [
            "batch {}, {}, row {}".format(*session.rows(SQL["source"], file=at)[0], line)
            for _, at, line in found
        ]
        raise FleetRiskError(
            f"More than one record has {what}: {listed(f'({place})' for place in places)}."
            " Name one with its batch, --file and --row."
        )
    with events.appending("retract", reason) as number:
        session.run(SQL["withdraw"], file=found[0][1], row=found[0][2])
    return {"batch": number, "withdrawn": 1, "kept": 0}
