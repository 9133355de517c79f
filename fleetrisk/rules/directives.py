"""A directive's deadline for each part that it reaches, as the part flies on and is worked on."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, place_in_run
from fleetrisk.columns import Columns
from fleetrisk.model.directive import Directive
from fleetrisk.rules.limit import Limit, Unit, day_during, days_to_use
from fleetrisk.rules.lines import Line


class Depth(IntEnum):
    """How far a visit takes an engine apart, as a part sees it."""

    NONE = 0
    ENGINE = 1
    MODULE = 2
    PIECE_PART = 3


DEPTHS = [None, "engine", "module", "piece-part"]
ACTIONS = ["inspect", "retire", "de-pair"]


@dataclass(frozen=True)
class Flown(Columns):
    """Or flown a day."""

    cycles: Floats
    hours: Floats


@dataclass(frozen=True)
class Deadline(Columns):
    """So many cycles or hours from now, or a day, whichever is first. NaN is none."""

    cycles: Floats
    hours: Floats
    day: Floats

    def days_of_flying(self, pace: Flown) -> Floats:
        by_cycles, by_hours = (
            days_to_use(self.cycles, pace.cycles),
            days_to_use(self.hours, pace.hours),
        )
        return np.asarray(np.fmin(np.fmin(by_cycles, by_hours), np.inf))

    def days(self, pace: Flown) -> Floats:
        """From day 0."""
        return np.asarray(np.fmin(self.days_of_flying(pace), np.maximum(self.day, 0)))

    def sooner(self, other: Deadline) -> Deadline:
        return Deadline(*map(np.fmin, vars(self).values(), vars(other).values()))

    def where(self, chosen: Bools, other: Deadline | None = None) -> Deadline:
        others = vars(other).values() if other else [np.nan] * 3
        pairs = zip(vars(self).values(), others, strict=True)
        return Deadline(*(np.where(chosen, own, otherwise) for own, otherwise in pairs))

    def less(self, flown: Flown) -> Deadline:
        """What cannot be counted is taken to be used up."""
        return Deadline(
            self.cycles - np.where(np.isnan(flown.cycles), self.cycles, flown.cycles),
            self.hours - np.where(np.isnan(flown.hours), self.hours, flown.hours),
            self.day,
        )


@dataclass(frozen=True)
class Compliance(Columns):
    """What the history says of each part and directive that names it. NaN is unknown or never."""

    directive: Ints
    # In cycles: the directive's, or the part's own in its table.
    threshold: Floats
    age: Flown
    # The most that it may have flown since the effective date, and the least.
    since_effective: Flown
    least_cycles_since: Floats
    last_met: Floats
    since_met: Flown
    # The first shop visit that counts, past or planned.
    visit: Floats
    is_installed: Bools
    # It is off an engine, or was put on one, while the directive bans that.
    is_banned: Bools


@dataclass(frozen=True)
class Obligations(Columns):
    """A row for each part and directive; or, laid out, a row a part and a column a directive."""

    # 1 for a removal and 0 for an inspection. NaN where there is no directive.
    retires: Floats
    deadline: Deadline
    effective: Floats
    ends: Floats
    counts_from: Floats
    # After each inspection; its `day` is a number of days.
    repeat: Deadline
    # The depth of visit that it awaits, and its deadline once one has come.
    awaits: Floats
    after_visit: Deadline
    # 1 where it flies and no day can be put to its cycles or hours, which are then taken as flown.
    lacks_pace: Floats

    def laid_out(self, part: Ints, parts: int) -> Obligations:
        """From rows that are in order of `part`."""
        place = place_in_run(part) if len(part) else part

        def spread(values: Floats | Deadline) -> Floats | Deadline:
            if isinstance(values, Deadline):
                return Deadline(*map(spread, vars(values).values()))  # type: ignore[arg-type]
            table = np.full((parts, place.max(initial=-1) + 1), np.nan)
            table[part, place] = values
            return table

        return replace(self, **{f.name: spread(getattr(self, f.name)) for f in fields(self)})  # type: ignore[arg-type]

    def limits(self, pace: Flown) -> Iterator[Limit]:
        deadline = self.deadline
        for place in range(self.retires.shape[1]):
            first, last = self.effective[:, place], np.fmin(self.ends[:, place] - 1, np.inf)
            day = deadline.day[:, place]
            for line, retires in ((Line.ORDERED_REMOVAL, 1), (Line.ORDERED_INSPECTION, 0)):
                if not (meant := self.retires[:, place] == retires).any():
                    continue
                for unit, days, since in (
                    (Unit.CYCLES, days_to_use(deadline.cycles[:, place], pace.cycles), first),
                    (Unit.HOURS, days_to_use(deadline.hours[:, place], pace.hours), first),
                    (Unit.DAYS, np.where(np.isnan(day), np.nan, 0), np.fmax(day, first)),
                ):
                    if (applies := meant & ~np.isnan(days)).any():
                        yield Limit(
                            line, unit, np.where(applies, days, np.inf), np.nan, since, last
                        )

    def flown(self, flown: Flown) -> Obligations:
        flown = Flown(flown.cycles[:, None], flown.hours[:, None])
        return replace(
            self, deadline=self.deadline.less(flown), after_visit=self.after_visit.less(flown)
        )

    def inspected(self, chosen: Bools, day: Floats | Ints) -> Obligations:
        done = chosen[:, None] & (self.retires == 0) & (day[:, None] >= self.counts_from)
        again = replace(self.repeat, day=day[:, None] + self.repeat.day)
        awaits = np.where(done, np.nan, self.awaits)
        return replace(self, deadline=again.where(done, self.deadline), awaits=awaits)

    def replaced(self, chosen: Bools) -> Obligations:
        retires, awaits = (
            np.where(chosen[:, None], np.nan, v) for v in (self.retires, self.awaits)
        )
        return replace(self, retires=retires, awaits=awaits)

    def visited(self, depth: Ints, day: Floats | Ints) -> Obligations:
        """Brings forward the deadlines that were waiting for such a visit."""
        today = day[:, None]
        sets_off = (
            (today >= self.effective) & ~(today >= self.ends) & (depth[:, None] >= self.awaits)
        )
        return replace(self, deadline=self.deadline.sooner(self.after_visit.where(sets_off)))

    def awaiting(self, pace: Flown, horizon: int) -> Awaited:
        """Those whose deadline a visit to the engine or module could bring within the horizon."""
        days = self.after_visit.days(Flown(pace.cycles[:, None], pace.hours[:, None]))
        waits = (self.awaits <= Depth.MODULE) & (np.maximum(days, self.effective) <= horizon)

        def least(values: Floats) -> Floats:
            return np.asarray(np.min(np.where(waits, values, np.inf), axis=1, initial=np.inf))

        actions = ((waits & (self.retires == retires)).any(axis=1) for retires in (1, 0))
        return Awaited(least(self.awaits), least(self.effective), least(days), *actions)


@dataclass(frozen=True)
class Awaited(Columns):
    """By part: the least depth that counts, the day it counts from, and the first day by which
    the work could then be due. Infinite where nothing awaits a visit."""

    depth: Floats
    first_day: Floats
    soonest: Floats
    removal: Bools
    inspection: Bools

    @property
    def any(self) -> Bools:
        return self.removal | self.inspection


@dataclass(frozen=True)
class Terms:
    """The directives' keys, each as a column beside the rows of a `Compliance`."""

    directives: Sequence[Directive]
    as_of: dt.date
    rows: Ints
    # The day that counts as day 0 for each row.
    origin: Floats | float = 0

    def seen_from(self, day: Floats) -> Terms:
        return replace(self, origin=day)

    def __getitem__(self, key: str) -> Floats:
        values = [getattr(each, key) for each in self.directives]
        numbers = [(v - self.as_of).days if isinstance(v, dt.date) else v for v in values]
        is_date = any(isinstance(value, dt.date) for value in values)
        column: Floats = np.array(numbers, dtype=float)[self.rows]
        return column - (self.origin if is_date else 0)

    def place(self, key: str, choices: Sequence[str | None]) -> Ints:
        places = [choices.index(getattr(each, key)) for each in self.directives]
        return np.array(places, dtype=np.int64)[self.rows]

    def span(self, prefix: str) -> Deadline:
        """Its `day` is a number of days."""
        return Deadline(*(self[f"{prefix}_{unit}"] for unit in ("cycles", "hours", "days")))


def in_band(terms: Terms, facts: Compliance, pace: Flown) -> Bools:
    """Whether its age on the effective date is in the directive's band, or may have been."""
    coming = np.maximum(terms["effective"] - 1, 0) * np.nan_to_num(pace.cycles) * facts.is_installed
    youngest = facts.age.cycles - facts.since_effective.cycles + coming
    oldest = facts.age.cycles - facts.least_cycles_since + coming
    return np.asarray(~(oldest < terms["csn_from"]) & ~(youngest >= terms["csn_below"]))


def obligations(terms: Terms, facts: Compliance, pace: Flown) -> Obligations:
    """The deadlines that docs/directives.md describes."""
    effective, none = terms["effective"], np.full(len(facts), np.nan)

    def from_effective(span: Deadline) -> Deadline:
        # Flying from a day yet to come is held as a date, which no stop before then can put off.
        flying = span.days_of_flying(pace)
        is_dated = (effective > 0) & facts.is_installed & (flying < 1e5)
        dated = Deadline(none, none, effective + np.maximum(day_during(flying) - 1, 0))
        counted = replace(span.less(facts.since_effective), day=none)
        return dated.where(is_dated, counted).sooner(Deadline(none, none, effective + span.day))

    threshold, grace = Deadline(facts.threshold, terms["tsn"], none), terms.span("grace")
    since = facts.since_effective
    then = threshold.less(Flown(facts.age.cycles - since.cycles, facts.age.hours - since.hours))
    has_grace = (np.fmin(then.cycles, then.hours) <= 0) & is_given(grace)
    by_age = from_effective(grace).where(has_grace, threshold.less(facts.age))
    by_age = by_age.sooner(Deadline(none, none, facts.visit))
    by_time = from_effective(terms.span("within"))

    takes_later = terms.place("whichever", ["first", "later"]) == 1
    later = by_age.where(by_age.days(pace) >= by_time.days(pace), by_time)
    at_once = Deadline(none, none, np.zeros(len(facts)))
    first = later.where(takes_later, by_age.sooner(by_time)).sooner(at_once.where(facts.is_banned))

    repeat, is_met = terms.span("repeat"), ~np.isnan(facts.last_met)
    again = replace(repeat.less(facts.since_met), day=facts.last_met + repeat.day)
    deadline, depth = again.where(is_met, first), terms.place("shop_visit", DEPTHS)
    flies = facts.is_installed & (np.fmax(pace.cycles, pace.hours) > 0)
    lacks_cycles = flies & (deadline.cycles > 0) & ~(pace.cycles > 0)
    lacks_hours = flies & (deadline.hours > 0) & ~(pace.hours > 0)
    return Obligations(
        retires=terms.place("action", ACTIONS).astype(float),
        deadline=Deadline(
            deadline.cycles * ~lacks_cycles, deadline.hours * ~lacks_hours, deadline.day
        ),
        effective=effective,
        ends=terms["ends"],
        counts_from=np.fmin(terms["credit_from"], effective),
        repeat=repeat,
        awaits=np.where(is_met | (depth == Depth.NONE), np.nan, depth),
        after_visit=by_time.where(takes_later, at_once),
        lacks_pace=(lacks_cycles | lacks_hours).astype(float),
    )


def is_given(span: Deadline) -> Bools:
    return np.asarray(~np.isnan(np.fmin(np.fmin(span.cycles, span.hours), span.day)))
