"""One assessment, from the store's events to a published run."""

import datetime as dt
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import pyarrow.compute as pc

from fleetrisk.assess import assumptions
from fleetrisk.assess.cracking import Evidence
from fleetrisk.assess.cuts import Cutter
from fleetrisk.assess.evaluate import Evaluated
from fleetrisk.assess.overlay import Overlay
from fleetrisk.assess.publish import FINDING
from fleetrisk.assess.snapshot import Snapshot, take_snapshot
from fleetrisk.assess.stages import TITLES, graph_of
from fleetrisk.assess.tables import encoded, save
from fleetrisk.assess.totals import totals_of
from fleetrisk.compute.runners import Computing, Graph, Key, Runner
from fleetrisk.errors import FleetRiskError
from fleetrisk.findings.cause import Reach, Severity
from fleetrisk.history.fleet import Fleetwide
from fleetrisk.history.scenario import Scenario
from fleetrisk.history.subjects import blanket_directives
from fleetrisk.progress import Progress
from fleetrisk.store.events import open_events
from fleetrisk.store.folder import StoreFolder, now
from fleetrisk.store.runs import Run, drafting, latest_sound, publish
from fleetrisk.version import code_version

# Of a run's tables. Reports read each earlier layout too.
_LAYOUT = 2


@dataclass(frozen=True)
class _Computed:
    fleet: Fleetwide
    evidence: list[Evidence]


def assess(
    folder: StoreFolder,
    as_of: dt.date,
    known_at: int | dt.datetime | None,
    computing: Computing,
    progress: Progress,
    scenario: Scenario | None = None,
    earlier: Run | None = None,
    overlay: Overlay | None = None,
) -> Run:
    """`earlier` is a run whose cuts may serve again; by default, the latest."""
    folder.about()
    scenario = scenario or Scenario()
    with computing.runner() as runner, drafting(folder) as draft:
        run = draft / "run"
        run.mkdir()
        progress("Reading the store", 0, 1)
        with open_events(folder, "assess", scratch=draft / "spill") as events:
            if events.last_batch == 0:
                raise FleetRiskError(
                    f"The store at {folder.path} is empty. Run 'fleetrisk ingest'."
                )
            batch = events.last_batch if known_at is None else events.look_back(known_at)
            about = {
                "as_of": as_of.isoformat(),
                "last_batch": batch,
                "batch_hash": events.hash_of(batch),
            }
            earlier = earlier or latest_sound(folder)
            cutter = Cutter(events, batch, as_of, earlier, run, draft)
            snapshot = take_snapshot(cutter, scenario, computing.partitions, runner.width)
        graph = graph_of(snapshot, scenario, runner, overlay)
        computed = _compute(*graph, runner, run, progress)
        return publish(folder, run, _conclude(snapshot, computed, Run(0, run, about), overlay))


def _compute(
    graph: Graph, wanted: list[Key], runner: Runner, run: Path, progress: Progress
) -> _Computed:
    totals, finished = Counter(key[0] for key in graph), Counter[str]()
    fleet: list[Fleetwide] = []
    evidence: list[Evidence] = []

    def done(key: Key, result: Any) -> None:
        stage = key[0]
        if isinstance(result, Fleetwide):
            fleet.append(result)
        elif isinstance(result, Evaluated):
            save(run, result.files, key[1])
            evidence.append(result.evidence)
        elif result is not None:
            save(run, result, key[1])
        if stage in TITLES:
            finished[stage] += 1
            progress(TITLES[stage], finished[stage], totals[stage])

    progress(TITLES["locate"], 0, totals["locate"])
    runner.run(graph, wanted, done)
    return _Computed(fleet[0], evidence)


def _conclude(
    snapshot: Snapshot, computed: _Computed, draft: Run, overlay: Overlay | None
) -> dict[str, Any]:
    """Writes the tables of the whole fleet, and gives what run.json says of it."""
    catalogue, fleet, run = snapshot.catalogue, computed.fleet, draft.path
    about = draft.about | {"layout": _LAYOUT, "limits": catalogue.limits.model_dump(mode="json")}
    about |= {"overlay": overlay.about()} if overlay else {}
    findings = fleet.findings
    # Those that stand only while they concern a part come with the parts.
    is_listed = pc.and_(
        pc.not_equal(findings["severity"], Severity.NOTE.value),
        pc.not_equal(findings["reach"], Reach.SINCE_LATEST_BALANCE.name),
    )
    whole = {
        "flights": snapshot.cuts["flights"].empty,
        **snapshot.cited,
        "revisions": catalogue.revisions(),
        "shop_visits": snapshot.carriers.shop_visits.drop_columns("engine_id"),
        "fleet_findings": findings.filter(is_listed).select(FINDING.split()),
        "vacancies": fleet.vacancies,
        "engines": snapshot.carriers.engines.drop_columns(["engine_id", "bucket", "first_sheet"]),
    }
    save(run, encoded(whole))
    totals, alerts = totals_of(catalogue.limits, replace(draft, about=about))
    save(run, encoded({"totals": totals}))
    cracks, assumed = assumptions.review(
        catalogue, fleet, snapshot.carriers, computed.evidence, run
    )
    cautions = [*snapshot.cautions, *assumed, *alerts]
    cautions = list(filter(overlay.concerns, cautions)) if overlay else cautions
    return {
        **about,
        "bases": snapshot.bases,
        "partitions": [snapshot.part_buckets, snapshot.engine_buckets],
        "code_version": code_version(),
        "assessed_at": now().isoformat(timespec="seconds"),
        "warnings": [f"{each.detail}." for each in cautions],
        "cautions": list(map(asdict, cautions)),
        "findings": [{"code": c.code, "detail": c.detail} for c in cautions if c.is_finding],
        "files_set_aside": snapshot.files_set_aside,
        "cracking": cracks,
        "part_types": [entry.model_dump(mode="json") for entry in catalogue.in_force],
        "described_types": [
            entry.name for entry in catalogue.part_types[len(catalogue.in_force) :]
        ],
        "ratings": catalogue.ratings,
        "ahead": {
            number: [[day, entry.part_type.model_dump(mode="json")] for day, entry in ahead]
            for number, lineage in enumerate(catalogue.lineages)
            if (ahead := catalogue.ahead(lineage))
        },
        "later_limits": [each.model_dump(mode="json") for each in catalogue.later_limits],
        "directives": [
            issued.directive.model_dump(mode="json", exclude_none=True)
            for issued in catalogue.directives
        ],
        "blanket_directives": blanket_directives(catalogue),
    }
