"""The usage that a part is expected to see: its engine's own, else a statement or an assumption."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, sum_by
from fleetrisk.columns import Columns
from fleetrisk.history.carriers import Outlooks
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.feeds import Feeds
from fleetrisk.history.mix import Mix
from fleetrisk.history.prices import Lane, Prices
from fleetrisk.history.scenario import Scenario
from fleetrisk.rules.condition import NOMINAL
from fleetrisk.rules.limit import YEAR_DAYS

# For so long, a planner's word stands though the records show more.
_TRUSTED_DAYS = 90


class Basis(IntEnum):
    """In order of preference."""

    STATED = 0
    ENGINE = 1
    CATALOGUE = 2
    FLEET_AVERAGE = 3
    NONE = 4


BASIS_NAMES = ["stated", "engine", "catalogue", "fleet-average", None]


@dataclass(frozen=True)
class Users(Columns):
    """Parts, each on an engine or (-1) on none, and the counters that its limits need."""

    engine: Ints
    type: Ints
    pricing: Ints
    needs_hours: Bools
    needs_life: Bools


@dataclass(frozen=True)
class Usage(Columns):
    """A day."""

    hours: Floats
    cycles: Floats
    life_by_hours: Floats
    life_by_counts: Floats
    basis: Ints
    # In the table of every usage.
    row: Ints

    @property
    def life(self) -> Floats:
        return self.life_by_hours + self.life_by_counts


@dataclass(frozen=True)
class Usages:
    """Every usage that a part may be given, as the rows of one table."""

    mix: Mix
    # By engine: the rows of its planner's word, now and to come, and whether the first still
    # stands against its records; -1 for none. Its own usage has its own number for a row.
    stated: Ints
    is_trusted: Bools
    coming: Ints
    rating: Ints
    # By basis, rating and type.
    assumed: dict[Basis, Ints]

    @classmethod
    def of(
        cls, catalogue: Catalogued, feeds: Feeds, outlooks: Outlooks, carried: tuple[Ints, Ints]
    ) -> Usages:
        """`carried` pairs each engine with each part type that it now carries."""
        own, types, engines = feeds.mix, catalogue.no_type + 1, len(feeds.mix)
        ratings, blocks, assumed = ["", *catalogue.ratings], [feeds.mix], {}
        nominal = Mix.plain(np.full(types, NOMINAL.hours), np.full(types, NOMINAL.cycles))
        for name in catalogue.counters:
            nominal = nominal.with_lane(Lane(counter=name), np.zeros(types), nominal.cycles[:, 0])
        for basis, mix in (
            (Basis.CATALOGUE, _from_catalogue(catalogue)),
            (Basis.FLEET_AVERAGE, _averages(catalogue, own, *carried)),
            (Basis.NONE, nominal),
        ):
            first = sum(map(len, blocks))
            assumed[basis] = first + np.arange(len(ratings) * types).reshape(-1, types)
            blocks += [mix.at_rating(rating) if rating else mix for rating in ratings]

        stated, coming = np.full((2, engines), -1)
        is_trusted = np.zeros(engines, dtype=bool)
        outlooks = outlooks[outlooks.day > -YEAR_DAYS]
        is_begun = outlooks.day <= 1
        outlooks = outlooks[~is_begun | ~np.isnan(np.fmin(outlooks.hours, outlooks.cycles))]
        for place, (engine, day) in enumerate(zip(outlooks.engine, outlooks.day, strict=True)):
            (stated if day <= 1 else coming)[engine] = sum(map(len, blocks))
            is_trusted[engine] |= -_TRUSTED_DAYS <= day <= 1
            rating = outlooks.rating[place] or ratings[feeds.engines.rating[engine]]
            said = _as_stated(own[np.array([engine])], outlooks[np.array([place])])
            blocks.append(said.at_rating(rating))
        return cls(Mix.stacked(blocks), stated, is_trusted, coming, feeds.engines.rating, assumed)

    def under(self, scenario: Scenario, ratings: Sequence[str]) -> Usages:
        shares = {
            Lane(rating=name) if name in ratings else Lane(name): share
            for name, share in scenario.missions.items()
        }
        mix = self.mix.remixed(shares) if shares else self.mix
        factor = np.full(len(mix), scenario.utilisation)
        return replace(self, mix=mix.scaled(factor, factor))

    def so_far(self, users: Users, prices: Sequence[Prices]) -> Usage:
        """For flying that is presumed."""
        return self._first(users, prices, (Basis.ENGINE, users.engine), self._stated(users))

    def ahead(self, users: Users, prices: Sequence[Prices]) -> Usage:
        """A statement that is old, or yet to begin, counts only where it is the harsher."""
        stated = self._stated(users)
        trusted = np.where(np.append(self.is_trusted, False)[users.engine], stated[1], -1)
        usage = self._first(
            users, prices, (Basis.STATED, trusted), (Basis.ENGINE, users.engine), stated
        )
        for rows in (stated[1], np.append(self.coming, -1)[users.engine]):
            if len(some := np.flatnonzero(rows >= 0)):
                other = self._priced(users[some], prices, Basis.STATED, rows[some])
                is_harsher = (other.life > usage.life[some]) | (usage.basis[some] == Basis.NONE)
                _put(usage, some, other, _serves(users[some], other) & is_harsher)
        return usage

    def _stated(self, users: Users) -> tuple[Basis, Ints]:
        return Basis.STATED, np.append(self.stated, -1)[users.engine]

    def _first(self, users: Users, prices: Sequence[Prices], *own: tuple[Basis, Ints]) -> Usage:
        rating = np.append(self.rating, 0)[users.engine]
        assumed = [(basis, rows[rating, users.type]) for basis, rows in self.assumed.items()]
        usage = Usage(*np.empty((4, len(users))), *np.full((2, len(users)), -1))
        for basis, rows in (*own, *assumed):
            if len(some := np.flatnonzero((usage.basis < 0) & (rows >= 0))):
                other = self._priced(users[some], prices, basis, rows[some])
                _put(usage, some, other, _serves(users[some], other) | (basis == Basis.NONE))
        return usage

    def _priced(self, users: Users, prices: Sequence[Prices], basis: Basis, rows: Ints) -> Usage:
        hours, cycles = (totals[rows] for totals in self.mix.totals())
        life = self.mix.life(rows, prices, users.pricing, 0)
        return Usage(
            np.where(hours > 0, hours, np.nan), cycles, *life, np.full(len(rows), basis), rows
        )


def _serves(users: Users, usage: Usage) -> Bools:
    """Hours with no life, or cycles with no hours, would give a risk of zero or no rate at all."""
    has_hours = (usage.hours > 0) | (~users.needs_hours & (usage.cycles > 0))
    return has_hours & ((usage.life > 0) | ~users.needs_life)


def _put(usage: Usage, rows: Ints, other: Usage, chosen: Bools) -> None:
    for own, new in zip(vars(usage).values(), vars(other).values(), strict=True):
        own[rows[chosen]] = new[chosen]


def _from_catalogue(catalogue: Catalogued) -> Mix:
    rows = [
        (None, None)
        if each.needs_csli and not each.cycles_per_day
        else (each.hours_per_day, each.cycles_per_day)
        for each in catalogue.part_types
    ]
    return Mix.plain(*np.array([*rows, (None, None)], dtype=float).T)


def _averages(catalogue: Catalogued, own: Mix, engine: Ints, part_type: Ints) -> Mix:
    """Over the engines that carry each part type, and have a usage of their own."""
    hours, cycles = own.totals()
    by_hours = np.array([*(each.per_hour > 0 for each in catalogue.part_types), False])
    kept = (hours[engine] > 0) & ((cycles[engine] > 0) | by_hours[part_type])
    engine, part_type, types = engine[kept], part_type[kept], len(by_hours)
    count = np.maximum(np.bincount(part_type, minlength=types), 1)
    hours, cycles = (
        np.column_stack([sum_by(part_type, lane[engine], types) / count for lane in table.T])
        for table in (own.hours, own.cycles)
    )
    return Mix(hours, cycles, own.lanes)


def _as_stated(own: Mix, outlook: Outlooks) -> Mix:
    """The engine's own missions, at the stated pace. What is not stated keeps its proportion."""
    hours, cycles = own.totals()
    if not (hours[0] > 0 and cycles[0] > 0):
        return Mix.plain(outlook.hours, outlook.cycles)
    by_hours, by_cycles = outlook.hours / hours, outlook.cycles / cycles
    either = np.nan_to_num(np.fmin(by_hours, by_cycles), nan=1)
    return own.scaled(*(np.where(np.isnan(each), either, each) for each in (by_hours, by_cycles)))
