"""What a person sees on a spreadsheet besides its values, and what that means for reading it.

Each kind of workbook has a module that finds these things. They are judged here, alike for all.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from fleetrisk.arrays import Bools
from fleetrisk.errors import listed
from fleetrisk.intake.formats.geometry import Box, Place
from fleetrisk.intake.formats.notes import has_digit, is_of_record, judge_notes, with_notes_shared
from fleetrisk.intake.formats.striking_rules import Condition, StrikingRule
from fleetrisk.intake.sheet import Note, Sheet, Unreadable, column_letter, plain, shown
from fleetrisk.model.tables import label_of

# Taking a strike off and no more would bring the old figure back as the true one.
_MEND_STRUCK = (
    "delete the row if it no longer counts; or else type the value that holds now in place of"
    " the old one, and only then take the line off"
)
_MEND_NOTED = (
    "type what holds now into the cells themselves, asking the sender if that is not plain,"
    " and only then delete what was added"
)
# As a share of a row. A thinner shape looks like a line, be it a box or a freehand stroke.
_THINNEST_SHAPE = 0.35
_MEND_PICTURE = (
    "type the picture's rows into cells, or ask its sender for them, and only then delete"
    " the picture"
)


@dataclass(frozen=True)
class Drawn:
    """A text box, a shape or a line. Its box is in columns and rows: 5.5 is halfway down row 6."""

    box: Box | None
    text: str = ""
    is_line: bool = False
    is_arrow: bool = False
    is_opaque: bool = False


@dataclass(frozen=True)
class Pasted:
    content: bytes
    box: Box | None = None


@dataclass
class Overlay:
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    hidden_cells: list[Place] = field(default_factory=list)
    # Those whose letters cannot be seen, as white ones on no fill cannot.
    invisible_cells: list[Place] = field(default_factory=list)
    # By their font, or by both diagonal borders.
    struck: list[Place] = field(default_factory=list)
    striking_rules: list[StrikingRule] = field(default_factory=list)
    comments: dict[Place, str] = field(default_factory=dict)
    drawn: list[Drawn] = field(default_factory=list)
    pictures: list[Pasted] = field(default_factory=list)
    # What a cell itself says, where the loader would add the words of a shape that it holds.
    own_texts: dict[Place, str] = field(default_factory=dict)


def as_seen(sheets: list[tuple[Sheet, Overlay]], file: str, warnings: list[str]) -> list[Sheet]:
    """The sheets with their notes, unless a person would read something else than the cells."""
    for sheet, overlay in sheets:
        label = label_of(file, sheet.name)
        _warn_of_hidden(sheet, overlay, label, warnings)
        with _naming(sheet):
            _require_unstruck(sheet, overlay)
            for drawn in overlay.drawn:
                _require_clear_of_cells(sheet, drawn)
            _judge_pictures(sheet, overlay.pictures, label, warnings)
    noted = with_notes_shared(
        [replace(sheet, notes=list(_notes(sheet, overlay))) for sheet, overlay in sheets]
    )
    for sheet in noted:
        with _naming(sheet):
            judge_notes(sheet, label_of(file, sheet.name), _MEND_NOTED, warnings)
    return noted


@contextmanager
def _naming(sheet: Sheet) -> Iterator[None]:
    """A refusal stops the whole workbook, so it must say which sheet it is for."""
    try:
        yield
    except Unreadable as error:
        where = f"on sheet {sheet.name}, " if sheet.name else ""
        raise Unreadable(where + error.cause, error.fix, error.row) from None


def _address(place: Place) -> str:
    return f"{column_letter(place[1])}{place[0] + 1}"


def _text_at(sheet: Sheet, place: Place) -> str:
    row, column = place
    is_within = 0 <= row < len(sheet) and 0 <= column < len(sheet.columns)
    return sheet.columns[column][row] if is_within else ""


def _warn_of_hidden(sheet: Sheet, overlay: Overlay, label: str, warnings: list[str]) -> None:
    """What is hidden is read, since a filter or a narrow screen hides true records too."""
    # A white heading may have its ground from a table's style, so only figures are named.
    figures = [place for place in overlay.invisible_cells if has_digit(_text_at(sheet, place))]
    cells = dict.fromkeys([*overlay.hidden_cells, *figures])
    has_hidden = overlay.hidden_rows or overlay.hidden_columns or cells
    if not has_hidden or not len(sheet):
        return
    filled: Bools = ~np.array([column.blank() for column in sheet.columns])

    def with_content(spans: list[range], has_content: Bools) -> list[int]:
        ends = ((span.start, min(span.stop, len(has_content))) for span in spans)
        return [n for start, stop in ends for n in range(start, stop) if has_content[n]]

    hidden = {
        "row": [str(n + 1) for n in with_content(overlay.hidden_rows, np.any(filled, axis=0))],
        "column": list(
            map(column_letter, with_content(overlay.hidden_columns, np.any(filled, axis=1)))
        ),
        "cell": list(map(_address, cells)),
    }
    warnings += [
        f"{label} has hidden {kind}s, which were read like the others: {kind} {listed(names)}."
        " Delete them if they do not count."
        for kind, names in hidden.items()
        if names
    ]


def _notes(sheet: Sheet, overlay: Overlay) -> Iterator[Note]:
    for place, text in sorted(overlay.comments.items()):
        if text.strip():
            position = place[0] if place[0] < len(sheet) else None
            yield Note(position, f"the comment on cell {_address(place)}", text.strip())
    for drawn in overlay.drawn:
        if drawn.text.strip():
            # A tall box stands beside many rows, and belongs to none of them.
            row = int(drawn.box.centre[1]) if drawn.box and drawn.box.height <= 3 else len(sheet)
            position = row if 0 <= row < len(sheet) else None
            yield Note(position, f"the text box{_at(drawn.box)}", drawn.text.strip())


def _at(box: Box | None) -> str:
    return f" at cell {_address((int(box.top), int(box.left)))}" if box else ""


def _refuse_if_it_matters(sheet: Sheet, place: Place, what: str, fix: str) -> None:
    """A blank cell changes no record, and nor does a line of prose."""
    if text := _text_at(sheet, place):
        row = sheet.row(place[0])
        if any(map(has_digit, row)) or sum(map(bool, row)) > 2:
            cells = " ".join(plain(cell) for cell in row if cell)
            cause = f"cell {_address(place)} ({shown(text)}) {what}, in the row {shown(cells)}"
            raise Unreadable(cause, fix, place[0] + 1)


def _require_unstruck(sheet: Sheet, overlay: Overlay) -> None:
    for place in sorted(overlay.struck):
        _refuse_if_it_matters(sheet, place, "is struck out", _MEND_STRUCK)
    for rule in overlay.striking_rules:
        for place in _places_in(sheet, rule.box):
            if rule.condition is None:
                what = "may be struck out by a rule of conditional formatting"
                fix = "delete the rows that are shown struck out, and only then delete the rule"
                _refuse_if_it_matters(sheet, place, what, fix)
            elif _is_met(sheet, rule.condition, place):
                what = "is struck out by conditional formatting"
                _refuse_if_it_matters(sheet, place, what, _MEND_STRUCK)


def _is_met(sheet: Sheet, condition: Condition, place: Place) -> bool:
    return condition.is_met_by(plain(_text_at(sheet, condition.cell.seen_from(place))))


def _places_in(sheet: Sheet, box: Box) -> Iterator[Place]:
    """The cells whose middles are in the box."""
    box = box.shared_with(Box(0, 0, len(sheet.columns), len(sheet)))
    for row in range(math.ceil(box.top - 0.5), math.floor(box.bottom + 0.5)):
        for column in range(math.ceil(box.left - 0.5), math.floor(box.right + 0.5)):
            yield row, column


def _require_clear_of_cells(sheet: Sheet, drawn: Drawn) -> None:
    if drawn.box is None:
        return
    box = drawn.box
    is_line = drawn.is_line or (box.height < _THINNEST_SHAPE and not drawn.text.strip())
    if is_line and not drawn.is_arrow and box.width > 0.3:
        # A line along the edge of a row is a rule, and one through its middle is a strike.
        for place in _places_in(sheet, box.grown(0.35)):
            _refuse_if_it_matters(sheet, place, "has a line drawn through it", _MEND_STRUCK)
    elif drawn.is_opaque:
        saying = f" that says {shown(drawn.text)}" if drawn.text.strip() else ""
        _require_uncovered(sheet, box, f"lies under a shape{saying}")


def _require_uncovered(sheet: Sheet, box: Box, what: str) -> None:
    for place in _places_in(sheet, box):
        if has_digit(_text_at(sheet, place)) and is_of_record(sheet.row(place[0])):
            _refuse_if_it_matters(sheet, place, what, _MEND_NOTED)


def _judge_pictures(sheet: Sheet, pictures: list[Pasted], label: str, warnings: list[str]) -> None:
    if not pictures:
        return
    # Pillow is loaded late: most workbooks have no pictures.
    from fleetrisk.intake.formats.picture_files import contents_of_file, contents_of_strips

    # One icon may be pasted on every row.
    distinct = {each: contents_of_file(each) for each in {pasted.content for pasted in pictures}}
    for pasted in pictures:
        contents = distinct[pasted.content]
        if contents and contents.cells:
            raise _picture_of_table(pasted)
        if contents is None or contents.is_text or contents.has_small_grid:
            warnings.append(
                f"{label} has a picture{_at(pasted.box)} that may hold writing, which was not read."
                " Check that it says nothing of a part."
            )
        # A logo often strays over the cells. A patch is no taller than the row that it mends.
        if pasted.box and pasted.box.height < 2:
            _require_uncovered(sheet, pasted.box, "lies under a picture")
    from_the_top = sorted(pictures, key=lambda pasted: pasted.box.top if pasted.box else 0)
    # Copies of one logo would line up like rows.
    strips = list(dict.fromkeys(pasted.content for pasted in from_the_top))
    if any(each.cells for each in contents_of_strips(strips)):
        raise _picture_of_table(from_the_top[0])


def _picture_of_table(pasted: Pasted) -> Unreadable:
    cause = f"there is a picture of a table{_at(pasted.box)}, and text is not read from pictures"
    return Unreadable(cause, _MEND_PICTURE)
