"""An assessment as a graph of tasks.

    locate (by serial) → meter (by engine) → gather (once) → evaluate (by serial)

Changing the cut between stages means that each usage row goes to one worker, however often parts
were swapped.
"""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dask.task_spec import DataNode, List, Task, TaskRef

from fleetrisk.arrays import Ints, rows_by
from fleetrisk.assess.evaluate import Evaluated, evaluate
from fleetrisk.assess.overlay import Overlay
from fleetrisk.assess.records import Records
from fleetrisk.assess.snapshot import PARTS_PER_PARTITION, Snapshot
from fleetrisk.assess.tables import Files, encoded
from fleetrisk.columns import array_of
from fleetrisk.compute.runners import Graph, Key, Runner, task
from fleetrisk.history.carriers import Carriers, Meters
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.feeds import Feeds
from fleetrisk.history.fleet import Fleetwide, gather
from fleetrisk.history.meter import Answers, Asked, meter
from fleetrisk.history.places import Fittings, PartRecords, Places, locate
from fleetrisk.history.scenario import Scenario

TITLES = {"locate": "Tracing parts", "meter": "Replaying usage", "evaluate": "Computing risk"}
_REPEATED = ["engine", "aircraft", "mission"]


@dataclass(frozen=True)
class Shared:
    """What every task is given."""

    catalogue: Catalogued
    carriers: Carriers
    scenario: Scenario
    engine_buckets: int


@dataclass(frozen=True)
class Placed:
    places: Places
    # For each partition of engines: what is asked of it, and where its answers belong.
    asked: list[Asked]
    order: Ints
    fittings: Fittings


@dataclass(frozen=True)
class Measured:
    # For each partition of parts.
    answers: list[Answers]
    feeds: Feeds
    trace: Files


def graph_of(
    snapshot: Snapshot, scenario: Scenario, runner: Runner, overlay: Overlay | None
) -> tuple[Graph, list[Key]]:
    """Of every part, or of those that the overlay takes in; and the keys of what makes the run."""
    count = snapshot.part_buckets
    serials, vacancies = overlay.read() if overlay else (None, None)
    if serials is not None:
        count = min(count, len(serials) // PARTS_PER_PARTITION + 1)
    parts, engines = range(count), range(snapshot.engine_buckets)
    shared = DataNode(
        ("shared",), Shared(snapshot.catalogue, snapshot.carriers, scenario, len(engines))
    )
    graph: dict[Key, Any] = {("shared",): shared}

    def records(name: str, bucket: int, buckets: range) -> Records:
        cut = snapshot.cuts[name]
        paths = (p for b, files in cut.files.items() if b % len(buckets) == bucket for p in files)
        # A held row may have the serial misspelt.
        is_whole = name in ("flights", "held_parts")
        return Records(cut.empty, list(map(runner.file, paths)), None if is_whole else serials)

    def piece(stage: str, bucket: int, name: str, *index: int) -> TaskRef:
        """Of a result, so that only this much of it is moved."""
        key: Key = (f"{name} of {stage}", bucket, *index)
        graph[key] = Task(key, _piece, TaskRef((stage, bucket)), name, *index)
        return TaskRef(key)

    for bucket in parts:
        own = [records(name, bucket, parts) for name in PartRecords.__dataclass_fields__]
        graph |= task(("locate", bucket), _locate, shared.ref(), *own)
    for bucket in engines:
        meters = Meters(
            *(t.filter(pc.equal(t["bucket"], bucket)) for t in vars(snapshot.meters).values())
        )
        asked = List(*(piece("locate", each, "asked", bucket) for each in parts))
        graph |= task(
            ("meter", bucket),
            _meter,
            shared.ref(),
            bucket,
            records("flights", bucket, engines),
            meters,
            asked,
        )
        graph |= task(("trace", bucket), dict, piece("meter", bucket, "trace"))
    feeds = List(*(piece("meter", each, "feeds") for each in engines))
    fittings = List(*(piece("locate", each, "fittings") for each in parts))
    graph |= task(("gather",), _gather, shared.ref(), feeds, fittings, vacancies)
    for bucket in parts:
        answers = List(*(piece("meter", each, "answers", bucket) for each in engines))
        located = (piece("locate", bucket, name) for name in ("places", "order"))
        graph |= task(
            ("evaluate", bucket), _evaluate, shared.ref(), TaskRef(("gather",)), *located, answers
        )
    return graph, [key for key in graph if key[0] in ("trace", "gather", "evaluate")]


def _piece(result: object, name: str, index: int | None = None) -> object:
    piece = attrgetter(name)(result)
    return piece if index is None else piece[index]


def _locate(shared: Shared, *records: Records) -> Placed:
    located = locate(
        shared.catalogue, shared.carriers, PartRecords(*(each.read() for each in records))
    )
    bucket = array_of(shared.carriers.engines["bucket"])[located.requests.engine]
    groups = rows_by(bucket, shared.engine_buckets)
    asked = [Asked(located.requests[rows], located.places.price_keys) for rows in groups]
    return Placed(located.places, asked, np.concatenate(groups), located.fittings)


def _meter(
    shared: Shared, bucket: int, flights: Records, meters: Meters, asked: list[Asked]
) -> Measured:
    metered = meter(
        shared.catalogue, shared.carriers, bucket, flights.read(_REPEATED), meters, asked
    )
    return Measured(metered.answers, metered.feeds, encoded(vars(metered.trace)))


def _gather(
    shared: Shared, feeds: list[Feeds], fittings: list[Fittings], vacancies: pa.Table | None
) -> Fleetwide:
    return gather(shared.catalogue, shared.carriers, feeds, fittings, vacancies)


def _evaluate(
    shared: Shared, fleet: Fleetwide, places: Places, order: Ints, answers: list[Answers]
) -> Evaluated:
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    in_turn = Answers.joined(answers)[back]
    return evaluate(shared.catalogue, shared.carriers, shared.scenario, fleet, places, in_turn)
