"""Parts flown on with the due list followed: each inspected or replaced as it falls due."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints, pairs
from fleetrisk.columns import Columns
from fleetrisk.errors import FleetRiskError
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.directives import Depth
from fleetrisk.rules.due import NOT_DUE, Exposures, must_retire, when_exposed
from fleetrisk.rules.limit import day_during
from fleetrisk.rules.limits import Limits, risk
from fleetrisk.rules.lines import MANDATORY

_MOST_STRETCHES = 500
# A hard time that equals the soft time has passed it too, and so resets CSLI.
_JUST_PAST = 1e-9


@dataclass(frozen=True)
class Stretch:
    """Some parts' flying from one day to another, and the work at its end."""

    parts: Condition
    start: Floats
    end: Floats
    inspects: Bools
    replaces: Bools


@dataclass(frozen=True)
class Stops(Columns):
    """Each time that a part's engine is in the shop, in order of part and day."""

    part: Ints
    began: Floats
    in_pieces: Bools
    # Of a visit for another part's work. One that is on record has set off its directives already,
    # and has none.
    depth: Ints


class Placed(Protocol):
    """A run's `Parts`, or a block of them."""

    @property
    def exposures(self) -> Exposures: ...

    @property
    def places(self) -> tuple[object, Ints, Ints]: ...


def followed(parts: Placed, cohorts: list[Condition], horizon: int) -> list[list[Stretch]]:
    """By cohort. Work on one part is a visit of its engine, which sets off others' directives."""
    planned = parts.exposures
    stops = recorded = Stops(
        planned.part, planned.began.astype(float), planned.in_pieces, planned.part * 0
    )
    courses = [list(follow(each, stops, horizon)) for each in cohorts]
    awaiting = [each.row[each.awaiting(horizon).any] for each in cohorts]
    # Each round settles at least the earliest visit that the last one did not.
    for _ in range(_MOST_STRETCHES * any(map(len, awaiting))):
        every = Stops.joined([recorded, _for_work(parts, courses, np.concatenate(awaiting))])
        every = every[np.lexsort((every.depth, every.began, every.part))]
        if len(every) == len(stops) and np.allclose(every.began, stops.began, rtol=0, atol=1e-6):
            break
        stops = every
        courses = [
            list(follow(cohort, stops, horizon)) if len(waiting) else course
            for cohort, course, waiting in zip(cohorts, courses, awaiting, strict=True)
        ]
    return courses


def _for_work(parts: Placed, courses: list[list[Stretch]], awaiting: Ints) -> Stops:
    _, engine_of, module_of = parts.places
    done = [
        (s.parts.row[s.inspects | s.replaces], s.end[s.inspects | s.replaces])
        for c in courses
        for s in c
    ]
    worked, day = map(np.concatenate, zip(*done, strict=True))
    order = np.argsort(engine_of[worked], kind="stable")
    waiting, work = pairs(engine_of[awaiting], engine_of[worked[order]], engine_of.max() + 1)
    part, other, day = awaiting[waiting], worked[order[work]], day[order[work]]
    depth = np.where(module_of[part] == module_of[other], Depth.MODULE, Depth.ENGINE)
    return Stops(part, day, np.zeros(len(part), dtype=bool), depth)[part != other]


def follow(parts: Condition, stops: Stops, horizon: int) -> Iterator[Stretch]:
    """Every part's first stretch, then the second of those that have one, and so on."""
    visit, last = (np.searchsorted(stops.part, parts.row, side) for side in ("left", "right"))
    # One more, beyond the horizon, stands for no further visit.
    none = np.zeros(1, np.int64)
    stops = Stops.joined([stops, Stops(none, np.full(1, horizon + 1.0), none > 0, none)])
    start = np.zeros(len(parts))
    for _ in range(_MOST_STRETCHES):
        parts = risk.searched(parts, horizon - start)
        if np.any((parts.now.life_used == 0) & (parts.now.days_to_risk == 0)):
            raise FleetRiskError(
                f"A new {parts.now.part_type.name} is already at its risk limit, so no replacement"
                " could fly. Check its model and risk_limit."
            )
        limits = Limits.of(parts)
        days = limits.reached(parts.has_usage)
        due = days.min(axis=0)
        coming = stops[np.where(visit < last, visit, -1)]
        end = np.minimum(due, np.maximum(coming.began, start))
        on = np.flatnonzero(end <= horizon)

        later = replace(parts[on].flown((end - start)[on] + _JUST_PAST), day=end[on])
        is_due, coming = (due == end)[on], coming[on]
        retire = must_retire(
            later, np.where(is_due, limits.lines[days[:, on].argmin(axis=0)], NOT_DUE)
        )
        opened = Exposures(coming.part, coming.began.astype(np.int64), coming.in_pieces)
        exposed = np.isin(when_exposed(later, end[on] * 0, opened), MANDATORY) & (
            coming.depth == Depth.NONE
        )
        inspect = ~retire & (is_due | exposed)
        inspects, replaces = np.zeros((2, len(parts)), dtype=bool)
        inspects[on], replaces[on] = inspect, retire
        yield Stretch(parts, start, np.minimum(end, horizon), inspects, replaces)
        if not len(on):
            return
        start, visit, last = end[on], visit[on] + ~is_due, last[on]
        depth = np.where(inspect, Depth.PIECE_PART, coming.depth * ~is_due)
        parts = (
            later.inspected(inspect, start)
            .replaced(retire, start)
            .visited(depth, day_during(start))
        )
    raise FleetRiskError(
        f"A part of type {parts.now.part_type.name} would need work over {_MOST_STRETCHES} times."
        " Look less far ahead, or check its limits and min_interval."
    )
