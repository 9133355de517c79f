"""A mixed-integer programme that picks one of each group of choices, solved by HiGHS.

HiGHS is slow to find any answer among thousands of choices that are nearly all poor. So the
linear relaxation ranks them by reduced cost, and it is given ever more of the best. Whatever is
left out costs at least the relaxation plus its reduced cost, so the bound holds for them all.
"""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array, csr_array

from fleetrisk.arrays import Bools, Floats, Ints

_WIDENING = 4
_TOLERANCE = 1e-6
# SciPy's statuses. With too few choices offered, there may well be no answer.
_SOLVED, _OUT_OF_TIME, _INFEASIBLE = range(3)


@dataclass(frozen=True)
class Answer:
    values: Floats | None
    # No answer costs less.
    bound: float
    timed_out: bool
    # No answer with each choice costs less.
    least_with: Floats
    # In HiGHS's words, if it stopped for anything but time.
    failure: str | None = None


class Programme:
    """Its first variables are the choices. Every other constraint is `sum <= most`."""

    def __init__(self, groups: Ints, always_possible: Bools) -> None:
        self._groups, self._always = groups, always_possible
        self._is_binary = [np.ones(len(groups), dtype=bool)]
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._most: list[Floats] = []
        self._is_open = np.ones(len(groups), dtype=bool)
        self.choices = np.arange(len(groups))

    @property
    def size(self) -> int:
        return sum(map(len, self._is_binary))

    def variables(self, *shape: int, binary: bool = False) -> Ints:
        count, first = int(np.prod(shape)), self.size
        self._is_binary.append(np.full(count, binary))
        return first + np.arange(count).reshape(shape)

    def constraints(self, *shape: int, most: Any = 0) -> Ints:
        count, first = int(np.prod(shape)), sum(map(len, self._most))
        self._most.append(np.full(count, most, dtype=float))
        return first + np.arange(count).reshape(shape)

    def add(self, constraints: Any, variables: Any, weights: Any = 1) -> None:
        rows, columns, values = np.broadcast_arrays(constraints, variables, weights)
        used = values != 0
        self._entries.append((rows[used], columns[used], values[used].astype(float)))

    def rule_out(self, choices: Bools) -> None:
        self._is_open &= ~choices

    def minimise(
        self,
        costs: Floats,
        deadline: float,
        gap: float,
        known: Floats | None = None,
        step: float = 0,
        reserve: float = 0,
    ) -> Answer:
        """`known` is an answer to improve on. Costs that come in whole steps close a gap sooner.

        Once there is an answer, `reserve` seconds before the deadline are left for other work.
        """
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        most, binary = np.concatenate(self._most), np.concatenate(self._is_binary)
        sums: Any = coo_array((values, (rows, columns)), shape=(len(most), self.size)).tocsr()
        count = len(self.choices)
        shape = (self._groups.max() + 1, self.size)
        picks: Any = csr_array((np.ones(count), (self._groups, self.choices)), shape=shape)
        upper = np.where(binary, 1.0, np.inf)
        upper[:count] = self._is_open

        def seconds_left() -> float:
            return deadline - time.monotonic() - (0 if known is None else reserve)

        def options() -> Any:
            return {"time_limit": max(seconds_left(), 1e-3)}

        limits: Any = np.column_stack([np.zeros(self.size), upper])
        relaxed: Any = linprog(
            costs, sums, most, picks, np.ones(shape[0]), limits, "highs-ipm", options=options()
        )
        if relaxed.status != 0:
            timed_out = relaxed.status == _OUT_OF_TIME
            failure = None if timed_out else relaxed.message
            return Answer(known, -np.inf, timed_out, np.full(count, -np.inf), failure)
        least_with = np.where(self._is_open, relaxed.fun + relaxed.lower.marginals[:count], np.inf)
        is_used = relaxed.x[:count] > _TOLERANCE
        order = np.lexsort((least_with, ~is_used))
        offered, bound = int(is_used.sum()), relaxed.fun
        while True:
            bound = np.ceil(bound / step - _TOLERANCE) * step if step else bound
            cost = np.inf if known is None else float(costs @ known)
            if bound >= cost * (1 - gap) - _TOLERANCE or offered >= count * _WIDENING:
                return Answer(known, bound, False, least_with)
            if seconds_left() <= 0:
                return Answer(known, bound, True, least_with)
            allowed = self._always.copy()
            allowed[order[:offered]] = True
            allowed &= self._is_open & (least_with <= cost + _TOLERANCE)
            allowed |= False if known is None else known[:count] > 0.5
            upper[:count] = allowed
            found: Any = milp(
                costs,
                integrality=binary,
                bounds=Bounds(0, upper),
                constraints=[LinearConstraint(sums, ub=most), LinearConstraint(picks, 1, 1)],
                options=options() | {"mip_rel_gap": gap / 5},
            )
            if found.x is not None and found.fun < cost:
                known = np.where(binary, found.x.round(), found.x)
            if found.mip_dual_bound is not None:
                outside = least_with[~allowed].min(initial=np.inf)
                bound = max(bound, min(found.mip_dual_bound, outside))
            if found.status not in (_SOLVED, _OUT_OF_TIME, _INFEASIBLE):
                return Answer(known, bound, False, least_with, found.message)
            if found.status == _OUT_OF_TIME:
                deadline = 0
            else:
                offered *= _WIDENING
