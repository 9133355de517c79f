"""A fleet cut into blocks that can be flown on apart.

The cut depends on the fleet alone, so no sum depends on how the blocks are shared out.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.arrays import Bools, Ints, rows_by, starts_of
from fleetrisk.planning.parts import Openings, Parts
from fleetrisk.rules.condition import Condition

PARTS_A_BLOCK = 32_768


@dataclass(frozen=True)
class Block:
    """As `Parts` has them, with rows of its own."""

    cohorts: list[Condition]
    is_installed: Bools
    exposures: Openings
    places: tuple[None, Ints, Ints]


def blocks_of(parts: Parts, horizon: int) -> Iterator[Block]:
    """An engine stays whole if work on one of its parts can set off a directive on another.

    The other parts go by type, since long arrays of one model are the quickest.
    """
    awaits = np.zeros(len(parts), dtype=bool)
    for cohort in parts.cohorts:
        awaits[cohort.row] = cohort.awaiting(horizon).any
    engine = module = np.zeros(len(parts), np.int64)
    if awaits.any():
        _, engine, module = parts.places
    is_tied = np.isin(engine, engine[awaits], kind="table")
    by_engine = starts_of(np.bincount(engine[is_tied])) // PARTS_A_BLOCK
    number = (np.cumsum(~is_tied) - 1) // PARTS_A_BLOCK + by_engine.max(initial=-1) + 1
    number[is_tied] = by_engine[engine[is_tied]]

    for rows in filter(len, rows_by(number, int(number.max(initial=0)) + 1)):
        cohorts = []
        for cohort in parts.cohorts:
            own = np.arange(*np.searchsorted(rows, [cohort.row[0], cohort.row[-1] + 1]))
            if len(own):
                some = cohort if len(own) == len(cohort) else cohort[rows[own] - cohort.row[0]]
                cohorts.append(replace(some, row=own))
        opened = parts.exposures[number[parts.exposures.part] == number[rows[0]]]
        yield Block(
            cohorts,
            parts.figures.is_installed[rows],
            replace(opened, part=np.searchsorted(rows, opened.part)),
            (None, engine[rows], module[rows]),
        )
