"""Which rows below the header are records. A row is passed over only if it cannot be one."""

import re

import numpy as np

from fleetrisk.arrays import Bools, Ints
from fleetrisk.intake.layout.header import Layout
from fleetrisk.intake.layout.title_block import title_entries
from fleetrisk.intake.sheet import Sheet, Unreadable, plain

_SUBTOTAL = r"^(?:(?:grand|sub|module|engine)[ -]?)?totals?\b|\blimiter\b|\blimiting part\b"
_SECTION = r"\b(?:module|section)\b"
_SIGNATURE = (
    r"^(?:(?:prepared|checked|approved|signed|verified|certified) by|signature|date|notes?:)"
)
_KEYS = ("date", "serial", "part_number")


def record_rows(sheet: Sheet, layout: Layout) -> tuple[Ints, list[str]]:
    """The positions of the records, and a line on each row that is neither a record nor blank."""
    filled = np.zeros(len(sheet), dtype=np.int16)
    for column in sheet.columns:
        filled += ~column.blank()
    body = filled > 0
    body[: layout.bottom + 1] = False
    doubtful = body & ((filled == 1) | _has_odd_key(sheet, layout))
    last_sure = np.flatnonzero(body & ~doubtful).max(initial=layout.bottom)

    header = [sheet.row(position) for position in range(layout.top, layout.bottom + 1)]
    skipped = []
    for position in np.flatnonzero(doubtful).tolist():
        row = sheet.row(position)
        label = plain(next(filter(None, row)))
        if row in header:
            why: str | None = "repeated header"
        elif position > last_sure and re.search(_SIGNATURE, label, re.IGNORECASE):
            why = "footer"
        elif (
            any(
                name in ("engine", "model", "aircraft", "date")
                for name, *_ in title_entries(row, None)
            )
            and position < last_sure
        ):
            raise Unreadable(
                f"{label!r} begins another title block among the records",
                "put each engine on a sheet of its own, or give every row its engine and date",
                sheet.first_row + position,
            )
        else:
            why = _why_skipped(row, layout) or _limiter(sheet, layout, row)
        if why:
            body[position] = False
            skipped.append(f"row {sheet.first_row + position}: {label[:60]} ({why})")
    return np.flatnonzero(body), skipped


def _has_odd_key(sheet: Sheet, layout: Layout) -> Bools:
    odd = np.zeros(len(sheet), dtype=bool)
    for name in [key for key in _KEYS if key in layout.places] or list(layout.places)[:1]:
        column = sheet.columns[layout.places[name]]
        if name not in ("serial", "part_number"):
            odd |= column.where(r"\d", matches=False)
        heading = "|".join(re.escape(column[at]) for at in range(layout.top, layout.bottom + 1))
        odd |= column.where(rf"^(?:|{heading})$|:(?:\D|$)|^ESN\b|{_SUBTOTAL}|{_SIGNATURE}")
    if layout.kind == "parts":
        odd |= sheet.columns[0].where(r"limiter|:")
    return odd


def _why_skipped(row: list[str], layout: Layout) -> str | None:
    filled = [cell for cell in row if cell]
    keys = [row[layout.places[name]] for name in _KEYS if name in layout.places]
    labels = [cell for cell in filled if re.search(_SUBTOTAL, cell, re.IGNORECASE)]
    if labels and all(not key or key in labels for key in keys):
        return "subtotal"
    known = [row[place] for place in (*layout.places.values(), *layout.ratings.values())]
    if not any(known) and re.search(_SECTION, filled[0], re.IGNORECASE):
        return "heading"
    # A module's own line may carry its serial and totals.
    lacks_number = (
        layout.kind == "parts"
        and "part_number" in layout.places
        and not row[layout.places["part_number"]]
    )
    if lacks_number and re.search(_SECTION + "$", filled[0], re.IGNORECASE):
        return "heading"
    if len(filled) == 1 and re.search(r"[^\W\d]{3}", filled[0]):
        # A lone identifier or date is a record that lost its other cells, not a heading.
        in_known_column = row.index(filled[0]) in layout.places.values()
        is_wordy = len(re.findall(r"[^\W\d]{3,}", filled[0])) > 1 or not re.search(r"\d", filled[0])
        if is_wordy or not in_known_column:
            return "heading"
    return None


def _limiter(sheet: Sheet, layout: Layout, row: list[str]) -> str | None:
    """A limiter line may name the limiting part, which then has a row of its own too."""
    if "serial" not in layout.places or not re.fullmatch(
        r"(?:\w+ )?limiter:?", row[0], re.IGNORECASE
    ):
        return None
    serial = row[layout.places["serial"]]
    is_repeat = (
        sheet.columns[layout.places["serial"]].column().to_numpy(zero_copy_only=False) == serial
    ).sum() > 1
    return "subtotal" if is_repeat or not serial else None
