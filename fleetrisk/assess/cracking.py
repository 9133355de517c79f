"""Cracks and failures against those that the catalogue's models expect, for each part type."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, least_by, rows_by
from fleetrisk.columns import array_of, table_of
from fleetrisk.errors import counted
from fleetrisk.findings.cause import Caution
from fleetrisk.history.clock import MILLION
from fleetrisk.history.marks import At
from fleetrisk.history.parts import History
from fleetrisk.lifing.service_records import Looks
from fleetrisk.model.catalogue import PartType
from fleetrisk.rules import excess
from fleetrisk.rules.excess import Excess
from fleetrisk.runs.evidence import FieldRecords, Standing


@dataclass(frozen=True)
class Evidence:
    """One partition's: the tables that join the run, and what is summed over the whole fleet."""

    tables: dict[str, pa.Table]
    # By the number of the part type.
    cracks: dict[int, Excess]
    types_with_failures: set[int]
    rejections: Counter[int]


def evidence_of(history: History) -> Evidence:
    entry = history.first_known.life_used
    has_failed, failed_at = _failures(history)
    rows = np.flatnonzero((entry > 0) | has_failed)
    entries = table_of(part=rows.astype(np.int32), life_used=entry[rows], failed_at=failed_at[rows])
    return Evidence(
        {"entries": entries},
        dict(_cracks(history, has_failed, failed_at)),
        set(history.type[has_failed].tolist()),
        _rejections(history),
    )


def _rejections(history: History) -> Counter[int]:
    """By part type. One part on one day counts once, however many logs tell of it."""
    rejected = history.looks[array_of(pc.equal(history.places.examinations["result"], "rejected"))]
    distinct = set(zip(rejected.part.tolist(), rejected.day.tolist(), strict=True))
    return Counter(int(history.type[part]) for part, _ in distinct)


def _failures(history: History) -> tuple[Bools, Floats]:
    """A part fails at the life that its record states, or else after that day's flying."""
    places, count = history.places, history.count
    rows = np.flatnonzero(array_of(pc.equal(places.examinations["result"], "failed")))
    failed, ages = history.looks[rows], np.zeros(0)
    if len(rows):
        part = array_of(places.cracks["part"])
        day = least_by(part, history.clock.days(places.cracks["date"]), count)[failed.part]
        after = least_by(part, history.at(At.CRACK).life_used, count)[failed.part]
        ages = np.where(day == failed.day, after, history.inspected_at[rows])
        # One that failed before its first sheet has not flown since.
        is_earlier = failed.day <= history.opened[failed.part]
        ages = np.where(is_earlier, history.first_known.life_used[failed.part], ages)
        ages = np.where(np.isnan(failed.stated_life), ages, failed.stated_life / MILLION)
    return np.bincount(failed.part, minlength=count) > 0, least_by(failed.part, ages, count)


def _cracks(history: History, has_failed: Bools, failed_at: Floats) -> Iterator[tuple[int, Excess]]:
    own, catalogue = history.looks, history.catalogue
    if not own.is_evidence.any():
        return
    sheets = history.places.balances
    part, csli, csn = (
        array_of(sheets[name].cast(pa.float64())) for name in ("part", "csli", "csn")
    )
    part = part.astype(np.int64)
    firsts = (history.clock.days(sheets["date"]) == history.opened[part]) & (csn > 0)
    standing = Standing(
        history.first_known.life_used,
        history.opened,
        least_by(part[firsts], csli[firsts] / csn[firsts], history.count),
        history.counters.life_used,
        has_failed,
        failed_at,
    )
    ages = history.inspected_at
    looks = Looks(own.part, own.day, ages, own.method, own.feature, own.is_clear, ages)
    looks = looks[own.is_evidence]
    groups = rows_by(history.type[looks.part], catalogue.no_type + 1)
    for number, (part_type, rows) in enumerate(zip(catalogue.in_force, groups, strict=False)):
        if len(rows) and part_type.hazards:
            inspected, place = np.unique(looks.part[rows], return_inverse=True)
            service = standing[inspected].service(part_type, replace(looks[rows], part=place))
            yield number, excess.excess_of_cracks(part_type.hazards, service)


def compare(
    part_types: Sequence[PartType], evidence: list[Evidence], run: Path, as_of: dt.date
) -> tuple[dict[str, dict[str, Any]], list[Caution]]:
    """Failures are rare, so those to be expected are reckoned only for a type that has had one."""
    comparison, cautions = {}, []
    for number, part_type in enumerate(part_types):
        cracks, failures = sum((e.cracks.get(number, Excess()) for e in evidence), Excess()), None
        if any(number in each.types_with_failures for each in evidence):
            with FieldRecords(run, as_of) as records:
                parts = records.of(part_type)
            failures = excess.excess_of_failures(part_type, parts.service, parts.hours)
        rejections = sum(each.rejections[number] for each in evidence)
        comparison[part_type.name] = excess.comparison(cracks, failures, rejections)
        if cracks.is_significant:
            looks = counted(cracks.whole.trials, "inspection")
            came = f"{counted(cracks.whole.found, 'crack')} in {looks}"
            if rejections:
                came += f" (and {counted(rejections, 'rejection')}, counted apart)"
            cautions.append(_caution("excess-cracks", part_type.name, came, cracks))
        if failures and failures.is_significant:
            came = f"{counted(failures.whole.found, 'failure')} in service"
            cautions.append(_caution("excess-failures", part_type.name, came, failures))
    return comparison, cautions


def _caution(code: str, name: str, came: str, found: Excess) -> Caution:
    detail = (
        f"{name} has had {came}, where its model expects {found.whole.expected:.3g}"
        f" (p = {found.p_value:.1g}), so its risks may be too low"
    )
    if found.earlier.found and found.since_entry.trials:
        detail += (
            f". Since the parts' first sheets it has had {found.since_entry.found:,}, against"
            f" {found.since_entry.expected:.3g}"
        )
    return Caution(code, detail, (name,))
