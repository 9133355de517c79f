"""A log of shop visits, with each one's depth taken from its workscope."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.cells.parsed import BadCell, UnknownWord
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.sheet import shown
from fleetrisk.intake.wording.actions import is_not_yet
from fleetrisk.intake.wording.phrases import said
from fleetrisk.intake.wording.workscopes import DEPTHS, depth_of

_STARTS = ("inducted", "from", "received", "date", "date_off")
_ENDS = ("end_date", "released", "until", "completed", "shipped")
_OF_A_PLAN_OR_AN_ORDER = (
    r"(?i)plan|estim|forecast|target|expect|due|last|prev|order|quot|to shop|\bpo\b"
)
_PUT_OFF = r"(?i)postponed|deferred|resched"
_WHOLE_MODULE = r"(?i)fan|core|[lhi]p[ct]|combustor|agb|gearbox|m(?:od(?:ule)?)? ?\d+"


def read_visits(log: Log) -> Iterator[Record]:
    """A date of removal gives no movement.

    With no refitting to follow it, the engine would stay off the wing, and its aircraft's flying
    would not be counted.
    """
    if not log.has(*_ENDS):
        _require_no_unread_dates(log)
    if log.rows and not log.has(*_ENDS) and not log.has("date"):
        log.warnings.append(
            "it gives no release dates, so each visit is open until the engine flies."
        )
    for row in log.rows:
        end = row.get(*_ENDS)
        depth, modules, faults = _workscope(log, row)
        for _, state in row.each("state"):
            if re.match(_PUT_OFF, state.text) and not log.meaning(state, ["nothing"]):
                cause = (
                    f"under {state.origin} it says {shown(state.text)}, so its dates may not hold"
                )
                faults["date"] = BadCell(
                    cause, "give its new dates and status, or take the row out"
                )
        for count, module in enumerate(modules):
            cells = {
                "date": next(filter(None, map(row.get, _STARTS)), row.get(*_STARTS)),
                "end_date": replace(end, text="") if is_not_yet(end.text) else end,
                "engine": row.get("engine", "engine_off"),
                "module": module,
                "depth": depth,
                "record_id": Written() if count else row.get("record_id"),
            }
            yield Record("visits", f"module {count}", row.position, cells, faults)


def _require_no_unread_dates(log: Log) -> None:
    """No flying is presumed of an engine whose visit is open, so a release must not be missed."""
    for place, heading in log.unread_headings.items():
        is_no_release = re.search(_OF_A_PLAN_OR_AN_ORDER, heading)
        cells = (log.sheet.columns[place][row.position] for row in log.rows)
        if not is_no_release and any(map(is_date, cells)):
            raise log.refusal(
                "it has dates that were not read, and no column is known to end each visit",
                "if they are the dates of release, name the column as end_date on the upload page"
                f" or in a profile. Only if they are not, give --ignore {heading!r}",
                heading,
            )


def _workscope(log: Log, row: Row) -> tuple[Written, list[Written], dict[str, BadCell]]:
    """The depth, the modules that were opened to it, and any fault."""
    scope = row.get("depth", "work")
    if not scope.origin:
        raise log.refusal(
            "it lists shop visits, but does not say how deep each went",
            "add a column headed Workscope, or name one as depth in a profile",
            "depth",
        )
    # A person may give modules after the depth, as in "piece-part: HPT".
    depth, _, explained = (log.meaning(scope, DEPTHS) or depth_of(scope.text) or "").partition(":")
    modules = row.get("module").unless_empty()
    if explained.strip() and not modules:
        modules = Written(explained.strip(), scope.origin)
    faults: dict[str, BadCell] = {}
    if not scope:
        faults["depth"] = BadCell("it is blank", f"give one of {', '.join(DEPTHS)}")
    elif not depth:
        cause = "does not plainly say how far the engine was taken apart"
        faults["depth"] = UnknownWord(scope.text, cause, DEPTHS)
    return replace(scope, text=depth), _each_module(modules), faults


def _each_module(modules: Written) -> list[Written]:
    """A blank module means all of them."""
    if said(modules.text) in ("all", "all modules", "engine"):
        return [replace(modules, text="")]
    names = [name for name in re.split(r"\s*(?:[,;+&]|\band\b)\s*", modules.text) if name]
    if not all(re.fullmatch(_WHOLE_MODULE, name) for name in names):
        # "Fan and booster" is one module.
        names = [name for name in re.split(r"\s*[,;]\s*", modules.text) if name]
    return [replace(modules, text=name) for name in names] or [modules]
