"""Checks that need the store: faults that refuse a row, and loose ends that are only warned of."""

import datetime as dt
from collections.abc import Iterator

from fleetrisk.errors import counted, listed, nearest
from fleetrisk.model.catalogue import in_force
from fleetrisk.model.tables import CATALOGUE, Source
from fleetrisk.sql import Scripts, Session
from fleetrisk.store.events import Events
from fleetrisk.store.sifting import Fault
from fleetrisk.store.spelling import SPELLING

SQL = Scripts(__file__, "references.sql")
# Each suggestion reads every serial in the store.
_MOST_SUGGESTIONS = 200


def find_parts_needing_no_sheet(session: Session) -> None:
    """Make a table of that name: the former parts, and those whose history a fitting opens."""
    session.run(SPELLING["macros"])
    for script in ("store_as_one_batch", "views", "rows_without_sheet", "unopened_parts"):
        session.run(SQL[script])
    session.run(SQL["parts_needing_no_sheet"])


class References:
    """Reads the views that a `Sifter` leaves."""

    def __init__(self, events: Events, sources: dict[int, Source]) -> None:
        self._session, self._sources = events.session, sources
        self._kinds = {source.kind for source in sources.values()}
        self._revisions = events.revisions("after")
        self._types = [revision.part_type for revision in self._revisions]
        # The serial and number of rows of each part that left before its engine's first sheet.
        self._former_parts: list[tuple[str, int]] = []
        self._session.run(SQL["views"])

    def faults(self, every_file_was_read: bool) -> Iterator[Fault]:
        yield from self._shared_part_numbers()
        if "parts" in self._kinds:
            yield from self._parts_listed_twice()
        if {"readings", "movements"} & self._kinds:
            yield from self._falling_totals()
        # An unreadable file may be the one that names these.
        if every_file_was_read:
            yield from self._unknown_rate_types()
            if {"movements", "inspections"} & self._kinds:
                yield from self._unregistered_parts()
                yield from self._unregistered_modules()

    def _shared_part_numbers(self) -> Iterator[Fault]:
        places = {id(revision.part_type): revision for revision in self._revisions}
        reported = set()
        for day in sorted({entry.start for entry in self._types}):
            owners: dict[str, str] = {}
            for entry in sorted(in_force(self._types, day), key=lambda e: places[id(e)].file):
                for number in entry.part_numbers:
                    owner, place = owners.setdefault(number, entry.name), places[id(entry)]
                    if (
                        owner != entry.name
                        and place.file in self._sources
                        and number not in reported
                    ):
                        reported.add(number)
                        cause = f"{number!r} belongs to both {owner!r} and {entry.name!r}"
                        fix = "list it under one part type"
                        yield Fault(place.file, place.row, "part_numbers", cause, fix)

    def _parts_listed_twice(self) -> Iterator[Fault]:
        for file, row, number, serial, first in self._session.rows(SQL["parts_listed_twice"]):
            cause = f"{number} serial {serial} is also at row {first}, on the same date"
            yield Fault(file, row, "serial", cause, "keep one row, or correct the serial")

    def _falling_totals(self) -> Iterator[Fault]:
        for fall in self._session.records(SQL["falling_totals"], first_file=min(self._sources)):
            places = []
            for end in ("_before", ""):
                file = fall[f"file{end}"]
                label = self._sources[file].label if file in self._sources else fall[f"label{end}"]
                places.append(
                    f"{fall[f'total{end}'].normalize():,f} on {fall[f'date{end}']}"
                    f" ({label}, row {fall[f'row{end}']})"
                )
            end = "" if fall["file"] in self._sources else "_before"
            cause = (
                f"{fall['counter'].upper()} of {fall['subject']} falls from {' to '.join(places)}"
            )
            fix = (
                "correct the wrong one, retracting it if it is stored;"
                " for a meter that wraps, give --set wraps_at=32768 or its own figure"
            )
            yield Fault(fall[f"file{end}"], fall[f"row{end}"], fall["counter"], cause, fix)

    def _unknown_rate_types(self) -> Iterator[Fault]:
        names = sorted({entry.name for entry in self._types})
        for file, row, name in self._session.rows(SQL["rate_types"]):
            if names and name not in names:
                fix = f"use {nearest(name, names) or listed(names)}, or add it to the catalogue"
                yield Fault(file, row, "part_type", f"{name!r} is not in the catalogue", fix)

    def _unregistered_parts(self) -> Iterator[Fault]:
        if not self._session.value(SQL["rows_without_sheet"]):
            return
        self._session.run(SPELLING["macros"])
        unopened = self._session.rows(SQL["unopened_parts"])
        self._former_parts = self._session.rows(SQL["former_parts"])
        hints: dict[tuple[str, str], str] = {}
        for file, row, number, serial in unopened:
            if (number, serial) not in hints and len(hints) < _MOST_SUGGESTIONS:
                like = self._session.rows(SQL["nearest_part"], part_number=number, serial=serial)
                hints[number, serial] = "".join(f"; the nearest is {n} serial {s}" for n, s in like)
            cause = f"{number} serial {serial} is not registered{hints.get((number, serial), '')}"
            yield Fault(file, row, "serial", cause, "correct it, or add the part to a parts file")

    def _unregistered_modules(self) -> Iterator[Fault]:
        for place, (file, row, name) in enumerate(self._session.rows(SQL["unregistered_modules"])):
            cause = f"no part has ever been in module {name}"
            if place < _MOST_SUGGESTIONS:
                like = self._session.rows(SQL["nearest_module"], name=name)
                cause += "".join(f"; the nearest is {other}" for (other,) in like)
            fix = "correct it, or name the module on its parts' rows"
            yield Fault(file, row, "module_serial", cause, fix)

    def loose_ends(self, today: dt.date) -> Iterator[str]:
        yield from self._flying_that_reaches_nothing()
        yield from self._terms_not_in_the_catalogue()
        if self._former_parts:
            serials, rows = zip(*self._former_parts, strict=True)
            yield (
                f"Kept, and in no list: {counted(sum(rows), 'row')} of"
                f" {counted(len(serials), 'part')} that came off before the engine's first sheet"
                f" ({listed(serials)}). A sheet, or a later fitting with counters, brings one in."
            )
        for kind in sorted(self._kinds - {CATALOGUE, "visits", "rates", "outlooks"}):
            count, latest = self._session.rows(SQL["future_rows"].format(kind=kind), today=today)[0]
            if count:
                yield (
                    f"{counted(count, 'row')} of {kind} dated in the future, up to {latest}, will"
                    " not count until then. Check the dates."
                )

    def _flying_that_reaches_nothing(self) -> Iterator[str]:
        if not {"usage", "readings", "visits", "outlooks", "movements"} & self._kinds:
            return
        engines = [name for (name,) in self._session.rows(SQL["engines_without_parts"])]
        for place, name in enumerate(engines[:8]):
            for (like,) in self._session.rows(SQL["nearest_engine"], name=name):
                engines[place] += f" (did you mean {like}?)"
        if engines:
            yield f"Records are kept for engines that have no parts yet: {listed(engines)}."
        if aircraft := [name for (name,) in self._session.rows(SQL["aircraft_without_engines"])]:
            yield f"Flying is kept for aircraft that have no engines yet: {listed(aircraft)}."

    def _terms_not_in_the_catalogue(self) -> Iterator[str]:
        by_number = {number: entry for entry in self._types for number in entry.part_numbers}
        prefix = "after" if CATALOGUE in self._kinds else "fresh"
        numbers = self._session.rows(SQL["part_numbers"].format(prefix=prefix))
        if missing := [number for (number,) in numbers if number not in by_number]:
            yield f"Part numbers not in the catalogue make their parts unknown: {listed(missing)}."

        sections = sorted({entry.module for entry in self._types if entry.module})
        for (module,) in self._session.rows(SQL["visit_modules"]):
            if self._types and module not in sections:
                yield (
                    f"Visits to the module {module!r} expose no part: the catalogue's modules are"
                    f" {listed(sections) or 'not given'}."
                )
        useless = set()
        for number, method, feature in self._session.rows(SQL["inspection_terms"]):
            if (entry := by_number.get(number)) is None or not entry.feature:
                continue
            if feature and feature not in [each.name for each in entry.feature]:
                useless.add(f"feature {feature!r} of {entry.name}")
            plan = entry.inspection
            if plan and plan.pod and method != plan.method and method not in plan.pod:
                useless.add(f"method {method!r} on {entry.name}")
        if useless:
            yield f"Not in the catalogue, so earning no risk credit: {listed(sorted(useless))}."
