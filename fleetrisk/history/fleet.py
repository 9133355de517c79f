"""What is known of every engine once all have been metered. Each partition of parts is given it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.columns import array_of, widened
from fleetrisk.findings.tables import gathered, queried
from fleetrisk.history.aircraft import paired_engines
from fleetrisk.history.builds import check_builds
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.expected_usage import Basis, Usages, Users
from fleetrisk.history.feeds import Feeds
from fleetrisk.history.flights import places_in
from fleetrisk.history.places import Fittings
from fleetrisk.history.prices import PriceKey, Prices
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "doubts.sql")


@dataclass(frozen=True)
class Fleetwide:
    feeds: Feeds
    usages: Usages
    vacancies: pa.Table
    # Of modules, engines, aircraft and missions.
    findings: pa.Table


def gather(
    catalogue: Catalogued,
    carriers: Carriers,
    feeds: Sequence[Feeds],
    fittings: Sequence[Fittings],
    vacancies: pa.Table | None,
) -> Fleetwide:
    every = Feeds.joined(feeds)
    builds = check_builds(catalogue, carriers, every, Fittings.joined(fittings), vacancies)
    with catalogue.clock.session(without_rate=every.without_rate) as session:
        missions = queried(session, SQL, "mission_without_rate")
    pairs = paired_engines(catalogue, carriers.engines)
    usages = Usages.of(catalogue, every, carriers.outlooks, builds.carried)
    return Fleetwide(
        every,
        usages,
        _with_usage(catalogue, carriers, usages, builds.vacancies),
        gathered([carriers.findings, every.findings, builds.findings, missions, pairs]),
    )


def _with_usage(
    catalogue: Catalogued, carriers: Carriers, usages: Usages, vacancies: pa.Table
) -> pa.Table:
    """That which a part would have in each place."""
    lineages = [catalogue.lineage_of[entry.part_numbers[0]] for entry in catalogue.in_force]
    prices = [Prices(catalogue, PriceKey(lineage)) for lineage in (*lineages, 0)]
    engine = places_in(carriers.engines["engine"].combine_chunks(), vacancies["engine"])
    part_type = array_of(pc.fill_null(vacancies["type"], catalogue.no_type))
    needs = np.ones(len(engine), dtype=bool)
    usage = usages.ahead(
        Users(engine, part_type, np.minimum(part_type, len(lineages)), needs, needs), prices
    )
    hours, cycles = (
        np.where(usage.basis == Basis.NONE, np.nan, each) for each in (usage.hours, usage.cycles)
    )
    return widened(vacancies, hours_per_day=hours, cycles_per_day=cycles, life_per_day=usage.life)
