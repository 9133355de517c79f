"""Databank lifing: unlike tests, pooled through the flaws that would explain their lives."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fleetrisk.errors import FleetRiskError
from fleetrisk.intake.samples import Sample, Wanted
from fleetrisk.life.common import Plot, Result, checked, draw, rounded_down, toml_lines
from fleetrisk.life.probability_paper import probability_panel
from fleetrisk.lifing import paris
from fleetrisk.lifing.censored import SMALLEST_EXTREME
from fleetrisk.lifing.three_parameter import fit_shifted_weibull
from fleetrisk.model.entries import Positive
from fleetrisk.model.features.blade import Geometry, ParisC, ParisM, Stress
from fleetrisk.reports.charts import Panel

_COLUMNS = {
    "cycles": Wanted(("cycles", "life")),
    "final_crack_mm": Wanted(("finalcrackmm", "crackmm")),
    "stress": Wanted(
        ("stress", "stressmpa", "stressrange", "stressrangempa"), meaning="the stress range, in MPa"
    ),
    "geometry": Wanted(("geometry",), default=1),
}
_FEWEST_TESTS = 8
# In metres: less than an atom.
_SMALLEST_FLAW = 1e-10


@checked
def databank(
    data: Any,
    *,
    paris_c: ParisC,
    paris_m: ParisM,
    stress: Stress,
    critical_crack_mm: Positive,
    geometry: Geometry = 1,
    probability: Annotated[float, Field(gt=0, le=0.5)] = 1 / 750,
    decimal: str | None = None,
    plot: Plot = None,
) -> Result:
    """A feature's life, from the flaw that only `probability` of parts exceed.

    Each stress, here and in the data, is a range: neither a peak nor an amplitude.
    """
    sample = Sample(data, _COLUMNS, decimal)
    sample.require_positive(*_COLUMNS)
    sample.refuse_faults()
    tests = sample.columns
    grown = tests["cycles"] * paris.progress_per_cycle(
        paris_c, paris_m, tests["geometry"], tests["stress"]
    )
    flaws = paris.length_after(paris_m, tests["final_crack_mm"] / 1000, -grown)
    cause = "no flaw is small enough to last so long under this growth law"
    sample.require(flaws > _SMALLEST_FLAW, "cycles", cause, "check it, paris_c and paris_m")
    sample.refuse_faults()
    inverses = 1 / (flaws * 1000)
    if len(np.unique(inverses)) < _FEWEST_TESTS:
        raise FleetRiskError(
            f"Three parameters need at least {_FEWEST_TESTS} different test results."
        )

    weibull = fit_shifted_weibull(inverses)
    flaw = float(1 / weibull.quantile(probability))
    if flaw >= critical_crack_mm:
        raise FleetRiskError(
            f"The design flaw, {flaw:.3g} mm, is not below critical_crack_mm, so there is no life."
        )
    pace = paris.progress_per_cycle(paris_c, paris_m, geometry, stress)

    def life_from(size: float) -> float:
        return max(float(paris.progress(paris_m, size / 1000, critical_crack_mm / 1000) / pace), 0)

    def panels() -> list[Panel]:
        ranks = (np.arange(len(inverses)) + 0.7) / (len(inverses) + 0.4)
        points = np.sort(inverses), ranks
        panel = probability_panel(
            "Inverse pseudo flaws",
            "1 / flaw size (1/mm)",
            SMALLEST_EXTREME,
            points,
            lambda p: float(weibull.quantile(p)),
            least=probability,
        )
        return [panel]

    draw(plot, panels)
    largest = 1 / weibull.threshold if weibull.threshold > 1e-6 * inverses.min() else None
    life = life_from(flaw)
    warnings = ["This is a best estimate, with no allowance for the size of the sample."]
    if flaw < 1 / inverses.min():
        warnings.append("A test had a larger flaw than the design flaw. Lower the probability.")
    return {
        "life": life,
        "probability": probability,
        "design_flaw_mm": flaw,
        "largest_flaw_mm": largest,
        "life_from_largest_flaw": largest and life_from(largest),
        "threshold": weibull.threshold,
        "shape": weibull.shape,
        "scale": weibull.scale,
        "pseudo_flaws_mm": (1 / inverses).tolist(),
        **sample.account(warnings),
        "catalogue_entry": toml_lines("# Under [[part_type]]", {"life_limit": rounded_down(life)}),
    }
