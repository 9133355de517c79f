"""A damage tolerance study, run and set out."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from fleetrisk.arrays import Floats
from fleetrisk.errors import FleetRiskError
from fleetrisk.life import damage_charts, damage_checks
from fleetrisk.life.common import Confidence, Plot, Result, checked, draw
from fleetrisk.life.study_files import StudySource, read_modelled, study_entry
from fleetrisk.lifing.damage import loading, variations
from fleetrisk.lifing.damage.doubts import nominal_growth
from fleetrisk.lifing.damage.integration import INSPECTED, UNINSPECTED, ages_of
from fleetrisk.lifing.flying import LEAST_RISK, chance_of
from fleetrisk.model.entries import Name
from fleetrisk.model.study.solved import RELATIVE, Solved

Count = Annotated[int, Field(ge=1, le=4096)]


@checked
def damage(
    study: StudySource,
    *,
    sensitivities: bool = False,
    monte_carlo: Annotated[int, Field(ge=1000, le=10**9)] | None = None,
    seed: Annotated[int, Field(ge=0)] = 0,
    confidence: Confidence = 0.95,
    workers: Count | None = None,
    scheduler: str | None = None,
    tls_ca: Plot = None,
    tls_cert: Plot = None,
    tls_key: Plot = None,
    allow_plain_tcp: bool = False,
    partitions: Count | None = None,
    timeout: Annotated[float, Field(ge=1)] = 30,
    name: Name | None = None,
    plot: Plot = None,
    plot_section: Plot = None,
) -> Result:
    """The risk of fracture from anomalies in the service life, without and with inspection.

    `monte_carlo` is a number of samples with which to check it. The options from `workers` to
    `timeout` say where those run, as for `Fleet.assess`. With a `name`, there is a catalogue entry.
    `plot_section` draws the section of a model that has been zoned.
    """
    if (workers and scheduler) or ((workers or scheduler) and not monte_carlo):
        raise FleetRiskError("Give workers or a scheduler, not both, and only with monte_carlo.")
    given, modelled = read_modelled(study)
    zoning = modelled.zoning if modelled else None
    if plot_section and not zoning:
        raise FleetRiskError("plot_section needs a study whose zones come from a [model].")
    solved = Solved(given)
    result = described(solved)
    if modelled:
        result |= {"model": modelled.facts, "warnings": modelled.warnings + result["warnings"]}
    if zoning:
        result["zoning"] = [
            {"zones": each.zones, **_both(solved, chance_of(each.totals)), "change": each.change}
            for each in zoning.rounds
        ]
        if plot_section:
            damage_charts.draw_section(plot_section, zoning, result)
    if sensitivities:
        slopes = variations.sensitivities(solved.problem, solved.solution.mesh)
        result["sensitivities"] = [{"input": k} | _both(solved, v) for k, v in slopes.items()]
    if monte_carlo:
        from fleetrisk.compute.addresses import Remote
        from fleetrisk.compute.runners import Computing

        remote = (
            Remote(scheduler, tls_ca, tls_cert, tls_key, allow_plain_tcp) if scheduler else None
        )
        computing = Computing(remote or workers, partitions, timeout)
        result["monte_carlo"], warnings = damage_checks.by_monte_carlo(
            solved, monte_carlo, seed, confidence, computing
        )
        result["warnings"] += warnings
    if solved.study.limit_state:
        found, warnings = damage_checks.of_one_crack(solved, solved.study.limit_state)
        result |= found | {"warnings": result["warnings"] + warnings}
    result["catalogue_entry"] = study_entry(solved.study, name) if name else ""
    draw(plot, lambda: damage_charts.of_study(solved, result))
    return result


def described(solved: Solved) -> Result:
    study, problem, solution = solved.study, solved.problem, solved.solution
    over_time = chance_of(problem.total(solution.fractures))
    risk = max(problem.judged(solved.at_end[:, INSPECTED]), LEAST_RISK)
    notes = [RELATIVE]
    if (share := solution.doubts.leaves_range) > 0.01:
        notes.append(
            f"For {share:.0%} of the risk, a crack counts as failed on leaving the range of its"
            " stress intensity solution or stress profile, short of the toughness. That errs high."
        )
    if solved.lacks_walker:
        notes.append(
            "Some cycles lie above the highest stress ratio given, and there is no walker exponent."
            " They grow cracks as if they fell to that ratio, which errs high."
        )
    return {
        "title": study.title,
        "units": study.units,
        "length_unit": solved.units.name,
        "service_life": study.service_life,
        **_both(solved, over_time[:, -1]),
        "risk": risk,
        "risk_per_flight": risk / study.service_life,
        "target": study.judged_against,
        "meets_target": solved.meets_target(risk),
        "converged": solution.converged,
        "model": None,
        "zoning": [],
        "features": _features(solved),
        "holes": _holes(solved),
        "places": _places(solved),
        "refinement": _refinement(solved),
        "missions": _missions(solved),
        "sensitivities": [],
        "monte_carlo": [],
        "limit_state": [],
        "limit_state_inputs": [],
        "curve": {
            "flights": ages_of(problem).tolist(),
            "uninspected": over_time[UNINSPECTED].tolist(),
            **({"inspected": over_time[INSPECTED].tolist()} if problem.is_inspected else {}),
        },
        "notes": notes,
        "warnings": solved.warnings(),
    }


def _both(solved: Solved, pair: Floats) -> Result:
    inspected = float(pair[INSPECTED]) if solved.problem.is_inspected else None
    return {"uninspected": float(pair[UNINSPECTED]), "inspected": inspected}


def _features(solved: Solved) -> list[Result]:
    rows, problem = [], solved.problem
    limiting = problem.limiting(solved.at_end[:, INSPECTED])
    for holes, places, worst in zip(solved.hole_features, problem.features, limiting, strict=False):
        expected = solved.at_end[places].max(axis=0)
        credit = math.fsum(map(solved.exposed_area, holes)) / problem.places[worst].amount
        rows.append(
            {
                "feature": " + ".join(hole.name for hole in holes),
                "holes": sum(hole.count for hole in holes),
                "limiting_location": problem.places[worst].name,
                "before_credit": float(chance_of(expected * credit)[INSPECTED]),
                "credit": round(credit, 9),
                **_both(solved, chance_of(expected)),
                "meets_target": solved.meets_target(float(chance_of(expected)[INSPECTED])),
            }
        )
    return rows


def _holes(solved: Solved) -> list[Result]:
    return [
        {
            "hole": hole.name,
            "count": hole.count,
            "length_over_diameter": hole.length / hole.diameter,
            "frequency_factor": solved.frequency_factor(hole),
            "credit": solved.credit(hole),
        }
        for hole in solved.study.hole
    ]


def _places(solved: Solved) -> list[Result]:
    problem, expected = solved.problem, solved.at_end[:, INSPECTED]
    growth = nominal_growth(problem)
    lasting = growth.log_size_at(np.array([problem.service_life]))[:, 0]
    sizes = np.exp([lasting, growth.log_critical]) / solved.units.length
    # Copp's equation 11. A hole's other locations are alternatives, and add nothing.
    shares = expected * solved.counted(INSPECTED) / max(float(problem.total(expected)), LEAST_RISK)
    risks = chance_of(solved.at_end)
    return [
        {
            "place": place.name,
            "crack": place.crack,
            **_both(solved, risks[number]),
            "share": float(shares[number]),
            "largest_lasting_size": float(sizes[0, number]),
            "critical_size": float(sizes[1, number]),
            "ended_by": "range" if growth.leaves_range[number] else "toughness",
            "sites": sites,
        }
        for number, (place, sites) in enumerate(
            zip(problem.places, solved.solution.mesh.counts, strict=True)
        )
    ]


def _refinement(solved: Solved) -> list[Result]:
    solution = solved.solution
    if solved.problem.is_holes:
        return []
    rounds = [(len(solved.problem.places), solution.unrefined, None)]
    return [
        {"sites": sites, **_both(solved, chance_of(totals)), "change": change}
        for sites, totals, change in (
            *rounds,
            *((r.sites, r.totals, r.change) for r in solution.rounds),
        )
    ]


def _missions(solved: Solved) -> list[Result]:
    rows, exponent = [], solved.study.material.fatigue_exponent
    for mission, cycles in zip(solved.study.mission, solved.flights, strict=True):
        initiation = loading.initiation_rate(cycles, exponent) if exponent else None
        propagation = loading.propagation_rate(cycles, solved.reference_law)
        rows.append(
            {
                "mission": mission.name,
                "share": mission.share,
                "cycles": sum(cycles.values()),
                "initiation_per_flight": initiation,
                "propagation_per_flight": propagation,
                "initiation_per_hour": initiation and mission.hours and initiation / mission.hours,
                "propagation_per_hour": mission.hours and propagation / mission.hours,
                "propagation_rate_ratio": propagation / initiation if initiation else None,
            }
        )
    return rows
