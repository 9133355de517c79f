"""Line and bar charts, saved as PNG, SVG or PDF."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from fleetrisk.errors import FleetRiskError
from fleetrisk.reports.text import printable

_LONGEST_NAME = 56
_ENDINGS = (".png", ".svg", ".pdf")
# Told apart by colour-blind readers too; each also has a line style of its own.
_LOOKS = (("#0072b2", "-"), ("#d55e00", "--"), ("#009e73", "-."), ("#7b3294", ":"))


@dataclass(frozen=True)
class Line:
    label: str
    x: Any
    y: Any
    style: Literal["line", "points", "open points", "bound"] = "line"


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float | None, float | None] = (None, None)
    # Labelled lines up from the x axis, and across from the y axis.
    x_marks: Mapping[str, float] = field(default_factory=dict)
    y_marks: Mapping[str, float] = field(default_factory=dict)
    y_ticks: Mapping[str, float] | None = None


@dataclass(frozen=True)
class Bars:
    title: str
    x_label: str
    names: Sequence[str]
    # A value for each name, by the label of each series.
    series: Mapping[str, Sequence[float]]


def save_chart(path: Path, *panels: Panel | Bars) -> None:
    if path.suffix.lower() not in _ENDINGS:
        raise FleetRiskError(f"A chart's file must end in {', '.join(_ENDINGS)}, not {path.name}.")
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 1 + 3.8 * len(panels)), dpi=130, layout="constrained")
    # Each has margins of its own, so that long names beside one do not squeeze the others.
    frames = figure.subfigures(len(panels), squeeze=False)[:, 0]
    for frame, panel in zip(frames, panels, strict=True):
        axes = frame.add_subplot()
        if isinstance(panel, Bars):
            _draw_bars(axes, panel)
        else:
            _draw(axes, panel)
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.14),
            ncols=2 if len(axes.get_legend_handles_labels()[1]) == 4 else 3,
            frameon=False,
            fontsize=9,
        )
    try:
        figure.savefig(path)
    except OSError as error:
        raise FleetRiskError(f"{path} cannot be written: {error.strerror}.") from None


def _draw(axes: Any, panel: Panel) -> None:
    looks = iter(_LOOKS)
    for line in panel.lines:
        if line.style == "line":
            colour, dashes = next(looks)
            axes.plot(line.x, line.y, dashes, color=colour, label=_plain(line.label))
        elif line.style == "bound":
            axes.plot(line.x, line.y, "--", color="0.45", linewidth=1, label=line.label)
        else:
            fill = "none" if line.style == "open points" else "black"
            axes.plot(line.x, line.y, "o", color="black", mfc=fill, ms=4.5, label=line.label)
    axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
    # Setting a scale, even the linear one, would turn an axis of dates into numbers.
    axes.set(
        **{
            name: "log"
            for name, is_log in (("xscale", panel.log_x), ("yscale", panel.log_y))
            if is_log
        }
    )
    if any(isinstance(next(iter(line.x), None), dt.date) for line in panel.lines):
        from matplotlib.dates import ConciseDateFormatter

        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
    low, high = axes.get_xlim()
    if panel.log_x and high < 100 * low:
        # As powers of ten, the labels of a short range run into each other.
        axes.xaxis.get_minor_locator().set_params(subs=(2, 3, 5))
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_formatter("{x:,g}")
    if panel.y_ticks:
        axes.set_yticks(list(panel.y_ticks.values()), list(panel.y_ticks))
    axes.set_ylim(*panel.y_range)
    small = {"fontsize": 8, "color": "0.2", "textcoords": "offset points"}
    for label, x in panel.x_marks.items():
        axes.axvline(x, color="0.2", linewidth=0.7)
        where = axes.get_xaxis_transform()
        axes.annotate(
            label, (x, 0.08), (-2, 0), xycoords=where, rotation=90, ha="right", va="bottom", **small
        )
    for label, y in panel.y_marks.items():
        axes.axhline(y, color="0.2", linewidth=0.7)
        axes.annotate(label, (0, y), (4, 2), xycoords=axes.get_yaxis_transform(), **small)
    axes.grid(color="0.9")


def _draw_bars(axes: Any, bars: Bars) -> None:
    height = 0.8 / len(bars.series)
    for number, (label, values) in enumerate(bars.series.items()):
        places = [row - 0.4 + height * (number + 0.5) for row in range(len(values))]
        hatch = "//" * number
        axes.barh(places, values, height, color=_LOOKS[number][0], hatch=hatch, label=label)
    axes.set_yticks(range(len(bars.names)), list(map(_plain, bars.names)), fontsize=9)
    axes.set(title=bars.title, xlabel=bars.x_label)
    axes.xaxis.set_major_formatter(
        lambda value, _: f"{value:.2g}" if not 0 < value < 0.01 else f"{value:.1e}"
    )
    axes.locator_params(axis="x", nbins=6)
    axes.invert_yaxis()


def _plain(name: str) -> str:
    """A user's name is not read as mathematics, nor hidden for starting with an underscore."""
    name = printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "...")
    return " " * name.startswith("_") + name.replace("$", r"\$")
