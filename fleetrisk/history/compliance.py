"""Which directives reach each part, and what its history says of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns, array_of, table_of, widened
from fleetrisk.findings.tables import gathered, queried, worded
from fleetrisk.history.marks import At
from fleetrisk.history.meter import mission_marks
from fleetrisk.history.parts import History
from fleetrisk.history.presumed import Presumed
from fleetrisk.history.scenario import Scenario
from fleetrisk.history.subjects import BASES
from fleetrisk.rules import directives as rules
from fleetrisk.rules.directives import DEPTHS, Compliance, Flown, Obligations, Terms
from fleetrisk.rules.limit import day_during
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "compliance.sql")
_COLUMNS = {
    pa.int64(): "directive row mission_mark",
    pa.string(): "name action method feature flew_mission shop_visit",
    pa.list_(pa.string()): "methods engines",
    pa.date32(): "effective ends counts_from",
    pa.float64(): "repeat_cycles repeat_hours",
    pa.int32(): "file repeat_days",
    pa.bool_(): "ban_installation is_supposed",
}
_MET = pa.schema({"met_by": pa.string(), "met_file": pa.int32(), "met_row": pa.int64()})
_EXCLUSIONS = (
    "it has not been on one of the directive's engines",
    "it never flew the directive's mission",
    "its age on the effective date was outside the directive's band",
)


@dataclass(frozen=True)
class _Facts(Columns):
    first_met: Floats
    last_met: Floats
    visit: Floats
    cycles_since_first: Floats
    hours_since_first: Floats
    cycles_since_last: Floats
    hours_since_last: Floats
    is_plan_method: Bools
    is_banned: Bools
    is_on_its_engines: Bools
    # To have flown the directive's mission, since nothing shows that it did not.
    is_presumed: Bools
    never_flew_it: Bools


class DirectiveHistory:
    """Each array has a row for each part and directive that names it."""

    def __init__(self, history: History, scenario: Scenario, pace: Flown) -> None:
        """`pace` is each part's, and NaN where it has no usage."""
        self._history, subjects = history, history.places.subjects
        self._directives = _directives(history, scenario)
        self.part: Ints = subjects.part
        self._facts, self._met, self._pace = _Facts.joined([]), _MET.empty_table(), pace[self.part]
        if len(subjects):
            history.session.attach(
                subjects=widened(subjects.table(), number=np.arange(len(subjects))),
                directives=self._directives,
            )
            history.session.run(SQL["bound"])
            facts = history.session.table(SQL["facts"])
            self._facts, self._met = _Facts.of(facts), facts.select(_MET.names).cast(_MET)
        orders = [issued.directive for issued in history.catalogue.directives]
        self._terms = Terms(orders, history.clock.as_of, subjects.directive)

    def _compliance(self, presumed: Presumed, since: Presumed) -> Compliance:
        history, facts, subjects = self._history, self._facts, self._history.places.subjects
        counters, more, opened = (
            history.counters[self.part],
            presumed[self.part],
            history.opened[self.part],
        )
        age = Flown(counters.csn + more.cycles, counters.tsn + more.hours)
        recorded, effective = history.flown_since(At.DIRECTIVE), self._terms["effective"]

        def since_effective(recorded: Floats, presumed: Floats, age: Floats) -> Floats:
            # From before the history begins, all of its life may have been flown since.
            return np.where(
                effective > 0, 0, np.where(opened < effective, recorded + presumed, age)
            )

        def since_met(recorded: Floats, presumed: Floats, since_new: Floats, own: Floats) -> Floats:
            earlier = np.fmin(since_new, np.where(facts.is_plan_method, own, np.nan))
            return np.where(facts.last_met > opened, recorded, earlier) + presumed

        return Compliance(
            subjects.directive,
            subjects.threshold,
            age,
            Flown(
                since_effective(recorded.cycles, since.cycles, age.cycles),
                since_effective(recorded.hours, since.hours, age.hours),
            ),
            recorded.cycles + since.cycles,
            facts.last_met,
            Flown(
                since_met(facts.cycles_since_last, more.cycles, counters.csn, counters.csli),
                since_met(facts.hours_since_last, more.hours, counters.tsn, counters.tsli),
            ),
            facts.visit,
            history.is_installed[self.part],
            facts.is_banned,
        )

    @cached_property
    def _presumed_since(self) -> Presumed:
        history = self._history
        first_day = np.fmax(history.settled[self.part] + 1, self._terms["effective"])
        return history.unrecorded.presumed(self.part, first_day)

    @cached_property
    def _now(self) -> Compliance:
        return self._compliance(self._history.presumed, self._presumed_since)

    @cached_property
    def _as_recorded(self) -> Compliance:
        return self._compliance(self._history.presumed.nothing, self._presumed_since.nothing)

    @cached_property
    def _exclusion(self) -> Ints:
        """Why each does not apply after all: one of _EXCLUSIONS, or -1 if it does."""
        in_band = rules.in_band(self._terms, self._now, self._pace)
        reasons = [~self._facts.is_on_its_engines, self._facts.never_flew_it, ~in_band]
        return np.select(reasons, list(range(len(reasons))), -1)

    @cached_property
    def _standing(self) -> Ints:
        """Those that have yet to be met, or that repeat."""
        repeats = rules.is_given(self._terms.span("repeat"))
        is_open = np.isnan(self._facts.last_met) | repeats
        return np.flatnonzero((self._exclusion < 0) & is_open & ~self._history.is_gone[self.part])

    def obligations(self, *, presuming: bool = True) -> tuple[Ints, Obligations]:
        """And the part of each."""
        facts = self._now if presuming else self._as_recorded
        found = rules.obligations(self._terms, facts, self._pace)
        return self.part[self._standing], found[self._standing]

    @cached_property
    def table(self) -> pa.Table:
        """Those that stand, with their deadlines and all that their words need."""
        rows, clock, history = self._standing, self._history.clock, self._history
        part, owed = self.obligations()
        now, pace, facts = self._now[rows], self._pace[rows], self._facts[rows]
        terms = self._directives.take(now.directive)
        is_first, days = np.isnan(facts.last_met), owed.deadline.days(pace)
        waits, lapses = days < owed.effective, day_during(days) >= owed.ends
        deadline = owed.deadline.where(~waits & ~lapses)
        deadline = replace(deadline, day=np.where(waits, owed.effective, deadline.day))
        flying = Flown(*(np.where(now.is_installed, each, np.nan) for each in vars(pace).values()))
        bans = array_of(terms["ban_installation"]) & is_first
        counted = np.where(
            is_first,
            (history.opened[part] >= owed.effective)
            & (now.age.cycles > 0)
            & self._counts_flying[rows],
            (facts.last_met <= history.opened[part])
            & ~np.isnan(np.fmin(owed.repeat.cycles, owed.repeat.hours)),
        )
        by_age = Flown(now.threshold, self._terms["tsn"][rows])
        is_unknown = (np.isnan(now.age.cycles) & (by_age.cycles >= 0)) | (
            np.isnan(now.age.hours) & (by_age.hours >= 0)
        )
        awaits = np.nan_to_num(owed.awaits).astype(np.int64)
        table = widened(
            terms.drop_columns(["directive", "methods", "engines"]),
            part=part,
            cycles_left=deadline.cycles,
            hours_left=deadline.hours,
            by_date=clock.dates(deadline.day),
            days=deadline.days(pace),
            is_due=deadline.days(pace) == 0,
            due_date=clock.dates(day_during(deadline.days(flying))),
            bans=bans,
            awaits_visit=pa.array(DEPTHS).take(awaits),
            visit_cycles=owed.after_visit.cycles,
            visit_hours=owed.after_visit.hours,
            visit_date=clock.dates(owed.after_visit.day),
            lacks_pace=owed.lacks_pace == 1,
            age_is_unknown=is_unknown & is_first,
            predates_history=counted,
            presumed_mission=terms["flew_mission"].take(
                pa.array(np.arange(len(rows)), mask=~facts.is_presumed)
            ),
        )
        return table.filter(~lapses | (awaits > 0) | bans)

    @property
    def _counts_flying(self) -> Bools:
        spans = (self._terms.span(prefix) for prefix in ("within", "grace"))
        return np.asarray(~np.isnan([[span.cycles, span.hours] for span in spans]).all(axis=(0, 1)))

    def status(self) -> pa.Table:
        """Of every part that a directive names, whether or not anything is owed."""
        subjects, exclusion, clock = (
            self._history.places.subjects,
            self._exclusion,
            self._history.clock,
        )
        reasons = np.where(exclusion < 0, len(_EXCLUSIONS) + subjects.basis, exclusion)
        return widened(
            self._met,
            part=self.part,
            name=self._directives["name"].take(subjects.directive),
            applies=exclusion < 0,
            why=pa.array([*_EXCLUSIONS, *BASES]).take(reasons),
            first_met=clock.dates(self._facts.first_met),
            last_met=clock.dates(self._facts.last_met),
        )

    def findings(self) -> pa.Table:
        history, table = self._history, self.table
        if not len(self.part):
            return gathered([])
        engine = history.engine[array_of(table["part"])]
        in_shop = np.append(history.fleet.feeds.engines.is_in_shop, True)[engine]
        is_overdue = array_of(table["is_due"]) & ~in_shop
        passed = history.clock.dates(np.fmin(history.clock.days(table["by_date"]), 0))
        history.session.attach(
            reached=table_of(number=np.flatnonzero(self._exclusion < 0)), lateness=self._lateness()
        )
        return gathered(
            [
                worded("directive_overdue", widened(table, date=passed).filter(is_overdue)),
                worded("directive", widened(table, date=table["due_date"]).filter(~is_overdue)),
                queried(history.session, SQL, "banned_installation", "directive_late"),
            ]
        )

    def _lateness(self) -> pa.Table:
        """Its deadline as it stood when each was first met: by an inspection, or a removal."""
        history, facts, now = self._history, self._facts, self._as_recorded
        retires = self._terms.place("action", rules.ACTIONS) == 1
        removed = history.clock.days(history.places.parts["off_engine_since"])[self.part]
        day = np.where(
            retires,
            np.where(now.is_installed | history.has_departed[self.part], np.nan, removed),
            facts.first_met,
        )
        after = Flown(
            *(np.where(retires, 0, n) for n in (facts.cycles_since_first, facts.hours_since_first))
        )
        flown = Flown(
            now.since_effective.cycles - after.cycles, now.since_effective.hours - after.hours
        )
        then = replace(
            now,
            age=Flown(now.age.cycles - after.cycles, now.age.hours - after.hours),
            since_effective=flown,
            last_met=day * np.nan,
            visit=now.visit - day,
            is_banned=now.is_banned & False,
        )
        deadline = rules.obligations(self._terms.seen_from(day), then, self._pace).deadline
        # What it flew before its history begins is not known, and proves nothing.
        is_told = history.opened[self.part] < self._terms["effective"]
        rows = table_of(
            number=np.arange(len(day)),
            date=history.clock.dates(day),
            cycles=np.minimum(-deadline.cycles, flown.cycles) * is_told,
            hours=np.minimum(-deadline.hours, flown.hours) * is_told,
            deadline=history.clock.dates(day + deadline.day),
        )
        return rows.filter((self._exclusion < 0) & (day >= self._terms["effective"]))


def _directives(history: History, scenario: Scenario) -> pa.Table:
    marks, rows = mission_marks(history.catalogue), []
    supposed = {name.upper() for name, share in scenario.missions.items() if share > 0}
    for number, (directive, file, row) in enumerate(history.catalogue.directives):
        mission = directive.flew_mission and directive.flew_mission.upper()
        rows.append(
            dict(directive)
            | {"directive": number, "file": file, "row": row, "methods": directive.methods}
            | {"method": " or ".join(directive.methods) or None, "flew_mission": mission}
            | {"mission_mark": marks.get(mission or "", 0), "is_supposed": mission in supposed}
            | {
                "counts_from": min(
                    directive.credit_from or directive.effective, directive.effective
                )
            }
        )
    fields = [(name, kind) for kind, names in _COLUMNS.items() for name in names.split()]
    return pa.Table.from_pylist(rows, pa.schema(fields))
