"""The charts of a damage tolerance study."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fleetrisk.life.common import Result
from fleetrisk.lifing.damage.doubts import nominal_growth
from fleetrisk.model.study.solved import Solved
from fleetrisk.reports.charts import Bars, Line, Panel
from fleetrisk.reports.section_chart import Colouring, save_section

if TYPE_CHECKING:
    from fleetrisk.life.models.zoning import Zoning

_MOST_LINES = 4
_MOST_BARS = 10


def risk_over_time(result: Result, marks: dict[str, float]) -> Panel:
    curve = result["curve"]
    lines = [
        Line(key.capitalize(), curve["flights"], curve[key]) for key in curve if key != "flights"
    ]
    lowest = min([result["inspected"] or result["uninspected"], *marks.values()])
    highest = max([result["uninspected"], *marks.values()])
    return Panel(
        "Relative risk of fracture" + " (all hole features)" * (len(result["features"]) > 1),
        "Flights",
        "Risk by then",
        lines,
        log_y=True,
        y_range=(lowest / 100, highest * 3),
        y_marks=marks,
    )


def of_study(solved: Solved, result: Result) -> list[Panel | Bars]:
    places, problem = result["places"], solved.problem
    case = "inspected" if problem.is_inspected else "uninspected"
    order = sorted(range(len(places)), key=lambda number: -places[number][case])
    left = problem.service_life * np.linspace(1, 0, 200) ** 2
    sizes = np.exp(nominal_growth(problem).log_size_at(left)) / solved.units.length
    shown = order[:_MOST_BARS]
    target = {"target" + " for each" * (len(result["features"]) > 1): result["target"]}
    return [
        risk_over_time(result, target if result["target"] else {}),
        Panel(
            "The smallest crack that fails within the service life",
            "Flights",
            f"Depth or radius, {solved.units.name}",
            [
                Line(places[n]["place"], problem.service_life - left, sizes[n])
                for n in order[:_MOST_LINES]
            ],
            log_y=True,
        ),
        Bars(
            ("If each location held every anomaly" if problem.is_holes else "Each zone's risk")
            + f" (the {len(shown)} highest of {len(places)})" * (len(shown) < len(places)),
            "Risk in the service life",
            [places[n]["place"] for n in shown],
            {
                key.capitalize(): [places[n][key] for n in shown]
                for key in dict.fromkeys(["uninspected", case])
            },
        ),
    ]


def draw_section(path: Path, zoning: Zoning, result: Result) -> None:
    """A zone's share depends on its size, so the share for each unit of volume is drawn too."""
    section, (pieces, surface) = zoning.section, (zoning.section.pieces, zoning.section.surface)
    shares, dense, on_surface = (
        np.zeros(len(pieces.arc)),
        np.zeros(len(pieces.arc)),
        0 * surface.arc,
    )
    for part, place in zip(zoning.parts, result["places"], strict=True):
        if part.pieces is surface:
            on_surface[part.rows] += 100 * place["share"]
        else:
            own = part.amounts / pieces.amount[part.rows]
            dense[part.rows] += own * place["share"] * pieces.amount.sum() / part.amounts.sum()
            shares[part.rows] += own * 100 * place["share"]
    strips, none = on_surface > 0, np.zeros(0)
    case = "uninspected" if result["inspected"] is None else "inspected"
    title = f"Each zone's share of the {case} risk ({len(zoning.parts)} zones)"
    colourings = [
        Colouring(
            title, "Per cent", pieces.corners, shares, surface.corners[strips], on_surface[strips]
        )
    ]
    if dense.any():
        title, label = "The same, over its share of the volume", "Times"
        colourings.append(Colouring(title, label, pieces.corners, dense, [], none))
    save_section(path, section.outline, result["length_unit"], colourings)
