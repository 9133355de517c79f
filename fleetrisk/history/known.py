"""One name for each aircraft and each part, whatever the records have called it."""

import datetime as dt

import pyarrow as pa

from fleetrisk.sql import Scripts, Session
from fleetrisk.store import events

SQL = Scripts(__file__, "known.sql")
_REGISTRATIONS = pa.schema(
    dict.fromkeys(("aircraft", "known_as"), pa.string())
    | dict.fromkeys(("first_day", "last_day"), pa.date32())
)
_ALIASES = pa.schema(
    dict.fromkeys(("part_number", "serial", "known_number", "known_serial"), pa.string())
)
_NAMES_AIRCRAFT = ("movements", "usage", "readings")
_NAMES_PARTS = ("parts", "movements", "inspections", "held")


def make_views(session: Session) -> pa.Table:
    """The `known_` views. Gives every change of name that they apply."""
    registrations, aliases = _registrations(session), _aliases(session)
    session.attach(registrations=registrations, aliases=aliases)
    for kind in dict.fromkeys((*_NAMES_AIRCRAFT, *_NAMES_PARTS)):
        rows = "held" if kind == "held" else f"live_{kind}"
        if len(registrations) and kind in _NAMES_AIRCRAFT:
            rows = SQL["reregistered"].format(rows=rows)
        if len(aliases) and kind in _NAMES_PARTS:
            rows = SQL["merged"].format(rows=rows)
        script = f"known_{kind}" if kind in ("parts", "held") else "known"
        session.run(SQL[script].format(kind=kind, rows=rows))
    session.run(events.SQL["meter_points"].format(prefix="known"))
    return pa.concat_tables([registrations, aliases], promote_options="default")


def _registrations(session: Session) -> pa.Table:
    """An old registration goes on meaning its aircraft until another takes it."""
    changes, day = session.rows(SQL["reregistrations"]), dt.timedelta(1)
    free_from: dict[str, dt.date] = {}
    rows = []
    for date, old, new in changes:
        name, since = new, date
        for later, was, becomes in changes:
            if was == name and later > since:
                name, since = becomes, later
        taken = [max(d, date + day) for d, _, becomes in changes if becomes == old and d >= date]
        taken.append(session.value(SQL["fitted_to"], aircraft=old, after=date) or dt.date.max)
        first, free_from[old] = free_from.get(old, dt.date.min), min(taken)
        rows.append((old, name, first, free_from[old] - day))
    return pa.Table.from_pylist(
        [dict(zip(_REGISTRATIONS.names, r, strict=True)) for r in rows], _REGISTRATIONS
    )


def _aliases(session: Session) -> pa.Table:
    known: dict[tuple[str, str], tuple[str, str]] = {}
    for number, serial, other_number, other_serial in session.rows(SQL["same_parts"]):
        old, new = (known.get(n, n) for n in ((number, serial), (other_number, other_serial)))
        if old != new:
            known = {name: new if to == old else to for name, to in known.items()} | {old: new}
    rows = [dict(zip(_ALIASES.names, (*old, *new), strict=True)) for old, new in known.items()]
    return pa.Table.from_pylist(rows, _ALIASES)
