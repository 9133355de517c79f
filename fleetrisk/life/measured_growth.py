"""Paris' constants and their scatter, fitted to measured growth."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fleetrisk.arrays import Floats
from fleetrisk.errors import FleetRiskError, counted
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.options import Options
from fleetrisk.intake.samples import Sample, Wanted
from fleetrisk.intake.sheet import Cells, plain
from fleetrisk.life.common import Plot, Result, checked, draw, toml_lines
from fleetrisk.lifing.damage import paris_fit
from fleetrisk.lifing.damage.intensity import (
    LONGEST_STRAIGHT,
    centre_crack_factor,
    edge_crack_factor,
)
from fleetrisk.lifing.damage.paris_fit import Intensity, Specimen
from fleetrisk.model.entries import Name, Positive
from fleetrisk.model.study.translation import UNITS
from fleetrisk.reports.charts import Line, Panel

_HEADINGS = {
    "specimen": ("specimen", "test", "id"),
    "cycles": ("cycles", "n"),
    "length": ("length", "cracklength", "halflength", "size", "a"),
}
_FEW_SPECIMENS = 6
# A reading may fall short of an earlier one by this share, through the error of measuring it.
_NOISE = 0.05
_POOR_FIT = 0.05


class _Readings(Sample):
    """A specimen's name may be any text."""

    names: tuple[str, ...] = ()

    def _read(
        self, name: str, cells: Cells, column: Wanted, options: Options, commas: bool
    ) -> None:
        if name != "specimen":
            return super()._read(name, cells, column, options, commas)
        names, numbers = np.unique(list(map(plain, cells.texts.to_pylist())), return_inverse=True)
        self.names = tuple(names.tolist())
        self.columns[name] = np.where(names[numbers] == "", np.nan, numbers)[cells.index]
        return None


@checked
def paris(
    data: Any,
    *,
    stress_range: Positive,
    ratio: Annotated[float, Field(ge=-10, le=0.99)] = 0,
    crack: Literal["through", "edge"] = "through",
    width: Positive | None = None,
    geometry: Positive = 1,
    units: Literal["SI", "inch-ksi"] = "SI",
    initial_length: Positive | None = None,
    final_length: Positive | None = None,
    cycle_unit: Positive = 1,
    specimen_column: Name | None = None,
    cycles_column: Name | None = None,
    length_column: Name | None = None,
    decimal: Literal["point", "comma"] | None = None,
    plot: Plot = None,
) -> Result:
    """`data` is a file, or a mapping of the columns specimen, cycles and length.

    A through crack's length is half of its whole. Each specimen starts at `initial_length`, or else
    at its first reading. The life is that to `final_length`, or to the longest that all reached.
    """
    unit = UNITS[units]
    span = (width or math.inf) / (2 if crack == "through" else 1)

    def intensity(length: Floats) -> Floats:
        factor = centre_crack_factor if crack == "through" else edge_crack_factor
        root = np.sqrt(np.pi * length * unit.length / unit.growth)
        return np.asarray(geometry * stress_range * factor(length / span + 1e-12) * root)

    chosen = zip(_HEADINGS.items(), (specimen_column, cycles_column, length_column), strict=True)
    wanted = {name: Wanted((squashed(own),) if own else usual) for (name, usual), own in chosen}
    readings = _Readings(data, wanted, decimal)
    specimens = _specimens(readings, initial_length, cycle_unit, LONGEST_STRAIGHT * span)
    tested = list(specimens.values())
    if (m := paris_fit.exponent(tested, intensity)) is None:
        raise FleetRiskError(
            "These readings fix no Paris exponent from 1 to 12. Give a specimen three lengths or"
            " more, over a good range, and check the columns and the width."
        )
    start = initial_length or float(np.median([each.lengths[0] for each in tested]))
    end = final_length or min(each.lengths.max() for each in tested if each.lengths.max() > start)
    if not start < end <= LONGEST_STRAIGHT * span:
        raise FleetRiskError(f"final_length must be above {start:g}, and well within the width.")

    # In growth units a cycle, where the fit's are lengths a cycle.
    scale = unit.length / unit.growth
    coefficients, squares = np.array([each.fitted(intensity, m) for each in tested]).T
    median = math.exp(np.median(np.log(coefficients)))
    deviation = float(np.log(coefficients).std(ddof=1)) if len(tested) > 1 else None
    unit_life = float(paris_fit.unit_lives(intensity, m, start, np.array([end]))[0])
    own = [paris_fit.exponent([each], intensity) for each in tested]
    known = [each for each in own if each]
    lengths = np.concatenate([each.lengths for each in tested])
    least, greatest = intensity(np.array([lengths.min(), lengths.max()])).tolist()
    result: Result = {
        "units": units,
        "length_unit": unit.name,
        "readings": len(readings.columns["length"]),
        "paris_m": m,
        "paris_c": median * scale,
        "life_scatter": deviation and math.sqrt(math.expm1(deviation**2)),
        "paris_m_deviation": float(np.std(known, ddof=1)) if len(known) > 1 else None,
        "least_intensity": least,
        "greatest_intensity": greatest,
        "misfit": math.sqrt(squares.sum() / (len(lengths) - len(tested))),
        "initial_length": start,
        "final_length": float(end),
        "median_life": unit_life / median,
        "specimens": [
            {"specimen": name, "paris_c": c * scale, "life": unit_life / c, "own_paris_m": own_m}
            for name, c, own_m in zip(specimens, coefficients.tolist(), own, strict=True)
        ],
        "catalogue_entry": "",
    }
    result |= readings.account(
        _doubts(result, width is None and geometry == 1, end > lengths.max())
    )
    result["study_entry"] = _entry(result, ratio)
    draw(plot, lambda: _charts(result, tested, intensity, median, deviation or 0))
    return result


def _specimens(
    readings: _Readings, initial_length: float | None, cycle_unit: float, longest: float
) -> dict[str, Specimen]:
    number, cycles, lengths = (readings.columns[name] for name in _HEADINGS)
    readings.require_positive("length")
    readings.require(~(cycles < 0), "cycles", "it is negative", "correct it")
    fix = "check width and units; a through crack's length is half of its whole"
    readings.require(~(lengths > longest), "length", "the crack passes 0.8 of the width", fix)
    readings.refuse_faults()

    specimens, grows = {}, np.ones(len(number), dtype=bool)
    is_once = grows.copy()
    for each in dict.fromkeys(number.tolist()):
        rows = np.flatnonzero(number == each)
        rows = rows[cycles[rows].argsort(kind="stable")]
        flown, own = cycles[rows] * cycle_unit, lengths[rows]
        is_once[rows[1:]] = np.diff(flown) > 0
        grows[rows] = own >= (1 - _NOISE) * np.maximum.accumulate(own).clip(initial_length or 0)
        if initial_length and flown[0] > 0:
            flown, own = np.append(0, flown), np.append(initial_length, own)
        grows[rows[-1]] &= own[-1] > own[0]
        name = readings.names[int(each)] if readings.names else f"{each:g}"
        specimens[name] = Specimen(flown - flown[0], own)
    readings.require(is_once, "cycles", "its specimen has two readings then", "keep one")
    cause = "it is shorter than before, or its specimen shows no growth"
    readings.require(grows, "length", cause, "correct it, or leave that specimen out")
    readings.refuse_faults()
    return specimens


def _doubts(result: Result, is_unbounded: bool, is_extrapolated: bool) -> list[str]:
    count = len(result["specimens"])
    doubts = {
        f"The scatter rests on only {counted(count, 'specimen')}.": count < _FEW_SPECIMENS,
        "With no width, the plate is taken as far wider than the crack.": is_unbounded,
        "final_length is past the longest reading.": is_extrapolated,
        f"The law misses the readings by {result['misfit']:.0%} of a specimen's life. They may"
        " reach the threshold or the toughness.": result["misfit"] > _POOR_FIT,
    }
    return [doubt for doubt, holds in doubts.items() if holds]


def _entry(result: Result, ratio: float) -> str:
    # Rounding the exponent would move every rate, so both keep more figures than they deserve.
    law = {"ratios": [ratio], "paris_c": [float(f"{result['paris_c']:.5g}")]}
    scatter = f"life_scatter = {result['life_scatter']:.3g}\n" if result["life_scatter"] else ""
    return scatter + toml_lines(
        "[[material.growth]]", law | {"paris_m": round(result["paris_m"], 5)}
    )


def _charts(
    result: Result, tested: list[Specimen], intensity: Intensity, median: float, deviation: float
) -> list[Panel]:
    unit, m, start = UNITS[result["units"]], result["paris_m"], result["initial_length"]
    lengths = np.concatenate([each.lengths for each in tested])
    sizes = np.geomspace(start, lengths.max(), 100)
    lives = paris_fit.unit_lives(intensity, m, start, sizes) / median
    # Each specimen is moved along to where the fit passes its first reading.
    leads = paris_fit.unit_lives(intensity, m, start, np.array([s.lengths[0] for s in tested]))
    cycles = np.concatenate(
        [s.cycles + lead / median for s, lead in zip(tested, leads, strict=True)]
    )
    spread = np.outer(np.exp(1.96 * deviation * np.array([-1, 1])), np.append(lives, np.nan))
    bounds = Line("95% of specimens", spread.ravel(), np.tile(np.append(sizes, np.nan), 2), "bound")

    middles = np.concatenate([(s.lengths[1:] + s.lengths[:-1]) / 2 for s in tested])
    rates = np.concatenate([np.diff(s.lengths) / np.diff(s.cycles) for s in tested])
    rates *= unit.length / unit.growth
    names = ("MPa root m", "m") if result["units"] == "SI" else ("ksi root in", "in")
    return [
        Panel(
            "Measured and fitted growth",
            "Cycles",
            f"Crack length, {unit.name}",
            [Line("Readings", cycles, lengths, "open points"), Line("Median", lives, sizes)]
            + [bounds] * bool(deviation),
        ),
        Panel(
            "Growth rate",
            f"Range of stress intensity, {names[0]}",
            f"Growth a cycle, {names[1]}",
            [
                Line(
                    "Between readings",
                    intensity(middles)[rates > 0],
                    rates[rates > 0],
                    "open points",
                ),
                Line("Paris' law", intensity(sizes), result["paris_c"] * intensity(sizes) ** m),
            ],
            log_x=True,
            log_y=True,
        ),
    ]
