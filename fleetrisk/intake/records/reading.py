"""One sheet → its records: each table's columns are named and filled out, what is left unread is
searched, and then the records are checked."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fleetrisk.errors import listed
from fleetrisk.intake.cells.numbers import mark_shown_by
from fleetrisk.intake.cells.ratings import fold_ratings
from fleetrisk.intake.known_names import LookUp
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.tables import find_tables
from fleetrisk.intake.logs.drafts import drafts_of
from fleetrisk.intake.logs.guided import guided_logs
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile, Recalled
from fleetrisk.intake.records.checker import checked
from fleetrisk.intake.records.draft import Draft, sample_of
from fleetrisk.intake.records.figures import cell_for
from fleetrisk.intake.records.flying import kind_by_size, read_flying
from fleetrisk.intake.records.life import read_life
from fleetrisk.intake.records.limit_lists import read_limit_list
from fleetrisk.intake.records.particulars import engine_reading, fill_from_options, fill_from_title
from fleetrisk.intake.records.profiled import apply_profile, profiled_tables
from fleetrisk.intake.records.unfit_parts import unfit_parts
from fleetrisk.intake.sheet import Sheet, Unreadable
from fleetrisk.intake.unread.search import require_accounted_for
from fleetrisk.model.tables import CATALOGUE, Source


@dataclass(frozen=True)
class SheetReading:
    sources: list[Source]
    # Those of its first table, as they are written.
    headings: list[str]

    @property
    def fault_count(self) -> int:
        return sum(len(source.problems) for source in self.sources)


def read_sheet(
    path: str, sheet: Sheet, options: Options, profile: Profile | None, look_up: LookUp
) -> SheetReading:
    options = profile.applied_to(options) if profile else options
    drafts, headings = draft_sheet(sheet, options, profile, look_up)
    words = profile.meanings_of_words if profile else {}
    if profile:
        _require_needs(profile, options, drafts)
    tables = [draft for draft in drafts if draft.layout.headings]
    warnings = require_accounted_for(sheet, tables, options, words, isinstance(profile, Recalled))
    sources = [
        read_limit_list(path, draft) if draft.layout.kind == CATALOGUE else checked(path, draft)
        for draft in drafts
    ]
    for source in sources[:1]:
        source.warnings += [f"{source.label}: {warning}" for warning in warnings]
    _say_each_thing_once(sources, drafts)
    return SheetReading(sources, headings)


def _require_needs(profile: Profile, options: Options, drafts: list[Draft]) -> None:
    """The store remembers that a layout needs a value, and never the value itself."""
    own = [draft for draft in drafts if draft.layout.kind == profile.kind]
    for name in profile.needs:
        is_in_file = name not in profile.add_up and all(name in draft.cells for draft in own)
        if not is_in_file and name not in options.set:
            cause = f"it does not give its {name}, which is never remembered"
            raise Unreadable(cause, f"give --set {name}=...", None, name)


def draft_sheet(
    sheet: Sheet, options: Options, profile: Profile | None, look_up: LookUp
) -> tuple[list[Draft], list[str]]:
    """The sheet's records with their cells still unread, and the headings of its first table."""
    if logs := guided_logs(sheet, options, profile, look_up):
        drafts = [draft for log in logs for draft in drafts_of(log)]
        return drafts, [heading.text for heading in logs[0].header.headings]
    if profile is None:
        return list(_table_drafts(find_tables(sheet, options), options, None)), []
    tables, headings = profiled_tables(sheet, profile, options)
    return list(_table_drafts(tables, options, profile)), headings


def _table_drafts(
    tables: list[Table], options: Options, profile: Profile | None
) -> Iterator[Draft]:
    """Each table's records. A status sheet also gives its engine's totals, and its unfit parts."""
    metered = set()
    for table in tables:
        draft = Draft(
            table.sheet, table.layout, table.positions, options, table.title, list(table.skipped)
        )
        draft.mark = _decimal_mark(table)
        if table.layout.kind == CATALOGUE:
            yield draft
            continue
        if not (options.kind or profile):
            draft.layout = replace(draft.layout, kind=kind_by_size(draft))
        _name_columns(draft, profile)
        if len(draft.positions) < len(table.positions):
            draft.left_out_rows = np.setdiff1d(table.positions, draft.positions).tolist()
        yield draft
        if draft.layout.kind != "parts":
            continue
        yield from unfit_parts(draft, profile)
        if reading := engine_reading(draft):
            key = tuple(cells[0] for cells in reading.cells.values())
            if key not in metered:
                metered.add(key)
                yield reading


def _say_each_thing_once(sources: list[Source], drafts: list[Draft]) -> None:
    """One table may give several kinds of record, and each would repeat what is said of it."""
    warned: set[str] = set()
    firsts: dict[tuple[object, ...], Source] = {}
    for source, draft in zip(sources, drafts, strict=True):
        source.warnings[:] = [each for each in dict.fromkeys(source.warnings) if each not in warned]
        warned.update(source.warnings)
        first = firsts.setdefault((draft.layout.top, *draft.layout.headings), source)
        if first is not source:
            unread = set(source.ignored_columns)
            first.ignored_columns = [each for each in first.ignored_columns if each in unread]
            source.ignored_columns = []


def _decimal_mark(table: Table) -> str | None:
    layout = table.layout
    if layout.is_plain or not layout.measures:
        return None
    figures = [
        (text, cell_for(measure))
        for place, measure in layout.measures.items()
        if measure.role != "factor"
        for text in sample_of(table.sheet.columns[place].only(table.positions))
    ]
    return mark_shown_by(figures)


def _name_columns(draft: Draft, profile: Profile | None) -> None:
    layout = draft.layout
    if profile:
        apply_profile(draft, profile)
    for name, place in layout.places.items():
        if name not in draft.cells:
            draft.take(name, place)
    for place in layout.descriptions:
        if "description" not in draft.cells and draft.peek(place).where(r"\pL{3}").any():
            draft.take("description", place)
    _fold_counters(draft)
    if layout.kind in ("usage", "readings"):
        read_flying(draft)
    fill_from_options(draft)
    if layout.kind == "parts":
        read_life(draft)
    fill_from_title(draft)


def _fold_counters(draft: Draft) -> None:
    layout = draft.layout
    places = {
        m.counter: p
        for p, m in layout.measures.items()
        if m.counter and m.moment == "now" and m.owner in (None, "part")
    }
    places |= {
        role.split()[1]: p for p, role in layout.flying.items() if role.startswith("counter ")
    }
    if places and "counters" not in draft.cells:
        columns = {("used", name): draft.at(place) for name, place in places.items()}
        draft.parsed["counters"], draft.cells["counters"] = fold_ratings(
            columns, draft.options, draft.sheet.comma_separated, draft.mark, "counter"
        )
        draft.origins["counters"] = listed(layout.headings[place] for place in places.values())
        draft.lenient.add("counters")
