"""From a part's history to its condition: what the rulebook needs to know of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, rows_by
from fleetrisk.history.compliance import DirectiveHistory
from fleetrisk.history.expected_usage import Basis, Usage
from fleetrisk.history.parts import History
from fleetrisk.history.prices import Lane, Prices
from fleetrisk.history.scenario import Scenario
from fleetrisk.model.catalogue import PartType
from fleetrisk.rules.condition import Condition, Revision
from fleetrisk.rules.directives import Flown


@dataclass(frozen=True)
class Cohort:
    """Parts of one type, with the same revisions to come."""

    rows: Ints
    part_type: PartType
    lineage: int


class Conditions:
    def __init__(self, history: History, scenario: Scenario) -> None:
        self._history, catalogue = history, history.catalogue
        self._usages = history.fleet.usages.under(scenario, catalogue.ratings)
        self.usage = self.usage_on(history.everyone, history.engine)
        self.has_usage: Bools = self.usage.basis != Basis.NONE
        pace = (
            np.where(self.has_usage, each, np.nan) for each in (self.usage.cycles, self.usage.hours)
        )
        self.pace = Flown(*pace)
        self.directives = DirectiveHistory(history, scenario, self.pace)

    def usage_on(self, rows: Ints, engine: Ints) -> Usage:
        history = self._history
        return self._usages.ahead(replace(history.users[rows], engine=engine), history.prices)

    @cached_property
    def cohorts(self) -> list[Cohort]:
        history, catalogue = self._history, self._history.catalogue
        types, lineages = [*catalogue.part_types, PartType.described("")], len(catalogue.lineages)
        keys = history.type * lineages + history.lineage
        present = np.unique(keys)
        groups = rows_by(np.searchsorted(present, keys), len(present))
        return [
            Cohort(rows, types[key // lineages], key % lineages)
            for key, rows in zip(present.tolist(), groups, strict=False)
        ]

    @cached_property
    def missing_counters(self) -> dict[str, Bools]:
        """The counters that each part's model or limits need, and that it lacks."""
        history, counters = self._history, self._history.counters
        own_hours = ~np.isnan(history.own(history.places.own_limits.hours_limit))
        needs = {
            "life_used": (history.needs_life, counters.life_used),
            "csli": (history.of_type(lambda entry: entry.needs_csli) > 0, counters.csli),
            "tsn": ((history.of_type(lambda entry: entry.needs_tsn) > 0) | own_hours, counters.tsn),
            "tsli": (history.of_type(lambda entry: entry.needs_tsli) > 0, counters.tsli),
            "date_new": (history.of_type(lambda entry: bool(entry.days_limit)) > 0, history.new_on),
            "last_inspected": (
                history.of_type(lambda entry: entry.needs_dates) > 0,
                history.interval_began,
            ),
        }
        return {name: is_needed & np.isnan(values) for name, (is_needed, values) in needs.items()}

    @cached_property
    def is_known(self) -> Bools:
        history = self._history
        doubts = [*self.missing_counters.values(), *history.doubts_of_records.values()]
        has_type = history.type != history.catalogue.no_type
        return np.asarray(has_type & ~np.isnan(history.opened) & ~np.any(doubts, axis=0))

    def each(self, chosen: Bools | None = None, *, presuming: bool = True) -> Iterator[Condition]:
        """Of every part, or of the chosen, a cohort at a time."""
        history = self._history
        presumed = history.presumed if presuming else history.presumed.nothing
        counters, looks = history.counters, history.clear_inspections
        owing, obligations = self.directives.obligations(presuming=presuming)
        is_sound = np.isnan(history.cracked) & ~history.is_gone
        is_assessed = self.is_known & is_sound & history.has_model & self.has_usage
        cohorts = [
            c if chosen is None else replace(c, rows=c.rows[chosen[c.rows]]) for c in self.cohorts
        ]
        cohorts = [cohort for cohort in cohorts if len(cohort.rows)]
        number, place = np.full((2, history.count), len(cohorts))
        for index, cohort in enumerate(cohorts):
            number[cohort.rows], place[cohort.rows] = index, np.arange(len(cohort.rows))
        own_looks, own_orders = (rows_by(number[p], len(cohorts) + 1) for p in (looks.part, owing))

        for cohort, looked, owed in zip(cohorts, own_looks, own_orders, strict=False):
            rows, hours = cohort.rows, presumed.hours[cohort.rows]
            clear = replace(looks[looked], part=place[looks.part[looked]])
            yield Condition(
                row=rows,
                day=np.zeros(len(rows)),
                tsn=counters.tsn[rows] + hours,
                csli=counters.csli[rows] + presumed.cycles[rows],
                tsli=counters.tsli[rows] + hours,
                new_on=history.new_on[rows],
                interval_began=history.interval_began[rows],
                inspected_on=history.last_inspection[0][rows],
                inspected_at_life=history.last_inspection[1][rows],
                hours_per_day=self.usage.hours[rows],
                cycles_per_day=self.usage.cycles[rows],
                has_usage=self.has_usage[rows],
                is_known=self.is_known[rows],
                is_assessed=is_assessed[rows],
                is_unfit=~np.isnan(history.cracked[rows]),
                risk_share=np.ones(len(rows)),
                directives=obligations[owed].laid_out(place[owing[owed]], len(rows)),
                revisions=tuple(
                    r.crediting(clear) for r in self._revisions(cohort, presumed.life[rows])
                ),
            )

    @cached_property
    def _own_limits(self) -> dict[str, tuple[Floats, Floats]]:
        history, own = self._history, self._history.places.own_limits
        return {
            "life": (history.own(own.life_limit), history.own(own.life_limit_day)),
            "hours": (history.own(own.hours_limit), history.own(own.hours_limit_day)),
        }

    @cached_property
    def _rated_life(self) -> Floats:
        return self._history.by_price(lambda each: each.reference_life)

    def limits_under(self, rows: Ints, entry: PartType) -> tuple[Floats, Floats]:
        """In cycles and in hours. A sheet's lower limit binds until a revision comes after it."""
        revised = self._history.clock.day(entry.effective)

        def lower(name: str, catalogued: float | None) -> Floats:
            own, day = (each[rows] for each in self._own_limits[name])
            return (
                own
                if catalogued is None
                else np.fmin(catalogued, np.where(revised > day, np.nan, own))
            )

        life = np.fmin(lower("life", entry.reference_life), self._history.tolerant_life[rows])
        if entry.reference_life is None:
            life = np.fmin(life, self._rated_life[rows])
        return life, lower("hours", entry.hours_limit)

    def _revisions(self, cohort: Cohort, presumed: Floats) -> Iterator[Revision]:
        history, rows, catalogue = self._history, cohort.rows, self._history.catalogue
        ahead = catalogue.ahead(catalogue.lineages[cohort.lineage])
        last_days = [*(day - 1 for day, _ in ahead), np.inf]
        life, pace = history.counters.life_used[rows], self.usage.life[rows]
        pace = pace if cohort.part_type.name else pace * np.nan
        unsearched = np.full(len(rows), np.nan)
        limits = self.limits_under(rows, cohort.part_type)
        yield Revision(
            life + presumed,
            pace,
            pace,
            *limits,
            unsearched,
            cohort.part_type,
            -np.inf,
            last_days[0],
        )

        for (day, entry), last_day in zip(ahead, last_days[1:], strict=True):
            prices = [replace(each, known_on=day) for each in history.prices]
            mix, pricing = self._usages.mix, history.places.pricing[rows]
            before, then = (
                np.add(*mix.life(self.usage.row[rows], prices, pricing, d)) for d in (day - 1, day)
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                repriced = (
                    life + self._repricing(rows, prices) + presumed * np.fmax(before / pace, 1)
                )
            limits = self.limits_under(rows, entry.part_type)
            yield Revision(
                repriced, then, before, *limits, unsearched, entry.part_type, day, last_day
            )

    def _repricing(self, rows: Ints, later: list[Prices]) -> Floats:
        """What later limits by rating, or a move to another type, add to the life already used."""
        history = self._history
        pricing, by_rating = history.places.pricing[rows], history.cycles_by_rating[rows]
        counters, change = history.counters[rows], np.zeros(len(rows))
        for number in np.unique(pricing).tolist():
            own, old, new = pricing == number, history.prices[number], later[number]
            for place, rating in enumerate(["", *history.catalogue.ratings][: by_rating.shape[1]]):
                rates = (each.rate(Lane(rating=rating), 0).per_cycle for each in (new, old))
                change[own] += by_rating[own, place] * np.subtract(*rates)
            per_hour, per_cycle = np.subtract(*(each.balance_rate(0)[:2] for each in (new, old)))
            rest = np.maximum(counters.csn - by_rating.sum(axis=1), 0)
            change[own] += (
                np.nan_to_num(counters.tsn) * per_hour + np.nan_to_num(rest) * per_cycle
            )[own]
        return change
