"""By engine: the hours, cycles and life of each span that parts ask for; and its feed's state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Ints, extended, least_by, rows_by
from fleetrisk.columns import Columns, array_of, table_of, taken, widened
from fleetrisk.findings.tables import by_cause, gathered, queried
from fleetrisk.history.carriers import GAPS, Carriers, Meters
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.clock import MILLION
from fleetrisk.history.days import Days, day_in, engine_of
from fleetrisk.history.early_totals import find_gaps
from fleetrisk.history.feeds import FeedReader, Feeds, MeterSpans
from fleetrisk.history.flights import (
    DAY_OF_FLYING,
    Flights,
    day_totals,
    flights_in,
    places_in,
    texts_in,
)
from fleetrisk.history.lanes import Lanes, Named, Statements
from fleetrisk.history.marks import Requests
from fleetrisk.history.prices import MISSION_MARKS, Lane, Mark, PriceKey, Prices, Tariff, moment_key
from fleetrisk.history.series import Flying, Series, Spans
from fleetrisk.history.service import Absences
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "meter.sql")
_FAULTS = (
    "long_day",
    "long_span",
    "flying_in_shop",
    "before_first_reading",
    "meter_below_aircraft",
    "possible_double",
    "no_engine",
)
_TARIFF = pa.schema(
    {"type": pa.int64(), **dict.fromkeys(Lane._fields, pa.string()), "day": pa.float64()}
    | {"per_hour": pa.float64(), "per_cycle": pa.float64(), "file": pa.int32(), "row": pa.int64()}
)


@dataclass(frozen=True)
class Asked:
    """What one partition of parts asks of one of engines. `pricing` counts among its own keys."""

    requests: Requests
    price_keys: list[PriceKey]


@dataclass(frozen=True)
class Answers(Columns):
    """In millionths."""

    hours: Ints
    cycles: Ints
    life: Ints
    marks: Ints
    # A column for cycles with no rating and one for each rating; none if there are no ratings.
    by_rating: Ints


@dataclass(frozen=True)
class Trace:
    """What `part` needs to find again, and to price, the flying that reached a part."""

    gaps: pa.Table
    tariff: pa.Table
    stated_ratings: pa.Table


@dataclass(frozen=True)
class Metered:
    answers: list[Answers]
    feeds: Feeds
    trace: Trace


def mission_marks(catalogue: Catalogued) -> dict[str, int]:
    """A bit for each mission that a directive asks after, by its name in capitals."""
    missions = {
        (issued.directive.flew_mission or "").upper() for issued in catalogue.directives
    } - {""}
    return dict(zip(sorted(missions), MISSION_MARKS, strict=False))


def meter(
    catalogue: Catalogued,
    carriers: Carriers,
    bucket: int,
    usage: pa.Table,
    meters: Meters,
    asked: Sequence[Asked],
) -> Metered:
    clock, count = catalogue.clock, len(carriers.engines)
    keys = list(dict.fromkeys(key for each in asked for key in each.price_keys))
    place = {key: number for number, key in enumerate(keys)}
    requests = Requests.joined(
        [
            replace(r, pricing=np.array([place[k] for k in each.price_keys], np.int64)[r.pricing])
            for each in asked
            for r in [each.requests]
        ]
    )
    tracked = least_by(requests.engine, requests.gap_opens, count)
    has_had_parts = np.flatnonzero(~np.isnan(tracked))
    first_day = np.full(count, np.nan)
    first_day[has_had_parts] = clock.day_of(tracked[has_had_parts].astype(np.int64))

    engine = places_in(carriers.engines["engine"].combine_chunks(), usage["engine"])
    flights = flights_in(usage, engine, clock, first_day)
    days = day_totals(flights, array_of(pc.is_valid(usage["aircraft"]))[flights.row])
    periods = np.flatnonzero(flights.first_day < flights.day)
    periods = periods[np.argsort(flights.row[periods])]
    usage = widened(usage, engine_id=engine)

    def picked(chosen: Bools | Ints) -> pa.Table:
        return taken(usage, flights.row[chosen])

    visits = carriers.shop_visits
    first_visit = least_by(array_of(visits["engine_id"]), clock.days(visits["date"]), count)
    is_visiting = flights.day > first_visit[flights.engine]

    def named_days(chosen: Bools) -> pa.Table:
        keys = days.key[chosen]
        return table_of(engine_id=engine_of(keys), date=clock.dates(day_in(keys)))

    with clock.session(
        **{name: table for name, table in vars(meters).items() if name != "points"},
        flights=usage,
        unplaced=usage.filter(engine < 0),
        periods=widened(picked(periods), opens=clock.start(flights.first_day[periods])),
        days=table_of(
            subject=engine_of(days.key),
            date=clock.dates(day_in(days.key)),
            hours=days.hours,
            cycles=days.cycles,
        ),
        long_days=named_days(days.hours > DAY_OF_FLYING),
        mixed_days=named_days(days.has_both_feeds),
        counting_flights=usage.filter(pc.is_valid(usage["counters"])),
        visitors_flights=picked(is_visiting),
        engines=carriers.engines,
        shop_visits=carriers.shop_visits,
        tracked=table_of(engine_id=has_had_parts, since=tracked[has_had_parts].astype(np.int64)),
    ) as session:
        of_early_totals = find_gaps(session, clock, carriers, meters.points, first_day)
        for script in (GAPS["of_engines"], SQL["unrecorded"], SQL["named_counts"]):
            session.run(script)
        spans = session.table(SQL["spans"])
        flown = _Flown(catalogue, usage, flights, spans, meters.stated_ratings, count)
        prices = [Prices(catalogue, key) for key in keys]
        answers, tariff = flown.measure(requests, prices)

        reader = FeedReader(
            clock,
            carriers.engines,
            np.flatnonzero(array_of(carriers.engines["bucket"]) == bucket),
            days,
            MeterSpans.of(session.table(SQL["meter_spans"])),
            flown.metered,
            Absences.of(meters.absences),
        )
        unread = session.table(SQL["unread"])
        fitted = least_by(carriers.wings.engine, carriers.wings.fitted, count)
        session.attach(unpriced=flown.unpriced())
        feeds = reader.feeds(
            flown.lanes,
            flown.records,
            flown.counted,
            # Until it is first fitted to an aircraft, an engine may well have stood still.
            np.where(fitted > first_day, fitted, first_day),
            has_parts=requests.engine[requests.gap_closes > clock.start(1)],
            unread=dict(_unread(session, catalogue, unread, requests, prices)),
            missions=flown.missions,
            without_rate=session.table(SQL["without_rate"]),
            strangers=session.table(SQL["strangers"]),
            findings=gathered(
                [
                    queried(session, GAPS, "meter_below_flights", "long_span"),
                    queried(session, SQL, *_FAULTS),
                    by_cause(unread),
                    of_early_totals,
                ]
            ),
        )
    ends = np.cumsum([len(each.requests) for each in asked])
    return Metered(
        [
            answers[np.arange(end - len(each.requests), end)]
            for each, end in zip(asked, ends, strict=True)
        ],
        feeds,
        Trace(flown.gaps(), tariff, flown.stated_ratings(carriers.engines["engine"])),
    )


def _unread(
    session: Session,
    catalogue: Catalogued,
    unread: pa.Table,
    requests: Requests,
    prices: list[Prices],
) -> Iterator[tuple[str, Days]]:
    """For each counter: the days on which an engine flew, and nothing gives that counter."""
    for counter in ("tsn", "csn"):
        rows = unread.filter(pc.equal(unread["cause"], f"unread_{counter}"))
        first, last = (catalogue.clock.days(rows[end]) for end in ("first_day", "last_day"))
        yield counter, Days.between(array_of(rows["engine_id"]), first, last)
    for counter in catalogue.counters:
        rows = session.table(SQL["uncounted"], counter=counter)
        engine, first, last = map(array_of, rows.columns)
        needs = np.array(
            [each.rate(Lane(counter=counter), 0).per_cycle > 0 for each in prices], bool
        )
        kept = np.isin(engine, requests.engine[needs[requests.pricing]])
        yield counter, Days.between(engine[kept], first[kept], last[kept])


class _Flown:
    """A partition's flights and then its spans, each in its lane."""

    def __init__(
        self,
        catalogue: Catalogued,
        usage: pa.Table,
        flights: Flights,
        spans: pa.Table,
        stated: pa.Table,
        engines: int,
    ) -> None:
        self._catalogue, clock = catalogue, catalogue.clock
        is_count = pc.is_valid(spans["counter"])
        counts, self._spans = spans.filter(is_count), spans.filter(pc.invert(is_count))
        self._counts, spans = counts, self._spans
        is_flight = (flights.first_day == flights.day) & (flights.hours + flights.cycles > 0)
        flights = flights.where(is_flight)
        self._usage, self._rows = usage, flights.row
        self.missions = sorted({name for t in (usage, spans) for name in texts_in(t["mission"])})

        missions, longer = pa.array(self.missions, pa.string()), _flying(spans)
        mission = (
            places_in(missions, usage["mission"])[flights.row],
            places_in(missions, spans["mission"]),
        )
        self.lanes = Lanes(
            catalogue,
            self.missions,
            mission_marks(catalogue),
            Named(
                extended(flights.engine, longer.engine),
                extended(flights.day, clock.day_of(longer.opens)),
                extended(flights.day, clock.day_of(longer.closes - 1)),
                extended(*mission),
            ),
            Statements.of(stated),
            engines,
        )
        estimated = array_of(pc.fill_null(usage["estimated"], False))[flights.row]
        marks = self.lanes.marks.copy()
        marks[: len(flights)][estimated] |= int(Mark.ESTIMATED)
        marks[len(flights) :] |= longer.marks
        self.records = Flying(
            extended(flights.engine, longer.engine),
            extended(flights.moment, longer.opens),
            extended(flights.moment + 1, longer.closes),
            extended(flights.hours, longer.hours),
            extended(flights.cycles, longer.cycles),
            self.lanes.lane,
            marks,
        )
        self.metered = longer[array_of(pc.equal(spans["basis"], "meter"))]
        self.counted = {
            name: _flying(counts.filter(pc.equal(counts["counter"], name)))
            for name in catalogue.counters
        }

    def _series(self) -> Iterator[tuple[Lane, bool, Flying]]:
        """The two counters of a meter may be read at different times, so each is a series."""
        records = self.records
        groups, first_span = records.lane * 3, len(self._rows)
        groups[first_span:] += 1 + (records.hours[first_span:] == 0)
        for group, rows in enumerate(rows_by(groups, int(groups.max(initial=0)) + 1)):
            if len(rows):
                yield self.lanes.named(group // 3), group % 3 > 0, records[rows]
        for name, counts in self.counted.items():
            if len(counts):
                yield Lane(counter=name), True, counts

    def measure(self, requests: Requests, prices: list[Prices]) -> tuple[Answers, pa.Table]:
        catalogue = self._catalogue
        ratings, watched = ["", *catalogue.ratings], mission_marks(catalogue)
        hours, cycles, life, marks = np.zeros((4, len(requests)), np.int64)
        by_rating = np.zeros((len(requests), len(ratings) * bool(catalogue.ratings)), np.int64)

        def spans(*moments: Ints) -> Spans:
            keys = (moment_key(requests.engine, each) for each in moments)
            return Spans(requests.engine, requests.pricing, *keys)

        by_day = by_meter = spans(requests.opens, requests.closes)
        if len(self._spans) or len(self._counts):
            by_meter = spans(
                requests.gap_opens, requests.gap_closes, requests.gap_floor, requests.cut
            )
        tariffs: dict[Lane, Tariff] = {Lane(): Tariff(prices, Lane())}
        for lane, is_span, flying in self._series():
            if lane not in tariffs:
                tariffs[lane] = Tariff(prices, lane)
            found = Series(flying).measure(by_meter if is_span else by_day, tariffs[lane])
            life[found.spans] += found.life
            if lane.counter:
                continue
            hours[found.spans] += found.hours
            cycles[found.spans] += found.cycles
            by_price = np.array([each.marks(lane) for each in prices], dtype=np.int64)
            asked_after = watched.get(lane.mission.upper(), 0) | watched.get(lane.rating.upper(), 0)
            marks[found.spans] |= (
                found.marks | by_price[requests.pricing[found.spans]] | asked_after
            )
            if catalogue.ratings:
                by_rating[found.spans, ratings.index(lane.rating)] += found.cycles

        rows = [
            dict(zip(_TARIFF.names, (prices[place].key.number, *lane, day, *rate), strict=True))
            for lane, tariff in tariffs.items()
            for place, day, rate in tariff.periods
        ]
        table, clock = pa.Table.from_pylist(rows, _TARIFF), catalogue.clock
        dates = clock.dates(clock.day_of(clock.start(array_of(table["day"]))))
        return Answers(hours, cycles, life, marks, by_rating), widened(
            table, date=dates
        ).drop_columns("day")

    def unpriced(self) -> pa.Table:
        """The records of missions that had no rate."""
        lacks, first_span = self.lanes.lacks_rate, len(self._rows)
        flights = taken(self._usage, self._rows[lacks[:first_span]])
        spans = self._spans.filter(lacks[first_span:])
        clock = self._catalogue.clock
        spans = widened(spans, date=clock.dates(clock.day_of(array_of(spans["closes"]) - 1)))
        return pa.concat_tables(
            widened(t.select(["file", "row", "date"]), mission=t["mission"].cast(pa.string()))
            for t in (flights, spans)
        )

    def gaps(self) -> pa.Table:
        rated = [
            self.lanes.named(lane).rating for lane in self.lanes.lane[len(self._rows) :].tolist()
        ]
        spans = pa.concat_tables([self._spans, self._counts])
        amounts = {name: array_of(spans[name]) / MILLION for name in ("hours", "cycles")}
        ratings = pa.array([*rated, *[""] * len(self._counts)], pa.string())
        return widened(spans, rating=ratings, **amounts).drop_columns(["engine_id", "estimated"])

    def stated_ratings(self, names: pa.ChunkedArray) -> pa.Table:
        said, clock = self.lanes.stated, self._catalogue.clock
        return table_of(
            engine=names.take(said.engine),
            rating=pa.array(said.rating, pa.string()),
            first_day=clock.dates(said.day),
            end_day=clock.dates(self.lanes.stated_until),
        )


def _flying(spans: pa.Table) -> Flying:
    marks = array_of(spans["estimated"]) * int(Mark.ESTIMATED) | array_of(spans["is_shared"]) * int(
        Mark.SHARED
    )
    engine = array_of(spans["engine_id"])
    return Flying.of(spans, engine=engine, lane=engine * 0, marks=marks)
