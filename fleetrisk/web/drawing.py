"""Charts laid out for the chart template. As inline SVG their labels stay escaped text, and
take the page's type and colours."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

Point = tuple[float, float | None]
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 18, 34, 42


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    is_log: bool = False

    def share(self, value: float) -> float:
        """How far along it a value lies. One that is off the scale is drawn at the edge."""
        scaled: Callable[[float], float] = math.log10 if self.is_log else float
        held = min(max(value, self.low), self.high)
        return (scaled(held) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))


@dataclass(frozen=True)
class Series:
    label: str
    # A class of the style sheet. Each has its own dashes or marker, as well as its colour.
    look: str
    points: Sequence[Point]
    has_line: bool = True
    has_markers: bool = False


@dataclass(frozen=True)
class Mark:
    label: str
    at: float
    look: str


@dataclass(frozen=True)
class Bars:
    label: str
    look: str
    # Each one's left, right, bottom and top.
    boxes: Sequence[tuple[float, float, float, float]]


@dataclass(frozen=True)
class Chart:
    description: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    x_marks: Sequence[Mark] = field(default_factory=tuple)
    y_marks: Sequence[Mark] = field(default_factory=tuple)
    width: int = 560
    height: int = 250
    bars: Sequence[Bars] = ()

    @property
    def box(self) -> dict[str, int]:
        right, bottom = self.width - _RIGHT, self.height - _BOTTOM + 14 * (not self.x.label)
        return {"left": _LEFT, "right": right, "top": _TOP, "bottom": bottom}

    def across(self, x: float) -> float:
        return round(_LEFT + self.x.share(x) * (self.box["right"] - _LEFT), 1)

    def down(self, y: float) -> float:
        return round(_TOP + (1 - self.y.share(y)) * (self.box["bottom"] - _TOP), 1)

    def path(self, series: Series) -> str:
        """A value that is not known breaks the line."""
        steps, move = [], "M"
        for x, y in series.points:
            if y is not None:
                steps.append(f"{move}{self.across(x)} {self.down(y)}")
            move = "M" if y is None else "L"
        return "".join(steps)


def linear(
    label: str, low: float, high: float, style: Callable[[float], str], most: int = 5
) -> Axis:
    high = high if high > low else low + 1
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough * (1 - 1e-9))
    ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step - 1e-9) + 1)]
    return Axis(label, ticks[0], ticks[-1], [(tick, style(tick)) for tick in ticks])


def logarithmic(label: str, low: float, high: float) -> Axis:
    first, last = math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9)
    powers = range(first, max(last, first + 1) + 1)
    ticks = [(10.0**power, f"{'≤' * (power == first)}{10.0**power:.0e}") for power in powers]
    return Axis(label, ticks[0][0], ticks[-1][0], ticks[:: len(ticks) // 12 + 1], is_log=True)


def calendar(first: dt.date, last: dt.date, padding: float = 0.04) -> Axis:
    """Dates are plotted by their ordinals."""
    days = [dt.date.fromordinal(n) for n in range(first.toordinal(), last.toordinal() + 1)]
    is_long = len(days) > 100
    days = [day for day in days if day.day == 1 or not is_long]
    step = math.ceil(len(days) / 6)
    shown = days[:: next((each for each in (1, 2, 3, 6, 12) if is_long and each >= step), step)]
    ticks = [
        (day.toordinal(), f"{day:%b %Y}" if is_long else f"{day.day} {day:%b}") for day in shown
    ]
    margin = max((last - first).days * padding, 0.5)
    return Axis("", first.toordinal() - margin, last.toordinal() + margin, ticks)
