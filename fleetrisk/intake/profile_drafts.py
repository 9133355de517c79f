"""For a sheet that cannot be read: its grid as it was understood, and a profile to correct."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fleetrisk.intake.layout.columns import LIFE_COLUMNS, Layout
from fleetrisk.intake.layout.header import find_headers
from fleetrisk.intake.options import Options
from fleetrisk.intake.sheet import Sheet, column_letter, plain
from fleetrisk.model.records import KINDS, columns_of

DRAFT_ENDING = ".draft-profile.toml"
_SHOWN_ROWS, _SHOWN_COLUMNS = 3, 40


@dataclass(frozen=True)
class GridColumn:
    # Counted from 1, as a profile names it.
    position: int
    heading: str
    # The record's column that it is taken for, where nothing else could be.
    name: str | None
    samples: list[str]


@dataclass(frozen=True)
class Understood:
    kind: str | None
    # The row after the header; None where no header was found.
    first_row: int | None
    columns: list[GridColumn]


def understood_grid(sheet: Sheet, kind: str | None = None) -> Understood:
    rows = sheet.top_rows()
    layout = max(find_headers(rows, sheet.spans, kind), key=lambda each: each.score, default=None)
    start = layout.bottom + 1 if layout else 0
    widest = max((sum(map(bool, row)) for row in rows[start:]), default=0)
    full = [row for row in rows[start:] if 2 * sum(map(bool, row)) > widest][:_SHOWN_ROWS]
    names = _names(layout) if layout else {}
    columns = [
        GridColumn(
            place + 1,
            layout.headings[place] if layout else "",
            names.get(place),
            [" ".join(plain(row[place]).split())[:30] for row in full],
        )
        for place in range(len(sheet.columns))
    ]
    is_known = layout is not None and layout.kind in KINDS
    return Understood(
        layout.kind if layout and is_known else kind,
        sheet.first_row + start if layout else None,
        [column for column in columns if column.heading or any(column.samples)],
    )


def _names(layout: Layout) -> dict[int, str]:
    """Only what has one reading, so that the draft as it stands settles nothing by a guess."""
    names = {place: name for name, place in layout.places.items() if name not in layout.repeated}
    for name, meant in LIFE_COLUMNS.items():
        places = [
            place
            for place, m in layout.measures.items()
            if (m.role, m.unit or "cycles", m.moment) == (meant.role, meant.unit or "cycles", "now")
        ]
        if len(places) == 1 and layout.measures[places[0]] == meant:
            names[places[0]] = name
    return names


def profile_text(
    kind: str | None, columns: Mapping[str, int | str], grid: Understood | None = None
) -> str:
    """A profile that gives these columns, each by position or heading."""
    lines = [f'kind = "{kind}"' if kind else f'# kind = ""  # one of {", ".join(KINDS)}']
    if grid and grid.first_row:
        lines.append(f"# first_row = {grid.first_row}")
    lines += ["# ignore = []  # columns that have no bearing on the records", "", "[columns]"]
    if kind:
        lines.append(f"# Any of: {', '.join(column.name for column in columns_of(kind))}")
    about = {column.position: _described(column) for column in (grid.columns if grid else ())}
    for name, column in columns.items():
        note = f"  # {about.pop(column)}" if isinstance(column, int) and column in about else ""
        lines.append(f"{name} = {json.dumps(column, ensure_ascii=False)}{note}")
    lines += [f"# ? = {position}  # {text}" for position, text in about.items()]
    if kind == "parts":
        lines += ["", "# [ratings]", "# B = { used = 0, limit = 0, remaining = 0 }"]
    return "\n".join(lines) + "\n"


def _described(column: GridColumn) -> str:
    text = f"{column.heading or '(no heading)'}: {' | '.join(column.samples)}"
    return re.sub(r"[\x00-\x1f\x7f]", " ", text[:200])


def help_with(name: str, sheet: Sheet, options: Options) -> str:
    """The lines that follow a refusal: the grid, and where the draft profile is."""
    grid = understood_grid(sheet, options.kind)
    lines = ["The columns were understood as:"]
    for column in grid.columns[:_SHOWN_COLUMNS]:
        taken = f" -> {column.name}" if column.name else ""
        lines.append(
            f"  {column.position:>2} {column_letter(column.position - 1):<2}"
            f" {_described(column)}{taken}"
        )
    text = profile_text(grid.kind, {c.name: c.position for c in grid.columns if c.name}, grid)
    if path := _keep(name, text):
        lines.append(f"Correct the draft profile, and give --profile {path} to use it")
    else:
        lines += [
            "Save this draft profile, correct it, and name it with --profile:",
            *text.splitlines(),
            "# End",
        ]
    return "\n".join(f"    {line}" for line in lines)


def _keep(name: str, text: str) -> Path | None:
    """In the user's cache, where no ingest looks. One that is there may have been corrected."""
    stem = re.sub(r"[^\w-]+", "-", Path(name).stem, flags=re.ASCII)[:60]
    digest = hashlib.sha256(text.encode()).hexdigest()[:8]
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fleetrisk"
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{stem}-{digest}{DRAFT_ENDING}"
        if not path.exists():
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
    except (OSError, RuntimeError):
        return None
    return path
