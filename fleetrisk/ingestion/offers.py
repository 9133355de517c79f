"""What each file offers the store: today's reading of it, or the reading that is stored already.

A stored reading stands until a correction replaces it. If today's were added beside it, one flight
could count twice, once as each release read it.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PureWindowsPath

import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.errors import FleetRiskError, Problem
from fleetrisk.ingestion.delivery import Arrival
from fleetrisk.ingestion.differences import differences, held_in, with_rows
from fleetrisk.ingestion.request import Request
from fleetrisk.ingestion.rereading import Rereading, reread, retraction_command
from fleetrisk.intake.files import Intake
from fleetrisk.model.tables import Source
from fleetrisk.sql import Session
from fleetrisk.store.events import Events
from fleetrisk.store.lookups import namings
from fleetrisk.store.readings import (
    Reading,
    StoredFile,
    as_stored,
    held_rows_of,
    purpose_of,
    rows_schema,
    standing_readings,
)
from fleetrisk.store.remembered import live_layouts
from fleetrisk.store.returning import digests_of_beginnings, last_row
from fleetrisk.store.set_aside import rows_awaiting_a_file
from fleetrisk.version import code_version


@dataclass
class Offered:
    """One table of records."""

    source: Source
    # Rows that are in quarantine already. One that is still at fault stays there, unremarked.
    tried_again: set[int] = field(default_factory=set)


@dataclass
class Offer:
    arrival: Arrival
    tables: list[Offered]
    # Why the file is refused whole, if it is.
    refusal: list[Problem] = field(default_factory=list)
    # The stored file whose reading stands, where that is what is offered.
    standing: StoredFile | None = None
    # The stored readings that today's takes the place of.
    replaces: list[Reading] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The batch that holds these very bytes, under whatever options.
    stored_in: int | None = None


def offers_of_awaiting_rows(session: Session) -> list[Offer]:
    """Rows of other files that were held for want of a file which is now mended.

    They come from the quarantine, since the daily job does not read their files again.
    """
    return [
        Offer(Arrival(Path(source.path)), [Offered(source, set(source.table["row"].to_pylist()))])
        for source in rows_awaiting_a_file(session)
    ]


class Offers:
    """Decides for each file of a delivery."""

    def __init__(self, events: Events, request: Request) -> None:
        self._events, self._session = events, events.session
        self._request = request
        self._known = Intake(
            layouts=live_layouts(self._session), stored_names=partial(namings, events)
        )
        self._purpose = purpose_of(request.options_as_stored)
        self._by_digest: dict[str | None, list[Reading]] = {}
        self._earlier_by_name: dict[str, list[Reading]] = {}
        for reading in standing_readings(self._session):
            stored = reading.last
            self._by_digest.setdefault(stored.sha256, []).append(reading)
            if stored.read_by != code_version() and self._is_alike(reading):
                name = PureWindowsPath(stored.path).name
                self._earlier_by_name.setdefault(name, []).append(reading)

    def of(self, arrival: Arrival) -> Offer:
        batches = [reading.batch for reading in self._by_digest.get(arrival.digest, [])]
        return replace(self._choose(arrival), stored_in=max(batches, default=None))

    def _choose(self, arrival: Arrival) -> Offer:
        fresh = Offer(arrival, [Offered(source) for source in arrival.sources], arrival.refusal)
        rivals, beginnings = self._rivals(arrival), self._beginnings(arrival)
        if not rivals and beginnings:
            return self._of_grown_file(fresh, beginnings)
        if not rivals:
            return replace(fresh, warnings=list(self._flying_told_twice(arrival)))
        reading = rivals[0]
        is_current = reading.last.read_by == code_version()
        if (arrival.refusal and (is_current or self._request.correct)) or self._must_agree(reading):
            return fresh

        stored = as_stored(self._session, reading, arrival.name)
        rereading = Rereading(reading, arrival, self._request)
        found = rereading.differences(self._session, stored)
        if self._request.correct:
            return replace(fresh, replaces=[*rivals, *beginnings]) if found else fresh
        if found:
            warnings = [rereading.notice(self._events, found)]
            return Offer(arrival, list(map(Offered, stored)), [], reading.last, warnings=warnings)
        if is_current:
            return fresh
        return Offer(arrival, self._with_held_rows(stored, arrival, reading), [], reading.last)

    def _is_alike(self, reading: Reading) -> bool:
        return purpose_of(reading.last.options) == self._purpose

    def _must_agree(self, reading: Reading) -> bool:
        """Comparing a large file takes time, and is needless if nothing can have changed."""
        stored, request = reading.last, self._request
        is_same = (stored.read_by, stored.options) == (code_version(), request.options_as_stored)
        return is_same and not (request.profile or self._known.layouts)

    def _rivals(self, arrival: Arrival) -> list[Reading]:
        """The stored readings of these bytes that this one would be a second telling of."""
        same_bytes = self._by_digest.get(arrival.digest, [])
        alike = [reading for reading in same_bytes if self._is_alike(reading)]
        return alike or [reading for reading in same_bytes if self._is_outdated(reading, arrival)]

    def _is_outdated(self, reading: Reading, arrival: Arrival) -> bool:
        """Whether a reading under other options is one that this release would no longer make.

        That is how a file comes back with the profile or the option that a new refusal asked for.
        """
        if reading.last.read_by == code_version() or self._sets_other_values(reading):
            return False
        stored = as_stored(self._session, reading, arrival.name)
        if _are_of_other_things(stored, arrival.sources):
            return False
        try:
            again = reread(self._events.folder, reading, arrival.path, self._known)
        except FleetRiskError:
            return {each.kind for each in stored} == {each.kind for each in arrival.sources}
        return bool(again.differences(self._session, stored))

    def _sets_other_values(self, reading: Reading) -> bool:
        """Whether --set gives a column another value than it did then, such as another engine."""
        then, now = json.loads(reading.last.options).get("set", {}), self._request.options.set
        return any(now.get(column, value) != value for column, value in then.items())

    def _flying_told_twice(self, arrival: Arrival) -> Iterator[str]:
        """Warnings, where the same bytes gave the same engines other flights under other options.

        Neither reading is dropped, since a profile for each mission's columns is also right.
        """
        flying = [source for source in arrival.sources if source.kind == "usage"]
        for reading in self._by_digest.get(arrival.digest, []) if flying else ():
            stored = as_stored(self._session, reading, arrival.name)
            flown = [source for source in stored if source.kind == "usage"]
            if not flown or self._sets_other_values(reading) or _are_of_other_things(flown, flying):
                continue
            held = held_rows_of(self._session, reading)
            if found := differences(self._session, flown, flying, held):
                yield (
                    f"{arrival.name} was stored in batch {reading.batch} with other options, and"
                    f" BOTH READINGS OF ITS FLYING COUNT. As it is read now, {'; '.join(found)}. If"
                    " the earlier reading was wrong, withdraw it once this one is stored:"
                    f"\n  {retraction_command(reading, self._events.folder)}"
                )

    def _with_held_rows(
        self, stored: list[Source], arrival: Arrival, reading: Reading
    ) -> list[Offered]:
        """The rows still in quarantine are tried again, since what they lacked may have come."""
        held = held_rows_of(self._session, reading)
        waiting = [
            {each.row for each in held_in(source, held) if each.is_waiting} - source.faults.keys()
            for source in arrival.sources
        ]
        tables = _joined(stored, arrival.sources, waiting)
        return [Offered(source, added) for source, added in tables]

    def _beginnings(self, arrival: Arrival) -> list[Reading]:
        """Earlier releases' readings of this file before it grew, the longest last."""
        namesakes = self._earlier_by_name.get(arrival.path.name, [])
        if not namesakes or arrival.refusal:
            return []
        lengths = {each.last.bytes for each in namesakes if each.last.bytes}
        digests = digests_of_beginnings(arrival.path, lengths, in_mid_line=False)
        found = [each for each in namesakes if each.last.sha256 in digests]
        return sorted(found, key=lambda each: each.last.bytes or 0)

    def _of_grown_file(self, fresh: Offer, beginnings: list[Reading]) -> Offer:
        """For an export that gains rows: those that were stored stand, and the rest are new."""
        arrival, reading = fresh.arrival, beginnings[-1]
        end = max(last_row(self._session, file) for file in reading.files)
        later = [
            set(source.table.filter(pc.field("row") > end)["row"].to_pylist())
            for source in arrival.sources
        ]
        known_part = [
            _narrowed(source, rows, keep=False)
            for source, rows in zip(arrival.sources, later, strict=True)
        ]
        rereading = Rereading(reading, replace(arrival, sources=known_part), self._request)
        stored = as_stored(self._session, reading, arrival.name)
        if not (found := rereading.differences(self._session, stored)):
            return fresh
        if self._request.correct:
            return replace(fresh, replaces=beginnings)
        tables = [Offered(source) for source, _ in _joined(stored, arrival.sources, later)]
        # The daily job tells of it afterwards, with the other stored files that differ.
        warnings = [] if self._request.only_unseen else [rereading.notice(self._events, found)]
        return Offer(arrival, tables, [], reading.last, warnings=warnings)


def _narrowed(source: Source, rows: set[int], *, keep: bool) -> Source:
    """A copy with only these rows and their faults, or with all but these."""
    return replace(
        source,
        table=with_rows(source.table.cast(rows_schema(source.kind)), rows, keep=keep),
        faults={row: each for row, each in source.faults.items() if (row in rows) == keep},
        problems=[problem for problem in source.problems if (problem.row in rows) == keep],
    )


def _joined(
    stored: list[Source], fresh: list[Source], wanted: list[set[int]]
) -> list[tuple[Source, set[int]]]:
    """The stored tables with the wanted rows of each fresh one, and which rows each has gained.

    They share a table because two equal flights count as two only within one.
    """
    unpaired, joined = list(stored), []
    for source, rows in zip(fresh, wanted, strict=True):
        tables = [rows_schema(source.kind).empty_table()]
        for place, earlier in enumerate(unpaired):
            if (earlier.sheet, earlier.kind) == (source.sheet, source.kind):
                tables.append(unpaired.pop(place).table)
                rows = rows - set(earlier.table["row"].to_pylist()) if rows else rows
                break
        gained = _narrowed(source, rows, keep=True)
        gained.table = pa.concat_tables([*tables, gained.table]).sort_by("row")
        joined.append((gained, rows))
    return joined + [(source, set()) for source in unpaired]


def _are_of_other_things(stored: list[Source], fresh: list[Source]) -> bool:
    """Whether two readings share no part or engine, as with a profile for each of a twin's."""

    def named(sources: list[Source], column: str) -> set[str]:
        columns = [each.table[column] for each in sources if column in each.table.column_names]
        return {name for each in columns for name in each.unique().to_pylist() if name}

    for column in ("serial", "engine", "aircraft"):
        if (then := named(stored, column)) and (now := named(fresh, column)):
            return then.isdisjoint(now)
    return False
