"""One path for each part, within the spares and slots: by HiGHS, or oldest part first."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.planning.diary import Diary
from fleetrisk.planning.parts import Parts
from fleetrisk.planning.paths import REPLACE, Choices, Paths
from fleetrisk.planning.programme import Programme
from fleetrisk.rules.directives import Depth

# Of the time, kept for lowering the risk.
_RISK_SHARE = 0.4
_RISK_SCALE = 1e5
# With no more paths than this, no gap is left.
_SOLVED_EXACTLY = 2000


@dataclass(frozen=True)
class Solution:
    # The chosen paths. None if the time ran out before any were found.
    paths: Ints | None
    # How far the days out of service, and the risk at those days, may be above the least.
    gap: float | None
    risk_gap: float | None
    timed_out: bool
    failure: str | None = None


class Withdrawal:
    def __init__(self, parts: Parts, diary: Diary, choices: Choices, paths: Paths) -> None:
        self._parts, self._terms, self._choices, self._paths = parts, diary.terms, choices, paths
        self._rows, self._owner = np.unique(paths.row, return_inverse=True)
        self._modules = diary.module_of
        self._place = choices.place_of(paths.row)
        months = diary.terms.months
        self._slots = float(choices.dates.size if diary.terms.slots is None else diary.terms.slots)
        self._month = np.minimum(months.of(choices.dates), len(months) - 1)
        self._types = [parts.part_types[number].name for number in parts.figures.type[self._rows]]

    def solve(self, seconds: float, gap: float) -> Solution:
        """Fewest days out of service first; then, at that many, the least risk."""
        began, gap = time.monotonic(), gap * (len(self._owner) > _SOLVED_EXACTLY)
        programme = Programme(self._owner, np.count_nonzero(self._paths.work, axis=1) == 0)
        self._limit_spares(programme)
        days = self._count_days_and_slots(programme)
        first = programme.minimise(
            days, began + seconds, gap, step=1, reserve=seconds * _RISK_SHARE
        )
        if first.values is None:
            failure = first.failure or (None if first.timed_out else "it found no answer")
            return Solution(None, None, None, first.timed_out, failure)

        fewest = round(float(days @ first.values))
        programme.add(programme.constraints(1, most=fewest), np.arange(len(days)), days)
        programme.rule_out(first.least_with > fewest + 0.01)
        risks = np.zeros(len(days))
        risks[programme.choices] = self._paths.risk
        # Risks are tiny, and the solver's tolerances are absolute.
        risks *= _RISK_SCALE / max(risks @ first.values, risks.max() * 1e-6, 1e-300)
        second = programme.minimise(risks, began + seconds, gap, first.values)
        best = first.values if second.values is None else second.values
        return Solution(
            np.flatnonzero(best[programme.choices] > 0.5),
            _gap(fewest, first.bound),
            _gap(float(risks @ best), second.bound),
            first.timed_out or second.timed_out,
            first.failure or second.failure,
        )

    def _limit_spares(self, programme: Programme) -> None:
        """Up to each delivery, no more are fitted than have come."""
        path, date = np.nonzero(self._paths.work == REPLACE)
        day, kind = (
            self._choices.dates[self._place[path], date],
            np.array(self._types)[self._owner[path]],
        )
        for name in sorted(set(kind)):
            arrivals = np.flatnonzero(arriving := self._terms.deliveries[name])
            # What is not fitted stays on the shelf, which keeps the rows short.
            shelf = programme.variables(len(arrivals))
            balance = programme.constraints(len(arrivals), most=arriving[arrivals])
            programme.add(balance, shelf)
            programme.add(balance[1:], shelf[:-1], -1)
            since = np.searchsorted(arrivals, day[kind == name], "right") - 1
            programme.add(balance[since], programme.choices[path[kind == name]])

    def _count_days_and_slots(self, programme: Programme) -> Floats:
        """Gives each variable's days out of service. Parts of one engine share visits and stops."""
        paths, choices, width = self._paths, self._choices, self._choices.dates.shape[1]
        chosen = programme.choices
        slots = programme.constraints(len(self._terms.months), most=self._slots)
        places = choices.place_of(self._rows)
        shares = np.bincount(places)[places] > 1
        alone, joint = (np.flatnonzero(shares[self._owner] == each) for each in (False, True))
        programme.add(
            slots[self._month[self._place[alone]]], chosen[alone, None], paths.adds[alone]
        )

        engines, engine = np.unique(places[shares], return_inverse=True)
        part = (np.cumsum(shares) - 1)[self._owner[joint]]

        def for_each_part(amounts: Any, *terms: tuple[Ints, int], most: int = 0) -> None:
            """Path's amount + the engine's weighted variables <= most, wherever a path has one."""
            way, date = np.nonzero(amounts)
            keys, place = np.unique(part[way] * amounts.shape[1] + date, return_inverse=True)
            rows, (own, dates) = (
                programme.constraints(len(keys), most=most),
                np.divmod(keys, amounts.shape[1]),
            )
            programme.add(rows[place], chosen[joint[way]], amounts[way, date])
            for variables, weight in terms:
                programme.add(rows, variables[engine[own], dates], weight)

        visits = programme.variables(len(engines), width, binary=True)
        programme.add(slots[self._month[engines]], visits)
        for_each_part(paths.adds[joint], (visits, -1))

        # A path with repeated work counts on flying in between, so no visit may leave it stopped.
        repeats = np.zeros(len(engines), dtype=bool)
        repeats[engine[part[np.count_nonzero(paths.work[joint], axis=1) > 1]]] = True
        bars = paths.bars[joint] & (choices.awaited_depth[paths.row[joint], None] == Depth.ENGINE)
        for_each_part(
            bars | (paths.holds[joint] & repeats[engine[part], None]), (visits, 1), most=1
        )
        self._keep_modules_shut(programme)

        # Days out of service: none at the start, then before each date, before the horizon, and
        # with what is left over. Only a part that is stopped can add to what the visits take.
        out = programme.variables(len(engines), width + 3)
        rises = programme.constraints(len(engines), width + 2)
        programme.add(rises, out[:, :-1])
        programme.add(rises, out[:, 1:], -1)
        programme.add(rises[:, 1:-1], visits, choices.shop_days[engines])
        firm = np.column_stack([np.diff(paths.firm[joint], prepend=0), paths.tail[joint]])
        in_shop = np.pad(
            paths.adds[joint] * choices.shop_days[self._place[joint]], [(0, 0), (1, 1)]
        )
        for_each_part(firm * _of_any(firm > in_shop, part), (out[:, :-1], 1), (out[:, 1:], -1))
        waits = np.diff(paths.idle[joint] - paths.firm[joint], prepend=0) > 0
        for_each_part(paths.idle[joint] * _of_any(waits, part), (out[:, 1:], -1))

        days = np.zeros(programme.size)
        days[chosen[alone]], days[out[:, -1]] = paths.days_out[alone], 1
        return days

    def _keep_modules_shut(self, programme: Programme) -> None:
        """While a directive on a part awaits its module, no other part is worked on there."""
        paths, module = self._paths, self._modules[self._rows]
        for waiting in np.flatnonzero(self._choices.awaited_depth[self._rows] == Depth.MODULE):
            for other in np.flatnonzero(
                (module == module[waiting]) & (self._rows != self._rows[waiting])
            ):
                either = programme.constraints(paths.adds.shape[1], most=1)
                for part, marks in ((waiting, paths.bars), (other, paths.adds)):
                    ways = np.flatnonzero(self._owner == part)
                    programme.add(either, programme.choices[ways, None], marks[ways])

    def oldest_first(self) -> Ints:
        """In order of life used, each part takes the earliest work that is left and serves it."""
        paths, figures, months = self._paths, self._parts.figures, len(self._terms.months)
        age = figures.life_used / np.nan_to_num(figures.life_limit, nan=np.inf)
        slots = np.full(months, self._slots)
        booked = np.zeros(self._choices.dates.shape, dtype=bool)
        shelves = {name: np.cumsum(self._terms.deliveries[name]) for name in self._types}
        starts = np.searchsorted(self._owner, np.arange(len(self._rows) + 1))
        chosen = []
        for part in np.lexsort((-figures.life_used[self._rows], -age[self._rows])):
            ways = np.arange(starts[part], starts[part + 1])
            place, shelf = self._place[ways[0]], shelves[self._types[part]]
            days = np.minimum(self._choices.dates[place], len(shelf) - 1)
            taken = (paths.adds[ways] & ~booked[place]) @ np.eye(months)[self._month[place]]
            fitted = np.cumsum(paths.work[ways] == REPLACE, axis=1)
            spare = np.minimum.accumulate(shelf[::-1])[::-1][days]
            fits = (taken <= slots).all(axis=1) & (fitted <= spare).all(axis=1)
            first_work = (paths.work[ways] > 0).argmax(axis=1)
            way = np.lexsort((first_work, paths.days_out[ways], ~fits))[0]
            chosen.append(ways[way])
            slots -= taken[way]
            booked[place] |= paths.adds[ways[way]]
            for day in days[paths.work[ways[way]] == REPLACE]:
                shelf[day:] -= 1
        return np.array(chosen)


def _of_any(marks: Bools, part: Ints) -> Bools:
    """For each path and date: whether any path of its part is marked."""
    found = np.zeros((part.max(initial=0) + 1, marks.shape[1]), dtype=bool)
    np.logical_or.at(found, part, marks)
    return found[part]


def _gap(value: float, bound: float) -> float | None:
    if not np.isfinite(bound):
        return None
    return float(max(value - bound, 0) / value) if value > 0 else 0.0
