"""What every table of a TOML file has in common."""

import itertools
from collections.abc import Sequence
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Name = Annotated[str, Field(min_length=1)]
Positive = Annotated[float, Field(ge=1e-6, le=1e12)]
Share = Annotated[float, Field(ge=0, le=1)]
Cycles = Annotated[float, Field(ge=0, le=1e12)]
Days = Annotated[int, Field(ge=1, le=73_050)]


class Entry(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


def require(holds: object, cause: str, fix: str) -> None:
    if not holds:
        raise ValueError(f"{cause}|{fix}")


def rises(values: Sequence[float]) -> bool:
    return all(low < high for low, high in itertools.pairwise(values))


def require_table(name: str, rising: Sequence[float], other: str, values: Sequence[float]) -> None:
    require(
        len(rising) == len(values),
        f"{name} has {len(rising)} values and {other} has {len(values)}",
        "give the same number of each",
    )
    require(rises(rising), f"the values of {name} do not rise", "put them in order, each once")
