"""A log of inspections: each row's verdict, from all the cells that speak of it."""

import re
from collections.abc import Iterator
from dataclasses import replace

from fleetrisk.intake.cells.parsed import BadCell, UnknownWord
from fleetrisk.intake.logs.headings import Field
from fleetrisk.intake.logs.log import Log, Record
from fleetrisk.intake.logs.part_limits import require_no_limits
from fleetrisk.intake.logs.rows import Row, Written
from fleetrisk.intake.logs.subjects import part_numbers_by_serial
from fleetrisk.intake.sheet import plain
from fleetrisk.intake.wording.phrases import NO, YES, said
from fleetrisk.intake.wording.remarks import Event, events_in, may_be_of_another_part
from fleetrisk.intake.wording.verdicts import (
    RESULTS,
    UNFIT_VERDICTS,
    Question,
    Verdict,
    crack_length_mm,
    has_reservation,
    verdict_of,
    worst,
)

MEANINGS = (*RESULTS, Verdict.NOTHING)
_REMARKS = ("remarks", "state", "action", "reason", "removal_reason", "work")
_AS_WRITTEN = (
    *("method", "crack_mm", "cracked_attachments", "life_used"),
    *("reference", "record_id", "csn", "tsn"),
)
_WHOLE_PART = r"all(?: areas| surfaces| over)?|(?:entire|whole|full|complete)(?: part)?|100 ?%"
_UNSTATED_METHOD = "not stated"
VerdictCells = list[tuple[Field, Written]]


def read_inspections(log: Log) -> Iterator[Record]:
    require_no_limits(log)
    numbers = part_numbers_by_serial(log)
    is_unstated = False
    for row in log.rows:
        for method, cells in _by_method(_verdict_cells(log, row)).items():
            record = Record("inspections", method or "", row.position, _subject(row, numbers))
            if method:
                record.cells["method"] = Written(method, cells[0][1].origin)
            _give_verdict(log, row, cells, record)
            if _is_said_to_be_no_inspection(log, cells, record):
                number = log.sheet.first_row + row.position
                log.skipped.append(f"row {number}: {record.cells['serial'].text} (no verdict)")
                continue
            if not record.cells["method"].origin and record.cells["result"].text == Verdict.CLEAR:
                record.cells["method"], is_unstated = Written(_UNSTATED_METHOD, "no column"), True
            yield record
    if is_unstated:
        log.warnings.append(
            "it names no method, so its clear results count for no inspection plan. If one method"
            " was used throughout, retract the batch and ingest it with --set method=..."
        )


def _is_said_to_be_no_inspection(log: Log, cells: VerdictCells, record: Record) -> bool:
    """A person has explained each of the row's verdicts as meaning nothing."""
    fault = record.faults.get("result")
    written = [cell for _, cell in cells if cell.unless_empty()]
    is_all_explained = all(log.meaning(cell, [Verdict.NOTHING]) for cell in written)
    return (
        is_all_explained
        and isinstance(fault, UnknownWord)
        and bool(log.meaning(Written(fault.word), [Verdict.NOTHING]))
    )


def _subject(row: Row, numbers: dict[str, Written]) -> dict[str, Written]:
    serial, number, feature = row.get("serial"), row.get("part_number"), row.get("feature")
    if re.fullmatch(_WHOLE_PART, said(feature.text)):
        feature = replace(feature, text="")
    return {
        "date": row.get("inspected", "date", "completed", "dated"),
        "part_number": number if number.origin else numbers.get(plain(serial.text), number),
        "serial": serial,
        "feature": feature.unless_empty(),
        **{name: row.get(name).unless_empty() for name in _AS_WRITTEN},
    }


def _verdict_cells(log: Log, row: Row) -> VerdictCells:
    """With no column for a verdict, one headed "Status" or "Remarks" holds it."""
    if given := row.given.get("result"):
        return [(Field(Question.RESULT), given), *row.each(*Question)]
    cells = row.each(*Question) or row.each("state") or row.each("remarks")
    if not cells:
        raise log.refusal(
            "it looks like inspections, but has no column for result",
            "add or rename the column, or name it in a profile",
            "result",
        )
    return cells


def _by_method(cells: VerdictCells) -> dict[str | None, VerdictCells]:
    """With columns such as "FPI result" and "ECI result", a row is an inspection by each."""
    shared = [(field, cell) for field, cell in cells if not field.method]
    methods: dict[str | None, VerdictCells] = {}
    for field, cell in cells:
        if field.method and cell.unless_empty():
            methods.setdefault(field.method, []).append((field, cell))
    return {method: own + shared for method, own in methods.items()} or {None: cells}


def _give_verdict(log: Log, row: Row, cells: VerdictCells, record: Record) -> None:
    remarks = [cell for each, cell in row.each(*_REMARKS) if (each, cell) not in cells]
    verdicts = {cell: _verdict(log, row, field, cell) for field, cell in cells}
    verdicts |= {cell: _verdict_of_remark(log, row, cell) for cell in remarks}
    size = record.cells["crack_mm"]
    if re.search(r"[1-9]", size.text) and Verdict.REPAIRED not in verdicts.values():
        verdicts[size] = Verdict.CRACK
    result = worst(verdicts.values())
    origin = " and ".join(cell.origin for _, cell in cells)
    record.cells["result"] = Written(result or "", origin)
    if result is None:
        record.faults["result"] = _why_unclear(verdicts)
    telling = [cell for cell, verdict in verdicts.items() if verdict is not Verdict.NOTHING]
    # Any other remark is searched later, for a removal or a voiding.
    for cell in verdicts if result in UNFIT_VERDICTS else telling:
        log.heed(row, cell)
    log.understood.update(cell.place for _, cell in cells if cell.place is not None)
    _keep_words([cell for cell in telling if cell is not size], origin, record)


def _keep_words(cells: list[Written], origin: str, record: Record) -> None:
    """The inspector's own words, and the length of a crack if they give one."""
    result = record.cells["result"].text
    words = [_in_full(cell) for cell in cells if plain(cell.text).lower() != result]
    record.cells["findings"] = Written("; ".join(words), origin)
    lengths = [length for cell in cells if (length := crack_length_mm(cell.text))]
    if result == Verdict.CRACK and not record.cells["crack_mm"] and len(lengths) == 1:
        record.cells["crack_mm"] = Written(lengths[0], origin)


def _in_full(cell: Written) -> str:
    """A bare yes or no says nothing without its heading."""
    return f"{cell.origin}: {plain(cell.text)}" if said(cell.text) in YES | NO else plain(cell.text)


def _verdict(log: Log, row: Row, field: Field, cell: Written) -> Verdict | None:
    question = Question(field.name) if field.name in tuple(Question) else Question.RESULT
    verdict = verdict_of(cell.text, question, cell.origin)
    # What a person said of a bare "Y" in one column does not hold under another heading.
    is_an_answer = said(cell.text) in YES | NO and verdict is not None
    if not is_an_answer and (meant := log.meaning(cell, MEANINGS)):
        return Verdict(meant)
    word = plain(cell.text).lower()
    if word in ("failed", "repaired") and question is Question.RESULT:
        return _own_word(log, row, cell) or verdict
    return verdict


def _own_word(log: Log, row: Row, cell: Written) -> Verdict | None:
    """In the trade, "failed" is found unfit, and "repaired" need not be the repair of a crack.

    They have fleetrisk's meanings under its own heading, or among its own words.
    """
    others = log.words_of_results
    is_among_own_words = others <= set(RESULTS) and (
        others != {"failed"} or not row.get("method").unless_empty()
    )
    is_own = is_among_own_words or (cell.origin == "result" and not others & {"pass", "passed"})
    return Verdict(plain(cell.text).lower()) if is_own else None


def _verdict_of_remark(log: Log, row: Row, remark: Written) -> Verdict | None:
    """A remark makes no part clear. It can condemn one, or cast doubt on a clear result."""
    if meant := log.meaning(remark, MEANINGS):
        return Verdict.NOTHING if meant == Verdict.CLEAR else Verdict(meant)
    events = events_in(remark.text)
    if Event.CRACK in events or Event.REJECTION in events:
        verdict = verdict_of(remark.text, Question.FINDINGS)
        is_its_own = not may_be_of_another_part(remark.text, plain(row.get("serial").text))
        return verdict if verdict in UNFIT_VERDICTS and is_its_own else None
    return None if has_reservation(remark.text) else Verdict.NOTHING


def _why_unclear(verdicts: dict[Written, Verdict | None]) -> BadCell:
    unknown = [cell for cell, verdict in verdicts.items() if verdict is None]
    if words := unknown or [cell for cell in verdicts if cell.unless_empty()]:
        return UnknownWord(words[0].text, "is not plainly clear, cracked or rejected", MEANINGS)
    return BadCell("it is blank", "give the result, or take the row out until there is one")
