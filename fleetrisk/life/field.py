"""Life distributions fitted to a file of field ages."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from fleetrisk.intake.field_ages import FieldAges
from fleetrisk.life.common import Confidence, Plot, Result, checked
from fleetrisk.life.estimates import Distribution, Fitting, Shape
from fleetrisk.life.subgroups import BLANK, Split, fitted
from fleetrisk.lifing.ages import Ages
from fleetrisk.model.entries import Name, Positive

_NAMES_A_MODE = re.compile(r"mode(?!l)|cause|mechanism|feature|fail", re.IGNORECASE)


@checked
def fit(
    data: Any,
    *,
    distribution: Distribution = "weibull",
    shape: Shape | None = None,
    confidence: Confidence = 0.95,
    decimal: str | None = None,
    name: Name = "feature",
    plot: Plot = None,
    by: Name | None = None,
    at_age: Sequence[Positive] | Positive = (),
    correct_shape: bool = False,
) -> Result:
    """Fit by maximum likelihood, or by Weibayes if `shape` is given. Bounds are two-sided.

    `data` is a file, or a mapping of columns: age, status, [count, last_clear, entry], or another
    of the layouts in docs/lifing.md. `by` names a column of failure modes or groups to fit apart.
    """
    how = Fitting(
        distribution=distribution,
        shape=shape,
        confidence=confidence,
        name=name,
        at_age=at_age if isinstance(at_age, Sequence) else [at_age],
        correct_shape=correct_shape,
    )
    sample = FieldAges(data, decimal, by)
    spans = sample.spans()
    ages = Ages(spans.low, spans.high, spans.count, spans.entry)

    def split(heading: str) -> Split:
        labels = sample.labels(heading)[spans.row]
        labels, is_event = np.where(labels == "", BLANK, labels), ages.is_event
        # A sound unit has failed in no mode, but is in some group.
        of_sound = set(labels[~is_event])
        is_modes = of_sound.isdisjoint(set(labels[is_event]) - {BLANK}) and (
            len(of_sound) == 1 or bool(_NAMES_A_MODE.search(heading))
        )
        return Split(
            heading, labels, is_event, is_modes, ages.of_mode if is_modes else ages.__getitem__
        )

    others = [split(each) for each in sample.left_out if sample.left_out.count(each) == 1]
    result = fitted(ages, how, split(by) if by else None, others, plot)
    if unit := sample.age_unit:
        result["warnings"].append(
            "These ages are hours. The entry holds only for per_hour = 1 and per_cycle = 0."
            if unit == "hours"
            else f"These ages are {unit}. Turn them into reference cycles before using the entry."
        )
    return result | sample.account(result["warnings"])
