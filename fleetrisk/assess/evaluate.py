"""The last stage, by part: from its history to its figures, as a run's tables."""

from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.arrays import Bools
from fleetrisk.assess import cracking
from fleetrisk.assess.figures import FeatureRisks, Figures, Items, Judged, Risks, Status
from fleetrisk.assess.publish import Assessed, tables_of
from fleetrisk.assess.tables import Files, encoded
from fleetrisk.findings.tables import gathered
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.conditions import Conditions
from fleetrisk.history.doubts import Doubts, Verdict
from fleetrisk.history.fleet import Fleetwide
from fleetrisk.history.meter import Answers
from fleetrisk.history.parts import SQL, History
from fleetrisk.history.places import Places
from fleetrisk.history.scenario import Scenario
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.due import Exposures


@dataclass(frozen=True)
class Evaluated:
    files: Files
    evidence: cracking.Evidence


def evaluate(
    catalogue: Catalogued,
    carriers: Carriers,
    scenario: Scenario,
    fleet: Fleetwide,
    places: Places,
    answers: Answers,
) -> Evaluated:
    with catalogue.clock.session() as session:
        history = History(session, catalogue, carriers, fleet, places, answers)
        conditions = Conditions(history, scenario)
        exposures = Exposures.of(session.table(SQL["exposures"]))

        def judged(parts: Condition) -> Judged:
            own = exposures[np.isin(exposures.part, parts.row, kind="table")]
            own = replace(own, part=np.searchsorted(parts.row, own.part))
            return Judged(parts, history.is_installed[parts.row], own)

        cohorts = list(map(judged, conditions.each()))
        in_order = np.argsort(
            np.concatenate([history.everyone[:0], *(c.parts.row for c in cohorts)])
        )
        by_risk = [cohort.risks(history.a_year_ago[0][cohort.parts.row]) for cohort in cohorts]
        figures = Figures.joined([cohort.figures() for cohort in cohorts])[in_order]
        risks = Risks.joined([risks for risks, _ in by_risk])[in_order]
        figures.status[~np.isnan(history.scrapped)] = Status.SCRAPPED
        figures.status[history.has_departed] = Status.DEPARTED

        # What is due now may be so only through presumed flying.
        presumed = history.presumed
        is_due = _is_due(figures) & (presumed.hours + presumed.cycles + presumed.life > 0)
        for cohort in map(judged, conditions.each(is_due.copy(), presuming=False)):
            is_due[cohort.parts.row] = ~_is_due(cohort.figures())
        lacks_figure = (
            (figures.status == Status.OVER_LIMIT) & history.has_model & np.isnan(risks.per_hour)
        )
        is_doubted = (figures.status == Status.UNKNOWN) | lacks_figure
        doubts = Doubts(
            history,
            conditions,
            Verdict(figures.life_limit, figures.hours_limit, is_doubted, is_due),
        )
        is_relative = (
            history.of_type(lambda entry: any(each.is_relative for each in entry.hazards)) > 0
        )
        is_under = (
            risks.per_hour < history.of_type(lambda e: e.most_risk)
        ) & ~risks.is_beyond_model
        findings = gathered(
            [
                doubts.of_parts(),
                doubts.found("relative_risk", is_relative & ~np.isnan(risks.per_hour)),
                doubts.found("beyond_model", risks.is_beyond_model),
                doubts.found(
                    "revision_ahead",
                    figures.is_revised & ~history.is_gone,
                    cycles=np.floor(figures.cycles_ahead.round(6)),
                    hours=np.floor(figures.hours_ahead.round(6)),
                ),
                doubts.found("past_peak", is_under & (figures.days_to_risk == 0)),
                doubts.found(
                    "no_limit",
                    (figures.status == Status.OK) & np.isnan(figures.days) & history.has_model,
                ),
            ]
        )
        assessed = Assessed(
            [cohort.parts for cohort in cohorts],
            figures,
            risks,
            Items.joined([cohort.items() for cohort in cohorts]),
            FeatureRisks.joined([each for _, features in by_risk for each in features]),
            findings,
            *doubts.of_their_engines(),
        )
        evidence = cracking.evidence_of(history)
        tables = tables_of(history, conditions, assessed) | evidence.tables
        return Evaluated(encoded(tables), replace(evidence, tables={}))


def _is_due(figures: Figures) -> Bools:
    is_due = (figures.mandatory_day == 0) & (figures.status == Status.OK)
    return np.asarray(is_due | (figures.status == Status.OVER_LIMIT))
