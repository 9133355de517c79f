"""The longest soft time that meets a study's target (AC 33.70-2, chapter 3)."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetrisk.errors import FleetRiskError, counted, listed
from fleetrisk.life.common import Plot, Result, Risk, checked, draw, toml_lines
from fleetrisk.life.study_files import StudySource, read_study
from fleetrisk.lifing.damage.integration import UNINSPECTED
from fleetrisk.lifing.damage.soft_time import longest_soft_time
from fleetrisk.lifing.damage.visits import Intervals
from fleetrisk.lifing.flying import LEAST_RISK
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.entries import Name
from fleetrisk.model.features.damage_tolerance import DamageTolerance
from fleetrisk.model.study import Study
from fleetrisk.model.study.inputs import PlannedInspection, ShopVisits
from fleetrisk.model.study.solved import RELATIVE, Solved
from fleetrisk.model.study.translation import intervals_of
from fleetrisk.reports.charts import Line, Panel

if TYPE_CHECKING:
    from fleetrisk.assess.spells import Spells

_ADVISED_INTERVALS = 20


@checked
def soft_time(
    study: StudySource,
    *,
    shape: float | None = None,
    scale: float | None = None,
    target: Risk | None = None,
    plot: Plot = None,
) -> Result:
    """With the study's own shop visits, or Weibull intervals of this `shape` and `scale`."""
    given = read_study(study)
    plan = _sole_inspection(given)
    visits = (
        ShopVisits(shape=shape, scale=scale) if (shape, scale) != (None, None) else plan.shop_visits
    )
    if visits is None:
        raise FleetRiskError(
            "The study assumes no shop visits. Give its inspection shop_visits; or give a shape and"
            " scale; or a part type, to take them from the store."
        )
    basis = (
        f"assumed Weibull, shape {visits.shape:g} and scale {visits.scale:,g}"
        if visits.intervals is None
        else f"assumed, from a list of {len(visits.intervals):,}"
    )
    return _search(given, plan, intervals_of(visits), 1, {"intervals": basis}, target, plot)


@checked
def from_the_fleet(
    part_type: PartType,
    spells: Any,
    *,
    study: StudySource | None = None,
    feature: Name | None = None,
    target: Risk | None = None,
    plot: Plot = None,
) -> Result:
    real: Spells = spells
    given = read_study(study) if study is not None else _catalogued(part_type, feature)
    own = part_type.inspection
    if study is None and own and own.method in own.pod:
        # The plan says what is really done; the study says to how many parts.
        share = min((each.share for each in given.inspection), default=1.0)
        plan = PlannedInspection(method=own.method, pod=own.pod[own.method], share=share, at=[1])
    else:
        plan = _sole_inspection(given)
    if not (whole := int(real.is_whole.sum())):
        raise FleetRiskError(
            f"No engine has flown between two recorded shop visits that exposed {part_type.name},"
            " so the store gives no intervals. Ingest the visits and the flying"
            " between them, or run the study's file with an assumed distribution."
        )
    severity = real.severity(part_type, given.life_per_flight)
    intervals, warnings = real.estimate(severity), []
    if whole < _ADVISED_INTERVALS:
        warnings.append(f"The soft time rests on only {counted(whole, 'whole interval')}.")
    if (endless := 1 - intervals.within[-1]) > 0.05:
        warnings.append(
            f"{endless:.0%} of intervals outlast the longest whole one, and are taken never to end."
            " That errs toward a short soft time."
        )
    basis = {
        "intervals": f"the store's: {whole:,} whole, on {counted(real.engines, 'engine')}",
        "study_flights_per_cycle": severity,
        "warnings": warnings,
    }
    return _search(given, plan, intervals, severity, basis, target, plot)


def _catalogued(part_type: PartType, feature: str | None) -> Study:
    studies = {f.name: f.study for f in part_type.feature if isinstance(f, DamageTolerance)}
    if not studies:
        raise FleetRiskError(f"{part_type.name} has no damage-tolerance feature. Give a study too.")
    if feature not in studies and (feature or len(studies) > 1):
        raise FleetRiskError(f"Give the feature of {part_type.name}: one of {listed(studies)}.")
    return studies[feature or next(iter(studies))]


def _sole_inspection(study: Study) -> PlannedInspection:
    if len(study.inspection) != 1:
        raise FleetRiskError(
            f"A soft time is for one method, and the study has {len(study.inspection)}"
            " [[inspection]] tables. Give it one, with that method's POD."
        )
    return study.inspection[0]


def _search(
    study: Study,
    plan: PlannedInspection,
    intervals: Intervals,
    severity: float,
    basis: Result,
    target: float | None,
    plot: Plot,
) -> Result:
    """`severity` is the study's flights in one of the fleet's flight cycles."""
    keys = study.model_dump(exclude_none=True) | ({"target": target} if target else {})
    # The visits here only stand in for `intervals`, which a file cannot always express.
    timing = {"at": None, "soft_time": 0, "shop_visits": {"intervals": [study.service_life]}}
    solved = Solved(read_study(keys | {"inspection": [plan.model_dump() | timing]}))
    if (target := solved.study.judged_against) is None:
        raise FleetRiskError("The study has no target. Give one, as a risk in the service life.")
    assert solved.problem.opportunities
    at_visits = replace(solved.problem.opportunities, intervals=intervals)
    solved.problem = problem = replace(solved.problem, opportunities=at_visits)

    longest, risks = longest_soft_time(problem, solved.solution.mesh, at_visits, target)
    uninspected = max(problem.judged(solved.at_end[:, UNINSPECTED]), LEAST_RISK)
    outcome = "found" if longest is not None else "not-needed" if uninspected <= target else "none"
    if outcome != "none" and not solved.solution.converged:
        outcome, longest = "not-shown", None
    cycles = None if longest is None else math.floor(longest / severity)
    entry = {"method": plan.method, "soft_time": cycles}
    pods = {"pod": {plan.method: plan.model_dump(exclude_defaults=True)["pod"]}}
    life = np.array([study.service_life])
    curve = {"soft_time": [time / severity for time in risks], "risk": list(risks.values())}
    result = {
        "title": study.title,
        "outcome": outcome,
        "soft_time": cycles,
        "risk": None if longest is None else risks[longest],
        "target": target,
        "at_every_visit": risks[0],
        "uninspected": uninspected,
        "method": plan.method,
        "share": plan.share,
        "mean_interval": float(intervals.mean_up_to(life)[0]) / severity,
        **basis,
        "curve": curve,
        "notes": [RELATIVE],
        "warnings": solved.warnings() + basis.get("warnings", []),
        "catalogue_entry": ""
        if cycles is None
        else toml_lines("[part_type.inspection]", entry | pods),
    }
    draw(plot, lambda: [_chart(result)])
    return result


def _chart(result: Result) -> Panel:
    return Panel(
        "Relative risk in the service life, by soft time",
        "Soft time, flight cycles",
        "Risk",
        [Line(f"{result['method']} at visits past the soft time", *result["curve"].values())],
        log_y=True,
        x_marks={} if result["soft_time"] is None else {"longest": result["soft_time"]},
        y_marks={"target": result["target"]},
    )
