"""The counters on a row of a log of changes: whose they are, and of which moment."""

import re

from fleetrisk.errors import listed
from fleetrisk.intake.logs.headings import COUNTERS
from fleetrisk.intake.logs.log import Log
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.logs.subjects import Subject

_BARE_COUNTER = r"(?i)(?:hours|hrs|cycles|cyc|fh|fc)(?: on| off)?"


class Counters:
    def __init__(self, log: Log, has_two_sides: bool) -> None:
        self._log, self._has_two_sides = log, has_two_sides
        self._unread: dict[str, None] = {}

    def of(self, row: Row, side: str, subject: Subject) -> dict[str, Written]:
        found = {name: self._counter(row, name, side, subject) for name in COUNTERS}
        for name in ("tsn", "csn"):
            # Where an engine is what moved, a bare TSN or CSN is the engine's.
            if subject.is_an_engine and found[name].origin and not found[f"engine_{name}"]:
                found[f"engine_{name}"] = found[name]
            if not subject.is_a_part:
                found[name] = Written()
        return found

    def _counter(self, row: Row, name: str, side: str, subject: Subject) -> Written:
        own, shared = row.get(f"{name}_{side}").unless_empty(), row.get(name).unless_empty()
        if own.origin or not shared.origin:
            return own
        if self._is_plainly_its_own(name, shared, subject):
            return shared
        if shared:
            self._unread[shared.origin] = None
        return Written()

    def _is_plainly_its_own(self, name: str, cell: Written, subject: Subject) -> bool:
        """Whether a counter with no side is known to be this item's, at this movement."""
        header = self._log.header
        if name.startswith("engine_"):
            has_two_moments = header.keys >= {"date_on", "date_off"}
            return not (has_two_moments or header.keys >= {"engine_on", "engine_off"})
        if self._has_two_sides:
            return False
        if not subject.is_a_part or cell.place is None or header.fields[cell.place].is_named:
            return True
        # Between the engine's column and the part's, a bare TSN may well be the engine's.
        engines = header.places("engine")
        serials = header.places("serial", "serial_off", "serial_on")
        return not (engines and serials and engines[0] < cell.place < min(serials))

    def warn_of_unread(self) -> None:
        for heading in self._log.unread_headings.values():
            if re.fullmatch(_BARE_COUNTER, heading):
                self._unread[heading] = None
        if self._unread:
            self._log.warnings.append(
                f"these were not read: {listed(self._unread)}. Their headings do not say whose"
                " totals they are, or whether at the fitting or the removal. A profile can name"
                " them as csn, csn_on, csn_off or engine_csn, and likewise for hours."
            )
