"""Probability plots."""

from collections.abc import Callable, Sequence

import numpy as np

from fleetrisk.arrays import Floats
from fleetrisk.lifing.censored import Family
from fleetrisk.reports.charts import Line, Panel

_TICKS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.3, 0.5, 0.9, 0.99)
Quantile = Callable[[float], float | None]


def probability_panel(
    title: str,
    x_label: str,
    family: Family,
    points: tuple[Floats, Floats],
    fitted: Quantile,
    bounds: Sequence[tuple[str, Quantile]] = (),
    least: float = 0.01,
) -> Panel:
    """`points` are ages and the shares failed by them. The scale straightens the family."""
    ages, shares = (values[(points[1] > 1e-9) & (points[1] < 1 - 1e-9)] for values in points)
    low, high = (
        min(least, shares.min(initial=1) / 2),
        min(max(0.1, 3 * shares.max(initial=0)), 0.99),
    )
    grid = 1 / (1 + np.geomspace(1 / low - 1, 1 / high - 1, 16))
    height = family.quantile(grid)
    lines = [Line("Fit", [fitted(share) for share in grid], height)]
    lines += [
        Line(label, [bound(share) for share in grid], height, "bound") for label, bound in bounds
    ]
    lines.append(Line("Data", ages, family.quantile(shares), "points"))
    ticks = {
        f"{100 * p:g}%": float(family.quantile(np.array(p))) for p in _TICKS if low <= p <= high
    }
    return Panel(title, x_label, "Share", lines, log_x=True, y_ticks=ticks)
