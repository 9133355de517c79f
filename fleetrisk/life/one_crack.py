"""The growth of one crack in a study, flight by flight."""

import numpy as np

from fleetrisk.errors import FleetRiskError, listed, nearest
from fleetrisk.life.common import Plot, Result, checked, draw
from fleetrisk.life.study_files import StudySource, read_study
from fleetrisk.lifing.damage.doubts import nominal_cracks, nominal_growth
from fleetrisk.lifing.damage.growth import SMALLEST_CRACK
from fleetrisk.model.entries import Name, Positive
from fleetrisk.model.study.solved import Solved
from fleetrisk.reports.charts import Line, Panel

_POINTS = 101


@checked
def growth(
    study: StudySource, *, size: Positive, place: Name | None = None, plot: Plot = None
) -> Result:
    """From `size` to fracture, with no scatter; at `place`, or else wherever that is soonest."""
    solved = Solved(read_study(study))
    problem, unit = solved.problem, solved.units
    names = [each.name for each in problem.places]
    if place and place not in names:
        raise FleetRiskError(
            f"There is no location or zone named {place!r}. Use"
            f" {nearest(place, names) or listed(names)}."
        )
    if (start := size * unit.length) < SMALLEST_CRACK:
        raise FleetRiskError(f"size is in {unit.name}, and no crack under 0.001 mm is followed.")
    cracks = nominal_growth(problem)
    lives = cracks.life(np.full((len(names), 1), start))[:, 0]
    row = names.index(place) if place else int(np.lexsort((cracks.log_critical, lives))[0])
    life, critical = float(lives[row]), float(np.exp(cracks.log_critical[row]))

    grows = 0 < life < np.inf
    sizes = np.geomspace(start, critical, _POINTS) if grows else np.array([start])
    left = cracks.life(np.tile(sizes, (len(names), 1)))[row]
    driven, chosen = nominal_cracks(problem), problem.places[row]
    peak = driven.applied[:, row] * chosen.spread[0] * problem.loading.peak
    if driven.residual is not None:
        peak = peak + driven.residual[:, row] * problem.scatter.residual_mean
    intensity = np.interp(np.log(sizes), driven.log_size[row], peak.max(axis=0), right=np.nan)
    straight = float(cracks.cracks.straight_from[row])
    result: Result = {
        "title": solved.study.title,
        "units": solved.study.units,
        "length_unit": unit.name,
        "place": names[row],
        "crack": chosen.crack,
        "initial_size": size,
        "life": life if life < np.inf else None,
        "service_life": problem.service_life,
        "critical_size": critical / unit.length,
        "ended_by": "range" if cracks.leaves_range[row] else "toughness",
        "breaks_through_at": straight / unit.length if 0 < straight <= critical * 1.001 else None,
        "curve": {
            "flights": (life - left).tolist() if grows else [0.0],
            "size": (sizes / unit.length).tolist(),
            "intensity": [
                None if np.isnan(k) else k for k in (intensity / unit.intensity).tolist()
            ],
        },
        "notes": ["This is the median crack: the study's scatter is left out."]
        * any(problem.scatter.variations),
        "warnings": list(solved.doubts_of_the_inputs()),
        "catalogue_entry": "",
    }
    draw(plot, lambda: _charts(result))
    return result


def _charts(result: Result) -> list[Panel]:
    curve, size = result["curve"], f"Crack size, {result['length_unit']}"
    is_shown = result["service_life"] < 1.5 * curve["flights"][-1]
    unit = "MPa root m" if result["units"] == "SI" else "ksi root in"
    return [
        Panel(
            "Growth of one crack",
            "Flights",
            size,
            [Line(result["place"], curve["flights"], curve["size"])],
            y_range=(0, None),
            x_marks={"service life": result["service_life"]} if is_shown else {},
            y_marks={f"fails, by {result['ended_by']}": result["critical_size"]},
        ),
        Panel(
            "Stress intensity at the highest load",
            size,
            unit,
            [Line("The worse tip", curve["size"], np.array(curve["intensity"], dtype=float))],
            y_range=(0, None),
        ),
    ]
