"""Stage three, by part: counters, risk, limits and due items, ready to publish."""

import numpy as np
import pyarrow as pa

from fleetrisk.arrays import Floats
from fleetrisk.assess.context import MILLION, Context, arrays_of, table_of
from fleetrisk.assess.counters import (
    COUNTERS,
    INSPECTION,
    LIFE,
    NOW,
    TSN,
    YEAR_AGO,
    Replayed,
    replay_counters,
)
from fleetrisk.assess.exchange import RUN, Inputs, Piece, piece, tables_of
from fleetrisk.assess.expected_usage import expected_usage
from fleetrisk.assess.meter import PER_DAY
from fleetrisk.assess.pricing import Columns
from fleetrisk.assess.risk import FIGURES, TypeAssessment
from fleetrisk.sql import Scripts, Session

SQL = Scripts(__file__, "evaluate.sql")
DOUBTS = Scripts(__file__, "doubts.sql")
DUE = Scripts(__file__, "due.sql")
_FEATURES = pa.schema(
    [
        ("part", pa.int64()),
        ("feature", pa.string()),
        ("model", pa.string()),
        ("risk_per_efh", pa.float64()),
        ("annual_risk", pa.float64()),
    ]
)


def evaluate(context: Context, partition: int, inputs: Inputs) -> list[Piece]:
    tables = tables_of(inputs)
    with context.session(tables) as session:
        session.run(SQL["whereabouts"])
        parts, marks = (arrays_of(session.table(SQL[name])) for name in ("parts", "marks"))
        flown = _flown_to_marks(tables["flown"], len(marks["part"]))
        replayed = replay_counters(marks, flown, len(parts["type"]))
        at_marks = dict(zip(COUNTERS, replayed.at_marks / MILLION, strict=True))
        parts |= _counters(marks, replayed) | _usage(context, session, parts)
        credited = _credited_ages(marks, replayed)
        figures, features = _assess_types(context, session, parts, credited)

        session.attach(
            figures=table_of(part=np.arange(len(parts["type"])), **figures),
            counters=table_of(
                mark=np.arange(len(marks["part"])),
                **at_marks,
                cycles_flown=flown[1] / MILLION,
                hours_flown=flown[0] / MILLION,
                resets_csli=replayed.resets_csli,
                credited_life=credited["life_used"],
            ),
            features=features,
        )
        for script in (SQL["standing"], DOUBTS["findings"], DUE["items"], SQL["results"]):
            session.run(script)
        return [
            piece(RUN, partition, name, session.table(SQL[f"publish_{name}"]))
            for name in ("parts", "features", "stays", "inspections", "part_findings", "flags")
        ]


def _flown_to_marks(flown: pa.Table, marks: int) -> Floats:
    mark = flown["mark"].to_numpy()
    return np.array(
        [np.bincount(mark, flown[name].to_numpy(), marks) for name in ("hours", "cycles", "life")],
        dtype=float,
    )


def _counters(marks: Columns, replayed: Replayed) -> Columns:
    now = replayed.at_marks[:, marks["kind"] == NOW] / MILLION
    then = replayed.at_marks[:, marks["kind"] == YEAR_AGO]
    # With no balance that old, the year is counted from the first one.
    from_first = np.where(np.isnan(then), replayed.first_known, then) / MILLION
    return {
        **dict(zip(COUNTERS, now, strict=True)),
        "life_used_a_year_ago": from_first[LIFE],
        "tsn_a_year_ago": from_first[TSN],
        "year_is_whole": ~np.isnan(then[LIFE]) | (replayed.first_known[LIFE] == 0),
    }


def _usage(context: Context, session: Session, parts: Columns) -> Columns:
    rates, fleet = (arrays_of(session.table(SQL[name])) for name in ("rates_now", "fleet_usage"))
    own = np.array([parts[name] for name in PER_DAY], dtype=float)
    usage, basis = expected_usage(context.part_types, parts["type"], own, rates, fleet)
    return {**dict(zip(PER_DAY, usage, strict=True)), "usage_basis": basis}


def _credited_ages(marks: Columns, replayed: Replayed) -> dict[str, Floats]:
    """The ages at which each clear inspection earns credit. NaN where it earns none."""
    life, stated = replayed.at_marks[LIFE], marks["life_used"].astype(float)
    # From before the history begins, the row must give a life that the part had by then.
    earlier = np.where(stated <= replayed.first_known[LIFE, marks["part"]], stated, np.nan)
    life = np.where(np.isnan(life), earlier, np.fmin(life, stated))
    is_inspection = marks["kind"] == INSPECTION
    return {
        "life_used": np.where(is_inspection, life / MILLION, np.nan),
        "tsn": np.where(is_inspection, replayed.at_marks[TSN] / MILLION, np.nan),
    }


def _assess_types(
    context: Context, session: Session, parts: Columns, credited: dict[str, Floats]
) -> tuple[Columns, pa.Table]:
    count = len(parts["type"])
    looks = arrays_of(session.table(SQL["clear_inspections"]))
    looks |= {clock: ages[looks["mark"]] for clock, ages in credited.items()}
    look_type = parts["type"][looks["part"]]

    figures: Columns = {name: np.full(count, np.nan) for name in FIGURES}
    figures["age_known"] = np.zeros(count, dtype=bool)
    features = [_FEATURES.empty_table()]
    for number, part_type in enumerate(context.part_types):
        rows = np.flatnonzero(parts["type"] == number)
        if len(rows) == 0:
            continue
        own_looks = {name: values[look_type == number] for name, values in looks.items()}
        own_looks["part"] = np.searchsorted(rows, own_looks["part"])
        result = TypeAssessment(part_type, {k: v[rows] for k, v in parts.items()}, own_looks)
        for name, values in {**result.figures, "age_known": result.age_known}.items():
            figures[name][rows] = values
        for each in result.features:
            labels = [pa.repeat(text, len(each.parts)) for text in (each.feature, each.model)]
            columns = [rows[each.parts], *labels, each.risk_per_efh, each.annual_risk]
            features.append(pa.table(columns, schema=_FEATURES))
    shown = (*COUNTERS, *PER_DAY, "usage_basis", "year_is_whole")
    return figures | {name: parts[name] for name in shown}, pa.concat_tables(features)
