"""The cracks and failures that the catalogue of a past date expected, beside those that came."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleetrisk.arrays import Floats, Ints
from fleetrisk.errors import counted, listed
from fleetrisk.life.common import Plot, Result, checked, draw
from fleetrisk.life.fleet_fit import age_of_run, read
from fleetrisk.lifing.failure_counts import Count
from fleetrisk.reports.charts import Line, Panel
from fleetrisk.rules import excess
from fleetrisk.rules.excess import Excess, Tally
from fleetrisk.runs.evidence import TypeRecords

_KINDS = ("cracks", "failures")
_MOST_PERIODS = 60
_CONFIDENCE = 0.95


@checked
def backtest(
    records: Any,
    part_types: Any,
    earlier: Any,
    earlier_types: Any,
    since: dt.date,
    *,
    complete_from_new: bool = False,
    plot: Plot = None,
) -> Result:
    """`earlier` and `earlier_types` are the records and the catalogue as of `since`, or as of the
    first sheet if that is later."""
    as_of = records.as_of
    ends, first = _period_ends(since, as_of), (since - as_of).days
    then = {entry.name: entry for entry in earlier_types}
    models = [then.get(entry.name, entry) for entry in part_types]
    # By kind, then expected and found, then period.
    total, rows, warnings = np.zeros((2, 2, len(ends))), [], age_of_run(records)
    for entry in models:
        parts = read(records, entry, complete_from_new)
        if not len(parts.service):
            continue
        lives = (
            _lives_then(parts, earlier.of(entry)) if earlier.as_of == since else parts.service.entry
        )
        cracks, failures = _cracks(parts, first, ends), _failures(parts, lives, first, ends)
        rows.append(
            {"part_type": entry.name, "parts": len(lives)}
            | _sums(cracks, failures)
            | {"rejections": records.rejections(entry, after=since)}
        )
        total += [np.zeros((2, len(ends))) if np.isnan(e).any() else e for e in (cracks, failures)]
        if early := _before_entry(parts, first):
            warnings.append(
                f"{entry.name}: {counted(early, 'crack or failure', 'cracks or failures')} came by"
                " the time of the part's first sheet, and could not be expected. They are left out."
            )
    if unknown := [row["part_type"] for row in rows if row["part_type"] not in then]:
        warnings.append(
            f"The catalogue of {earlier.as_of} lacks {listed(unknown)}, so today's is used."
        )
    if bare := [
        r["part_type"] for r in rows if None in (r["cracks_expected"], r["failures_expected"])
    ]:
        warnings.append(
            f"With no model to expect them by, the sums leave out events in {listed(bare)}."
        )
    periods = [
        {"ends": as_of + dt.timedelta(int(day))} | _sums(*total[:, :, : place + 1])
        for place, day in enumerate(ends)
    ]
    draw(plot, lambda: list(_panels(since, periods)))
    return {
        "since": since,
        "as_of": as_of,
        "confidence": _CONFIDENCE,
        **_sums(*total),
        "rejections": sum(row["rejections"] for row in rows),
        "by_part_type": rows,
        "so_far": periods,
        "warnings": warnings,
        "catalogue_entry": None,
    }


def _period_ends(since: dt.date, as_of: dt.date) -> Ints:
    """Of calendar months, or of several together, as days from the run's date."""
    months = np.arange(np.datetime64(since + dt.timedelta(1), "M"), np.datetime64(as_of, "M")) + 1
    ends = (months.astype("datetime64[D]") - np.datetime64(as_of)).astype(np.int64) - 1
    return np.append(ends[:: len(ends) // _MOST_PERIODS + 1], 0)


def _lives_then(parts: TypeRecords, earlier: TypeRecords) -> Floats:
    """NaN for a part that had yet to enter. One that has been renumbered goes by its serial."""
    names = zip(earlier["part_number"], earlier["serial"], strict=True)
    lives = dict(zip(names, earlier["age"], strict=True))
    now = list(zip(parts["part_number"], parts["serial"], strict=True))
    renamed = {serial: lives[number, serial] for number, serial in lives.keys() - set(now)}
    return np.array([lives.get(name, renamed.get(name[1], np.nan)) for name in now], dtype=float)


def _by_period(days: Floats | Ints, ends: Ints, weights: Floats | None = None) -> Floats:
    return np.bincount(np.searchsorted(ends, days), weights, len(ends)).astype(float)


def _cracks(parts: TypeRecords, first: int, ends: Ints) -> Floats:
    """Expected at the inspections that were made, and found."""
    service, looks = parts.service, parts.service.looks
    counts = (looks.day > first) & ~service.is_before_entry
    is_unaged = np.isnan(service.cracked_at) & ~service.has_failed & (parts["cracked_on"] > first)
    days = np.append(looks.day[counts & ~looks.is_clear], parts["cracked_on"][is_unaged])
    chances = excess.crack_chances(parts.part_type.hazards, service)
    if chances is None:
        return np.array([ends * np.nan, _by_period(days, ends)])
    return np.array([_by_period(looks.day[counts], ends, chances[counts]), _by_period(days, ends)])


def _failures(parts: TypeRecords, lives: Floats, first: int, ends: Ints) -> Floats:
    """Expected in the flying that was done, which is spread evenly over each part's days."""
    service, entry = parts.service, parts.part_type
    counts = (service.seen("failure") | np.isnan(service.failed_at)) & (parts["failed_on"] > first)
    found = _by_period(parts["failed_on"][counts], ends)
    if not entry.hazards:
        return np.array([ends * np.nan, found])
    start, began = np.where(np.isnan(lives), service.entry, lives), np.fmax(parts["opened"], first)
    days, flown = np.maximum(parts["ended_on"] - began, 1e-3), (service.end - start).clip(0)
    ages = [start, *(start + flown * ((day - began) / days).clip(0, 1) for day in ends[:-1])]
    expected = [
        excess.failure_hazards(entry, service, parts.hours, low, high).sum()
        for low, high in zip(ages, [*ages[1:], start + flown], strict=True)
    ]
    return np.array([expected, found])


def _before_entry(parts: TypeRecords, first: int) -> int:
    service = parts.service
    cracked = (service.cracked_at >= 0) & ~service.seen("crack") & (parts["cracked_on"] > first)
    failed = (service.failed_at >= 0) & ~service.seen("failure") & (parts["failed_on"] > first)
    return int((cracked | failed).sum())


def _sums(*kinds: Floats) -> Result:
    """The interval is Poisson's, and takes the models as true."""
    sums: Result = {}
    is_excess = False
    for kind, (expected, found) in zip(_KINDS, (each.sum(axis=1) for each in kinds), strict=True):
        figures = dict.fromkeys(("expected", "low", "high", "p_value"))
        if not np.isnan(expected):
            test = Excess(Tally.of(np.array([expected]), int(found)))
            low, high = Count.of(np.zeros(0), float(expected)).interval(_CONFIDENCE)
            figures = {
                "expected": float(expected),
                "low": low,
                "high": high,
                "p_value": test.p_value,
            }
            is_excess |= test.is_significant
        sums |= {f"{kind}_{key}": value for key, value in ({"found": int(found)} | figures).items()}
    return sums | {"significant_excess": is_excess}


def _panels(since: dt.date, periods: list[Result]) -> Iterator[Panel]:
    dates = [since, *(each["ends"] for each in periods)]
    for kind in _KINDS:
        expected, found, low, high = (
            [0, *(each[f"{kind}_{key}"] for each in periods)]
            for key in ("expected", "found", "low", "high")
        )
        lines = [
            Line("Expected", dates, expected),
            Line("Came", dates, found),
            Line(f"{_CONFIDENCE:.0%} interval, if the models are true", dates, low, "bound"),
            Line("", dates, high, "bound"),
        ]
        yield Panel(f"{kind.capitalize()} since {since}", "", f"{kind.capitalize()} so far", lines)
