"""What a table's rows leave unsaid, filled in from --set and from the title block."""

import datetime as dt
import itertools
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.intake.cells.dates import (
    day_in,
    is_date,
    order_of_recent,
    order_shown_by,
    read_dates,
)
from fleetrisk.intake.cells.numbers import mark_shown_by
from fleetrisk.intake.layout.columns import Layout
from fleetrisk.intake.measures import spaced, tags_of
from fleetrisk.intake.records.draft import Draft, sample_of
from fleetrisk.intake.records.flying_dates import titled_month, unread_dates
from fleetrisk.intake.sheet import Cells, Misunderstood, Unreadable, plain
from fleetrisk.model.records import Cell, columns_of

# What --set may give in place of a title block's totals.
ENGINE_TOTALS = {"tsn": "engine_tsn", "csn": "engine_csn"}
_REPORT_DATE = r"(?:report|snapshot|extract|export|current|key|data) date|date of report"
_TO_COME = r"\b(?:due|next|plan|sched|expect|forecast|initial insp)"
_OFF_THE_ENGINE = r"^(?:in )?(?:spares?|stores?|stock|shelf|warehouse|uninstalled|not fitted)$"
# A report may be dated this long after the day of its figures.
_TIME_TO_REPORT = dt.timedelta(31)


def fill_from_options(draft: Draft) -> None:
    if draft.layout.kind in ("usage", "readings") and "date" not in draft.cells:
        _refuse_unread_dates(draft)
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


def _refuse_unread_dates(draft: Draft) -> None:
    """One date for the whole file would put each row's flying on the wrong day."""
    if heading := unread_dates(draft):
        raise Misunderstood(
            f"it has no column for date that is understood, yet {heading!r} seems to date its rows",
            "give each row its date in full, or its month and year, in a column headed Date. If"
            " this column has them already, name it as the date in a profile",
            draft.header_row,
            "date",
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
        if "date" not in draft.cells:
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
    if kind == "parts" and "date" not in draft.cells:
        _fill_from_report_date(draft)
    if "date" in draft.cells and kind in ("parts", "usage", "readings"):
        _settle_date_order(draft)
    if kind == "parts" and draft.shared.get("date") is not None:
        _refuse_date_before_fitting(draft)
    if kind == "parts" and "date" in draft.layout.places:
        _refuse_rival_dates(draft)
    if kind == "parts" and "engine" in draft.layout.places:
        _carry_engines_down(draft)


def _carry_engines_down(draft: Draft) -> None:
    """A report may name each engine once, beside the first of its parts."""
    place = draft.layout.places["engine"]
    if place in draft.layout.certain or not draft.cells["engine"].blank().any():
        return
    names = draft.cells["engine"].column().to_pylist()
    written = [name for name in names if name]
    is_each_followed = not any(all(pair) for pair in itertools.pairwise([*names, "the end"]))
    if names[0] and is_each_followed and len(set(written)) == len(written):
        carried: list[str] = list(itertools.accumulate(names, lambda above, name: name or above))
        columns = map(draft.peek, range(len(draft.sheet.columns)))
        is_spare = np.any([cells.where(_OFF_THE_ENGINE) for cells in columns], axis=0)
        draft.cells["engine"] = Cells.of(np.where(is_spare, names, carried).tolist())
        draft.warnings.append(
            f"{draft.layout.headings[place]!r} names each engine once, so the parts below each"
            " name were taken to be on that engine, unless their rows call them spares. If a"
            " blank means no engine, retract the batch and head the column engine, in lower case."
        )


def _fill_from_report_date(draft: Draft) -> None:
    """A system's export has no title block, and may repeat the report's date on every row."""
    for place, heading in enumerate(draft.layout.headings):
        is_free = place not in draft.used_places | draft.layout.left_out
        if is_free and re.fullmatch(_REPORT_DATE, spaced(heading).lower()):
            draft.take("date", place)
            return


def _settle_date_order(draft: Draft) -> None:
    """The sheet's other dates, or the calendar, may show how to read a date such as 06/05/26."""
    if draft.options.date_order or draft.layout.is_plain or "date" in draft.parsed:
        return
    own = sample_of(draft.cells["date"])
    if not read_dates(pa.array(own, pa.string()), None).faults:
        return
    days = [day_in(text) for text in own]
    order = order_of_recent(days, dt.date.today())
    if order is None and draft.shared.get("date") is not None:
        columns = map(sample_of, draft.sheet.columns)
        # Part numbers and chapters, such as 12-03-05, can look like dates. Only these surely are.
        others = [t for texts in columns for t in texts if re.search(r"\d{4}|/|[A-Za-z]{3}", t)]
        order = order_shown_by([*days, *map(day_in, filter(is_date, others))])
    draft.options = replace(draft.options, date_order=order)


def _refuse_date_before_fitting(draft: Draft) -> None:
    """A sheet cannot be older than the fitting of a part that it lists."""
    order = draft.options.date_order
    day = read_dates(draft.cells["date"].texts, order).values[0].as_py()
    for place, heading in enumerate(draft.layout.headings if day else ()):
        said = spaced(heading).lower()
        if "fit" not in tags_of(heading) or "date" not in said or re.search(_TO_COME, said):
            continue
        latest = pc.max(read_dates(draft.peek(place).texts, order).values).as_py()
        if latest and latest > day and place not in draft.layout.left_out:
            raise Unreadable(
                f"its date, {day}, is before {latest} under {heading!r}, so it is not the day on"
                " which the figures stood",
                "give the day on which the figures stood with --set date=...",
                draft.shared["date"],
                "date",
            )


def _refuse_rival_dates(draft: Draft) -> None:
    """Under a dated title, a column headed only "Date" may be of fitting or of the last work."""
    place, titled = draft.layout.places["date"], draft.title.candidates("date")
    heading = draft.layout.headings[place]
    if place in draft.layout.certain or spaced(heading).lower() != "date" or not titled:
        return
    texts = [titled[0].text, *draft.peek(place).texts.to_pylist()]
    days = read_dates(Cells.of(texts).texts, draft.options.date_order).values.drop_null()
    if days and pc.max(days).as_py() - pc.min(days).as_py() > _TIME_TO_REPORT:
        raise Misunderstood(
            f"its title block is dated {plain(titled[0].text)}, and {heading!r} gives other dates",
            "if the figures stood on each row's date, head the column Status date. If it tells of"
            " fitting or of work, name it with --ignore",
            draft.header_row,
            heading,
        )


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
