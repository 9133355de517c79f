"""The three-parameter Weibull, fitted by maximum product of spacings.

Its likelihood has no maximum when the shape is near or below 1; the product of spacings always has.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from fleetrisk.arrays import Floats


@dataclass(frozen=True)
class ShiftedWeibull:
    threshold: float
    shape: float
    scale: float

    def quantile(self, share: Floats | float) -> Floats:
        return np.asarray(self.threshold + self.scale * (-np.log1p(-share)) ** (1 / self.shape))


def fit_shifted_weibull(sample: Floats) -> ShiftedWeibull:
    """The threshold is kept between 0 and the least value. Equal values share a spacing."""
    values, counts = np.unique(sample, return_counts=True)
    unit = float(values[0])
    values, counts = values / unit, np.append(counts, 1)

    def cost(guess: Floats) -> float:
        threshold, log_shape, log_scale = guess
        with np.errstate(over="ignore"):
            survival = np.exp(-(((values - threshold) / np.exp(log_scale)) ** np.exp(log_shape)))
        spacings = -np.diff(survival, prepend=1, append=0)
        return float(-(counts * np.log(np.maximum(spacings, 1e-300))).sum())

    def fit_from(threshold: float) -> tuple[float, Floats]:
        logs = np.log(values - threshold)
        start = np.array(
            [threshold, np.clip(np.log(1.28 / logs.std()), -2, 4), logs.mean() + 0.45 * logs.std()]
        )
        bounds = [(0, 1 - 1e-9), (-3, 5), (-30, 30)]
        options = {"xatol": 1e-8, "fatol": 1e-10, "maxiter": 4000}
        best = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)  # type: ignore[call-overload]
        return float(best.fun), best.x

    threshold, log_shape, log_scale = min(map(fit_from, (0.1, 0.6, 0.95)), key=lambda f: f[0])[1]
    return ShiftedWeibull(
        float(threshold * unit), float(np.exp(log_shape)), float(np.exp(log_scale) * unit)
    )
