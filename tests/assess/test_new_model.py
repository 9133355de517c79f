"""A model that joins later, here one driven by hours, needs only its own class."""

from typing import Literal

import numpy as np
import pytest

from fleetrisk.lifing.weibull import WeibullCurves
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.features.base import FeatureModel
from fleetrisk.rules.condition import ClearInspections, Condition, Revision
from fleetrisk.rules.directives import Deadline, Obligations
from fleetrisk.rules.hazard import Hazard
from fleetrisk.rules.limits import Limits, risk


class ByHours(FeatureModel):
    clock = "tsn"
    model: Literal["by-hours"] = "by-hours"

    def curves(self, inspections, pods):
        return WeibullCurves(2, 10_000)


def one_part(part_type, tsn, hours_per_day):
    one, unknown, yes = np.ones(1), np.full(1, np.nan), np.ones(1, bool)
    revision = Revision(5 * one, 9 * one, 9 * one, *[unknown] * 3, part_type, -np.inf, np.inf)
    none, rows = np.zeros((1, 0)), np.zeros(0, int)
    looks = ClearInspections(rows, rows, *[np.zeros(0, object)] * 2, *[np.zeros(0)] * 2)
    never = Deadline(none, none, none)
    return Condition(
        row=np.zeros(1, int),
        day=0 * one,
        tsn=tsn * one,
        **dict.fromkeys(("csli", "tsli", "new_on", "interval_began"), unknown),
        **dict.fromkeys(("inspected_on", "inspected_at_life"), unknown),
        hours_per_day=hours_per_day * one,
        cycles_per_day=one,
        **dict.fromkeys(("has_usage", "is_known", "is_assessed"), yes),
        is_unfit=~yes,
        risk_share=one,
        directives=Obligations(none, never, none, none, none, never, none, never, none),
        revisions=(revision.crediting(looks),),
    )


def test_a_model_driven_by_hours():
    """Closed form: the hazard is 2 t / 10,000 squared, in hours, whatever the exchange rate."""
    blade = PartType.model_construct(name="Blade", risk_limit=1e-4, feature=[ByHours(name="root")])
    part = one_part(blade, tsn=1000, hours_per_day=2)

    assert blade.needs_tsn
    assert Hazard(part).per_hour(np.zeros(1)) == pytest.approx([2e-5])
    assert Hazard(part).over(np.full(1, 500.0)) == pytest.approx([0.04 - 0.01])
    assert Limits.of(risk.searched(part)).reached(True).min() == pytest.approx(4000 / 2)
