"""What the methods share: checked arguments, charts and catalogue entries."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, ParamSpec

from pydantic import ConfigDict, Field, ValidationError, validate_call

from fleetrisk.errors import FleetRiskError
from fleetrisk.intake.toml_files import wording
from fleetrisk.model.entries import Entry
from fleetrisk.reports.charts import Bars, Panel, save_chart

Result = dict[str, Any]
Plot = Path | None
Rate = Annotated[float, Field(ge=1e-4, le=1e4)]
Risk = Annotated[float, Field(ge=1e-20, lt=1)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
_Arguments = ParamSpec("_Arguments")


def checked(method: Callable[_Arguments, Result]) -> Callable[_Arguments, Result]:
    """An impossible input is refused by its name."""
    validated = validate_call(config=ConfigDict(allow_inf_nan=False))(method)

    @wraps(method)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Result:
        try:
            return validated(*args, **kwargs)
        except ValidationError as error:
            faults = []
            for each in error.errors():
                name = str(each["loc"][0]) if each["loc"] else None
                is_missing = each["type"].startswith("missing")
                cause, fix = ("it is missing", "give it") if is_missing else wording(each, name, {})
                faults.append(f"{name + ': ' if name else ''}{cause}. Fix: {fix}.")
            raise FleetRiskError(" ".join(faults)) from None

    return guarded


def draw(plot: Plot, panels: Callable[[], Sequence[Panel | Bars]]) -> None:
    if plot is not None:
        save_chart(plot, *panels())


def rounded_down(life: float) -> float:
    """To five figures. A life is never rounded up."""
    unit = 10.0 ** (math.floor(math.log10(life)) - 4)
    return float(f"{math.floor(life / unit * (1 + 1e-12)) * unit:.5g}")


def toml_lines(heading: str, values: Mapping[str, object]) -> str:
    def key(name: str) -> str:
        return name if name.isascii() and name.isidentifier() else text(name)

    def text(value: object) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(text, value))}]"
        if isinstance(value, dict):
            return f"{{ {', '.join(f'{key(k)} = {text(v)}' for k, v in value.items())} }}"
        return (
            f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
        )

    return (
        "\n".join([heading, *(f"{name} = {text(value)}" for name, value in values.items())]) + "\n"
    )


def feature_entry(feature: Entry) -> str:
    """Made from the catalogue's own type, so that what is printed is sure to be accepted."""
    keys = feature.model_dump(exclude_defaults=True)
    last: dict[str, Any] = {
        key: keys.pop(key) for key in ("uncertainty", "complete_from_new") if key in keys
    }
    return toml_lines(
        "[[part_type.feature]]", {"name": keys["name"], "model": keys["model"], **keys, **last}
    )
