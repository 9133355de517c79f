"""Scatter factors and the safety factor on a safe life (Boyd-Lee, section 3)."""

import math

# A scatter factor spans, and a safe life lies at, this many standard deviations from the mean.
QUANTILE_SIGMAS = 3.0
# The paper's rounding of the one-sided 95% point.
CONFIDENCE_SIGMAS = 1.645
LOG_SQRT_TWO_PI = 0.5 * math.log(2 * math.pi)


def log_deviation(scatter: float) -> float:
    """Standard deviation of log life, from the ratio of the +3 sigma life to the -3 sigma life."""
    return math.log(scatter) / (2 * QUANTILE_SIGMAS)


def safety_factor(scatter: float, tests: int) -> float:
    """Geometric mean test life divided by safe life: y in equation 2."""
    return math.exp(
        log_deviation(scatter) * (QUANTILE_SIGMAS + CONFIDENCE_SIGMAS / math.sqrt(tests))
    )
