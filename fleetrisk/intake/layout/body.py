"""Which rows below the header are records. A row is passed over only if it cannot be one."""

import re
from collections.abc import Mapping

import numpy as np

from fleetrisk.arrays import Bools, Ints
from fleetrisk.intake import limits
from fleetrisk.intake.cells.dates import is_date
from fleetrisk.intake.cells.numbers import NO_LIMIT, NOT_APPLICABLE
from fleetrisk.intake.languages import in_english
from fleetrisk.intake.layout.columns import Layout, is_of_remarks
from fleetrisk.intake.layout.entries import entries_in
from fleetrisk.intake.layout.flying_columns import CYCLES_FLOWN
from fleetrisk.intake.layout.header import is_figure
from fleetrisk.intake.layout.labels import label_of
from fleetrisk.intake.measures import spaced
from fleetrisk.intake.sheet import DASHES, Sheet, Unreadable, plain

# A short word ends so, and does not run on into an identifier such as CF-200.
_WORD_END = r"(?:$|[^-\w])"
_FORWARD = (
    rf"\b(?:brought|carried|bal(?:ance)?) (?:forward|fwd|over)\b|^[bc][/.]? ?f(?:wd)?{_WORD_END}"
    r"|^(?:opening|closing) (?:balance|totals?)|^prev(?:ious|\.)? (?:totals?|balance|page)|^report$"
)
_SUBTOTAL = (
    r"^(?:(?:grand|sub|module|engine|page|monthly|month|daily|day)[ -]?)?totals?\b|\blimiters?\b"
    r"|^(?:engine |llp |cycles |life )+remaining\b"
    rf"|\blimiting\b|^limit for\b|^(?:lowest|minimum|min|average|avg){_WORD_END}|{_FORWARD}"
)
_SUM_ALONE = r"(?i)(?:(?:grand|sub|page|daily|day) ?)?totals?:?|brought (?:forward|fwd)|b/f(?:wd)?"
# A defect too can be carried forward, and a supplier or a customer may be called Total.
_NEVER_OF_SUMS = (
    r"defect|snag|mel|crew|pilot|fuel|supplier|customer|client|operator|charter|company"
)
_CHAPTER = r"(?i)(?:ATA ?)?\d\d(?:-\d\d?){0,2}"
_SECTION = r"\b(?:module|section)\b"
_SIGNATURE = (
    r"^(?:(?:prepared|checked|approved|signed|verified|certified|reviewed|issued|printed) (?:by|on)"
    r"|signature|date|name|notes?:|remarks?:|page \d|\*)"
)
_MODULE = (
    r"(?i)\bmodule\b|\bmod\.?$|^(?:[LHI]PC|[LHI]PT|fan|core|(?:main |accessory |angle )?gearbox"
    r"|[AT]GB)(?: assy| assembly)?$"
)
# A row with one of these words is a part's, even if it speaks of a module or an assembly too.
NEVER_A_MODULE = r"(?i)dis[ck]|spool|shaft|hub|seal"
_LIFED = rf"{NEVER_A_MODULE}|impeller|wheel|rotor|drum|spacer|plate|ring\b"
_SINCE_OVERHAUL = r"[TC]\.?S\.?[O0]\.?:?(?: .*)?"
_ELSEWHERE = r"^(?:see|refer)\b"
_NO_FIGURE = {*DASHES, *NOT_APPLICABLE, *NO_LIMIT}
_KEYS = ("date", "serial", "part_number")


def key_places(layout: Layout) -> list[int]:
    places = [layout.places[name] for name in _KEYS if name in layout.places]
    periods = [place for place, role in layout.flying.items() if role in ("month", "day")]
    return places or periods or [*layout.places.values(), *layout.flying, 0][:1]


def record_rows(
    sheet: Sheet, layout: Layout, start: int, end: int, passed: Mapping[int, str]
) -> tuple[Ints, list[str]]:
    """The positions of the records, and a line on each row that is neither a record nor blank.

    `passed` gives the reason for rows that are already known to be no records.
    """
    filled = np.zeros(len(sheet), dtype=np.int16)
    for column in sheet.columns:
        filled += ~column.blank()
    body = filled > 0
    body[:start] = body[end:] = False
    doubtful = body & ((filled == 1) | has_odd_key(sheet, layout))
    doubtful[[position for position in passed if position < end and body[position]]] = True
    last_sure = np.flatnonzero(body & ~doubtful).max(initial=layout.bottom)
    is_small = len(sheet) <= limits.FREE_FORM_ROWS
    if layout.kind == "parts" and not layout.is_plain and is_small and _limit_places(layout):
        doubtful |= body & _lacks_limit(sheet, layout)
        for place in layout.measures:
            doubtful |= body & sheet.columns[place].where(f"^{_SINCE_OVERHAUL}$|{_ELSEWHERE}")
    dated_sums = _dated_sums(sheet, layout) if is_small else np.zeros(len(sheet), dtype=bool)
    doubtful |= body & dated_sums
    if not layout.is_plain and _numbers_columns(sheet, layout.bottom + 1):
        passed = {**passed, layout.bottom + 1: "the columns' numbers"}
        doubtful[layout.bottom + 1] = body[layout.bottom + 1]

    header = [sheet.row(position) for position in range(layout.top, layout.bottom + 1)]
    skipped = []
    for position in np.flatnonzero(doubtful).tolist():
        row = sheet.row(position)
        said = [in_english(cell) or cell for cell in row]
        label = plain(next(filter(None, row)))
        if position in passed:
            why: str | None = passed[position]
        elif row in header:
            why = "repeated header"
        elif dated_sums[position]:
            why = "subtotal"
        elif position > last_sure and _is_footer(said, layout):
            why = "footer"
        elif position < last_sure and _begins_title(row, layout):
            raise Unreadable(
                f"{label!r} begins another title block among the records",
                "put each engine on a sheet of its own, or give every row its engine and date",
                sheet.first_row + position,
            )
        else:
            why = (
                _why_skipped(said, layout)
                or _limiter(sheet, layout, row)
                or _why_no_part(said, layout)
            )
        if why:
            body[position] = False
            skipped.append(f"row {sheet.first_row + position}: {label[:60]} ({why})")
    return np.flatnonzero(body), skipped


def _numbers_columns(sheet: Sheet, position: int) -> bool:
    """Whether this row runs 1, 2, 3, as a form numbers its columns under their headings."""
    row = sheet.row(position) if position < len(sheet) else []
    numbers = [plain(cell).strip("()") for cell in row if cell]
    return len(numbers) > 3 and numbers == [str(n + 1) for n in range(len(numbers))]


def _dated_sums(sheet: Sheet, layout: Layout) -> Bools:
    """The rows of a flying log that have a date, but say "Day total" or "Brought forward"."""
    sums = np.zeros(len(sheet), dtype=bool)
    if layout.kind != "usage" or layout.is_plain:
        return sums
    for place, heading in enumerate(layout.headings):
        is_prose = is_of_remarks(heading) or re.search(_NEVER_OF_SUMS, spaced(heading).lower())
        if is_prose or place in layout.places.values():
            continue
        cells = sheet.columns[place]
        texts = [in_english(text) for text in cells.texts.to_pylist()]
        sums |= cells.rows_with(np.array([bool(re.fullmatch(_SUM_ALONE, text)) for text in texts]))
    return sums


def has_odd_key(sheet: Sheet, layout: Layout) -> Bools:
    odd = np.zeros(len(sheet), dtype=bool)
    names = [layout.places.get(name) for name in ("serial", "part_number")]
    keys = key_places(layout)
    if layout.kind == "movements" and "date" in layout.places:
        # A module's or engine's movement names no part.
        keys = [layout.places["date"]]
    for place in keys:
        column = sheet.columns[place]
        if place not in names:
            odd |= column.where(r"\d", matches=False)
        heading = "|".join(re.escape(column[at]) for at in range(layout.top, layout.bottom + 1))
        odd |= column.where(rf"^(?:|-+|{heading})$|:(?:\D|$)|^ESN\b|{_SUBTOTAL}|{_SIGNATURE}")
    if layout.kind == "parts":
        odd |= sheet.columns[0].where(rf"limiter|:(?:\D|$)|{_SIGNATURE}")
    return odd


def _limit_places(layout: Layout) -> list[int]:
    return [place for place, m in layout.measures.items() if m.role in ("limit", "remaining")]


def _lacks_limit(sheet: Sheet, layout: Layout) -> Bools:
    lacking = np.ones(len(sheet), dtype=bool)
    for place in _limit_places(layout):
        lacking &= sheet.columns[place].where(r"[1-9]", matches=False)
    return lacking


def _has_identity(row: list[str], layout: Layout) -> bool:
    """Whether a key of the row holds what a record's would."""
    keys = [row[place] for place in key_places(layout)]
    return any(is_date(key) or re.fullmatch(r"[^\s:]*\d[^\s:]*", key) for key in keys)


def _figures(row: list[str], layout: Layout) -> list[str]:
    cells = (row[place] for place in (*layout.measures, *layout.flying))
    return [
        cell for cell in cells if re.match(r"\W?\d|NEW$|UNK", cell) and not _is_spelt_date(cell)
    ]


def _is_spelt_date(cell: str) -> bool:
    """A date with its month in letters, which no figure or part number resembles."""
    return bool(re.search(r"\W[^\W\d]{3,}\W", cell)) and is_date(cell)


def _begins_title(row: list[str], layout: Layout) -> bool:
    if (
        _has_identity(row, layout)
        and _figures(row, layout)
        and not any(label_of(cell) for cell in row[:1])
    ):
        return False
    return any(
        e.name in ("engine", "aircraft") or (e.name == "date" and e.rank < 3)
        for e in entries_in([row])
    )


def _is_footer(row: list[str], layout: Layout) -> bool:
    figures = list(filter(is_figure, _figures(row, layout)))
    if re.search(_SIGNATURE, plain(next(filter(None, row))), re.IGNORECASE):
        return not (len(figures) > 1 and _has_identity(row, layout))
    is_wordy = (
        sum(map(bool, row)) > 1 and not layout.is_plain and not re.search(_LIFED, " ".join(row))
    )
    return (
        is_wordy
        and not _has_identity(row, layout)
        and not figures
        and not any(re.search(_SUBTOTAL, c, re.IGNORECASE) for c in row)
    )


def _why_skipped(row: list[str], layout: Layout) -> str | None:
    filled = [cell for cell in row if cell not in DASHES] or [""]
    keys = [row[place] for place in key_places(layout) if row[place] not in DASHES]
    labels = [cell for cell in filled if re.search(_SUBTOTAL, cell, re.IGNORECASE)]
    if labels and all(key in labels for key in keys):
        return "subtotal"
    if layout.kind == "parts":
        # A module's own line may carry its serial and totals.
        number = row[layout.places["part_number"]] if "part_number" in layout.places else "-"
        is_section = any(re.search(_SECTION, cell, re.IGNORECASE) for cell in filled[:3])
        is_lifed = not re.search(_SECTION + "$", filled[0], re.IGNORECASE) and any(
            re.search(r"(?i)dis[ck]|spool|shaft|hub", cell) for cell in filled[:3]
        )
        if (
            is_section
            and not is_lifed
            and not re.fullmatch(r"\S*\d\S*", number)
            and (not number or not _has_identity(row, layout))
        ):
            return "heading"
        if len(filled) == 1 and re.fullmatch(_CHAPTER, plain(filled[0])) and not layout.is_plain:
            return "heading"
        if any(map(_is_spelt_date, keys)) and not _figures(row, layout) and not layout.is_plain:
            return "footer"
        if not keys and not layout.is_plain:
            if not _figures(row, layout):
                return "heading"
            if _is_since_overhaul(row):
                return "module"
    elif layout.kind == "usage" and _has_only_totals(row, layout):
        return "subtotal"
    elif (
        not keys
        and re.search(_SECTION, filled[0], re.IGNORECASE)
        and not _figures(row, layout)
        and not any(row[place] for place in layout.places.values())
    ):
        return "heading"
    if len(filled) == 1 and (re.search(r"[^\W\d]{3}", filled[0]) or not filled[0]):
        # A lone identifier or date is a record that lost its other cells, not a heading.
        in_known_column = filled[0] and row.index(filled[0]) in (
            *layout.places.values(),
            *layout.flying,
        )
        is_wordy = len(re.findall(r"[^\W\d]{3,}", filled[0])) > 1 or not re.search(r"\d", filled[0])
        if is_wordy or not in_known_column or re.match(r"(?i)page \d", filled[0]):
            return "heading"
    return None


def _has_only_totals(row: list[str], layout: Layout) -> bool:
    """Whether a row of a flying log has running totals, and no date or flying of its own."""
    roles = [role for place, role in layout.flying.items() if is_figure(row[place])]
    named = [row[layout.places[name]] for name in ("hours", "cycles") if name in layout.places]
    is_kept_apart = any(role.endswith(CYCLES_FLOWN) for role in layout.flying.values()) or named
    are_totals = all(role.endswith(("tsn", "csn")) for role in roles)
    is_dated = any(re.search(r"\d", row[place]) for place in key_places(layout))
    return bool(roles and is_kept_apart and are_totals and not any(named) and not is_dated)


def _is_since_overhaul(row: list[str]) -> bool:
    return any(re.fullmatch(_SINCE_OVERHAUL, cell.upper()) for cell in row)


def description_in(row: list[str], layout: Layout) -> str:
    places = (
        [layout.places["description"]] if "description" in layout.places else layout.descriptions
    )
    return next((row[place] for place in places if not is_figure(row[place])), "")


def _why_no_part(row: list[str], layout: Layout) -> str | None:
    """Whole modules and accessories stand among the parts, with no limit of their own."""
    lives = _limit_places(layout)
    if layout.kind != "parts" or layout.is_plain or not lives:
        return None
    description = description_in(row, layout)
    if (
        _is_since_overhaul(row)
        and not re.search(_LIFED, description)
        and any(_is_since_overhaul([row[p]]) for p in layout.measures)
    ):
        return "module"
    counts = [row[place] for place, measure in layout.measures.items() if measure.role == "used"]
    if (
        re.search(r"(?i)\b(?:assy|assembly|module)\b", description)
        and any(re.search(_ELSEWHERE, count, re.IGNORECASE) for count in counts)
        and not any(map(is_figure, counts))
        and not re.search(f"{NEVER_A_MODULE}|impeller|wheel", description)
    ):
        return "assembly"
    if any(row[place].upper() not in _NO_FIGURE and plain(row[place]) != "0" for place in lives):
        return None
    if re.search(_MODULE, description) and not re.search(NEVER_A_MODULE, description):
        return "module"
    is_uncounted = all(row[place].upper() in _NO_FIGURE for place in layout.measures)
    if description and is_uncounted and not re.search(_LIFED, description):
        return "no limit and no counters"
    return None


def _limiter(sheet: Sheet, layout: Layout, row: list[str]) -> str | None:
    """A limiter line may name the limiting part, which then has a row of its own too."""
    label = next(filter(None, row))
    if "serial" not in layout.places or not re.fullmatch(
        r"(?:\w+ )?limit(?:er|ing part):?", label, re.IGNORECASE
    ):
        return None
    serial = row[layout.places["serial"]]
    serials = sheet.columns[layout.places["serial"]].column().to_numpy(zero_copy_only=False)
    return "subtotal" if (serials == serial).sum() > 1 or not serial else None
