"""A log's records as drafts: one for each kind of record that a row can give."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fleetrisk.errors import listed
from fleetrisk.intake.cells.numbers import mark_shown_by
from fleetrisk.intake.layout.columns import Layout
from fleetrisk.intake.logs.changes import read_changes
from fleetrisk.intake.logs.forms import Form
from fleetrisk.intake.logs.inspections import read_inspections
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.on_wing import read_on_wing
from fleetrisk.intake.logs.rows import Written
from fleetrisk.intake.logs.visits import read_visits
from fleetrisk.intake.options import Options
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.sheet import Cells
from fleetrisk.model.records import Cell, columns_of

_READERS = {
    Form.CHANGES: read_changes,
    Form.REMOVALS: read_changes,
    Form.ON_WING: read_on_wing,
    Form.INSPECTIONS: read_inspections,
    Form.VISITS: read_visits,
}
_TOTALS = (Cell.TOTAL_HOURS, Cell.TOTAL_CYCLES)
_SAMPLED_ROWS = 2000


def drafts_of(log: Log) -> list[Draft]:
    groups: dict[tuple[str, str], list[Record]] = {}
    for record in _READERS[log.form](log):
        groups.setdefault((record.kind, record.role), []).append(record)
    options = replace(log.options, date_order=log.date_order)
    drafts = [_draft(log, kind, records, options) for (kind, _), records in groups.items()]
    drafts = drafts or [_empty_draft(log)]
    used = log.understood.union(*(draft.used_places for draft in drafts))
    read_in_part = {place for _, place in log.heeded} - used
    used |= read_in_part
    mark = mark_shown_by(figure for draft in drafts for figure in _figures(draft))
    for draft in drafts:
        draft.used_places, draft.read_in_part = used, read_in_part
        draft.mark, draft.left_out_rows = mark, log.left_out_rows
    drafts[0].skipped, drafts[0].warnings = log.skipped, log.warnings
    return drafts


def _layout(log: Log, kind: str) -> Layout:
    header = log.header
    layout = Layout(kind, header.top, header.bottom, [h.text for h in header.headings])
    # A heading that is understood is no misspelling of another, though its column is not read.
    layout.left_out, layout.stacks = set(log.left_out), header.headings
    layout.understood = set(header.fields)
    return layout


def _draft(log: Log, kind: str, records: list[Record], options: Options) -> Draft:
    positions = np.array([record.position for record in records])
    draft = Draft(log.sheet, _layout(log, kind), positions, options, heeded=log.heeded)
    for column in columns_of(kind):
        cells = [record.cells.get(column.name, Written()) for record in records]
        origins = dict.fromkeys(cell.origin for cell in cells if cell.origin and cell)
        is_listed = any(cell.origin for cell in cells)
        # A remark that is kept as one part's findings is still searched in the other rows.
        if column.name != "findings":
            draft.used_places.update(cell.place for cell in cells if cell.place is not None)
        if origins or (is_listed and not column.may_be_absent):
            draft.cells[column.name] = Cells.of([cell.text for cell in cells])
            draft.origins[column.name] = listed(origins or {c.origin for c in cells if c.origin})
        if column.name == "date" and all(cell.place is None for cell in cells):
            draft.is_dated_by_title = True
    for number, record in enumerate(records):
        for name, fault in record.faults.items():
            draft.faults.setdefault(name, {})[number] = fault
    return draft


def _empty_draft(log: Log) -> Draft:
    """A log with no rows yet is sound, and adds nothing."""
    kind = log.form.kind
    draft = Draft(log.sheet, _layout(log, kind), np.zeros(0, np.int64), log.options)
    draft.used_places = set(log.header.fields)
    draft.cells = {c.name: Cells.of([]) for c in columns_of(kind) if not c.may_be_absent}
    return draft


def _figures(draft: Draft) -> Iterator[tuple[str, Cell]]:
    for column in columns_of(draft.layout.kind):
        if column.cell in _TOTALS and column.name in draft.cells:
            texts = draft.cells[column.name].texts[:_SAMPLED_ROWS].to_pylist()
            yield from ((text, column.cell) for text in texts if text)
