"""Mapping profiles: how to read one source system's export."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from fleetrisk.errors import BatchRefused, FleetRiskError, Problem, listed, nearest
from fleetrisk.intake.toml_files import read_toml
from fleetrisk.model.entries import Entry, Name
from fleetrisk.model.records import KINDS, columns_of

# One heading, several of which the file has one, or a column's position counted from 1.
Heading = Name | list[Name] | Annotated[int, Field(ge=1)]


class SplitDate(Entry):
    year: Heading
    month: Heading
    day: Heading
    hhmm: Heading | None = Field(None, description="A time such as 1623 or 16:23")


class Rows(Entry):
    """The rows that have one of these values in this column."""

    column: Heading
    values: list[str]


class Estimate(Rows):
    """In these rows, blank hours take the longest among rows with the same `like`."""

    like: Heading


class RatingColumns(Entry):
    """The columns of one thrust rating."""

    used: Heading | None = None
    limit: Heading | None = None
    remaining: Heading | None = None


class Units(Entry):
    hours: Literal["hours", "minutes", "seconds", "tenths"] = "hours"


class Profile(Entry):
    """How to read one source system's export."""

    kind: Name
    columns: dict[str, Heading] = Field({}, description="The source's heading for each column")
    add_up: dict[Literal["hours", "cycles"], list[Heading]] = Field(
        {}, description="Columns whose sum is the figure. A value in `set` is then its least"
    )
    ratings: dict[Name, RatingColumns] = Field({})
    ignore: list[Heading] = Field([], description="Columns that have no bearing on the records")
    first_row: int | None = Field(None, ge=1, description="The row of the first record")
    date: SplitDate | None = None
    units: Units = Units()
    set: dict[str, str] = Field({}, description="Values for columns that the source lacks")
    leave_out: list[Rows] = Field([])
    estimate_hours: Estimate | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    na: Literal["unknown", "no-limit", "not-authorised"] | None = None


def shipped_profiles() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # An installed package carries a copy; a source tree has them beside it.
    installed = package / "profiles"
    folder = installed if installed.is_dir() else package.parent / "ingest" / "profiles"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def find_profile(name: str) -> Path:
    shipped = shipped_profiles()
    path = Path(name) if Path(name).is_file() else shipped.get(name)
    if path is None:
        raise FleetRiskError(
            f"There is no profile {name!r}. Give a TOML file's path, or one of: {listed(shipped)}."
        )
    return path


def load_profile(path: Path) -> Profile:
    profile, problems, _ = read_toml(path, Profile)
    if profile is None:
        raise BatchRefused(problems)
    if profile.kind not in KINDS:
        cause = f"{profile.kind!r} is not a kind of record"
        raise BatchRefused([Problem(str(path), None, "kind", cause, f"use {listed(KINDS)}")])
    known = [column.name for column in columns_of(profile.kind)]
    for name in [*profile.columns, *profile.set, *profile.add_up]:
        if name not in known:
            fix = f"use {nearest(name, known) or listed(known)}"
            problems.append(Problem(str(path), None, name, f"{profile.kind} has no {name}", fix))
    if problems:
        raise BatchRefused(problems)
    return profile
