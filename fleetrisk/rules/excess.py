"""The cracks and failures that a part type's models expect, beside those on record."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from scipy.special import pdtrc

from fleetrisk.arrays import Bools, Floats
from fleetrisk.lifing.curves import Inspections
from fleetrisk.lifing.findings import chances_since_entry
from fleetrisk.lifing.service_records import Service
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.model.pod import one_chance

# Of a false alarm on a part type. Cracks and failures each have half.
SIGNIFICANCE = 0.05
# Chances are added as whole numbers of this, so that no order matters.
_UNIT = 1e-12
# From some parts, and a life used for each, to their hours since new.
Hours = Callable[[Any, Floats], Floats]


@dataclass(frozen=True)
class Tally:
    trials: int = 0
    found: int = 0
    units: int = 0

    @classmethod
    def of(cls, expected: Floats, found: int, unaged: int = 0) -> "Tally":
        """What came at an unknown age counts against the model, though none could be expected."""
        whole, rest = np.divmod(np.minimum(expected, 1e6), 1)
        units = int(whole.sum()) * round(1 / _UNIT) + int(
            np.ceil(rest / _UNIT).astype(np.int64).sum()
        )
        return cls(len(expected) + unaged, found + unaged, units)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def expected(self) -> float:
        return self.units * _UNIT

    @property
    def p_value(self) -> float:
        """The Poisson chance of at least as many."""
        return float(pdtrc(self.found - 1, self.expected)) if self.found else 1.0


@dataclass(frozen=True)
class Excess:
    """What came before the parts' entry may be only some of what did. So it is tested apart, where
    it can raise the alarm and cannot still it."""

    since_entry: Tally = Tally()
    before_entry: Tally = Tally()

    def __add__(self, other: "Excess") -> "Excess":
        return Excess(self.since_entry + other.since_entry, self.before_entry + other.before_entry)

    @property
    def earlier(self) -> Tally:
        return self.before_entry if self.before_entry.found else Tally()

    @property
    def whole(self) -> Tally:
        return self.since_entry + self.earlier

    @property
    def p_value(self) -> float:
        tests = [each.p_value for each in (self.since_entry, self.earlier) if each.trials]
        return min(min(tests, default=1.0) * max(len(tests), 1), 1.0)

    @property
    def is_significant(self) -> bool:
        return self.p_value < SIGNIFICANCE / 2


def is_complete(part_type: PartType) -> bool:
    return bool(part_type.hazards) and all(each.complete_from_new for each in part_type.hazards)


def pods_of(part_type: PartType, methods: np.ndarray) -> Floats:
    """A method with no POD is taken to find every crack."""
    pods = np.ones(len(methods))
    for name, pod in (part_type.inspection.pod if part_type.inspection else {}).items():
        pods[methods == name] = one_chance(pod)
    return pods


def crack_chances(features: Sequence[FeatureModel], service: Service) -> Floats | None:
    """That each look finds one, by the life to a crack. None if no model gives that life."""
    looks, logs = service.looks, []
    for feature in features:
        if feature.cracked_by(np.ones(1)) is not None:
            covers: Bools = (
                ~looks.is_clear | (looks.feature == "") | (looks.feature == feature.name)
            )
            chances = chances_since_entry(service, feature.cracked_by, covers)  # type: ignore[arg-type]
            logs.append(np.log1p(-np.minimum(chances, 1 - 1e-15)))
    return -np.expm1(np.sum(logs, axis=0)) if logs else None


def excess_of_cracks(features: Sequence[FeatureModel], service: Service) -> Excess:
    if (chances := crack_chances(features, service)) is None:
        return Excess()
    is_crack, before = ~service.looks.is_clear, service.is_before_entry
    unaged = int((service.is_cracked & np.isnan(service.cracked_at) & ~service.has_failed).sum())
    return Excess(
        Tally.of(chances[~before], int(is_crack[~before].sum()), unaged),
        Tally.of(chances[before], int(is_crack[before].sum())),
    )


def failure_hazards(
    part_type: PartType, service: Service, hours: Hours, start: Floats, end: Floats
) -> Floats:
    """Of each part between two lives, with the credit of each inspection from then on."""
    pods = dict(sorted(part_type.inspection.pod.items())) if part_type.inspection else {}
    hazards = np.zeros(len(service))
    for feature in part_type.hazards:
        looks = service.covering(feature.name).looks
        looks = looks[looks.is_clear & np.isin(looks.method, list(pods))]
        method = np.searchsorted(np.array(list(pods), object), looks.method)
        credits = Inspections.of(len(service), looks.part, looks.age, method)
        part, known, first, last = credits.stretches(start, end)
        if feature.clock == "tsn":
            first, last = hours(part, first), hours(part, last)
        if len(flown := np.flatnonzero(last > first)):
            curves = feature.curves(known.select(flown), list(pods.values()))
            each = curves.cumulative_hazard(np.arange(len(flown)), first[flown], last[flown])
            hazards += np.bincount(part[flown], each, len(service))
    return hazards


def excess_of_failures(part_type: PartType, service: Service, hours: Hours) -> Excess:
    if not part_type.hazards:
        return Excess()
    entry, end = service.entry, service.end
    seen, is_aged = service.seen("failure"), ~np.isnan(service.failed_at)
    since = failure_hazards(part_type, service, hours, entry, end)[end > entry]
    excess = Excess(Tally.of(since, int(seen.sum()), int((service.has_failed & ~is_aged).sum())))
    if earlier := int((is_aged & ~seen).sum()):
        before = failure_hazards(part_type, service, hours, entry * 0, np.minimum(entry, end))
        excess += Excess(before_entry=Tally.of(before, earlier))
    return excess


def comparison(cracks: Excess, failures: Excess | None, rejections: int = 0) -> dict[str, Any]:
    """With no `failures`, none is on record, and none was reckoned."""
    failed = failures or Excess()
    return {
        "inspections": cracks.whole.trials,
        "cracks_found": cracks.whole.found,
        "cracks_expected": cracks.whole.expected,
        "p_value": cracks.p_value,
        "failures_found": failed.whole.found,
        "failures_expected": failures and failures.whole.expected,
        "failures_p_value": failed.p_value,
        "significant_excess": cracks.is_significant or failed.is_significant,
        "found_before_entry": cracks.earlier.found + failed.earlier.found,
        "rejections": rejections,
    }
