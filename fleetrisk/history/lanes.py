"""The mission and thrust rating at which each record's flying is priced."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Ints, greatest_by, least_by, stepped
from fleetrisk.columns import Columns
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.days import FAR, day_in, day_key, engine_of
from fleetrisk.history.prices import Lane, Mark


@dataclass(frozen=True)
class Statements(Columns):
    """From that day on, the engine's flying is at this rating unless it names another."""

    engine: Ints
    day: Ints
    rating: np.ndarray


@dataclass(frozen=True)
class Named(Columns):
    """Records of flying, each with its place among the missions: -1 for none."""

    engine: Ints
    first_day: Ints
    last_day: Ints
    mission: Ints


class Lanes:
    """`lane` and `marks` have a row for each record. Ratings count from 1; 0 is none."""

    def __init__(
        self,
        catalogue: Catalogued,
        missions: Sequence[str],
        watched: Collection[str],
        records: Named,
        statements: Statements,
        engines: int,
    ) -> None:
        self._ratings, first_rated = ["", *catalogue.ratings], catalogue.first_rated()
        # A mission that nothing names is priced as flying with none.
        told_apart = [
            name
            if name not in self._ratings and (name in first_rated or name.upper() in watched)
            else ""
            for name in missions
        ]
        self._missions = sorted({"", *told_apart})
        priced_from = np.array([*(first_rated.get(name, np.inf) for name in missions), -np.inf])
        self.lacks_rate: Bools = records.last_day < priced_from[records.mission]
        self.marks: Ints = self.lacks_rate * int(Mark.NO_RATE)

        mission = np.array([*map(self._missions.index, told_apart), 0])
        rating: Ints | int = 0
        self.latest_rating = np.zeros(engines, np.int64)
        self.stated, self.stated_until = statements, np.full(len(statements), FAR)
        if catalogue.ratings:
            codes = [self._ratings.index(name) if name in self._ratings else 0 for name in missions]
            rating = self._rate(records, np.array([*codes, 0])[records.mission], engines)
        self.lane: Ints = (mission * len(self._ratings))[records.mission] + rating

    def ahead(self, lane: Ints, engine: Ints) -> Ints:
        """Every mission is then flown at the engine's latest rating."""
        return lane // len(self._ratings) * len(self._ratings) + self.latest_rating[engine]

    def named(self, lane: int) -> Lane:
        mission, rating = divmod(lane, len(self._ratings))
        return Lane(self._missions[mission], self._ratings[rating])

    def _rate(self, records: Named, own: Ints, engines: int) -> Ints:
        is_rated, is_blank = own > 0, records.mission < 0
        rated = records[is_rated]
        first_rated = least_by(rated.engine, rated.last_day, engines)
        # Only after flying at a rating does a blank mission say anything.
        blank = records[is_blank & ~np.isnan(first_rated)[records.engine]]
        if len(blank):
            is_late = is_blank & (records.last_day > first_rated[records.engine])
            self.marks[is_late] |= int(Mark.AFTER_RATING)

        # A statement holds until the next, or until the engine flies at another rating.
        said = self.stated
        starts = day_key(said.engine, said.day)
        stated = np.array([self._ratings.index(name) for name in said.rating], dtype=np.int64)
        ends = np.minimum(np.append(starts[1:], 1 << 62)[: len(said)], day_key(said.engine, FAR))
        for code in np.unique(own[is_rated]):
            flown = np.append(
                np.sort(day_key(rated.engine, rated.last_day)[own[is_rated] == code]), 1 << 62
            )
            ends = np.where(
                stated == code, ends, np.minimum(ends, flown[np.searchsorted(flown, starts)])
            )
        self.stated_until = day_in(ends)

        steps, values = _timeline(starts, ends, stated)

        def stated_on(engine: Ints, day: Ints | int) -> Ints:
            """-1 before an engine's first statement."""
            return stepped(steps, values, day_key(engine, day))

        assumed = np.zeros(len(records), np.int64)
        if len(said):
            assumed = np.maximum(stated_on(records.engine, records.last_day), 0)
            longer = np.flatnonzero(records.first_day < records.last_day)
            first = stated_on(records.engine[longer], records.first_day[longer])
            assumed[longer] *= (first < 0) | (first == assumed[longer])

        ranks = (rated.last_day + FAR) * len(self._ratings) + own[is_rated]
        day, code = np.divmod(greatest_by(rated.engine, ranks, engines), len(self._ratings))
        blank_day = greatest_by(blank.engine, blank.last_day, engines)
        flown_at = np.where(blank_day > day - FAR, 0, np.nan_to_num(code)).astype(np.int64)
        now = stated_on(np.arange(engines), 1)
        self.latest_rating = np.where(now > 0, now, flown_at)
        return np.where(is_rated, own, assumed) if len(rated) else assumed


def _timeline(starts: Ints, ends: Ints, stated: Ints) -> tuple[Ints, Ints]:
    """Each key at which the stated rating changes, and to what: 0 at a statement's end, and -1
    where the next engine's days begin."""
    beyond = np.append(0, day_key(np.unique(engine_of(starts)), FAR) + 1)
    steps = np.append(beyond, np.column_stack([starts, ends]))
    values = np.append(np.full(len(beyond), -1), np.column_stack([stated, stated * 0]))
    order = np.argsort(steps, kind="stable")
    return steps[order], values[order]
