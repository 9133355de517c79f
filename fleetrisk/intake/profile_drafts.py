"""For a sheet that cannot be read: its grid as it was understood, and a profile to correct."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fleetrisk.intake.cells.parsed import UnknownWord
from fleetrisk.intake.known_names import KnownNames
from fleetrisk.intake.layout.columns import LIFE_COLUMNS, Heading, Layout
from fleetrisk.intake.layout.header import find_headers
from fleetrisk.intake.logs.drafts import drafts_of
from fleetrisk.intake.logs.guided import OWN_DATE, guided_logs
from fleetrisk.intake.logs.headings import COUNTERS
from fleetrisk.intake.logs.log import Log
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile, column_names, word_meanings
from fleetrisk.intake.records.profiled import places_of, profiled_header
from fleetrisk.intake.remembered import layout_of
from fleetrisk.intake.sheet import Sheet, Unreadable, column_letter, plain
from fleetrisk.model.records import KINDS
from fleetrisk.model.tables import RememberedLayout

DRAFT_ENDING = ".draft-profile.toml"
_SHOWN_ROWS, _SHOWN_COLUMNS = 3, 40
_MOST_WORDS = 100
# The kind, the position of the header's last line, its headings, and the names of its columns.
_Header = tuple[str | None, int | None, list[Heading], dict[int, str]]


@dataclass(frozen=True)
class GridColumn:
    # Counted from 1, as a profile names it.
    position: int
    heading: str
    # The record's column that it is taken for, where nothing else could be.
    name: str | None
    samples: list[str]
    # A person has said that it has no bearing on the records.
    is_left_out: bool = False


@dataclass(frozen=True)
class Word:
    """A cell's words that only a person can explain."""

    text: str
    choices: tuple[str, ...]
    meaning: str | None = None


@dataclass(frozen=True)
class Understood:
    kind: str | None
    # The row after the header; None where no header was found.
    first_row: int | None
    columns: list[GridColumn]
    words: list[Word] = field(default_factory=list)


def understood_grid(
    sheet: Sheet, kind: str | None = None, said: Profile | None = None
) -> Understood:
    """`said` is what a person has already said of this layout."""
    said = said if said and kind in (None, said.kind) else None
    kind = said.kind if said else kind
    rows = sheet.top_rows()
    kind, bottom, headings, names = _log_header(sheet, kind, said) or _table_header(
        sheet, kind, said
    )
    start = 0 if bottom is None else bottom + 1
    widest = max((sum(map(bool, row)) for row in rows[start:]), default=0)
    full = [row for row in rows[start:] if 2 * sum(map(bool, row)) > widest][:_SHOWN_ROWS]
    left_out: set[int] = set()
    if said:
        named = {
            p: n for n, heading in said.columns.items() for p in places_of(headings, heading)[:1]
        }
        left_out = {place for heading in said.ignore for place in places_of(headings, heading)}
        names = {
            p: n for p, n in names.items() if n not in said.columns and p not in left_out
        } | named
    columns = [
        GridColumn(
            place + 1,
            headings[place].text if headings else "",
            names.get(place),
            [" ".join(plain(row[place]).split())[:30] for row in full],
            place in left_out,
        )
        for place in range(len(sheet.columns))
    ]
    return Understood(
        kind,
        None if bottom is None else sheet.first_row + start,
        [column for column in columns if column.heading or any(column.samples)],
        _words(sheet, kind, said),
    )


def _log_header(sheet: Sheet, kind: str | None, said: Profile | None) -> _Header | None:
    with suppress(Unreadable):
        for log in guided_logs(sheet, Options(kind), said, _nothing_known)[:1]:
            return log.form.kind, log.header.bottom, log.header.headings, _log_names(log)
    return None


def _table_header(sheet: Sheet, kind: str | None, said: Profile | None) -> _Header:
    found = find_headers(sheet.top_rows(), sheet.spans, kind)
    with suppress(Unreadable):
        found = [profiled_header(sheet, said)] if said else found
    layout = max(found, key=lambda each: each.score, default=None)
    if layout is None:
        return kind, None, [], {}
    return (
        layout.kind if layout.kind in KINDS else kind,
        layout.bottom,
        layout.stacks,
        _names(layout),
    )


def _nothing_known(texts: Collection[str]) -> KnownNames:
    return KnownNames()


def _log_names(log: Log) -> dict[int, str]:
    """A counter with no side is not named, since whose it is would then be settled by a guess."""
    kind, fields = log.form.kind, log.header.fields
    keys = {p: "date" if f.key == OWN_DATE.get(kind) else f.key for p, f in fields.items()}
    uses = Counter(keys.values())
    known = set(column_names(kind)) - set(COUNTERS if kind == "movements" else ())
    if kind == "visits" and uses.keys() & {"from"}:
        known.discard("date")
    return {place: key for place, key in keys.items() if key in known and uses[key] == 1}


def _words(sheet: Sheet, kind: str | None, said: Profile | None) -> list[Word]:
    if kind is None:
        return []
    explained = said.words.items() if said else ()
    words = {
        text: Word(text, (*word_meanings(kind), meaning), meaning) for text, meaning in explained
    }
    with suppress(Unreadable):
        for log in guided_logs(sheet, Options(kind), said, _nothing_known):
            faults = (
                f
                for draft in drafts_of(log)
                for by_row in draft.faults.values()
                for f in by_row.values()
            )
            for fault in faults:
                if isinstance(fault, UnknownWord) and len(words) < _MOST_WORDS:
                    words.setdefault(fault.word, Word(fault.word, fault.meanings))
    return list(words.values())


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
    left_out = [column.position for column in (grid.columns if grid else ()) if column.is_left_out]
    ignore = f"ignore = {left_out}  # columns that have no bearing on the records"
    lines += [ignore if left_out else f"# {ignore}", "", "[columns]"]
    if kind:
        lines.append(f"# Any of: {', '.join(column_names(kind))}")
    about = {column.position: _described(column) for column in (grid.columns if grid else ())}
    for name, column in columns.items():
        note = f"  # {about.pop(column)}" if isinstance(column, int) and column in about else ""
        lines.append(f"{name} = {json.dumps(column, ensure_ascii=False)}{note}")
    lines += [f"# ? = {position}  # {text}" for position, text in about.items()]
    if kind == "parts":
        lines += ["", "# [ratings]", "# B = { used = 0, limit = 0, remaining = 0 }"]
    if grid and grid.words:
        lines += ["", "[words]", *map(_word_line, grid.words)]
    return "\n".join(lines) + "\n"


def _word_line(word: Word) -> str:
    text = json.dumps(word.text, ensure_ascii=False)
    if word.meaning:
        return f"{text} = {json.dumps(word.meaning, ensure_ascii=False)}"
    return f'# {text} = ""  # one of {", ".join(word.choices)}'


def _described(column: GridColumn) -> str:
    text = f"{column.heading or '(no heading)'}: {' | '.join(column.samples)}"
    return re.sub(r"[\x00-\x1f\x7f]", " ", text[:200])


def help_with(
    name: str, sheet: Sheet, options: Options, layouts: Sequence[RememberedLayout]
) -> str:
    """The lines that follow a refusal: the grid, and where the draft profile is."""
    _, said = layout_of(sheet, layouts, options.kind) or (None, None)
    grid = understood_grid(sheet, options.kind, said)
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
