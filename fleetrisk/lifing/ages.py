"""What a sample says of each unit's life, and the likelihood of that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import Columns
from fleetrisk.lifing.censored import Family, Likelihood, Mixtures

# An exact age, as a span.
_NARROW = 1 - 1e-7


@dataclass(frozen=True)
class Ages(Columns):
    """`count` units came under observation sound at `entry`, and have a life from `low` to `high`.

    Where a crack may have been missed, those spans are only nominal, and `mixtures` has the rest.
    """

    low: Floats
    high: Floats
    count: Floats
    entry: Floats
    mixtures: Mixtures | None = None

    @cached_property
    def is_event(self) -> Bools:
        return np.isfinite(self.high)

    @cached_property
    def failures(self) -> int:
        return int(self.count[self.is_event].sum())

    @cached_property
    def oldest(self) -> float:
        return float(np.where(self.is_event, self.high, self.low).max(initial=0))

    @cached_property
    def is_exact(self) -> bool:
        """Each failure is at a known age."""
        return bool((self.low == self.high)[self.is_event].all())

    def __getitem__(self, rows: Ints | Bools) -> "Ages":
        return Ages(self.low[rows], self.high[rows], self.count[rows], self.entry[rows])

    def of_mode(self, chosen: Bools) -> "Ages":
        """A unit that failed in another way had lasted until then in this one."""
        ages = replace(self, high=np.where(chosen, self.high, np.inf))
        return ages[ages.is_event | (ages.low > 0)]

    def likelihood(self, family: Family) -> Likelihood:
        with np.errstate(divide="ignore"):
            if mixed := self.mixtures:
                logs = replace(mixed, low=np.log(mixed.low), high=np.log(mixed.high))
                return Likelihood.of_mixtures(family, logs)
            low, high, entry = np.log(self.low), np.log(self.high), np.log(self.entry)
        return Likelihood(family, low, high, self.count, entry=entry)

    def as_mixtures(self) -> Mixtures:
        if self.mixtures:
            return self.mixtures
        late = self.entry > 0
        low = np.append(self.low * np.where(self.low == self.high, _NARROW, 1), self.entry[late])
        high = np.append(self.high, np.full(late.sum(), np.inf))
        weight = np.append(self.count, -self.count[late])
        return Mixtures(np.arange(len(low)), low, high, np.ones(len(low)), weight)

    def exposure(self, shape: float) -> float:
        """The sum of age ** shape over what was seen to be survived, with the oldest age as 1."""

        def raised(age: Floats) -> Floats:
            return np.asarray(np.where(np.isinf(age), 0, age / self.oldest) ** shape)

        if (mixed := self.mixtures) and not self.failures:
            missed = mixed.share * (raised(mixed.low) - raised(mixed.high))
            return float(mixed.weight[mixed.unit] @ missed)
        return float(self.count @ (raised(self.low) - raised(self.entry)))
