"""The test cases of the FAA's circulars, run as ordinary studies."""

import json
import math
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from scipy.optimize import brentq

from fleetrisk.errors import FleetRiskError
from fleetrisk.intake import limits
from fleetrisk.intake.sheet import Unreadable
from fleetrisk.intake.text_files import open_text
from fleetrisk.life import damage_charts
from fleetrisk.life.common import Plot, Result, checked, draw
from fleetrisk.life.damage_tolerance import described
from fleetrisk.life.ring_case import ring_study
from fleetrisk.life.study_files import example, read_study
from fleetrisk.lifing.flying import chance_of
from fleetrisk.model.entries import Entry
from fleetrisk.model.pod import PodCurve
from fleetrisk.model.study.inputs import AnomalyCurve
from fleetrisk.model.study.solved import Solved

Case = Literal["ac-33.70-2", "ac-33.14-1"]
_CASES = ("uninspected", "inspected")
_BANDS = {
    "ac-33.70-2": ((2.58e-4, 3.22e-4), (7.29e-5, 2.25e-4)),
    "ac-33.14-1": ((1.27e-9, 1.93e-9), (8.36e-10, 1.53e-9)),
}
_POD_FILE, _ANOMALY_FILE = "ac3314_pod.json", "ac3314_anomalies.json"
_LENGTHS_SEARCHED_MM = (10, 100)


@checked
def calibrate(case: Case, *, data: Path | None = None, plot: Plot = None) -> Result:
    """`data` is a folder with the curves of AC 33.14-1, as digitised for DAMOCLES."""
    is_holes = case == "ac-33.70-2"
    study = _hole_study(data) if is_holes else hard_alpha_study(data)
    solved = Solved(read_study(study))
    found = described(solved)
    per = 1 if is_holes else found["service_life"]
    bands = [
        {"case": name, "result": found[name] / per, "low": low, "high": high}
        | {"in_band": low <= found[name] / per <= high}
        for name, (low, high) in zip(_CASES, _BANDS[case], strict=True)
    ]
    in_band = all(row["in_band"] for row in bands)
    result = {
        "case": case,
        "unit": "events per service life" if is_holes else "events per cycle",
        **{row["case"]: row["result"] for row in bands},
        "in_band": in_band,
        "bands": bands,
        **(_about_holes(study, in_band, data) if is_holes else _about_the_ring(in_band)),
        **{key: found[key] for key in ("length_unit", "places", "refinement", "notes", "warnings")},
        "catalogue_entry": "",
    }
    draw(plot, lambda: damage_charts.of_study(solved, found | {"target": None}))
    return result


def _hole_study(data: Path | None) -> dict[str, Any]:
    study = tomllib.loads(example("ac-33.70-2")["study"])
    if data:
        study["inspection"][0]["pod"] = _pod(data, "eci-half", "length")
    return study


def hard_alpha_study(data: Path | None) -> dict[str, Any]:
    if data is None:
        raise FleetRiskError(
            f"This case needs the circular's curves. Give --data, a folder with {_ANOMALY_FILE} and"
            f" {_POD_FILE}, as digitised by the DAMOCLES project."
        )
    keys = {"sizes": "area_sq_mils", "exceedance": "exceedance_per_million_lb"}
    fixed = {"name": "hard alpha", "measure": "area", "unit": "mil", "per": "million-lb"}
    anomalies = _curve(data / _ANOMALY_FILE, "testcase_2001_a3_7", keys, fixed, AnomalyCurve)
    return ring_study(anomalies, _pod(data, "ut-3fbh-cal", "area"))


def _pod(data: Path, name: str, measure: str) -> dict[str, Any]:
    keys, fixed = {"sizes": "size", "chances": "pod"}, {"measure": measure, "unit": "mil"}
    return _curve(data / _POD_FILE, name, keys, fixed, PodCurve)


def _curve(
    path: Path, name: str, keys: dict[str, str], fixed: dict[str, Any], model: type[Entry]
) -> dict[str, Any]:
    try:
        if path.stat().st_size > limits.TOML_BYTES:
            raise Unreadable("it is far too large for a curve", "")
        found = json.loads(path.read_text(encoding=open_text(path, None).encoding))[name]
        curve = fixed | {ours: found[theirs] for ours, theirs in keys.items()}
        model.model_validate(curve)
    except OSError as error:
        cause = f"it cannot be read ({error.strerror})"
    except Unreadable as error:
        cause = error.cause
    except (json.JSONDecodeError, RecursionError) as error:
        cause = f"it is not valid JSON ({error})"
    except (KeyError, TypeError, ValueError):
        cause = f"it has no {name} with lists {' and '.join(keys.values())} that make a curve"
    else:
        return curve
    raise FleetRiskError(f"{path}: {cause}. Fix: give --data the folder of the digitised curves.")


def _about_holes(study: dict[str, Any], in_band: bool, data: Path | None) -> Result:
    def risk(length: float, case: int) -> float:
        solved = Solved(read_study(study | {"hole": [study["hole"][0] | {"length": length}]}))
        return float(chance_of(solved.problem.total(solved.at_end))[case])

    def length_for(bound: float, case: int) -> float:
        return _root(lambda length: math.log(risk(length, case) / bound), *_LENGTHS_SEARCHED_MM)

    lows, highs = (
        [length_for(bound, case) for case, bound in enumerate(bounds)]
        for bounds in zip(*_BANDS["ac-33.70-2"], strict=True)
    )
    overlap = max(lows) < min(highs)
    return {
        "verdict": "Consistent with the accepted bands under the assumptions below; not calibrated."
        if in_band
        else "OUTSIDE an accepted band under the assumptions below; not calibrated.",
        "shortest_hole_in_band_mm": max(lows) if overlap else None,
        "longest_hole_in_band_mm": min(highs) if overlap else None,
        "assumptions": [
            f"The hole is assumed to be {study['hole'][0]['length']:g} mm (1 in) long, for want"
            " of the circular's figure. Risk is nearly proportional to that length, and it was"
            " inferred from the band, so agreement proves little.",
            "The POD curve is borrowed from AC 33.14-1: eddy current at half the notch response, "
            + ("as digitised." if data else "as a lognormal through its 50% and 90% points."),
            "Stresses are elastic, with no shakedown. They are from a solid model that was made"
            " after one in plane stress had missed the band, and are kept for holes of any length.",
        ],
    }


def _root(excess: Callable[[float], float], low: float, high: float) -> float:
    """Of a rising function; or the end that it lies beyond."""
    if excess(low) > 0:
        return low
    return high if excess(high) < 0 else float(brentq(excess, low, high, xtol=0.005))


def _about_the_ring(in_band: bool) -> Result:
    return {
        "verdict": "Within both accepted bands." if in_band else "OUTSIDE an accepted band.",
        "assumptions": [
            "The inputs and the digitised curves are second-hand, from the DAMOCLES project, and"
            " have not been checked against the circular.",
            "Hoop stress is that of a rotating ring in plane stress, scaled to the stated 572.4 MPa"
            " at the bore.",
        ],
    }
