"""A model that joins later, here one driven by hours, needs only its own class."""

from typing import Literal

import numpy as np
import pytest

from fleetrisk.assess.risk import TypeAssessment
from fleetrisk.lifing.weibull import WeibullCurves
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.base import FeatureModel


class ByHours(FeatureModel):
    clock = "tsn"
    model: Literal["by-hours"] = "by-hours"

    def curves(self, inspections, pods):
        return WeibullCurves(2, 10_000)


def test_a_model_driven_by_hours():
    """Closed form: the hazard is 2 t / 10,000 squared, in hours, whatever the exchange rate."""
    part_type = PartType.model_construct(
        name="Blade", risk_limit=1e-4, feature=[ByHours(name="root")]
    )
    known = {"life_used": 5, "csli": 5, "hours_per_day": 2, "cycles_per_day": 1, "life_per_day": 9}
    parts = {name: np.full(2, float(value)) for name, value in known.items()}
    parts |= {"tsn": np.array([1000, np.nan]), "is_sound": np.array([True, True])}
    parts |= dict.fromkeys(("life_limit", "hard_time"), np.full(2, np.nan))
    parts |= {"tsn_a_year_ago": np.zeros(2), "life_used_a_year_ago": np.zeros(2)}
    none = {name: np.array([], int) for name in ("part", "day", "tsn")}
    result = TypeAssessment(
        part_type, parts, none | dict.fromkeys(("method", "feature"), np.array([], object))
    )

    assert result.age_known.tolist() == [True, False]
    assert result.figures["risk_per_efh"] == pytest.approx([2e-5, np.nan], nan_ok=True)
    assert result.figures["hours_to_risk"][0] == pytest.approx(4000)
    assert result.figures["accrued_risk"][0] == pytest.approx(-np.expm1(-0.01))
