"""The store's log, quarantine and layouts. They need the event database, so they are read only
when it has changed."""

from typing import NamedTuple

import pyarrow as pa
from flask import abort

from fleetrisk.api.browsing import StoreHeld
from fleetrisk.web.site import NoRun, site, state


class Ledger(NamedTuple):
    # The latest first.
    batches: pa.Table
    quarantine: pa.Table
    layouts: pa.Table


def ledger() -> Ledger:
    found, holder = ledger_or_holder()
    if found is None and holder:
        abort(503, f"The store is held by {holder}. The batches can be listed when that is done.")
    if found is None:
        raise NoRun("The store has no records yet.")
    return found


def ledger_or_holder() -> tuple[Ledger | None, str | None]:
    head = state()["head"]
    if head["batch"] == 0:
        return None, None
    try:
        log, held, layouts = site().tables.get(("ledger", *head.items()), site().fleet._ledger)
    except StoreHeld as busy:
        return None, busy.holder
    return Ledger(log[::-1], held, layouts), None
