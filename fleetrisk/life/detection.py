"""Probability of detection against crack size, after MIL-HDBK-1823A."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtri

from fleetrisk.arrays import Floats
from fleetrisk.errors import FleetRiskError
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.samples import Sample, Wanted
from fleetrisk.life.common import Confidence, Plot, Result, checked, draw, toml_lines
from fleetrisk.life.estimates import Unsupported
from fleetrisk.lifing.censored import LOGISTIC, NORMAL, Family, Fit, Likelihood, NoMaximum
from fleetrisk.model.entries import Name, Positive
from fleetrisk.reports.charts import Line, Panel

Scale = Literal["log", "linear"]
_SIZES = (
    "size",
    "length",
    "a",
    "sizemm",
    "sizemils",
    "sizeinch",
    "lengthmm",
    "lengthmils",
    "lengthinch",
)
_HITS = {"hit": 1, "miss": 0, "1": 1, "0": 0, "true": 1, "false": 0, "yes": 1, "no": 0}
_FEWEST_CRACKS = 10
# The handbook's least sample sizes.
_ADVISED_CRACKS = {"hit/miss": 60, "signal response": 40}


@dataclass(frozen=True)
class _Curve:
    """On the scaled size: where the POD is a share, and the upper confidence bound on that."""

    family: Family
    centre: float
    spread: float
    bound: Callable[[float], float | None]

    def at(self, share: float) -> float:
        return self.centre + self.spread * float(self.family.quantile(np.array(share)))


@checked
def pod(
    data: Any,
    *,
    threshold: float | None = None,
    floor: float | None = None,
    saturation: float | None = None,
    size_scale: Scale = "log",
    signal_scale: Scale = "linear",
    link: Literal["logit", "probit"] = "logit",
    confidence: Confidence = 0.95,
    size_column: Name | None = None,
    response_column: Name | None = None,
    crack_size: Positive | None = None,
    method: Name = "ECI",
    decimal: str | None = None,
    plot: Plot = None,
) -> Result:
    """A POD curve from hits and misses; or, given a `threshold`, from signal amplitudes.

    `data` is a file, or a mapping of columns: size, and hit or signal.
    """
    if threshold is None and (floor, saturation) != (None, None):
        raise FleetRiskError("floor and saturation are for signals, which also need a threshold.")
    kind, name = ("hit/miss", "hit") if threshold is None else ("signal response", "signal")
    usual = ("hit", "hitmiss") if threshold is None else ("signal", "ahat", "amplitude", "response")
    wanted = {
        "size": Wanted((squashed(size_column),) if size_column else _SIZES),
        name: Wanted(
            (squashed(response_column),) if response_column else usual,
            words=_HITS if threshold is None else None,
        ),
    }
    sample = Sample(data, wanted, decimal)
    sample.require_positive(
        "size", *[name] * (signal_scale == "log" and threshold is not None and floor is None)
    )
    sample.refuse_faults()
    sizes, response = sample.columns["size"], sample.columns[name]
    if len(sizes) < _FEWEST_CRACKS or np.ptp(sizes) == 0:
        raise Unsupported(f"it needs at least {_FEWEST_CRACKS} cracks, of several sizes", "")

    # Sizes in their own unit would make the search's tolerances depend on that unit.
    unit = float(np.median(sizes))
    scaled = np.log(sizes / unit) if size_scale == "log" else sizes / unit
    # The handbook's hit/miss bounds take the likelihood ratio at chi-squared's own 95% point.
    sigmas = float(ndtri((1 + confidence) / 2 if threshold is None else confidence))
    try:
        if threshold is None:
            curve = _from_hits(
                scaled, response > 0, LOGISTIC if link == "logit" else NORMAL, sigmas
            )
        else:
            curve = _from_signals(
                scaled, response, (floor, threshold, saturation), signal_scale, sigmas
            )
    except NoMaximum:
        raise Unsupported(
            "larger cracks in it are not found more readily, or it has no scatter", ""
        ) from None

    def size_of(value: float | None) -> float | None:
        if value is None or abs(value) > 50:
            return None
        return unit * (math.exp(value) if size_scale == "log" else value)

    a50, a90, a90_bound = size_of(curve.at(0.5)), size_of(curve.at(0.9)), size_of(curve.bound(0.9))
    if a50 is None or a90 is None or a90_bound is None or a90_bound > 10 * sizes.max():
        raise Unsupported(
            "it sets no useful bound on the size that is found 9 times in 10", "Add larger cracks."
        )
    if a50 <= 0:
        raise Unsupported(
            "on a linear scale it would find cracks of no size half the time", "Use the log scale."
        )

    def panels() -> list[Panel]:
        shares = expit(np.linspace(-4.5, 5.5, 40))
        lines = [
            Line("POD", [size_of(curve.at(share)) for share in shares], shares),
            Line(
                f"{confidence:.0%} lower bound",
                [size_of(curve.bound(share)) for share in shares],
                shares,
                "bound",
            ),
            Line(
                "Cracks found (1) or missed (0)", sizes, response > (threshold or 0), "open points"
            ),
        ]
        marks = {
            f"a50 {a50:.4g}": a50,
            f"a90 {a90:.4g}": a90,
            f"a90/{100 * confidence:g} {a90_bound:.4g}": a90_bound,
        }
        return [
            Panel(
                f"Probability of detection ({kind})",
                "Crack size",
                "POD",
                lines,
                log_x=size_scale == "log",
                x_marks=marks,
            )
        ]

    draw(plot, panels)
    if crack_size and crack_size < sizes.min():
        raise FleetRiskError(
            f"crack_size is below the smallest crack tried, {sizes.min():g}, so it has no POD."
        )
    size = crack_size or max(a90_bound, float(sizes.min()))
    credit = _lower_pod(curve, math.log(size / unit) if size_scale == "log" else size / unit)
    warnings = [f"The handbook advises at least {_ADVISED_CRACKS[kind]} cracks."] * (
        len(sizes) < _ADVISED_CRACKS[kind]
    )
    warnings += ["The bound lies beyond the largest crack in the sample."] * bool(
        a90_bound > sizes.max()
    )
    warnings += ["a90 lies below the smallest crack in the sample, so it is a guess."] * bool(
        a90 < sizes.min()
    )
    heading = (
        f"# Under [part_type.inspection]. It holds if a crack, once begun, is {size:.4g} or more."
    )
    return {
        "kind": kind,
        "cracks": len(sizes),
        "size_scale": size_scale,
        "confidence": confidence,
        "a50": a50,
        "a90": a90,
        "a90_95": a90_bound,
        "crack_size": size,
        "pod_lower_bound": credit,
        **sample.account(warnings),
        "catalogue_entry": toml_lines(
            heading, {"pod": {method: math.floor(credit * 1000 + 1e-3) / 1000}}
        ),
    }


def _from_hits(sizes: Floats, hit: Any, family: Family, sigmas: float) -> _Curve:
    """Each crack is found if it is above a random size, so a hit is that size left-censored."""
    if hit.all() or not hit.any() or sizes[hit].min() >= sizes[~hit].max():
        raise Unsupported(
            "its hits and misses do not overlap in size", "Add cracks near the limit."
        )
    ends = np.where(hit, -np.inf, sizes), np.where(hit, sizes, np.inf)
    found = Fit(Likelihood(family, *ends, np.ones(len(sizes))))
    return _Curve(
        family,
        found.quantile(0.5),
        1 / found.slope,
        lambda share: found.quantile_bound(share, sigmas),
    )


def _from_signals(
    sizes: Floats,
    signals: Floats,
    levels: tuple[float | None, float, float | None],
    scale: Scale,
    sigmas: float,
) -> _Curve:
    """Censored regression of signal on size, with the bound by the delta method."""
    floor, threshold, saturation = levels
    lowest, highest = (
        -math.inf if floor is None else floor,
        math.inf if saturation is None else saturation,
    )
    if not lowest <= threshold < highest or (
        scale == "log" and min(threshold, abs(lowest), floor or 1) <= 0
    ):
        raise FleetRiskError(
            "floor, threshold and saturation must rise, and on a log scale be above 0."
        )
    if ((signals > lowest) & (signals < highest)).sum() < 3 or np.ptp(signals) == 0:
        raise Unsupported(
            "too few of its signals differ and lie between the floor and saturation", ""
        )
    clipped = np.clip(np.append(signals, threshold), lowest, highest)
    values = np.log(clipped) if scale == "log" else clipped / np.ptp(clipped)
    low, high = (
        np.where(signals <= lowest, -np.inf, values[:-1]),
        np.where(signals >= highest, np.inf, values[:-1]),
    )
    (slope, intercept, gradient), _, hessian = Likelihood(
        NORMAL, low, high, np.ones(len(sizes)), sizes
    ).maximum()
    covariance = np.linalg.inv(-hessian)
    if gradient <= sigmas * math.sqrt(covariance[2, 2]):
        raise NoMaximum
    centre = (slope * values[-1] - intercept) / gradient

    def bound(share: float) -> float:
        size = centre + ndtri(share) / gradient
        change = np.array([values[-1], -1, -size]) / gradient
        return float(size + sigmas * math.sqrt(change @ covariance @ change))

    return _Curve(NORMAL, float(centre), float(1 / gradient), bound)


def _lower_pod(curve: _Curve, size: float) -> float:
    """The POD whose upper bound on size is this size."""

    def excess(logit: float) -> float:
        bound = curve.bound(float(expit(logit)))
        return 1e9 if bound is None else bound - size

    if excess(-7) >= 0:
        return 0.0
    return float(expit(7 if excess(7) <= 0 else brentq(excess, -7, 7, xtol=1e-8)))
