"""What damage tolerance studies assume, held against the catalogue and the fleet."""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from fleetrisk.assess.spells import Spells
from fleetrisk.errors import counted, listed
from fleetrisk.findings.cause import Caution
from fleetrisk.lifing.damage.integration import INSPECTED
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.damage_tolerance import DamageTolerance
from fleetrisk.model.pod import by_size
from fleetrisk.model.study import Study
from fleetrisk.model.study.translation import intervals_of
from fleetrisk.rules.excess import SIGNIFICANCE
from fleetrisk.runs.visits import Visits

Finding = tuple[str, str]
# With fewer visits expected than this, not even none at all would be significant.
_FEWEST_EXPECTED = 3
# A shortfall of visits that is worth a word before it is significant.
_NOTABLY_FEW = 0.75
_ROUNDING = 1 + 1e-9


def findings(part_types: Sequence[PartType], as_of: dt.date, run: Path) -> Iterator[Caution]:
    """Features with the same thing to say share one finding."""
    features = [
        (part_type, feature)
        for part_type in part_types
        for feature in part_type.feature
        if isinstance(feature, DamageTolerance)
    ]
    if not features:
        return
    subjects: dict[Finding, list[tuple[str, str]]] = defaultdict(list)
    with Visits(run, as_of) as visits:
        for part_type, feature in features:
            for finding in _of_study(part_type, feature, visits):
                subjects[finding].append((part_type.name, feature.name))
    for (code, detail), names in subjects.items():
        studied = listed(f"{part_type} ({feature})" for part_type, feature in names)
        yield Caution(code, f"In the study of {studied}: {detail}", tuple(dict(names)))


def _of_study(part_type: PartType, feature: DamageTolerance, visits: Visits) -> Iterator[Finding]:
    solved, study = feature.solved(), feature.study
    for warning in solved.warnings():
        yield "study-doubt", warning[0].lower() + warning[1:].rstrip(".")
    risk = solved.problem.judged(solved.at_end[:, INSPECTED])
    if solved.meets_target(risk) is False:
        yield "study-doubt", f"its risk of {risk:.2e} misses its target of {study.judged_against:g}"
    at_once = float(solved.problem.total(solved.solution.fractures)[INSPECTED, 0])
    if at_once > part_type.most_risk / 10:
        detail = (
            f"a new part has a risk of {at_once:.1e} from anomalies that are critical at once. Its"
            " annual risk has it whole; its risk per hour spreads it over 1% of the service life"
        )
        yield "study-doubt", detail
    spells = Spells.of(visits, part_type)
    severity = spells.severity(part_type, study.life_per_flight)
    for detail in (
        *_against_the_life(part_type, study),
        *_against_the_plan(part_type, study, severity),
    ):
        yield "study-mismatch", detail
    if study.at_visits and study.at_visits.shop_visits:
        assumed = intervals_of(study.at_visits.shop_visits)
        test = spells.against(assumed, severity)
        counts = (
            f"{counted(test.visits, 'visit')} exposed the part where the study expects"
            f" {test.expected:,.1f} (p = {test.p_value:.1g})"
        )
        advice = "so inspections come later than it credits. See 'fleetrisk life soft-time'"
        if test.p_value < SIGNIFICANCE:
            yield (
                "long-intervals",
                f"shop-visit intervals are longer than assumed: {counts}, {advice}",
            )
        elif test.expected < _FEWEST_EXPECTED:
            yield "unchecked-intervals", "too little flying is recorded to check its shop visits"
        elif test.visits < _NOTABLY_FEW * test.expected:
            yield "long-intervals", f"shop-visit intervals may be longer than assumed: {counts}"


def _against_the_life(part_type: PartType, study: Study) -> Iterator[str]:
    covered = study.service_life * study.life_per_flight
    if not part_type.reference_life or part_type.reference_life > covered * (1 + 1e-9):
        yield f"it covers {covered:,.0f} reference cycles, and the life limit lets parts fly longer"
    if all(isinstance(each, DamageTolerance) for each in part_type.hazards):
        yield "no other feature gives a risk, so the fatigue of sound material is not counted"
    if not study.mission and (part_type.per_cycle, part_type.per_hour) != (1, 0):
        yield (
            "it has no missions, and the default rate is not one reference cycle a flight. Cracks"
            " are taken to grow at that rate, and may grow faster"
        )
    hours = sum(each.share * (each.hours or 0) for each in study.mission)
    counted_life = part_type.per_cycle + part_type.per_hour * hours
    if study.mission and counted_life < 0.99 * study.life_per_flight:
        yield (
            f"life_per_flight is {study.life_per_flight:g}, but the default rate counts"
            f" {counted_life:.3g} for its missions (by their hours, if given), so cracks may grow"
            " faster than is shown"
        )


def _against_the_plan(part_type: PartType, study: Study, severity: float) -> Iterator[str]:
    """Chapter 3, 1i: the plan must call for the inspections that the study took credit for."""
    plan = part_type.inspection
    rate = f"; the default rate counts a flight cycle as {severity:.3g} of them" * (
        severity > 1.005
    )
    for each in study.inspection:
        assumed = f"it assumes {each.method}"
        if plan is None or plan.method != each.method:
            yield f"{assumed}, which the inspection plan does not call for"
            continue
        if each.method not in plan.pod:
            yield f"{assumed}, for which the plan has no POD, so no inspection earns credit"
        elif by_size(plan.pod[each.method]) != by_size(each.pod):
            yield f"{assumed} with another POD than the plan's, which is the one that parts earn"
        times = [
            time * severity / _ROUNDING
            for time in (plan.hard_time, None if each.at else plan.soft_time)
            if time is not None
        ]
        if each.at:
            gap = max(later - age for age, later in itertools.pairwise([0, *each.at]))
            if min(times, default=float("inf")) > gap:
                apart = f"at most {gap:,.0f} flights apart"
                yield f"{assumed} {apart}, which no hard time ensures{rate}"
        elif min(times, default=float("inf")) > (each.soft_time or 0):
            soft_time = f"{each.soft_time:,.0f} flights"
            yield f"{assumed} at a soft time of {soft_time}, which the plan does not keep{rate}"
