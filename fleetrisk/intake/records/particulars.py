"""What a table's rows leave unsaid, filled in from --set and from the title block."""

import re
from dataclasses import replace

import numpy as np

from fleetrisk.intake.cells.numbers import mark_shown_by
from fleetrisk.intake.layout.columns import Layout
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.flying_dates import titled_month
from fleetrisk.intake.sheet import Unreadable, plain
from fleetrisk.model.records import Cell, columns_of

# What --set may give in place of a title block's totals.
ENGINE_TOTALS = {"tsn": "engine_tsn", "csn": "engine_csn"}
_PERIOD = r"\b(?:day|week|month|year|period|from|to)\b|date"


def fill_from_options(draft: Draft) -> None:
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


def fill_from_title(draft: Draft) -> None:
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


def engine_reading(parts: Draft) -> Draft | None:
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
