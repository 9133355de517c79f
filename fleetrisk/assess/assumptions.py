"""The catalogue's assumptions and names, held against the whole fleet."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from fleetrisk.assess import cracking, studies
from fleetrisk.errors import counted, listed, nearest
from fleetrisk.findings.cause import Caution
from fleetrisk.history.carriers import Carriers
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.fleet import Fleetwide
from fleetrisk.sql import Scripts, Session, literal_path, scratch

SQL = Scripts(__file__, "totals.sql")
# A median is absurd at the first of these multiples of the life limit; or at the second, if the
# share cracked by the limit is as good as none.
_ABSURD, _SUSPECT, _NEXT_TO_NONE = 1e4, 100, 1e-6
# Findings that leave flying or a part out of the figures, and so are said on every report.
_SUMMARIES = {
    "no-engine": ("aircraft", "flew with no engine recorded, so that flying reaches no part"),
    "missing-engine": (
        "aircraft",
        "flew short of an engine on record, whose parts may be older than shown",
    ),
    "missing-part": ("engine", "may lack a part on record, so that risks are lower bounds"),
}


def review(
    catalogue: Catalogued,
    fleet: Fleetwide,
    carriers: Carriers,
    evidence: list[cracking.Evidence],
    run: Path,
) -> tuple[dict[str, Any], list[Caution]]:
    """How each type's cracks compare with its model; and whatever calls for a warning."""
    cracks, excesses = cracking.compare(catalogue.in_force, evidence, run, catalogue.clock.as_of)
    return cracks, [
        *_summaries(fleet),
        *excesses,
        *_far_medians(catalogue),
        *studies.findings(catalogue.in_force, catalogue.clock.as_of, run),
        *_relative(catalogue),
        *_unknown_names(catalogue, fleet, carriers, run),
    ]


def _summaries(fleet: Fleetwide) -> Iterator[Caution]:
    for code, (noun, words) in _SUMMARIES.items():
        names = (
            fleet.findings.filter(pc.equal(fleet.findings["code"], code))[noun].unique().drop_null()
        )
        if len(names):
            count = counted(len(names), noun, "aircraft" if noun == "aircraft" else None)
            yield Caution(code, f"{count} {words}. See 'fleetrisk check'", is_finding=False)


def _far_medians(catalogue: Catalogued) -> Iterator[Caution]:
    """A slip in a model's keys would otherwise show only as a risk of nearly nothing."""
    for entry in catalogue.in_force:
        by_hours = (entry.hours_limit or 0) * entry.per_hour * (entry.per_cycle == 0)
        limit = entry.reference_life or by_hours
        for feature in entry.hazards if limit else ():
            median = feature.median_life
            if median is None or median < _SUSPECT * limit:
                continue
            share = feature.cracked_by(np.array([limit]))
            if median >= _ABSURD * limit or (share is not None and share[0] < _NEXT_TO_NONE):
                detail = (
                    f"{entry.name} ({feature.name}) has a median life of {median:.3g} reference"
                    f" cycles, {median / limit:,.0f} times its life limit, so its risks may be far"
                    " too low. Check its keys and their units"
                    + "; mu is the natural log of the median"
                    * (feature.model == "lognormal")
                )
                yield Caution("far-median", detail, (entry.name,))


def _relative(catalogue: Catalogued) -> Iterator[Caution]:
    features = [(t.name, f.name) for t in catalogue.in_force for f in t.hazards if f.is_relative]
    if features:
        detail = (
            f"The figures for {listed(f'{t} ({f})' for t, f in features)}, and every sum of them,"
            " include relative risks, which compare designs and inspection plans but do not predict"
            " a number of failures"
        )
        yield Caution("relative-risk", detail, tuple(dict.fromkeys(name for name, _ in features)))


def _unknown_names(
    catalogue: Catalogued, fleet: Fleetwide, carriers: Carriers, run: Path
) -> Iterator[Caution]:
    """A mistyped name would otherwise look like a directive that reaches no part."""
    numbers = {number for entry in catalogue.in_force for number in entry.part_numbers}
    if any(issued.directive.all_part_numbers - numbers for issued in catalogue.directives):
        with Session(scratch()) as session:
            parts = f"{literal_path(run)}/parts/*.parquet"
            numbers |= {number for (number,) in session.rows(SQL["described_numbers"], parts=parts)}
    engines = set(carriers.engines["engine"].to_pylist())
    missions = {name.upper() for name in (*fleet.feeds.missions, *catalogue.first_rated())}

    def unknown(
        code: str, subject: str, names: Iterable[str], known: set[str]
    ) -> Iterator[Caution]:
        missing = sorted(set(names) - known)
        if hints := [
            n + (f" (is it {k}?)" if (k := nearest(n, known, 0.8)) else "") for n in missing[:8]
        ]:
            yield Caution(code, f"{subject}: {listed([*hints, *missing[8:]])}")

    for directive, *_ in catalogue.directives:
        names = f"{directive.name} names"
        yield from unknown(
            "directive-doubt",
            f"{names} part numbers that no part type has",
            directive.all_part_numbers,
            numbers,
        )
        if directive.engines and engines.isdisjoint(directive.engines):
            yield from unknown(
                "directive-doubt",
                f"{names} only engines that no record does",
                directive.engines,
                engines,
            )
        if (mission := directive.flew_mission) and mission.upper() not in missions:
            yield Caution(
                "directive-doubt", f"{names} the mission {mission}, which no usage or rate does"
            )
    types = {entry.name for entry in catalogue.in_force}
    for model in catalogue.engine_models:
        yield from unknown(
            "build-doubt",
            f"The engine model {model.name} carries what is no part type",
            model.carries,
            types,
        )
