"""Sharing out a table's parts among the engines of a sheet that has several."""

import itertools
import re
from dataclasses import replace

import numpy as np

from fleetrisk.errors import listed
from fleetrisk.intake.headings import column_named
from fleetrisk.intake.languages import in_english
from fleetrisk.intake.layout.body import description_in
from fleetrisk.intake.layout.columns import Layout
from fleetrisk.intake.layout.labels import Entry
from fleetrisk.intake.layout.stations import (
    are_sides,
    names_an_engine,
    station_hinted,
    station_in,
    without_station,
)
from fleetrisk.intake.layout.table import Table
from fleetrisk.intake.layout.title_block import Title
from fleetrisk.intake.measures import ENGINE_MODEL, spaced
from fleetrisk.intake.sheet import Unreadable, plain

_WHOLE_ENGINE = (
    r"(?i)(?:(?:\S*\d\S*|turbo\w+|complete|basic) )*(?:engine|power ?plant|apu)"
    r"(?: (?:power ?plant|turbo(?:fan|prop|shaft)|assy|assembly|complete|\S*\d\S*))*"
)
# What systems call the thing that a part is fitted to.
_HOLDERS = ("asset", "equipment", "parent", "nha|(?:next )?higher (?:assy|assembly)")
_KIND_OF_HOLDER = r"type|model|description|desc|name|pn|part (?:no|number)"
_STATION_HEADING = (
    r"(?:engine |eng )?(?:install(?:ed|ation)? )?(?:position|posn|pos|location|loc|fin|side)"
    r"(?: no)?|eng(?:ine)?(?: no)?"
)


def by_engine(table: Table, is_overridden: bool) -> list[Table]:
    """One table for each engine, with a title block that is that engine's alone."""
    layout, title = table.layout, table.title
    engines = title.by_engine()
    if "engine" not in layout.places and not engines:
        _take_holder_for_engine(table, is_overridden)
    if "engine" in layout.places and not engines:
        place = layout.places["engine"]
        if place in layout.certain or not are_sides(_texts_in(table, place)):
            return [table]
        layout.left_out.add(layout.places.pop("engine"))
    rows = table.sheet.rows()
    stations = {block.station(): block for block in engines.values()}
    station_place = _station_column(table, rows)
    if station_place is not None and layout.places.get("engine") == station_place and engines:
        del layout.places["engine"]
    elif "engine" in layout.places:
        return _by_column(table, engines)

    if is_overridden or len(engines) == 1:
        _refuse_two_positions(table, rows, is_overridden)

    shares: dict[Title, list[int]] = {}
    skipped = list(table.skipped)
    records = set(table.positions.tolist())
    seen = set()
    labels = {} if station_place is None else _stations_by_row(rows, station_place, records)
    # The line over the header may say which engine's table it is.
    over = [layout.top - 1] if layout.top and sum(map(bool, rows[layout.top - 1])) == 1 else []
    for position in (*over, *range(layout.bottom + 1, max(records, default=0) + 1)):
        row = rows[position]
        if position in records and (own := _engines_own(row, position, table)):
            title = (
                table.title.followed_by(own)
                if not _is_same(title, own)
                else replace(title, entries=(*title.entries, *own.entries))
            )
            skipped.append(
                f"row {table.sheet.first_row + position}: {plain(own.entries[0].text)} (the engine)"
            )
            continue
        cells = [labels[position]] if position in labels else []
        banner = [c for c in row if names_an_engine(c)] if position not in records else []
        stated = [*map(station_in, cells + banner), *map(_station_in_banner, banner)]
        if station := next(filter(None, stated), None):
            seen.add(station)
            if len(engines) > 1 or (len(seen) > 1 and (engines or is_overridden)):
                if station not in stations:
                    raise _no_engine(
                        table, position, f"no serial is given for the engine at position {station}"
                    )
                title = stations[station]
        if position in records:
            if len(title.by_engine()) > 1 and not is_overridden:
                raise _no_engine(
                    table,
                    position,
                    f"the sheet has {len(engines)} engines, and does not say which this part is on",
                )
            shares.setdefault(title, []).append(position)
    return [
        replace(
            table, positions=np.array(positions), title=block, skipped=skipped if n == 0 else []
        )
        for n, (block, positions) in enumerate(shares.items())
    ] or [replace(table, positions=table.positions[:0], skipped=skipped)]


def _take_holder_for_engine(table: Table, is_overridden: bool) -> None:
    """An "Asset Serial" or "NHA S/N" is the engine's, if its type or model says so in every row."""
    layout = table.layout
    for holder in _HOLDERS:
        # What each of this holder's headings says of it, such as "serial" or "model".
        said = {
            place: found[1]
            for place, heading in enumerate(layout.headings)
            if (found := re.fullmatch(rf"(?:{holder}) (.+)", spaced(heading).lower()))
            and place not in layout.certain
        }
        serials = [place for place in said if column_named(said[place]) == "serial"]
        if len(serials) != 1 or serials[0] in layout.places.values():
            continue
        kinds = [_texts_in(table, p) for p in said if re.fullmatch(_KIND_OF_HOLDER, said[p])]
        are_engines = any(kind and all(map(_is_an_engine, kind)) for kind in kinds)
        # --set may name the only engine, and the column then adds nothing.
        if are_engines and not (is_overridden and len(_texts_in(table, serials[0])) < 2):
            layout.places["engine"] = serials[0]
        if any(kinds):
            layout.measures = {p: m for p, m in layout.measures.items() if p not in said}


def _texts_in(table: Table, place: int) -> list[str]:
    texts = table.sheet.columns[place].only(table.positions).texts.to_pylist()
    return [text for text in texts if text]


def _is_an_engine(kind: str) -> bool:
    return bool(re.fullmatch(_WHOLE_ENGINE, in_english(kind)) or ENGINE_MODEL.fullmatch(kind))


def refuse_one_name_for_several(tables: list[Table]) -> None:
    """--set engine= names one engine, so it cannot serve for tables that name different ones."""
    named: set[str] = set()
    for table in tables:
        if table.layout.kind == "parts" and len(engines := table.title.by_engine()) == 1:
            named |= engines.keys()
        if len(named) > 1:
            raise Unreadable(
                f"--set gives one engine, but the sheet has parts of {listed(sorted(named))}",
                "leave out --set engine=, or ingest this file apart from those that need it",
                table.sheet.first_row + table.layout.top,
                "engine",
            )


def _station_in_banner(cell: str) -> str | None:
    """The position in "Engine 1 life-limited parts", if no other figure is there."""
    said, station = without_station(cell)
    is_banner = re.search(r"\b(?:llps?|parts|components|status)\b", said)
    return (
        station if is_banner and not re.search(r"\d|\b(?:and|lh|rh|left|right)\b", said) else None
    )


def _refuse_two_positions(table: Table, rows: list[list[str]], is_overridden: bool) -> None:
    """One engine's name cannot serve for parts whose positions show that they are on two."""
    layout = table.layout
    for place, heading in enumerate(layout.headings):
        if place in layout.left_out or not re.fullmatch(_STATION_HEADING, spaced(heading).lower()):
            continue
        placed = [
            (position, station)
            for position in table.positions.tolist()
            if (station := station_hinted(rows[position][place]))
        ]
        named = None if is_overridden else table.title.station()
        others = [position for position, station in placed if station != (named or placed[0][1])]
        are_engines = (
            names_an_engine(heading)
            or any(not plain(rows[position][place]).isdecimal() for position, _ in placed)
            or _are_twins([rows[position] for position, _ in placed], layout)
        )
        if others and are_engines:
            source = "--set" if is_overridden else "the title block"
            cause = f"{heading!r} shows parts of another engine beside the one that {source} gives"
            raise _no_engine(table, others[0], cause)


def _are_twins(rows: list[list[str]], layout: Layout) -> bool:
    """Bare numbers may be places within one engine, but no engine has each of its parts twice."""
    number = layout.places.get("part_number")
    numbers = {row[number] for row in rows} if number is not None else set()
    descriptions = {description_in(row, layout) for row in rows}
    return 0 < 2 * len(numbers) <= len(rows) or 2 < 2 * len(descriptions) <= len(rows)


def _stations_by_row(rows: list[list[str]], place: int, records: set[int]) -> dict[int, str]:
    """A position that is written once for a run of parts may stand anywhere beside them."""
    labels = {position: row[place] for position, row in enumerate(rows) if row[place]}
    for _, group in itertools.groupby(enumerate(sorted(records)), lambda pair: pair[1] - pair[0]):
        run = [position for _, position in group]
        if len(written := [labels[position] for position in run if position in labels]) == 1:
            labels.update(dict.fromkeys(run, written[0]))
    return labels


def _is_same(title: Title, own: Title) -> bool:
    return title.by_engine().keys() == own.by_engine().keys()


def _by_column(table: Table, engines: dict[str, Title]) -> list[Table]:
    if len(engines) < 2:
        return [table]
    shares: dict[str, list[int]] = {}
    column = table.sheet.unmerged(table.layout.places["engine"])
    for position in table.positions.tolist():
        shares.setdefault(plain(column[position]), []).append(position)
    undated = replace(
        table.title, entries=tuple(e for e in table.title.entries if e.name == "date")
    )
    return [
        replace(
            table,
            positions=np.array(positions),
            title=engines.get(engine, undated),
            skipped=table.skipped if n == 0 else [],
        )
        for n, (engine, positions) in enumerate(shares.items())
    ]


def _no_engine(table: Table, position: int, cause: str) -> Unreadable:
    fix = "add a column headed ESN with each part's engine, or give each engine a sheet"
    return Unreadable(cause, fix, table.sheet.first_row + position, "engine")


def _station_column(table: Table, rows: list[list[str]]) -> int | None:
    for place, heading in enumerate(table.layout.headings):
        said = spaced(heading).lower()
        cells = [rows[p][place] for p in table.positions.tolist() if rows[p][place]]
        # Under a bare "Position", numbers may be places within one engine.
        is_of_engines = (
            names_an_engine(heading)
            or len(table.title.by_engine()) > 1
            or any(map(names_an_engine, cells))
        )
        if (
            re.fullmatch(_STATION_HEADING, said)
            and is_of_engines
            and cells
            and all(map(station_in, cells))
        ):
            return place
    return None


def _engines_own(row: list[str], position: int, table: Table) -> Title | None:
    """A row for the engine itself heads its parts, and gives its totals."""
    layout = table.layout
    if "serial" not in layout.places or "part_number" not in layout.places:
        return None
    serial, number = (row[layout.places[name]] for name in ("serial", "part_number"))
    lives = [row[p] for p, m in layout.measures.items() if m.role == "limit" and m.moment == "now"]
    is_named = re.fullmatch(_WHOLE_ENGINE, in_english(description_in(row, layout)))
    is_engine = is_named or (
        plain(serial) in table.title.by_engine() and ENGINE_MODEL.match(number)
    )
    if not serial or not is_engine or any(re.search(r"[1-9]", cell) for cell in lives):
        return None
    entries = [Entry("engine", serial, position), Entry("model", number, position, rank=1)]
    for place, measure in layout.measures.items():
        is_total = measure.is_total and (measure.role, measure.moment, measure.rest) == (
            "used",
            "now",
            "",
        )
        if (
            is_total
            and measure.unit
            and measure.owner != "aircraft"
            and re.match(r"\d", plain(row[place]))
        ):
            entries.append(
                Entry("tsn" if measure.unit == "hours" else "csn", row[place], position, rank=3)
            )
    return Title(tuple(entries), table.sheet.first_row)
