"""Failure modes and groups: fitted apart, or noticed inside a pooled fit."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, xlogy

from fleetrisk.arrays import Bools, Floats
from fleetrisk.errors import FleetRiskError
from fleetrisk.life.common import Plot, Result, draw
from fleetrisk.life.estimates import Estimate, Fitting, Unsupported, best_fit
from fleetrisk.lifing.ages import Ages
from fleetrisk.lifing.censored import Family, NoMaximum

BLANK = "(blank)"
_MOST_GROUPS, _MOST_SEARCHED, _MOST_PANELS = 100, 12, 12
_SIGNIFICANCE, _MISFIT = 0.05, 0.01
_BANDS, _FEWEST_A_BAND = 5, 4
_HEADING = "# The ages are taken as reference cycles.\n"


@dataclass(frozen=True)
class Split:
    """Of modes, every unit is at risk of each. Of groups, a unit is in one."""

    by: str
    labels: np.ndarray
    is_event: Bools
    is_modes: bool
    # The sample for the rows that have some labels.
    ages: Callable[[Bools], Ages]

    @property
    def names(self) -> list[str]:
        return sorted(set(self.labels[self.is_event] if self.is_modes else self.labels))


def fitted(
    ages: Ages, how: Fitting, asked: Split | None, others: Sequence[Split], plot: Plot
) -> Result:
    """Pooled, and apart if `asked`. The `others` are searched for what pooling hides."""
    estimates: dict[str, Estimate] = {}
    try:
        pooled = estimates[""] = Estimate(ages, how)
        result = pooled.result()
        result["catalogue_entry"] = _HEADING + result["catalogue_entry"]
        result["warnings"] += _hidden(pooled, how, [asked] if asked else others, asked is None)
    except Unsupported as refusal:
        if asked is None:
            raise
        result = {"refused": str(refusal), "warnings": []}
    if asked:
        estimates, groups = _apart(asked, how)
        caveat = "# Each is for its own group's part type.\n" * (not asked.is_modes)
        entries = [each["catalogue_entry"] for each in groups if each["catalogue_entry"]]
        for each in groups:
            said = [each["refused"]] if each["refused"] else each["warnings"]
            result["warnings"] += [f"{each['group']}: {warning}" for warning in said]
        result |= {"by": asked.by, "by_kind": "modes" if asked.is_modes else "groups"}
        result |= {"groups": groups}
        result["catalogue_entry"] = _HEADING + caveat + "\n".join(entries) if entries else None
    if estimates:
        draw(
            plot,
            lambda: [each.panel(name) for name, each in list(estimates.items())[:_MOST_PANELS]],
        )
    return result


def _apart(split: Split, how: Fitting) -> tuple[dict[str, Estimate], list[Result]]:
    if len(split.names) > _MOST_GROUPS:
        raise FleetRiskError(
            f"{split.by} has {len(split.names):,} values. The most is {_MOST_GROUPS}."
        )
    estimates, groups = {}, []
    for name in split.names:
        ages = split.ages(split.labels == name)
        try:
            estimates[name] = Estimate(ages, how.model_copy(update={"name": name}))
            groups.append({"group": name, "refused": None, **estimates[name].result()})
        except Unsupported as refusal:
            counts = {"units": int(ages.count.sum()), "failures": ages.failures}
            groups.append(
                {"group": name, "refused": str(refusal), **counts, "catalogue_entry": None}
            )
    keys = dict.fromkeys(key for group in groups for key in group)
    return estimates, [keys | group for group in groups]


def _hidden(pooled: Estimate, how: Fitting, splits: Sequence[Split], advise: bool) -> Iterator[str]:
    """Each label against all the others, with the chance of a false warning shared among them."""
    trials = [
        (split, name)
        for split in splits
        if 1 < len(names := split.names) <= _MOST_SEARCHED and how.shape is None
        for name in (names if len(names) > 2 else names[:1])
    ]
    warned: set[str] = set()
    for split, name in trials:
        if split.by in warned:
            continue
        sides = [split.ages((split.labels == name) == side) for side in (True, False)]
        if split.is_modes:
            chance = _like_slopes(sides, how.family)
        else:
            chance = _like_lives(sides, how.family, pooled.parameters)
        if chance * len(trials) < _SIGNIFICANCE:
            warned.add(split.by)
            kind = "failure modes" if split.is_modes else "groups"
            yield (
                f"The pooled fit hides {kind} that differ by {split.by}: {name} is unlike the rest"
                f" (p = {chance * len(trials):.1g})."
                + f" Fit them apart, with --by {split.by}."
                * advise
            )
    if not warned and (chance := _follows_the_line(pooled, how.family)) < _MISFIT:
        yield (
            f"The failures do not follow this fit (p = {chance:.1g}). It may pool several failure"
            " modes or groups: see --plot and --by."
        )


def _like_slopes(sides: Sequence[Ages], family: Family) -> float:
    """Wald's test. Modes of one slope make up a life of that slope, and hide nothing."""
    try:
        one, other = (best_fit(ages, family) for ages in sides)
    except Unsupported:
        return 1.0
    gap = math.log(one.slope / other.slope) / math.hypot(one.slope_error, other.slope_error)
    return float(chdtrc(1, gap**2))


def _like_lives(sides: Sequence[Ages], family: Family, pooled: Floats) -> float:
    """By likelihood ratio. A side with too few failures for a slope keeps the pooled one."""
    gain = 0.0
    for ages in filter(len, sides):
        likelihood = ages.likelihood(family)
        along = None if ages.failures > 2 else np.array([0.0, 1.0])
        try:
            best = likelihood.maximum(pooled, along)[1] if ages.failures else 0.0
        except NoMaximum:
            continue
        with np.errstate(all="ignore"):
            gain += best - likelihood.at(pooled)[0]
    return float(chdtrc(2, 2 * max(gain, 0)))


def _follows_the_line(pooled: Estimate, family: Family) -> float:
    """The failures in some bands of age, against the fit's hazard in each."""
    ages = pooled.ages
    if not ages.is_exact or ages.failures < _BANDS * _FEWEST_A_BAND:
        return 1.0
    start, end = (-family.log_above(pooled.z(each)) for each in (ages.entry, ages.low))
    failed, count = end[ages.is_event], ages.count[ages.is_event]
    shares = np.arange(1, _BANDS) / _BANDS
    edges = np.unique(np.quantile(failed, shares, weights=count, method="inverted_cdf"))
    found = np.bincount(np.searchsorted(edges, failed), count, len(edges) + 1)
    so_far = [ages.count @ (np.minimum(end, e) - np.minimum(start, e)) for e in (*edges, np.inf)]
    expected = np.maximum(np.diff(so_far, prepend=0), 1e-300)
    deviance = 2 * float((xlogy(found, found / expected) - found + expected).sum())
    return float(chdtrc(len(edges), max(deviance, 0)))
