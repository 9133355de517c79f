"""Cracks found against cracks that the catalogue's models expect, for each part type."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.special import pdtrc

from fleetrisk.arrays import Floats, begins_run, least_of_run, rows_by
from fleetrisk.errors import counted
from fleetrisk.findings.cause import Caution
from fleetrisk.history.parts import Examinations, History
from fleetrisk.lifing.findings import chances_of_finding
from fleetrisk.model.catalogue import PartType
from fleetrisk.model.pod import one_chance

SIGNIFICANCE = 0.05
# Chances are added as whole numbers of this, so that no order matters.
_UNIT = 1e-12


@dataclass(frozen=True)
class Evidence:
    """One partition's: the tables that join the run, and what is summed over the whole fleet."""

    tables: dict[str, pa.Table]
    tallies: list[dict[str, int]]


def evidence_of(history: History) -> Evidence:
    return Evidence({}, _tallies(history))


def _tallies(history: History) -> list[dict[str, int]]:
    catalogue, looks = history.catalogue, history.looks
    groups = rows_by(history.type[looks.part], catalogue.no_type + 1)
    return [
        _tally(number, part_type, looks[rows], history.inspected_at[rows])
        for number, (part_type, rows) in enumerate(zip(catalogue.in_force, groups, strict=False))
        if len(rows)
    ]


def _tally(number: int, part_type: PartType, looks: Examinations, age: Floats) -> dict[str, int]:
    """Over each part's inspections, up to its first crack."""
    rows = np.flatnonzero(~np.isnan(age) & looks.is_evidence)
    method = np.unique(looks.method[rows] + "\n" + looks.feature[rows], return_inverse=True)[1]
    keys = (
        looks.is_clear[rows],
        method,
        looks.day[rows],
        age[rows],
        looks.part[rows],
    )
    order = np.lexsort(keys)
    rows = rows[order][np.any([begins_run(keys[at][order]) for at in (1, 2, 4)], axis=0)]
    place = np.arange(len(rows))
    rows = rows[
        place <= least_of_run(looks.part[rows], np.where(looks.is_clear[rows], len(rows), place))
    ]

    # A method with no POD is taken to find every crack.
    pod = np.ones(len(rows))
    for name, value in (part_type.inspection.pod if part_type.inspection else {}).items():
        pod[looks.method[rows] == name] = one_chance(value)
    log_all_clear, is_modelled = np.zeros(len(rows)), False
    for feature in part_type.hazards:
        if (cracked := feature.cracked_by(age[rows])) is not None:
            covers = ~looks.is_clear[rows] | np.isin(looks.feature[rows], ["", feature.name])
            chances = chances_of_finding(looks.part[rows], cracked, pod * covers)
            log_all_clear += np.log1p(-np.minimum(chances, 1 - 1e-15))
            is_modelled = True
    rows = rows if is_modelled else rows[:0]
    # A crack at an unknown age counts against the model, though nothing can be expected of it.
    cracked = np.unique(looks.part[looks.is_evidence & ~looks.is_clear & is_modelled])
    unaged = len(cracked) - int((~looks.is_clear[rows]).sum())
    return {
        "type": number,
        "inspections": len(rows) + unaged,
        "found": len(cracked),
        "expected": int(np.ceil(-np.expm1(log_all_clear) / _UNIT).astype(np.int64).sum()),
    }


def compare(
    part_types: Sequence[PartType], tallies: list[dict[str, int]]
) -> dict[str, dict[str, Any]]:
    """From the partitions' tallies. `p_value` is the Poisson chance of finding at least as many."""
    comparison = {}
    for number, part_type in enumerate(part_types):
        inspections, found, units = (
            sum(each[name] for each in tallies if each["type"] == number)
            for name in ("inspections", "found", "expected")
        )
        p_value = float(pdtrc(found - 1, units * _UNIT)) if found else 1.0
        comparison[part_type.name] = {
            "inspections": inspections,
            "cracks_found": found,
            "cracks_expected": units * _UNIT,
            "p_value": p_value,
            "significant_excess": p_value < SIGNIFICANCE,
        }
    return comparison


def excesses(comparison: dict[str, dict[str, Any]]) -> list[Caution]:
    return [
        Caution(
            "excess-cracks",
            f"{name} has had {counted(each['cracks_found'], 'crack')} in"
            f" {counted(each['inspections'], 'inspection')}, where its model expects"
            f" {each['cracks_expected']:.2g} (p = {each['p_value']:.1g}), so its risks may be"
            " too low",
            (name,),
        )
        for name, each in comparison.items()
        if each["significant_excess"]
    ]
