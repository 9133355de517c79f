"""A disc's section, coloured by where its risk lies."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fleetrisk.errors import FleetRiskError

_ENDINGS = (".png", ".svg", ".pdf")
# Colours span this many powers of ten below the highest value.
_DECADES = 3


@dataclass(frozen=True)
class Colouring:
    """Triangles and lengths of the surface, in radius and place along the axis, with values."""

    title: str
    label: str
    triangles: Any
    values: Any
    strips: Any
    strip_values: Any


def save_section(path: Path, outline: Any, unit: str, colourings: Sequence[Colouring]) -> None:
    if path.suffix.lower() not in _ENDINGS:
        raise FleetRiskError(f"A section is drawn as {', '.join(_ENDINGS)}, not as {path.name}.")
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure

    wide, high = (outline[..., n].max() - outline[..., n].min() for n in (0, 1))
    height = min(max(6 * high / wide, 1.6), 5) + 1
    figure = Figure(figsize=(8, height * len(colourings)), dpi=150, layout="constrained")
    for axes, each in zip(
        figure.subplots(len(colourings), squeeze=False)[:, 0], colourings, strict=True
    ):
        top = max(each.values.max(initial=1e-30), each.strip_values.max(initial=0))
        least = top / 10**_DECADES
        look: dict[str, Any] = {"cmap": "YlOrRd", "norm": LogNorm(least, top)}
        filled = PolyCollection(each.triangles, array=each.values.clip(least), **look)
        filled.set(antialiased=False, linewidth=0, rasterized=True)
        axes.add_collection(filled)
        strips = LineCollection(each.strips, array=each.strip_values.clip(least), **look)
        strips.set(linewidth=4, capstyle="round")
        axes.add_collection(strips)
        axes.add_collection(LineCollection(outline, color="0.15", linewidth=0.5))
        axes.set(title=each.title, xlabel=f"Radius, {unit}", ylabel=f"Along the axis, {unit}")
        axes.set_aspect("equal", adjustable="datalim")
        axes.autoscale_view()
        figure.colorbar(filled, ax=axes, label=each.label, extend="min", format="{x:g}")
    try:
        figure.savefig(path)
    except OSError as error:
        raise FleetRiskError(f"{path} cannot be written: {error.strerror}.") from None
