"""The coordinator's share: place the carriers and cut the events, while it holds the store."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from fleetrisk.assess.cuts import Cut, Cutter
from fleetrisk.errors import FleetRiskError, counted, listed
from fleetrisk.findings.cause import Caution
from fleetrisk.history.carriers import Carriers, Meters, place_carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.clock import Clock
from fleetrisk.history.known import make_views
from fleetrisk.history.prices import MISSION_MARKS
from fleetrisk.history.scenario import Scenario
from fleetrisk.rules.limit import YEAR_DAYS
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "snapshot.sql")

PARTS_PER_PARTITION = 125_000
_FLIGHTS_PER_PARTITION = 1_000_000
_SMALLEST_SHARE = 1 / 16
_FEWEST_KEPT = 0.75
_MOST_FILES_TOLD = 5


@dataclass(frozen=True)
class Snapshot:
    catalogue: Catalogued
    carriers: Carriers
    meters: Meters
    cuts: dict[str, Cut]
    bases: dict[str, Any]
    part_buckets: int
    engine_buckets: int
    # Tables that a run takes as they are.
    cited: dict[str, pa.Table]
    cautions: list[Caution]
    files_set_aside: int


def take_snapshot(
    cutter: Cutter, scenario: Scenario, partitions: int | None, workers: int
) -> Snapshot:
    session, clock = cutter.events.session, Clock(cutter.as_of)
    parts, flights = session.rows(SQL["sizes"])[0]
    by_parts = parts / PARTS_PER_PARTITION
    by_flights = max(flights / _FLIGHTS_PER_PARTITION, by_parts)
    part_buckets, engine_buckets = (
        partitions or _partitions(needed, workers, earlier)
        for needed, earlier in zip((by_parts, by_flights), cutter.partitions_before, strict=True)
    )
    clock.prepare(session)
    session.bind(part_buckets=part_buckets, engine_buckets=engine_buckets)
    renames = make_views(session)
    catalogue = Catalogued(session, clock)
    _require_followable(catalogue, scenario)
    carriers, meters = place_carriers(session)

    set_aside = session.rows(SQL["set_aside"])
    cuts, bases = cutter.cut(repr([part_buckets, engine_buckets, renames.to_pylist()]))
    if not any(cut.files for name, cut in cuts.items() if name != "flights"):
        files = listed(label for label, _ in set_aside)
        raise FleetRiskError(
            f"The store has no parts on {clock.as_of}. Ingest a parts file, or give a later"
            " --as-of."
            + f" Set aside, as 'fleetrisk store quarantine' shows: {files}."
            * bool(files)
        )
    names = ("sources", "engine_readings", "module_references")
    cited = {name: session.table(SQL[name]) for name in names}
    cautions = [*_files_set_aside(set_aside), *_left_out(session, clock), *_new_models(catalogue)]
    return Snapshot(
        catalogue,
        carriers,
        meters,
        cuts,
        bases,
        part_buckets,
        engine_buckets,
        cited,
        cautions,
        len(set_aside),
    )


def _require_followable(catalogue: Catalogued, scenario: Scenario) -> None:
    rated = catalogue.first_rated()
    if unrated := sorted(scenario.missions.keys() - rated.keys()):
        raise FleetRiskError(
            f"No rate names the mission {unrated[0]!r}, so its share would change nothing. Missions"
            f" with a rate: {listed(sorted(rated)) or 'none'}."
        )
    missions = {issued.directive.flew_mission for issued in catalogue.directives} - {None}
    if len(missions) > len(MISSION_MARKS):
        raise FleetRiskError(
            f"Directives name {len(missions)} missions, and {len(MISSION_MARKS)} can be followed."
            " Give an 'ends' date to those that no longer apply."
        )


def _partitions(needed: float, workers: int, earlier: int) -> int:
    """A multiple of the workers, so that none stands idle, unless the pieces would be tiny.

    The run before's number stands while it is near that, since a new one means a new cut.
    """
    balanced = math.ceil(needed / workers) * workers
    best = max(min(balanced, math.ceil(needed / _SMALLEST_SHARE)), 1)
    return earlier if max(best * _FEWEST_KEPT, min(best, workers)) <= earlier <= 2 * best else best


def _new_models(catalogue: Catalogued) -> Iterator[Caution]:
    features = {entry.name: entry.hazards for entry in catalogue.in_force}
    for entry in catalogue.every_entry:
        is_coming = 0 < catalogue.clock.day(entry.effective) <= YEAR_DAYS
        if is_coming and entry.hazards != features.get(entry.name, entry.hazards):
            detail = (
                f"The annual risks of {entry.name} are by its model in force, and not by that of"
                f" its revision from {entry.effective}. 'fleetrisk fleet --years 1' has both"
            )
            yield Caution("revision-ahead", detail, (entry.name,), is_finding=False)


def _files_set_aside(files: list[tuple[Any, ...]]) -> Iterator[Caution]:
    """The first few are told in full, so that a long list does not bury the report itself."""
    details = [f"ALERT: the file {problem}" for _, problem in files[:_MOST_FILES_TOLD]]
    if others := [label for label, _ in files[_MOST_FILES_TOLD:]]:
        details.append(f"ALERT: also set aside, and not counted: {listed(others, 20)}")
    for detail in details:
        advice = "'fleetrisk store quarantine' says how to mend or dismiss it"
        yield Caution("quarantined", f"{detail}. {advice}", is_finding=False)


def _left_out(session: Session, clock: Clock) -> list[Caution]:
    later, held = session.rows(SQL["left_out"])[0]
    opened = f"{counted(later, 'part')} had no balance yet on {clock.as_of}, and may be left out"
    waiting = (
        f"In quarantine, and not counted: {counted(held, 'row')}. 'fleetrisk store quarantine'"
        " lists them"
    )
    cautions = (("opened-later", opened, later), ("quarantined", waiting, held))
    return [Caution(code, detail, is_finding=False) for code, detail, count in cautions if count]
