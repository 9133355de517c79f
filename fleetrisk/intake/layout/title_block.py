"""The engine's data above a sheet's header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fleetrisk.intake.headings import column_named, squashed
from fleetrisk.intake.sheet import Sheet, Unreadable, plain

_KEYS = {"date", "engine", "aircraft", "tsn", "csn", "mission"}
_ESN_IN_A_SENTENCE = re.compile(r"\b(?:ESN|engine s/?n)\b[ :#.]*(\S*\d\S*)", re.IGNORECASE)


@dataclass(frozen=True)
class TitleValue:
    text: str
    position: int


def title_block(sheet: Sheet, rows_above_header: int) -> dict[str, TitleValue]:
    rows = [sheet.row(position) for position in range(rows_above_header)]
    found: dict[str, list[TitleValue]] = {}
    for position, cells in enumerate(rows):
        beneath = rows[position + 1] if position + 1 < len(rows) else None
        for name, text, lines_down in title_entries(cells, beneath):
            found.setdefault(name, []).append(TitleValue(text, position + lines_down))

    # "Engine" may give the model and a bare "S/N" another thing's serial, so an ESN comes first.
    models, serials = found.pop("model", []), found.pop("serial", [])
    if engines := found.get("engine") or (serials if models else []) or models:
        found["engine"] = engines
    for name, (first, *others) in found.items():
        for other in others:
            if other.text != first.text:
                raise Unreadable(
                    f"the title block gives {name} twice: {plain(first.text)!r}"
                    f" and {plain(other.text)!r}",
                    "delete or relabel the one that does not apply",
                    sheet.first_row + other.position,
                    name,
                )
    return {name: values[0] for name, values in found.items()}


def title_entries(cells: list[str], beneath: list[str] | None) -> Iterator[tuple[str, str, int]]:
    """(name, value, rows below) for `key: value`, a key beside its value, or one above it."""
    keys = [_key(cell.partition(":")[0]) for cell in cells]
    is_row_of_keys = sum(map(bool, keys)) > 1 and not any(re.search(r"\d", cell) for cell in cells)
    for place, (name, cell) in enumerate(zip(keys, cells, strict=True)):
        if name is None:
            if mention := _ESN_IN_A_SENTENCE.search(cell):
                yield "engine", mention[1].rstrip(",;)"), 0
        elif is_row_of_keys and beneath and any(re.search(r"\d", each) for each in beneath):
            if beneath[place] and not _key(beneath[place].partition(":")[0]):
                yield name, beneath[place], 1
        else:
            text = cell.partition(":")[2].strip() or next(filter(None, cells[place + 1 :]), "")
            if text and not text.endswith(":") and not column_named(text.partition(":")[0]):
                yield name, text, 0


def _key(text: str) -> str | None:
    if squashed(text) == "engine":
        return "model"
    name = (column_named(text) or "").removeprefix("engine_")
    return name if name in (*_KEYS, "serial") else None
