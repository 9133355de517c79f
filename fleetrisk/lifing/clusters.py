"""Whether events gather in some parts more than their exposure explains.

Given how many there were, each falls on a part in proportion to that part's `expected`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, xlogy

from fleetrisk.arrays import Bools, Floats, Ints

# A range's end may be anywhere that lowers its log-likelihood by less than this.
_DOUBT = 3.0


@dataclass(frozen=True)
class Run:
    """Places in a sequence, both ends included."""

    p_value: float
    first: int
    last: int
    widest: tuple[int, int]


def chance_of_group(is_event: Bools, expected: Floats, members: Bools) -> float:
    """Of at least so many in a group that was named beforehand."""
    found, total = int(is_event[members].sum()), int(is_event.sum())
    share = min(float(expected[members].sum() / expected.sum()), 1)
    return float(betainc(found, total - found + 1, share)) if found > 1 else 1.0


def worst_run(is_event: Bools, expected: Floats) -> Run | None:
    """Its p-value allows for every run that might have been picked.

    Along the cumulative share, the events are uniform, so the width of k running ones is beta. The
    chance is bounded by a sum over their starts, and is shared among the sizes as 1/k.
    """
    events = np.flatnonzero(is_event)
    if (total := len(events)) < 2 or not expected.sum() > 0:
        return None
    edges = np.append(0, np.cumsum(expected)) / expected.sum()
    opens, closes, sizes = edges[events], edges[events + 1], np.arange(2, total + 1)
    starts = np.array([np.argmin(closes[k - 1 :] - opens[: total - k + 1]) for k in sizes])
    widths = (closes[starts + sizes - 1] - opens[starts]).clip(0, 1)
    best = int(np.argmax(_log_ratio(sizes, widths, total)))
    size, first, last = sizes[best], events[starts[best]], events[starts[best] + sizes[best] - 1]
    chance = (total - size + 1) * betainc(size - 1, total - size + 2, widths[best])

    counts = np.append(0, np.cumsum(is_event))
    least = _log_ratio(sizes, widths, total)[best] - _DOUBT
    down = _log_ratio(
        counts[last + 1] - counts[: first + 1], edges[last + 1] - edges[: first + 1], total
    )
    up = _log_ratio(counts[last + 1 :] - counts[first], edges[last + 1 :] - edges[first], total)
    widest = int(np.argmax(down >= least)), int(last + np.flatnonzero(up >= least)[-1])
    return Run(min(float(chance * size * (1 / sizes).sum()), 1), int(first), int(last), widest)


def _log_ratio(found: Ints, share: Floats, total: int) -> Floats:
    share, rest = share.clip(1e-300, 1 - 1e-15), total - found
    ratio = xlogy(found, found / total / share) + xlogy(rest, rest / total / (1 - share))
    return np.where(found > total * share, ratio, 0)
