"""By part: where each has been, and which spans of its engines' flying must be measured."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints, pairs
from fleetrisk.columns import Columns, array_of, has_any, widened
from fleetrisk.findings.tables import gathered, queried
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.clock import DAY
from fleetrisk.history.logged_counters import find_floors, open_histories
from fleetrisk.history.marks import EVER, At, Legs, Marks, Moments, Requests
from fleetrisk.history.movements import build_stays, drop_retold
from fleetrisk.history.prices import PriceKey
from fleetrisk.history.subjects import Names, Subjects, subjects_of
from fleetrisk.rules.limit import YEAR_DAYS
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "places.sql")
_LOGGED = Scripts(__file__, "logged_limits.sql")


@dataclass(frozen=True)
class PartRecords:
    sheets: pa.Table
    part_movements: pa.Table
    inspections: pa.Table
    held_parts: pa.Table


@dataclass(frozen=True)
class OwnLimits(Columns):
    """What their sheets say, for the parts whose sheets say any of it. Each day is the sheet's."""

    part: Ints
    life_limit: Floats
    life_limit_day: Floats
    hours_limit: Floats
    hours_limit_day: Floats
    # By rating, as a PriceKey has them.
    limits: np.ndarray
    limits_day: Floats
    factor: Floats
    new_on: Floats
    last_inspected: Floats
    file: Floats
    row: Floats


@dataclass(frozen=True)
class Fittings(Columns):
    """Each stay on an engine. `is_loose`: the part is still in the fleet, and on no other."""

    engine: Ints
    type: Ints
    first_day: Ints
    removed: Ints
    is_loose: Bools


@dataclass(frozen=True)
class Revised(Columns):
    """Each past day on which a part came under another revision."""

    part: Ints
    day: Ints


@dataclass(frozen=True)
class Places:
    """A part's number is its row in `parts`."""

    parts: pa.Table
    stays: pa.Table
    in_modules: pa.Table
    balances: pa.Table
    floors: pa.Table
    movements: pa.Table
    examinations: pa.Table
    cracks: pa.Table
    exposing_visits: pa.Table
    stray_modules: pa.Table
    twins: pa.Table
    findings: pa.Table
    own_limits: OwnLimits
    subjects: Subjects
    revised: Revised
    # The prices, and which of them is each part's and each balance's.
    price_keys: list[PriceKey]
    pricing: Ints
    balance_pricing: Ints
    marks: Marks
    legs: Legs
    # For each request in turn: its mark, and its leg.
    asked: tuple[Ints, Ints]


@dataclass(frozen=True)
class Located:
    places: Places
    requests: Requests
    fittings: Fittings


def locate(catalogue: Catalogued, carriers: Carriers, records: PartRecords) -> Located:
    clock = catalogue.clock
    with clock.session(
        **vars(records),
        part_numbers=catalogue.part_numbers(),
        part_types=catalogue.types(),
        engines=carriers.engines,
        shop_visits=carriers.shop_visits,
        modules_on_engines=carriers.modules_on_engines,
        module_ends=carriers.module_ends,
        departures=carriers.departures,
    ) as session:
        session.bind(no_type=catalogue.no_type, first_described=len(catalogue.in_force))
        session.run(SQL["names"])
        sheets = open_histories(session, records.sheets, records.part_movements)
        session.attach(sheets=widened(sheets, sheet=np.arange(len(sheets))))
        _identify(session, catalogue, records.part_movements)
        _find_stays(session)
        session.run(SQL["condition"])
        floors = find_floors(session, records.part_movements, records.inspections)
        return _located(session, catalogue, sheets, floors)


def _identify(session: Session, catalogue: Catalogued, movements: pa.Table) -> None:
    """Make `parts`, with each one's type, and `sheet_terms`, with its own limits."""
    session.run(SQL["identify"])
    if not has_any(movements, "life_limit", "hours_limit"):
        session.run(SQL["parts"])
        return
    session.attach(logged_types=catalogue.logged_types)
    session.run(_LOGGED["describe"])
    session.run(SQL["parts"])
    lower = _LOGGED["lower"]
    session.run(lower.format(column="life_limit", term="plain", revised="life_revised"))
    session.run(lower.format(column="hours_limit", term="in_hours", revised="hours_revised"))


def _find_stays(session: Session) -> None:
    session.run(SQL["moves"])
    drop_retold(session, completing_places=SQL["complete_places"])
    session.run(SQL["other_hosts"])
    build_stays(session, "part")
    session.run(SQL["stays"])
    if session.value(SQL["has_stays_to_join"]):
        session.run(SQL["join_stays"])


def _located(
    session: Session, catalogue: Catalogued, sheets: pa.Table, floors: pa.Table
) -> Located:
    clock = catalogue.clock
    parts, gained, visits, legs = (
        session.table(SQL[name]) for name in ("located", "balances", "exposing_visits", "legs")
    )
    said = sheets.drop_columns(["serial", "gives_limit"])
    balances = widened(said, **dict(zip(gained.column_names, gained.columns, strict=True)))
    stays, in_modules, looks, cracks = (
        session.table(SQL["whole"].format(table=name))
        for name in ("stays", "in_modules", "examinations", "cracks")
    )
    numbers = sorted(
        {n for issued in catalogue.directives for n in issued.directive.all_part_numbers}
    )
    subjects, doubts = subjects_of(
        catalogue, Names.of(session.table(SQL["numbers_named"], numbers=numbers))
    )
    own, lineage = OwnLimits.of(session.table(SQL["own_limits"])), array_of(parts["lineage"])
    of_sheet, of_leg = array_of(balances["part"]), array_of(legs["part"])
    then = array_of(balances["lineage"])
    keys, (pricing, balance_pricing, leg_pricing) = _price_keys(
        catalogue,
        own,
        [np.arange(len(parts)), of_sheet, of_leg],
        [lineage, np.where(then < 0, lineage[of_sheet], then), array_of(legs["lineage"])],
    )
    revised = _revised(catalogue, lineage, clock.days(parts["opened"]))
    effective = np.array([clock.day(issued.directive.effective) for issued in catalogue.directives])

    def at_start(part: Ints, day: Floats | Ints | int, cut: int = 0) -> Moments:
        moment = np.broadcast_to(clock.start(day), len(part))
        return Moments(part, moment, moment + cut)

    def on_day(table: pa.Table, later: int, cut: int = 0) -> Moments:
        return at_start(array_of(table["part"]), clock.days(table["date"]) + later, cut)

    # A meter's totals at a movement stand at noon, and come before that day's visit or inspection.
    past_noon, everyone = DAY // 2 + 1, np.arange(len(parts))
    looked = on_day(looks, 0, past_noon)
    timed = looked.moment + array_of(pc.fill_null(looks["time"].cast(pa.int64()), 0)) // 10**6
    floored, floor_day, is_early = (array_of(floors[name]) for name in ("part", "day", "is_early"))
    marks = Marks(
        {
            At.SHEET: on_day(balances, 1),
            At.YEAR_AGO: at_start(everyone, 1 - YEAR_DAYS),
            At.CRACK: on_day(cracks, 1),
            At.VISIT: on_day(visits, 0, past_noon),
            At.INSPECTION: Moments(looked.part, timed, np.maximum(timed, looked.cut)),
            At.NOW: at_start(everyone, 1),
            At.DIRECTIVE: at_start(subjects.part, np.minimum(effective[subjects.directive], 1)),
            At.REVISION: at_start(revised.part, revised.day),
            At.SHEET_AT_MOST: on_day(balances, 1, EVER),
            At.FLOOR: at_start(floored, floor_day),
            At.FLOOR_AT_MOST: at_start(floored, floor_day + ~is_early, EVER),
        },
        is_of_movement=array_of(pc.equal(floors["record"], "movement")),
        is_early=is_early,
    )
    priced = Legs.of(legs, pricing=leg_pricing)
    mark, leg = marks.asked(priced)
    places = Places(
        parts,
        stays,
        in_modules,
        balances,
        floors,
        session.table(SQL["movements"]),
        looks,
        cracks,
        visits,
        session.table(SQL["stray_modules"]),
        session.table(SQL["twins"]),
        gathered([doubts, queried(session, SQL, "part_doubts", "in_scrapped_host", "held_rows")]),
        own,
        subjects,
        revised,
        keys,
        pricing,
        balance_pricing,
        marks,
        priced,
        (mark, leg),
    )
    fittings = Fittings.of(session.table(SQL["fittings"]))
    return Located(places, marks.requests(mark, priced[leg]), fittings)


def _price_keys(
    catalogue: Catalogued, own: OwnLimits, parts: list[Ints], lineages: list[Ints]
) -> tuple[list[PriceKey], list[Ints]]:
    """The distinct prices; and which is that of each of these parts, under each lineage."""
    revisions = np.array(catalogue.revision_days)
    since = revisions[np.searchsorted(revisions, np.fmax(own.limits_day, -np.inf), "right") - 1]
    terms = {PriceKey(0)[1:]: 0}
    own_terms = np.zeros(len(parts[0]), np.int64)
    said = zip(own.limits, since.tolist(), own.factor.tolist(), strict=True)
    own_terms[own.part] = [terms.setdefault(each, len(terms)) for each in said]
    codes = np.concatenate(lineages) * len(terms) + own_terms[np.concatenate(parts)]
    coded = pa.array(codes).dictionary_encode()
    listed = list(terms)
    keys = [
        PriceKey(c // len(terms), *listed[c % len(terms)]) for c in coded.dictionary.to_pylist()
    ]
    return keys, np.split(array_of(coded.indices), np.cumsum([len(each) for each in parts[:-1]]))


def _revised(catalogue: Catalogued, lineage: Ints, opened: Floats) -> Revised:
    changes = [
        (number, day)
        for number, each in enumerate(catalogue.lineages)
        for day in catalogue.revision_days[1:]
        if day <= 0 and catalogue.entry_of(each, day - 1) != catalogue.entry_of(each, day)
    ]
    numbers, days = np.array(changes, dtype=np.int64).reshape(-1, 2).T
    part, change = pairs(lineage, numbers, len(catalogue.lineages))
    return Revised(part, days[change])[days[change] > opened[part]]
