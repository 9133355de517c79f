"""What the records show of each part: its entry, its inspections and its end.

docs/methods.md has the likelihood, under "Evidence from the fleet".
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fleetrisk.arrays import (
    Bools,
    Floats,
    Ints,
    begins_run,
    greatest_by,
    in_order,
    least_by,
    place_in_run,
)
from fleetrisk.columns import Columns
from fleetrisk.lifing.ages import Ages
from fleetrisk.lifing.censored import SMALLEST_EXTREME, Mixtures, NoMaximum

Event = Literal["crack", "failure"]
# Lives are kept to this.
_GRAIN = 1e-6
# The log of the chance that a sure inspection misses.
_NEVER = -50.0
# A life is cut into spans where a crack's chance of lasting has fallen by about these logs.
_CUTS = np.array([0.3, 0.7, 1.2, 2, 3, 5])
# Within a span, cracks are taken to begin as under this Weibull shape.
_USUAL_SHAPE = 3.0
_BURST_RATES = (math.log(0.01), math.log(1000))


@dataclass(frozen=True)
class Looks(Columns):
    """Inspections that bear on a model."""

    part: Ints
    day: Ints
    age: Floats
    method: np.ndarray
    # Empty for the whole part.
    feature: np.ndarray
    is_clear: Bools
    pod: Floats

    def up_to_first_event(self, failed_at: Floats) -> Looks:
        """Those at a known age, each once, in order of part and age."""
        cracks = self[~self.is_clear]
        cracked_at = least_by(cracks.part, cracks.age, len(failed_at))[self.part]
        is_first = np.where(self.is_clear, ~(self.age >= cracked_at), self.age == cracked_at)
        looks = self[is_first & ~np.isnan(self.age) & ~(self.age >= failed_at[self.part])]
        looks = looks[in_order(looks.part, looks.age, looks.day)]
        if (begins_run(looks.part) | (begins_run(looks.day) & looks.is_clear)).all():
            return looks
        kind = np.unique(looks.method + "\n" + looks.feature, return_inverse=True)[1]
        order = np.lexsort((kind, looks.day, looks.age, looks.part))
        looks, kind = looks[order], kind[order]
        is_new = (begins_run(looks.day) | begins_run(kind)) & looks.is_clear
        return looks[begins_run(looks.part) | begins_run(looks.is_clear) | is_new]


@dataclass(frozen=True)
class Service(Columns):
    """Ages are lives used. NaN is unknown, or never."""

    entry: Floats
    # Of the life at entry: the share that its first sheet puts after its last inspection.
    since_inspected: Floats
    age: Floats
    has_failed: Bools
    failed_at: Floats
    is_cracked: Bools
    looks: Looks

    def __getitem__(self, rows: Ints | Bools) -> Service:
        """`rows` are in order."""
        number = np.full(len(self), -1)
        number[rows] = np.arange(len(number[rows]))
        looks = replace(self.looks, part=number[self.looks.part])
        own = {f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "looks"}
        return Service(**own, looks=looks[looks.part >= 0])

    def from_new(self) -> Service:
        return replace(self, entry=self.entry * 0)

    def of_mode(self, chosen: Bools) -> Service:
        """The other parts' cracks and failures only end their records."""
        return replace(
            self,
            age=self.end,
            has_failed=self.has_failed & chosen,
            failed_at=np.where(chosen, self.failed_at, np.nan),
            is_cracked=self.is_cracked & chosen,
            looks=replace(self.looks, is_clear=self.looks.is_clear | ~chosen[self.looks.part]),
        )

    def covering(self, feature: str) -> Service:
        """Without the clear inspections of other features alone."""
        looks = self.looks
        covers = ~looks.is_clear | (looks.feature == "") | (looks.feature == feature)
        return replace(self, looks=looks[covers])

    @cached_property
    def cracked_at(self) -> Floats:
        cracks = self.looks[~self.looks.is_clear]
        return least_by(cracks.part, cracks.age, len(self))

    @cached_property
    def end(self) -> Floats:
        """The age to which it is known not to have failed."""
        last = np.fmax(self.age, greatest_by(self.looks.part, self.looks.age, len(self)))
        ended = np.where(self.has_failed, self.failed_at, self.cracked_at)
        return np.where(np.isnan(ended), last, ended)

    @cached_property
    def is_before_entry(self) -> Bools:
        """For each look."""
        return self.looks.age <= self.entry[self.looks.part] + _GRAIN

    @cached_property
    def sound_at(self) -> Floats:
        """The last age, up to its entry, at which it was known to have no crack."""
        stated = self.entry * (1 - np.where(self.since_inspected < 1, self.since_inspected, 0))
        earlier = self.looks[self.is_before_entry]
        return np.asarray(np.fmax(stated, greatest_by(earlier.part, earlier.age, len(self))))

    def seen(self, event: Event) -> Bools:
        """It came after the part's entry, at a known age."""
        return (self.cracked_at if event == "crack" else self.failed_at) > self.entry + _GRAIN

    def is_watched(self, event: Event) -> bool:
        """Whether any could have been seen."""
        if event == "crack":
            return not self.is_before_entry.all()
        return bool((self.end > self.entry + _GRAIN).any())

    def failure_ages(self) -> Ages:
        high = np.where(self.has_failed, self.failed_at, np.inf)
        ages = Ages(self.end, high, np.ones(len(self)), self.entry)
        return ages[(self.end > self.entry + _GRAIN) & ~np.isnan(high)]

    def crack_ages(self) -> Ages:
        """With failures among them, how soon a crack fails is fitted too."""
        from scipy.optimize import minimize_scalar

        first = np.fmin(self.cracked_at, self.failed_at)
        is_sound = ~self.is_cracked & ~self.has_failed & (self.end > self.entry + _GRAIN)
        parts = self[is_sound | (first > self.entry + _GRAIN)]
        bursts = int((parts.has_failed & np.isnan(parts.cracked_at)).sum())
        if not bursts:
            return parts[np.unique(parts.looks.part[~parts.is_before_entry])]._ages(0)

        def cost(log_rate: float) -> float:
            likelihood = parts._ages(math.exp(log_rate)).likelihood(SMALLEST_EXTREME)
            try:
                return -likelihood.maximum()[1] - bursts * log_rate
            except NoMaximum:
                return 1e12

        best = minimize_scalar(cost, bounds=_BURST_RATES, options={"xatol": 0.05})
        return parts._ages(math.exp(best.x))

    def _ages(self, burst_rate: float) -> Ages:
        """A crack that began at x lasts to t with the chance (x / t) ** `burst_rate`."""
        clear = self.looks[self.looks.is_clear & ~self.is_before_entry]
        start, found = self.sound_at, np.fmin(self.cracked_at, self.failed_at)
        last, is_sound = (
            np.fmax(start, greatest_by(clear.part, clear.age, len(self))),
            np.isnan(found),
        )
        nominal = Ages(last, np.where(is_sound, np.inf, found), np.ones(len(self)), start)
        if not burst_rate and (clear.pod == 1).all():
            return nominal
        end = np.where(is_sound, self.end if burst_rate else last, found)
        seen = _spans(start, end, is_sound, clear, burst_rate)
        late = self.entry > 0
        entry = self.entry[late] if burst_rate else start[late]
        given = _spans(start[late], entry, entry >= 0, clear[clear.part[:0]], burst_rate)
        mixtures = Mixtures(
            np.append(seen.unit, given.unit + len(self)),
            np.append(seen.low, given.low),
            np.append(seen.high, given.high),
            np.append(seen.share, given.share),
            np.append(seen.weight, -given.weight),
        )
        return replace(nominal, mixtures=mixtures)


def _spans(start: Floats, end: Floats, is_sound: Bools, clear: Looks, rate: float) -> Mixtures:
    """Where each part's crack may have begun, with the chance that it then went unnoticed."""
    everyone = np.arange(len(start))
    cuts = np.exp(-np.append(0, _CUTS if rate else []) / (rate + _USUAL_SHAPE))
    part = np.append(clear.part, np.repeat(everyone, len(cuts)))
    high = np.append(clear.age, np.outer(end, cuts))
    with np.errstate(divide="ignore"):
        misses = np.append(np.maximum(np.log1p(-clear.pod), _NEVER), np.zeros(len(end) * len(cuts)))
    order = np.lexsort((-high, part))
    order = order[high[order] > start[part[order]]]
    part, high, misses = part[order], high[order], misses[order]

    total = np.cumsum(misses)
    missed = total - (total - misses)[np.arange(len(part)) - place_in_run(part)]
    low = np.where(np.roll(begins_run(part), -1), start[part], np.roll(high, -1))
    kept = (low < high) & (missed > _NEVER + 1)
    part, low, high, share = part[kept], low[kept], high[kept], np.exp(missed[kept])
    if rate:
        power, ratio = rate + _USUAL_SHAPE, low / high
        mean = _USUAL_SHAPE / power * (1 - ratio**power) / (1 - ratio**_USUAL_SHAPE)
        share = np.maximum(share * mean * (high / end[part]) ** rate, 1e-300)

    sound = everyone[is_sound]
    order = np.argsort(np.append(part, sound), kind="stable")
    later = (sound, end[sound], np.full(len(sound), np.inf), np.ones(len(sound)))
    part, low, high, share = (
        np.append(own, more)[order]
        for own, more in zip((part, low, high, share), later, strict=True)
    )
    return Mixtures(part, low, high, share, np.ones(len(start)))
