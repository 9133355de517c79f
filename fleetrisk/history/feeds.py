"""The state of each engine's feed: its expected usage, and the flying that it has not reported."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, extended, sum_by
from fleetrisk.columns import Columns, table_of
from fleetrisk.findings.tables import gathered, worded
from fleetrisk.history.clock import MILLION, Clock
from fleetrisk.history.days import Days, Spread, day_in, day_key, engine_of
from fleetrisk.history.flights import DayTotals
from fleetrisk.history.lanes import Lanes
from fleetrisk.history.mix import Mix
from fleetrisk.history.prices import Lane
from fleetrisk.history.series import Flying
from fleetrisk.history.service import Absences, Reports, Service
from fleetrisk.history.stuck import Counted, OtherMeter, Stuck, stuck


@dataclass(frozen=True)
class MeterSpans(Columns):
    """The time between each two readings of one counter. A first reading has only its own day."""

    engine: Ints
    is_of_cycles: Bools
    is_first: Bools
    flown: Ints
    first_day: Ints
    last_day: Ints


@dataclass(frozen=True)
class EngineFeeds(Columns):
    engine: Ints
    last_record: Floats
    last_flown: Floats
    # Its place among the catalogue's ratings, from 1; 0 for none.
    rating: Ints
    is_in_shop: Bools


@dataclass(frozen=True)
class VisitEnds(Columns):
    """Visits that are open on record, and that the engine's flying has ended."""

    engine: Ints
    began: Ints
    ended: Ints


@dataclass(frozen=True)
class Feeds:
    """Of one partition's engines; or of all, when each engine's number is its row."""

    engines: EngineFeeds
    # Each engine's expected usage.
    mix: Mix
    unreported: Days
    # Hours that were recorded with no cycles, and cycles with no hours.
    bare_hours: Spread
    bare_cycles: Spread
    # By counter: the days of flying for which nothing gives it.
    unread: Mapping[str, Days]
    visit_ends: VisitEnds
    missions: Sequence[str]
    without_rate: pa.Table
    strangers: pa.Table
    findings: pa.Table

    @classmethod
    def joined(cls, pieces: Sequence[Feeds]) -> Feeds:
        engines = EngineFeeds.joined([each.engines for each in pieces])
        order = np.argsort(engines.engine)
        return cls(
            engines[order],
            Mix.stacked([each.mix for each in pieces])[order],
            Days.joined([each.unreported for each in pieces]),
            Spread.joined([each.bare_hours for each in pieces]),
            Spread.joined([each.bare_cycles for each in pieces]),
            {
                name: Days.joined([each.unread[name] for each in pieces])
                for name in pieces[0].unread
            },
            VisitEnds.joined([each.visit_ends for each in pieces]),
            sorted({name for each in pieces for name in each.missions}),
            pa.concat_tables(each.without_rate for each in pieces),
            pa.concat_tables(each.strangers for each in pieces),
            gathered(each.findings for each in pieces),
        )


class FeedReader:
    def __init__(
        self,
        clock: Clock,
        names: pa.Table,
        engines: Ints,
        days: DayTotals,
        meters: MeterSpans,
        metered: Flying,
        absences: Absences,
    ) -> None:
        """For these `engines`. `metered` is the flying that only their meters show."""
        self._clock, self._names, self._engines = clock, names, engines
        self._count = len(names)
        spans, firsts = meters[~meters.is_first], meters[meters.is_first]
        read = day_key(spans.engine, spans.first_day), day_key(spans.engine, spans.last_day) + 1
        start, end = self._keys(metered)
        yes, no = np.ones(len(metered), dtype=bool), np.zeros(len(spans), dtype=bool)
        has_flown = (days.hours > 0) | (days.cycles > 0)
        logged = Reports(days.start, days.key + 1, has_flown, has_flown, days.start == days.key)
        reports = logged.followed_by(
            Reports(start, end, yes, yes, ~yes), Reports(*read, spans.flown > 0, no, no)
        )
        baselines = day_key(firsts.engine, firsts.last_day)
        self._service = Service(engines, self._count, reports, baselines, absences)
        self._has_baseline = np.isin(
            np.arange(self._count),
            firsts.engine[firsts.last_day < self._service.began[firsts.engine]],
        )

        is_usage = np.repeat([True, False], [len(days), len(metered)])
        hours, cycles = extended(days.hours, metered.hours), extended(days.cycles, metered.cycles)
        keys = extended(logged.start, start), extended(logged.end, end)
        meter = OtherMeter(*read, spans.flown)[np.argsort(read[1], kind="stable")]
        of_cycles = spans.is_of_cycles[np.argsort(read[1], kind="stable")]
        self._hours = stuck(Counted(*keys, hours, cycles, is_usage), meter[of_cycles], self._count)
        self._cycles = stuck(
            Counted(*keys, cycles, hours, is_usage), meter[~of_cycles], self._count
        )

    def _keys(self, flying: Flying) -> tuple[Ints, Ints]:
        first, last = self._clock.day_of(flying.opens), self._clock.day_of(flying.closes - 1)
        return day_key(flying.engine, first), day_key(flying.engine, last) + 1

    def feeds(
        self,
        lanes: Lanes,
        records: Flying,
        counted: Mapping[str, Flying],
        tracked_since: Floats,
        *,
        has_parts: Ints,
        unread: Mapping[str, Days],
        missions: Sequence[str],
        without_rate: pa.Table,
        strangers: pa.Table,
        findings: pa.Table,
    ) -> Feeds:
        service, engines = self._service, self._engines
        absences = service.absences
        is_cut_short = absences.is_visit & (day_in(service.ends) < absences.end_day)
        return Feeds(
            EngineFeeds(
                np.arange(self._count),
                service.last_record,
                service.last_flown,
                lanes.latest_rating,
                service.is_in_shop(),
            )[engines],
            self._expected_usage(lanes, records, counted),
            service.unreported,
            self._hours.bare,
            self._cycles.bare,
            unread,
            VisitEnds(absences.engine, absences.first_day, day_in(service.ends) - 1)[is_cut_short],
            missions,
            without_rate,
            strangers,
            gathered([findings, *self._findings(tracked_since, np.unique(has_parts), unread)]),
        )

    def _in_window(self, flying: Flying) -> tuple[Ints, Ints, Ints]:
        """The records that each engine's expected usage is taken over, and how much of each."""
        service = self._service
        opens = self._clock.start(service.window[0])
        rows = np.flatnonzero(flying.closes > opens[flying.engine])
        hours, cycles = flying.hours[rows], flying.cycles[rows]
        longer = np.flatnonzero((flying.closes - flying.opens)[rows] > 1)
        start, end = self._keys(flying[rows[longer]])
        shares = service.in_window(start, end) / np.maximum(service.in_service(start, end), 1)
        for amounts in (hours, cycles):
            amounts[longer] = np.rint(amounts[longer] * np.where(end - start > 1, shares, 1))
        return rows, hours, cycles

    def _expected_usage(self, lanes: Lanes, records: Flying, counted: Mapping[str, Flying]) -> Mix:
        engines, service = self._engines, self._service
        place = np.zeros(self._count, np.int64)
        place[engines] = np.arange(len(engines))
        rows, *amounts = self._in_window(records)
        engine = records.engine[rows]
        lane = lanes.ahead(records.lane[rows], engine)
        is_present = np.bincount(lane, minlength=1) > 0
        present = np.flatnonzero(is_present)
        shape = len(engines), len(present)
        cells = place[engine] * len(present) + (np.cumsum(is_present) - 1)[lane]
        hours, cycles = (
            sum_by(cells, each, math.prod(shape)).reshape(shape) / MILLION for each in amounts
        )
        hours, cycles = (
            hours + self._lost(self._cycles, cycles),
            cycles + self._lost(self._hours, hours),
        )
        mix = Mix(hours, cycles, tuple(map(lanes.named, present.tolist())))
        for name, counts in counted.items():
            rows, _, counts_in_window = self._in_window(counts)
            total = sum_by(place[counts.engine[rows]], counts_in_window, len(engines))
            mix = mix.with_lane(Lane(counter=name), total * 0, total / MILLION)
        days = service.in_window(*self._whole_window())
        return mix.scaled(*[np.divide(1, days, out=np.zeros(len(days)), where=days > 0)] * 2)

    def _whole_window(self) -> tuple[Ints, Ints]:
        first, last = (each[self._engines] for each in self._service.window)
        return day_key(self._engines, first), day_key(self._engines, last) + 1

    def _lost(self, stuck: Stuck, known: Floats) -> Floats:
        """What a stuck counter lost in the window, shared among the lanes as the other is."""
        lost = stuck.bare.total(*self._whole_window()) * np.nan_to_num(stuck.usual[self._engines])
        return np.asarray(known * (lost / np.maximum(known.sum(axis=1), 1e-9))[:, None])

    def _findings(
        self, tracked_since: Floats, has_parts: Ints, unread: Mapping[str, Days]
    ) -> Iterator[pa.Table]:
        service, dates = self._service, self._clock.dates

        def over(start: Ints, end: Ints, **figures: object) -> pa.Table:
            first, last = dates(day_in(start)), dates(day_in(end) - 1)
            engine = self._names["engine"].take(engine_of(start))
            return table_of(
                **{"engine": engine, "first_day": first, "last_day": last, "date": first} | figures
            )

        start, end = service.holes.starts, service.holes.ends
        yield worded("hole", over(start, end, days=service.in_service(start, end)))
        for found, counted, lacking in (
            (self._hours, "hours", "cycles"),
            (self._cycles, "cycles", "hours"),
        ):
            bare = found.bare
            words = {
                k: pa.repeat(v, len(bare.starts))
                for k, v in (("counted", counted), ("lacking", lacking))
            }
            rows = over(bare.starts, bare.ends, amount=bare.amounts, **words)
            yield worded(
                "stuck_counter", rows.filter(~np.isnan(found.usual[engine_of(bare.starts)]))
            )
        for name in sorted(unread.keys() - {"tsn", "csn"}):
            days = unread[name]
            firsts = np.flatnonzero(begins_run(engine_of(days.starts)))
            start, end = days.starts[firsts], np.maximum.reduceat(days.ends, firsts)
            words = {
                k: pa.repeat(v, len(start)) for k, v in (("flown", "on days"), ("lacking", name))
            }
            yield worded("unread_counter", over(start, end, date=dates(day_in(end) - 1), **words))

        last = service.last_record[has_parts]
        since, today = np.fmax(last, tracked_since[has_parts] - 1), day_key(has_parts, 0)
        patience = service.patience(day_key(has_parts, np.nan_to_num(last)))
        is_quiet = service.in_service(day_key(has_parts, since + 1), today + 1) > patience
        quiet = over(today, today + 1, since=dates(np.where(np.isnan(last), since, last)))
        yield worded("quiet_feed", quiet.filter(is_quiet))

        late = np.flatnonzero((service.began > tracked_since) & ~self._has_baseline)
        start, end = day_key(late, tracked_since[late]), day_key(late, service.began[late])
        rows = over(start, end, date=dates(day_in(end) - 1))
        yield worded(
            "before_first_usage",
            rows.filter(service.in_service(start, end) > service.patience_from(end)),
        )

        scrapped = self._clock.days(self._names["scrapped"])
        flown = np.flatnonzero(service.last_flown > scrapped)
        day = day_key(flown, service.last_flown[flown])
        yield worded("flown_scrapped", over(day, day + 1, scrapped=dates(scrapped[flown])))
