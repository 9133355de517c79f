"""A study in the terms of the mathematics."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.lifing.damage.anomalies import Anomalies
from fleetrisk.lifing.damage.detection import Detection
from fleetrisk.lifing.damage.intensity import STEEP, Section
from fleetrisk.lifing.damage.loading import Loading
from fleetrisk.lifing.damage.visits import Intervals


@dataclass(frozen=True, eq=False)
class Place:
    """A zone, or one location that a hole feature's anomalies are all taken to have."""

    name: str
    # The number of its hole feature. Only a feature's worst place counts; zones add.
    feature: int
    section: Section
    anomalies: Anomalies
    # The area or volume that the anomaly curve multiplies, after any factor and credit.
    amount: float
    # An embedded anomaly's centre lies between these depths.
    depth: tuple[float, float] = (0.0, 0.0)
    # Falling multiples of the stress profile, at equal steps through the amount.
    spread: tuple[float, ...] = (1.0,)

    is_at_hole: bool = False

    @property
    def crack(self) -> str:
        """As a study names it."""
        is_through = self.is_at_hole and self.section.kind == "edge"
        return "through" if is_through else self.section.kind

    def stress_factor(self, share: Floats) -> Floats:
        return np.interp(share * (len(self.spread) - 1), range(len(self.spread)), self.spread)


@dataclass(frozen=True)
class Look:
    """An inspection at a fixed age, of this share of parts."""

    age: float
    detection: Detection
    share: float


@dataclass(frozen=True)
class Opportunities:
    """An inspection at each shop visit past the soft time, of this share of parts."""

    intervals: Intervals
    soft_time: float
    detection: Detection
    share: float


@dataclass(frozen=True)
class Scatter:
    """Copp's equations 9, 10 and 3. Stress and life are lognormal; the residual scale is normal."""

    stress: float = 0.0
    life: float = 0.0
    residual: float = 0.0
    stress_median: float = 1.0
    life_median: float = 1.0
    residual_mean: float = 1.0

    @property
    def variations(self) -> tuple[float, float, float]:
        return self.stress, self.life, self.residual

    def factors(
        self, stress: Floats, life: Floats, residual: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """From standard normal values."""
        return (
            self.stress_median * np.exp(log_deviation(self.stress) * stress),
            self.life_median * np.exp(log_deviation(self.life) * life),
            self.residual_mean + self.residual * residual,
        )


def log_deviation(variation: float) -> float:
    """Of a lognormal with this coefficient of variation."""
    return math.sqrt(math.log1p(variation**2))


@dataclass(frozen=True, eq=False)
class Problem:
    places: tuple[Place, ...]
    is_holes: bool
    loading: Loading
    service_life: float
    scatter: Scatter
    looks: tuple[Look, ...]
    opportunities: Opportunities | None
    tolerance: float

    @property
    def is_inspected(self) -> bool:
        return bool(self.looks or self.opportunities)

    @property
    def sections(self) -> list[Section]:
        return [place.section for place in self.places]

    @property
    def size_steps(self) -> int:
        """Steep gradients need more, as does residual stress; minor cycles set in by steps."""
        has_onsets = len({cycle.onset for cycle in self.loading.cycles}) > 1
        is_steep = self.is_holes or any(each.steepness > STEEP for each in self.sections)
        return 160 if is_steep or has_onsets else 96 if self.has_residual else 48

    @cached_property
    def has_residual(self) -> bool:
        return any(section.residual.any() for section in self.sections)

    @cached_property
    def features(self) -> list[list[int]]:
        """The places of each hole feature; or each zone alone."""
        numbers = sorted({place.feature for place in self.places})
        return [[n for n, p in enumerate(self.places) if p.feature == f] for f in numbers]

    def limiting(self, by_place: Floats) -> Ints:
        return np.array([max(places, key=by_place.__getitem__) for places in self.features])

    def total(self, by_place: Floats) -> Floats:
        """Expected fractures in the part, from those at each place along the first axis."""
        if not self.is_holes:
            return np.asarray(by_place.sum(axis=0))
        return np.asarray(sum(by_place[places].max(axis=0) for places in self.features))

    def judged(self, by_place: Floats) -> float:
        """The risk that the target applies to: the worst hole feature's, or that of all zones."""
        return -math.expm1(-(by_place.max() if self.is_holes else by_place.sum()))
