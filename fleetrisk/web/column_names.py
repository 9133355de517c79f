"""A file that is not understood: its grid, and the profile that the clerk's names make."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

import tomli_w

from fleetrisk.api import Fleet
from fleetrisk.errors import FleetRiskError
from fleetrisk.intake.profile_drafts import GridColumn, Understood, profile_text, understood_grid
from fleetrisk.intake.profiles import column_names, load_profile, shipped_profiles
from fleetrisk.intake.remembered import layout_of
from fleetrisk.intake.sheet import Unreadable
from fleetrisk.model.tables import RememberedLayout

HOUR_UNITS = ("hours", "minutes", "seconds", "tenths")
_IGNORE = "-"
_AT_A_RATING = {
    "used": "cycles used at a rating",
    "limit": "limit at a rating",
    "remaining": "cycles left at a rating",
}
_KEPT_OPTIONS = ("date_order", "decimal", "encoding", "na")


@dataclass(frozen=True)
class Naming:
    file: str
    sheets: list[str]
    sheet: str
    kind: str
    grid: Understood

    @property
    def choices(self) -> dict[str, str]:
        ratings = {f"rating:{role}": words for role, words in _AT_A_RATING.items()}
        return {
            _IGNORE: "Leave it out",
            **{name: name for name in column_names(self.kind)},
            **(ratings if self.kind == "parts" else {}),
        }


def naming(
    path: Path,
    sheet: str,
    kind: str | None,
    encoding: str | None,
    profile: Path | None,
    layouts: Sequence[RememberedLayout],
) -> Naming | None:
    """It starts from what the upload's profile or the store says. None if there is no grid."""
    from fleetrisk.intake.formats.opening import sheets_of

    try:
        sheets = {each.name or "": each for each in sheets_of(path, encoding, [])}
    except Unreadable:
        return None
    if not sheets:
        return None
    sheet = sheet if sheet in sheets else next(iter(sheets))
    _, said = layout_of(sheets[sheet], layouts, kind) or (None, None)
    with suppress(FleetRiskError):
        said = load_profile(profile) if profile else said
    grid = _headed(understood_grid(sheets[sheet], kind, said))
    return Naming(path.name, list(sheets), sheet, kind or grid.kind or "parts", grid)


def _headed(grid: Understood) -> Understood:
    """Where no heading was recognised, a first row of words is the headings all the same."""
    firsts = [column.samples[0] for column in grid.columns if len(column.samples) > 1]
    # A long sample has been cut short, and would find no column.
    if grid.first_row or not firsts or not all(re.fullmatch(r"\D.{0,28}", c) for c in firsts):
        return grid
    columns = [replace(c, heading=c.samples[0], samples=c.samples[1:]) for c in grid.columns]
    return replace(grid, columns=columns)


def profile_of(named: Naming, form: Mapping[str, str], options: Mapping[str, object]) -> str:
    columns: dict[str, int | str] = {}
    ratings: dict[str, dict[str, int | str]] = {}
    ignored = []
    for column in named.grid.columns:
        if not (chosen := form.get(f"column-{column.position}")):
            continue
        if chosen not in named.choices:
            raise FleetRiskError(f"A file of {named.kind} has no column {chosen!r}.")
        if chosen == _IGNORE:
            ignored.append(_handle(column, named.grid))
            continue
        among = columns
        if chosen.startswith("rating:"):
            if not (rating := form.get(f"rating-{column.position}", "").strip()):
                raise FleetRiskError(
                    f"Column {column.position} needs its rating's name, such as B."
                )
            among, chosen = ratings.setdefault(rating, {}), chosen.removeprefix("rating:")
        if chosen in among:
            raise FleetRiskError(f"Two columns are named {chosen}. Name only one.")
        among[chosen] = _handle(column, named.grid)
    words = _words_explained(named, form)
    if not (columns or ratings or ignored or words):
        raise FleetRiskError("No column was named.")
    first_row, unit = form.get("first_row", "").strip(), form.get("hours_in") or "hours"
    if first_row and not re.fullmatch(r"[1-9][0-9]{0,6}", first_row):
        raise FleetRiskError(f"The first record's row is {first_row!r}. Give a whole number.")
    head = {key: options[key] for key in _KEPT_OPTIONS}
    head |= {"ignore": ignored, "first_row": first_row and int(first_row)}
    tail = {"ratings": ratings, "words": words, "units": unit != "hours" and {"hours": unit}}
    before, after = (tomli_w.dumps({k: v for k, v in each.items() if v}) for each in (head, tail))
    return before + profile_text(named.kind, columns) + after


def _words_explained(named: Naming, form: Mapping[str, str]) -> dict[str, str]:
    """Each box is named for its word, so that no meaning can pass to another word."""
    meanings = {}
    for word in named.grid.words:
        if chosen := form.get(f"word-{word.text}"):
            if chosen not in word.choices:
                raise FleetRiskError(f"{word.text!r} cannot mean {chosen!r}.")
            meanings[word.text] = chosen
    return meanings


def _handle(column: GridColumn, grid: Understood) -> int | str:
    """A heading still finds its column when the next export has them in another order."""
    alike = [each for each in grid.columns if each.heading.casefold() == column.heading.casefold()]
    return column.heading if column.heading and len(alike) == 1 else column.position


def remembered_layouts(fleet: Fleet) -> list[RememberedLayout]:
    """A store that is new, or held by another command, shows none."""
    with suppress(FleetRiskError):
        names = [field.name for field in fields(RememberedLayout)]
        return [RememberedLayout(**row) for row in fleet.store_layouts().select(names).to_pylist()]
    return []


def profiles(fleet: Fleet) -> dict[str, Path]:
    """Those that a form may name. A path would let it read the server's files."""
    kept = {path.stem: path for path in sorted(kept_profile(fleet, "x").parent.glob("*.toml"))}
    return kept | shipped_profiles()


def kept_profile(fleet: Fleet, name: str) -> Path:
    """Among the uploads, which a backup copies."""
    return fleet.path / "uploads" / "profiles" / f"{name}.toml"


def free_name(fleet: Fleet, name: str, text: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,59}", name):
        raise FleetRiskError("Give the profile a name of letters, digits and hyphens.")
    taken = {each.casefold(): path for each, path in profiles(fleet).items()}.get(name.casefold())
    if taken and taken.read_text(encoding="utf-8") != text:
        raise FleetRiskError(
            f"There is a profile called {name} already, which earlier batches may rest on. Give"
            " this one another name."
        )
    return name
