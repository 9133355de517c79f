"""Aircraft that lack an engine, have one too many, or pair two that a directive keeps apart."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Ints, greatest_by, least_by, rows_by, sum_by
from fleetrisk.columns import array_of, table_of
from fleetrisk.findings.tables import by_cause, gathered, worded
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.feeds import Feeds

# An aircraft's first engines may be recorded over some days.
_SETTLING_DAYS = 30


def models_of(names: list[str], members: list[list[str]]) -> Ints:
    """Each name's model: the one that lists it, else the one that lists none; else -1."""
    listed = {name: place for place, each in enumerate(members) for name in each}
    default = members.index([]) if [] in members else -1
    return np.array([listed.get(name, default) for name in names], dtype=np.int64)


def check_aircraft(
    catalogue: Catalogued, carriers: Carriers, feeds: Feeds, is_gone: Bools
) -> Iterator[pa.Table]:
    wings, clock, engines = carriers.wings, catalogue.clock, carriers.engines
    coded = pa.array(wings.aircraft, pa.string()).dictionary_encode()
    names, aircraft = coded.dictionary, array_of(coded.indices)
    is_on, total = wings.removed > 0, len(names)
    count = sum_by(aircraft, is_on, total)
    since = greatest_by(aircraft, np.where(is_on, wings.fitted, wings.removed), total)
    flown = greatest_by(aircraft[is_on], feeds.engines.last_flown[wings.engine[is_on]], total)

    # Undeclared, it should have the most that it has had, unless no aircraft's usual number is so.
    held = np.zeros(len(wings))
    for rows in (rows for rows in rows_by(aircraft, total) if len(rows) > 1):
        day = wings.fitted[rows, None]
        held[rows] = ((wings.fitted[rows] <= day) & (wings.removed[rows] > day)).sum(axis=1)
    held = np.maximum(held, 1)
    is_early = wings.fitted <= least_by(aircraft, wings.fitted, total)[aircraft] + _SETTLING_DAYS
    alike = np.bincount(count.astype(np.int64), minlength=int(held.max(initial=0)) + 1)[
        held.astype(np.int64)
    ]
    is_usual = (alike - (count[aircraft] == held) > 0) | (held == 2)
    expected = greatest_by(aircraft, np.where(is_early | is_usual, held, 1), total)
    models = catalogue.aircraft_models
    model = models_of(names.to_pylist(), [each.aircraft for each in models])
    expected = np.where(model < 0, expected, np.array([*(m.engines for m in models), 0])[model])

    rows = table_of(aircraft=names, date=clock.dates(since), count=count, expected=expected)
    is_short = (count < expected) & (flown > since)
    yield worded("missing_engine", rows.filter(is_short))
    yield worded("surplus_engine", rows.filter(count > expected))
    if is_short.any():
        off_since = clock.days(engines["off_wing_since"])
        may_be = (off_since < flown[is_short].max()) & ~feeds.engines.is_in_shop & ~is_gone
        may_be[carriers.parked] = False
        today = clock.dates(np.zeros(may_be.sum()))
        host = pa.repeat(" or ".join(sorted(names.filter(is_short).to_pylist())[:3]), len(today))
        suspects = table_of(
            engine=engines["engine"].filter(may_be), first_day=today, last_day=today, host=host
        )
        yield worded("may_be_the_missing_engine", suspects)


def paired_engines(catalogue: Catalogued, engines: pa.Table) -> pa.Table:
    """Engines that share an aircraft, where a directive lists both."""
    rows: list[dict[str, Any]] = []
    on_wing = dict(zip(engines["engine"].to_pylist(), engines["aircraft"].to_pylist(), strict=True))
    today = catalogue.clock.as_of
    for directive, file, row in catalogue.directives:
        listed = sorted(set(directive.engines or ())) if directive.action == "de-pair" else []
        by = directive.deadline_for_pairs
        for engine in listed:
            aircraft = on_wing.get(engine)
            if aircraft and (
                others := [e for e in listed if e != engine and on_wing.get(e) == aircraft]
            ):
                rows.append(
                    {"cause": "paired" if by > today else "paired_overdue", "name": directive.name}
                    | {
                        "engine": engine,
                        "aircraft": aircraft,
                        "others": ", ".join(others),
                        "date": by,
                    }
                    | {"file": file, "row": row, "first_day": today, "last_day": today}
                )
    return by_cause(pa.Table.from_pylist(rows)) if rows else gathered([])
