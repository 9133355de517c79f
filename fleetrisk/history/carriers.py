"""What carries the parts: where each module and engine has been, and what is said of each engine.

This is small beside the parts and their flying, and every partition is given it whole.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats, Ints
from fleetrisk.columns import Columns, array_of
from fleetrisk.findings.tables import gathered, queried
from fleetrisk.history.days import FAR
from fleetrisk.history.movements import build_stays, drop_retold
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "carriers.sql")
GAPS = Scripts(__file__, "gaps.sql")


@dataclass(frozen=True)
class Wings(Columns):
    """Each time that an engine spent on an aircraft."""

    engine: Ints
    aircraft: np.ndarray
    fitted: Ints
    removed: Ints


@dataclass(frozen=True)
class Outlooks(Columns):
    engine: Ints
    day: Ints
    rating: np.ndarray
    hours: Floats
    cycles: Floats


@dataclass(frozen=True)
class Carriers:
    # An engine's number is its row here.
    engines: pa.Table
    wings: Wings
    parked: Ints
    outlooks: Outlooks
    shop_visits: pa.Table
    modules_on_engines: pa.Table
    module_ends: pa.Table
    departures: pa.Table
    # The part types that a row of rates in quarantine may be for. None stands for any.
    held_rates: list[str | None]
    findings: pa.Table


@dataclass(frozen=True)
class Meters:
    """Besides its usage rows, all that is recorded of an engine's flying. Each has a `bucket`."""

    points: pa.Table
    aircraft_gaps: pa.Table
    stray_gaps: pa.Table
    counter_readings: pa.Table
    absences: pa.Table
    stated_ratings: pa.Table


def place_carriers(session: Session) -> tuple[Carriers, Meters]:
    """Leaves the tables `engines` and `on_wing` in the session."""
    session.bind(far=FAR)
    for name in ("engine", "module"):
        session.run(SQL[f"{name}_moves"])
        drop_retold(session)
        build_stays(session, name)
        session.run(SQL["departed"].format(name=name))
    session.run(SQL["engines"])
    session.run(SQL["aircraft_meters"])
    session.run(GAPS["gaps"])
    session.run(GAPS["of_aircraft"])
    session.attach(of_aircraft=queried(session, GAPS, "meter_below_flights", "long_span"))

    def whole(name: str) -> pa.Table:
        return session.table(SQL["whole"].format(table=name))

    carriers = Carriers(
        session.table(SQL["engine_table"]),
        Wings.of(session.table(SQL["wings"])),
        array_of(session.table(SQL["parked"])["engine_id"]),
        Outlooks.of(session.table(SQL["outlooks"])),
        session.table(SQL["shop_visits"]),
        session.table(SQL["modules_on_engines"]),
        whole("module_ends"),
        whole("departures"),
        [name for (name,) in session.rows(SQL["held_rates"])],
        gathered(
            [
                session.table(SQL["of_their_engines"]),
                queried(session, SQL, "module_doubts", "engine_doubts", "held_rows"),
            ]
        ),
    )
    scripts = ("engine_points", "aircraft_gaps", "stray_gaps", "counter_readings")
    tables = (session.table(SQL[name]) for name in (*scripts, "absences", "stated_ratings"))
    return carriers, Meters(*tables)
