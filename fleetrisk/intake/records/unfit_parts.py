"""The parts that a status sheet reports as cracked or rejected, in a column known to say so."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fleetrisk.intake.cells.parsed import UnknownWord
from fleetrisk.intake.profiles import Profile
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.profiled import place_of
from fleetrisk.intake.sheet import Cells
from fleetrisk.intake.wording.answers import events_under
from fleetrisk.intake.wording.phrases import as_key
from fleetrisk.intake.wording.remarks import Event, may_be_of_another_part, of_the_part_itself
from fleetrisk.intake.wording.verdicts import UNFIT_VERDICTS, Verdict, has_reservation

_RESULTS = {Event.CRACK: Verdict.CRACK, Event.REJECTION: Verdict.REJECTED}
_MEANINGS = (*UNFIT_VERDICTS, Verdict.NOTHING)
_SUMMED_UP = ("status", "flags", "notes")


def unfit_parts(parts: Draft, profile: Profile | None) -> Iterator[Draft]:
    """As inspections on the sheet's date. A sheet that calls a part sound earns it no credit."""
    is_named = profile is not None and "verdict" in profile.columns
    place = _named_place(parts, profile) if profile and is_named else _own_doubt_place(parts)
    if place is not None and not is_named:
        _heed_own_status(parts, place)
    if place is None or not {"date", "part_number", "serial"} <= parts.cells.keys():
        return
    heading, cells = parts.layout.headings[place], parts.peek(place)
    words = profile.meanings_of_words if profile else {}
    results = [_result(heading, text, words, is_named) for text in _texts(parts, place)]
    records = np.flatnonzero([result is not None for result in results])
    parts.heeded.update((int(position), place) for position in parts.positions[records])
    if not len(records):
        return
    unfit = Draft(
        parts.sheet,
        replace(
            parts.layout, kind="inspections", understood=set(range(len(parts.layout.headings)))
        ),
        parts.positions[records],
        parts.options,
        parts.title,
        used_places=parts.used_places,
        heeded=parts.heeded,
    )
    for name in ("date", "part_number", "serial"):
        unfit.cells[name], unfit.origins[name] = (
            parts.cells[name].only(records),
            parts.origins[name],
        )
    unfit.shared = {name: row for name, row in parts.shared.items() if name in unfit.cells}
    found = [result for result in results if result is not None]
    unfit.cells["result"] = Cells.of(found)
    unfit.faults["result"] = {
        number: UnknownWord(cells[int(record)], "is not plainly fit or unfit", _MEANINGS)
        for number, record in enumerate(records)
        if not found[number]
    }
    unfit.cells["findings"] = cells.only(records)
    unfit.origins["result"] = unfit.origins["findings"] = heading
    yield unfit


def _named_place(parts: Draft, profile: Profile) -> int:
    return place_of(parts.layout.stacks, profile.columns["verdict"])


def _headings(parts: Draft) -> list[str]:
    return [heading.lower() for heading in parts.layout.headings]


def _own_doubt_place(parts: Draft) -> int | None:
    """In fleetrisk's own status sheet, the doubt sums up each part's status, flags and notes."""
    headings = _headings(parts)
    return headings.index("doubt") if {"status", "doubt"} <= set(headings) else None


def _heed_own_status(parts: Draft, doubt: int) -> None:
    """What the doubt sums up is not left unread."""
    headings = _headings(parts)
    if "batch_hash" in headings:
        parts.used_places.update(p for p, h in enumerate(headings) if h in _SUMMED_UP)
    status = headings.index("status")
    is_repeated = [
        bool(word) and word in words
        for word, words in zip(_texts(parts, status), _texts(parts, doubt), strict=True)
    ]
    parts.heeded.update((int(position), status) for position in parts.positions[is_repeated])


def _texts(parts: Draft, place: int) -> list[str]:
    return list(parts.peek(place).column().to_pylist())


def _result(heading: str, text: str, words: dict[str, str], is_free_text: bool) -> str | None:
    """None for a part that is not unfit, and blank where free text does not plainly say."""
    if meant := words.get(as_key(text)):
        return meant if meant in UNFIT_VERDICTS else None
    text = of_the_part_itself(text)
    events = events_under(heading, text)
    result = next((str(result) for event, result in _RESULTS.items() if event in events), None)
    if not is_free_text:
        return result
    is_unclear = may_be_of_another_part(text, "") if result else has_reservation(text)
    return "" if is_unclear else result
