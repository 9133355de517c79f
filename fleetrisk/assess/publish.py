"""One partition's results, as the tables that reports read. docs/results.md has the columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints, sum_by
from fleetrisk.assess.figures import UNITS, FeatureRisks, Figures, Items, Risks, Status
from fleetrisk.columns import array_of, table_of, widened
from fleetrisk.findings.cause import Severity
from fleetrisk.history.clock import MILLION
from fleetrisk.history.conditions import Conditions
from fleetrisk.history.expected_usage import BASIS_NAMES
from fleetrisk.history.marks import At
from fleetrisk.history.parts import SQL as PARTS
from fleetrisk.history.parts import History
from fleetrisk.history.prices import Lane
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.limit import day_during
from fleetrisk.rules.lines import ITEMS, Line
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "evaluate.sql")
_BALANCES = (
    "part date part_number csn tsn life_used csli ratings engine module_serial description"
    " life_limit hours_limit life_remaining cycle_factor counters reference file row is_fitting"
)
_INSPECTIONS = (
    "part date time method result feature crack_mm cracked_attachments is_evidence"
    " is_of_whole_part completes_part life_used tsn csli_before resets_csli reference file row"
    " findings stated_csn stated_tsn"
)
_DIRECTIVES = (
    "part name action method cycles_left hours_left by_date due_date effective ends counts_from"
    " bans awaits_visit visit_cycles visit_hours visit_date repeat_cycles repeat_hours repeat_days"
    " file row"
)
FINDING = "code severity date module_serial engine aircraft detail fix file row"


@dataclass(frozen=True)
class Assessed:
    cohorts: list[Condition]
    figures: Figures
    risks: Risks
    items: Items
    features: FeatureRisks
    findings: pa.Table
    # The findings on engines and modules: for each part that they concern; and, once each, those
    # that stand only while they concern one.
    inherited: pa.Table
    unsettled: pa.Table


def tables_of(history: History, conditions: Conditions, assessed: Assessed) -> dict[str, pa.Table]:
    session, places, clock = history.session, history.places, history.clock
    # A held row that names the part has a finding of the part's own.
    session.attach(concerns=pa.concat_tables([assessed.findings, assessed.inherited]))
    session.attach(obligations=conditions.directives.table)
    parts = _parts(history, conditions, assessed)
    findings = assessed.findings.filter(
        pc.not_equal(assessed.findings["severity"], Severity.NOTE.value)
    )
    subjects = parts.select(["part_number", "serial", "module_serial", "engine", "aircraft"]).take(
        findings["part"]
    )
    items = assessed.items[~history.is_gone[assessed.items.part]]
    looks = history.examinations()
    return {
        # With the urgent parts together, near-limit skips most of the file.
        "parts": parts.sort_by("days_left"),
        "items": table_of(
            part=items.part.astype(np.int32),
            line=items.line.astype(np.int8),
            unit=_named(items.unit, UNITS),
            value=items.value,
            # To a few seconds, which takes a third of the room.
            hours=np.maximum(np.rint(items.hours * 1024), items.hours > 0) / 1024,
            day=clock.dates(items.day),
        ),
        "features": _features(history, assessed.features),
        "ahead": _ahead(assessed.cohorts),
        "ratings": _ratings(history, assessed.figures),
        "directives": conditions.directives.table.select(_DIRECTIVES.split()),
        "directive_status": conditions.directives.status(),
        "flags": session.table(SQL["flags"]),
        "part_findings": widened(
            findings.select(FINDING.split()),
            **dict(zip(subjects.column_names, subjects.columns, strict=True)),
        ),
        "engine_findings": assessed.unsettled.select(FINDING.split()),
        "balances": _balances(history),
        "movements": places.movements,
        "inspections": widened(
            looks, life_used=looks["age"], tsn=looks["tsn_then"], csli_before=looks["csli_then"]
        ).select(_INSPECTIONS.split()),
        **_stays(history),
    }


def _balances(history: History) -> pa.Table:
    """An opening fitting's is shown on the day of the fitting, and not the day before."""
    balances, read = history.places.balances.select(_BALANCES.split()), history.sheets.balances
    if not read.is_fitting.any():
        return balances
    return widened(balances, date=history.clock.dates(read.day + read.is_fitting))


def _named(codes: Ints, names: Sequence[str | None]) -> pa.Array:
    """Null for -1. A dictionary is quicker to sort and to write, and is stored as plain text."""
    coded = pa.array(
        [None if n is None else str(n) for n in names], pa.string()
    ).dictionary_encode()
    return coded.take(_or_null(codes))


def _or_null(codes: Ints) -> pa.Array:
    return pa.array(codes, mask=codes < 0)


def _or_empty(lists: pa.ChunkedArray) -> pa.Array:
    whole = lists.combine_chunks()
    return pa.ListArray.from_arrays(whole.offsets, whole.values)


def _by_part(history: History, rows: pa.Table) -> pa.Table:
    """From a table with rows for only some parts."""
    place = np.full(history.count, -1)
    place[array_of(rows["part"])] = np.arange(len(rows))
    return rows.take(_or_null(place))


def _parts(history: History, conditions: Conditions, assessed: Assessed) -> pa.Table:
    session, dates, engines = history.session, history.clock.dates, history.carriers.engines
    figures, risks, counters, usage = (
        assessed.figures,
        assessed.risks,
        history.counters,
        conditions.usage,
    )
    here, installed, presumed = ~history.is_gone, history.is_installed, history.presumed
    types = history.catalogue.types()
    of_type = {
        name: _named(history.type, types[name].to_pylist())
        if types[name].type == pa.string()
        else types[name].take(history.type)
        for name in ("part_type", "module", "risk_limit", "method", "soft_time", "hard_time")
    }
    remarks, nearest = (
        _by_part(history, session.table(SQL[name])) for name in ("remarks", "nearest_directive")
    )
    is_stripped = np.zeros(history.count, dtype=bool)
    is_stripped[array_of(session.table(PARTS["stripped"])["part"])] = True
    has_type = history.type != history.catalogue.no_type
    is_limit_only = has_type & ~history.has_model

    def when(chosen: Bools, values: Floats) -> Floats:
        return np.where(chosen, values, np.nan)

    def named(engine: Ints) -> pa.ChunkedArray:
        return engines["engine"].take(_or_null(engine))

    def lines(codes: Ints) -> pa.Array:
        return _or_null(np.where(here, codes, -1)).cast(pa.int32())

    exchange_rate = when(here & has_type, usage.life / conditions.pace.hours)
    # With no usage, cycles can be counted only where cycles alone age the part.
    counts_cycles = (
        conditions.has_usage
        | (figures.cycles == 0)
        | ~history.needs_life
        | (history.by_price(lambda p: p.is_by_cycles) > 0)
    )

    def cycles(left: Floats) -> Floats:
        return when(here & counts_cycles, np.where(left > 1, left.round(6), left))

    ranked = np.where(
        installed & ~conditions.has_usage, day_during(figures.days), figures.limit_day
    )
    # A directive that is due has no unit left to count in.
    is_ordered_now = np.isin(figures.line, [Line.ORDERED_REMOVAL, Line.ORDERED_INSPECTION]) & (
        figures.days == 0
    )
    is_urgent = np.isin(figures.status, [Status.CRACKED, Status.UNKNOWN])
    return widened(
        history.places.parts.select(
            ["part", "part_number", "serial", "module_serial", "type", "lineage"]
        ),
        **of_type,
        engine=named(history.engine),
        aircraft=engines["aircraft"].take(_or_null(history.engine)),
        last_engine=named(np.where(installed, -1, history.last_engine)),
        status=_named(figures.status, [each.name.lower().replace("_", "-") for each in Status]),
        **vars(counters),
        life_limit=figures.life_limit,
        hours_limit=figures.hours_limit,
        life_remaining=figures.life_limit - counters.life_used,
        exchange_rate=exchange_rate,
        risk_per_efh=risks.per_hour,
        annual_risk=np.where(installed | is_limit_only, risks.annual, 0),
        hours_to_limit=when(here, figures.hours),
        cycles_to_limit=cycles(figures.cycles),
        limit_date=dates(when(here, figures.limit_day)),
        limited_by=_named(
            np.where(here, figures.line, -1), [None, *(ITEMS[line].reason for line in Line)]
        ),
        limit_unit=_named(np.where(here & ~is_ordered_now, figures.unit, -1), UNITS),
        hours_per_day=when(here, conditions.pace.hours),
        cycles_per_day=when(here, conditions.pace.cycles),
        usage_basis=_named(np.where(here, usage.basis, -1), BASIS_NAMES),
        last_record=dates(
            np.append(history.fleet.feeds.engines.last_record, np.nan)[history.engine]
        ),
        unreported_days=presumed.days.astype(np.int32),
        presumed_hours=presumed.hours,
        presumed_cycles=presumed.cycles,
        presumed_life=when(has_type, presumed.life),
        flags=_or_empty(remarks["flags"]),
        notes=remarks["notes"],
        # The rest is for the reports' own use, and for looking ahead.
        is_limit_only=is_limit_only,
        revised_hours=when(here & figures.is_revised, figures.hours_ahead),
        revised_cycles=when(figures.is_revised, cycles(figures.cycles_ahead)),
        accrued_risk=risks.accrued,
        year_is_whole=history.a_year_ago[1],
        days_to_risk=figures.days_to_risk,
        life_per_day=when(np.isnan(exchange_rate) & has_type, usage.life),
        harshest_rate=history.by_price(lambda each: each.rate(Lane(), 0).per_cycle).astype(
            np.float32
        ),
        last_usage=_last_usage(history, conditions, here & ~installed & (history.last_engine >= 0)),
        new_on=dates(history.new_on),
        interval_began=dates(history.interval_began),
        directive=nearest["directive"],
        directive_method=nearest["directive_method"],
        listed_under=named(np.where(is_stripped, history.last_engine, history.engine)),
        scrapped=dates(history.scrapped),
        cracked=dates(history.cracked),
        days_left=pa.array(
            when(here & ~(ranked > 3e6), np.where(is_urgent, 0, ranked)), from_pandas=True
        ).cast(pa.int32()),
        mandatory_line=lines(figures.mandatory_line),
        mandatory_date=dates(when(here, figures.mandatory_day)),
        other_line=lines(figures.other_line),
        other_date=dates(when(here, figures.other_day)),
        inspection_helps=risks.inspection_helps,
    )


def _last_usage(history: History, conditions: Conditions, chosen: Bools) -> pa.Array:
    """Hours, cycles and life a day, if it went back on its last engine."""
    rows = np.flatnonzero(chosen)
    usage = conditions.usage_on(rows, history.last_engine[rows])
    is_own = usage.basis <= BASIS_NAMES.index("engine")
    amounts = np.column_stack([usage.hours, usage.cycles, usage.life])[is_own]
    lists = pa.ListArray.from_arrays(
        np.arange(len(amounts) + 1) * 3, pa.array(amounts.ravel(), from_pandas=True)
    )
    return _by_part(history, table_of(part=rows[is_own], usage=lists))["usage"]


def _features(history: History, features: FeatureRisks) -> pa.Table:
    hazards = [each.hazards for each in history.catalogue.part_types]
    first = np.cumsum([0, *map(len, hazards)])[history.type[features.part]]
    every = [feature for each in hazards for feature in each]
    return widened(
        features.table(),
        part=features.part.astype(np.int32),
        feature=_named(first + features.feature, [each.name for each in every]),
        model=_named(first + features.feature, [each.model for each in every]),
    )


def _ahead(cohorts: list[Condition]) -> pa.Table:
    """Each part under each revision that is yet to take effect."""
    names = (
        "life_used",
        "life_per_day",
        "life_per_day_before",
        "life_limit",
        "hours_limit",
        "days_to_risk",
    )
    empty = table_of(
        part=np.zeros(0, np.int64), **dict.fromkeys(("first_day", *names), np.zeros(0))
    )
    tables = [
        table_of(
            part=parts.row,
            first_day=parts.day + each.first_day,
            **{n: getattr(each, n) for n in names},
        )
        for parts in cohorts
        for each in parts.revisions[1:]
    ]
    return pa.concat_tables([empty, *tables])


def _ratings(history: History, figures: Figures) -> pa.Table:
    """For each rating at which a part has a limit: its cycles there, and what would be left."""
    ratings, pricing = history.catalogue.ratings, history.places.pricing
    weights = np.array(
        [[p.weights.get(r, np.nan) for r in ratings] for p in history.prices]
    ).reshape(len(history.prices), len(ratings))
    rates = np.array(
        [
            [p.rate(Lane(rating=r), 0).per_cycle if r in p.weights else 1 for r in ratings]
            for p in history.prices
        ]
    ).reshape(weights.shape)
    part, rating = np.nonzero(~np.isnan(weights[pricing]))
    left = (figures.life_limit - history.counters.life_used)[part] / rates[pricing[part], rating]
    return table_of(
        part=part,
        rating=_named(rating, ratings),
        limit=(figures.life_limit[part] / weights[pricing[part], rating]).round(6),
        cycles_used=history.cycles_by_rating[part, rating + 1],
        cycles_remaining=np.where(figures.status[part] <= Status.UNKNOWN, left.round(6), np.nan),
    )


def _stays(history: History) -> dict[str, pa.Table]:
    """And the spans by which `part` finds again the flying that reached it."""
    places, answers, engines = history.places, history.answers, history.carriers.engines
    stays, legs, (mark, leg) = places.stays, places.legs, places.asked
    is_now = places.marks.kind[mark] == At.NOW
    number = array_of(stays["stay"])
    stay, part = legs.stay[leg[is_now]], array_of(stays["part"])
    is_counted = np.bincount(stay, minlength=len(stays))[number] > 0

    def flown(amounts: Ints) -> Floats:
        return np.where(
            is_counted, sum_by(stay, amounts[is_now], len(stays))[number] / MILLION, np.nan
        )

    by_rating = np.array([flown(each) for each in answers.by_rating.T]).reshape(
        answers.by_rating.shape[1], len(stays)
    )
    rating, rated = np.nonzero(by_rating > 0)
    rating, rated = (
        each[history.by_price(lambda p: bool(p.weights))[part[rated]] > 0]
        for each in (rating, rated)
    )
    removed = history.clock.day_of(array_of(stays["to_step"]) // 64)
    numbers = np.array([key.number for key in places.price_keys], dtype=np.int64)
    return {
        "stays": widened(
            stays.select(
                ["part", "module_serial", "from_file", "from_row", "to_file", "to_row", "from_step"]
            ),
            engine=engines["engine"].take(stays["engine_id"]),
            installed=stays["first_day"],
            removed=history.clock.dates(np.where(array_of(stays["is_current"]), np.nan, removed)),
            hours=flown(answers.hours),
            cycles=flown(answers.cycles),
            life_used=np.where(
                history.type[part] == history.catalogue.no_type, np.nan, flown(answers.life)
            ),
        ),
        "stay_ratings": widened(
            stays.select(["part", "from_step"]).take(rated),
            rating=_named(rating, [None, *history.catalogue.ratings]),
            cycles=by_rating[rating, rated],
        ),
        "spans": table_of(
            part=legs.part,
            engine=engines["engine"].take(legs.engine),
            bucket=engines["bucket"].take(legs.engine),
            type=numbers[legs.pricing],
            **{
                name: getattr(legs, name)
                for name in ("opens", "closes", "gap_opens", "gap_floor", "gap_closes")
            },
        ),
    }
