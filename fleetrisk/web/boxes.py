"""The boxes of a form. Those for a record's columns derive from its kind."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from fleetrisk.model.records import KINDS, Cell, columns_of

_LABELS = {
    "csn": "CSN",
    "tsn": "TSN",
    "csli": "CSLI",
    "tsli": "TSLI",
    "engine_csn": "Engine's CSN",
    "engine_tsn": "Engine's TSN",
    "record_id": "Record ID",
    "crack_mm": "Crack, mm",
}
_WORDS = (Cell.TEXT, Cell.PROSE, Cell.RATINGS, Cell.COUNTERS, Cell.FLAG)


@dataclass(frozen=True)
class Box:
    name: str
    label: str
    # text, figure, date or choice
    look: str = "text"
    hint: str | None = None
    choices: tuple[str, ...] = ()
    is_required: bool = False


def boxes_of(kind: str, names: Iterable[str] | None = None, prefix: str = "") -> list[Box]:
    """For these columns, or for all."""
    looks = {Cell.MOMENT: "date", Cell.DAY: "date", Cell.CHOICE: "choice"}
    boxes = {
        column.name: Box(
            prefix + column.name,
            _LABELS.get(column.name, column.name.replace("_", " ").capitalize()),
            looks.get(column.cell, "text" if column.cell in _WORDS else "figure"),
            KINDS[kind].model_fields[column.name].description,
            column.choices,
            not column.may_be_blank,
        )
        for column in columns_of(kind)
    }
    return [boxes[name] for name in names or boxes]


def optional(boxes: Iterable[Box]) -> list[Box]:
    return [replace(box, is_required=False) for box in boxes]
