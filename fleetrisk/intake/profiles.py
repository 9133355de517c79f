"""Mapping profiles: how to read one source system's export."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from fleetrisk.errors import BatchRefused, FleetRiskError, Problem, listed, nearest
from fleetrisk.intake.logs.headings import LOG_FIELDS
from fleetrisk.intake.options import Options
from fleetrisk.intake.toml_files import read_toml
from fleetrisk.intake.wording.phrases import as_key
from fleetrisk.intake.wording.verdicts import UNFIT_VERDICTS, Verdict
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
    words: dict[Name, Name] = Field({}, description="What the source's words in a cell mean")
    needs: list[Name] = Field([], description="Columns that each file, or --set, must give")

    @property
    def meanings_of_words(self) -> dict[str, str]:
        return {as_key(word): meaning for word, meaning in self.words.items()}

    def applied_to(self, options: Options) -> Options:
        """The options come before the profile."""
        return replace(
            options,
            set={**self.set, **options.set},
            date_order=options.date_order or self.date_order,
            decimal=options.decimal or self.decimal,
            na=options.na or self.na,
        )


class Recalled(Profile):
    """A profile that the store remembers, and that nobody has given for the file in hand."""


def column_names(kind: str) -> list[str]:
    """What a profile may call the columns of a file of this kind."""
    others = {**LOG_FIELDS, "parts": ("verdict",)}.get(kind, ())
    return [*(column.name for column in columns_of(kind)), *others]


def word_meanings(kind: str) -> list[str]:
    """What a profile may say that a word means. "nothing" is for one that changes no record."""
    choices = [choice for column in columns_of(kind) for choice in column.choices]
    of_parts = UNFIT_VERDICTS if kind in ("parts", "movements") else ()
    return [*choices, *map(str, of_parts), str(Verdict.NOTHING)]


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
    own = [column.name for column in columns_of(profile.kind)]
    for name in [*profile.columns, *profile.set, *profile.add_up, *profile.needs]:
        known = column_names(profile.kind) if name in profile.columns else own
        if name not in known:
            fix = f"use {nearest(name, known) or listed(known)}"
            problems.append(Problem(str(path), None, name, f"{profile.kind} has no {name}", fix))
    for word, meaning in profile.words.items():
        # A depth may have its module after it.
        first = meaning.partition(":")[0] if profile.kind == "visits" else meaning
        if first not in word_meanings(profile.kind):
            cause = f"{word!r} cannot mean {meaning!r} in {profile.kind}"
            fix = f"use one of {listed(word_meanings(profile.kind), 20)}"
            problems.append(Problem(str(path), None, "words", cause, fix))
    if problems:
        raise BatchRefused(problems)
    return profile
