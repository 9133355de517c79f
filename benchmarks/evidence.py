"""Simulated fleets with a known truth: bias, false alarms, a planted batch, and coverage.

python -m benchmarks.evidence
"""

import sys

import numpy as np
import pyarrow as pa

from fleetrisk.life.batches import TypeSearch
from fleetrisk.life.estimates import Estimate, Fitting, Unsupported, best_fit
from fleetrisk.lifing.ages import Ages
from fleetrisk.lifing.censored import SMALLEST_EXTREME
from fleetrisk.lifing.failure_counts import DEVIATES, Count, Doubt
from fleetrisk.lifing.service_records import Looks
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.weibull import Weibull
from fleetrisk.rules import excess
from fleetrisk.runs.evidence import Standing, TypeRecords

SHAPE, SCALE, POD, STEP, LOOKS = 3.0, 12_000.0, 0.6, 1000.0, 3
PART_TYPE = PartType.model_validate(
    {"name": "Disc", "part_numbers": ["D"], "risk_limit": 0.1}
    | {"inspection": {"method": "ECI", "pod": {"ECI": POD}}}
    | {"feature": [{"name": "bore", "model": "weibull", "shape": SHAPE, "scale": SCALE}]}
)


def fleet(seed, count, hazard=1.0, bursts=None):
    """Parts enter sound at up to 8,000 cycles, the lowest serials oldest. They are inspected three
    times, and fly on a little. A crack fails at about `bursts` times the age at which it began."""
    chance = np.random.default_rng(seed)
    entry = np.sort(chance.uniform(0, 8000, count).round())[::-1]
    cracks = SCALE * ((entry / SCALE) ** SHAPE + chance.exponential(size=count) / hazard) ** (
        1 / SHAPE
    )
    fails = (
        cracks * (1 + (bursts - 1) * chance.lognormal(0, 0.5, count)) if bursts else cracks + np.inf
    )
    ages, end = entry[:, None] + STEP * np.arange(1, LOOKS + 1), entry + STEP * (LOOKS + 0.5)
    finds = (ages > cracks[:, None]) & (chance.random(ages.shape) < POD) & (ages < fails[:, None])
    part, turn = np.nonzero((np.cumsum(finds, axis=1) - finds == 0) & (ages < fails[:, None]))
    failed = ~finds.any(axis=1) & (fails < end)
    words = (np.full(len(part), text, object) for text in ("ECI", ""))
    looks = Looks(part, turn, ages[part, turn], *words, ~finds[part, turn], np.ones(len(part)))
    none = entry * np.nan
    return Standing(entry, none, none, end, failed, np.where(failed, fails, np.nan)).service(
        PART_TYPE, looks
    )


def bias(fleets, count, bursts=None):
    """The mean errors of the log shape and log scale, and how often the shape's bounds hold it."""
    fits = [
        best_fit(fleet(seed, count, bursts=bursts).crack_ages(), SMALLEST_EXTREME)
        for seed in range(fleets)
    ]
    shapes = np.log([each.slope / SHAPE for each in fits])
    scales = [each.location / each.slope - np.log(SCALE) for each in fits]
    return (
        shapes.mean(),
        np.mean(scales),
        np.mean(np.abs(shapes) < [1.96 * f.slope_error for f in fits]),
    )


def alarms(fleets, count, hazard=1.0):
    """Each fleet is judged once with its cracks lying hidden, and once with them bursting."""

    def rings(seed):
        cracks = excess.excess_of_cracks(PART_TYPE.hazards, fleet(seed, count, hazard))
        failures = excess.excess_of_failures(
            PART_TYPE, fleet(seed + fleets, count, hazard, 1), None
        )
        return excess.comparison(cracks, failures)["significant_excess"]

    return np.mean([rings(seed) for seed in range(fleets)])


def suspects(seed, count, hazard=1.0, bursts=None):
    serials = [f"S{number:05}" for number in range(count)]
    names = pa.table({"part_number": ["D"] * count, "serial": serials, "feature": [""] * count})
    search = TypeSearch(TypeRecords(PART_TYPE, fleet(seed, count, hazard, bursts), names), {})
    return [(s, search.reached(s)) for s in search.suspects(0.05 / max(search.comparisons, 1))]


def false_findings(fleets, count):
    return np.mean(
        [bool(suspects(seed, count, bursts=1 if seed % 2 else None)) for seed in range(fleets)]
    )


def planted(fleets, count):
    """One serial in 25, in a row, has ten times the hazard. How often the worst suspect is mostly
    of them, and the share of them that its draft directive reaches."""
    is_bad = np.arange(count) // (count // 25) == 10
    found = [suspects(seed, count, np.where(is_bad, 10, 1))[:1] for seed in range(fleets)]
    hits = [
        reach[is_bad].mean()
        for each in found
        for s, reach in each
        if is_bad[s.members].mean() > 0.5
    ]
    return len(hits) / fleets, np.mean(hits)


def coverage(histories, further):
    """Of the forecast's interval, with the fit's uncertainty and without. 1,700 units of up to
    2,000 hours have had about six failures, and each survivor flies `further` hours more."""
    chance, held = np.random.default_rng(further), []
    while len(held) < histories:
        ages, lives = 50 + 1950 * chance.beta(1, 3, 1700), 11_000 * chance.weibull(2, 1700)
        sample = Ages(
            np.minimum(ages, lives), np.where(lives < ages, lives, np.inf), ages * 0 + 1, ages * 0
        )
        try:
            model = Estimate(sample, Fitting()).feature()
        except Unsupported:
            continue
        flying = ages[lives > ages]
        fitted = _count(model, flying, further)
        varied = [
            [_count(model.varied(s, level), flying, further) for level in DEVIATES]
            for s in DEVIATES
        ]
        moments = np.array([[(each.mean, each.narrowing) for each in row] for row in varied])
        doubt = Doubt(np.array([fitted.mean, fitted.narrowing]), moments)
        came = ((lives > ages) & (lives < ages + further)).sum()
        intervals = fitted.interval_under([doubt], 0.95), fitted.interval(0.95)
        held.append([low <= came <= high for low, high in intervals])
    return np.mean(held, axis=0)


def _count(model: Weibull, ages, further):
    return Count.of(
        -np.expm1(-model.curves(None, []).cumulative_hazard(None, ages, ages + further))
    )


def shape_bias(samples, units, share):
    """The mean shape over the true one, plain and corrected, when the test stops at that share."""
    chance, shapes, stop = np.random.default_rng(units), [], -np.log(max(1 - share, 1e-99))
    for lives in chance.exponential(size=(samples, units)):
        ages = Ages(
            np.minimum(lives, stop), np.where(lives < stop, lives, np.inf), lives * 0 + 1, lives * 0
        )
        if ages.failures > 2:
            fit = best_fit(ages, SMALLEST_EXTREME)
            shapes.append((fit.slope, fit.corrected(1 + ages.failures / units)[0]))
    return np.mean(shapes, axis=0)


def figures():
    """Each with its name, and the least and most that it should be."""
    for name, bursts, fleets in (("cracks", None, 400), ("cracks and failures", 1.15, 20)):
        shape, scale, held = bias(fleets, 2000, bursts)
        yield f"Bias of the shape, from {name}", shape, -0.03, 0.03
        yield f"Bias of the scale, from {name}", scale, -0.02, 0.02
        if not bursts:
            yield "The shape's bounds cover", held, 0.92, 0.99
    yield "False alarms of the excess test", alarms(1000, 500), 0, 0.05
    yield "Alarms at twice the hazard", alarms(50, 500, 2), 0.95, 1
    yield "False findings of the search", false_findings(200, 1000), 0, 0.05
    found, reached = planted(40, 2000)
    yield "A planted serial range is found", found, 0.95, 1
    yield "The share of it that the draft reaches", reached, 0.95, 1
    for further in (300, 1500):
        doubted, trusted = coverage(200, further)
        yield f"The interval covers, {further:,} hours ahead", doubted, 0.92, 0.99
        yield "  with the fit taken as true", trusted, 0, 1
    for name, units, share in (("8 units, all failed", 8, 1), ("about 8 failed in 400", 400, 0.02)):
        plain, corrected = shape_bias(3000, units, share)
        yield f"Shape over the truth, {name}", plain, 1, 2
        yield "  corrected", corrected, 0.95, 1.05


def main():
    misses = 0
    for name, value, least, most in figures():
        misses += (is_miss := not least <= value <= most)
        print(f"{name:50}{value:8.3f}{'  MISS' * is_miss}", flush=True)
    return misses


if __name__ == "__main__":
    sys.exit(main())
