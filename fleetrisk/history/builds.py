"""Engines that lack a part, or have one too many."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Bools, Floats, Ints, begins_run, greatest_by, least_by, rows_by, sum_by
from fleetrisk.columns import Columns, array_of, table_of, widened
from fleetrisk.findings.tables import by_cause, gathered, worded
from fleetrisk.history.aircraft import check_aircraft, models_of
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.feeds import Feeds
from fleetrisk.history.places import Fittings
from fleetrisk.rules.limit import YEAR_DAYS

# Peers set a standard when at least this many, and this share of them, agree.
_FEWEST_PEERS, _AGREEMENT = 2, 2 / 3
_OWN_PAST, _PEERS, _DECLARED = range(3)
_STANDARDS = ["it had", "engines like it have", "its model carries"]
VACANCIES = pa.schema(
    dict.fromkeys(("engine", "aircraft", "part_type", "module"), pa.string())
    | dict.fromkeys(("type", "missing"), pa.int64())
    | dict.fromkeys(("is_flying", "is_sure"), pa.bool_())
)


@dataclass(frozen=True)
class _Slots(Columns):
    """Each part type that an engine has, had or should have."""

    engine: Ints
    type: Ints
    count: Floats
    # Off in the visit that it is in, and free to go back.
    stripped: Floats
    expected: Floats
    standard: Ints
    # When the count last changed.
    since: Floats


@dataclass(frozen=True)
class Builds:
    # The parts that engines lack. With no type: an engine that flies with none.
    vacancies: pa.Table
    findings: pa.Table
    # Each engine with each part type that it now carries.
    carried: tuple[Ints, Ints]


def check_builds(
    catalogue: Catalogued,
    carriers: Carriers,
    feeds: Feeds,
    fittings: Fittings,
    known: pa.Table | None,
) -> Builds:
    """With the `known` vacancies of another run, `fittings` need be those of only some types."""
    clock, engines, count = catalogue.clock, carriers.engines, len(carriers.engines)
    last_flown, in_shop = feeds.engines.last_flown, feeds.engines.is_in_shop
    slots = _own_past(catalogue, carriers, fittings, in_shop)
    has_parts = sum_by(slots.engine, slots.count, count) > 0
    carried = slots[slots.count > 0]
    ended = np.fmax(*(clock.days(engines[end]) for end in ("scrapped", "departed")))
    is_gone = ~np.isnan(ended) & ~(last_flown > ended)
    of_aircraft = gathered(check_aircraft(catalogue, carriers, feeds, is_gone))
    if known is not None:
        return Builds(known, of_aircraft, (carried.engine, carried.type))

    slots = _declared(catalogue, engines, _with_peers(catalogue, slots), count)
    flies = (last_flown[slots.engine] > np.fmax(slots.since, -YEAR_DAYS)) & ~in_shop[slots.engine]
    is_built = (has_parts | in_shop)[slots.engine] | flies
    short = slots.expected - slots.count - slots.stripped
    surplus = (slots.count > slots.expected) & (
        (slots.expected > 0) | (slots.standard == _DECLARED)
    )
    kept = (
        is_built
        & ~is_gone[slots.engine]
        & (slots.type < catalogue.no_type)
        & ((short > 0) | surplus)
    )
    slots, flies, short = slots[kept], flies[kept], short[kept]

    types = catalogue.types().take(slots.type)
    rows = table_of(
        cause=np.where(
            short > 0, np.where(flies, "flying_incomplete", "missing_part"), "surplus_part"
        ),
        engine=engines["engine"].take(slots.engine),
        aircraft=engines["aircraft"].take(slots.engine),
        part_type=types["part_type"],
        module=types["module"],
        type=slots.type,
        date=clock.dates(slots.since),
        count=slots.count,
        expected=slots.expected,
        standard=pa.array(_STANDARDS).take(slots.standard),
        missing=short.astype(np.int64),
        is_flying=flies,
        is_sure=slots.standard != _PEERS,
    )
    is_empty = ~has_parts & ~is_gone & (last_flown > -YEAR_DAYS) & ~in_shop
    is_empty &= last_flown > np.fmax(greatest_by(fittings.engine, fittings.removed, count), -np.inf)
    is_empty[slots.engine] = False
    empty = pa.concat_tables(
        [
            widened(engines.select(["engine", "aircraft"]), date=clock.dates(last_flown)).filter(
                is_empty
            ),
            feeds.strangers.filter(clock.days(feeds.strangers["date"]) > -YEAR_DAYS),
        ],
        promote_options="default",
    )
    unknown = [
        {
            "engine": row["engine"],
            "aircraft": row["aircraft"],
            "missing": 1,
            "is_flying": True,
            "is_sure": False,
        }
        for row in empty.to_pylist()
    ]
    vacancies = pa.concat_tables(
        [
            rows.filter(short > 0).select(VACANCIES.names).cast(VACANCIES),
            pa.Table.from_pylist(unknown, VACANCIES),
        ]
    )
    findings = [
        by_cause(rows.filter(~in_shop[slots.engine])),
        worded("flying_empty", empty),
        of_aircraft,
    ]
    order = [("engine", "ascending"), ("type", "ascending")]
    return Builds(vacancies.sort_by(order), gathered(findings), (carried.engine, carried.type))


def _own_past(
    catalogue: Catalogued, carriers: Carriers, fittings: Fittings, in_shop: Bools
) -> _Slots:
    """An engine should have as many of a type as it first had, unless another took its place."""
    types, engines = catalogue.no_type + 1, len(in_shop)
    keys, slot = np.unique(fittings.engine * types + fittings.type, return_inverse=True)
    engine, part_type = np.divmod(keys, types)
    is_fitted, first = fittings.removed > 0, least_by(slot, fittings.first_day, len(keys))
    count = sum_by(slot, is_fitted, len(keys))
    expected = sum_by(slot, fittings.first_day == first[slot], len(keys))
    changed = np.where(is_fitted, fittings.first_day, fittings.removed)

    visits, clock = carriers.shop_visits, catalogue.clock
    began = clock.days(visits["date"])
    is_open = (began <= 0) & ~(clock.days(visits["end_date"]) < 0)
    entered = least_by(array_of(visits["engine_id"])[is_open], began[is_open], engines)
    is_stripped = (
        fittings.is_loose
        & in_shop[fittings.engine]
        & (fittings.removed >= entered[fittings.engine])
    )

    lacking = np.flatnonzero(count < expected)
    is_new = (first > least_by(engine, first, engines)[engine]) & (count > 0)
    modules = [*(each.module for each in catalogue.part_types), None]
    stand_ins: Counter[tuple[int, str | None]] = Counter()
    for row in np.flatnonzero(is_new & np.isin(engine, engine[lacking])):
        stand_ins[engine[row], modules[part_type[row]]] += int(count[row])
    for row in lacking[np.isin(engine[lacking], engine[is_new])]:
        place = engine[row], modules[part_type[row]]
        taken = min(stand_ins[place], int(expected[row] - count[row]))
        stand_ins[place] -= taken
        expected[row] -= taken
    return _Slots(
        engine,
        part_type,
        count,
        sum_by(slot, is_stripped, len(keys)),
        expected,
        np.full(len(keys), _OWN_PAST),
        greatest_by(slot, changed, len(keys)),
    )


def _with_peers(catalogue: Catalogued, slots: _Slots) -> _Slots:
    """Engines with the same part types are of one build. Slots are in order of engine and type."""
    kept = slots[(slots.expected > 0) & (slots.type < catalogue.no_type)]
    firsts = np.flatnonzero(begins_run(kept.engine))
    builds: dict[bytes, list[int]] = {}
    for first, end in pairwise([*firsts.tolist(), len(kept)]):
        builds.setdefault(kept.type[first:end].tobytes(), []).append(first)
    # A row for each engine of the build, and a column for each of its types.
    groups = [
        np.add.outer(at, np.arange(len(types) // kept.type.itemsize))
        for types, at in builds.items()
    ]
    sets = [frozenset(kept.type[group[0]].tolist()) for group in groups]
    carrying: dict[int, list[int]] = {}
    for number, each in enumerate(sets):
        for part_type in each:
            carrying.setdefault(part_type, []).append(number)
    carriers = {t: sum(len(groups[n]) for n in numbers) for t, numbers in carrying.items()}

    added = []
    for own, group in zip(sets, groups, strict=True):
        for rows in group.T:
            if len(rows) > _FEWEST_PEERS:
                counts = np.bincount(kept.count[rows].astype(np.int64))
                usual, agreeing = counts.argmax(), counts.max()
                if usual and agreeing >= max(_FEWEST_PEERS, _AGREEMENT * (len(rows) - 1)):
                    differs = rows[(kept.expected[rows] != usual) & (agreeing > len(rows) / 2)]
                    kept.expected[differs], kept.standard[differs] = usual, _PEERS
        # Nearly every other engine with any one of its types has the type that it lacks.
        rarest = min(own, key=lambda part_type: (carriers[part_type], part_type))
        for lacking in sorted({t for n in carrying[rarest] for t in sets[n]} - own):
            both = Counter[int]()
            for number in carrying[lacking]:
                both.update(dict.fromkeys(own & sets[number], len(groups[number])))
            if all(both[t] >= max(_FEWEST_PEERS, _AGREEMENT * (carriers[t] - 1)) for t in own):
                added.append(_wanting(kept[group[:, 0]], lacking, 1, _PEERS))
    rest = slots[~((slots.expected > 0) & (slots.type < catalogue.no_type))]
    return _Slots.joined([kept, rest, *added])


def _wanting(slots: _Slots, part_type: int, count: int, standard: int) -> _Slots:
    """For the engines of these slots, which have never had that type."""
    none = np.zeros(len(slots))
    kinds = (np.full(len(slots), value) for value in (part_type, standard))
    return _Slots(slots.engine, next(kinds), none, none, none + count, next(kinds), none * np.nan)


def _declared(catalogue: Catalogued, engines: pa.Table, slots: _Slots, count: int) -> _Slots:
    numbers = {entry.name: number for number, entry in enumerate(catalogue.in_force)}
    model = models_of(
        engines["engine"].to_pylist(), [each.engines for each in catalogue.engine_models]
    )
    slots = slots[
        (model[slots.engine] < 0) | (slots.count + slots.stripped > 0) | ~np.isnan(slots.since)
    ]
    pieces, of_type = [slots], rows_by(slots.type, catalogue.no_type + 1)
    for place, declared in enumerate(catalogue.engine_models):
        is_of_model = model[slots.engine] == place
        slots.expected[is_of_model], slots.standard[is_of_model] = 0, _DECLARED
        # Parts that only their own sheets describe are no concern of the catalogue's.
        slots.standard[is_of_model & (slots.type >= len(numbers))] = _OWN_PAST
        for name, expected in declared.carries.items():
            if name in numbers:
                rows = of_type[numbers[name]][is_of_model[of_type[numbers[name]]]]
                slots.expected[rows] = expected
                has_one = np.bincount(slots.engine[rows], minlength=count) > 0
                bare = np.flatnonzero((model == place) & ~has_one)
                none = np.zeros(len(bare))
                pieces.append(
                    _wanting(
                        _Slots(bare, bare, none, none, none, bare, none),
                        numbers[name],
                        expected,
                        _DECLARED,
                    )
                )
    return _Slots.joined(pieces)
