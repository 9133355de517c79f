"""Asking once: the layouts that people have explained, and the files that are read by them."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from fleetrisk.errors import listed
from fleetrisk.intake.layout.header import DEEPEST_HEADER, flattened
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile, Recalled
from fleetrisk.intake.records.reading import SheetReading
from fleetrisk.intake.sheet import Sheet, Unreadable
from fleetrisk.model.records import columns_of
from fleetrisk.model.tables import RememberedLayout, TaughtLayout

Read = Callable[[Profile | None], SheetReading]


def taught_by(
    profile: Profile, options: Options, headings: list[str], layouts: Sequence[RememberedLayout]
) -> TaughtLayout | None:
    """The profile's meanings without its values. A file with no header could not be known again."""
    names = {column.name for column in columns_of(profile.kind)}
    if sum(map(bool, headings)) < 2 or (set(headings) <= names and not profile.words):
        return None
    meanings = profile.model_dump(exclude_defaults=True, exclude={"set", "first_row", "encoding"})
    if needs := sorted({*profile.needs, *profile.set, *options.set} & names):
        meanings["needs"] = needs
    if "columns" in meanings:
        meanings["columns"] = {n: _by_heading(c, headings) for n, c in profile.columns.items()}
    for earlier in layouts:
        if (earlier.kind, json.loads(earlier.headings)) == (profile.kind, headings):
            words = json.loads(earlier.meanings).get("words", {}) | profile.words
            meanings |= {"words": words} if words else {}
    as_json = [
        json.dumps(each, ensure_ascii=False, sort_keys=True) for each in (headings, meanings)
    ]
    return TaughtLayout(profile.kind, *as_json)


def _by_heading(column: Any, headings: list[str]) -> Any:
    """A heading still finds its column when the next export has them in another order."""
    heading = headings[column - 1] if isinstance(column, int) and column <= len(headings) else ""
    return heading if heading and _folded(headings).count(heading.casefold()) == 1 else column


def _folded(headings: list[str]) -> list[str]:
    return [heading.casefold() for heading in headings]


def _has_positions(meanings: object) -> bool:
    if isinstance(meanings, dict | list):
        values = meanings.values() if isinstance(meanings, dict) else meanings
        return any(map(_has_positions, values))
    return isinstance(meanings, int)


def _is_of(layout: RememberedLayout, headings: list[str]) -> bool:
    """The same headings and no others; and in the same order, if any is named by its position."""
    own, theirs = _folded(json.loads(layout.headings)), _folded(headings)
    if _has_positions(json.loads(layout.meanings)):
        return "|".join(own).rstrip("|") == "|".join(theirs).rstrip("|")
    return sorted(filter(None, own)) == sorted(filter(None, theirs))


def layout_of(
    sheet: Sheet, layouts: Sequence[RememberedLayout], kind: str | None
) -> tuple[RememberedLayout, Profile] | None:
    """The latest layout whose headings the sheet has."""
    layouts = [layout for layout in layouts if kind in (None, layout.kind)]
    rows = sheet.top_rows() if layouts else []
    last_words = {
        heading.split()[-1].casefold()
        for layout in layouts
        for heading in json.loads(layout.headings)
        if heading
    }
    headers = [
        [heading.text for heading in flattened(rows, top, bottom, sheet.spans)]
        for bottom, row in enumerate(rows)
        if any(cell.split()[-1].casefold() in last_words for cell in row if cell.split())
        for top in range(max(bottom - DEEPEST_HEADER + 1, 0), bottom + 1)
    ]
    for layout in reversed(layouts):
        if any(_is_of(layout, headings) for headings in headers):
            # A later release may have taught it in terms that this one lacks.
            with suppress(ValidationError):
                return layout, Recalled.model_validate_json(layout.meanings)
    return None


def read_or_recall(
    read: Read, sheet: Sheet, layouts: Sequence[RememberedLayout], kind: str | None
) -> SheetReading:
    """A remembered layout serves only a sheet that would otherwise be refused."""
    recalled = layout_of(sheet, layouts, kind)
    if recalled is None:
        return read(None)
    layout, profile = recalled
    try:
        unaided = read(None)
    except Unreadable:
        return _by_layout(read, layout, profile)
    try:
        aided = _by_layout(read, layout, profile)
    except Unreadable:
        if unaided.fault_count:
            raise
        return unaided
    if aided.fault_count < unaided.fault_count:
        return aided
    if not unaided.fault_count and _tables(aided) != _tables(unaided):
        for source in unaided.sources[:1]:
            source.warnings.append(
                f"{source.label}: it was read by its own headings, though layout {layout.number}"
                " gives them another meaning. If that layout is the right one, retract the batch"
                " and ingest the file with its profile."
            )
    return unaided


def _tables(reading: SheetReading) -> list[list[dict[str, Any]]]:
    return [source.table.slice(0, 1000).to_pylist() for source in reading.sources]


def _by_layout(read: Read, layout: RememberedLayout, profile: Profile) -> SheetReading:
    name = f"layout {layout.number}, as it was explained in batch {layout.batch}"
    try:
        reading = read(profile)
    except Unreadable as error:
        error.cause = f"read with {name}, {error.cause}"
        raise
    if not _is_of(layout, reading.headings):
        cause = f"it has the headings of {name}, but its records stand under others"
        raise Unreadable(cause, f"give it a profile of its own; it has {listed(reading.headings)}")
    for source in reading.sources[:1]:
        source.warnings.append(f"{source.label} was read with the remembered {name}.")
    return reading
