"""The limits above the part, in a plan: shared out among the parts, and then checked."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Floats, Ints, rows_by
from fleetrisk.columns import array_of
from fleetrisk.errors import listed
from fleetrisk.planning.following import followed
from fleetrisk.planning.months import Months
from fleetrisk.planning.parts import Parts
from fleetrisk.planning.replay import Replay
from fleetrisk.rules.condition import Condition
from fleetrisk.rules.hazard import Hazard

# The shares of a sum's limit that are tried as the most that one part may have.
_SHARES = 0.95 ** np.arange(1, 120)
# A share that a new part would reach so soon is no use to it.
_FIRST_DAYS, _ROOM = 60.0, 2
_YEAR_MONTHS = 12
_KEYS = {"engine": "engine_risk", "aircraft": "aircraft_risk", "fleet": "annual_risk"}
_NOT_KEPT = pa.schema(
    dict.fromkeys(("level", "name", "month"), pa.string())
    | dict.fromkeys(("risk", "limit"), pa.float64())
)


class SumLimits:
    def __init__(self, parts: Parts, months: Months) -> None:
        self._parts, self._months = parts, months
        limits = [parts.limits_above(day) for day in months.dates(months.last_days).to_pylist()]
        # By month; infinite where there is none.
        self._limits = {
            level: np.array([getattr(each, key) or np.inf for each in limits])
            for level, key in _KEYS.items()
        }
        self.are_set = bool(np.isfinite([self._limits["engine"], self._limits["aircraft"]]).any())

    def _groups(self, level: str) -> tuple[list[str | None], Ints]:
        coded = self._parts.names[level].combine_chunks().dictionary_encode("encode")
        return coded.dictionary.to_pylist(), array_of(coded.indices)

    def shared_out(self) -> tuple[list[Condition], list[str]]:
        """Where following the due list would pass a limit, its riskiest parts get a lower risk
        limit of their own. Also gives the engines and aircraft on which they do."""
        cohorts, names = self._parts.cohorts, list[str]()
        if not (self.are_set and cohorts):
            return cohorts, names
        risks, floors = self._if_followed()
        allowed = np.full(len(self._parts), np.inf)
        for level in ("engine", "aircraft"):
            (groups, group), limit = self._groups(level), self._limits[level][:, None]
            for name, rows in zip(groups, rows_by(group, len(groups)), strict=True):
                if name is None or (risks[:, rows].sum(axis=1, keepdims=True) < limit).all():
                    continue
                for most in limit.min() * _SHARES:
                    is_held = (risks[:, rows].max(axis=0) > most) & (_ROOM * floors[rows] < most)
                    if (
                        np.where(is_held, most, risks[:, rows]).sum(axis=1, keepdims=True) < limit
                    ).all():
                        allowed[rows[is_held]] = risks[:, rows[is_held]] = most
                        names.append(name)
                        break
        return [_held_to(cohort, allowed[cohort.row]) for cohort in cohorts], names

    def _if_followed(self) -> tuple[Floats, Floats]:
        """Each part's highest risk per hour in each month; and that of a new part in its place."""
        parts, months = self._parts, self._months
        risks, floors = np.zeros((len(months), len(parts))), np.zeros(len(parts))
        for cohort, course in zip(
            parts.cohorts, followed(parts, parts.cohorts, months.horizon), strict=True
        ):
            new = Hazard(cohort.replaced(np.ones(len(cohort), dtype=bool), cohort.day))
            floors[cohort.row] = np.nan_to_num(new.per_hour(cohort.day + _FIRST_DAYS))
            for stretch in course:
                hazard, rows = Hazard(stretch.parts), stretch.parts.row
                for month, (first, last) in enumerate(
                    zip(months.first_days, months.last_days, strict=True)
                ):
                    if (
                        flies := (stretch.start < np.minimum(last, stretch.end))
                        & (stretch.end > first - 1)
                    ).any():
                        risk = hazard.per_hour(
                            (np.minimum(stretch.end, last) - stretch.start) * flies
                        )
                        risks[month, rows] = np.fmax(risks[month, rows], risk * flies)
        return risks, floors

    def not_kept(self, replay: Replay) -> pa.Table:
        """Each engine, aircraft or fleet that the plan flies at or over its limit, from its first
        such month, with its highest risk."""
        engines, engine_of, _ = self._parts.places
        year = np.convolve(replay.risk_by_month, np.ones(_YEAR_MONTHS))[: len(self._months)]
        sums: dict[tuple[str, str | None], Floats] = {("fleet", None): year}
        if self.are_set:
            aircraft = dict(
                zip(engine_of.tolist(), self._parts.names["aircraft"].to_pylist(), strict=True)
            )
            for number, (name, risk) in enumerate(
                zip(engines.to_pylist(), replay.engine_risk.T, strict=True)
            ):
                sums["engine", name] = risk
                if on := aircraft[number]:
                    sums["aircraft", on] = sums.get(("aircraft", on), 0) + risk
        rows = [
            (
                level,
                name,
                self._months.names[over[0]],
                risk[over].max(),
                self._limits[level][over[0]],
            )
            for (level, name), risk in sums.items()
            if len(over := np.flatnonzero(risk >= self._limits[level]))
        ]
        table = pa.Table.from_pylist(
            [dict(zip(_NOT_KEPT.names, r, strict=True)) for r in rows], _NOT_KEPT
        )
        return table.sort_by([(name, "ascending") for name in ("month", "level", "name")])

    def warnings(self, brought_forward: list[str], not_kept: pa.Table) -> Iterator[str]:
        if brought_forward:
            yield (
                "To keep to the limits on engines and aircraft, the riskiest parts are held to a"
                f" lower risk on {listed(sorted(brought_forward))}."
            )
        for level, key in _KEYS.items():
            if rows := not_kept.filter(pc.equal(not_kept["level"], level)).to_pylist():
                when = listed(f"{row['name'] or 'the fleet'} from {row['month']}" for row in rows)
                limit = f"{key} = {rows[0]['limit']:g}"
                yield f"The plan cannot keep to the {level} limit ({limit}): {when}."


def _held_to(parts: Condition, allowed: Floats) -> Condition:
    share = (
        np.minimum(allowed / parts.now.part_type.most_risk, 1) if parts.now.part_type.hazards else 1
    )
    revisions = (
        replace(r, days_to_risk=np.where(share < 1, np.nan, r.days_to_risk))
        for r in parts.revisions
    )
    return replace(parts, risk_share=parts.risk_share * share, revisions=tuple(revisions))
