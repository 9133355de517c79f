"""The kinds of record. Table layouts, column checks, templates and JSON Schemas derive from here.

A field with no default must have a column; one that admits None may have blank cells.
"""

import datetime as dt
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Annotated, ClassVar, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field

LARGEST_NUMBER = 1e8
LARGEST_RATE = 1e4
FIRST_YEAR, LAST_YEAR = 1900, 2199


class Cell(Enum):
    """How a column's text is read and stored."""

    TEXT = auto()
    CHOICE = auto()
    MOMENT = auto()  # a date, and a time if one is given
    DAY = auto()
    HOURS = auto()
    CYCLES = auto()
    TOTAL_HOURS = auto()  # totals may be marked NEW or UNK
    TOTAL_CYCLES = auto()
    AMOUNT = auto()
    WHOLE = auto()
    RATE = auto()
    FLAG = auto()
    RATINGS = auto()
    LIMIT_HOURS = auto()  # limits may be marked N/L
    LIMIT_CYCLES = auto()
    REMAINDER = auto()  # below 0 past the limit
    COUNTERS = auto()
    PROSE = auto()


class Added:
    """Marks a column that came after `record_id` was released, and so stands after it in a CSV."""


_Text = Annotated[str, Field(min_length=1)]
_Number = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]

Text = Annotated[_Text, Cell.TEXT]
OptionalText = Annotated[_Text | None, Cell.TEXT]
TotalHours = Annotated[_Number | None, Cell.TOTAL_HOURS]
TotalCycles = Annotated[_Number | None, Cell.TOTAL_CYCLES]
Prose = Annotated[_Text | None, Cell.PROSE]
Day = Annotated[dt.date | None, Cell.DAY]
Counters = Annotated[_Text | None, Cell.COUNTERS]
Rate = Annotated[float, Field(ge=0, le=LARGEST_RATE), Cell.RATE]


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid")
    kind: ClassVar[str]

    date: Annotated[dt.date | dt.datetime, Cell.MOMENT]
    record_id: OptionalText = Field(None, description="The source system's own unique key")


class Part(Record):
    """A part's balance at the end of that day. The first opens its history; later ones check it."""

    kind = "parts"
    part_number: Text
    serial: Text
    csn: TotalCycles = Field(description="Flight cycles since new")
    tsn: TotalHours = Field(description="Hours since new")
    life_used: TotalCycles = Field(None, description="Reference cycles; else from tsn and csn")
    csli: TotalCycles = Field(None, description="Flight cycles since last inspection; else csn")
    engine: OptionalText = None
    module_serial: OptionalText = None
    ratings: Annotated[_Text | None, Cell.RATINGS] = Field(
        None, description="Cycles used and limit by thrust rating: B=5000/24900; C=10000/20100"
    )
    description: Prose = Field(None, description="What the sheet calls the part")
    life_limit: Annotated[_Number | None, Cell.LIMIT_CYCLES] = Field(
        None, description="The sheet's limit in cycles; with ratings, the highest"
    )
    hours_limit: Annotated[_Number | None, Cell.LIMIT_HOURS] = Field(
        None, description="The sheet's limit in hours since new"
    )
    life_remaining: Annotated[float | None, Cell.REMAINDER] = Field(
        None, description="What the sheet says is left of life_limit"
    )
    cycle_factor: Annotated[_Number | None, Cell.AMOUNT] = Field(
        None, description="The cycles of life_limit that each flight cycle uses"
    )
    rating: OptionalText = Field(None, description="The rating at which its engine now flies")
    doubt: Prose = Field(None, description="Why these figures are in doubt. It flags the part")
    counters: Counters = Field(None, description="Named counters since new: N1=5200; N2=4100")
    date_new: Day = Field(None, description="When its calendar life began")
    tsli: TotalHours = Field(None, description="Hours since last inspection; else tsn")
    last_inspected: Day = Field(None, description="The date of that inspection; else date_new")
    reference: Prose = Field(None, description="The document behind this row")


class Movement(Record):
    """The smallest item named moves into or out of the next one named."""

    kind = "movements"
    action: Annotated[
        Literal[
            "install",
            "remove",
            "scrap",
            "renumber",
            "park",
            "depart",
            "reregister",
            "same-as",
            "not-same-as",
            "spare",
        ],
        Cell.CHOICE,
    ]
    part_number: OptionalText = None
    serial: OptionalText = None
    module_serial: OptionalText = None
    engine: OptionalText = None
    aircraft: OptionalText = None
    engine_tsn: TotalHours = Field(None, description="The engine's hours at the movement")
    engine_csn: TotalCycles = Field(None, description="The engine's cycles at the movement")
    new_part_number: OptionalText = Field(None, description="For renumber")
    new_aircraft: OptionalText = Field(None, description="For reregister")
    other_part_number: OptionalText = Field(None, description="For same-as and not-same-as")
    other_serial: OptionalText = Field(None, description="For same-as and not-same-as")
    reference: Prose = Field(None, description="The document behind this row")
    csn: Annotated[TotalCycles, Added] = Field(None, description="The part's cycles since new")
    tsn: Annotated[TotalHours, Added] = Field(None, description="The part's hours since new")
    life_limit: Annotated[_Number | None, Cell.LIMIT_CYCLES, Added] = Field(
        None, description="The part's limit in cycles. It never lifts a sheet's"
    )
    hours_limit: Annotated[_Number | None, Cell.LIMIT_HOURS, Added] = Field(
        None, description="The part's limit in hours since new"
    )


class Usage(Record):
    """Flying by one engine, or by every engine on one aircraft."""

    kind = "usage"
    engine: OptionalText = None
    aircraft: OptionalText = None
    hours: Annotated[_Number, Cell.HOURS]
    cycles: Annotated[_Number, Cell.CYCLES]
    mission: OptionalText = Field(None, description="Or thrust rating")
    estimated: Annotated[bool | None, Cell.FLAG] = Field(
        None, description="The hours are an estimate"
    )
    counters: Counters = Field(None, description="What named counters gained: N1=1.2; N2=1")
    period_start: Day = Field(None, description="For a period's total: its first day")


class Reading(Record):
    """An engine's or aircraft's running totals at the end of that day."""

    kind = "readings"
    engine: OptionalText = None
    aircraft: OptionalText = None
    tsn: TotalHours = Field(description="Hours since new")
    csn: TotalCycles = Field(description="Flight cycles since new")
    mission: OptionalText = Field(None, description="Of the flying since the reading before")
    wraps_at: TotalCycles = Field(None, description="The count at which the meter returns to 0")
    counters: Counters = Field(None, description="Named counters since new: N1=5200; N2=4100")


class ExchangeRate(Record):
    """Reference cycles for each hour and flight cycle, from that date on."""

    kind = "rates"
    part_type: Text
    mission: OptionalText = Field(None, description="Blank: every mission with no rate of its own")
    per_hour: Rate
    per_cycle: Rate


class Visit(Record):
    """A shop visit. One dated in the future is planned."""

    kind = "visits"
    end_date: Day = Field(None, description="Blank: still open")
    engine: Text
    module: OptionalText = Field(None, description="A section such as HPT. Blank: all of them")
    depth: Annotated[Literal["engine", "module", "piece-part"], Cell.CHOICE]


class Inspection(Record):
    """One inspection of one part."""

    kind = "inspections"
    part_number: Text
    serial: Text
    method: OptionalText = Field(None, description="Needed for a clear result")
    result: Annotated[Literal["clear", "crack", "failed", "repaired", "rejected"], Cell.CHOICE]
    feature: OptionalText = Field(None, description="The one feature inspected. Blank: all")
    crack_mm: Annotated[_Number | None, Cell.AMOUNT] = None
    cracked_attachments: Annotated[
        Annotated[int, Field(ge=0, le=LARGEST_NUMBER)] | None, Cell.WHOLE
    ] = None
    life_used: TotalCycles = Field(None, description="Reference cycles when it was inspected")
    reference: Prose = Field(None, description="The document behind this row")
    csn: Annotated[TotalCycles, Added] = Field(None, description="The part's cycles since new")
    tsn: Annotated[TotalHours, Added] = Field(None, description="The part's hours since new")
    findings: Annotated[Prose, Added] = Field(None, description="The verdict, in the log's words")


class Outlook(Record):
    """How an engine is to be flown from that date on, in its planner's word."""

    kind = "outlooks"
    engine: Text
    rating: OptionalText = Field(None, description="The thrust rating of flying that names none")
    hours_per_day: Annotated[_Number | None, Cell.AMOUNT] = None
    cycles_per_day: Annotated[_Number | None, Cell.AMOUNT] = None


KINDS: dict[str, type[Record]] = {
    record.kind: record
    for record in (Part, Movement, Usage, Reading, ExchangeRate, Visit, Inspection, Outlook)
}


@dataclass(frozen=True)
class Column:
    name: str
    cell: Cell
    may_be_absent: bool
    may_be_blank: bool
    choices: tuple[str, ...]


@cache
def columns_of(kind: str) -> tuple[Column, ...]:
    columns = []
    for name, field in KINDS[kind].model_fields.items():
        cell = next(item for item in field.metadata if isinstance(item, Cell))
        options = get_args(field.annotation)
        choices = options if cell is Cell.CHOICE else ()
        columns.append(Column(name, cell, not field.is_required(), type(None) in options, choices))
    added = {name for name, field in KINDS[kind].model_fields.items() if Added in field.metadata}
    return tuple(sorted(columns, key=lambda c: (c.name in added, c.name == "record_id")))
