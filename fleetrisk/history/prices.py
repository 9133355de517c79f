"""The life that flying uses: the catalogue's rates, its limits by rating, and a sheet's own."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntFlag
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetrisk.arrays import Floats, Ints
from fleetrisk.history.catalogue import Catalogued, Entry, Rate, latest
from fleetrisk.model.rating_limits import limits_by_rating

# A key is a group's number above a moment, so one sorted array holds every group's timeline.
MOMENT_BITS = 35
_PLAIN = Rate(0, 1)


class Mark(IntFlag):
    """What a span of flying may carry."""

    ESTIMATED = 1
    NO_RATE = 2
    SHARED = 4
    # With no rating, by a part whose limits depend on one; and with none after flying with one.
    UNRATED = 8
    AFTER_RATING = 16
    NOT_AUTHORISED = 32


# The other bits stand for the missions that directives ask after.
MISSION_MARKS = [1 << bit for bit in range(6, 63)]


def moment_key(group: Ints, moment: Ints | int) -> Ints:
    return (group << MOMENT_BITS) | moment


class Lane(NamedTuple):
    """Flying that has one price. Empty for none. The counts of a named counter are a lane too."""

    mission: str = ""
    rating: str = ""
    counter: str = ""


class PriceKey(NamedTuple):
    """All that sets a part's prices, besides the catalogue."""

    lineage: int
    # From its sheets: as in "B=24900; C=20100", the day of the catalogue's last revision before
    # that sheet, and the cycle factor.
    limits: str = ""
    limits_day: float = -np.inf
    factor: float = 1.0

    @property
    def number(self) -> int:
        """The same in every partition."""
        return int.from_bytes(hashlib.blake2b(repr(tuple(self)).encode(), digest_size=7).digest())


@dataclass(frozen=True)
class Prices:
    catalogue: Catalogued
    key: PriceKey
    # Limits by rating, and a move to another type, reprice the past: those known on this day.
    known_on: float = 0

    @cached_property
    def sheet_limits(self) -> dict[str, float | None]:
        return limits_by_rating(self.key.limits)

    @cached_property
    def entry(self) -> Entry | None:
        return self.catalogue.entry(self._types[-1][1], self.known_on)

    @cached_property
    def _types(self) -> list[tuple[float, str | None]]:
        types = self.catalogue.lineages[self.key.lineage].types
        return [(day, name) for day, name in types if day <= 0 or (name and day <= self.known_on)]

    @property
    def reference_life(self) -> float | None:
        catalogued = self.entry.part_type.reference_life if self.entry else None
        return catalogued or max(filter(None, self.sheet_limits.values()), default=None)

    @cached_property
    def weights(self) -> dict[str, float]:
        """The reference cycles in one flight cycle, at each rating that has a limit."""
        return self._weights(self.entry)

    @property
    def sheet_scale(self) -> float:
        """The reference cycles in one cycle of the sheet's highest limit."""
        own = {limit: name for name, limit in self.sheet_limits.items() if limit}
        return self.weights.get(own[max(own)], 1) if own else 1

    @property
    def depends_on_rating(self) -> bool:
        return len(set(self.weights.values())) > 1 or bool(self._barred(self.entry))

    def _is_superseded(self, entry: Entry | None) -> bool:
        return bool(entry and entry.part_type.reference_life and entry.day > self.key.limits_day)

    def _barred(self, entry: Entry | None) -> set[str]:
        listed = (entry and entry.part_type.rating_limits) or {}
        limits = self.sheet_limits | listed
        if not self._is_superseded(entry):
            limits |= {name: 0 for name, limit in self.sheet_limits.items() if limit == 0}
        return {name for name, limit in limits.items() if limit == 0}

    def _weights(self, entry: Entry | None) -> dict[str, float]:
        own = {name: limit for name, limit in self.sheet_limits.items() if limit}
        life = entry.part_type.reference_life if entry else None
        listed = (entry and entry.part_type.rating_limits) or {}
        weights, is_superseded = {}, self._is_superseded(entry)
        if own:
            # The catalogue's one limit stood for the sheet's equal one, or else for its highest.
            # A revision of it says nothing of the other ratings, and so never eases them.
            then = entry and self.catalogue.entry(entry.part_type.name, self.key.limits_day)
            was = then.part_type.reference_life if then else None
            anchor = was if was and was in own.values() else max(own.values())
            reference = life if life and listed else max(life or 0, anchor)
            weights = {
                name: 1.0 if is_superseded and limit == anchor and not listed else reference / limit
                for name, limit in own.items()
            }
        for name, limit in listed.items():
            if limit and life:
                weights[name] = max(life / limit, 0 if is_superseded else weights.get(name, 0))
        return {name: weight for name, weight in weights.items() if name not in self._barred(entry)}

    def lower_on_sheet(self) -> tuple[float, float] | None:
        """A limit by rating that binds because it is below the catalogue's, and the catalogue's."""
        if self.entry is None or self._is_superseded(self.entry):
            return None
        own, entry = self.sheet_limits, self.entry.part_type
        pairs = [(own.get(name), limit) for name, limit in (entry.rating_limits or {}).items()]
        pairs = pairs or [(max(filter(None, own.values()), default=None), entry.life_limit or 0)]
        return next(((low, high) for low, high in pairs if low and low < high), None)

    @property
    def has_other_limits(self) -> bool:
        """The catalogue's one limit is none of the sheet's, so it may since have been cut."""
        entry, own = (
            self.entry and self.entry.part_type,
            set(filter(None, self.sheet_limits.values())),
        )
        if not (entry and entry.life_limit and own) or entry.rating_limits:
            return False
        is_open = entry.life_limit not in own and not self._is_superseded(self.entry)
        return is_open and entry.life_limit < max(own)

    @cached_property
    def uses(self) -> tuple[bool, bool]:
        """Whether any of its rates counts hours; and whether any counts flight cycles."""
        names = {name for _, name in self._types}
        missions = {mission or "" for name, mission in self.catalogue.rates if name in names}
        rates = [self.rate(Lane(m), day) for m in {"", *missions} for day in self.change_days]
        return any(rate.per_hour for rate in rates), any(rate.per_cycle for rate in rates)

    @property
    def is_by_cycles(self) -> bool:
        """Whether flight cycles alone use its life."""
        return not (self.uses[0] or (self.entry and self.entry.part_type.per_counter))

    @cached_property
    def change_days(self) -> list[float]:
        days = self.catalogue.change_days(self.catalogue.lineages[self.key.lineage])
        return [day for day in days if day <= 0]

    def rate(self, lane: Lane, day: float) -> Rate:
        found, key = self.catalogue.rates_found, (self.key, self.known_on, lane, day)
        if key not in found:
            found[key] = self._never_lowered(day, partial(self._rate_as, lane=lane, day=day))
        return found[key]

    def balance_rate(self, day: float) -> Rate:
        """For the hours and cycles of a sheet that does not say how they were flown."""

        def default(then: Entry | None, now: Entry | None) -> Rate:
            rate = _default(then)
            return rate._replace(per_cycle=self.key.factor) if rate[:2] == _PLAIN[:2] else rate

        return self._never_lowered(day, default)

    def marks(self, lane: Lane) -> Mark:
        def has_rate(name: str | None) -> bool:
            return self._own_rate(name, lane, 0) is not None

        marks, is_own = Mark(0), has_rate(self._types[-1][1])
        if (
            not is_own
            and lane.rating not in self.weights
            and any(has_rate(n) for _, n in self._types)
        ):
            marks |= Mark.NO_RATE
        if lane.counter or lane.rating in self.weights:
            return marks
        if not lane.rating:
            return marks | Mark.UNRATED * self.depends_on_rating
        if lane.rating in self._barred(self.entry):
            return marks | Mark.NOT_AUTHORISED
        if is_own or not (self.weights or self.sheet_limits):
            return marks
        return marks | (Mark.NO_RATE if lane.rating in self.sheet_limits else Mark.NOT_AUTHORISED)

    def _never_lowered(
        self, day: float, price: Callable[[Entry | None, Entry | None], Rate]
    ) -> Rate:
        """As the type that it then was, unless a type that it became prices that flying higher."""
        catalogue, replaced = self.catalogue, self.catalogue.lineages[self.key.lineage].replaced
        former = [catalogue.replaced[place] for until, place in replaced if day < until]
        names = [latest(self._types, day), *(name for since, name in self._types if since > day)]
        rates = [price(entry, entry) for entry in former]
        rates += [price(catalogue.entry(n, day), catalogue.entry(n, self.known_on)) for n in names]
        kept = rates[0]
        for rate in rates[1:]:
            if rate.per_hour >= kept.per_hour and rate.per_cycle >= kept.per_cycle:
                kept = rate
        return kept

    def _own_rate(self, name: str | None, lane: Lane, day: float) -> Rate | None:
        named = (self.catalogue.rates.get((name or "", m), ()) for m in lane[:2] if m)
        return next(filter(None, (latest(rates, day) for rates in named)), None)

    def _rate_as(self, then: Entry | None, now: Entry | None, lane: Lane, day: float) -> Rate:
        name = then.part_type.name if then else ""
        if lane.counter:
            counted = (then and then.part_type.per_counter) or {}
            return _default(then)._replace(per_hour=0, per_cycle=counted.get(lane.counter, 0))
        own = self._own_rate(name, lane, day)
        rate = own or latest(self.catalogue.rates.get((name, None), ()), day) or _default(then)
        is_plain = not own and rate[:2] == _PLAIN[:2]
        weights = self._weights(now)
        has_no_limit = own and self.sheet_limits.get(lane.rating, 0) is None
        if has_no_limit or not (weights or is_plain):
            return rate
        by_limits = self.key.factor * weights.get(lane.rating, max(weights.values(), default=1))
        return rate._replace(per_cycle=by_limits if is_plain else max(rate.per_cycle, by_limits))


def _default(entry: Entry | None) -> Rate:
    if entry is None:
        return _PLAIN
    return Rate(entry.part_type.per_hour, entry.part_type.per_cycle, entry.file, entry.row)


class Tariff:
    """The periods of one lane's rate under each of some prices. With no lane, a balance's."""

    def __init__(self, prices: Sequence[Prices], lane: Lane | None) -> None:
        self.periods = [
            (place, day, each.balance_rate(day) if lane is None else each.rate(lane, day))
            for place, each in enumerate(prices)
            for day in each.change_days
        ]
        # A day that changes neither rate begins no period of pricing.
        changes = [
            (place, prices[place].catalogue.clock.start(day), *rate[:2])
            for before, (place, day, rate) in zip([None, *self.periods], self.periods, strict=False)
            if before is None or (before[0], before[2][:2]) != (place, rate[:2])
        ]
        place, moment, self.per_hour, self.per_cycle = (
            np.array(changes, float).reshape(-1, 4).T.copy()
        )
        self.keys = moment_key(place.astype(np.int64), moment.astype(np.int64))
        self._count = len(prices)

    def period(self, pricing: Ints, moment: Ints | int) -> Ints:
        return np.searchsorted(self.keys, moment_key(pricing, moment), side="right") - 1

    def lasting_from(self, moment: int) -> Ints:
        """For each of the prices, the period that runs from then on; -1 if another follows."""
        every = np.arange(self._count)
        then, last = (self.period(every, each) for each in (moment, (1 << MOMENT_BITS) - 1))
        return np.where(then == last, last, -1)

    def life(self, period: Ints, hours: NDArray[Any], cycles: NDArray[Any]) -> Floats:
        return np.asarray(hours * self.per_hour[period] + cycles * self.per_cycle[period])


def priced(amounts: Floats, rates: Floats) -> Floats:
    """A counter that the rate does not use need not be known."""
    return np.where(rates == 0, 0, amounts * rates)
