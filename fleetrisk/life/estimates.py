"""One life distribution, with its bounds and its catalogue entry, from one sample."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field
from scipy.special import chdtri, ndtri

from fleetrisk.arrays import Floats
from fleetrisk.errors import FleetRiskError, counted
from fleetrisk.life.common import Confidence, Result, feature_entry, rounded_down
from fleetrisk.life.probability_paper import Quantile, probability_panel
from fleetrisk.lifing.ages import Ages
from fleetrisk.lifing.censored import NORMAL, SMALLEST_EXTREME, Family, Fit, NoMaximum, fit_location
from fleetrisk.lifing.empirical import share_failed, share_failed_in_bands
from fleetrisk.model.entries import Name, Positive
from fleetrisk.model.features.fitted import Uncertainty
from fleetrisk.model.features.lognormal import Lognormal
from fleetrisk.model.features.weibull import Weibull
from fleetrisk.reports.charts import Panel

_SHARES = (0.001, 0.01, 0.1, 0.5)
# The share failed at a Weibull's scale.
_AT_SCALE = 1 - math.exp(-1)
_SLOPES = (0.05, 100)
# A life this many times the oldest age seen is not an estimate.
_FURTHEST = 1e4
_FEW_FAILURES = 10
_MOST_BANDS = 25
_USE_WEIBAYES = "If the Weibull shape is known from like parts, give it as shape (Weibayes)."
Distribution = Literal["weibull", "lognormal"]
Shape = Annotated[float, Field(ge=_SLOPES[0], le=_SLOPES[1])]


class Unsupported(FleetRiskError):
    """The sample cannot support a fit."""

    def __init__(self, reason: str, advice: str = _USE_WEIBAYES) -> None:
        super().__init__(f"This sample cannot support a fit: {reason}. {advice}".strip())


class Fitting(BaseModel):
    """How to fit, whatever the sample came from."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    distribution: Distribution = "weibull"
    shape: Shape | None = None
    confidence: Confidence = 0.95
    name: Name = "feature"
    at_age: Sequence[Positive] = ()
    correct_shape: bool = False
    complete_from_new: bool = False

    def model_post_init(self, _: object) -> None:
        if (self.shape is not None or self.correct_shape) and self.distribution != "weibull":
            raise FleetRiskError("shape is for the Weibull distribution only.")
        if self.shape is not None and self.correct_shape:
            raise FleetRiskError("A shape that is given needs no correction. Give one of the two.")

    @property
    def family(self) -> Family:
        return SMALLEST_EXTREME if self.distribution == "weibull" else NORMAL

    @property
    def sigmas(self) -> float:
        return float(ndtri((1 + self.confidence) / 2))


@dataclass(frozen=True)
class _Line:
    """z = slope * ln(age) - location. A bound is on the side of its sign, or None."""

    figures: Result
    slope: float
    location: float
    log_age_bound: Callable[[float, int], float | None]
    z_bound: Callable[[float, int], float | None]
    uncertainty: Uncertainty


class Estimate:
    def __init__(self, ages: Ages, how: Fitting) -> None:
        if not len(ages):
            raise Unsupported("no unit in it has any age", "")
        self.ages, self._how = ages, how
        self._line = _best_line(ages, how) if how.shape is None else _weibayes(ages, how.shape, how)
        self.parameters = np.array([self._line.slope, self._line.location])
        self._centre = ("scale", _AT_SCALE) if how.distribution == "weibull" else ("median", 0.5)
        if self._life(self._centre[1]) is None:
            raise Unsupported(
                f"its {self._centre[0]} would be over {_FURTHEST:,.0f} times the oldest age in it"
            )

    def _life(self, share: float, side: int = 0) -> float | None:
        line, z = self._line, float(self._how.family.quantile(np.array(share)))
        log_age = line.log_age_bound(share, side) if side else (line.location + z) / line.slope
        is_told = log_age is not None and -600 < log_age < math.log(_FURTHEST * self.ages.oldest)
        return math.exp(log_age or 0) if is_told else None

    def _lives(self, share: float) -> dict[str, float | None]:
        sides = {"age": 0, "lower": -1, "upper": 1}
        return {key: self._life(share, side) for key, side in sides.items()}

    def z(self, ages: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(self._line.slope * np.log(ages) - self._line.location)

    def _share(self, z: Floats | float) -> Floats:
        return np.asarray(-np.expm1(self._how.family.log_above(np.asarray(z))))

    def _chance_by(self, age: float) -> Result:
        low, high = (self._line.z_bound(math.log(age), side) for side in (-1, 1))
        return {
            "age": age,
            "share_failed": max(float(self._share(self.z(np.array(age)))), 1e-300),
            "lower": 0.0 if low is None else float(self._share(low)),
            "upper": 1.0 if high is None else float(self._share(high)),
        }

    def result(self) -> Result:
        how, failures, (centre, share) = self._how, self.ages.failures, self._centre
        life = self._lives(share)
        figures = self._line.figures | {
            centre: life["age"],
            f"{centre}_lower": life["lower"],
            f"{centre}_upper": life["upper"],
        }
        doubts = {
            f"With {counted(failures, 'failure')} the fit is rough. Go by its bounds.": (
                0 < failures < _FEW_FAILURES
            ),
            "With no failure, the scale is what one failure now would give: a 63% lower bound.": (
                failures == 0
            ),
            f"The oldest age seen is {self.ages.oldest:,.6g}. A chance by a later age rests on the"
            " distribution's form alone.": max(how.at_age, default=0) > self.ages.oldest,
        }
        return {
            "distribution": how.distribution,
            "units": int(self.ages.count.sum()),
            "failures": failures,
            "confidence": how.confidence,
            **figures,
            "lives": [{"share_failed": share, **self._lives(share)} for share in _SHARES],
            "by_age": list(map(self._chance_by, how.at_age)),
            "warnings": [doubt for doubt, holds in doubts.items() if holds],
            "catalogue_entry": feature_entry(self.feature()),
        }

    def feature(self) -> Weibull | Lognormal:
        figures = self._line.figures
        keys = {
            "name": self._how.name,
            "uncertainty": self._line.uncertainty,
            "complete_from_new": self._how.complete_from_new or None,
        }
        if "shape" in figures:
            scale = rounded_down(self._life(_AT_SCALE) or 0)
            keys |= {"shape": round(figures["shape"], 6), "scale": scale}
            return Weibull.model_validate(keys | {"model": "weibull"})
        keys |= {name: round(figures[name], 6) for name in ("mu", "sigma")}
        return Lognormal.model_validate(keys | {"model": "lognormal"})

    def panel(self, subject: str = "") -> Panel:
        ages, how = self.ages, self._how
        if not ages.failures:
            points = np.zeros(0), np.zeros(0)
        elif ages.mixtures or ages.entry.any():
            steps = np.linspace(0, 1, _MOST_BANDS)
            edges = np.unique(np.quantile(ages.high[ages.is_event], steps, method="nearest"))
            shares = share_failed_in_bands(
                ages.as_mixtures(), edges, lambda t: self._share(self.z(t))
            )
            points = edges[shares < 0.999], shares[shares < 0.999]
        else:
            points = share_failed(ages.low, ages.high, ages.count)
        bounds: list[tuple[str, Quantile]] = [
            (f"{how.confidence:.0%} bounds", lambda share: self._life(share, -1)),
            ("", lambda share: self._life(share, 1)),
        ]
        title = f"{how.distribution.capitalize()} probability plot" + f": {subject}" * bool(subject)
        return probability_panel(
            title.replace("$", r"\$"), "Age", how.family, points, self._life, bounds
        )


def best_fit(ages: Ages, family: Family) -> Fit:
    if ages.failures < 2:
        raise Unsupported(
            f"it has {counted(ages.failures, 'failure')}, and two parameters need at least 2"
        )
    if ages.low.max() <= ages.high.min() and not ages.mixtures:
        raise Unsupported(
            "every unit could have failed at one and the same age, so it shows no scatter"
        )
    try:
        return Fit(ages.likelihood(family), may_approximate=True)
    except NoMaximum:
        raise Unsupported("older units in it are no more often failed than younger ones") from None


def _best_line(ages: Ages, how: Fitting) -> _Line:
    found, sigmas = best_fit(ages, how.family), how.sigmas
    slope, location = found.slope, found.location
    bounds = found.slope_bound(-sigmas), found.slope_bound(sigmas)
    # Among late entrants, a slope of nearly nothing has a likelihood too, and may not be ruled out.
    is_bounded = bounds[1] and (bounds[0] or ages.entry.any())
    if not _SLOPES[0] <= slope <= _SLOPES[1] or not is_bounded:
        raise Unsupported("it sets no useful bounds on how fast failures rise with age")

    figures: Result = {
        "method": "maximum likelihood",
        "bounds_by": "likelihood ratio" if found.by_ratio else "normal approximation",
    }
    if how.distribution == "weibull":
        corrected = _corrected(found, ages)
        if how.correct_shape:
            if corrected is None:
                raise Unsupported("it has too few failures for the shape to be corrected")
            slope, location = corrected
            figures["method"] += " with the shape corrected"
        figures |= {"shape": slope, "shape_lower": bounds[0], "shape_upper": bounds[1]}
        figures["corrected_shape"] = corrected and corrected[0]
    else:
        widest, narrowest = (bound and 1 / bound for bound in bounds)
        figures |= {"mu": location / slope, "sigma": 1 / slope}
        figures |= {"sigma_upper": widest, "sigma_lower": narrowest}
    # In terms of age, not of its logarithm.
    exact = ages.low == ages.high
    figures["log_likelihood"] = found.log_likelihood - float(
        ages.count[exact] @ np.log(ages.low[exact])
    )
    pivot, level_error = found.pivot
    return _Line(
        figures,
        slope,
        location,
        lambda share, side: found.quantile_bound(share, side * sigmas),
        lambda y, side: found.z_bound(y, side * sigmas),
        _uncertainty(math.exp(min(max(pivot, -13), 27)), level_error, found.slope_error),
    )


def _corrected(found: Fit, ages: Ages) -> tuple[float, float] | None:
    """The shape's equation loses one failure if few units have failed, and two if all have."""
    line = found.corrected(1 + ages.failures / ages.count.sum()) if ages.failures > 2 else None
    return line if line and line[0] >= _SLOPES[0] else None


def _uncertainty(age: float, level: float, slope: float) -> Uncertainty:
    age, level, slope = (float(f"{each:.4g}") for each in (age, min(level, 10), min(slope, 2)))
    return Uncertainty(age=age, level_error=level, slope_error=slope)


def _weibayes(ages: Ages, shape: float, how: Fitting) -> _Line:
    """At a fixed shape, age ** shape is exponential, and the failures bound its mean."""
    failures, tail, exposure = ages.failures, (1 - how.confidence) / 2, ages.exposure(shape)
    if not exposure > 0:
        raise Unsupported("no unit in it is known to have lasted any time", "")
    log_exposure = math.log(exposure) + shape * math.log(ages.oldest)
    locations: list[float | None]
    if ages.is_exact:
        most = float(chdtri(2 * failures + 2, tail)) / 2
        least = float(chdtri(2 * failures, 1 - tail)) / 2 if failures else 0
        locations = [
            log_exposure - math.log(n) if n else None for n in (max(failures, 1), most, least)
        ]
    else:
        ends = np.concatenate([ages.low[ages.low > 0], ages.high[ages.is_event]])
        # Far below a late entry, no unit would have reached it.
        lowest = max(
            shape * math.log(ends.min()) - 30, shape * math.log(ages.entry.max() or 1e-300) - 12
        )
        reach = lowest, shape * math.log(ends.max()) + 30
        try:
            locations = fit_location(ages.likelihood(how.family), shape, reach, how.sigmas)
        except ValueError:
            raise Unsupported("it sets no bound on the scale", "") from None
    best, *bounds = locations

    def log_age_bound(share: float, side: int) -> float | None:
        location = bounds[side > 0]
        return None if location is None else (location + math.log(-math.log1p(-share))) / shape

    def z_bound(y: float, side: int) -> float | None:
        location = bounds[side < 0]
        return None if location is None else shape * y - location

    bounds_by = "chi-squared" if ages.is_exact else "likelihood ratio"
    return _Line(
        {"method": "Weibayes", "bounds_by": bounds_by, "shape": shape},
        shape,
        best or 0.0,
        log_age_bound,
        z_bound,
        _uncertainty(min(max(ages.oldest, 1e-6), 1e12), max(failures, 1) ** -0.5, 0),
    )
