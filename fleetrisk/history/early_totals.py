"""An engine's totals on movements from long before its parts were first on record."""

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats
from fleetrisk.columns import array_of, table_of
from fleetrisk.findings.tables import gathered, queried
from fleetrisk.history.carriers import GAPS, Carriers
from fleetrisk.history.clock import Clock
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "early_totals.sql")
# A total from within a month of the first sheet adds no more than a monthly reading would.
_EARLY_DAYS = 31
# A feed that begins within these days of the sheet has no hole after it.
_SILENT_DAYS = 14


def find_gaps(
    session: Session, clock: Clock, carriers: Carriers, points: pa.Table, tracked_since: Floats
) -> pa.Table:
    """Make `gaps` from the totals that matter, and report the early ones that had to stay.

    `tracked_since` is each engine's first day with parts, and NaN for one that never had any.
    """
    at_movements = points.filter(points["only_at_movement"])
    engine, day = array_of(at_movements["subject"]), clock.days(at_movements["date"])
    if (tracked_since[engine] - day <= _EARLY_DAYS).all():
        session.attach(points=points)
        session.run(GAPS["gaps"])
        return gathered([])
    # An engine that has flown on one of the fleet's aircraft since then matters, parts or no parts.
    sheets_began = np.fmin.reduce(clock.days(carriers.engines["first_sheet"]))
    wings = carriers.wings[~(carriers.wings.removed <= sheets_began)]
    session.attach(logged_points=points, wings_since_sheets=table_of(engine_id=wings.engine))
    session.bind(early_days=_EARLY_DAYS, silent_days=_SILENT_DAYS)
    session.run(SQL["early_totals"])
    session.run(GAPS["gaps"])
    return queried(session, SQL, "early_total")
