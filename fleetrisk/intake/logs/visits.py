"""A log of shop visits, with each one's depth taken from its workscope."""

from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.intake.cells.parsed import BadCell
from fleetrisk.intake.logs.log import Log, Record, UnknownWord
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.wording.actions import is_not_yet
from fleetrisk.intake.wording.phrases import said
from fleetrisk.intake.wording.workscopes import DEPTHS, depth_of

_STARTS = ("inducted", "from", "date", "date_off")
_ENDS = ("end_date", "released", "until", "completed")


def read_visits(log: Log) -> Iterator[Record]:
    # The engine's removal and its return to a wing are for a log of changes to say. Half of that
    # pair would leave the engine off the wing, and its aircraft's flying uncounted.
    log.understood.update(log.header.places("date_off", "date_on", "removal_reason"))
    if log.rows and not log.has(*_ENDS) and not log.has("date"):
        log.warnings.append(
            "it gives no release dates, so each visit is open until the engine flies."
        )
    for row in log.rows:
        end, module = row.get(*_ENDS), row.get("module").unless_empty()
        cells = {
            "date": next(filter(None, (row.get(key) for key in _STARTS)), row.get(*_STARTS)),
            "end_date": replace(end, text="") if is_not_yet(end.text) else end,
            "engine": row.get("engine", "engine_off"),
            "module": replace(module, text="")
            if said(module.text) in ("all", "engine")
            else module,
            "record_id": row.get("record_id"),
        }
        record = Record("visits", "visit", row.position, cells)
        _give_depth(log, row, record)
        yield record


def _give_depth(log: Log, row: Row, record: Record) -> None:
    scope = row.get("depth", "work")
    if not scope.origin:
        raise log.refusal(
            "it lists shop visits, but does not say how deep each went",
            "add a column headed Workscope, or name one as depth in a profile",
            "depth",
        )
    # A person may give a module after the depth, as in "piece-part: HPT".
    depth, _, module = (log.meaning(scope, DEPTHS) or depth_of(scope.text) or "").partition(":")
    record.cells["depth"] = replace(scope, text=depth)
    if module.strip() and not record.cells["module"]:
        record.cells["module"] = Written(module.strip(), scope.origin)
    if not scope:
        record.faults["depth"] = BadCell("it is blank", f"give one of {', '.join(DEPTHS)}")
    elif not depth:
        cause = "does not plainly say how far the engine was taken apart"
        record.faults["depth"] = UnknownWord(scope.text, cause, DEPTHS)
