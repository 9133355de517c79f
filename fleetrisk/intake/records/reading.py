"""One sheet → its records: each table's columns are named, filled out and then checked."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fleetrisk.errors import listed
from fleetrisk.intake.cells.numbers import mark_shown_by
from fleetrisk.intake.cells.ratings import fold_ratings
from fleetrisk.intake.layout.columns import Layout
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.tables import find_tables
from fleetrisk.intake.options import Options
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.checker import checked
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import cell_for
from fleetrisk.intake.records.flying import kind_by_size, read_flying, titled_month
from fleetrisk.intake.records.life import read_life
from fleetrisk.intake.records.limit_lists import read_limit_list
from fleetrisk.intake.records.profiled import apply_profile, profiled_tables
from fleetrisk.intake.sheet import Sheet, Unreadable, plain
from fleetrisk.model.records import Cell, columns_of
from fleetrisk.model.tables import CATALOGUE, Source

# What --set may give in place of a title block's totals.
ENGINE_TOTALS = {"tsn": "engine_tsn", "csn": "engine_csn"}
_PERIOD = r"\b(?:day|week|month|year|period|from|to)\b|date"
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
        if draft.layout.kind == "parts" and (reading := _engine_reading(draft)):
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
    _fill_from_options(draft)
    if layout.kind == "parts":
        read_life(draft)
    _fill_from_title(draft)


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


def _fill_from_options(draft: Draft) -> None:
    names = [column.name for column in columns_of(draft.layout.kind)]
    counters = {
        "tsn" if measure.unit == "hours" else "csn"
        for measure in draft.layout.measures.values()
        if measure.is_total
        and measure.unit
        and (measure.role, measure.moment) == ("used", "now")
        and not (measure.rest or measure.owner)
    }
    for name, text in draft.options.set.items():
        if (
            name in names
            and name not in counters
            and (name not in draft.cells or name in draft.lenient)
        ):
            draft.fill(name, text, "--set")
        elif name in names:
            raise Unreadable(
                f"--set gives {name}, and so does the file",
                "leave out --set, or ingest this file apart from those that need it",
                draft.header_row,
                name,
            )


def _fill_from_title(draft: Draft) -> None:
    kind, title = draft.layout.kind, draft.title
    # A report's date is not the date of the events that it lists.
    wanted = {"parts": ["date", "engine"], "visits": ["engine"]}.get(kind, [])
    if kind in ("usage", "readings"):
        # Flying under an engine's title block is that engine's, not its aircraft's.
        if not {"engine", "aircraft"} & draft.cells.keys():
            is_twin = (
                len(title.candidates("engine")) > 1
                and title.candidates("aircraft")
                and kind == "usage"
            )
            wanted = ["aircraft"] if is_twin else ["engine", "aircraft"]
        if "mission" not in draft.cells and (rating := title.value("rating")):
            draft.fill_from_title("mission", rating)
        # Rows with such headings have dates of their own, in a form that is not read.
        others = [
            text
            for place, text in enumerate(draft.layout.headings)
            if not draft.layout.flying.get(place, "").endswith(
                ("hours", "cycles", "landings", "time", "sn")
            )
        ]
        if "date" not in draft.cells and not any(
            re.search(_PERIOD, text, re.IGNORECASE) for text in others
        ):
            _fill_period(draft)
            wanted.append("date")
    for name in wanted:
        if name not in draft.cells and (entry := title.value(name)):
            if entry.name == "date" and entry.rank > 2:
                draft.warnings.append(
                    f"it gives no status date, so {plain(entry.text)} was taken. If that is"
                    " wrong, retract the batch and ingest it with --set date=..."
                )
            draft.fill_from_title(name, entry)


def _fill_period(draft: Draft) -> None:
    first, last, month = (draft.title.value(name) for name in ("from", "to", "month"))
    if month and not last and (days := titled_month(draft)):
        first, last = (replace(month, text=str(day)) for day in days)
    if last:
        draft.fill_from_title("date", last)
        if first and draft.layout.kind == "usage":
            draft.fill_from_title("period_start", first)


def _engine_reading(parts: Draft) -> Draft | None:
    title, given = parts.title, parts.options.set
    totals = {name: found[0] for name in ENGINE_TOTALS if len(found := title.candidates(name)) == 1}
    if not totals and not set(ENGINE_TOTALS.values()) & given.keys():
        return None
    position = next((totals[name].position for name in ("csn", "tsn") if name in totals), 0)
    layout = Layout("readings", position, position, [])
    reading = Draft(
        parts.sheet, layout, np.array([position]), parts.options, title, mark=parts.mark
    )
    for name in ("date", "engine", *ENGINE_TOTALS):
        entry = totals.get(name) if name in ENGINE_TOTALS else None
        if text := given.get(ENGINE_TOTALS.get(name, name)):
            reading.fill(name, text, "--set")
        elif entry := entry or (None if name in ENGINE_TOTALS else title.value(name)):
            reading.fill_from_title(name, entry)
    if reading.mark is None and "csn" in reading.cells:
        reading.mark = mark_shown_by([(reading.cells["csn"][0], Cell.TOTAL_CYCLES)])
    return reading if {"date", "engine"} <= reading.cells.keys() else None
