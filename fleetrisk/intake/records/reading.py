"""One sheet → its records: each table's columns are named, filled out and then checked."""

from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.errors import listed
from fleetrisk.intake.cells.numbers import mark_shown_by
from fleetrisk.intake.cells.ratings import fold_ratings
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.tables import find_tables
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.checker import checked
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import cell_for
from fleetrisk.intake.records.flying import kind_by_size, read_flying
from fleetrisk.intake.records.life import read_life
from fleetrisk.intake.records.limit_lists import read_limit_list
from fleetrisk.intake.records.particulars import engine_reading, fill_from_options, fill_from_title
from fleetrisk.intake.records.profiled import apply_profile, profiled_tables
from fleetrisk.intake.sheet import Sheet
from fleetrisk.model.tables import CATALOGUE, Source

_SAMPLED_TEXTS = 200


def read_sheet(
    path: str, sheet: Sheet, options: Options, profile: Profile | None
) -> Iterator[Source]:
    """Each table's records; and, for a status sheet, the engine's totals as a meter reading."""
    tables = profiled_tables(sheet, profile, options) if profile else find_tables(sheet, options)
    metered = set()
    for table in tables:
        draft = Draft(
            table.sheet, table.layout, table.positions, options, table.title, list(table.skipped)
        )
        draft.mark = _decimal_mark(table)
        if table.layout.kind == CATALOGUE:
            yield read_limit_list(path, draft)
            continue
        if not (options.kind or profile):
            draft.layout = replace(draft.layout, kind=kind_by_size(draft))
        _name_columns(draft, profile)
        yield checked(path, draft)
        if draft.layout.kind == "parts" and (reading := engine_reading(draft)):
            key = tuple(cells[0] for cells in reading.cells.values())
            if key not in metered:
                metered.add(key)
                yield checked(path, reading)


def _decimal_mark(table: Table) -> str | None:
    layout = table.layout
    if layout.is_plain or not layout.measures:
        return None
    figures = [
        (text, cell_for(measure))
        for place, measure in layout.measures.items()
        if measure.role != "factor"
        for text in table.sheet.columns[place]
        .only(table.positions)
        .texts[:_SAMPLED_TEXTS]
        .to_pylist()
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
