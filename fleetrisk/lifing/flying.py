"""Risk against hours still to be flown, summed over the ways that a part can fail."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.lifing.crossings import Brackets, crossings
from fleetrisk.lifing.curves import Forgets, HasCeiling, HazardCurves

# A tail too thin for a float is shown as this, never as zero.
LEAST_RISK = 1e-300
# No search looks further ahead: over a thousand years of unbroken flying.
FURTHEST_HOURS = 1e7
_LOG_BOUND = -math.log(LEAST_RISK)
# Where a hazard may fall as well as rise, each step of the search adds this share to its age.
_SEARCH_STEP = 0.02
# A peak is sought between the steps if one of them comes this near the limit, in logs.
_NEAR = -0.5
_ROUNDING = 1e-9
# How closely a jump across the limit is found, as a share of the age: roughly, and exactly.
_ROUGH, _FINE = 3e-3, 1e-7


@dataclass(frozen=True)
class Ageing:
    """One feature of many parts: its curves, each part's age, and the age that an hour adds."""

    curves: HazardCurves
    age: Floats
    per_hour: Floats

    def age_after(self, parts: Ints, hours: Floats) -> Floats:
        return self.age[parts] + self.per_hour[parts] * hours

    def hours_until(self, age: float) -> Floats:
        return np.maximum(age - self.age, 0) / self.per_hour

    def log_risk(self, parts: Ints, hours: Floats) -> Floats:
        """Log hazard per flying hour, this many hours from now."""
        log_hazard = self.curves.log_hazard(parts, self.age_after(parts, hours))
        return np.clip(log_hazard + np.log(self.per_hour[parts]), -_LOG_BOUND, _LOG_BOUND)

    def cumulative_hazard(self, hours: Floats) -> Floats:
        """Over these hours from now, if nothing is done."""
        parts = np.arange(len(hours))
        return self.curves.cumulative_hazard(parts, self.age, self.age_after(parts, hours))


@dataclass(frozen=True)
class _Rewound(Ageing):
    """From some hours ago. Until the age that is remembered, a feature stands at that age."""

    remembered_from: Floats

    def age_after(self, parts: Ints, hours: Floats) -> Floats:
        return np.maximum(super().age_after(parts, hours), self.remembered_from[parts])


def chance_of(cumulative_hazard: Floats) -> Floats:
    return np.maximum(-np.expm1(-cumulative_hazard), LEAST_RISK)


def hours_to_range_end(features: Sequence[Ageing]) -> Floats:
    return np.asarray(np.min([f.hours_until(f.curves.range_end) for f in features], axis=0))


def hours_to_risk(features: Sequence[Ageing], limit: float, horizon: Floats) -> Floats:
    """Hours until the risk per hour first reaches `limit`, or a model's range ends.

    Zero if that is so already, or if the risk rose to the limit earlier and has only fallen with
    age: flying on clears no part. Infinite if it is not so within `horizon` hours.
    """
    range_end = hours_to_range_end(features)
    end = np.minimum(np.minimum(horizon, range_end), FURTHEST_HOURS)
    hours, ceiling_hours = _search(features, limit, np.zeros(len(end)), end)

    may_have_fallen = np.zeros(len(end), dtype=bool)
    for each in features:
        if isinstance(each.curves, HasCeiling):
            may_have_fallen |= ceiling_hours == 0
        elif each.curves.rises_until > 0:
            may_have_fallen |= each.age > each.curves.rises_until
    if (doubtful := may_have_fallen & (hours > 0) & (range_end > 0)).any():
        hours[_was_over(features, limit, doubtful)] = 0
    # A range that ends with the horizon, as a study's may with the life limit, leaves it to bind.
    ends_first = (range_end == 0) | (range_end < horizon * (1 - _ROUNDING))
    return np.minimum(hours, np.where(ends_first, range_end, np.inf))


def _was_over(features: Sequence[Ageing], limit: float, chosen: Bools) -> Bools:
    """Whether the chosen parts' risk reached the limit in the past, at today's exchange rates."""
    firsts = [np.minimum(_remembered_from(each), each.age) for each in features]
    # While every hazard was rising, none was higher than it later became.
    falling = [
        np.maximum(each.age - np.maximum(first, each.curves.rises_until), 0) / each.per_hour
        for each, first in zip(features, firsts, strict=True)
    ]
    span = np.max(falling, axis=0)
    past = [
        _Rewound(each.curves, each.age - each.per_hour * span, each.per_hour, first)
        for each, first in zip(features, firsts, strict=True)
    ]
    # One step past today, so that a peak just behind the part has a look on either side.
    end = _next_look(past, np.arange(len(span)), span)
    hours, _ = _search(past, limit, np.where(chosen & (span > 0), 0, np.inf), end)
    return np.asarray(hours < span * (1 - 1e-5))


def _remembered_from(feature: Ageing) -> Floats:
    if isinstance(feature.curves, Forgets):
        return feature.curves.remembered_from(np.arange(len(feature.age)))
    # A hazard that falls from new never rose: the part has outlived its infant mortality.
    return feature.age * (feature.curves.rises_until == 0)


def _search(
    features: Sequence[Ageing], limit: float, start: Floats, end: Floats
) -> tuple[Floats, Floats]:
    """The hours to the limit; and those to where it is first possible, by any ceilings."""
    ceilings = [
        replace(each, curves=each.curves.ceiling()) if isinstance(each.curves, HasCeiling) else each
        for each in features
    ]
    if any(bound is not each for bound, each in zip(ceilings, features, strict=True)):
        start = _first_crossing(ceilings, limit, start, end, roughly=True)
    return _first_crossing(features, limit, start, end, roughly=False), start


def _first_crossing(
    features: Sequence[Ageing], limit: float, start: Floats, end: Floats, *, roughly: bool
) -> Floats:
    """Infinite if there is none by `end`. A rough answer is never late."""

    def excess(hours: Floats, parts: Ints) -> Floats:
        logs = (feature.log_risk(parts, hours) for feature in features)
        return np.asarray(reduce(np.logaddexp, logs) - math.log(limit))

    result = np.full(len(end), np.inf)
    if not len(parts := np.flatnonzero(np.isfinite(start))):
        return result
    found = Brackets(np.arange(len(end)), start.copy(), *np.full((3, len(end)), np.nan))
    below, level = found.low, found.at_low
    level[parts] = excess(below[parts], parts)
    result[level >= 0] = start[level >= 0]
    parts = parts[level[parts] < 0]
    # The risk may be rising at the start, so a look just before it stands in for the last.
    has_risen, before, level_before = np.ones(len(end), dtype=bool), start - 0.01, level.copy()
    while len(parts := parts[below[parts] < end[parts]]):
        ahead = np.minimum(_next_look(features, parts, below[parts]), end[parts])
        there = excess(ahead, parts)
        rises = there > level[parts]
        if (turns := has_risen[parts] & ~rises & (level[parts] > _NEAR)).any():
            turned = parts[turns]
            peak, top = _peak(excess, (before[turned], below[turned], ahead[turns]), turned)
            places, turned = np.flatnonzero(turns)[top >= 0], turned[top >= 0]
            ahead[places], there[places] = peak[top >= 0], top[top >= 0]
            below[turned], level[turned] = before[turned], level_before[turned]
        over = there >= 0
        found.high[parts[over]], found.at_high[parts[over]] = ahead[over], there[over]
        parts, ahead, there, rises = parts[~over], ahead[~over], there[~over], rises[~over]
        has_risen[parts], before[parts], level_before[parts] = rises, below[parts], level[parts]
        below[parts], level[parts] = ahead, there

    if len(found := found[~np.isnan(found.high)]):
        # In the log of the hours since new, a log hazard is nearly straight.
        flown = 1 + np.min([each.age / each.per_hour for each in features], axis=0).clip(0)
        low, high = (np.log1p(hours / flown[found.row]) for hours in (found.low, found.high))
        logs = crossings(
            lambda at, parts: excess(flown[parts] * np.expm1(at), parts),
            replace(found, low=low, high=high),
            _ROUGH if roughly else _FINE,
        )
        hours = flown[found.row] * np.expm1(logs - _ROUGH * roughly)
        # A part not yet at its limit never shows zero hours.
        result[found.row] = np.maximum(hours, found.low if roughly else 1e-6)
    return result


def _peak(
    excess: Callable[[Floats, Ints], Floats], looks: tuple[Floats, Floats, Floats], parts: Ints
) -> tuple[Floats, Floats]:
    """Where it is, and how high. Of three looks, the middle one is the highest."""
    from scipy.optimize.elementwise import find_minimum

    found: Any = find_minimum(  # type: ignore[call-overload]
        lambda hours, parts: -excess(hours, parts), looks, args=(parts,), tolerances={"xrtol": 1e-5}
    )
    return found.x, -found.f_x


def _next_look(features: Sequence[Ageing], parts: Ints, hours: Floats) -> Floats:
    """The furthest that a search can step without passing over a peak."""
    steps = []
    for feature in features:
        age = feature.age_after(parts, hours)
        target = np.maximum(feature.curves.rises_until, age * (1 + _SEARCH_STEP) + 1)
        steps.append((target - age) / feature.per_hour[parts])
    return np.asarray(hours + np.min(steps, axis=0))
