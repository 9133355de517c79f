"""What the models that are fitted to field data share: how well the data fixed them."""

from __future__ import annotations

from abc import abstractmethod
from typing import Self

from pydantic import Field

from fleetrisk.model.entries import Entry, Positive
from fleetrisk.model.features.base import FeatureModel


class Uncertainty(Entry):
    """The standard errors of a fit's line on probability paper, as `life fit` prints them."""

    age: Positive = Field(description="Where the line's level is independent of its slope")
    level_error: float = Field(ge=0, le=10, description="Of its level at that age")
    slope_error: float = Field(ge=0, le=2, description="Of its slope, as a share of the slope")


class Fitted(FeatureModel):
    uncertainty: Uncertainty | None = Field(None, description="Widens the forecast's interval")

    @abstractmethod
    def varied(self, slope: float, level: float) -> Self:
        """As it would be with its slope and its level so many normal deviates from the fit's."""


def gamma_factor(error: float, deviates: float) -> float:
    """A quantile of the gamma distribution that has a mean of 1 and this deviation."""
    from scipy.special import gammaincinv, ndtr

    if error < 1e-4:
        return 1.0
    return max(float(gammaincinv(error**-2, float(ndtr(deviates)))) * error**2, 1e-100)
