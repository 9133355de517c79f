"""How many blade attachments may be cracked, and for how long (Drexler and Statečný)."""

import itertools
import math

# Equation 7's bound.
LEAST_DETECTION_RATIO = 2.0


def damage_probabilities(attachments: int, cracked_at_failure: int) -> list[float]:
    """Equation 21, for 0, 1 ... `cracked_at_failure` cracked attachments."""
    chance = cracked_at_failure / (attachments + 1)  # equation 15
    terms = [
        math.comb(attachments, n) * chance**n * (1 - chance) ** (attachments - n)
        for n in range(cracked_at_failure)
    ]
    sums = list(itertools.accumulate(terms, initial=0.0))
    return [each / sums[-1] for each in sums]


def allowed_cracked(attachments: int, cracked_at_failure: int, probability: float) -> int:
    """Equation 23."""
    return (
        sum(each <= probability for each in damage_probabilities(attachments, cracked_at_failure))
        - 1
    )


def quantile_life(cracked: int, cracked_at_failure: int, threshold: float, failure: float) -> float:
    """Equation 24, solved for the life."""
    return threshold + (cracked / cracked_at_failure) ** 2 * (failure - threshold)


def detection_ratio(life: float, first_crack: float, failure: float) -> float | None:
    """Equation 7. None if the life ends before a crack can be found."""
    return (failure - life) / (life - first_crack) if life > first_crack else None
