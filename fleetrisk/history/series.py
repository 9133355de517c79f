"""Flying between two moments, and the life that it used, by differences of running totals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetrisk.arrays import Ints, expand, starts_of
from fleetrisk.columns import Columns
from fleetrisk.history.prices import MOMENT_BITS, Mark, Tariff, moment_key

_MOMENT_MASK = (1 << MOMENT_BITS) - 1


@dataclass(frozen=True)
class Flying(Columns):
    """In millionths. A flight lasts a second; a meter's gap or a period's total, longer."""

    engine: Ints
    opens: Ints
    closes: Ints
    hours: Ints
    cycles: Ints
    lane: Ints
    marks: Ints


@dataclass(frozen=True)
class Spans(Columns):
    """The flying wanted: what overlaps `opens` to `closes`, and lies within `floor` to `cut`.

    Each is a key of an engine and a moment.
    """

    engine: Ints
    pricing: Ints
    opens: Ints
    closes: Ints
    floor: Ints | None = None
    cut: Ints | None = None


@dataclass(frozen=True)
class Measured:
    """In millionths, for the spans numbered in `spans`; the others hold no flying."""

    spans: Ints
    hours: Ints
    cycles: Ints
    life: Ints
    marks: Ints


def _running(values: NDArray[Any]) -> Ints:
    running = np.zeros(len(values) + 1, np.int64)
    np.cumsum(values, out=running[1:])
    return running


class Series:
    """Many engines' flying in one lane, in order of engine and time."""

    def __init__(self, flying: Flying) -> None:
        self._has_engine = np.bincount(flying.engine) > 0
        self._since = int(flying.opens.min())
        self._opens = moment_key(flying.engine, flying.opens)
        # Widening a nested span keeps both ends in order, and can only give a part more.
        self._closes = np.maximum.accumulate(moment_key(flying.engine, flying.closes))
        self._hours, self._cycles = _running(flying.hours), _running(flying.cycles)
        marked = Mark(int(np.bitwise_or.reduce(flying.marks)))
        self._marks = {int(mark): _running(flying.marks & mark) for mark in marked}

    def measure(self, wanted: Spans, tariff: Tariff) -> Measured:
        is_asked = np.append(self._has_engine, False).take(wanted.engine, mode="clip")
        wanted = wanted.where(is_asked)
        first = np.searchsorted(self._closes, wanted.opens, side="right")
        end = np.searchsorted(self._opens, wanted.closes)
        is_metered = wanted.floor is not None and wanted.cut is not None
        if wanted.floor is not None and wanted.cut is not None:
            first = np.maximum(first, np.searchsorted(self._opens, wanted.floor))
            end = np.minimum(end, np.searchsorted(self._closes, wanted.cut, side="right"))
        spans = np.flatnonzero(end > first)
        first, end = first[spans], end[spans]

        marks = np.zeros(len(spans), np.int64)
        if is_metered:
            overhangs = self._opens[first] < wanted.opens[spans]
            marks |= int(Mark.SHARED) * (overhangs | (self._closes[end - 1] > wanted.closes[spans]))
        for bit, running in self._marks.items():
            marks |= bit * (running[end] > running[first])
        hours, cycles = (each[end] - each[first] for each in (self._hours, self._cycles))
        pricing, lasting = wanted.pricing[spans], tariff.lasting_from(self._since)
        period = lasting[pricing]
        life = np.rint(tariff.life(period, hours, cycles)).astype(np.int64)
        if len(rows := np.flatnonzero(period < 0)):
            life[rows] = self._price_across_changes(pricing[rows], first[rows], end[rows], tariff)
        return Measured(np.flatnonzero(is_asked)[spans], hours, cycles, life, marks)

    def _price_across_changes(self, pricing: Ints, first: Ints, end: Ints, tariff: Tariff) -> Ints:
        earliest = tariff.period(pricing, self._opens[first] & _MOMENT_MASK)
        periods = tariff.period(pricing, (self._closes[end - 1] - 1) & _MOMENT_MASK) - earliest + 1
        period, span = expand(earliest, periods)

        # Each period begins at the first flying that ends inside it.
        begin, stop = first[span], end[span]
        later = np.flatnonzero(period > earliest[span])
        engine = self._opens[begin[later]] >> MOMENT_BITS
        change = moment_key(engine, tariff.keys[period[later]] & _MOMENT_MASK)
        begin[later] = np.maximum(np.searchsorted(self._closes, change, side="right"), begin[later])
        stop[later - 1] = begin[later]
        life = tariff.life(
            period, self._hours[stop] - self._hours[begin], self._cycles[stop] - self._cycles[begin]
        )

        # A meter's gap across a change of rate might all have been flown at the higher one.
        across = later[self._opens[begin[later]] < change]
        gap = begin[across]
        hours, cycles = (
            self._hours[gap + 1] - self._hours[gap],
            self._cycles[gap + 1] - self._cycles[gap],
        )
        before, after = (tariff.life(period[across] - back, hours, cycles) for back in (1, 0))
        life[across] += np.maximum(before - after, 0)
        return np.add.reduceat(np.rint(life).astype(np.int64), starts_of(periods))
