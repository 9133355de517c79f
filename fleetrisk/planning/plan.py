"""A withdrawal plan: offer each part its paths, solve, and fly the answer through."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleetrisk.arrays import Ints
from fleetrisk.errors import counted, listed
from fleetrisk.planning.diary import Diary
from fleetrisk.planning.parts import Parts
from fleetrisk.planning.paths import Choices
from fleetrisk.planning.plan_tables import PlanTables
from fleetrisk.planning.replay import Replay, Work
from fleetrisk.planning.solver import Solution, Withdrawal
from fleetrisk.planning.sum_limits import SumLimits
from fleetrisk.planning.terms import Terms
from fleetrisk.progress import Progress


def plan(
    parts: Parts, terms: Terms, time_limit: float, gap: float, progress: Progress
) -> dict[str, Any]:
    progress("Listing each part's choices", 0, 1)
    sums = SumLimits(parts, terms.months)
    cohorts, brought_forward = sums.shared_out()
    diary = Diary(parts, cohorts, terms)
    choices = Choices(parts, diary)
    progress("Solving", 0, 1)
    began = time.monotonic()
    solution, simple = Solution(None, 0.0, 0.0, False), None
    if choices.paths is not None:
        withdrawal = Withdrawal(parts, diary, choices, choices.paths)
        solution, simple = withdrawal.solve(time_limit, gap), withdrawal.oldest_first()
    seconds = time.monotonic() - began

    progress("Flying the plan through", 0, 1)
    best = oldest = _flown(parts, diary, choices, simple, sums.are_set)
    if solution.paths is not None:
        solved = _flown(parts, diary, choices, solution.paths, sums.are_set)
        # Only a solver that was cut short should lose.
        is_cut_short = solution.timed_out or solution.failure
        best = min(solved, oldest, key=_cost) if is_cut_short else solved
    is_solved = best is not oldest or simple is None
    outcome = "time-limit" if solution.timed_out else "optimal"
    failed = f"The solver failed ({solution.failure}), so a better plan may exist."
    tables = PlanTables(parts, diary, best)
    return {
        "as_of": parts.as_of,
        "ends": terms.months.ends,
        "slots": terms.slots,
        "turnaround": terms.turnaround,
        "affected_parts": int(choices.is_affected.sum()),
        "affected_engines": len(choices.engines),
        **tables.figures(),
        "solver": "failed" if solution.failure else outcome if is_solved else "oldest-first",
        "gap": solution.gap,
        "risk_gap": solution.risk_gap if is_solved else None,
        "solver_seconds": round(seconds, 2),
        "every_path_offered": choices.is_exhaustive,
        **tables.lists(choices.spares_needed),
        "comparison": tables.beside(PlanTables(parts, diary, oldest)),
        "limits_not_kept": (not_kept := sums.not_kept(best)),
        "warnings": [
            *[failed] * bool(solution.failure),
            *parts.caveats(),
            *choices.warnings,
            *_warnings(parts, terms, best),
            *sums.warnings(brought_forward, not_kept),
        ],
    }


def _cost(replay: Replay) -> tuple[int, float]:
    return replay.grounded_days + replay.shop_days, float(replay.risk_by_month.sum())


def _flown(
    parts: Parts, diary: Diary, choices: Choices, chosen: Ints | None, sums_risks: bool
) -> Replay:
    none = np.zeros(0, np.int64)
    if choices.paths is None or chosen is None:
        return Replay(parts, diary, Work(none, none, none, none > 0), sums_risks)
    paths = choices.paths
    way, date = np.nonzero(paths.work[chosen])
    rows = paths.row[chosen[way]]
    day = choices.dates[choices.place_of(rows), date]
    work = Work(
        rows, day, paths.work[chosen[way], date].astype(np.int64), paths.adds[chosen[way], date]
    )
    replay = Replay(parts, diary, work, sums_risks)
    # Work on an engine that another part holds on the ground to the end wastes a spare and a slot.
    is_held = np.zeros(len(diary.engines), dtype=bool)
    is_held[[stop["engine"] for stop in replay.stops if stop["last_day"] == diary.horizon]] = True
    engine = diary.engine_of[rows]
    is_wasted = is_held[engine] & (day > replay.last_flight[engine])
    return Replay(parts, diary, work[~is_wasted], sums_risks) if is_wasted.any() else replay


def _warnings(parts: Parts, terms: Terms, replay: Replay) -> Iterator[str]:
    if lacking := int(replay.unchecked.sum()):
        serials = parts.names["serial"].filter(replay.unchecked).drop_null().to_pylist()
        yield (
            f"The plan cannot show {counted(lacking, 'part')} with no figure to be inside limits,"
            f" and lets their engines fly: {listed(serials)}. Review them first."
        )
    if any(stop["retires"] for stop in replay.stops) and not any(
        map(np.any, terms.deliveries.values())
    ):
        yield "No spares were given, so no part can be replaced."
    conceded = {parts.figures.type[each["row"]] for each in replay.conceded}
    for name in sorted(terms.concessions.keys() - {parts.part_types[n].name for n in conceded}):
        yield f"No part flies under the concession for {name}."
